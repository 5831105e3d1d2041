"""The flight ahead as a problem for the solver: a model of the vehicle, and what is wanted of it.

The state is the rigid body's 13 numbers and the four rotor speeds. The inputs are four commands.
"""

import math
from typing import NamedTuple

from ftquad_ros.autopilot.controllers.allocation import allocate
from ftquad_ros.autopilot.controllers.predictive.box_qp import Array
from ftquad_ros.autopilot.controllers.predictive.model import Model, advanced, in_units, remainder
from ftquad_ros.autopilot.controllers.predictive.settings import Weights
from ftquad_ros.geometry.arrays import put
from ftquad_ros.geometry.rotations import Quat, thrust_axis
from ftquad_ros.geometry.vectors import ZERO, Vec3, add_scaled, norm, scale, sub, times
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import (
    GRAVITY,
    Four,
    Vehicle,
    Wrench,
)
from ftquad_ros.paths.trajectory import Reference

STATES, INPUTS, RESIDUALS = 17, 4, 17
# The columns of a stage's row of targets.
SPAN, EMPHASIS, POSITION, VELOCITY, AXIS, MOMENT, SHARES = 0, 1, 2, 5, 8, 11, 14
HALF_YAW, YAW_RATE = 18, 20  # the first is a cosine and a sine
REMAINDER, EFFORT, TARGETS = 21, 22, 23


class Problem(NamedTuple):
    model: Model
    weights: Weights
    targets: Array


@kernel
def four_at(values: Array, i: int) -> Four:
    return float(values[i]), float(values[i + 1]), float(values[i + 2]), float(values[i + 3])


@kernel
def _vec3_at(values: Array, i: int) -> Vec3:
    return Vec3(float(values[i]), float(values[i + 1]), float(values[i + 2]))


@kernel
def put_state(out: Array, body: Body, speeds: Four) -> None:
    put(out, 0, body.position)
    put(out, 3, body.velocity)
    put(out, 6, body.quat_wxyz)
    put(out, 10, body.rate_body)
    put(out, 13, speeds)


@big_kernel
def set_target(
    problem: Problem,
    vehicle: Vehicle,
    eta: Four,
    k: int,
    span: float,
    emphasis: float,
    wanted: Reference,
    torque: Vec3,
) -> None:
    """What stage `k` should end at. `torque` is the moment that the model does not explain."""
    model, row = problem.model, problem.targets[k]
    force = add_scaled(wanted.acceleration, model.drag, wanted.velocity)
    force = sub(Vec3(force.x, force.y, force.z + GRAVITY), model.push)
    speeds = allocate(vehicle, Wrench(vehicle.mass * norm(force), ZERO), eta)
    # Near a hover, thrust changes by twice as much as speed does.
    row[REMAINDER], row[EFFORT] = (
        remainder(vehicle, span),
        2.0 * problem.weights.thrust * math.sqrt(span),
    )
    row[SPAN], row[EMPHASIS] = span, emphasis
    put(row, POSITION, wanted.position)
    put(row, VELOCITY, wanted.velocity)
    put(row, AXIS, scale(1.0 / max(norm(force), 1e-6), force))
    put(row, MOMENT, torque)
    put(row, SHARES, in_units(vehicle, speeds))
    put(row, HALF_YAW, (math.cos(0.5 * wanted.yaw), math.sin(0.5 * wanted.yaw)))
    row[YAW_RATE] = wanted.yaw_rate


@big_kernel
def stage(problem: Problem, k: int, point: Array, out: Array) -> None:
    """One step of the model, and the residuals at its end."""
    target, w = problem.targets[k], problem.weights
    span, torque, command = float(target[SPAN]), _vec3_at(target, MOMENT), four_at(point, STATES)
    q = four_at(point, 6)
    body = Body(
        _vec3_at(point, 0), _vec3_at(point, 3), Quat(q[0], q[1], q[2], q[3]), _vec3_at(point, 10)
    )
    speeds, left = four_at(point, 13), float(target[REMAINDER])
    body, speeds = advanced(problem.model, body, speeds, command, torque, span, left)
    put_state(out, body, speeds)
    position, velocity, quat, rate = body

    put(out, STATES, times(w.position, sub(position, _vec3_at(target, POSITION))))
    put(out, STATES + 3, times(w.velocity, sub(velocity, _vec3_at(target, VELOCITY))))
    put(out, STATES + 6, scale(w.tilt, sub(thrust_axis(quat), _vec3_at(target, AXIS))))
    put(out, STATES + 9, times(w.rate, Vec3(rate.x, rate.y, rate.z - target[YAW_RATE])))
    out[STATES + 12] = w.heading * 2.0 * (target[HALF_YAW] * quat.z - target[HALF_YAW + 1] * quat.w)
    for i in range(STATES, STATES + 13):
        out[i] *= target[EMPHASIS]
    for rotor in range(4):
        out[STATES + 13 + rotor] = target[EFFORT] * (command[rotor] - target[SHARES + rotor])
