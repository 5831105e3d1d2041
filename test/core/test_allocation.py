"""From a wrench to rotor speeds, against the 4×4 map written out as a matrix."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from ftquad_ros import load_scenario
from ftquad_ros.autopilot.controllers.allocation import allocate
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


WEAK = [(0.6, 1, 1, 1), (1, 1, 0.25, 1), (0.3, 0.5, 1, 1), (0.8, 0.4, 0.2, 0.9)]


def weak_thrusts(wrench, eta):
    given = np.array(allocate(VEHICLE, Wrench(wrench[0], Vec3(*wrench[1:])), eta))
    assert given.min() >= 0 and given.max() <= VEHICLE.rotor_speed_max
    return K_F * np.array(eta) * given**2


@pytest.mark.parametrize("eta", WEAK, ids=str)
def test_weakened_rotors_give_thrust_and_tilt_and_the_nearest_yaw_that_is_left(eta):
    limits, reached = [(0, MOST * share) for share in eta], []
    for wrench, other in zip((REACHABLE[:20] * eta) @ MAP.T, WILD, strict=False):
        least, most = (
            sign * linprog(sign * MAP[3] / C, A_eq=MAP[:3], b_eq=wrench[:3], bounds=limits).fun * C
            for sign in (1, -1)
        )
        for yaw in (wrench[3], other[3]):
            given = MAP @ weak_thrusts([*wrench[:3], yaw], eta)
            assert_allclose(given, [*wrench[:3], np.clip(yaw, least, most)], atol=1e-9)
            reached.append(least <= yaw <= most)
    assert any(reached) and not all(reached)


@pytest.mark.parametrize("rotors", [(1,), (4,), (1, 2), (3, 4)], ids=str)
@pytest.mark.parametrize(("end", "near"), [(0.0, 1e-7), (1.0, 1 - 1e-7)])
def test_thrusts_are_continuous_at_effectiveness_0_and_1(rotors, end, near):
    etas = [tuple(e if rotor in rotors else 1.0 for rotor in (1, 2, 3, 4)) for e in (end, near)]
    for wrench in [*WILD, *REACHABLE @ MAP.T]:
        assert_allclose(*(weak_thrusts(wrench, eta) for eta in etas), atol=1e-5)


def test_a_fading_rotor_holds_yaw_while_it_can_and_then_gives_it_up_smoothly():
    for eta in np.linspace(0, 1, 51):
        pair = min(2 * eta * MOST, 1.2)  # the weak rotor's pair carries half, if it can
        given = MAP @ weak_thrusts([2.4, 0, 0, 0], (eta, 1, 1, 1))
        assert_allclose(given, [2.4, 0, 0, C * (2 * pair - 2.4)], atol=1e-12)
