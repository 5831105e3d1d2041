"""Piecewise polynomials of degree 7, which carry every path that has no formula.

*Knots* are rows of a time and, for each channel, a value and three derivatives. *Pieces* join
them, as rows of a start, a span, and each channel's eight coefficients in u = elapsed / span.
"""

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.jit import kernel

# A scalar and its first three derivatives.
Motion = tuple[float, float, float, float]

NO_PIECES: Array = np.zeros((0, 2))
# The coefficients, from the values and derivatives in u at both ends.
HERMITE: Array = np.array(
    [
        [1, 0, 0, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0, 0, 0],
        [0, 0, 1 / 2, 0, 0, 0, 0, 0],
        [0, 0, 0, 1 / 6, 0, 0, 0, 0],
        [-35, -20, -5, -2 / 3, 35, -15, 5 / 2, -1 / 6],
        [84, 45, 10, 1, -84, 39, -7, 1 / 2],
        [-70, -36, -15 / 2, -2 / 3, 70, -34, 13 / 2, -1 / 2],
        [20, 10, 2, 1 / 6, -20, 10, -2, 1 / 6],
    ]
)


def knots_of(times: Array, motions: Array) -> Array:
    """`motions` is indexed by knot, channel and order of derivative."""
    return np.column_stack([times, motions.reshape(len(times), -1)])


def motions_of(knots: Array) -> Array:
    return knots[:, 1:].reshape(len(knots), -1, 4)


def pieces_of(knots: Array) -> Array:
    """By sums and products alone, with no BLAS, so that every machine gets the same bits."""
    spans, motions = np.diff(knots[:, 0]), motions_of(knots)
    scales = np.stack([np.ones_like(spans), spans, spans * spans, spans * spans * spans], 1)
    ends = np.concatenate([motions[:-1] * scales[:, None], motions[1:] * scales[:, None]], 2)
    ends[..., 4] -= ends[..., 0]  # lest a far origin cost digits
    ends[..., 0] = 0.0
    coefficients = np.zeros_like(ends)
    for i in range(1, 8):
        coefficients += ends[..., i, None] * HERMITE[:, i]
    coefficients[..., 0] = motions[:-1, :, 0]
    pieces = np.column_stack([knots[:-1, 0], spans, coefficients.reshape(len(spans), -1)])
    pieces.flags.writeable = False
    return pieces


def powers(u: Array, order: int) -> Array:
    """That derivative of 1, u, … u⁷, in a row for each u."""
    factors = np.prod(np.arange(8.0) - np.arange(order)[:, None], axis=0)
    rows: Array = factors * u[:, None] ** np.maximum(np.arange(8) - order, 0)
    return rows


def sampled(pieces: Array, times: Array, order: int = 0) -> Array:
    """That derivative of every channel, at many times within the pieces."""
    rows = pieces[np.maximum(np.searchsorted(pieces[:, 0], times, "right") - 1, 0)]
    basis = powers((times - rows[:, 0]) / rows[:, 1], order) / rows[:, 1:2] ** order
    values: Array = np.einsum("tck,tk->tc", rows[:, 2:].reshape(len(times), -1, 8), basis)
    return values


def times_in(pieces: Array, each: int) -> Array:
    """So many times in each piece, from its start to its end."""
    return (pieces[:, :1] + pieces[:, 1:2] * np.linspace(0.0, 1.0, each)).ravel()


@kernel
def piece_at(pieces: Array, time: float) -> int:
    low, high = 0, pieces.shape[0]
    while high - low > 1:
        middle = (low + high) // 2
        if pieces[middle, 0] <= time:
            low = middle
        else:
            high = middle
    return low


@kernel
def motion_at(pieces: Array, row: int, channel: int, time: float) -> Motion:
    """At rest before the first piece and after the last."""
    span = float(pieces[row, 1])
    unclipped = (time - float(pieces[row, 0])) / span
    u = min(max(unclipped, 0.0), 1.0)
    value = first = second = third = 0.0
    for k in range(7, -1, -1):  # Horner's rule, with derivatives
        third = third * u + 3.0 * second
        second = second * u + 2.0 * first
        first = first * u + value
        value = value * u + float(pieces[row, 2 + 8 * channel + k])
    if unclipped < 0.0 or (unclipped >= 1.0 and row == pieces.shape[0] - 1):
        return value, 0.0, 0.0, 0.0
    return value, first / span, second / (span * span), third / (span * span * span)
