"""The state estimator: the IMU, held true by late odometry or by the outdoor sensors."""

import math
from typing import NamedTuple

import numpy as np

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.autopilot.estimation.state import aiding, inertial, rates
from ftquad_ros.autopilot.estimation.state import filter as at
from ftquad_ros.autopilot.estimation.state.filter import Filter, forget, new_filter, part, settle
from ftquad_ros.autopilot.estimation.state.levels import (
    DRIFT_TIME,
    PLACE_DOUBT,
    Levels,
    gyro_scatter,
    levels_of,
)
from ftquad_ros.geometry.arrays import Array, put
from ftquad_ros.geometry.rotations import to_rotation, to_world
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, add_scaled, cross, norm, sub
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.aerodynamics import air_load, gyroscopic_moment, rotor_momentum
from ftquad_ros.model.dynamics import Body, angular_acceleration
from ftquad_ros.model.readings import Altitude, Fix, Heading, Imu, SatelliteFix, Sensors
from ftquad_ros.model.vehicle import HEALTHY, STOPPED, Four, Vehicle

WRITES = ("state", "fix_rate_body", "memory")
HEAVY = True

_SPARE_HISTORY = 0.5  # s, beyond the latency that the data sheets give
_SLIP_WALK = 1.0  # rad/s after a second: how fast the model goes wrong about a saturated axis
_SLIP_LESSON = 5.0  # 1/s: how fast it learns from that
_SPIN_WALK = 3e-5  # of attitude for each rad/s, since no gyro's scale is exact
_GYRO_BIAS_WALK, _ACCEL_BIAS_WALK, _PLACE_WALK = 1e-4, 3e-3, 3e-5
# Odometry is taken to be this noisy until it has shown better, whatever its data sheet says.
_FIRST_NOISE = {at.FIX_POSITION: 0.005, at.FIX_VELOCITY: 0.03, at.FIX_TURN: 0.01}


class Taken(NamedTuple):
    """The time of each sensor's last reading."""

    fix: float
    satellite: float
    barometer: float
    compass: float


class Estimator(NamedTuple):
    levels: Levels
    filter: Filter
    rates: Array
    history: Array
    newest: int  # its row
    taken: Taken
    speeds: Four
    believed: Four


def start(briefing: Briefing) -> Estimator:
    sensors, f = briefing.sensors, new_filter()
    levels = levels_of(sensors, briefing.rate)
    doubts = {
        at.POSITION: 10.0,
        at.VELOCITY: 10.0,
        at.TURN: 0.2,
        at.GYRO_BIAS: levels.gyro_bias,
        at.ACCEL_BIAS: levels.accel_bias,
        at.PLACE: PLACE_DOUBT,
        at.SATELLITE_DRIFT: levels.satellite_drift,
    }
    for block, deviation in doubts.items():
        forget(f.covariance, block, 3, deviation)
    forget(f.covariance, at.BAROMETER_DRIFT, 1, levels.barometer_drift)
    for channel, noise in _FIRST_NOISE.items():
        f.channels[channel : channel + 3, at.SCATTER] = noise * noise
    put(f.mean, at.POSITION, add(briefing.reference(0.0).position, briefing.vehicle.imu_position))
    put(f.mean, at.PLACE, briefing.vehicle.imu_position)
    span = max(sensors.latency, sensors.satellite_latency) + _SPARE_HISTORY
    history = np.zeros((2 + math.ceil(span * briefing.rate), inertial.COLUMNS))
    history[:, inertial.TIME] = -math.inf
    never = Taken(*[-math.inf] * 4)
    smooth = rates.new_rates(gyro_scatter(sensors))
    return Estimator(levels, f, smooth, history, 0, never, STOPPED, HEALTHY)


def spares(briefing: Briefing) -> list[str]:
    sensors = briefing.sensors
    fitted = {
        "fix": sensors.odometry,
        "satellite": sensors.satellite_rate,
        "barometer": sensors.barometer_rate,
        "compass": sensors.compass_rate,
    }
    return [name for name, is_fitted in fitted.items() if not is_fitted]


@big_kernel
def _modelled(
    vehicle: Vehicle, rate: Vec3, speeds: Four, before: Four, dt: float, believed: Four
) -> Vec3:
    """The angular acceleration in still air, when the speeds were `before` a step ago."""
    momentum = rotor_momentum(vehicle, speeds, believed)
    change = (momentum - rotor_momentum(vehicle, before, believed)) / dt if dt else 0.0
    moment = air_load(vehicle, speeds, believed, ZERO, rate).moment
    moment = add(moment, gyroscopic_moment(rate, momentum, change))
    return angular_acceleration(vehicle, rate, moment)


@big_kernel
def _add_noise(f: Filter, levels: Levels, dt: float, spin: float, blind: Vec3) -> None:
    p, turn = f.covariance, levels.attitude_walk**2 + (_SPIN_WALK * spin) ** 2
    for axis in range(3):
        for block, growth in (
            (at.VELOCITY, levels.velocity_walk**2),
            (at.TURN, turn),
            (at.GYRO_BIAS, _GYRO_BIAS_WALK**2),
            (at.SLIP, blind[axis] * _SLIP_WALK**2),
            (at.ACCEL_BIAS, _ACCEL_BIAS_WALK**2),
            (at.PLACE, _PLACE_WALK**2),
        ):
            p[block + axis, block + axis] += dt * growth
    left = math.exp(-dt / DRIFT_TIME)
    for state in range(at.SATELLITE_DRIFT, at.STATES):
        size = levels.barometer_drift if state == at.BAROMETER_DRIFT else levels.satellite_drift
        f.mean[state] *= left
        for other in range(at.STATES):
            p[state, other] *= left
            p[other, state] *= left
        p[state, state] += (1.0 - left * left) * size * size


@kernel
def _predict(
    memory: Estimator,
    vehicle: Vehicle,
    gyro_range: float,
    time: float,
    imu: Imu,
    speeds: Four,
    believed: Four,
) -> int:
    """Takes in the IMU, and gives the row of the history that holds it."""
    f, smooth, last = memory.filter, memory.rates, memory.history[memory.newest]
    if time <= last[inertial.TIME]:
        return memory.newest
    dt = time - float(last[inertial.TIME]) if last[inertial.TIME] > -math.inf else 0.0
    newest = (memory.newest + 1) % len(memory.history)
    row = memory.history[newest]
    turning = add(part(smooth[rates.MODELLED], 0), part(smooth[rates.MISSED], 0))
    ahead = add_scaled(part(smooth[rates.RATE], 0), dt, turning)
    modelled = _modelled(vehicle, ahead, speeds, memory.speeds, dt, believed)
    if believed != memory.believed:
        unaware = _modelled(vehicle, ahead, speeds, memory.speeds, dt, memory.believed)
        rates.explain(smooth, sub(modelled, unaware))
    for axis in range(3):
        reading, bias = imu.gyro[axis], float(f.mean[at.GYRO_BIAS + axis])
        blind = rates.follow(smooth, axis, dt, modelled[axis], reading, bias, gyro_range)
        if blind:
            reading = smooth[rates.RATE, axis] + f.mean[at.SLIP + axis]
            if not last[inertial.BLIND + axis]:
                forget(f.covariance, at.SLIP + axis, 1, 0.1 if dt else 0.2 * gyro_range)
        row[inertial.GYRO + axis], row[inertial.BLIND + axis] = reading, 1.0 * blind
        row[inertial.SMOOTH_RATE + axis] = smooth[rates.RATE, axis]
    row[inertial.TIME] = time
    put(row, inertial.ACCEL, imu.accel)
    if dt:
        inertial.advance(f, last, row)
        _add_noise(f, memory.levels, dt, norm(ahead), part(row, inertial.BLIND))
    return newest


@big_kernel
def _settle(f: Filter, smooth: Array, row: Array) -> None:
    for axis in range(3):
        slip = row[inertial.BLIND + axis] * f.error[at.SLIP + axis]
        smooth[rates.RATE, axis] -= slip
        smooth[rates.MISSED, axis] -= _SLIP_LESSON * slip
    settle(f)


@kernel
def _correct(
    memory: Estimator,
    newest: int,
    fix: Fix,
    satellite: SatelliteFix,
    barometer: Altitude,
    compass: Heading,
) -> Taken:
    f, levels, history, before = memory.filter, memory.levels, memory.history, memory.taken
    now = Taken(fix.time, satellite.time, barometer.time, compass.time)
    for sensor in (0, 3, 1, 2):  # attitude first, since the others' slopes depend on it
        if now[sensor] == before[sensor] or now[sensor] == -math.inf:
            continue
        time = now[sensor]
        if before[sensor] == -math.inf:  # a first reading may be older than the first step
            time = max(time, inertial.oldest_time(history, newest))
        if max(before.fix, before.compass) == -math.inf and sensor in (0, 3):
            then = inertial.rewound(f, history, newest, time).motion.quat_wxyz
            aiding.align(f, then, fix, compass)
        if max(before.fix, before.satellite) == -math.inf and sensor < 2:
            put(f.mean, at.POSITION, satellite.position if sensor else fix.position)
        past = inertial.rewound(f, history, newest, time)
        if math.isnan(past.age):
            continue
        if sensor == 0:
            aiding.odometry(f, past, levels, fix)
        elif sensor == 1:
            aiding.satellite(f, past, levels, satellite)
        elif sensor == 2:
            aiding.barometer(f, past, levels, barometer)
        else:
            aiding.compass(f, past, levels, compass)
        _settle(f, memory.rates, history[newest])
    return now


@kernel
def step(
    memory: Estimator,
    vehicle: Vehicle,
    sensors: Sensors,
    time: float,
    imu: Imu,
    fix: Fix,
    satellite: SatelliteFix,
    barometer: Altitude,
    compass: Heading,
    rotor_speeds: Four,
    believed: Four,
) -> tuple[Body, Vec3, Estimator]:
    newest = _predict(memory, vehicle, sensors.gyro_range, time, imu, rotor_speeds, believed)
    taken = _correct(memory, newest, fix, satellite, barometer, compass)
    levels, f, smooth, history = memory[:4]
    position, velocity, quat = inertial.present(f)
    r, rate, place = to_rotation(quat), part(smooth[rates.RATE], 0), part(f.mean, at.PLACE)
    position = sub(position, to_world(r, place))
    velocity = sub(velocity, to_world(r, cross(rate, place)))
    memory = Estimator(levels, f, smooth, history, newest, taken, rotor_speeds, believed)
    return Body(position, velocity, quat, rate), rate, memory
