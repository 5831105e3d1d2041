"""Silent faults, noise, partial faults and landing, on real nodes."""

import pytest

pytest.importorskip("rclpy")

from probe import LATCHED, seconds
from rcl_interfaces.srv import GetParameters, ListParameters
from sensor_msgs.msg import JointState
from support import FAST, FTQUAD, SLOW, ftquad, summary

pytestmark = pytest.mark.usefixtures("domain")
LOW = "trajectory.center:=[0, 0, 0.6]"  # which keeps a landing short


@pytest.mark.numba
def test_run_fly_and_a_replay_of_the_bag_agree_on_a_landing_in_gusts(tmp_path):
    pytest.importorskip("rosbags")
    words = ("hover", "two_rotors", "realistic", LOW, FAST, "faults.first.time:=0.2")
    words += ("world.turbulence:=1", "sensors.latency:=0.004", "controller.on_fault:=land")
    offline = summary("fly", *words)
    assert (offline["outcome"], offline["believed_effectiveness"]) == ("landed", [0, 0, 1, 1])
    assert summary("run", *words, "--record", tmp_path / "bag") == offline
    assert summary("report", tmp_path / "bag", "--estimate") == offline


@pytest.mark.numba
def test_the_controller_finds_an_injected_fault_that_nothing_tells_it_of(start, probe):
    later = "faults.later:={time: 1000, rotors: [1]}"
    start(*FTQUAD, "run", "hover", "realistic", later, SLOW).flying()
    news = probe.watch("/rotor_health/announced", JointState, LATCHED)
    belief = probe.watch("/rotor_health/believed", JointState, LATCHED)
    assert probe.call("/fault_injector/fail_rotor_4").success
    probe.until(lambda: news and belief and list(belief[-1].effort) == [1, 1, 1, 0], "the belief")
    assert [list(message.effort) for message in news] == [[1, 1, 1, 1]]

    sections = {}
    for node in ("simulator", "controller"):
        names = probe.call(f"/{node}/list_parameters", ListParameters).result.names
        sections[node] = {name.partition(".")[0] for name in names}
    hidden = sections["simulator"] - sections["controller"]
    assert hidden == {"faults", "model_error", "world", "initial"}
    heard = dict(probe.node.get_subscriber_names_and_types_by_node("controller", "/"))
    assert "/imu/data" in heard
    assert not {"/rotor_health", "/odom_truth", "/scenario", "/diagnostics"} & set(heard)


def test_partial_ramped_and_stuck_faults_are_injected_and_the_vehicle_lands(start, probe):
    run = start(*FTQUAD, "run", "hover", LOW, "--json").flying()
    truth = probe.watch("/rotor_health", JointState, LATCHED)
    speeds = probe.watch("/motor_speeds", JointState)

    def becomes(expected):
        probe.until(lambda: truth and list(truth[-1].effort) == expected, str(expected))

    def mirrored():
        asked = probe.call("/fault_injector/get_parameters", GetParameters, names=["effectiveness"])
        return list(asked.values[0].double_array_value)

    hovering = probe.after(speeds, 0.05).velocity[2]
    ramp = ("1", "2", "--effectiveness", "0.9", "--ramp-time", "1")
    injecting = start(*FTQUAD, "inject", *ramp)
    becomes([0.9, 0.9, 1, 1])
    assert injecting.status() == 0
    began = float(injecting.out.split()[-2])
    assert seconds(truth[-1]) == pytest.approx(began + 1)
    assert any(0.9 < message.effort[0] < 1 for message in truth)
    probe.until(lambda: mirrored() == [0.9, 0.9, 1, 1], "the parameter")

    assert "from 0 to 1" in probe.set("/fault_injector", "effectiveness", [2.0] * 4).reason
    assert "stuck" in ftquad("inject", "3", "4", "--effectiveness", "0.999", "--stuck").stdout
    becomes([0.9, 0.9, 0.999, 0.999])
    # Free rotors would speed up by 0.5 rad/s to make up for that loss.
    assert probe.after(speeds, 0.05).velocity[2] == pytest.approx(hovering, abs=1e-6)
    assert probe.set("/fault_injector", "effectiveness", [1.0, 1.0, 0.64, 1.0]).successful
    becomes([1, 1, 0.64, 1])
    assert probe.after(speeds, 0.1).velocity[2] == pytest.approx(hovering / 0.8, rel=0.01)

    assert probe.call("/controller/land").success
    assert run.status() == 0
    assert run.summary()["outcome"] == "landed"
    # It sinks at 0.2 m/s, and with the motors cut it falls the last millimetre or less.
    assert 0.2 < run.summary()["touchdown_speed"] < (0.2**2 + 2 * 9.81 * 0.001) ** 0.5
