"""Goals, live parameters, pause, reset, diagnostics and namespaces."""

import itertools
import math
import time

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from probe import LATCHED, place, seconds
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool
from support import COARSE, FAST, FTQUAD, ftquad


def diagnosed(array):
    return {pair.key: pair.value for status in array.status for pair in status.values}


def test_a_spinning_vehicle_flies_to_a_2d_goal_at_its_height(start, probe):
    start(*FTQUAD, "run", "two_rotors", "hover", COARSE, FAST).flying()
    odom = probe.watch("/odom")
    probe.until(lambda: odom and seconds(odom[-1]) > 3.0)
    reference = probe.watch("/reference", qos=5000)  # its top speed is brief
    probe.until(lambda: reference)
    goal = PoseStamped()
    goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = "world", 2.0, -1.0
    probe.publisher("/goal_pose", PoseStamped).publish(goal)
    probe.until(lambda: math.dist(place(odom[-1]), (2.0, -1.0, 2.5)) < 0.05, "the goal")
    probe.until(lambda: math.dist(place(reference[-1]), (2.0, -1.0, 2.5)) < 0.05, "the reference")
    speeds = [math.hypot(m.twist.twist.linear.x, m.twist.twist.linear.y) for m in reference]
    assert 0.9 < max(speeds) <= 1.0 + 1e-9
    assert odom[-1].twist.twist.angular.z < -10


def test_gains_and_metric_change_in_flight_and_bad_values_are_refused(start, probe):
    start(*FTQUAD, "run", "hover", "model_error.mass:=0.1", COARSE, FAST).flying()
    odom, diagnostics = probe.watch("/odom"), probe.watch("/diagnostics", DiagnosticArray)
    assert probe.set("/controller", "controller.gains.position", [7, 7, 20]).successful
    # A PD law sags under the extra weight by 0.1 g / k_p.
    assert place(probe.after(odom, 3.0))[2] == pytest.approx(2.5 - 0.981 / 20, abs=1e-3)
    assert probe.set("/controller", "controller.metric", "E4").successful
    probe.until(lambda: diagnostics and diagnosed(diagnostics[-1])["metric"] == "thrust_vector")
    assert float(diagnosed(diagnostics[-1])["tracking_error"]) == pytest.approx(0.049, abs=2e-3)
    assert float(diagnosed(diagnostics[-1])["real_time_factor"]) > 0.0

    assert "half_angle" in probe.set("/controller", "controller.metric", "euler").reason
    assert "3 numbers" in probe.set("/controller", "controller.gains.rate", [1.0, -1.0, 1.0]).reason
    assert not probe.set("/controller", "vehicle.mass", 1.0).successful


def test_pause_stops_time_and_reset_starts_again_without_turning_it_back(start, probe):
    start(*FTQUAD, "run", "hover", COARSE).flying()
    odom, health = probe.watch("/odom", qos=1000), probe.watch("/rotor_health", JointState, LATCHED)
    assert probe.call("/fault_injector/fail_rotors_3_4").success
    probe.until(lambda: odom and odom[-1].twist.twist.angular.z > 5.0)

    paused_at = float(probe.call("/simulator/pause", SetBool, data=True).message.split()[-2])
    until = time.monotonic() + 1.0
    probe.until(lambda: time.monotonic() > until)
    assert seconds(odom[-1]) <= paused_at + 1e-6

    assert probe.call("/simulator/reset").success
    assert probe.call("/simulator/pause", SetBool, data=False).success
    probe.until(lambda: seconds(odom[-1]) > paused_at + 0.5)
    assert odom[-1].twist.twist.angular.z == pytest.approx(0.0, abs=1e-6)
    assert list(health[-1].effort) == [1.0] * 4
    assert all(seconds(a) <= seconds(b) for a, b in itertools.pairwise(odom))


def test_a_fault_in_one_namespace_does_not_reach_the_other(domain, start):
    words = ("run", "hover", COARSE, "sim.real_time_factor:=0.5", "--json", "--namespace")
    left, right = start(*FTQUAD, *words, "left"), start(*FTQUAD, *words, "/team/right")
    left.flying(), right.flying()
    assert ftquad("inject", "1", "3", "--namespace", "left").returncode == 0
    assert (left.status(), right.interrupt()) == (1, 130)
    assert right.summary()["believed_effectiveness"] == [1, 1, 1, 1]
    assert right.summary()["max_error"] < 1e-9


def test_the_nodes_fly_a_long_path_file_and_publish_its_heading(start, probe, tmp_path):
    rows = (f"{k / 2},{math.sin(k / 8)},0,2,{0.5 + k / 20}\n" for k in range(1000))
    (tmp_path / "path.csv").write_text("time,x,y,z,yaw\n" + "".join(rows))
    words = (f"trajectory.file:={tmp_path / 'path.csv'}", "trajectory.start_time:=1")
    start(*FTQUAD, "run", *words, COARSE, FAST).flying()
    odom, reference = probe.watch("/odom"), probe.watch("/reference")
    probe.until(lambda: odom and reference and seconds(reference[-1]) > 3.0)
    for message, within in ((reference[-1], 1e-4), (odom[-1], 0.05)):
        time, turn = seconds(message) - 1.0, message.pose.pose.orientation
        assert place(message)[0] == pytest.approx(math.sin(time / 4), abs=within)
        assert 2 * math.atan2(turn.z, turn.w) == pytest.approx(0.5 + time / 10, abs=within)
        assert message.twist.twist.angular.z == pytest.approx(0.1, abs=within)
