"""The vehicle as the planner predicts it: simpler than the world, and made afresh for each solve.

Speeds are in units of the hover speed, so that the weights carry over between vehicles. The drags
are linear, at the present speeds. What that leaves out, the observer finds.
"""

import math
from typing import NamedTuple

from ftquad_ros.geometry.rotations import quat_rate, thrust_axis, to_body, to_rotation
from ftquad_ros.geometry.vectors import Vec3, add, add_scaled, cross, norm, scale, sub, times
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.aerodynamics import gyroscopic_moment
from ftquad_ros.model.dynamics import Body, runge_kutta
from ftquad_ros.model.vehicle import GRAVITY, Four, Vehicle, blend, hover_speed, hubs, spins

# Below this speed thrust is taken as linear, or the solver would see no use in starting a rotor.
_CREEP = 0.15
_AIRSPEED = 3.0  # m/s, at which the body's quadratic drag is made linear


class Model(NamedTuple):
    # For each rotor: what it gives at hover speed, and its angular momentum then.
    lift: Four  # m/s²
    roll: Four
    pitch: Four
    yaw: Four
    momentum: Four
    stuck: Four  # 1 where it keeps its speed
    inertia: Vec3
    drag: float  # 1/s
    damping: Vec3  # N m s
    spin_drag: float  # about z, N m s²
    flapping: float  # N m for each m/s across the rotors
    wind: Vec3
    push: Vec3  # the acceleration that the rest does not explain, in the world frame


class Drive(NamedTuple):
    lift: float
    moment: Vec3
    momentum: float


@kernel
def _each(k: float, a: Four, b: Four) -> Four:
    return k * a[0] * b[0], k * a[1] * b[1], k * a[2] * b[2], k * a[3] * b[3]


@kernel
def _sum(a: Four, b: Four) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@big_kernel
def model_of(
    vehicle: Vehicle, eta: Four, stuck: Four, speeds: Four, rate: Vec3, push: Vec3, breeze: Vec3
) -> Model:
    """`breeze` is the slow part of the push, which is taken for the wind's."""
    (a, b, c, d), turns, unit = hubs(vehicle), spins(vehicle), 0.25 * vehicle.mass * GRAVITY
    x, y, turning = (a.x, b.x, c.x, d.x), (a.y, b.y, c.y, d.y), _each(1.0, eta, speeds)
    total, xx, yy = (
        _sum(eta, speeds),
        _sum(turning, _each(1.0, x, x)),
        _sum(turning, _each(1.0, y, y)),
    )
    k, j, linear = vehicle.spin_drag, vehicle.axis_drag, vehicle.rotational_drag
    damping = Vec3(
        linear + vehicle.rotor_inflow * yy + k.x * norm(rate) + j.x * abs(rate.x),
        linear + vehicle.rotor_inflow * xx + k.y * norm(rate) + j.y * abs(rate.y),
        linear + vehicle.rotor_drag * (xx + yy),
    )
    drag = vehicle.translational_drag + vehicle.rotor_drag * total + vehicle.body_drag.x * _AIRSPEED
    drag /= vehicle.mass
    return Model(
        _each(0.25 * GRAVITY, eta, (1.0, 1.0, 1.0, 1.0)),
        _each(unit, eta, y),
        _each(-unit, eta, x),
        _each(-unit * vehicle.moment_coefficient / vehicle.thrust_coefficient, eta, turns),
        _each(vehicle.rotor_inertia * hover_speed(vehicle), eta, turns),
        stuck,
        vehicle.inertia,
        drag,
        damping,
        k.z + j.z,
        vehicle.rotor_flapping * total,
        scale(1.0 / max(drag, 0.1), Vec3(breeze.x, breeze.y, 0.0)),
        push,
    )


@kernel
def _thrust(speed: float) -> float:
    return speed * max(speed, _CREEP)


@kernel
def drive_of(model: Model, speeds: Four, torque: Vec3) -> Drive:
    f = _thrust(speeds[0]), _thrust(speeds[1]), _thrust(speeds[2]), _thrust(speeds[3])
    moment = Vec3(_sum(model.roll, f), _sum(model.pitch, f), _sum(model.yaw, f))
    return Drive(_sum(model.lift, f), add(moment, torque), _sum(model.momentum, speeds))


@kernel
def slope(model: Model, body: Body, drive: Drive, push: Vec3) -> Body:
    rate, j = body.rate_body, model.inertia
    force = add_scaled(
        add_scaled(push, -model.drag, body.velocity), drive.lift, thrust_axis(body.quat_wxyz)
    )
    moment = sub(drive.moment, add(cross(rate, times(j, rate)), times(model.damping, rate)))
    moment = add(
        moment, gyroscopic_moment(rate, drive.momentum, model.spin_drag * abs(rate.z) * rate.z)
    )
    if model.flapping != 0.0:
        air = to_body(to_rotation(body.quat_wxyz), sub(body.velocity, model.wind))
        moment = add_scaled(moment, model.flapping, Vec3(air.y, -air.x, 0.0))
    return Body(
        body.velocity,
        Vec3(force.x, force.y, force.z - GRAVITY),
        quat_rate(body.quat_wxyz, rate),
        times(Vec3(1.0 / j.x, 1.0 / j.y, 1.0 / j.z), moment),
    )


@kernel
def resonance(model: Model, speeds: Four, spin: float) -> float:
    """From 0 to 1: how near the spin is to where a wobble grows by itself.

    The rotors' momentum works against the body's, so on its way up the spin passes rates at which
    z acts as the intermediate axis. That needs unequal moments of inertia in roll and pitch.
    """
    j, momentum = model.inertia, _sum(model.momentum, speeds)
    mean = 0.5 * (j.x + j.y)
    nutation, at_rest = (momentum + (j.z - mean) * spin) / mean, abs(momentum) / mean
    unequal = min(10.0 * abs(j.x - j.y) / mean, 1.0)
    return unequal * max(1.0 - (nutation / (0.6 * at_rest)) ** 2, 0.0) if at_rest > 1.0 else 0.0


@kernel
def remainder(vehicle: Vehicle, span: float) -> float:
    """What is left of a motor's distance from its command after half of `span`."""
    lag = vehicle.motor_time_constant
    return math.exp(-0.5 * span / lag) if lag else 0.0


@kernel
def advanced(
    model: Model, body: Body, speeds: Four, command: Four, torque: Vec3, span: float, left: float
) -> tuple[Body, Four]:
    """One RK4 step with the command held. `left` is its `remainder`."""
    command = (
        speeds[0] if model.stuck[0] else command[0],
        speeds[1] if model.stuck[1] else command[1],
        speeds[2] if model.stuck[2] else command[2],
        speeds[3] if model.stuck[3] else command[3],
    )
    middle, end = blend(speeds, command, 1.0 - left), blend(speeds, command, 1.0 - left * left)
    reaction = (_sum(model.momentum, end) - _sum(model.momentum, speeds)) / span
    torque = Vec3(torque.x, torque.y, torque.z - reaction)
    drives = (
        drive_of(model, speeds if left else command, torque),
        drive_of(model, middle, torque),
        drive_of(model, end, torque),
    )
    return runge_kutta(slope, model, body, drives, model.push, span), end


@kernel
def in_units(vehicle: Vehicle, speeds: Four) -> Four:
    return _each(1.0 / hover_speed(vehicle), speeds, (1.0, 1.0, 1.0, 1.0))
