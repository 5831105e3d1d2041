"""Gauss-Newton iLQR with bounded inputs, after Tassa, Mansard and Todorov (ICRA 2014).

A problem is one function, `stage(problem, k, point, out)`. `point` is the state followed by the
input, and it fills `out` with the next state followed by that stage's residuals. The cost is
the sum of all squared residuals. Derivatives are finite differences, and nothing is allocated.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.autopilot.controllers.predictive.box_qp import (
    Array,
    BoxQp,
    minimise,
    new_box_qp,
    solve_free,
)
from ftquad_ros.jit import big_kernel, kernel

Stage = Callable[[Any, int, Array, Array], None]

_NUDGE = 1e-6
_STEP_LENGTHS = (1.0, 0.5, 0.2, 0.05)


class Plan(NamedTuple):
    """Stage k's input is points[k, n:] + gains[k] (state − points[k, :n])."""

    points: Array
    gains: Array


class Solver(NamedTuple):
    low: Array  # the inputs' bounds
    high: Array
    trial: Array  # the points of a rollout
    changes: Array  # of the inputs, from the backward pass
    point: Array
    out: Array
    nudged: Array
    jacobian: Array  # with the residuals as one more column
    weighted: Array
    q: Array  # a stage's quadratic model, with its gradient as one more column
    value: Array  # the cost to go, likewise
    qp: BoxQp


def new_plan(stages: int, states: int, inputs: int) -> Plan:
    return Plan(np.zeros((stages, states + inputs)), np.zeros((stages, inputs, states)))


def new_solver(stages: int, states: int, residuals: int, low: Array, high: Array) -> Solver:
    inputs = len(low)
    size, outs = states + inputs, states + residuals
    shapes = (
        *((stages, size), (stages, inputs), size, outs, outs),
        *((outs, size + 1), (outs, size + 1), (size, size + 1), (states, states + 1)),
    )
    return Solver(low, high, *map(np.zeros, shapes), new_box_qp(inputs))  # type: ignore[call-arg,arg-type]


@kernel
def copy_row(source: Array, i: int, target: Array, j: int) -> None:
    for column in range(source.shape[1]):
        target[j, column] = source[i, column]


@big_kernel
def copy_stage(source: Plan, i: int, target: Plan, j: int) -> None:
    copy_row(source.points, i, target.points, j)
    for row in range(source.gains.shape[1]):
        copy_row(source.gains[i], row, target.gains[j], row)


@big_kernel
def _roll(stage: Stage, problem: Any, s: Solver, plan: Plan, length: float) -> float:
    """Flies the plan's feedback law into `trial`, with `length` of the changes. Gives the cost."""
    stages, inputs, n = plan.gains.shape
    cost = 0.0
    for k in range(stages):
        point = s.trial[k]
        for i in range(n):
            point[i] = s.out[i] if k else plan.points[0, i]
        for j in range(inputs):
            value = plan.points[k, n + j] + (length * s.changes[k, j] if length else 0.0)
            for i in range(n):
                value += plan.gains[k, j, i] * (point[i] - plan.points[k, i])
            point[n + j] = min(max(value, s.low[j]), s.high[j])
        stage(problem, k, point, s.out)
        for i in range(n, len(s.out)):
            cost += s.out[i] * s.out[i]
        if not cost < 1e30:
            return math.inf
    return cost


@kernel
def _accept(s: Solver, plan: Plan) -> None:
    for k in range(len(plan.points)):
        copy_row(s.trial, k, plan.points, k)


@big_kernel
def restart(stage: Stage, problem: Any, s: Solver, plan: Plan) -> float:
    """Makes the plan follow from the state in its first point. The cost is infinite on failure."""
    cost = _roll(stage, problem, s, plan, 0.0)
    if cost < math.inf:
        _accept(s, plan)
    return cost


@big_kernel
def _linearise(stage: Stage, problem: Any, s: Solver, k: int, point: Array) -> None:
    size = len(point)
    stage(problem, k, point, s.out)
    for j in range(size):
        s.point[j] = point[j]
    for j in range(size):
        s.point[j] += _NUDGE
        stage(problem, k, s.point, s.nudged)
        s.point[j] = point[j]
        for i in range(len(s.out)):
            s.jacobian[i, j] = (s.nudged[i] - s.out[i]) * (1.0 / _NUDGE)
    for i in range(len(s.out)):
        s.jacobian[i, size] = s.out[i] if i >= len(s.value) else 0.0


@kernel
def _add_row(target: Array, i: int, weight: float, source: Array, j: int) -> None:
    if weight != 0.0:
        for column in range(target.shape[1]):
            target[i, column] += weight * source[j, column]


@big_kernel
def _quadratic(jacobian: Array, value: Array, weighted: Array, q: Array) -> None:
    """Q = Fᵀ V F + Rᵀ R, where F and R are the Jacobians of the next state and the residuals."""
    n, size = len(value), len(q)
    weighted[:, :] = 0.0
    for i in range(n):
        for j in range(n):
            _add_row(weighted, i, value[i, j], jacobian, j)
        weighted[i, size] = value[i, n]
    q[:, :] = 0.0
    for i in range(len(jacobian)):
        rows = weighted if i < n else jacobian
        for j in range(size):
            _add_row(q, j, jacobian[i, j], rows, i)


@big_kernel
def _backward(stage: Stage, problem: Any, s: Solver, plan: Plan) -> bool:
    stages, inputs, n = plan.gains.shape
    qp, q, size = s.qp, s.q, n + inputs
    s.value[:, :] = 0.0
    for k in range(stages - 1, -1, -1):
        _linearise(stage, problem, s, k, plan.points[k])
        _quadratic(s.jacobian, s.value, s.weighted, q)
        for i in range(inputs):
            qp.gradient[i] = q[n + i, size]
            qp.low[i], qp.high[i] = (
                s.low[i] - plan.points[k, n + i],
                s.high[i] - plan.points[k, n + i],
            )
            for j in range(inputs):
                qp.hessian[i, j] = q[n + i, n + j]
        if not minimise(qp):
            return False
        for j in range(n):
            for i in range(inputs):
                qp.step[i] = q[n + i, j]
            solve_free(qp)
            for i in range(inputs):
                plan.gains[k, i, j], s.changes[k, i] = qp.step[i], qp.x[i]
        for a in range(n):
            s.value[a, n] = q[a, size]
            for i in range(inputs):
                s.value[a, n] += q[n + i, a] * qp.x[i]
            for b in range(a + 1):
                total = q[a, b]
                for i in range(inputs):
                    total += q[n + i, a] * plan.gains[k, i, b]
                s.value[a, b] = s.value[b, a] = total
    return True


@big_kernel
def improve(stage: Stage, problem: Any, s: Solver, plan: Plan, cost: float, passes: int) -> float:
    """Up to `passes` passes over a plan of this `cost`. Gives the new cost, infinite on failure."""
    for _ in range(passes):
        if not (cost < math.inf and _backward(stage, problem, s, plan)):
            return math.inf
        before = cost
        for length in _STEP_LENGTHS:
            tried = _roll(stage, problem, s, plan, length)
            if tried < cost:
                cost = tried
                _accept(s, plan)
                break
        if cost > 0.9999 * before:
            break
    return cost
