"""Signals, deaths, hangs and rivals."""

import os
import signal
import sys
import time

import psutil
import pytest

pytest.importorskip("rclpy")

from support import FAST, FTQUAD, NODE, SLOW, ftquad, wait_until

pytestmark = pytest.mark.usefixtures("domain")


def gone(processes):
    def living(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return bool(processes) and not any(map(living, processes))


@pytest.mark.parametrize(("number", "times"), [(signal.SIGINT, 2), (signal.SIGTERM, 1)])
def test_a_signal_in_flight_gives_the_summary_so_far(start, number, times):
    run = start(*FTQUAD, "run", "one_rotor", SLOW, "--json").flying()
    for _ in range(times):
        os.killpg(run.process.pid, number)
        time.sleep(0.05)
    assert run.status() == 130
    assert run.summary()["outcome"] == "interrupted"
    assert run.summary()["steps"] > 0
    assert gone(run.children)


@pytest.mark.parametrize("delay", [0.0, 0.7])
def test_ctrl_c_while_the_nodes_start(start, delay):
    run = start(*FTQUAD, "run", "hover", SLOW)
    children = wait_until(psutil.Process(run.process.pid).children, "the first node")
    time.sleep(delay)
    assert run.interrupt() == 130
    assert gone(children)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "hung"])
@pytest.mark.parametrize("role", ["simulator", "controller", "fault_injector"])
def test_a_dead_or_hung_node_ends_the_run_and_is_named(start, role, number):
    run = start(*FTQUAD, "run", "hover", SLOW, "sim.command_timeout:=2").flying()
    run.node(role).send_signal(number)
    assert run.status() == 3
    assert f"error: the {role} " in run.err
    assert gone(run.children)


def test_the_nodes_do_not_outlive_a_killed_command(start):
    run = start(*FTQUAD, "run", "hover", SLOW).flying()
    run.process.kill()
    wait_until(lambda: gone(run.children), "the nodes to end", timeout=20)


def test_a_second_simulator_is_refused_and_the_first_flies_on(start):
    first = start(*FTQUAD, "run", "hover", SLOW, "--json").flying()
    second = ftquad("run", "two_rotors", "vehicle.mass:=0.3")
    assert second.returncode == 3
    assert "another simulator already publishes /odom" in second.stderr
    assert first.interrupt() == 130
    assert first.summary()["max_error"] < 1e-9


def test_inject_with_nothing_running_says_so():
    result = ftquad("inject", "1")
    assert result.returncode == 3
    assert "no flight is running" in result.stderr


def test_nodes_alone_take_whole_numbers_and_say_where_they_differ(start):
    words = [part for word in ("sim.duration:=0.2", FAST) for part in ("-p", word)]
    start(*NODE, "controller", "--ros-args", *words, "-p", "vehicle.mass:=0.26")
    simulator = start(*NODE, "simulator", "--ros-args", *words, "-p", "sim.rate:=400")
    assert simulator.status() == 0
    assert "vehicle.mass is 0.26 in the controller and 0.25 in the simulator" in simulator.err
    assert "sim.rate is 500.0 in the controller and 400.0 in the simulator" in simulator.err


def test_a_node_alone_refuses_an_unknown_key(start):
    node = start(*NODE, "controller", "--ros-args", "-p", "controller.metrik:=full")
    assert node.status() == 2
    assert "did you mean controller.metric?" in node.err


@pytest.mark.parametrize(("given", "passed"), [(None, "LOCALHOST"), ("OFF", "OFF")])
def test_discovery_stays_on_this_machine_unless_the_user_says(start, given, passed):
    if os.environ.get("ROS_DISTRO") == "humble":
        pytest.skip("Humble has ROS_LOCALHOST_ONLY instead")
    name = "ROS_AUTOMATIC_DISCOVERY_RANGE"
    # Asked of the function first, so that no node starts if the answer would be wrong.
    env = {key: value for key, value in {**os.environ, name: given}.items() if value is not None}
    ask = "from ftquad_ros.ros.context import local_discovery; print(local_discovery())"
    asked = start(sys.executable, "-c", ask, env=env)
    assert asked.status() == 0
    assert asked.out.strip() == str({} if given else {name: passed})

    run = start(*FTQUAD, "run", "hover", SLOW, env=env).says("Waiting for" if given else "flying")
    assert {child.environ()[name] for child in run.children} == {passed}
