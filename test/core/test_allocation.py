"""From a wrench to rotor speeds, against the 4×4 map written out as a matrix."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ftquad_ros import load_scenario
from ftquad_ros.control.allocation import allocate
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.vehicle import Wrench

VEHICLE = load_scenario().vehicle
K_F, D = VEHICLE.thrust_coefficient, VEHICLE.arm_length
C = VEHICLE.moment_coefficient / K_F
MOST = K_F * VEHICLE.rotor_speed_max**2
# From the four thrusts to f, M₁, M₂ and M₃.
MAP = np.array([[1, 1, 1, 1], [0, 0, D, -D], [-D, D, 0, 0], [C, C, -C, -C]])
REACHABLE = np.random.default_rng(0).uniform(0, MOST, size=(100, 4))
# Most of these wrenches are out of reach.
WILD = np.random.default_rng(1).normal([2.5, 0, 0, 0], [4, 0.2, 0.2, 0.05], size=(100, 4))

each_loss = pytest.mark.parametrize("lost", [(), (1,), (2,), (3,), (4,), (1, 2), (3, 4)], ids=str)


def health(lost):
    return tuple(float(rotor not in lost) for rotor in (1, 2, 3, 4))


def speeds(wrench, lost=(), vehicle=VEHICLE):
    return np.array(allocate(vehicle, Wrench(wrench[0], Vec3(*wrench[1:])), health(lost)))


def thrusts(wrench, lost=()):
    return K_F * speeds(wrench, lost) ** 2


@each_loss
def test_a_wrench_within_reach_is_given_back(lost):
    for wanted in REACHABLE * health(lost):
        assert_allclose(thrusts(MAP @ wanted, lost), wanted, atol=1e-12)


@each_loss
@pytest.mark.parametrize("least", [0.0, 576.0])
def test_any_wrench_keeps_working_rotors_within_the_limits_and_lost_ones_stopped(lost, least):
    vehicle = VEHICLE._replace(rotor_speed_min=least)
    answers = np.array([speeds(wrench, lost, vehicle) for wrench in WILD])
    assert_allclose(answers.min(axis=0), least * np.array(health(lost)))
    assert_allclose(answers.max(axis=0), vehicle.rotor_speed_max * np.array(health(lost)))


@pytest.mark.parametrize("yaw", [-1.0, 1.0])
def test_yaw_is_given_up_first_and_only_as_far_as_needed(yaw):
    for wrench in REACHABLE @ MAP.T:
        given = thrusts([*wrench[:3], yaw])
        assert_allclose(MAP[:3] @ given, wrench[:3], atol=1e-12)
        assert yaw * (MAP[3] @ given - wrench[3]) > 0
        assert min(given.min(), MOST - given.max()) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("lost", "pitch", "expected"),
    [
        ((1,), 0.4, [0, 0.4, 1.1, 0.9]),  # the opposite rotor pitches, the pair shares the rest
        ((1,), -0.4, [0, 0, 1.3, 1.1]),  # it cannot pull, and the thrust is still right
        ((1,), 9.0, [0, MOST, 1.3 - MOST / 2, 1.1 - MOST / 2]),
        ((1, 2), 0.4, [0, 0, 1.3, 1.1]),  # two rotors make one moment
    ],
)
@pytest.mark.parametrize("yaw", [-0.01, 0.01])
def test_after_a_loss_thrust_and_roll_are_kept_and_yaw_is_ignored(lost, pitch, expected, yaw):
    assert_allclose(thrusts([2.4, 0.2 * D, pitch * D, yaw], lost), expected, atol=1e-12)


@pytest.mark.parametrize("order", [[1, 0, 3, 2], [2, 3, 0, 1], [3, 2, 1, 0]], ids=str)
@pytest.mark.parametrize("lost", [(1,), (1, 2)], ids=str)
def test_one_loss_is_the_mirror_of_another(order, lost):
    mirror = MAP[:, order] @ np.linalg.inv(MAP)
    mirrored = [order[rotor - 1] + 1 for rotor in lost]
    for wrench in [*WILD, *REACHABLE @ MAP.T]:
        expected = thrusts(wrench, lost)[order]
        assert_allclose(thrusts(mirror @ wrench, mirrored), expected, atol=1e-12)
