"""Real sensors: a shaken IMU off the centre, late rotor speeds, and outdoor ones."""

import math

from ftquad_ros.geometry.arrays import put, read_vec3
from ftquad_ros.geometry.rotations import to_body, to_rotation
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, add_scaled, cross, times
from ftquad_ros.jit import kernel
from ftquad_ros.model.readings import (
    EARTH_FIELD,
    Altitude,
    Heading,
    Imu,
    SatelliteFix,
    sampled_step,
    to_millimetre,
)
from ftquad_ros.model.vehicle import GRAVITY, HEALTHY, Four, hover_speed, with_rotor
from ftquad_ros.world.faults import SHAKING, Health, condition_at
from ftquad_ros.world.field import (
    ANGLES,
    BAROMETER_DRIFT,
    MOMENTUM_RATE,
    SATELLITE_DRIFT,
    Field,
    propellers,
    through_ring,
)
from ftquad_ros.world.full_dynamics import Rotors, full_derivative
from ftquad_ros.world.noise import normal, normal3
from ftquad_ros.world.sensors import read_imu
from ftquad_ros.world.wind import wind_now
from ftquad_ros.world.world import State, World

DRIFT_TIME = 60.0  # s, in which a satellite fix's or a barometer's error is forgotten


@kernel
def _vibration(world: World, field: Field, state: State, eta: Four) -> Vec3:
    """Each propeller's imbalance turns with it and grows as ω². In a hover the rms is 1 an axis."""
    shaking = condition_at(world.schedule, state.step / world.rate, SHAKING, HEALTHY)
    total, hover = ZERO, hover_speed(world.vehicle)
    for i in range(4):
        speed, angle = state.rotor_speeds[i] / hover, float(field.memory[ANGLES + i])
        size = shaking[i] * speed * speed * math.sqrt(0.5) if eta[i] > 0.0 else 0.0
        x, y = math.cos(angle), math.sin(angle)
        total = add_scaled(total, size, Vec3(x, y, (x + y) * math.sqrt(0.5)))
    return total


@kernel
def shaken_imu(world: World, field: Field, state: State, health: Health) -> Imu:
    """a = f + Ω̇ × d + Ω × (Ω × d). It is sampled with no filter, so fast rotors are aliased."""
    body, sensors, place = state.body, world.sensors, world.vehicle.imu_position
    eta, rate = propellers(world, field, health, state.step / world.rate), body.rate_body
    rotors = Rotors(state.rotor_speeds, eta, float(field.memory[MOMENTUM_RATE]))
    slope = full_derivative(world.vehicle, body, rotors, wind_now(world.air, state.gust))
    force, turn = (
        Vec3(slope.velocity.x, slope.velocity.y, slope.velocity.z + GRAVITY),
        slope.rate_body,
    )
    if state.on_ground and force.z < GRAVITY:
        force, turn = Vec3(0.0, 0.0, GRAVITY), ZERO
    accel = to_body(to_rotation(body.quat_wxyz), force)
    accel = add(accel, add(cross(turn, place), cross(rate, cross(rate, place))))
    shake = _vibration(world, field, state, eta)
    gyro = add(add(rate, field.gyro_bias), times(sensors.gyro_vibration, shake))
    accel = add(add(accel, field.accel_bias), times(sensors.accel_vibration, shake))
    return read_imu(sensors, gyro, accel, world.sensor_draws)


@kernel
def measured_speeds(world: World, field: Field, state: State) -> Four:
    sensors, speeds = world.sensors, through_ring(field.speeds, state.step, state.rotor_speeds)
    for i in range(4):
        speed = max(speeds[i] * (1.0 + sensors.rotor_speed_noise * normal(field.draws)), 0.0)
        dropped = normal(field.draws) > field.dropout_above or not sensors.rotor_speeds
        speeds = with_rotor(speeds, i, math.nan if dropped else speed)
    return speeds


@kernel
def _drifted(field: Field, index: int, deviation: float, interval: float) -> float:
    """A first-order Gauss-Markov process."""
    left = math.exp(-interval / DRIFT_TIME)
    fresh = deviation * math.sqrt(1.0 - left * left) * normal(field.draws)
    field.memory[index] = left * field.memory[index] + fresh
    return float(field.memory[index])


@kernel
def _taken(world: World, step: int, rate: float, latency: float) -> float:
    """When the latest reading that has arrived was taken; −∞ for a sensor that is not there."""
    return sampled_step(step, world.rate, rate, latency) / world.rate if rate else -math.inf


@kernel
def read_satellite(world: World, field: Field, state: State, last: SatelliteFix) -> SatelliteFix:
    sensors, ring = world.sensors, field.places
    put(ring[state.step % len(ring)], 0, state.body.position)
    put(ring[state.step % len(ring)], 3, state.body.velocity)
    taken = _taken(world, state.step, sensors.satellite_rate, sensors.satellite_latency)
    if taken == last.time:
        return last
    row, size = (state.step + 1) % len(ring), sensors.satellite_drift
    every, place = 1.0 / min(sensors.satellite_rate, world.rate), read_vec3(ring, row, 0)
    x = to_millimetre(place.x + _drifted(field, SATELLITE_DRIFT, size, every))
    y = to_millimetre(place.y + _drifted(field, SATELLITE_DRIFT + 1, size, every))
    z = to_millimetre(place.z + _drifted(field, SATELLITE_DRIFT + 2, size, every))
    velocity = add_scaled(
        read_vec3(ring, row, 3), sensors.satellite_velocity_noise, normal3(field.draws)
    )
    return SatelliteFix(taken, Vec3(x, y, z), velocity)


@kernel
def read_barometer(world: World, field: Field, state: State, last: Altitude) -> Altitude:
    sensors = world.sensors
    taken = _taken(world, state.step, sensors.barometer_rate, 0.0)
    if taken == last.time:
        return last
    every = 1.0 / min(sensors.barometer_rate, world.rate)
    drift = _drifted(field, BAROMETER_DRIFT, sensors.barometer_drift, every)
    noise = sensors.barometer_noise * normal(field.draws)
    return Altitude(taken, to_millimetre(state.body.position.z + drift + noise))


@kernel
def read_compass(world: World, field: Field, state: State, last: Heading) -> Heading:
    taken = _taken(world, state.step, world.sensors.compass_rate, 0.0)
    if taken == last.time:
        return last
    exact = to_body(to_rotation(state.body.quat_wxyz), EARTH_FIELD)
    return Heading(taken, add_scaled(exact, world.sensors.compass_noise, normal3(field.draws)))
