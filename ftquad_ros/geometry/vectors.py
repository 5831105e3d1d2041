"""Scalars and 3-vectors."""

import math
from typing import NamedTuple

from ftquad_ros.jit import kernel


class Vec3(NamedTuple):
    x: float
    y: float
    z: float


ZERO = Vec3(0.0, 0.0, 0.0)
E1 = Vec3(1.0, 0.0, 0.0)
E2 = Vec3(0.0, 1.0, 0.0)
E3 = Vec3(0.0, 0.0, 1.0)


@kernel
def clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


@kernel
def add(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.x + b.x, a.y + b.y, a.z + b.z)


@kernel
def sub(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.x - b.x, a.y - b.y, a.z - b.z)


@kernel
def scale(k: float, a: Vec3) -> Vec3:
    return Vec3(k * a.x, k * a.y, k * a.z)


@kernel
def add_scaled(a: Vec3, k: float, b: Vec3) -> Vec3:
    """a + k b."""
    return Vec3(a.x + k * b.x, a.y + k * b.y, a.z + k * b.z)


@kernel
def times(a: Vec3, b: Vec3) -> Vec3:
    """The product axis by axis: a diagonal matrix times a vector."""
    return Vec3(a.x * b.x, a.y * b.y, a.z * b.z)


@kernel
def dot(a: Vec3, b: Vec3) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@kernel
def cross(a: Vec3, b: Vec3) -> Vec3:
    """a × b, which is the hat map of a applied to b."""
    return Vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@kernel
def norm(a: Vec3) -> float:
    return math.sqrt(dot(a, a))
