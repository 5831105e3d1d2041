"""The planned paths: where the vehicle should be at each time, with three derivatives."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ftquad_ros.geometry.arrays import Array, read_vec3
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, add_scaled, norm, scale, sub
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.paths.pieces import NO_PIECES, Motion, motion_at, piece_at

PLACE = (-1e5, 1e5)  # m
ON_GROUND = 0.005  # m; a path this low asks for a touchdown


class Shape(IntEnum):
    OVAL = 0
    HOVER = 1
    FIGURE_EIGHT = 2
    WAYPOINTS = 3
    FILE = 4


class Trajectory(NamedTuple):
    """Up to `speed`, these are the keys of `planning.Settings`. Pieces count from `start_time`."""

    type: Shape
    center: Vec3
    radii: Vec3
    start_time: float
    lap_time: float
    ramp_time: float
    laps: int
    waypoints: Array
    speed: float
    yaw: float = 0.0
    facing: bool = False  # the heading is a lap's tangent
    pieces: Array = NO_PIECES  # of x, y and z, for a file or smooth waypoints
    turns: Array = NO_PIECES  # of the heading


class Reference(NamedTuple):
    position: Vec3
    velocity: Vec3
    acceleration: Vec3
    jerk: Vec3
    yaw: float = 0.0  # about the world's z, from its x
    yaw_rate: float = 0.0


@kernel
def resting(place: Vec3) -> Reference:
    return Reference(place, ZERO, ZERO, ZERO, 0.0, 0.0)


@kernel
def turned(reference: Reference, yaw: float, yaw_rate: float) -> Reference:
    position, velocity, acceleration, jerk, _, _ = reference
    return Reference(position, velocity, acceleration, jerk, yaw, yaw_rate)


@kernel
def _of_axes(origin: Vec3, x: Motion, y: Motion, z: Motion) -> Reference:
    return Reference(
        add(origin, Vec3(x[0], y[0], z[0])),
        Vec3(x[1], y[1], z[1]),
        Vec3(x[2], y[2], z[2]),
        Vec3(x[3], y[3], z[3]),
        0.0,
        0.0,
    )


@kernel
def run_up(time: float, ramp: float) -> Motion:
    """Motion whose rate rises from 0 to 1 along 10u³ − 15u⁴ + 6u⁵ over `ramp`."""
    if time <= 0.0:
        return 0.0, 0.0, 0.0, 0.0
    if time >= ramp:
        return time - 0.5 * ramp, 1.0, 0.0, 0.0
    u = time / ramp
    return (
        ramp * u * u * u * u * (2.5 + u * (u - 3.0)),
        u * u * u * (10.0 + u * (6.0 * u - 15.0)),
        30.0 * u * u * (1.0 - u) * (1.0 - u) / ramp,
        60.0 * u * (1.0 - u) * (1.0 - 2.0 * u) / (ramp * ramp),
    )


@kernel
def progress(time: float, cruise: float, ramp: float, rate: float) -> Motion:
    """Covers `rate` × `cruise` from rest to rest in `cruise` + `ramp`."""
    up, down = run_up(time, ramp), run_up(time - cruise, ramp)
    return (
        rate * (up[0] - down[0]),
        rate * (up[1] - down[1]),
        rate * (up[2] - down[2]),
        rate * (up[3] - down[3]),
    )


@kernel
def along(start: Vec3, direction: Vec3, motion: Motion) -> Reference:
    return Reference(
        add_scaled(start, motion[0], direction),
        scale(motion[1], direction),
        scale(motion[2], direction),
        scale(motion[3], direction),
        0.0,
        0.0,
    )


@kernel
def straight(start: Vec3, end: Vec3, speed: float, ramp: float, time: float) -> Reference:
    """A straight leg from rest to rest, never faster than `speed`."""
    cruise = norm(sub(end, start)) / speed
    if cruise < 1e-9:
        return resting(end)
    return along(start, sub(end, start), progress(time, cruise, ramp, 1.0 / cruise))


@kernel
def _sine(radius: float, sine: float, cosine: float, angle: Motion) -> Motion:
    """radius × sin(angle), by the chain rule."""
    _, rate, acceleration, jerk = angle
    return (
        radius * sine,
        radius * cosine * rate,
        radius * (cosine * acceleration - sine * rate * rate),
        radius * (cosine * (jerk - rate * rate * rate) - 3.0 * sine * rate * acceleration),
    )


@kernel
def _lap(path: Trajectory, time: float) -> Reference:
    """center + radii × (cos θ, sin θ, sin θ); the figure of eight has sin 2θ in y."""
    theta = progress(time, path.laps * path.lap_time, path.ramp_time, 2.0 * math.pi / path.lap_time)
    sine, cosine = math.sin(theta[0]), math.cos(theta[0])
    x = _sine(path.radii.x, cosine, -sine, theta)
    y = _sine(path.radii.y, sine, cosine, theta)
    z = _sine(path.radii.z, sine, cosine, theta)
    if path.type == Shape.FIGURE_EIGHT:
        twice = (2.0 * theta[0], 2.0 * theta[1], 2.0 * theta[2], 2.0 * theta[3])
        y = _sine(path.radii.y, 2.0 * sine * cosine, cosine * cosine - sine * sine, twice)
    reference = _of_axes(path.center, x, y, z)
    if not path.facing:
        return turned(reference, path.yaw, 0.0)
    # By θ and not by time, so that there is a tangent at rest too.
    dx, ddx = -path.radii.x * sine, -path.radii.x * cosine
    dy, ddy = path.radii.y * cosine, -path.radii.y * sine
    if path.type == Shape.FIGURE_EIGHT:
        dy, ddy = 2.0 * path.radii.y * (cosine * cosine - sine * sine), 8.0 * ddy * cosine
    curl = (dx * ddy - dy * ddx) / max(dx * dx + dy * dy, 1e-18)
    return turned(reference, math.atan2(dy, dx), curl * theta[1])


@kernel
def _tour(path: Trajectory, time: float) -> Reference:
    """Straight legs, with a stop at each waypoint."""
    start = read_vec3(path.waypoints, 0, 0)
    for row in range(1, path.waypoints.shape[0]):
        end = read_vec3(path.waypoints, row, 0)
        duration = norm(sub(end, start)) / path.speed + path.ramp_time
        if time < duration:
            return straight(start, end, path.speed, path.ramp_time, time)
        start, time = end, time - duration
    return resting(start)


@big_kernel
def _fitted(pieces: Array, time: float) -> Reference:
    row = piece_at(pieces, time)
    x, y = motion_at(pieces, row, 0, time), motion_at(pieces, row, 1, time)
    return _of_axes(ZERO, x, y, motion_at(pieces, row, 2, time))


@big_kernel
def _heading(turns: Array, time: float) -> Motion:
    return motion_at(turns, piece_at(turns, time), 0, time)


@kernel
def planned(path: Trajectory, time: float) -> Reference:
    if path.type == Shape.HOVER:
        return turned(resting(path.center), path.yaw, 0.0)
    elapsed = time - path.start_time
    if path.type == Shape.OVAL or path.type == Shape.FIGURE_EIGHT:
        return _lap(path, elapsed)
    reference = _fitted(path.pieces, elapsed) if path.pieces.shape[0] else _tour(path, elapsed)
    heading = _heading(path.turns, elapsed) if path.turns.shape[0] else (path.yaw, 0.0, 0.0, 0.0)
    return turned(reference, heading[0], heading[1])


def end_time(path: Trajectory) -> float:
    """When the path comes to rest. A hover never ends."""
    if path.type == Shape.HOVER:
        return math.inf
    if len(path.pieces):
        return path.start_time + float(path.pieces[-1, 0] + path.pieces[-1, 1])
    if path.type == Shape.WAYPOINTS:
        legs = np.linalg.norm(np.diff(path.waypoints, axis=0), axis=1)
        return path.start_time + float(np.sum(legs / path.speed + path.ramp_time))
    return path.start_time + path.laps * path.lap_time + path.ramp_time


@big_kernel
def touches_ground(path: Trajectory, time: float) -> bool:
    """Whether the path is on the ground within 2 s of `time`, as a vehicle may lead or trail it."""
    lowest = math.inf
    for tenth in range(-20, 21):
        lowest = min(lowest, planned(path, time + 0.1 * tenth).position.z)
    return lowest <= ON_GROUND


def landing_time(path: Trajectory) -> float:
    """When a path that ends on the ground gets there, and otherwise never."""
    end = end_time(path)
    return end if end < math.inf and planned(path, end).position.z <= ON_GROUND else math.inf
