"""The airframe, and the thrust and moments that its rotors put on it."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

from ftquad_ros.geometry.vectors import Vec3, clip
from ftquad_ros.jit import kernel
from ftquad_ros.settings.declaration import Key

GRAVITY = 9.81

# One value for each of rotors 1 to 4.
Four = tuple[float, float, float, float]
HEALTHY: Four = (1.0, 1.0, 1.0, 1.0)
STOPPED: Four = (0.0, 0.0, 0.0, 0.0)


class Layout(IntEnum):
    PLUS = 0
    X = 1


class Vehicle(NamedTuple):
    mass: Annotated[float, Key("Mass", "kg", (1e-3, 1e4))]
    inertia: Annotated[Vec3, Key("The three principal moments", "kg m²", (1e-8, 1e5))]
    layout: Annotated[Layout, Key("Rotor 1 ahead (`plus`), or ahead and to the right")]
    arm_length: Annotated[float, Key("From the centre to a rotor's axis", "m", (1e-3, 20))]
    thrust_coefficient: Annotated[float, Key("k_f", "N/(rad/s)²", (1e-12, 10))]
    moment_coefficient: Annotated[float, Key("k_m", "N m/(rad/s)²", (1e-15, 10))]
    rotor_speed_min: Annotated[float, Key("A running motor's least speed", "rad/s", (0, 1e5))]
    rotor_speed_max: Annotated[float, Key("A motor's greatest speed", "rad/s", (1, 1e5))]
    motor_time_constant: Annotated[float, Key("The motors' lag τ; 0 is none", "s", (0, 10))]
    rotational_drag: Annotated[float, Key("k_rd", "N m s", (0, 1e3))]
    translational_drag: Annotated[float, Key("k_td", "N s/m", (0, 1e3))]


class Wrench(NamedTuple):
    thrust: float
    moment_body: Vec3


@kernel
def first_arm(vehicle: Vehicle) -> tuple[float, float]:
    """The direction of rotor 1 from the centre. Rotor 3 is a quarter turn to its left."""
    if vehicle.layout == Layout.X:
        return math.sqrt(0.5), -math.sqrt(0.5)
    return 1.0, 0.0


def rotor_positions(vehicle: Vehicle) -> list[Vec3]:
    x, y = (vehicle.arm_length * part for part in first_arm(vehicle))
    return [Vec3(x, y, 0.0), Vec3(-x, -y, 0.0), Vec3(-y, x, 0.0), Vec3(y, -x, 0.0)]


@kernel
def rotor_thrusts(vehicle: Vehicle, speeds: Four, effectiveness: Four) -> Four:
    """fᵢ = ηᵢ k_f ωᵢ²."""
    k = vehicle.thrust_coefficient
    return (
        effectiveness[0] * k * speeds[0] * speeds[0],
        effectiveness[1] * k * speeds[1] * speeds[1],
        effectiveness[2] * k * speeds[2] * speeds[2],
        effectiveness[3] * k * speeds[3] * speeds[3],
    )


@kernel
def wrench_of(vehicle: Vehicle, thrusts: Four) -> Wrench:
    """The 4×4 map from rotor thrusts to thrust and moments, eq. (23)."""
    f1, f2, f3, f4 = thrusts
    x, y = first_arm(vehicle)
    about_first = vehicle.arm_length * (f3 - f4)
    about_third = vehicle.arm_length * (f2 - f1)
    yaw = vehicle.moment_coefficient / vehicle.thrust_coefficient * (f1 + f2 - f3 - f4)
    moment = Vec3(x * about_first - y * about_third, y * about_first + x * about_third, yaw)
    return Wrench(f1 + f2 + f3 + f4, moment)


@kernel
def within_limits(vehicle: Vehicle, speeds: Four) -> Four:
    low, high = vehicle.rotor_speed_min, vehicle.rotor_speed_max
    return (
        clip(speeds[0], low, high),
        clip(speeds[1], low, high),
        clip(speeds[2], low, high),
        clip(speeds[3], low, high),
    )


@kernel
def with_rotor(values: Four, index: int, value: float) -> Four:
    return (
        value if index == 0 else values[0],
        value if index == 1 else values[1],
        value if index == 2 else values[2],
        value if index == 3 else values[3],
    )


@kernel
def blend(start: Four, end: Four, share: float) -> Four:
    """start + share (end − start), which is exactly `end` at share 1."""
    rest = 1.0 - share
    return (
        rest * start[0] + share * end[0],
        rest * start[1] + share * end[1],
        rest * start[2] + share * end[2],
        rest * start[3] + share * end[3],
    )


@kernel
def max_rotor_thrust(vehicle: Vehicle) -> float:
    return vehicle.thrust_coefficient * vehicle.rotor_speed_max * vehicle.rotor_speed_max


@kernel
def hover_speed(vehicle: Vehicle) -> float:
    """The speed at which four healthy rotors carry the weight."""
    return math.sqrt(vehicle.mass * GRAVITY / (4.0 * vehicle.thrust_coefficient))
