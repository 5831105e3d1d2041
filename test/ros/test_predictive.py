"""The predictive controller in its node."""

import math

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from probe import place, seconds
from rosbags.highlevel import AnyReader
from support import COARSE, FAST, FTQUAD, SHORT, summary

pytestmark = [pytest.mark.numba, pytest.mark.usefixtures("domain")]
COMPILING = 300.0  # s


def places(path):
    return [(p.pose.position.x, p.pose.position.y, p.pose.position.z) for p in path.poses]


def test_run_and_fly_give_the_same_bits_and_the_bag_has_the_plans(tmp_path):
    words = ("two_rotors", "realistic", "predictive", *SHORT, "sim.duration:=2", FAST)
    assert summary("run", *words, "--record", tmp_path / "bag") == summary("fly", *words)
    with AnyReader([tmp_path / "bag"]) as bag:
        assert bag.topics["/predicted_path"].msgcount > 0


def test_it_shows_its_plan_reaches_a_goal_and_says_when_no_hover_exists(start, probe):
    run = start(*FTQUAD, "run", "one_rotor", "hover", "predictive", COARSE, "--json")
    run.says("flying: t", COMPILING)
    odom, plans = probe.watch("/odom"), probe.watch("/predicted_path", Path)
    probe.until(lambda: odom and seconds(odom[-1]) > 2.0)
    assert probe.set("/controller", "controller.predictive.weights.tilt", 6.0).successful
    assert not probe.set("/controller", "controller.predictive.stages", 30).successful

    goal = PoseStamped()
    goal.header.frame_id, goal.pose.position.x = "world", 1.5
    probe.publisher("/goal_pose", PoseStamped).publish(goal)
    probe.until(lambda: math.dist(place(odom[-1]), (1.5, 0.0, 2.5)) < 0.02, "the goal")
    assert odom[-1].twist.twist.angular.z < -3
    assert {len(plan.poses) for plan in plans} == {25}
    # On the way, a plan ends well ahead of where it starts.
    assert max(path[-1][0] - path[0][0] for path in map(places, plans)) > 0.5

    assert "No hover exists" not in run.err
    assert probe.call("/fault_injector/fail_rotor_3").success
    assert run.status() == 1
    assert "No hover exists: the adjacent rotors 1 and 3" in run.err
    assert "adjacent rotors 1 and 3" in run.summary()["reason"]
