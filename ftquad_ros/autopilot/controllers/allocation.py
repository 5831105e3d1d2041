"""From a wrench to rotor speeds, for any health of the rotors.

The rotors are two opposing pairs. The difference within a pair makes one tilting moment, the
two pairs' sums make the thrust, and how the thrust is split between them makes the yaw moment.
The differences are set first and the split last, so yaw is what gives way. A lost rotor has a
range of [0, 0], which leaves no choice of split: that is the paper's dropped yaw row.
"""

import math
from typing import NamedTuple

from ftquad_ros.geometry.vectors import clip, dot
from ftquad_ros.jit import kernel
from ftquad_ros.model.diagonals import diagonals
from ftquad_ros.model.vehicle import (
    Four,
    Vehicle,
    Wrench,
    by_pairs,
    by_rotors,
    first_arm,
    is_square,
    max_rotor_thrust,
    spins,
)

_EQUAL_ARMS = (1.0, 1.0, 1.0, 1.0)


class Pair(NamedTuple):
    """Two opposing rotors: the difference of their moments, and the thrusts that allow it."""

    difference: float
    least: float
    most: float


@kernel
def _pair(
    wanted: float, low: float, high: float, eta_a: float, eta_b: float, arm_a: float, arm_b: float
) -> Pair:
    low_a, high_a, low_b, high_b = eta_a * low, eta_a * high, eta_b * low, eta_b * high
    difference = clip(wanted, arm_a * low_a - arm_b * high_b, arm_a * high_a - arm_b * low_b)
    span = arm_a + arm_b
    least = max((span * low_a - difference) / arm_b, (span * low_b + difference) / arm_a)
    most = min((span * high_a - difference) / arm_b, (span * high_b + difference) / arm_a)
    return Pair(difference, least, most)


@kernel
def _speed(vehicle: Vehicle, thrust: float, effectiveness: float) -> float:
    gain = effectiveness * vehicle.thrust_coefficient
    if gain == 0.0:
        return 0.0
    speed = math.sqrt(max(thrust, 0.0) / gain)
    return clip(speed, vehicle.rotor_speed_min, vehicle.rotor_speed_max)


@kernel
def _thrusts(
    vehicle: Vehicle,
    thrust: float,
    tilts: tuple[float, float],
    split: float,
    eta: Four,
    arms: Four,
    skew: float,
) -> Four:
    """In the order of the pairs. `split` is the first pair's thrust that gives the yaw moment."""
    high = max_rotor_thrust(vehicle)
    low = vehicle.thrust_coefficient * vehicle.rotor_speed_min * vehicle.rotor_speed_min
    a = _pair(tilts[0], low, high, eta[0], eta[1], arms[0], arms[1])
    b = _pair(tilts[1], low, high, eta[2], eta[3], arms[2], arms[3])
    if skew != 0.0:  # the cosine between the diagonals: one pair can make up part of the other's
        short_a, short_b = tilts[0] - a.difference, tilts[1] - b.difference
        a = _pair(tilts[0] + skew * short_b, low, high, eta[0], eta[1], arms[0], arms[1])
        b = _pair(tilts[1] + skew * short_a, low, high, eta[2], eta[3], arms[2], arms[3])
    sum_a = clip(clip(split, thrust - b.most, thrust - b.least), a.least, a.most)
    sum_b = thrust - sum_a
    if not b.least <= sum_b <= b.most:
        # Thrust and tilt cannot both be had. The pairs share what is missing in proportion to
        # their weaker rotors, and each rotor is then clipped.
        sum_b = clip(sum_b, b.least, b.most)
        sum_a = clip(thrust - sum_b, a.least, a.most)
        weak_a, weak_b = min(eta[0], eta[1]), min(eta[2], eta[3])
        if weak_a + weak_b > 0.0:
            missing = (thrust - sum_a - sum_b) / (weak_a + weak_b)
            sum_a, sum_b = sum_a + weak_a * missing, sum_b + weak_b * missing
    span_a, span_b = arms[0] + arms[1], arms[2] + arms[3]
    return (
        (arms[1] * sum_a + a.difference) / span_a,
        (arms[0] * sum_a - a.difference) / span_a,
        (arms[3] * sum_b + b.difference) / span_b,
        (arms[2] * sum_b - b.difference) / span_b,
    )


@kernel
def _on_any_frame(vehicle: Vehicle, wrench: Wrench, for_yaw: float, effectiveness: Four) -> Four:
    thrust, moment = wrench
    crossing, u, v, arms = diagonals(vehicle)
    # Σ fᵢ (rᵢ − crossing), resolved along the two diagonals.
    x, y = -moment.y - thrust * crossing.x, moment.x - thrust * crossing.y
    area = u.x * v.y - u.y * v.x
    tilts = (x * v.y - y * v.x) / area, (y * u.x - x * u.y) / area
    # Σ σᵢ fᵢ is linear in the split. Where the split cannot change it, the pairs share alike.
    turns, span_a, span_b = by_pairs(vehicle, spins(vehicle)), arms[0] + arms[1], arms[2] + arms[3]
    turn_a = (arms[1] * turns[0] + arms[0] * turns[1]) / span_a
    turn_b = (arms[3] * turns[2] + arms[2] * turns[3]) / span_b
    fixed = tilts[0] * (turns[0] - turns[1]) / span_a + tilts[1] * (turns[2] - turns[3]) / span_b
    split = 0.5 * thrust
    if abs(turn_a - turn_b) > 0.01:
        split = (for_yaw + fixed + turn_b * thrust) / (turn_b - turn_a)
    eta = by_pairs(vehicle, effectiveness)
    return by_rotors(vehicle, _thrusts(vehicle, thrust, tilts, split, eta, arms, dot(u, v)))


@kernel
def allocate(vehicle: Vehicle, wrench: Wrench, effectiveness: Four) -> Four:
    """The rotor speeds that come nearest to `wrench`: eqs. (23) to (25), within the limits."""
    eta, (thrust, moment) = effectiveness, wrench
    for_yaw = moment.z * vehicle.thrust_coefficient / vehicle.moment_coefficient
    if is_square(vehicle):
        (x, y), arm = first_arm(vehicle), vehicle.arm_length
        tilts = (y * moment.x - x * moment.y) / arm, (x * moment.x + y * moment.y) / arm
        f = _thrusts(vehicle, thrust, tilts, 0.5 * (thrust + for_yaw), eta, _EQUAL_ARMS, 0.0)
    else:
        f = _on_any_frame(vehicle, wrench, for_yaw, eta)
    return (
        _speed(vehicle, f[0], eta[0]),
        _speed(vehicle, f[1], eta[1]),
        _speed(vehicle, f[2], eta[2]),
        _speed(vehicle, f[3], eta[3]),
    )
