"""A Kalman filter's covariance algebra, in place and one scalar measurement at a time."""

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.jit import big_kernel


@big_kernel
def project(covariance: Array, row: Array, out: Array) -> float:
    """Sets out = P hᵀ, and returns h P hᵀ."""
    out[:] = 0.0
    variance = 0.0
    for j in range(len(row)):
        if row[j] != 0.0:
            for i in range(len(out)):
                out[i] += covariance[j, i] * row[j]
    for j in range(len(row)):
        variance += row[j] * out[j]
    return variance


@big_kernel
def correct(
    mean: Array, covariance: Array, cross_covariance: Array, variance: float, innovation: float
) -> None:
    """The update for an innovation `innovation` of `variance`, where `cross_covariance` is P hᵀ."""
    weight = 1.0 / variance
    for i in range(len(cross_covariance)):
        if cross_covariance[i] != 0.0:
            mean[i] += cross_covariance[i] * weight * innovation
            for j in range(len(cross_covariance)):
                covariance[i, j] -= cross_covariance[i] * cross_covariance[j] * weight


@big_kernel
def pin(mean: Array, covariance: Array, index: int, value: float, scratch: Array) -> float:
    """Takes one state as known. Returns how unlikely its value was, in squared deviations."""
    variance, innovation = covariance[index, index], value - mean[index]
    if variance > 1e-12:
        for i in range(len(scratch)):
            scratch[i] = covariance[index, i]
        correct(mean, covariance, scratch, variance, innovation)
    mean[index] = value
    covariance[index, :] = 0.0
    covariance[:, index] = 0.0
    return float(innovation * innovation / variance) if variance > 1e-12 else 0.0


@big_kernel
def couple(covariance: Array, index: int, row: Array, scratch: Array) -> None:
    """P ← F P Fᵀ, where F adds `row` · x to one state. `row[index]` must be 0."""
    variance = project(covariance, row, scratch)
    covariance[index, index] += variance
    for i in range(len(scratch)):
        covariance[index, i] += scratch[i]
        covariance[i, index] += scratch[i]
