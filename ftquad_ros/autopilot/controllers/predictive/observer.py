"""What the model does not explain: wind, a wrong mass, unequal rotors, a fault not yet known."""

import math

import numpy as np

from ftquad_ros.autopilot.controllers.predictive.model import Model, drive_of, slope
from ftquad_ros.autopilot.controllers.predictive.settings import Settings
from ftquad_ros.geometry.arrays import Array, put, read_four, read_vec3
from ftquad_ros.geometry.rotations import thrust_axis, to_rotation, to_world
from ftquad_ros.geometry.vectors import ZERO, Vec3, add_scaled, clip, dot, scale, sub, times
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import GRAVITY, Four, Vehicle

# The rows of an observer.
PUSH, BREEZE, TORQUE, TRIM = range(4)
_RECENT_PUSH, _OLD_PUSH, _RECENT_TRIM, _OLD_TRIM, _VELOCITY, _RATE, _TURN, _TIMING = range(4, 12)
_SINCE_KEPT, _MOMENTUM = 0, 1  # in the last of those
_KEEP_EVERY = 0.3  # s; news that is later than this finds some of the fault taken for wind
_BREEZE = 2.0  # rad/s
_MOST_TRIM = 0.3


def new_observer() -> Array:
    return np.zeros((_TIMING + 1, 4))


@kernel
def trimmed(observer: Array, believed: Four) -> Four:
    a, b, c, d = read_four(observer, TRIM, 0)
    return (
        believed[0] * (1.0 + a),
        believed[1] * (1.0 + b),
        believed[2] * (1.0 + c),
        believed[3] * (1.0 + d),
    )


@kernel
def _copy(observer: Array, source: int, target: int) -> None:
    put(observer[target], 0, read_four(observer, source, 0))


@big_kernel
def forget_fault(observer: Array) -> None:
    """What a fault did before it was known must not be counted again as a disturbance."""
    for now, recent, old in ((PUSH, _RECENT_PUSH, _OLD_PUSH), (TRIM, _RECENT_TRIM, _OLD_TRIM)):
        _copy(observer, old, now)
        _copy(observer, old, recent)
    observer[TORQUE, :] = 0.0
    observer[_TIMING, _SINCE_KEPT] = 0.0


@kernel
def _follow(
    observer: Array, row: int, axis: int, value: float, bandwidth: float, dt: float
) -> None:
    observer[row, axis] -= math.expm1(-bandwidth * dt) * (value - observer[row, axis])


@kernel
def _learn_trim(observer: Array, model: Model, speeds: Four, axis: Vec3, share: float) -> None:
    """A lasting tilting moment or lift is put down to the rotors, by normalised least squares."""
    torque, extra_lift = read_vec3(observer, TORQUE, 0), observer[PUSH, 2] * axis.z
    moments = lifts = 1e-12
    for i in range(4):
        moments += (model.roll[i] ** 2 + model.pitch[i] ** 2) * max(speeds[i], 1.0) ** 4
        lifts += model.lift[i] ** 2 * max(speeds[i], 1.0) ** 4
    for i in range(4):
        tilting = 2.0 * (torque.x * model.roll[i] + torque.y * model.pitch[i]) / moments
        error = (tilting + extra_lift * model.lift[i] / lifts) * speeds[i] * speeds[i]
        step = share * clip(error, -_MOST_TRIM, _MOST_TRIM)
        observer[TRIM, i] = clip(observer[TRIM, i] + step, -_MOST_TRIM, _MOST_TRIM)


@big_kernel
def observe(
    observer: Array,
    settings: Settings,
    vehicle: Vehicle,
    model: Model,
    body: Body,
    accel: Vec3,
    speeds: Four,
    gyro_range: float,
    haste: float,
    dt: float,
) -> None:
    """Low-passes the difference between what is measured and what the model expects.

    `haste` scales the force observer's bandwidth.
    """
    drive = drive_of(model, speeds, ZERO)
    expected, started = slope(model, body, drive, ZERO), observer[_TIMING, _SINCE_KEPT] > 0.0
    measured = sub(to_world(to_rotation(body.quat_wxyz), accel), Vec3(0.0, 0.0, GRAVITY))
    if dot(vehicle.imu_position, vehicle.imu_position):  # in the spin it reads its own circling
        change = scale(1.0 / dt, sub(body.velocity, read_vec3(observer, _VELOCITY, 0)))
        measured = change if started else add_scaled(expected.velocity, 1.0, model.push)
    # With no lag the last step was flown at the speeds that are measured now.
    turn = expected.rate_body
    if vehicle.motor_time_constant > dt:
        turn = scale(0.5, add_scaled(turn, 1.0, read_vec3(observer, _TURN, 0)))
    turned = scale(1.0 / dt, sub(body.rate_body, read_vec3(observer, _RATE, 0)))
    torque = times(model.inertia, sub(turned, turn))
    reaction = (drive.momentum - observer[_TIMING, _MOMENTUM]) / dt
    push, torque = sub(measured, expected.velocity), Vec3(torque.x, torque.y, torque.z + reaction)
    for axis in range(3):
        _follow(observer, PUSH, axis, push[axis], haste * settings.force_observer, dt)
        _follow(observer, BREEZE, axis, observer[PUSH, axis], _BREEZE, dt)
        saturated = gyro_range > 0.0 and abs(body.rate_body[axis]) == gyro_range
        if started and not saturated:
            _follow(observer, TORQUE, axis, torque[axis], settings.moment_observer[axis], dt)
    # The spin's first seconds are full of moments that are no rotor's doing.
    whole = 1.0 if min(model.lift[0], model.lift[1], model.lift[2], model.lift[3]) > 0.0 else 0.25
    _learn_trim(
        observer, model, speeds, thrust_axis(body.quat_wxyz), settings.trim_observer * dt * whole
    )
    put(observer[_VELOCITY], 0, body.velocity)
    put(observer[_RATE], 0, body.rate_body)
    put(observer[_TURN], 0, expected.rate_body)
    observer[_TIMING, _MOMENTUM] = drive.momentum
    observer[_TIMING, _SINCE_KEPT] += dt
    if observer[_TIMING, _SINCE_KEPT] > _KEEP_EVERY:
        observer[_TIMING, _SINCE_KEPT] = dt
        for now, recent, old in ((PUSH, _RECENT_PUSH, _OLD_PUSH), (TRIM, _RECENT_TRIM, _OLD_TRIM)):
            _copy(observer, recent, old)
            _copy(observer, now, recent)
