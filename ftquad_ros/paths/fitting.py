"""From timed samples, which may be noisy, uneven or few, to knots that a vehicle can follow."""

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.paths.pieces import motions_of, pieces_of, sampled
from ftquad_ros.paths.splines import SNAP, Samples, spline, through

MAX_KNOTS = 5000
# A fit keeps what is slower than 1 / τ rad/s: here from 0.5 Hz to 3.2 Hz.
_TIME_SCALES = (0.32, 0.25, 0.2, 0.16, 0.125, 0.1, 0.08, 0.063, 0.05)
_CLOSE = 2e-4  # m or rad, RMS: no fit need be closer
_DENSE = 0.25  # s; between samples farther apart, noise cannot be told from motion
_TIMED_WAYPOINTS = 1.0  # s
_FEW = 8
_RATE_WORTH = 0.05  # s: an error of 1 m/s counts as one of 5 cm


def is_dense(times: Array) -> bool:
    return len(times) >= _FEW and float(np.median(np.diff(times))) <= _DENSE


def noise_of(times: Array, values: Array) -> Array:
    """Each channel's deviation, from sixth divided differences, which smooth motion leaves at 0."""
    windows = np.lib.stride_tricks.sliding_window_view(np.arange(len(times)), 7)
    windows = windows[:: 1 + len(times) // 20_000]
    gaps = times[windows][:, :, None] - times[windows][:, None, :] + np.eye(7)
    weights = 1.0 / gaps.prod(axis=2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    sizes = np.abs(np.einsum("wk,wkc->wc", weights, values[windows]))
    # The median alone would miss the rounding of a path that mostly stands still.
    usual = np.minimum(sizes, 3.0 * np.quantile(sizes, 0.9, axis=0))
    noise: Array = np.sqrt(np.mean(usual**2, axis=0))
    return noise


def fitted(times: Array, values: Array, velocities: Array | None = None) -> Array:
    """`values` are x, y, z and perhaps yaw, at rising times."""
    if is_dense(times):
        knots = _smoothed(times, values, velocities)
    else:
        rests = len(times) < _FEW or float(np.median(np.diff(times))) >= _TIMED_WAYPOINTS
        knots = through(times, values, rests=rests)
        if velocities is not None:
            rates = np.column_stack([velocities, motions_of(knots)[:, 3:, 1]])
            still = not rates[[0, -1]].any()
            knots = through(times, values, rates, rests=still)
    return knots


def _smoothed(times: Array, values: Array, velocities: Array | None) -> Array:
    """The smoothest fit that stays within the samples' own noise."""
    weights = np.minimum(np.gradient(times), _DENSE)
    allowed = (1.1 + 2.0 / np.sqrt(len(times))) * noise_of(times, values) + _CLOSE
    given = [Samples(0, times, values, weights)]
    for scale in _TIME_SCALES:
        places = _thinned(times, max(4.0 * scale, (times[-1] - times[0]) / (MAX_KNOTS / 2 - 2)))
        knots = spline(places, given, SNAP, scale**8, False)
        errors = sampled(pieces_of(knots), times) - values
        if np.all(np.sqrt(np.mean(errors**2, axis=0)) <= allowed):
            break
    if velocities is None:
        return knots
    rates = np.column_stack([velocities, sampled(pieces_of(knots), times, 1)[:, 3:]])
    given.append(Samples(1, times, rates, weights * _RATE_WORTH**2))
    return spline(places, given, SNAP, scale**8, False)


def _thinned(times: Array, spacing: float) -> Array:
    """Some of the times, about `spacing` apart, with both sides of each longer gap."""
    kept = [0]
    while kept[-1] < len(times) - 1:
        last = times[kept[-1]]
        before = int(np.searchsorted(times, last + spacing, "right")) - 1
        kept.append(before if times[before] - last >= spacing / 2 else before + 1)
        kept[-1] = min(kept[-1], len(times) - 1)
    if len(kept) > 2 and times[-1] - times[kept[-2]] < spacing / 2:
        del kept[-2]
    return times[kept]
