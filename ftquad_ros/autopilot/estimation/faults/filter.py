"""The rotors' effectiveness, from the IMU and the rotor speeds alone.

The wrench is linear in the four η, so a Kalman filter tracks them, with the body's rates and
the model's errors. An η that is believed to be 1 or 0 is pinned there, which keeps the filter
sharp and quiet. When the innovations jump, all four are set free for a while, and `isolation`
looks for the fewest rotors whose change explains what is measured.
"""

import math
from typing import NamedTuple

import numpy as np

from ftquad_ros.autopilot.estimation.faults.isolation import (
    ETA,
    SIZE,
    best_explanation,
    settle,
    snapped,
)
from ftquad_ros.autopilot.estimation.faults.settings import Settings
from ftquad_ros.autopilot.estimation.kalman import Array, correct, couple, project
from ftquad_ros.geometry.vectors import Vec3, add_scaled
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.dynamics import angular_acceleration
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import (
    HEALTHY,
    STOPPED,
    Four,
    Vehicle,
    blend,
    rotor_thrusts,
    with_rotor,
    wrench_of,
)

# The states before the four η: three rates, the drag along the thrust axis in m/s², and the
# relative errors of 1/mass, 1/inertia and the rotational drag.
DRAG, MASS, INERTIA, SPIN_DRAG = 3, 4, 5, 6
AGE, WINDOW_LEFT = 0, 1  # the entries of a filter's clock, in steps
_PRIOR = (0.0, 0.0, 0.0, 1.0, 0.15, 0.15, 0.3)
_WALK = (0.02, 0.02, 0.005, 0.5, 0.003, 0.01, 0.01)  # per √s
_WEAK_WALK = 0.2  # of an η that is neither 0 nor 1, per √s
_UNMODELLED = 0.2  # of the angular acceleration, a step
_FREE = 0.6  # the deviation of an η that is set free
_WINDOW = 0.1  # s, for which it stays free
_MEMORIES = (0.0, 0.8, 0.97)  # of the innovations' averages: for steps, small steps and ramps


class Filter(NamedTuple):
    """The estimator's memory, changed in place."""

    mean: Array
    covariance: Array
    averages: Array  # of each sensor's normalised innovation, a row for each of _MEMORIES
    before: Array  # the η when they were set free
    last_speeds: Array
    clock: Array  # steps since the start, and steps left in the window
    row: Array
    cross_covariance: Array
    trial: Array  # scratch for `isolation`


def new_filter() -> Filter:
    mean = np.array([0.0] * ETA + [1.0] * 4)
    covariance = np.diag(np.square([*_PRIOR, 0.0, 0.0, 0.0, 0.0]))
    zeros = [np.zeros(shape) for shape in ((3, 4), 4, 4, 2, SIZE, SIZE, (6, 4))]
    return Filter(mean, covariance, *zeros)


@kernel
def _eta(f: Filter) -> Four:
    return (
        float(f.mean[ETA]),
        float(f.mean[ETA + 1]),
        float(f.mean[ETA + 2]),
        float(f.mean[ETA + 3]),
    )


@kernel
def _mean_speeds(f: Filter, vehicle: Vehicle, speeds: Four, dt: float) -> Four:
    """Over the last step, in which the motors went exponentially from one reading to the next."""
    if vehicle.motor_time_constant < 1e-3 * dt:
        return speeds
    h, w = dt / vehicle.motor_time_constant, f.last_speeds
    last = (float(w[0]), float(w[1]), float(w[2]), float(w[3]))
    return blend(last, speeds, -1.0 / math.expm1(-h) - 1.0 / h)


@big_kernel
def _predict(f: Filter, vehicle: Vehicle, speeds: Four, imu: Imu, dt: float) -> None:
    x, eta = f.mean, _eta(f)
    rate, gain = Vec3(float(x[0]), float(x[1]), float(x[2])), dt * (1.0 + float(x[INERTIA]))
    moment = wrench_of(vehicle, rotor_thrusts(vehicle, speeds, eta)).moment_body
    moment = add_scaled(moment, -float(x[SPIN_DRAG]) * vehicle.rotational_drag, rate)
    turn = angular_acceleration(vehicle, rate, moment)
    for axis in range(3):
        f.row[:] = 0.0
        f.row[INERTIA] = dt * turn[axis]
        f.row[SPIN_DRAG] = -gain * vehicle.rotational_drag * rate[axis] / vehicle.inertia[axis]
        for rotor in range(4):
            alone = rotor_thrusts(vehicle, speeds, with_rotor(STOPPED, rotor, 1.0))
            f.row[ETA + rotor] = (
                gain * wrench_of(vehicle, alone).moment_body[axis] / vehicle.inertia[axis]
            )
        couple(f.covariance, axis, f.row, f.cross_covariance)
        x[axis] += gain * turn[axis]
        f.covariance[axis, axis] += (_UNMODELLED * dt * turn[axis]) ** 2
    # The accelerometer's x and y are pure drag, which turns into z as the body does.
    x[DRAG] += dt * (rate.y * imu.accel.x - rate.x * imu.accel.y)
    for state in range(ETA):
        f.covariance[state, state] += dt * _WALK[state] ** 2
    for state in range(ETA, SIZE):
        if f.covariance[state, state] > 0.0:
            f.covariance[state, state] += dt * _WEAK_WALK**2


@big_kernel
def _innovation(
    f: Filter, settings: Settings, vehicle: Vehicle, speeds: Four, imu: Imu, sensor: int
) -> tuple[float, float]:
    """For one of the gyro's axes, or for sensor 3, the accelerometer's z: value and variance."""
    f.row[:] = 0.0
    if sensor < 3:
        f.row[sensor] = 1.0
        innovation, noise = imu.gyro[sensor] - float(f.mean[sensor]), settings.gyro_noise
    else:
        thrusts, eta, lift = rotor_thrusts(vehicle, speeds, HEALTHY), _eta(f), 0.0
        gain = 1.0 + float(f.mean[MASS])
        for rotor in range(4):
            f.row[ETA + rotor] = gain * thrusts[rotor] / vehicle.mass
            lift += eta[rotor] * thrusts[rotor] / vehicle.mass
        f.row[DRAG], f.row[MASS] = 1.0, lift
        innovation, noise = imu.accel.z - gain * lift - float(f.mean[DRAG]), settings.accel_noise
    return innovation, max(project(f.covariance, f.row, f.cross_covariance), 0.0) + noise * noise


@kernel
def _jumped(f: Filter, sensor: int, deviations: float, threshold: float) -> bool:
    """Each average is scaled to a variance of 1 while nothing is wrong."""
    jumped = False
    for row in range(len(_MEMORIES)):
        memory = _MEMORIES[row]
        average = memory * f.averages[row, sensor] + math.sqrt(1.0 - memory * memory) * deviations
        f.averages[row, sensor] = average
        jumped = jumped or abs(average) > threshold
    return jumped


@kernel
def _set_free(f: Filter, imu: Imu, dt: float) -> None:
    for rotor in range(4):
        if f.clock[WINDOW_LEFT] == 0.0:
            f.before[rotor] = f.mean[ETA + rotor]
        f.covariance[ETA + rotor, ETA + rotor] += _FREE * _FREE
    for axis in range(3):  # the change may have begun some steps ago
        f.covariance[axis, axis] += 0.25 * (imu.gyro[axis] - f.mean[axis]) ** 2
    f.averages[:, :] = 0.0
    f.clock[WINDOW_LEFT] = max(math.ceil(_WINDOW / dt), 10)


@big_kernel
def estimate(
    f: Filter,
    settings: Settings,
    vehicle: Vehicle,
    gyro_range: float,
    dt: float,
    imu: Imu,
    speeds: Four,
    believed: Four,
) -> Four:
    """Takes one step's readings, and returns the belief that follows `believed`."""
    if f.clock[AGE] == 0.0:
        for axis in range(3):
            f.covariance[axis, axis] += 1e4
    else:
        _predict(f, vehicle, _mean_speeds(f, vehicle, speeds, dt), imu, dt)
    f.clock[AGE] += 1.0
    for rotor in range(4):
        f.last_speeds[rotor] = speeds[rotor]

    for sensor in range(4):
        if sensor < 3 and 0.0 < gyro_range <= abs(imu.gyro[sensor]):
            continue  # saturated
        innovation, variance = _innovation(f, settings, vehicle, speeds, imu, sensor)
        if _jumped(f, sensor, innovation / math.sqrt(variance), settings.threshold):
            _set_free(f, imu, dt)
            innovation, variance = _innovation(f, settings, vehicle, speeds, imu, sensor)
        correct(f.mean, f.covariance, f.cross_covariance, variance, innovation)

    if f.clock[WINDOW_LEFT] == 0.0:
        return snapped(settings, _eta(f), believed)
    f.clock[WINDOW_LEFT] -= 1.0
    changed, eta, sure = best_explanation(f.mean, f.covariance, f.before, f.trial)
    if f.clock[WINDOW_LEFT] == 0.0:
        settle(settings, f.mean, f.covariance, f.before, changed, eta, f.cross_covariance)
    return snapped(settings, eta, believed) if sure else believed
