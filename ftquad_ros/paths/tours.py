"""Knots for a flight through waypoints that does not stop at them."""

from itertools import pairwise

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.paths.pieces import pieces_of, sampled, times_in
from ftquad_ros.paths.splines import through
from ftquad_ros.paths.trajectory import ON_GROUND, progress

_SAME = 1e-3  # m
_PEAK = 1.875  # the greatest acceleration of `run_up`, in speed / ramp
_ROUNDS = 20
_LOOKS = 33  # at each piece, for its peaks


def smooth_tour(waypoints: Array, speed: float, ramp: float) -> Array:
    """It stops only at the ends, on the ground, and at a waypoint that is given twice."""
    moves = np.r_[True, np.linalg.norm(np.diff(waypoints, axis=0), axis=1) > _SAME]
    stops = (np.r_[~moves[1:], True] | (waypoints[:, 2] <= ON_GROUND))[moves]
    points = waypoints[moves]
    if len(points) == 1:
        return through(np.array([0.0, ramp]), points[[0, 0]])
    ends = sorted({0, *np.flatnonzero(stops).tolist(), len(points) - 1})
    parts = [_rest_to_rest(points[a : b + 1], speed, ramp) for a, b in pairwise(ends)]
    for before, part in pairwise(parts):
        part[:, 0] += before[-1, 0]
    return np.concatenate([parts[0], *(part[1:] for part in parts[1:])])


def _rest_to_rest(corners: Array, speed: float, ramp: float) -> Array:
    """Retimes each leg towards the speed and the acceleration of a straight one."""
    points = _with_guides(corners, speed * ramp)
    spans = _as_if_straight(np.linalg.norm(np.diff(points, axis=0), axis=1), speed, ramp)
    best = None
    for _ in range(_ROUNDS):
        knots = through(np.r_[0.0, spans.cumsum()], points)
        pieces = pieces_of(knots)
        fastest, hardest = (
            np.linalg.norm(sampled(pieces, times_in(pieces, _LOOKS), order), axis=1)
            .reshape(-1, _LOOKS)
            .max(axis=1)
            for order in (1, 2)
        )
        excess = np.maximum(fastest / speed, np.sqrt(hardest * ramp / (_PEAK * speed)))
        stretch = 1.002 * excess.max()  # a peak may lie between two looks
        knots[:, 0] *= stretch
        knots[:, 1:] /= stretch ** (np.arange(12) % 4)
        if best is None or knots[-1, 0] < best[-1, 0]:
            best = knots
        spans *= np.clip(excess, 0.8, 2.0) ** 0.5
    assert best is not None
    return best


def _as_if_straight(lengths: Array, speed: float, ramp: float) -> Array:
    """How long each leg would take, were they all in one line."""
    from scipy.optimize import brentq

    cruise = float(lengths.sum()) / speed

    def beyond(time: float, distance: float) -> float:
        return progress(time, cruise, ramp, speed)[0] - distance

    times = [brentq(beyond, 0.0, cruise + ramp, (place,)) for place in lengths.cumsum()[:-1]]
    return np.diff([0.0, *times, cruise + ramp])


def _with_guides(corners: Array, reach: float) -> Array:
    """Points along each long leg, closer towards its ends, lest the curve swing wide of it."""
    lengths = np.linalg.norm(np.diff(corners, axis=0), axis=1)
    points = [corners[0]]
    for (start, end), length in zip(pairwise(corners), lengths, strict=True):
        steps = [step for k in range(12) if (step := 0.35 * reach * 2.0**k) < 0.4 * length]
        along = [*steps, *(length - step for step in reversed(steps))]
        points += [*(start + (end - start) * step / length for step in along), end]
    return np.array(points)
