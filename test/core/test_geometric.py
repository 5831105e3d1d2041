"""The geometric controller: its desired attitude, its moment, and its singular cases."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from transforms3d.quaternions import axangle2quat, quat2mat

from ftquad_ros import load_scenario
from ftquad_ros.autopilot.controllers.geometric import Settings
from ftquad_ros.autopilot.controllers.geometric.law import (
    Attitude,
    desired_attitude,
    geometric_command,
    moment,
)
from ftquad_ros.autopilot.controllers.geometric.metrics import Metric
from ftquad_ros.geometry.rotations import IDENTITY, Quat, to_rotation
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import HEALTHY, STOPPED, rotor_thrusts, wrench_of
from ftquad_ros.paths.trajectory import Reference

G = 9.81
CONTROLLER, VEHICLE = Settings(), load_scenario().vehicle
GAINS = CONTROLLER.gains
LEVEL = to_rotation(IDENTITY)
STILL = Body(ZERO, ZERO, IDENTITY, ZERO)
HOLD = Reference(ZERO, ZERO, ZERO, ZERO)
FORCES = np.random.default_rng(0).normal(scale=5, size=(100, 2, 3))  # F and Ḟ

each_metric = pytest.mark.parametrize("metric", Metric, ids=lambda metric: metric.name.lower())


def desired(force, rate=ZERO):
    attitude = desired_attitude(Vec3(*force), Vec3(*rate), LEVEL)
    return np.transpose(attitude.rotation), attitude.rate_body


def command(state=STILL, reference=HOLD, metric=Metric.S2, believed=HEALTHY):
    return geometric_command(
        CONTROLLER._replace(metric=metric), VEHICLE, state, STOPPED, reference, believed
    )


def wrench(speeds):
    return wrench_of(VEHICLE, rotor_thrusts(VEHICLE, speeds, HEALTHY))


def test_the_desired_attitude_is_a_rotation_with_its_thrust_along_the_force():
    along_y = [(0, 3, 0), (0, -3, 0), (1e-7, 3, 1e-7)]
    for force in [*FORCES[:, 0], (0, 0, -G), *along_y]:
        rotation, rate = desired(force, (1, 2, 3))
        assert_allclose(rotation.T @ rotation, np.eye(3), atol=1e-12)
        assert np.linalg.det(rotation) == pytest.approx(1)
        assert_allclose(rotation[:, 2], force / np.linalg.norm(force), atol=1e-12)
        assert rotation[1, 0] == pytest.approx(0, abs=1e-6)  # b₁ has no part along e₂
        assert np.linalg.norm(rate) < 100


def test_the_desired_rate_is_the_derivative_of_the_desired_attitude():
    dt = 1e-6
    for force, change in FORCES:
        rotation, rate = desired(force, change)
        slope = (desired(force + dt * change)[0] - desired(force - dt * change)[0]) / (2 * dt)
        hat = rotation.T @ slope
        assert_allclose(rate, [hat[2, 1], hat[0, 2], hat[1, 0]], atol=1e-7)


def test_with_no_force_the_present_attitude_is_kept():
    actual = to_rotation(Quat(0.5, 0.5, -0.5, 0.5))
    assert desired_attitude(ZERO, Vec3(1.0, 2.0, 3.0), actual) == (actual, ZERO)


def test_thrust_is_the_weight_plus_feed_forward_less_feedback():
    high = STILL._replace(position=Vec3(0.0, 0.0, 0.1), velocity=Vec3(0.0, 0.0, 0.2))
    thrust, turning = wrench(command(high, HOLD._replace(acceleration=Vec3(0.0, 0.0, 1.0))))
    feedback = 0.1 * GAINS.position.z + 0.2 * GAINS.velocity.z
    assert thrust == pytest.approx(VEHICLE.mass * (G + 1 - feedback))
    assert_allclose(turning, 0, atol=1e-12)


@each_metric
@pytest.mark.parametrize("axis", range(3))
def test_a_small_turn_meets_a_spring_on_every_axis(metric, axis):
    turned = STILL._replace(quat_wxyz=Quat(*axangle2quat(np.eye(3)[axis], 1e-3)))
    expected = -1e-3 * np.diag(GAINS.attitude)[axis]
    assert_allclose(wrench(command(turned, metric=metric)).moment_body, expected, atol=1e-9)


def test_the_rate_error_is_damped_in_the_body_frame_and_the_gyroscopic_moment_cancelled():
    q, q_d = axangle2quat([1, 2, 3], 0.7), axangle2quat([-2, 1, 1], 1.1)
    rate, rate_d = Vec3(1.0, -2.0, 12.0), Vec3(0.5, 0.3, -0.2)
    no_spring = CONTROLLER._replace(gains=GAINS._replace(attitude=ZERO))
    attitudes = Attitude(to_rotation(Quat(*q)), rate), Attitude(to_rotation(Quat(*q_d)), rate_d)
    error = rate - quat2mat(q).T @ quat2mat(q_d) @ rate_d
    expected = np.cross(rate, np.multiply(VEHICLE.inertia, rate)) - GAINS.rate * error
    assert_allclose(moment(no_spring, VEHICLE.inertia, *attitudes), expected)


@each_metric
@pytest.mark.parametrize("believed", [HEALTHY, (0.0, 1.0, 1.0, 1.0), (0.0, 0.0, 1.0, 1.0)])
def test_singular_attitudes_and_forces_give_speeds_within_the_limits(metric, believed):
    half = 0.5**0.5
    for q in [*np.eye(4).tolist(), (half, half, 0.0, 0.0), (0.0, half, half, 0.0)]:
        for x, y, z in [(0, 0, G), (0, 0, 0), (0, 0, -G), (0, G, 0), (0, -G, 0)]:  # F
            reference = Reference(ZERO, ZERO, Vec3(x, y, z - G), Vec3(1.0, 2.0, 3.0))
            speeds = command(STILL._replace(quat_wxyz=Quat(*q)), reference, metric, believed)
            assert all(0 <= speed <= VEHICLE.rotor_speed_max for speed in speeds)


def test_the_motors_stop_when_no_opposing_pair_is_left():
    assert command(believed=(0.0, 1.0, 0.0, 1.0)) == (0, 0, 0, 0)
