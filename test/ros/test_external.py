"""Controllers that users bring."""

import importlib
import math
import sys

import numpy as np
import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import Odometry
from probe import place, seconds
from sensor_msgs.msg import JointState
from support import COARSE, FAST, FTQUAD, ROOT, SHORT

from ftquad_ros import fly, load_scenario
from ftquad_ros.scenario.reader import split_words

EXTERNAL = "controller.type:=external"
NAMES = ["rotor_1", "rotor_2", "rotor_3", "rotor_4"]
HOVER_SPEED = math.sqrt(0.25 * 9.81 / 4 / 5.99315e-7)


def command(odom, speeds, names=NAMES):
    message = JointState(name=names, velocity=speeds)
    message.header.stamp = odom.header.stamp
    return message


def test_the_example_node_flies_as_the_example_object_does(domain, start, monkeypatch):
    run = start(*FTQUAD, "run", "one_rotor", EXTERNAL, *SHORT, FAST, "--json")
    run.says("Waiting for a controller that reads /odom and publishes /motor_commands")
    start(sys.executable, ROOT / "examples" / "external_controller.py")
    assert run.status() == 0

    monkeypatch.syspath_prepend(ROOT / "examples")
    scenario = load_scenario("one_rotor", overrides=split_words(SHORT)[1])
    offline = fly(scenario, importlib.import_module("python_controller").TiltController(scenario))
    # The news may come a step later to a node, which is worth well under a millimetre.
    assert run.summary()["rmse"] == pytest.approx(offline.summary.rmse, abs=1e-3)
    assert run.summary()["mean_yaw_rate"] < -5


def test_names_come_in_any_order_and_bad_commands_never_reach_the_state(start, probe):
    run = start(*FTQUAD, "run", "hover", EXTERNAL, "sim.duration:=0.2", FAST, "--json")
    commands = probe.node.create_publisher(JointState, "/motor_commands", 100)
    heard = []

    def answer(odom):
        stale = command(heard[-1], [0.0] * 4) if heard and heard[-1] != odom else None
        heard.append(odom)
        commands.publish(command(odom, [math.nan, 0.0, 0.0, 0.0]))
        commands.publish(command(odom, [0.0] * 3))
        commands.publish(command(odom, [0.0] * 4, ["rotor_0", *NAMES[:3]]))
        if stale:
            commands.publish(stale)
        fast, slow = HOVER_SPEED * math.sqrt(1.5), HOVER_SPEED * math.sqrt(0.5)
        commands.publish(
            command(odom, [slow, fast, slow, fast], ["rotor_3", "rotor_2", "rotor_4", "rotor_1"])
        )

    probe.node.create_subscription(Odometry, "/odom", answer, 10)
    probe.until(lambda: run.process.poll() is not None)
    assert run.status() == 0
    assert run.summary()["max_error"] < 1e-9
    assert run.summary()["mean_yaw_rate"] > 0.3  # rotors 1 and 2 were the fast ones
    assert 1 <= run.err.count("Dropped a motor command") <= 20  # of 400


def test_without_lockstep_the_last_command_is_held_and_goals_move_the_reference(start, probe):
    from geometry_msgs.msg import PoseStamped

    words = ("hover", EXTERNAL, "sim.lockstep:=false", "sim.command_timeout:=0")
    run = start(*FTQUAD, "run", *words, "--json")
    odom, reference = probe.watch("/odom"), probe.watch("/reference")
    commands = probe.publisher("/motor_commands", JointState)
    probe.until(lambda: odom)
    commands.publish(JointState(name=NAMES, velocity=[HOVER_SPEED] * 4))  # one, with no stamp
    probe.until(lambda: seconds(odom[-1]) > 0.5)
    goal = PoseStamped()
    goal.pose.position.x = 0.5
    probe.publisher("/goal_pose", PoseStamped).publish(goal)
    probe.until(lambda: reference and place(reference[-1])[0] > 0.1)
    assert place(odom[-1]) == pytest.approx((0.0, 0.0, 2.5), abs=1e-6)
    assert run.interrupt() == 130


def test_a_node_is_guided_down_after_a_fault(domain, start):
    words = ("one_rotor", "hover", "trajectory.center:=[0,0,0.5]", "faults.first.time:=0.2")
    run = start(
        *FTQUAD, "run", *words, "controller.on_fault:=land", EXTERNAL, COARSE, FAST, "--json"
    )
    start(sys.executable, ROOT / "examples" / "external_controller.py")
    assert run.status() == 0
    assert run.summary()["outcome"] == "landed"


def test_the_acceleration_and_the_jerk_are_the_references_derivatives(start, probe):
    from geometry_msgs.msg import AccelStamped, Vector3Stamped

    start(*FTQUAD, "run", "healthy", "trajectory.start_time:=0", "sim.real_time_factor:=0.3")
    topics = {
        "/reference": (Odometry, lambda m: m.twist.twist.linear),
        "/reference/acceleration": (AccelStamped, lambda m: m.accel.linear),
        "/reference/jerk": (Vector3Stamped, lambda m: m.vector),
    }
    heard = [probe.watch(topic, kind, 100) for topic, (kind, _) in topics.items()]
    probe.until(lambda: all(len(each) > 50 and seconds(each[-1]) > 0.5 for each in heard))
    velocity, acceleration, jerk = (
        {round(500 * seconds(m)): np.array([read(m).x, read(m).y, read(m).z]) for m in messages}
        for messages, (_, read) in zip(heard, topics.values(), strict=True)
    )
    for value, slope in ((velocity, acceleration), (acceleration, jerk)):
        step = max(n for n in slope if {n - 1, n + 1} <= value.keys())
        assert np.linalg.norm(slope[step]) > 0.01
        assert slope[step] == pytest.approx(250 * (value[step + 1] - value[step - 1]), abs=1e-3)
