"""What each sensor's reading says of the state, as of the time when it was taken."""

import math

from ftquad_ros.autopilot.estimation.state import filter as at
from ftquad_ros.autopilot.estimation.state.filter import Filter, attitude, fuse, part
from ftquad_ros.autopilot.estimation.state.inertial import Past
from ftquad_ros.autopilot.estimation.state.levels import Levels
from ftquad_ros.geometry.arrays import put
from ftquad_ros.geometry.rotations import (
    Quat,
    from_rotation_vector,
    inverse,
    product,
    to_body,
    to_rotation,
    to_world,
)
from ftquad_ros.geometry.vectors import (
    ZERO,
    Vec3,
    add_scaled,
    cross,
    dot,
    norm,
    scale,
    sub,
    times,
)
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.readings import EARTH_FIELD, Altitude, Fix, Heading, SatelliteFix
from ftquad_ros.model.vehicle import GRAVITY

_CLEAR_RATE = 0.5  # rad/s, well above the noise


@kernel
def _unit(axis: int) -> Vec3:
    return Vec3(1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2))


@kernel
def _clear(rate: float) -> float:
    return rate if abs(rate) > _CLEAR_RATE else 0.0


@big_kernel
def _position(
    f: Filter, past: Past, channel: int, axis: int, value: float, noise: float, drift: int
) -> None:
    """One coordinate of the centre of mass, by a sensor whose `drift` is a state, or else 0."""
    e, r, age = _unit(axis), to_rotation(past.motion.quat_wxyz), past.age
    centre = sub(past.motion.position, to_world(r, part(f.mean, at.PLACE)))
    coasted = add_scaled(part(f.mean, at.POSITION), -age, part(f.mean, at.VELOCITY))
    lever = sub(centre, Vec3(coasted.x, coasted.y, coasted.z - 0.5 * GRAVITY * age * age))
    f.slope[at.POSITION + axis], f.slope[at.VELOCITY + axis] = 1.0, -age
    put(f.slope, at.TURN, cross(lever, e))
    put(f.slope, at.PLACE, scale(-1.0, to_body(r, e)))
    if drift:
        f.slope[drift] = 1.0
        value -= f.mean[drift]
    fuse(f, channel, value - dot(centre, e), noise, at.POSITION)


@big_kernel
def _velocity(f: Filter, past: Past, channel: int, axis: int, value: float, noise: float) -> None:
    e, r, rate = _unit(axis), to_rotation(past.motion.quat_wxyz), past.rate_body
    centre = sub(past.motion.velocity, to_world(r, cross(rate, part(f.mean, at.PLACE))))
    now = part(f.mean, at.VELOCITY)
    lever = sub(centre, Vec3(now.x, now.y, now.z + GRAVITY * past.age))
    # Noise in the rates is least in an IMU at the centre, so it would pull the place there.
    clear = Vec3(_clear(rate.x), _clear(rate.y), _clear(rate.z))
    f.slope[at.VELOCITY + axis] = 1.0
    put(f.slope, at.TURN, cross(lever, e))
    put(f.slope, at.ACCEL_BIAS, to_body(past.swept, e))
    put(f.slope, at.PLACE, cross(clear, to_body(r, e)))
    fuse(f, channel, value - dot(centre, e), noise, at.VELOCITY)


@big_kernel
def _turn(f: Filter, past: Past, channel: int, about: Vec3, residual: float, noise: float) -> None:
    swept = to_body(past.swept, about)
    slipped = times(past.blind, swept)
    put(f.slope, at.TURN, about)
    put(f.slope, at.GYRO_BIAS, sub(swept, slipped))
    put(f.slope, at.SLIP, slipped)
    fuse(f, channel, residual, noise, at.TURN)


@kernel
def odometry(f: Filter, past: Past, levels: Levels, fix: Fix) -> None:
    w, x, y, z = product(fix.quat_wxyz, inverse(past.motion.quat_wxyz))
    sine = norm(Vec3(x, y, z))
    angle = math.copysign(2.0 * math.atan2(sine, abs(w)), w)
    turn = scale(angle / sine, Vec3(x, y, z)) if sine != 0.0 else ZERO
    for axis in range(3):
        _turn(f, past, at.FIX_TURN + axis, _unit(axis), turn[axis], levels.attitude)
        _velocity(f, past, at.FIX_VELOCITY + axis, axis, fix.velocity[axis], levels.velocity)
        _position(f, past, at.FIX_POSITION + axis, axis, fix.position[axis], levels.position, 0)


@kernel
def satellite(f: Filter, past: Past, levels: Levels, fix: SatelliteFix) -> None:
    for axis in range(3):
        channel, noise = at.SATELLITE_VELOCITY + axis, levels.satellite_velocity
        _velocity(f, past, channel, axis, fix.velocity[axis], noise)
        channel, noise = at.SATELLITE_POSITION + axis, levels.satellite_position
        _position(f, past, channel, axis, fix.position[axis], noise, at.SATELLITE_DRIFT + axis)


@kernel
def barometer(f: Filter, past: Past, levels: Levels, altitude: Altitude) -> None:
    _position(f, past, at.BAROMETER, 2, altitude.height, levels.barometer, at.BAROMETER_DRIFT)


@kernel
def _to_north(field: Vec3) -> Vec3:
    """The least turn that lays `field` along the Earth's."""
    normal = cross(field, EARTH_FIELD)
    sine = norm(normal)
    return scale(math.atan2(sine, dot(field, EARTH_FIELD)) / sine, normal) if sine != 0.0 else ZERO


@kernel
def compass(f: Filter, past: Past, levels: Levels, heading: Heading) -> None:
    """Only the field's direction counts, and a turn about it goes unseen."""
    if norm(heading.field) > 0.0:
        turn = _to_north(to_world(to_rotation(past.motion.quat_wxyz), heading.field))
        about = _unit(2)
        for channel in range(at.COMPASS, at.COMPASS + 2):
            about = cross(EARTH_FIELD, about)
            about = scale(1.0 / norm(about), about)
            _turn(f, past, channel, about, dot(turn, about), levels.compass)


@kernel
def align(f: Filter, then: Quat, fix: Fix, heading: Heading) -> None:
    """The first attitude: the odometry's, or else the most upright that fits the compass.

    In flight an accelerometer feels the thrust, and does not say which way is up.
    """
    wanted = fix.quat_wxyz
    if fix.time == -math.inf:
        x, y, _ = heading.field
        yaw = math.atan2(EARTH_FIELD.y, EARTH_FIELD.x) - math.atan2(y, x)
        level = from_rotation_vector(Vec3(0.0, 0.0, yaw))
        tilt = _to_north(to_world(to_rotation(level), heading.field))
        wanted = product(from_rotation_vector(tilt), level)
    put(f.quat_wxyz, 0, product(product(wanted, inverse(then)), attitude(f)))
