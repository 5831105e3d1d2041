"""The airframe, and the thrust and moments that its rotors put on it."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

from ftquad_ros.geometry.vectors import ZERO, Vec3, clip
from ftquad_ros.jit import kernel
from ftquad_ros.settings.declaration import Key
from ftquad_ros.settings.kinds import Directions, Hubs

GRAVITY = 9.81

# One value for each of rotors 1 to 4.
Four = tuple[float, float, float, float]
FourPlaces = tuple[Vec3, Vec3, Vec3, Vec3]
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
    # Unset, these are zeros. `hubs` and `spins` give what holds either way.
    rotor_positions: Annotated[
        FourPlaces, Key("The four hubs, in place of `layout` and `arm_length`", "m", Hubs(), True)
    ] = (ZERO, ZERO, ZERO, ZERO)
    rotor_directions: Annotated[
        Four, Key("How each rotor turns; unset: cw, cw, ccw, ccw", "", Directions(), True)
    ] = STOPPED
    # What real vehicles have besides; docs/field.md has the equations.
    rotor_drag: Annotated[float, Key("k_d, across a rotor", "kg/rad", (0, 10))] = 0.0
    rotor_inflow: Annotated[float, Key("k_z, along its axis", "kg/rad", (0, 10))] = 0.0
    rotor_flapping: Annotated[float, Key("k_flap; above 0 is nose up", "kg m/rad", (-10, 10))] = 0.0
    rotor_inertia: Annotated[float, Key("I_p, of a propeller and its motor", "kg m²", (0, 10))] = (
        0.0
    )
    blades_feel_spin: Annotated[bool, Key("The body's spin adds to the blades' speed")] = False
    body_drag: Annotated[Vec3, Key("c_D, in −|v| c_D v", "kg/m", (0, 1e3))] = ZERO
    spin_drag: Annotated[Vec3, Key("K, in −|Ω| K Ω", "N m s²", (0, 1e3))] = ZERO
    axis_drag: Annotated[Vec3, Key("K, in −|Ωᵢ| Kᵢ Ωᵢ axis by axis", "N m s²", (0, 1e3))] = ZERO
    motor_time_constant_down: Annotated[
        float, Key("The lag of a motor that slows; 0 is as when it speeds up", "s", (0, 10))
    ] = 0.0
    assumed_motor_lag: Annotated[
        float, Key("The lag of a vehicle whose `motor_time_constant` is 0", "s", (0, 10))
    ] = 0.0
    command_delay: Annotated[float, Key("Until a motor hears a command", "s", (0, 1))] = 0.0
    imu_position: Annotated[Vec3, Key("The IMU, from the centre of mass", "m", (-20, 20))] = ZERO


class Wrench(NamedTuple):
    thrust: float
    moment_body: Vec3


@kernel
def first_arm(vehicle: Vehicle) -> tuple[float, float]:
    """The direction of rotor 1 from the centre. Rotor 3 is a quarter turn to its left."""
    if vehicle.layout == Layout.X:
        return math.sqrt(0.5), -math.sqrt(0.5)
    return 1.0, 0.0


@kernel
def _has_own_hubs(vehicle: Vehicle) -> bool:
    first = vehicle.rotor_positions[0]
    return first.x != 0.0 or first.y != 0.0


@kernel
def is_square(vehicle: Vehicle) -> bool:
    """Whether the layout says it all. Such a frame has shorter formulas."""
    return vehicle.rotor_directions[0] == 0.0 and not _has_own_hubs(vehicle)


@kernel
def hubs(vehicle: Vehicle) -> FourPlaces:
    if _has_own_hubs(vehicle):
        return vehicle.rotor_positions
    ahead, left = first_arm(vehicle)
    x, y = vehicle.arm_length * ahead, vehicle.arm_length * left
    return Vec3(x, y, 0.0), Vec3(-x, -y, 0.0), Vec3(-y, x, 0.0), Vec3(y, -x, 0.0)


@kernel
def spins(vehicle: Vehicle) -> Four:
    """σᵢ: 1 for a rotor that turns anticlockwise from above, and otherwise −1."""
    return vehicle.rotor_directions if vehicle.rotor_directions[0] else (-1.0, -1.0, 1.0, 1.0)


@kernel
def _left_of(start: Vec3, end: Vec3, point: Vec3) -> bool:
    return (end.x - start.x) * (point.y - start.y) > (end.y - start.y) * (point.x - start.x)


@kernel
def pairs(vehicle: Vehicle) -> tuple[int, int, int, int]:
    """The rotors' indices, one opposing pair and then the other. A diagonal parts the other two."""
    a, b, c, d = vehicle.rotor_positions
    if not _has_own_hubs(vehicle) or _left_of(a, b, c) != _left_of(a, b, d):
        return 0, 1, 2, 3
    return (0, 2, 1, 3) if _left_of(a, c, b) != _left_of(a, c, d) else (0, 3, 1, 2)


@kernel
def by_pairs(vehicle: Vehicle, values: Four) -> Four:
    """`values` in the order of `pairs`."""
    a, b, c, d = values
    opposite = pairs(vehicle)[1]
    return (a, b, c, d) if opposite == 1 else (a, c, b, d) if opposite == 2 else (a, d, b, c)


@kernel
def by_rotors(vehicle: Vehicle, paired: Four) -> Four:
    """The inverse of `by_pairs`."""
    a, b, c, d = paired
    opposite = pairs(vehicle)[1]
    return (a, b, c, d) if opposite == 1 else (a, c, b, d) if opposite == 2 else (a, c, d, b)


@kernel
def opposite_of(vehicle: Vehicle, rotor: int) -> int:
    a, b, c, d = pairs(vehicle)
    return b if rotor == a else a if rotor == b else d if rotor == c else c


def arm_of(vehicle: Vehicle) -> float:
    """The mean distance of a hub from the centre."""
    return sum(math.hypot(hub.x, hub.y) for hub in hubs(vehicle)) / 4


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
    if not is_square(vehicle):
        (a, b, c, d), turns = hubs(vehicle), spins(vehicle)
        roll = a.y * f1 + b.y * f2 + c.y * f3 + d.y * f4
        pitch = -(a.x * f1 + b.x * f2 + c.x * f3 + d.x * f4)
        drag = turns[0] * f1 + turns[1] * f2 + turns[2] * f3 + turns[3] * f4
        reach = vehicle.moment_coefficient / vehicle.thrust_coefficient
        return Wrench(f1 + f2 + f3 + f4, Vec3(roll, pitch, -reach * drag))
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
