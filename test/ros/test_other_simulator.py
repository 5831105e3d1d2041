"""The controller node, with a simulator that is not ours."""

import json
import math
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState
from support import NODE

from ftquad_ros import load_scenario

HOVER = (0.0, 0.0, 2.5)


@pytest.mark.parametrize(
    "keys", [(), pytest.param(("-p", "controller.type:=predictive"), marks=pytest.mark.numba)]
)
def test_it_flies_from_odom_and_imu_alone(domain, start, keys):
    # The lap starts after this flight ends, but only if time 0 is the first stamp.
    controller = start(*NODE, "controller", "--ros-args", "--params-file", "healthy", *keys)
    v = load_scenario().vehicle
    numbers = [v.mass, v.arm_length, v.thrust_coefficient, v.moment_coefficient, *v.inertia]
    path, place = load_scenario("healthy").briefing.reference(0.0).position, (0.3, -0.2, -0.3)
    away = [a + b for a, b in zip(path, place, strict=True)]
    simulator = start(sys.executable, Path(__file__).with_name("other_simulator.py"), numbers, away)
    assert simulator.status(300) == 0
    result = json.loads(simulator.out)
    assert math.dist(result["position"], path) < 0.03
    assert result["answered"] > 0.95
    assert "Dropped a message on odom: it has a NaN" in controller.err
    assert controller.interrupt() == 0


def test_odometry_alone_will_do_until_an_imu_is_heard_and_time_may_start_again(start, probe):
    start(*NODE, "controller", "--ros-args", "--params-file", "hover")
    commands = probe.watch("/motor_commands", JointState, 10)
    odom, imu = probe.publisher("/odom", Odometry), probe.publisher("/imu/data", Imu)

    def answer(publisher, message, second):
        message.header.stamp.sec = second

        def answered():
            publisher.publish(message)
            return commands and commands[-1].header.stamp.sec == second

        probe.until(answered, f"the command of {second} s")
        return list(commands[-1].velocity)

    level = Odometry()
    level.pose.pose.position.z, level.pose.pose.orientation.w = HOVER[2], 1.0
    hover = [math.sqrt(0.25 * 9.81 / 4 / 5.99315e-7)] * 4
    assert answer(odom, level, 100) == pytest.approx(hover)
    assert probe.call("/controller/land").success
    answer(odom, level, 101)
    assert max(answer(odom, level, 104)) < 0.9 * hover[0]  # the reference is far below by now
    assert answer(odom, level, 5) == pytest.approx(hover)
    rolling = Imu()
    rolling.angular_velocity.x = 0.5
    _, _, left, right = answer(imu, rolling, 6)
    assert left < right
