"""The airframe, and the thrust and moments that its rotors put on it."""

import math
from enum import IntEnum
from typing import NamedTuple

from ftquad_ros.geometry.vectors import Vec3, clip, scale
from ftquad_ros.jit import kernel

GRAVITY = 9.81

# One value for each of rotors 1 to 4.
Four = tuple[float, float, float, float]
HEALTHY: Four = (1.0, 1.0, 1.0, 1.0)
STOPPED: Four = (0.0, 0.0, 0.0, 0.0)


class Layout(IntEnum):
    PLUS = 0
    X = 1


class Vehicle(NamedTuple):
    mass: float
    inertia: Vec3
    layout: Layout
    arm_length: float
    thrust_coefficient: float
    moment_coefficient: float
    rotor_speed_min: float
    rotor_speed_max: float
    motor_time_constant: float
    rotational_drag: float
    translational_drag: float


class ModelError(NamedTuple):
    """The true value is (1 + this) times the one that the controller has."""

    mass: float
    inertia: float
    translational_drag: float
    rotational_drag: float


class Wrench(NamedTuple):
    thrust: float
    moment_body: Vec3


def with_error(vehicle: Vehicle, error: ModelError) -> Vehicle:
    return vehicle._replace(
        mass=(1.0 + error.mass) * vehicle.mass,
        inertia=scale(1.0 + error.inertia, vehicle.inertia),
        translational_drag=(1.0 + error.translational_drag) * vehicle.translational_drag,
        rotational_drag=(1.0 + error.rotational_drag) * vehicle.rotational_drag,
    )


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
