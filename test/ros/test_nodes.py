"""The nodes as real processes."""

import math
import sys

import pytest

pytest.importorskip("rclpy")

from probe import LATCHED, place
from rcl_interfaces.srv import DescribeParameters
from sensor_msgs.msg import JointState
from support import COARSE, FAST, FTQUAD, NODE, SHORT, SLOW, ftquad, summary

from ftquad_ros import load_scenario

pytestmark = pytest.mark.usefixtures("domain")
# A fault, a ramp and the start of a lap.
BRIEF = ("faults.first.time:=0.3", "trajectory.start_time:=0.5", "sim.duration:=1")


@pytest.mark.parametrize("pace", [0, 1])
def test_run_and_fly_give_the_same_bits(pace):
    words = ("one_rotor", *BRIEF, f"sim.real_time_factor:={pace}")
    assert summary("run", *words) == summary("fly", *words)


def test_a_loaded_machine_flies_the_same_flight(start):
    words = ("two_rotors", "controller.announcement_delay:=0.05", *BRIEF, FAST)
    offline = summary("fly", *words)
    for _ in range(2):
        start(
            sys.executable,
            "-c",
            "import time\nend = time.time() + 60\nwhile time.time() < end: pass",
        )
    assert summary("run", *words) == offline


def test_a_service_call_fails_a_rotor_and_the_vehicle_spins_in_place(start, probe):
    # The call is made the moment that the service appears.
    run = start(*FTQUAD, "run", "hover", COARSE, "sim.real_time_factor:=2")
    odom, health = probe.watch("/odom"), probe.watch("/rotor_health", JointState, LATCHED)
    answer = probe.call("/fault_injector/fail_rotor_1")
    assert answer.success
    assert "rotor 1 failed at t = " in answer.message

    spinning = probe.after(odom, 4.0)
    assert (spinning.header.frame_id, spinning.child_frame_id) == ("world", "base_link")
    assert spinning.twist.twist.angular.z == pytest.approx(-12.0, abs=0.2)
    assert math.dist(place(spinning), (0.0, 0.0, 2.5)) < 0.02
    assert list(health[-1].effort) == [0.0, 1.0, 1.0, 1.0]
    assert list(probe.first("/rotor_health/believed", JointState, LATCHED).effort) == [0, 1, 1, 1]

    assert "restored" in ftquad("inject", "--restore").stdout
    assert abs(probe.after(odom, 5.0).twist.twist.angular.z) < 0.2
    assert run.interrupt() == 130


def test_a_controller_that_is_not_told_pays_for_it():
    told = summary("fly", "one_rotor", *SHORT, COARSE)
    untold = summary("run", "one_rotor", "controller.fault_source:=none", *SHORT, COARSE, FAST)
    assert untold["believed_effectiveness"] == [1, 1, 1, 1]
    assert told["height_lost"] < 0.01
    assert untold["height_lost"] > 0.3


def test_adjacent_losses_end_as_a_crash_with_the_reason(start):
    run = start(*FTQUAD, "run", "hover", COARSE, "--json").flying()
    assert ftquad("inject", "1", "3").returncode == 0
    assert run.status() == 1
    assert run.summary()["outcome"] == "crashed"
    assert "adjacent rotors 1 and 3" in run.summary()["reason"]


def test_nodes_started_alone_simulator_first_fly_the_same_flight(start, probe, tmp_path):
    file = tmp_path / "flight.yaml"
    file.write_text(ftquad("config", "one_rotor", *BRIEF, FAST).stdout)
    simulator = start(*NODE, "simulator", "--ros-args", "--params-file", file)
    simulator.says("Waiting for the controller node")
    injector = start(*NODE, "fault_injector")
    refused = probe.call("/fault_injector/fail_rotor_2")
    assert not refused.success
    assert "not applied" in refused.message

    controller = start(*NODE, "controller", "--ros-args", "--params-file", file)
    assert (simulator.status(), controller.interrupt(), injector.interrupt()) == (0, 0, 0)
    *printed, _wall_time = simulator.out.splitlines()
    assert printed == ftquad("fly", file).stdout.splitlines()[:-1]


def test_every_key_is_a_described_parameter(start, probe):
    start(*FTQUAD, "run", "one_rotor", SLOW).flying()
    names = list(load_scenario("one_rotor").values)
    described = probe.call("/simulator/describe_parameters", DescribeParameters, names=names)
    assert [d.name for d in described.descriptors if d.description] == names
