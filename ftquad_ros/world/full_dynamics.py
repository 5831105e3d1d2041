"""The body's motion with its rotors' aerodynamics and inertia, on the same integrator."""

from typing import NamedTuple

from ftquad_ros.geometry.rotations import normalized, quat_rate, to_body, to_rotation, to_world
from ftquad_ros.geometry.vectors import Vec3, add, add_scaled, dot, norm, scale, sub
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.aerodynamics import air_load, gyroscopic_moment, rotor_momentum
from ftquad_ros.model.dynamics import (
    Body,
    angular_acceleration,
    lagged_each_way,
    runge_kutta,
    split,
    substeps,
)
from ftquad_ros.model.vehicle import GRAVITY, Four, Vehicle, hubs


class Rotors(NamedTuple):
    speeds: Four
    effectiveness: Four
    momentum_rate: float  # ḣ


@big_kernel
def full_derivative(vehicle: Vehicle, body: Body, rotors: Rotors, wind: Vec3) -> Body:
    rotation, rate = to_rotation(normalized(body.quat_wxyz)), body.rate_body
    airspeed = sub(body.velocity, wind)
    load = air_load(vehicle, rotors.speeds, rotors.effectiveness, to_body(rotation, airspeed), rate)
    force = add_scaled(to_world(rotation, load.force), -vehicle.translational_drag, airspeed)
    push = scale(1.0 / vehicle.mass, force)
    momentum = rotor_momentum(vehicle, rotors.speeds, rotors.effectiveness)
    moment = add(load.moment, gyroscopic_moment(rate, momentum, rotors.momentum_rate))
    return Body(
        body.velocity,
        Vec3(push.x, push.y, push.z - GRAVITY),
        quat_rate(body.quat_wxyz, rate),
        angular_acceleration(vehicle, rate, moment),
    )


@kernel
def _stiffness(vehicle: Vehicle, body: Body, speeds: Four, wind: Vec3) -> float:
    """A bound on how fast the air and the rotors' momentum can act, in 1/s."""
    places, j, k, c = hubs(vehicle), vehicle.inertia, vehicle.spin_drag, vehicle.body_drag
    pushing = max(c.x, c.y, c.z) * norm(sub(body.velocity, wind))
    turning = max(k.x, k.y, k.z) + max(
        vehicle.axis_drag.x, vehicle.axis_drag.y, vehicle.axis_drag.z
    )
    turning *= norm(body.rate_body)
    for i in range(4):
        drag = speeds[i] * max(vehicle.rotor_drag, vehicle.rotor_inflow)
        pushing += drag
        turning += drag * dot(places[i], places[i]) + speeds[i] * vehicle.rotor_inertia
    return 2.0 * max(pushing / vehicle.mass, turning / min(j.x, j.y, j.z))


@kernel
def full_step(
    vehicle: Vehicle,
    body: Body,
    speeds: Four,
    command: Four,
    effectiveness: Four,
    wind: Vec3,
    dt: float,
) -> tuple[Body, Four]:
    """As `dynamics.step`. ḣ is that of a parabola through h, which keeps momentum at any lag."""
    needed = substeps(vehicle, body, dt)
    count, span = split(max(needed, dt * _stiffness(vehicle, body, speeds, wind)), dt)
    for _ in range(count):
        before = rotor_momentum(vehicle, speeds, effectiveness)
        start, middle, speeds = lagged_each_way(vehicle, speeds, command, span)
        first = (rotor_momentum(vehicle, middle, effectiveness) - before) / span
        both = (rotor_momentum(vehicle, speeds, effectiveness) - before) / span
        rotors = (
            Rotors(start, effectiveness, 4.0 * first - both),
            Rotors(middle, effectiveness, both),
            Rotors(speeds, effectiveness, 3.0 * both - 4.0 * first),
        )
        body = runge_kutta(full_derivative, vehicle, body, rotors, wind, span)
    return body, speeds
