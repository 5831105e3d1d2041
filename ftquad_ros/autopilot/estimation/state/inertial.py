"""Dead reckoning on the IMU: forward to the present, and back to when a late reading was taken."""

import math
from typing import NamedTuple

from ftquad_ros.autopilot.estimation.state.filter import (
    ACCEL_BIAS,
    GYRO_BIAS,
    POSITION,
    SLIP,
    STATES,
    TURN,
    VELOCITY,
    Filter,
    attitude,
    part,
)
from ftquad_ros.geometry.arrays import Array, put
from ftquad_ros.geometry.rotations import (
    Quat,
    Rotation,
    from_rotation_vector,
    normalized,
    product,
    to_rotation,
    to_world,
)
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, add_scaled, cross, scale, sub, times
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.vehicle import GRAVITY

# The columns of the history, a ring with a row for each step. It holds readings and no states,
# so a correction never makes it stale. BLIND is 1 on an axis where the gyro is saturated.
TIME, GYRO, ACCEL, BLIND, SMOOTH_RATE, COLUMNS = 0, 1, 4, 7, 10, 13
_DOWN = Vec3(0.0, 0.0, -GRAVITY)


class Motion(NamedTuple):
    position: Vec3
    velocity: Vec3
    quat_wxyz: Quat


class Past(NamedTuple):
    """The estimate `age` ago, and what ties its errors to the present ones."""

    age: float
    motion: Motion
    rate_body: Vec3
    swept: Rotation  # ∫ R dt since then
    blind: Vec3


@kernel
def _between(a: Vec3, b: Vec3, share: float) -> Vec3:
    return add_scaled(a, share, sub(b, a))


@kernel
def _rate(mean: Array, row: Array) -> Vec3:
    bias = part(mean, GYRO_BIAS)
    offset = add(bias, times(part(row, BLIND), sub(part(mean, SLIP), bias)))
    return sub(part(row, GYRO), offset)


@big_kernel
def _moved(
    motion: Motion, mean: Array, start: Array, end: Array, share: float
) -> tuple[Motion, Rotation, Vec3]:
    """A `share` of the way from one row to another, later or earlier; the mean R and force too."""
    dt = share * float(end[TIME] - start[TIME])
    first = _rate(mean, start)
    last = _between(first, _rate(mean, end), share)
    coning = scale(dt * dt / 12.0, cross(first, last))
    turn = from_rotation_vector(add_scaled(coning, 0.5 * dt, add(first, last)))
    quat = product(motion.quat_wxyz, turn)
    a, b = to_rotation(motion.quat_wxyz), to_rotation(quat)
    bias, accel = part(mean, ACCEL_BIAS), part(start, ACCEL)
    force = _between(
        to_world(a, sub(accel, bias)),
        to_world(b, sub(_between(accel, part(end, ACCEL), share), bias)),
        0.5,
    )
    velocity = add_scaled(motion.velocity, dt, add(force, _DOWN))
    position = add_scaled(motion.position, 0.5 * dt, add(motion.velocity, velocity))
    midway = Rotation(
        _between(a.b1, b.b1, 0.5), _between(a.b2, b.b2, 0.5), _between(a.b3, b.b3, 0.5)
    )
    return Motion(position, velocity, quat), midway, force


@kernel
def present(f: Filter) -> Motion:
    return Motion(part(f.mean, POSITION), part(f.mean, VELOCITY), attitude(f))


@big_kernel
def _carry(p: Array, columns: int, dt: float, r: Rotation, force: Vec3, blind: Vec3) -> None:
    """p ← F p in its first `columns`. F differs from the identity in nine rows only."""
    x, y, z = (
        (SLIP if blind.x else GYRO_BIAS),
        (SLIP if blind.y else GYRO_BIAS) + 1,
        (SLIP if blind.z else GYRO_BIAS) + 2,
    )
    for c in range(columns):
        turn = Vec3(p[TURN, c], p[TURN + 1, c], p[TURN + 2, c])
        bias = Vec3(p[ACCEL_BIAS, c], p[ACCEL_BIAS + 1, c], p[ACCEL_BIAS + 2, c])
        push = sub(cross(turn, force), to_world(r, bias))
        drift = to_world(r, Vec3(p[x, c], p[y, c], p[z, c]))
        for axis in range(3):
            p[POSITION + axis, c] += dt * (p[VELOCITY + axis, c] + 0.5 * dt * push[axis])
            p[VELOCITY + axis, c] += dt * push[axis]
            p[TURN + axis, c] -= dt * drift[axis]


@big_kernel
def advance(f: Filter, start: Array, end: Array) -> None:
    """The mean and the covariance, from one row to the next. The caller adds the noise."""
    motion, r, force = _moved(present(f), f.mean, start, end, 1.0)
    put(f.mean, POSITION, motion.position)
    put(f.mean, VELOCITY, motion.velocity)
    put(f.quat_wxyz, 0, normalized(motion.quat_wxyz))
    p, dt, blind = f.covariance, float(end[TIME] - start[TIME]), part(end, BLIND)
    # F P Fᵀ is F (F P)ᵀ, of which only the corner is not yet known by symmetry.
    for columns in (STATES, GYRO_BIAS):
        _carry(p, columns, dt, r, force, blind)
        for row in range(GYRO_BIAS):
            for column in range(row + 1, GYRO_BIAS):
                upper = p[row, column]
                p[row, column] = p[column, row]
                if columns == STATES:
                    p[column, row] = upper
            for column in range(GYRO_BIAS, columns):
                p[column, row] = p[row, column]


@big_kernel
def rewound(f: Filter, history: Array, newest: int, time: float) -> Past:
    """The age is NaN for a time that the history does not reach. The future counts as now."""
    motion, swept, row = present(f), Rotation(ZERO, ZERO, ZERO), history[newest]
    age, rate, blind = max(float(row[TIME]) - time, 0.0), part(row, SMOOTH_RATE), part(row, BLIND)
    for back in range(1, len(history) + 1):
        if row[TIME] <= time + 1e-9:
            break
        earlier = history[(newest - back) % len(history)]
        span = float(row[TIME] - earlier[TIME])
        if not 0.0 < span < math.inf:
            age = math.nan
            break
        share = min(float(row[TIME] - time) / span, 1.0)
        motion, r, _ = _moved(motion, f.mean, row, earlier, share)
        dt = share * span
        swept = Rotation(
            add_scaled(swept.b1, dt, r.b1),
            add_scaled(swept.b2, dt, r.b2),
            add_scaled(swept.b3, dt, r.b3),
        )
        rate, row = _between(rate, part(earlier, SMOOTH_RATE), share), earlier
    return Past(age, motion, rate, swept, blind)


@kernel
def oldest_time(history: Array, newest: int) -> float:
    after = float(history[(newest + 1) % len(history), TIME])
    return after if after > -math.inf else float(history[1, TIME])
