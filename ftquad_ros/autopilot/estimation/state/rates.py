"""The body rates: the vehicle's model, corrected by the gyro as fast as its noise allows.

Each axis has a Kalman filter of two states: the rate, and the acceleration that the model misses.
"""

import math

import numpy as np

from ftquad_ros.autopilot.estimation.state.filter import part
from ftquad_ros.geometry.arrays import Array, put
from ftquad_ros.geometry.vectors import Vec3, add_scaled, clip, dot
from ftquad_ros.jit import big_kernel, kernel

# The rows of the filter, with a column for each axis.
RATE, MISSED, MODELLED, SCATTER, _LAST, _RATE_RATE, _RATE_MISSED, _MISSED_MISSED = range(8)
_JERK = 100.0  # rad/s³/√Hz: the bandwidth is 75 rad/s for a gyro with 0.4 rad/s of noise at 500 Hz
_LEAST_NOISE = 1e-4  # rad/s
_LEARNING_TIME = 0.1  # s


def new_rates(noise: Vec3) -> Array:
    rates = np.zeros((8, 3))
    rates[SCATTER] = np.square(noise)
    rates[_RATE_RATE] = 1e4
    return rates


@kernel
def explain(rates: Array, change: Vec3) -> None:
    """The model has learned of a fault. What was missed for that reason must not count twice."""
    missed, size = part(rates[MISSED], 0), dot(change, change)
    if size > 0.0:
        put(
            rates[MISSED],
            0,
            add_scaled(missed, -clip(dot(missed, change) / size, 0.0, 1.0), change),
        )
        put(rates[MODELLED], 0, add_scaled(part(rates[MODELLED], 0), 1.0, change))


@big_kernel
def follow(
    rates: Array, axis: int, dt: float, modelled: float, gyro: float, bias: float, limit: float
) -> bool:
    """One step of one axis. Says whether the gyro is blind there: at its `limit`, or so near it
    that only the low side of its noise gets through."""
    rate = rates[RATE, axis] + dt * (0.5 * (modelled + rates[MODELLED, axis]) + rates[MISSED, axis])
    rates[MODELLED, axis] = modelled
    c = rates[_MISSED_MISSED, axis] + _JERK * _JERK * dt
    b = rates[_RATE_MISSED, axis] + dt * c
    a = rates[_RATE_RATE, axis] + dt * (rates[_RATE_MISSED, axis] + b)
    noise = max(rates[SCATTER, axis], _LEAST_NOISE * _LEAST_NOISE)
    margin = min(2.0 * math.sqrt(noise), 0.05 * limit) + 1e-3 * limit
    near = abs(rate + bias) > limit - margin and abs(gyro) > limit - 3.0 * margin
    blind = limit > 0.0 and (near or abs(gyro) >= 0.999 * limit)
    if blind:
        if abs(gyro) >= 0.999 * limit and math.copysign(1.0, gyro) * rate < limit - 2.0 * margin:
            rate = math.copysign(limit - 2.0 * margin, gyro)
        rates[RATE, axis] = rate
        return True
    residual, total = gyro - bias - rate, a + noise
    if dt > 0.0:
        seen = 0.5 * (residual - rates[_LAST, axis]) ** 2
        rates[SCATTER, axis] += min(dt / _LEARNING_TIME, 1.0) * (seen - rates[SCATTER, axis])
        rates[_LAST, axis] = residual
    rates[RATE, axis] = rate + a / total * residual
    rates[MISSED, axis] += b / total * residual
    rates[_RATE_RATE, axis] = a * noise / total
    rates[_RATE_MISSED, axis] = b * noise / total
    rates[_MISSED_MISSED, axis] = c - b * b / total
    return False
