"""The world with all that real vehicles have. A scenario that needs none of it is spared it."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ftquad_ros.geometry.arrays import Array, put, read_four
from ftquad_ros.geometry.vectors import Vec3, scale
from ftquad_ros.jit import kernel
from ftquad_ros.model.aerodynamics import has_aerodynamics, rotor_momentum
from ftquad_ros.model.readings import Sensors
from ftquad_ros.model.vehicle import STOPPED, Four, Vehicle, spins, with_rotor
from ftquad_ros.world.faults import STOPPED_MOTOR, Fault, Health, condition_at
from ftquad_ros.world.full_dynamics import full_step
from ftquad_ros.world.model_error import ModelError
from ftquad_ros.world.noise import Draws, Stream
from ftquad_ros.world.wind import wind_now
from ftquad_ros.world.world import State, World, accepted, settled

# Where each part of a field's `memory` starts.
ANGLES, MOMENTUM_RATE, SATELLITE_DRIFT, BAROMETER_DRIFT = 0, 4, 5, 8
_DRAWS = 19  # a step: 8 for the rotor speeds, 6 for the satellites, 2 and 3 for the other two


class Field(NamedTuple):
    rotor_gains: Four  # each rotor's thrust and torque, over the mean rotor's
    gyro_bias: Vec3
    accel_bias: Vec3
    dropout_above: float  # a standard normal number above this drops a rotor speed's reading
    memory: Array
    # Rings with a row for each step.
    commands: Array
    speeds: Array
    places: Array
    draws: Draws


def needs_field(
    vehicle: Vehicle, error: ModelError, sensors: Sensors, faults: tuple[Fault, ...]
) -> bool:
    """`vehicle` is the true one."""
    motors = (vehicle.command_delay, vehicle.motor_time_constant_down, *error.rotor_thrust)
    odd_faults = any(fault.stopped or fault.shaking != 1.0 for fault in faults)
    odd_sensors = any(
        getattr(sensors, name) != off for name, off in Sensors._field_defaults.items()
    )
    return has_aerodynamics(vehicle) or any(
        (*motors, *vehicle.imu_position, odd_faults, odd_sensors)
    )


def field_of(world: World, error: ModelError, state: State, seed: int) -> tuple[Field, Stream]:
    """Biases, drifts and the rotors' angles are drawn from streams of their own."""
    sensors, random, stream = (
        world.sensors,
        np.random.default_rng([seed, 2]),
        Stream((seed, 3), _DRAWS),
    )
    gyro, accel, drift = (Vec3(*random.standard_normal(3).tolist()) for _ in range(3))
    memory = np.zeros(BAROMETER_DRIFT + 1)
    put(memory, ANGLES, tuple(random.uniform(0.0, math.tau, 4)))
    put(memory, SATELLITE_DRIFT, scale(sensors.satellite_drift, drift))
    memory[BAROMETER_DRIFT] = sensors.barometer_drift * random.standard_normal()

    def ring(seconds: float, first: tuple[float, ...]) -> Array:
        return np.tile(first, (1 + round(seconds * world.rate), 1))

    dropout = sensors.rotor_speed_dropout
    a, b, c, d = (1.0 + share for share in error.rotor_thrust)
    field = Field(
        rotor_gains=(a, b, c, d),
        gyro_bias=scale(sensors.gyro_bias, gyro),
        accel_bias=scale(sensors.accel_bias, accel),
        dropout_above=-NormalDist().inv_cdf(dropout) if dropout else math.inf,
        memory=memory,
        commands=ring(world.vehicle.command_delay, state.rotor_speeds),
        speeds=ring(sensors.rotor_speed_latency, state.rotor_speeds),
        places=ring(sensors.satellite_latency, (*state.body.position, *state.body.velocity)),
        draws=stream.draws,
    )
    return field, stream


@kernel
def through_ring(ring: Array, step: int, fresh: Four) -> Four:
    """What was put in `len(ring) - 1` steps ago."""
    put(ring[step % len(ring)], 0, fresh)
    return read_four(ring, (step + 1) % len(ring), 0)


@kernel
def propellers(world: World, field: Field, health: Health, time: float) -> Four:
    """The η in the equations. A stopped motor still has its whole propeller."""
    stopped, eta = condition_at(world.schedule, time, STOPPED_MOTOR, STOPPED), health.effectiveness
    for i in range(4):
        eta = with_rotor(eta, i, field.rotor_gains[i] * (1.0 if stopped[i] else eta[i]))
    return eta


@kernel
def advance_in_field(
    world: World, field: Field, state: State, health: Health, command: Four
) -> State:
    vehicle, time, dt = world.vehicle, state.step / world.rate, 1.0 / world.rate
    command = accepted(world, state, health, through_ring(field.commands, state.step, command))
    stopped = condition_at(world.schedule, time, STOPPED_MOTOR, STOPPED)
    for i in range(4):
        command = with_rotor(command, i, 0.0 if stopped[i] else command[i])
    eta, wind = propellers(world, field, health, time), wind_now(world.air, state.gust)
    before = state.rotor_speeds
    body, speeds = full_step(vehicle, state.body, before, command, eta, wind, dt)
    change = rotor_momentum(vehicle, speeds, eta) - rotor_momentum(vehicle, before, eta)
    field.memory[MOMENTUM_RATE] = change / dt
    for i in range(4):
        field.memory[ANGLES + i] += spins(vehicle)[i] * 0.5 * (before[i] + speeds[i]) * dt
    return settled(world, state, body, speeds)
