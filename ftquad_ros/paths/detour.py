"""Leaving the planned path: brake to a stop, fly straight to a target, and perhaps land."""

import math
from typing import NamedTuple

from ftquad_ros.geometry.vectors import ZERO, Vec3, add_scaled, norm, scale, sub
from ftquad_ros.jit import kernel
from ftquad_ros.paths.trajectory import (
    Reference,
    Trajectory,
    along,
    planned,
    run_up,
    straight,
    turned,
)

BRAKING = 2.0  # m/s² at most, which a vehicle on two rotors can follow
RAMP_TIME = 2.0  # s
FLARE_HEIGHT = 0.6  # m, where the slow part of a landing starts
SINK_RATE = 0.2  # m/s


class Detour(NamedTuple):
    start_time: float
    position: Vec3  # the reference at `start_time`, with its next two derivatives
    velocity: Vec3
    acceleration: Vec3
    target: Vec3
    arrival_time: float
    landing: bool
    yaw: float = 0.0


NO_DETOUR = Detour(math.inf, ZERO, ZERO, ZERO, ZERO, 0.0, False, 0.0)


@kernel
def _braking_time(velocity: Vec3, acceleration: Vec3) -> float:
    """Never brief, since the jerk of a short stop upsets a vehicle that is still spinning up."""
    if norm(velocity) + norm(acceleration) < 1e-3:
        return 0.0
    return RAMP_TIME + 1.5 * norm(velocity) / BRAKING


@kernel
def _mix(velocity: Vec3, a: float, acceleration: Vec3, b: float) -> Vec3:
    return add_scaled(scale(a, velocity), b, acceleration)


@kernel
def _braking(position: Vec3, v: Vec3, a: Vec3, span: float, u: float) -> Reference:
    """The velocity falls to zero along a cubic in u = t / span, with no jump in its slope."""
    moved = _mix(
        v, u + u * u * u * (0.5 * u - 1.0), a, span * u * u * (0.5 + u * (0.25 * u - 2.0 / 3.0))
    )
    return Reference(
        add_scaled(position, span, moved),
        _mix(v, 1.0 + u * u * (2.0 * u - 3.0), a, span * u * (1.0 - u) * (1.0 - u)),
        _mix(v, 6.0 * u * (u - 1.0) / span, a, (1.0 - u) * (1.0 - 3.0 * u)),
        _mix(v, (12.0 * u - 6.0) / (span * span), a, (6.0 * u - 4.0) / span),
        0.0,
        0.0,
    )


@kernel
def _stopping_place(position: Vec3, velocity: Vec3, acceleration: Vec3) -> Vec3:
    span = _braking_time(velocity, acceleration)
    return add_scaled(position, span, _mix(velocity, 0.5, acceleration, span / 12.0))


@kernel
def _detour(now: Reference, time: float, target: Vec3, speed: float, landing: bool) -> Detour:
    distance = norm(sub(target, _stopping_place(now.position, now.velocity, now.acceleration)))
    leg = distance / speed + RAMP_TIME if distance > 0.0 else 0.0
    arrival = time + _braking_time(now.velocity, now.acceleration) + leg
    return Detour(
        time, now.position, now.velocity, now.acceleration, target, arrival, landing, now.yaw
    )


def go_to(now: Reference, time: float, goal: Vec3, speed: float) -> Detour:
    """A goal at z = 0, which is what RViz's 2D tool sends, keeps the present height."""
    target = Vec3(goal.x, goal.y, now.position.z if goal.z == 0.0 else goal.z)
    return _detour(now, time, target, speed, False)


@kernel
def stop(
    now: Reference, time: float, speed: float, landing: bool, flare: float = FLARE_HEIGHT
) -> Detour:
    """Holds where the braking ends, or lands below that place."""
    place = _stopping_place(now.position, now.velocity, now.acceleration)
    if landing:
        place = Vec3(place.x, place.y, min(place.z, flare))
    return _detour(now, time, place, speed, landing)


@kernel
def reference_at(path: Trajectory, detour: Detour, time: float) -> Reference:
    """On a detour, the heading stays where it was."""
    if time < detour.start_time:
        return planned(path, time)
    return turned(_off_the_path(path, detour, time), detour.yaw, 0.0)


@kernel
def _off_the_path(path: Trajectory, detour: Detour, time: float) -> Reference:
    _, position, velocity, acceleration, target, arrival, landing, _ = detour
    elapsed, span = time - detour.start_time, _braking_time(velocity, acceleration)
    if elapsed < span:
        return _braking(position, velocity, acceleration, span, elapsed / span)
    if landing and time > arrival:
        # It sinks on past z = 0, so that a vehicle which flies a little high still gets down.
        return along(target, Vec3(0.0, 0.0, -SINK_RATE), run_up(time - arrival, 0.5 * RAMP_TIME))
    place = _stopping_place(position, velocity, acceleration)
    return straight(place, target, path.speed, RAMP_TIME, elapsed - span)
