"""The planned paths: where the vehicle should be at each time, with three derivatives."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np

from ftquad_ros.geometry.arrays import Array, read_vec3
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, add_scaled, norm, scale, sub
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.settings.declaration import Key
from ftquad_ros.settings.kinds import Number, Points

PLACE = (-1e5, 1e5)  # m
ON_GROUND = 0.005  # m; a path this low asks for a touchdown


class Shape(IntEnum):
    OVAL = 0
    HOVER = 1
    FIGURE_EIGHT = 2
    WAYPOINTS = 3


class Trajectory(NamedTuple):
    type: Annotated[Shape, Key("The planned path; `figure_eight` is the oval with sin 2θ in y")]
    center: Annotated[Vec3, Key("The middle of a lap, or the place of a hover", "m", PLACE)]
    radii: Annotated[Vec3, Key("A lap's reach along each axis", "m", (-1e4, 1e4))]
    start_time: Annotated[float, Key("The hover before the path starts", "s", (0, 1e6))]
    lap_time: Annotated[float, Key("One lap at full speed", "s", (0.1, 1e6))]
    ramp_time: Annotated[float, Key("From rest to full speed, and back", "s", (0.01, 1e4))]
    laps: Annotated[int, Key("How many laps", "", (1, 1e6))]
    waypoints: Annotated[
        Array,
        Key("Places to stop at in turn; the first is the start", "m", Points(Number(*PLACE)), True),
    ]
    speed: Annotated[float, Key("The top speed to a waypoint, goal or landing", "m/s", (0.01, 100))]


class Reference(NamedTuple):
    position: Vec3
    velocity: Vec3
    acceleration: Vec3
    jerk: Vec3


# A scalar and its first three derivatives.
Motion = tuple[float, float, float, float]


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
    )


@kernel
def straight(start: Vec3, end: Vec3, speed: float, ramp: float, time: float) -> Reference:
    """A straight leg from rest to rest, never faster than `speed`."""
    cruise = norm(sub(end, start)) / speed
    if cruise < 1e-9:
        return Reference(end, ZERO, ZERO, ZERO)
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
    return Reference(
        add(path.center, Vec3(x[0], y[0], z[0])),
        Vec3(x[1], y[1], z[1]),
        Vec3(x[2], y[2], z[2]),
        Vec3(x[3], y[3], z[3]),
    )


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
    return Reference(start, ZERO, ZERO, ZERO)


@kernel
def planned(path: Trajectory, time: float) -> Reference:
    if path.type == Shape.HOVER:
        return Reference(path.center, ZERO, ZERO, ZERO)
    if path.type == Shape.WAYPOINTS:
        return _tour(path, time - path.start_time)
    return _lap(path, time - path.start_time)


def end_time(path: Trajectory) -> float:
    """When the path comes to rest. A hover never ends."""
    if path.type == Shape.HOVER:
        return math.inf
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
