"""What real rotors and bodies add to thrust and linear drag. docs/field.md has the equations."""

from typing import NamedTuple

from ftquad_ros.geometry.vectors import Vec3, add, add_scaled, cross, norm, scale, times
from ftquad_ros.jit import kernel
from ftquad_ros.model.vehicle import Four, Vehicle, hubs, spins


class Load(NamedTuple):
    """In the body frame, about the centre of mass."""

    force: Vec3
    moment: Vec3


def has_aerodynamics(vehicle: Vehicle) -> bool:
    rotors = (vehicle.rotor_drag, vehicle.rotor_inflow, vehicle.rotor_flapping)
    body = (*vehicle.body_drag, *vehicle.spin_drag, *vehicle.axis_drag)
    return any((*rotors, *body, vehicle.rotor_inertia, vehicle.blades_feel_spin))


@kernel
def rotor_load(
    vehicle: Vehicle, hub: Vec3, spin: float, speed: float, airspeed: Vec3, rate: Vec3
) -> Load:
    """One whole rotor's thrust T, drag and inflow H, torque, and flapping, which is nose up."""
    air = add(airspeed, cross(rate, hub))
    blade_speed = speed + spin * rate.z if vehicle.blades_feel_spin else speed
    squared = blade_speed * abs(blade_speed)  # a rotor at rest is dragged backwards by the spin
    force = Vec3(
        -speed * vehicle.rotor_drag * air.x,
        -speed * vehicle.rotor_drag * air.y,
        vehicle.thrust_coefficient * squared - speed * vehicle.rotor_inflow * air.z,
    )
    flap = speed * vehicle.rotor_flapping
    own = Vec3(flap * air.y, -flap * air.x, -spin * vehicle.moment_coefficient * squared)
    return Load(force, add(cross(hub, force), own))


@kernel
def body_load(vehicle: Vehicle, airspeed: Vec3, rate: Vec3) -> Load:
    """−|v| c_D v, and −|Ω| K Ω with the whole rate or axis by axis."""
    each = Vec3(abs(rate.x), abs(rate.y), abs(rate.z))
    braking = add_scaled(times(vehicle.axis_drag, each), norm(rate), vehicle.spin_drag)
    force = scale(-norm(airspeed), times(vehicle.body_drag, airspeed))
    return Load(force, scale(-1.0, times(braking, rate)))


@kernel
def air_load(
    vehicle: Vehicle, speeds: Four, effectiveness: Four, airspeed: Vec3, rate: Vec3
) -> Load:
    """The body's and the four rotors'. `airspeed` is the body's through the air, in its frame."""
    force, moment = body_load(vehicle, airspeed, rate)
    places, turns = hubs(vehicle), spins(vehicle)
    for i in range(4):
        load = rotor_load(vehicle, places[i], turns[i], speeds[i], airspeed, rate)
        force = add_scaled(force, effectiveness[i], load.force)
        moment = add_scaled(moment, effectiveness[i], load.moment)
    return Load(force, moment)


@kernel
def rotor_momentum(vehicle: Vehicle, speeds: Four, effectiveness: Four) -> float:
    """h = I_p Σ ηᵢ σᵢ ωᵢ. A propeller that is lost takes its inertia with it."""
    turns, total = spins(vehicle), 0.0
    for i in range(4):
        total += effectiveness[i] * turns[i] * speeds[i]
    return vehicle.rotor_inertia * total


@kernel
def gyroscopic_moment(rate: Vec3, momentum: float, momentum_rate: float) -> Vec3:
    """−Ω × h e₃ − ḣ e₃."""
    return Vec3(-rate.y * momentum, rate.x * momentum, -momentum_rate)
