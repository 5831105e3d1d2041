"""Which losses leave a hover, and how fast the vehicle spins in it."""

import math

from ftquad_ros.jit import kernel
from ftquad_ros.model.vehicle import GRAVITY, Four, Vehicle, max_rotor_thrust


@kernel
def level_thrust(vehicle: Vehicle, effectiveness: Four) -> tuple[float, float]:
    """The most thrust that each opposing pair gives with no moment: twice its weaker rotor's."""
    most = 2.0 * max_rotor_thrust(vehicle)
    return (
        most * min(effectiveness[0], effectiveness[1]),
        most * min(effectiveness[2], effectiveness[3]),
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
    moment = vehicle.moment_coefficient / vehicle.thrust_coefficient * (2 * share - weight)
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
    if len(lost) == 2 and lost not in ([1, 2], [3, 4]):
        return f"the adjacent rotors {lost[0]} and {lost[1]} are lost, so no pair can balance it"
    weight = vehicle.mass * GRAVITY
    return f"the working rotors lift {lift:.3g} N against a weight of {weight:.3g} N"
