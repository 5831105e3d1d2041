"""The vehicle's motion, against closed forms and conservation laws."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from transforms3d.quaternions import quat2mat

from ftquad_ros import load_scenario
from ftquad_ros.flight.setup import world_of
from ftquad_ros.geometry.rotations import IDENTITY, Quat
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.model.dynamics import Body, step
from ftquad_ros.model.vehicle import HEALTHY, STOPPED, wrench_of
from ftquad_ros.world.faults import Health
from ftquad_ros.world.world import advance

G = 9.81
VEHICLE = load_scenario().vehicle
NO_DRAG = VEHICLE._replace(translational_drag=0.0, rotational_drag=0.0)
YAW_ARM = VEHICLE.moment_coefficient / VEHICLE.thrust_coefficient
HOVER = math.sqrt(VEHICLE.mass * G / (4 * VEHICLE.thrust_coefficient))
AT_REST = Body(ZERO, ZERO, IDENTITY, ZERO)
TUMBLING = Body(ZERO, Vec3(1.0, -2.0, 3.0), Quat(0.5, 0.5, -0.5, 0.5), Vec3(5.0, -7.0, 3.0))


def after(time, vehicle, body=AT_REST, command=STOPPED, health=HEALTHY, steps=500):
    """The body and the rotor speeds after `time` in free flight. The rotors start at rest."""
    speeds = STOPPED
    for _ in range(steps):
        body, speeds = step(vehicle, body, speeds, command, health, ZERO, time / steps)
    return body, speeds


def in_world(overrides, *commands):
    """The world's state after a step for each command."""
    world, state, _ = world_of(load_scenario("hover", overrides=overrides))
    for command in commands:
        state = advance(world, state, Health(HEALTHY, (0.0,) * 4), command)
    return state


def test_free_fall_is_a_parabola():
    body, _ = after(2.0, NO_DRAG, TUMBLING)
    assert_allclose(body.position, [2, -4, 6 - 2 * G])
    assert_allclose(body.velocity, [1, -2, 3 - 2 * G])


@pytest.mark.parametrize("time", [2.0, 60.0])
def test_a_fall_nears_terminal_speed(time):
    tau = VEHICLE.mass / VEHICLE.translational_drag
    body, _ = after(time, VEHICLE)
    assert body.velocity.z == pytest.approx(G * tau * math.expm1(-time / tau), rel=1e-9)


@pytest.mark.parametrize("time", [0.5, 15.0])
@pytest.mark.parametrize(("health", "sign"), [((0, 0, 1, 1), -1), ((1, 1, 0, 0), 1)])
def test_one_pair_holds_the_weight_and_nears_a_steady_spin(time, health, sign):
    body, _ = after(time, VEHICLE, command=(math.sqrt(2) * HOVER,) * 4, health=health)
    steady = sign * YAW_ARM * VEHICLE.mass * G / VEHICLE.rotational_drag
    reached = -math.expm1(-time * VEHICLE.rotational_drag / VEHICLE.inertia.z)
    assert steady == pytest.approx(sign * 12, abs=0.01)
    assert_allclose(body.rate_body, [0, 0, steady * reached], atol=1e-8)
    assert_allclose(body.position, 0, atol=1e-9)


def test_thrust_acts_along_the_body_z_axis():
    body, _ = after(1.0, NO_DRAG, TUMBLING._replace(rate_body=ZERO), (HOVER,) * 4)
    acceleration = G * quat2mat(TUMBLING.quat_wxyz)[:, 2] - [0, 0, G]
    assert_allclose(body.velocity, TUMBLING.velocity + acceleration)


@pytest.mark.parametrize(
    ("rotor", "place", "yaw"),
    [(1, (1, 0, 0), 1), (2, (-1, 0, 0), 1), (3, (0, 1, 0), -1), (4, (0, -1, 0), -1)],
)
def test_a_rotor_gives_r_cross_f_and_its_reaction(rotor, place, yaw):
    thrust, moment = wrench_of(VEHICLE, np.eye(4)[rotor - 1])
    assert thrust == 1
    lever = VEHICLE.arm_length * np.cross(place, [0, 0, 1])
    assert_allclose(moment, np.add(lever, [0, 0, yaw * YAW_ARM]))


def test_energy_and_angular_momentum_are_kept_without_drag():
    vehicle = NO_DRAG._replace(inertia=Vec3(4e-4, 7e-4, 1e-3))

    def kept(body):
        momentum = np.multiply(vehicle.inertia, body.rate_body)
        moving = vehicle.mass * (np.dot(body.velocity, body.velocity) / 2 + G * body.position.z)
        return [moving, momentum @ body.rate_body / 2, *(quat2mat(body.quat_wxyz) @ momentum)]

    body, _ = after(2.0, vehicle, TUMBLING, steps=1000)
    assert math.dist(body.rate_body, TUMBLING.rate_body) > 1
    assert_allclose(kept(body), kept(TUMBLING), rtol=1e-8)
    assert np.linalg.norm(body.quat_wxyz) == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize("lag", [0.0, 0.05])
def test_halving_the_step_cuts_the_error_sixteen_times(lag):
    vehicle = VEHICLE._replace(motor_time_constant=lag)
    command = (1000.0, 1050.0, 980.0, 1010.0)
    ends = [after(0.4, vehicle, TUMBLING, command, steps=n)[0] for n in (100, 200, 400)]
    coarse, middle, fine = map(np.concatenate, ends)
    assert math.dist(coarse, middle) / math.dist(middle, fine) == pytest.approx(16, rel=0.1)


@pytest.mark.parametrize("steps", [1, 50])
def test_motor_lag_is_exact_at_any_step(steps):
    command = np.array([400.0, 800.0, 1200.0, 1600.0])
    _, speeds = after(0.1, VEHICLE._replace(motor_time_constant=0.05), command=command, steps=steps)
    assert_allclose(speeds, command * (1 - math.exp(-2)))


def test_the_body_feels_the_lagged_thrust():
    body, _ = after(0.1, NO_DRAG._replace(motor_time_constant=0.05), command=(HOVER,) * 4)
    # The integral of g (1 − exp(−t/τ))² − g, up to t = 2τ.
    assert body.velocity.z == pytest.approx(G * 0.05 * (2 * math.expm1(-2) - math.expm1(-4) / 2))


def test_motors_keep_within_their_limits_unless_switched_off():
    limits = {"vehicle.rotor_speed_min": 300, "vehicle.rotor_speed_max": 1500}
    assert in_world(limits, (-50.0, 0.0, 900.0, 1e9)).rotor_speeds == (300, 300, 900, 1500)
    assert in_world(limits, STOPPED).rotor_speeds == (0, 0, 0, 0)


def test_the_ground_stops_a_fall_dead():
    start = {"position": [1, 2, 0.1], "velocity": [0, 0, -3], "angular_velocity": [1, 2, 3]}
    state = in_world({"initial": start}, *[STOPPED] * 50)
    assert state.on_ground
    assert state.body.position == (1, 2, 0)
    assert state.body.velocity == state.body.rate_body == (0, 0, 0)


@pytest.mark.parametrize(("share", "lifts"), [(0.99, False), (1.01, True)])
def test_the_ground_holds_the_vehicle_until_thrust_passes_weight(share, lifts):
    state = in_world({"initial.position": [0, 0, 0]}, *[(share * HOVER,) * 4] * 50)
    assert state.on_ground != lifts
    assert np.sign(state.body.position.z) == lifts
