"""Which losses leave a hover, and how fast the vehicle spins in it."""

import math

from ftquad_ros.jit import kernel
from ftquad_ros.model.diagonals import diagonals
from ftquad_ros.model.vehicle import (
    GRAVITY,
    Four,
    Vehicle,
    by_pairs,
    is_square,
    max_rotor_thrust,
    opposite_of,
    spins,
)


@kernel
def level_thrust(vehicle: Vehicle, effectiveness: Four) -> tuple[float, float]:
    """The most thrust that each opposing pair gives with no moment about the diagonals' crossing.

    On a square frame that is twice its weaker rotor's. A centre of mass that is off the crossing
    leaves a small moment, which the spin turns into a lean.
    """
    most, eta = max_rotor_thrust(vehicle), by_pairs(vehicle, effectiveness)
    if is_square(vehicle):
        return 2.0 * most * min(eta[0], eta[1]), 2.0 * most * min(eta[2], eta[3])
    a, b, c, d = diagonals(vehicle).arms
    return most * (a + b) * min(eta[0] / b, eta[1] / a), most * (c + d) * min(
        eta[2] / d, eta[3] / c
    )


@kernel
def can_hover(vehicle: Vehicle, effectiveness: Four) -> bool:
    first, second = level_thrust(vehicle, effectiveness)
    return first + second > vehicle.mass * GRAVITY


def hover_spin(vehicle: Vehicle, effectiveness: Four) -> float:
    """The least steady yaw rate of a level hover, in rad/s; infinite with nothing to brake it."""
    weight = vehicle.mass * GRAVITY
    first, second = level_thrust(vehicle, effectiveness)
    share = min(max(weight / 2, weight - second), first)
    (a, b, c, d), turns = diagonals(vehicle).arms, by_pairs(vehicle, spins(vehicle))
    drag = share * (b * turns[0] + a * turns[1]) / (a + b)
    drag += (weight - share) * (d * turns[2] + c * turns[3]) / (c + d)
    moment = -vehicle.moment_coefficient / vehicle.thrust_coefficient * round(drag, 12) + 0.0
    if vehicle.rotational_drag == 0.0:
        return math.copysign(math.inf, moment) if moment else 0.0
    return moment / vehicle.rotational_drag


def why_no_hover(vehicle: Vehicle, effectiveness: Four) -> str | None:
    """A clause that says why these rotors cannot hold the vehicle up, or None if they can."""
    if can_hover(vehicle, effectiveness):
        return None
    lost = [index + 1 for index, value in enumerate(effectiveness) if value == 0.0]
    lift = sum(level_thrust(vehicle, effectiveness))
    if len(lost) == 4:
        return "all four rotors are lost"
    if len(lost) == 3:
        return "three rotors are lost, and one alone cannot balance the vehicle"
    if len(lost) == 2 and opposite_of(vehicle, lost[0] - 1) != lost[1] - 1:
        return f"the adjacent rotors {lost[0]} and {lost[1]} are lost, so no pair can balance it"
    weight = vehicle.mass * GRAVITY
    return f"the working rotors lift {lift:.3g} N against a weight of {weight:.3g} N"
