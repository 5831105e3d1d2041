"""Everything that is true, put together: `sense` reads it and `advance` moves it on a step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body, is_sound, specific_force, step
from ftquad_ros.model.readings import Imu, Odometry, Sensors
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
def sense(world: World, state: State, health: Health) -> tuple[Odometry, Imu, Four]:
    body = state.body
    f = rotor_thrusts(world.vehicle, state.rotor_speeds, health.effectiveness)
    wind = wind_now(world.air, state.gust)
    force = specific_force(world.vehicle, body, f[0] + f[1] + f[2] + f[3], wind)
    if state.on_ground and force.z < GRAVITY:
        force = Vec3(0.0, 0.0, GRAVITY)
    imu = read_imu(world.sensors, body, force, world.sensor_draws)
    odometry = read_odometry(world.sensors, body, imu.gyro, world.sensor_draws)
    return (delayed(world.odometry_history, state.step, odometry), imu, state.rotor_speeds)


@kernel
def advance(world: World, state: State, health: Health, command: Four) -> State:
    """The ground is the plane z = 0. It stops the vehicle dead, and holds it until it lifts off."""
    if command != STOPPED:  # four zeros switch the motors off, whatever their least speed
        command = within_limits(world.vehicle, command)
    command = obeyed(health, state.rotor_speeds, command)
    wind = wind_now(world.air, state.gust)
    body, speeds = step(
        world.vehicle,
        state.body,
        state.rotor_speeds,
        command,
        health.effectiveness,
        wind,
        1.0 / world.rate,
    )
    # A step that blew up may end anywhere, and the ground must not hide that.
    on_ground = body.position.z <= 0.0 and is_sound(body)
    if on_ground:
        place = Vec3(state.body.position.x, state.body.position.y, 0.0)
        body = Body(place, ZERO, state.body.quat_wxyz, ZERO)
    gust = next_gust(world.air, state.gust, world.gust_draws)
    return State(state.step + 1, body, speeds, gust, on_ground)
