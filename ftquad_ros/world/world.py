"""Everything that is true, put together: how it is sensed, and how it moves on a step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.geometry.rotations import to_body, to_rotation
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body, is_sound, specific_force, step
from ftquad_ros.model.readings import Imu, Odometry, Sensors, sampled_step
from ftquad_ros.model.vehicle import GRAVITY, STOPPED, Four, Vehicle, rotor_thrusts, within_limits
from ftquad_ros.world.faults import Health, Schedule, obeyed
from ftquad_ros.world.noise import Draws
from ftquad_ros.world.sensors import delayed, read_imu, read_odometry
from ftquad_ros.world.wind import Air, Gust, next_gust, wind_now


class World(NamedTuple):
    vehicle: Vehicle
    schedule: Schedule
    news_delay: float  # for ever, where faults are not announced
    air: Air
    sensors: Sensors
    rate: float
    odometry_history: NDArray[np.float64]
    gust_draws: Draws
    sensor_draws: Draws


class State(NamedTuple):
    step: int
    body: Body
    rotor_speeds: Four
    gust: Gust
    on_ground: bool


@kernel
def ideal_imu(world: World, state: State, health: Health) -> Imu:
    """At the centre of mass, with nothing but white noise."""
    body = state.body
    f = rotor_thrusts(world.vehicle, state.rotor_speeds, health.effectiveness)
    wind = wind_now(world.air, state.gust)
    force = specific_force(world.vehicle, body, f[0] + f[1] + f[2] + f[3], wind)
    if state.on_ground and force.z < GRAVITY:
        force = Vec3(0.0, 0.0, GRAVITY)
    accel = to_body(to_rotation(body.quat_wxyz), force)
    return read_imu(world.sensors, body.rate_body, accel, world.sensor_draws)


@kernel
def late_odometry(world: World, state: State, gyro: Vec3) -> tuple[Odometry, float]:
    """The latest that has arrived, and when it was taken."""
    sensors, taken = world.sensors, state.step
    if len(world.odometry_history) > 1:
        taken = sampled_step(state.step, world.rate, sensors.odometry_rate, sensors.latency)
    fresh = read_odometry(sensors, state.body, gyro, world.sensor_draws)
    return delayed(world.odometry_history, state.step, taken, fresh), taken / world.rate


@kernel
def accepted(world: World, state: State, health: Health, command: Four) -> Four:
    """What the motors make of a command. Four zeros switch them off, whatever their least speed."""
    if command != STOPPED:
        command = within_limits(world.vehicle, command)
    return obeyed(health, state.rotor_speeds, command)


@kernel
def settled(world: World, state: State, body: Body, speeds: Four) -> State:
    """The next state. The ground, at z = 0, stops the vehicle dead and holds it until it lifts."""
    # A step that blew up may end anywhere, and the ground must not hide that.
    on_ground = body.position.z <= 0.0 and is_sound(body)
    if on_ground:
        place = Vec3(state.body.position.x, state.body.position.y, 0.0)
        body = Body(place, ZERO, state.body.quat_wxyz, ZERO)
    gust = next_gust(world.air, state.gust, world.gust_draws)
    return State(state.step + 1, body, speeds, gust, on_ground)


@kernel
def advance(world: World, state: State, health: Health, command: Four) -> State:
    command, wind = accepted(world, state, health, command), wind_now(world.air, state.gust)
    eta, dt = health.effectiveness, 1.0 / world.rate
    body, speeds = step(world.vehicle, state.body, state.rotor_speeds, command, eta, wind, dt)
    return settled(world, state, body, speeds)
