"""The paper's four attitude errors e_R. Each is a vector in the body frame."""

from enum import IntEnum

from ftquad_ros.geometry.rotations import (
    Rotation,
    inverse,
    product,
    relative,
    tilt_to,
    to_body,
    to_quat,
    to_rotation,
    to_world,
    vee_of_skew,
)
from ftquad_ros.geometry.vectors import Vec3, cross, norm, scale
from ftquad_ros.jit import kernel


class Metric(IntEnum):
    """Numbered as the paper's e¹ to e⁴."""

    FULL = 1
    HALF_ANGLE = 2
    S2 = 3
    THRUST_VECTOR = 4


@kernel
def full(actual: Rotation, desired: Rotation) -> Vec3:
    """e¹ = ½ (R_dᵀR − RᵀR_d)^∨ = sin ρ · n, eq. (14)."""
    return vee_of_skew(relative(desired, actual))


@kernel
def half_angle(actual: Rotation, desired: Rotation) -> Vec3:
    """e² = 2 sin(ρ/2) · n, eq. (18)."""
    q = to_quat(relative(desired, actual))
    return Vec3(2.0 * q.x, 2.0 * q.y, 2.0 * q.z)


@kernel
def s2(actual: Rotation, desired: Rotation) -> Vec3:
    """e³, eq. (20): sin ρ_φ · n_φ of R_φdᵀ R_φ up to 90° and n_φ beyond, times Rᵀ R_φ."""
    tilt = tilt_to(actual.b3)
    q = product(inverse(tilt_to(desired.b3)), tilt)
    axis = Vec3(q.x, q.y, q.z)
    beyond = q.w * q.w < 0.5
    gain = (1.0 if q.w >= 0.0 else -1.0) / norm(axis) if beyond else 2.0 * q.w
    return to_body(actual, to_world(to_rotation(tilt), scale(gain, axis)))


@kernel
def thrust_vector(actual: Rotation, desired: Rotation) -> Vec3:
    """e⁴ = Rᵀ (b₃d × R e₃), eq. (22)."""
    return to_body(actual, cross(desired.b3, actual.b3))


@kernel
def attitude_error(metric: Metric, actual: Rotation, desired: Rotation) -> Vec3:
    if metric == Metric.S2:
        return s2(actual, desired)
    if metric == Metric.THRUST_VECTOR:
        return thrust_vector(actual, desired)
    if metric == Metric.HALF_ANGLE:
        return half_angle(actual, desired)
    return full(actual, desired)
