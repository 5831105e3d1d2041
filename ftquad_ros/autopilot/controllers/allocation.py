"""From a wrench to rotor speeds, for any health of the rotors.

The rotors are two opposing pairs. The difference within a pair makes one tilting moment, the
two pairs' sums make the thrust, and how the thrust is split between them makes the yaw moment.
The differences are set first and the split last, so yaw is what gives way. A lost rotor has a
range of [0, 0], which leaves no choice of split: that is the paper's dropped yaw row.
"""

import math
from typing import NamedTuple

from ftquad_ros.geometry.vectors import clip
from ftquad_ros.jit import kernel
from ftquad_ros.model.vehicle import Four, Vehicle, Wrench, first_arm, max_rotor_thrust


class Pair(NamedTuple):
    """Two opposing rotors: the difference of their thrusts, and the sums that allow it."""

    difference: float
    least: float
    most: float


@kernel
def _pair(wanted: float, low: float, high: float, eta_a: float, eta_b: float) -> Pair:
    low_a, high_a, low_b, high_b = eta_a * low, eta_a * high, eta_b * low, eta_b * high
    difference = clip(wanted, low_a - high_b, high_a - low_b)
    least = max(2.0 * low_a - difference, 2.0 * low_b + difference)
    most = min(2.0 * high_a - difference, 2.0 * high_b + difference)
    return Pair(difference, least, most)


@kernel
def _speed(vehicle: Vehicle, thrust: float, effectiveness: float) -> float:
    gain = effectiveness * vehicle.thrust_coefficient
    if gain == 0.0:
        return 0.0
    speed = math.sqrt(max(thrust, 0.0) / gain)
    return clip(speed, vehicle.rotor_speed_min, vehicle.rotor_speed_max)


@kernel
def allocate(vehicle: Vehicle, wrench: Wrench, effectiveness: Four) -> Four:
    """The rotor speeds that come nearest to `wrench`: eqs. (23) to (25), within the limits."""
    eta = effectiveness
    thrust, moment = wrench
    x, y = first_arm(vehicle)
    high = max_rotor_thrust(vehicle)
    low = vehicle.thrust_coefficient * vehicle.rotor_speed_min * vehicle.rotor_speed_min
    wanted_a = (y * moment.x - x * moment.y) / vehicle.arm_length
    wanted_b = (x * moment.x + y * moment.y) / vehicle.arm_length
    a = _pair(wanted_a, low, high, eta[0], eta[1])
    b = _pair(wanted_b, low, high, eta[2], eta[3])

    for_yaw = moment.z * vehicle.thrust_coefficient / vehicle.moment_coefficient
    sum_a = clip(clip(0.5 * (thrust + for_yaw), thrust - b.most, thrust - b.least), a.least, a.most)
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
    return (
        _speed(vehicle, 0.5 * (sum_a + a.difference), eta[0]),
        _speed(vehicle, 0.5 * (sum_a - a.difference), eta[1]),
        _speed(vehicle, 0.5 * (sum_b + b.difference), eta[2]),
        _speed(vehicle, 0.5 * (sum_b - b.difference), eta[3]),
    )
