"""Rotations as unit quaternions (w first) and as matrices (three columns)."""

import math
from typing import NamedTuple

from ftquad_ros.geometry.vectors import Vec3, dot, norm
from ftquad_ros.jit import kernel


class Quat(NamedTuple):
    w: float
    x: float
    y: float
    z: float


class Rotation(NamedTuple):
    """The columns of R: the body's axes, seen from the world."""

    b1: Vec3
    b2: Vec3
    b3: Vec3


IDENTITY = Quat(1.0, 0.0, 0.0, 0.0)


@kernel
def normalized(q: Quat) -> Quat:
    length = math.sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z)
    if length == 0.0:
        return IDENTITY
    k = 1.0 / length
    return Quat(k * q.w, k * q.x, k * q.y, k * q.z)


@kernel
def inverse(q: Quat) -> Quat:
    return Quat(q.w, -q.x, -q.y, -q.z)


@kernel
def product(a: Quat, b: Quat) -> Quat:
    return Quat(
        a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
        a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
    )


@kernel
def quat_rate(q: Quat, rate_body: Vec3) -> Quat:
    """q̇ = ½ q ⊗ Ω, the quaternion's form of Ṙ = R Ω̂."""
    x, y, z = 0.5 * rate_body.x, 0.5 * rate_body.y, 0.5 * rate_body.z
    return Quat(
        -q.x * x - q.y * y - q.z * z,
        q.w * x + q.y * z - q.z * y,
        q.w * y - q.x * z + q.z * x,
        q.w * z + q.x * y - q.y * x,
    )


@kernel
def from_rotation_vector(v: Vec3) -> Quat:
    angle = norm(v)
    k = math.sin(0.5 * angle) / angle if angle > 0.0 else 0.5
    return Quat(math.cos(0.5 * angle), k * v.x, k * v.y, k * v.z)


@kernel
def thrust_axis(q: Quat) -> Vec3:
    """R e₃."""
    return Vec3(
        2.0 * (q.x * q.z + q.w * q.y),
        2.0 * (q.y * q.z - q.w * q.x),
        1.0 - 2.0 * (q.x * q.x + q.y * q.y),
    )


@kernel
def to_rotation(q: Quat) -> Rotation:
    w, x, y, z = q
    return Rotation(
        Vec3(1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z), 2.0 * (x * z - w * y)),
        Vec3(2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x)),
        thrust_axis(q),
    )


@kernel
def to_quat(r: Rotation) -> Quat:
    """The quaternion with w ≥ 0, solved from its largest component so that 180° is exact."""
    b1, b2, b3 = r
    trace = b1.x + b2.y + b3.z
    if trace > 0.0:
        q = Quat(1.0 + trace, b2.z - b3.y, b3.x - b1.z, b1.y - b2.x)
    elif b1.x >= b2.y and b1.x >= b3.z:
        q = Quat(b2.z - b3.y, 1.0 + 2.0 * b1.x - trace, b1.y + b2.x, b3.x + b1.z)
    elif b2.y >= b3.z:
        q = Quat(b3.x - b1.z, b1.y + b2.x, 1.0 + 2.0 * b2.y - trace, b2.z + b3.y)
    else:
        q = Quat(b1.y - b2.x, b3.x + b1.z, b2.z + b3.y, 1.0 + 2.0 * b3.z - trace)
    return normalized(q if q.w >= 0.0 else Quat(-q.w, -q.x, -q.y, -q.z))


@kernel
def to_world(r: Rotation, v: Vec3) -> Vec3:
    """R v."""
    return Vec3(
        r.b1.x * v.x + r.b2.x * v.y + r.b3.x * v.z,
        r.b1.y * v.x + r.b2.y * v.y + r.b3.y * v.z,
        r.b1.z * v.x + r.b2.z * v.y + r.b3.z * v.z,
    )


@kernel
def to_body(r: Rotation, v: Vec3) -> Vec3:
    """Rᵀ v."""
    return Vec3(dot(r.b1, v), dot(r.b2, v), dot(r.b3, v))


@kernel
def relative(a: Rotation, b: Rotation) -> Rotation:
    """Aᵀ B."""
    return Rotation(to_body(a, b.b1), to_body(a, b.b2), to_body(a, b.b3))


@kernel
def vee_of_skew(r: Rotation) -> Vec3:
    """½ (R − Rᵀ)^∨."""
    return Vec3(0.5 * (r.b2.z - r.b3.y), 0.5 * (r.b3.x - r.b1.z), 0.5 * (r.b1.y - r.b2.x))


@kernel
def tilt_to(b: Vec3) -> Quat:
    """R_φ, eq. (4): the shortest rotation from e₃ to b. Upside down, a half turn about x."""
    sideways = b.x * b.x + b.y * b.y
    if b.z >= 0.0:
        return normalized(Quat(1.0 + b.z, -b.y, b.x, 0.0))
    if sideways < 1e-24:
        return Quat(0.0, 1.0, 0.0, 0.0)
    # 1 + b.z, in the form that does not cancel near the pole.
    return normalized(Quat(sideways / (1.0 - b.z), -b.y, b.x, 0.0))


def level_at(yaw: float) -> Quat:
    return Quat(math.cos(0.5 * yaw), 0.0, 0.0, math.sin(0.5 * yaw))
