"""The flight ahead as a problem for the solver: a model of the vehicle, and what is wanted of it.

The state is the rigid body's 13 numbers and four rotor thrusts. The inputs are four thrust
commands. Thrusts are those of a healthy rotor, in units of a quarter of the weight, so that the
weights carry over between vehicles, and the believed effectiveness scales each one.
"""

import math
from typing import NamedTuple

from ftquad_ros.autopilot.controllers.allocation import allocate
from ftquad_ros.autopilot.controllers.predictive.box_qp import Array
from ftquad_ros.autopilot.controllers.predictive.settings import Weights
from ftquad_ros.geometry.arrays import put
from ftquad_ros.geometry.rotations import Quat, thrust_axis
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, add_scaled, norm, scale, sub, times
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.dynamics import Body, lagged, rk4
from ftquad_ros.model.vehicle import (
    GRAVITY,
    HEALTHY,
    Four,
    Vehicle,
    Wrench,
    rotor_thrusts,
    wrench_of,
)
from ftquad_ros.paths.trajectory import Reference

STATES, INPUTS, RESIDUALS = 17, 4, 17
# The columns of a stage's row of targets.
SPAN, EMPHASIS, POSITION, VELOCITY, AXIS, MOMENT, SHARES = 0, 1, 2, 5, 8, 11, 14
HALF_YAW, YAW_RATE, TARGETS = 18, 20, 21  # the first is a cosine and a sine


class Problem(NamedTuple):
    vehicle: Vehicle
    weights: Weights
    believed: Four
    push: Vec3  # the acceleration that the model does not explain, in the world frame
    targets: Array


@kernel
def thrust_unit(vehicle: Vehicle) -> float:
    return 0.25 * vehicle.mass * GRAVITY


@kernel
def four_at(values: Array, i: int) -> Four:
    return float(values[i]), float(values[i + 1]), float(values[i + 2]), float(values[i + 3])


@kernel
def _vec3_at(values: Array, i: int) -> Vec3:
    return Vec3(float(values[i]), float(values[i + 1]), float(values[i + 2]))


@kernel
def put_state(out: Array, body: Body, thrusts: Four) -> None:
    put(out, 0, body.position)
    put(out, 3, body.velocity)
    put(out, 6, body.quat_wxyz)
    put(out, 10, body.rate_body)
    put(out, 13, thrusts)


@kernel
def in_units(vehicle: Vehicle, speeds: Four) -> Four:
    f, k = rotor_thrusts(vehicle, speeds, HEALTHY), 1.0 / thrust_unit(vehicle)
    return k * f[0], k * f[1], k * f[2], k * f[3]


@big_kernel
def set_target(
    problem: Problem, k: int, span: float, emphasis: float, wanted: Reference, torque: Vec3
) -> None:
    """What stage `k` should end at. `torque` is the moment that the model does not explain."""
    vehicle, row = problem.vehicle, problem.targets[k]
    force = add_scaled(
        wanted.acceleration, vehicle.translational_drag / vehicle.mass, wanted.velocity
    )
    force = sub(Vec3(force.x, force.y, force.z + GRAVITY), problem.push)
    speeds = allocate(vehicle, Wrench(vehicle.mass * norm(force), ZERO), problem.believed)
    row[SPAN], row[EMPHASIS] = span, emphasis
    put(row, POSITION, wanted.position)
    put(row, VELOCITY, wanted.velocity)
    put(row, AXIS, scale(1.0 / max(norm(force), 1e-6), force))
    put(row, MOMENT, torque)
    put(row, SHARES, in_units(vehicle, speeds))
    put(row, HALF_YAW, (math.cos(0.5 * wanted.yaw), math.sin(0.5 * wanted.yaw)))
    row[YAW_RATE] = wanted.yaw_rate


@kernel
def _wrench(problem: Problem, f: Four, torque: Vec3) -> Wrench:
    eta, k = problem.believed, thrust_unit(problem.vehicle)
    newtons = (k * eta[0] * f[0], k * eta[1] * f[1], k * eta[2] * f[2], k * eta[3] * f[3])
    thrust, moment = wrench_of(problem.vehicle, newtons)
    return Wrench(thrust, add(moment, torque))


@big_kernel
def stage(problem: Problem, k: int, point: Array, out: Array) -> None:
    """The simulator's own RK4 step, on the believed vehicle, and the residuals at its end."""
    target, w = problem.targets[k], problem.weights
    span, torque, command = float(target[SPAN]), _vec3_at(target, MOMENT), four_at(point, STATES)
    q = four_at(point, 6)
    body = Body(
        _vec3_at(point, 0), _vec3_at(point, 3), Quat(q[0], q[1], q[2], q[3]), _vec3_at(point, 10)
    )
    f = lagged(problem.vehicle, four_at(point, 13), command, span)
    wrenches = (
        _wrench(problem, f[0], torque),
        _wrench(problem, f[1], torque),
        _wrench(problem, f[2], torque),
    )
    position, velocity, quat, rate = rk4(problem.vehicle, body, wrenches, ZERO, span)
    position = add_scaled(position, 0.5 * span * span, problem.push)
    velocity = add_scaled(velocity, span, problem.push)
    put_state(out, Body(position, velocity, quat, rate), f[2])

    put(out, STATES, times(w.position, sub(position, _vec3_at(target, POSITION))))
    put(out, STATES + 3, times(w.velocity, sub(velocity, _vec3_at(target, VELOCITY))))
    put(out, STATES + 6, scale(w.tilt, sub(thrust_axis(quat), _vec3_at(target, AXIS))))
    put(out, STATES + 9, times(w.rate, Vec3(rate.x, rate.y, rate.z - target[YAW_RATE])))
    out[STATES + 12] = w.heading * 2.0 * (target[HALF_YAW] * quat.z - target[HALF_YAW + 1] * quat.w)
    for i in range(STATES, STATES + 13):
        out[i] *= target[EMPHASIS]
    for rotor in range(4):
        out[STATES + 13 + rotor] = (
            w.thrust * math.sqrt(span) * (command[rotor] - target[SHARES + rotor])
        )
