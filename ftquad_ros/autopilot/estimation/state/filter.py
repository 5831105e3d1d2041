"""An error-state Kalman filter: what it holds, and how it takes in one number.

Position and velocity are the IMU's own, so the accelerometer is integrated as it reads. The
attitude's error is a small turn in the world frame, which a spin leaves as it is.
"""

import math
from typing import NamedTuple

import numpy as np

from ftquad_ros.geometry.arrays import Array, put
from ftquad_ros.geometry.rotations import Quat, from_rotation_vector, normalized, product
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.jit import big_kernel, kernel

# Where each part of the state starts. SLIP is to a saturated axis what the bias is to the others.
POSITION, VELOCITY, TURN, GYRO_BIAS, SLIP, ACCEL_BIAS, PLACE, SATELLITE_DRIFT = range(0, 24, 3)
BAROMETER_DRIFT = 24
STATES = 25
# The rows of `channels`, one for each number that is measured.
FIX_POSITION, FIX_VELOCITY, FIX_TURN, SATELLITE_POSITION, SATELLITE_VELOCITY, COMPASS = range(
    0, 18, 3
)
BAROMETER = 18
_LAST, SCATTER, _STRIKES = range(3)
_GATE = 6.0  # deviations
_PATIENCE = 2  # outliers in a row; one more, and it is the estimate that is wrong
_LEARNING = 0.02  # a reading
_SLIP_TIME = 0.03  # s, in which a wrong rate is taken to have made a wrong attitude
_MOST_SLIP = 5.0  # rad/s


class Filter(NamedTuple):
    mean: Array  # its TURN is unused, since the attitude stands apart
    quat_wxyz: Array
    covariance: Array
    error: Array  # what the readings of this step have found, and `settle` will apply
    slope: Array  # of the reading at hand, by each state
    spread: Array  # covariance × slope
    channels: Array


def new_filter() -> Filter:
    mean, error, slope, spread = np.zeros((4, STATES))
    level, covariance = np.array([1.0, 0.0, 0.0, 0.0]), np.zeros((STATES, STATES))
    return Filter(mean, level, covariance, error, slope, spread, np.zeros((BAROMETER + 1, 3)))


@kernel
def part(values: Array, start: int) -> Vec3:
    return Vec3(float(values[start]), float(values[start + 1]), float(values[start + 2]))


@kernel
def attitude(f: Filter) -> Quat:
    x, y, z = part(f.quat_wxyz, 1)
    return Quat(float(f.quat_wxyz[0]), x, y, z)


@big_kernel
def forget(covariance: Array, start: int, count: int, deviation: float) -> None:
    """These states are known to `deviation`, and say nothing of the others."""
    for state in range(start, start + count):
        for other in range(STATES):
            covariance[state, other] = covariance[other, state] = 0.0
        covariance[state, state] = deviation * deviation


@big_kernel
def _doubt(f: Filter) -> float:
    """Fills `spread`, and gives the variance of what the estimate expects of the reading."""
    covariance, slope, spread, variance = f.covariance, f.slope, f.spread, 0.0
    for state in range(STATES):
        spread[state] = 0.0
    for state in range(STATES):
        weight = slope[state]
        if weight != 0.0:
            for other in range(STATES):
                spread[other] += weight * covariance[state, other]
    for state in range(STATES):
        variance += slope[state] * spread[state]
    return variance


@big_kernel
def fuse(f: Filter, channel: int, residual: float, deviation: float, block: int) -> None:
    """Takes in one number, and clears `slope`. If it keeps disagreeing, `block` is to blame."""
    covariance, slope, spread, error = f.covariance, f.slope, f.spread, f.error
    record = f.channels[channel]
    for state in range(STATES):
        residual -= slope[state] * error[state]
    noise, squared = max(deviation * deviation, record[SCATTER]), residual * residual
    variance = noise + _doubt(f)
    outlier = not squared <= _GATE * _GATE * variance
    if squared < math.inf and (record[_STRIKES] or not outlier):
        # Noise shows in the change from one residual to the next, and an error of ours hardly does.
        seen = min(0.5 * (residual - record[_LAST]) ** 2, _GATE * _GATE * noise)
        record[SCATTER] += _LEARNING * ((seen if record[_LAST] else 0.0) - record[SCATTER])
        record[_LAST] = residual
    record[_STRIKES] = record[_STRIKES] + 1.0 if outlier else 0.0
    if record[_STRIKES] > _PATIENCE and squared < math.inf:
        for state in range(block, block + 3):
            covariance[state, state] += squared
            if block == TURN:
                slip = state - TURN + SLIP
                covariance[slip, slip] += min(squared / _SLIP_TIME**2, _MOST_SLIP**2)
        variance, outlier = noise + _doubt(f), False
    for state in range(STATES):
        slope[state] = 0.0
    if outlier:
        return
    scale = 1.0 / math.sqrt(variance)
    for state in range(STATES):
        spread[state] *= scale
    for state in range(STATES):
        share = spread[state]
        error[state] += share * scale * residual
        for other in range(STATES):
            covariance[state, other] -= share * spread[other]


@big_kernel
def settle(f: Filter) -> None:
    """Moves the estimate by the error that was found."""
    turn = from_rotation_vector(part(f.error, TURN))
    put(f.quat_wxyz, 0, normalized(product(turn, attitude(f))))
    for state in range(STATES):
        f.mean[state] += f.error[state]
        f.error[state] = 0.0
