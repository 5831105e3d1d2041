"""Smoothing splines: the knots that best trade nearness to samples against roughness."""

from typing import NamedTuple

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.paths.pieces import HERMITE, knots_of, powers

JERK, SNAP = 3, 4


class Samples(NamedTuple):
    """Of one derivative of every channel."""

    order: int
    times: Array
    values: Array
    weights: Array


def spline(times: Array, given: list[Samples], order: int, penalty: float, rests: bool) -> Array:
    """Knots at `times` that minimise Σ weight × error² + penalty × ∫ (that derivative)² dt.

    With `rests`, it starts and ends at rest. The first of `given` are values, not derivatives.
    """
    from scipy.linalg import solveh_banded

    spans, origin = np.diff(times), given[0].values[0]
    scales = spans[:, None] ** np.tile(np.arange(4), 2)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    rough = powers(0.5 * (nodes + 1.0), order) @ HERMITE
    # The normal equations of each piece, in the derivatives with respect to u at its ends.
    left = (penalty * spans ** (1 - 2 * order))[:, None, None] * (0.5 * rough.T * weights @ rough)
    right = np.zeros((len(spans), 8, len(origin)))
    for samples in given:
        piece = np.minimum(np.searchsorted(times, samples.times, "right") - 1, len(spans) - 1)
        u = (samples.times - times[piece]) / spans[piece]
        basis = powers(u, samples.order) @ HERMITE / spans[piece, None] ** samples.order
        basis[u == 1.0] = np.eye(8)[4 + samples.order] / spans[-1] ** samples.order  # exactly
        values = samples.values - (0.0 if samples.order else origin)
        used, starts = np.unique(piece, return_index=True)
        for i in range(8):
            weighted = (samples.weights * basis[:, i])[:, None]
            left[used, i] += np.add.reduceat(weighted * basis, starts)
            right[used, i] += np.add.reduceat(weighted * values, starts)
    left *= scales[:, :, None] * scales[:, None, :]
    right *= scales[:, :, None]

    bands, sums = np.zeros((8, 4 * len(times))), np.zeros((4 * len(times), len(origin)))
    for i in range(8):
        rows = 4 * np.arange(len(spans)) + i
        sums[rows] += right[:, i]
        for j in range(i, 8):
            bands[j - i, rows] += left[:, j, i]
    for fixed in (1, 2, 3, len(sums) - 3, len(sums) - 2, len(sums) - 1) if rests else ():
        below = np.arange(1, min(fixed, 7) + 1)
        bands[:, fixed] = bands[below, fixed - below] = sums[fixed] = 0.0
        bands[0, fixed] = 1.0
    motions = solveh_banded(bands, sums, lower=True).reshape(len(times), 4, -1)
    motions[:, 0] += origin
    return knots_of(times, motions.transpose(0, 2, 1))


def through(times: Array, values: Array, rates: Array | None = None, rests: bool = True) -> Array:
    """Through every value: from rest to rest with the least jerk, or else with the least snap."""
    weights, shortest = np.ones(len(times)), float(np.diff(times).min())
    given = [Samples(0, times, values, weights)]
    if rates is not None:
        given.append(Samples(1, times, rates, weights * shortest**2))
    order = JERK if rests else SNAP
    knots = spline(times, given, order, 1e-12 * shortest ** (2 * order - 1), rests)
    knots[:, 1::4] = values
    return knots
