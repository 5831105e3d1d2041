"""Which rotors have changed: the one or two that best explain a tap's residual."""

import math
from typing import NamedTuple

from ftquad_ros.autopilot.estimation.faults.memory import (
    BASE,
    FITTED,
    LATEST,
    LIFT,
    PITCH,
    ROLL,
    SETTLED,
    UNKNOWN,
    YAW,
    Memory,
)
from ftquad_ros.autopilot.estimation.faults.residuals import effect, expected, usual_variance
from ftquad_ros.geometry.vectors import clip
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.vehicle import Four

_TAILS = 8.0  # Student's degrees of freedom
_OPPOSING, _ADJACENT = 7.5, 14.0  # the price of naming a second rotor, in squared deviations
_INERTIA, _UNKNOWN_INERTIA = 0.1, 0.55  # the deviation of its logarithm
_MISFIT = 0.08  # of a residual, which no explanation need account for
_REVIVED = 0.4  # the least that a lost rotor is believed to come back with


class Explanation(NamedTuple):
    """Its η are in the memory's row FITTED. The first two figures are in squared deviations."""

    evidence: float  # by which it beats no change
    margin: float  # by which it beats any other rotors
    deviation: float  # of its η


@kernel
def _dot(a: Four, b: Four, weights: Four) -> float:
    return (
        a[0] * b[0] * weights[0]
        + a[1] * b[1] * weights[1]
        + a[2] * b[2] * weights[2]
        + a[3] * b[3] * weights[3]
    )


@kernel
def _less(r: Four, k: float, a: Four) -> Four:
    return r[0] - k * a[0], r[1] - k * a[1], r[2] - k * a[2], r[3] - k * a[3]


@kernel
def _surprise(r: Four, weights: Four) -> float:
    """With heavy tails: a knock or a gust moves one of lift, tilt and yaw, but a rotor all."""
    lift, yaw = r[LIFT] ** 2 * weights[LIFT], r[YAW] ** 2 * weights[YAW]
    tilt = r[ROLL] ** 2 * weights[ROLL] + r[PITCH] ** 2 * weights[PITCH]
    return (_TAILS + 1.0) * math.log(
        (1.0 + lift / _TAILS) * (1.0 + tilt / _TAILS) * (1.0 + yaw / _TAILS)
    )


@kernel
def row_of(m: Memory, tap: int) -> tuple[Four, Four]:
    """A tap's residual, and the weight of each channel."""
    r, v = m.residual[tap], m.variance[tap]
    return (r[0], r[1], r[2], r[3]), (1.0 / v[0], 1.0 / v[1], 1.0 / v[2], 1.0 / v[3])


@kernel
def _weights(m: Memory, tap: int, gain: float) -> Four:
    """A vehicle that tips slowly is also less moved by the errors in its thrusts."""
    v, rest = m.variance[tap], 1.0 - min(gain, 1.0) ** 2
    roll = v[ROLL] - rest * (v[ROLL] - usual_variance(m, tap, ROLL))
    pitch = v[PITCH] - rest * (v[PITCH] - usual_variance(m, tap, PITCH))
    return 1.0 / v[LIFT], 1.0 / roll, 1.0 / pitch, 1.0 / v[YAW]


@kernel
def _signature(m: Memory, tap: int, rotor: int, gain: float) -> Four:
    roll, pitch = effect(m, tap, ROLL, rotor), effect(m, tap, PITCH, rotor)
    return effect(m, tap, LIFT, rotor), gain * roll, gain * pitch, effect(m, tap, YAW, rotor)


@kernel
def is_quiet(m: Memory, tap: int, threshold: float) -> bool:
    r, weights = row_of(m, tap)
    return _dot(r, r, weights) < threshold * threshold


@kernel
def _allowed(eta: float, change: float, least: float) -> float:
    """The nearest change that is large enough to believe, and leaves η between 0 and 1."""
    if eta == 0.0:
        return clip(change, _REVIVED, 1.0)
    if eta == 1.0 or change < 0.0:
        return clip(change, -eta, -min(least, eta))
    return clip(change, min(least, 1.0 - eta), 1.0 - eta)


@kernel
def _price(m: Memory, i: int, j: int, opposing: bool, left: float) -> float:
    """Of naming a second rotor, unless both are named already. `left` is the greater η."""
    now, before = m.rotors[LATEST], m.rotors[SETTLED]
    named = now[i] * before[i] < 1.0 and now[j] * before[j] < 1.0
    if i == j or named:
        return 0.0
    if not opposing:
        return _ADJACENT
    # With no yaw to go by, one pair's loss looks like the other's weakness. A loss is likelier.
    return _OPPOSING * (2.0 if m.scalars[UNKNOWN] and left > 0.15 else 1.0)


@big_kernel
def step_towards(m: Memory, rotor: int) -> float:
    """The change in one rotor's η that best explains the baseline's residual."""
    r, weights = row_of(m, BASE)
    a = _signature(m, BASE, rotor, 1.0)
    return _dot(a, r, weights) / (_dot(a, a, weights) + 10.0)


@big_kernel
def explain(m: Memory, tap: int, least: float) -> Explanation:
    """Tries each rotor and each pair, at each of several inertias, by least squares."""
    seen = row_of(m, tap)[0]
    v, slack = m.variance[tap], _MISFIT**2 * (seen[ROLL] ** 2 + seen[PITCH] ** 2)
    weights = (
        1.0 / (v[LIFT] + (_MISFIT * seen[LIFT]) ** 2),
        1.0 / (v[ROLL] + slack),
        1.0 / (v[PITCH] + slack),
        1.0 / (v[YAW] + (2.0 * _MISFIT * seen[YAW]) ** 2),
    )
    roll, pitch = expected(m, tap, ROLL), expected(m, tap, PITCH)
    if tap < BASE:
        roll, pitch = roll - expected(m, BASE, ROLL), pitch - expected(m, BASE, PITCH)
    unknown, eta = m.scalars[UNKNOWN] > 0.0, m.rotors[SETTLED]
    spread, grid = (_UNKNOWN_INERTIA, 5) if unknown else (_INERTIA, 1)
    stride = 0.5 if unknown else 1.0

    unchanged, best, second, fit, deviation = math.inf, math.inf, math.inf, 0.0, 1.0
    for i in range(4):
        for j in range(i, 4):
            cost, first, other, sharpness = math.inf, 0.0, 0.0, 0.0
            for k in range(-min(grid, 4), grid + 1):
                gain, prior = math.exp(spread * stride * k), (stride * k) ** 2
                r = _less(seen, gain - 1.0, (0.0, roll, pitch, 0.0))
                if j == 0:
                    unchanged = min(unchanged, prior + _surprise(r, _weights(m, tap, gain)))
                a, b = _signature(m, tap, i, gain), _signature(m, tap, j, gain)
                aa, ab, bb = _dot(a, a, weights) + 1e-3, 0.0, _dot(b, b, weights) + 1e-3
                ar, br, y = _dot(a, r, weights), _dot(b, r, weights), 0.0
                if i != j:
                    ab = _dot(a, b, weights)
                    x = _allowed(eta[i], (ar * bb - br * ab) / (aa * bb - ab * ab), least)
                    y = _allowed(eta[j], (br - ab * x) / bb, least)
                x = _allowed(eta[i], (ar - ab * y) / aa, least)
                trial = prior + _surprise(_less(_less(r, x, a), y, b), weights)
                if trial < cost:
                    cost, first, other, sharpness = trial, x, y, min(aa, bb)
            opposing = m.levers[YAW, i] == m.levers[YAW, j]
            priced = cost + _price(m, i, j, opposing, max(eta[i] + first, eta[j] + other))
            second = min(second, max(best, priced))
            if priced < best:
                best, deviation = priced, 1.0 / math.sqrt(sharpness)
                fit = cost if opposing else priced
                for rotor in range(4):
                    m.rotors[FITTED, rotor] = eta[rotor]
                m.rotors[FITTED, i] += first
                m.rotors[FITTED, j] += other
    return Explanation(unchanged - fit, second - best, deviation)
