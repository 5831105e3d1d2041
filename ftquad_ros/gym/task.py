"""The default action, observation and reward. Each takes one flight, or a row for each of many."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.rotations import Quat, to_body, to_rotation
from ftquad_ros.geometry.vectors import ZERO, Vec3, scale, sub
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import GRAVITY, Four, Vehicle
from ftquad_ros.paths.trajectory import Reference

_RATE = 10.0  # rad/s, which brings a spin to the size of the other numbers


def speeds_of(action: ArrayLike, vehicle: Vehicle) -> Array:
    """Each rotor's thrust is linear in its action: −1 is its least, and 1 its greatest."""
    least, most = vehicle.rotor_speed_min**2, vehicle.rotor_speed_max**2
    share = 0.5 + 0.5 * np.clip(np.asarray(action, dtype=float), -1.0, 1.0)
    return np.asarray(np.sqrt(least + share * (most - least)))


@kernel
def features(
    top_speed: float,
    state: Body,
    fix_rate_body: Vec3,
    reference: Reference,
    rotor_speeds: Four,
    believed: Four,
) -> tuple[Any, ...]:
    """The default observation. It has no branch, so each number may be an array as well."""
    rotation, top = to_rotation(state.quat_wxyz), top_speed
    a, b, c, d = rotor_speeds
    return (
        to_body(rotation, sub(state.position, reference.position)),
        to_body(rotation, sub(state.velocity, reference.velocity)),
        to_body(rotation, scale(1.0 / GRAVITY, reference.acceleration)),
        Vec3(rotation.b1.z, rotation.b2.z, rotation.b3.z),
        scale(1.0 / _RATE, fix_rate_body),
        (a / top, b / top, c / top, d / top),
        believed,
    )


def observe(now: Any, vehicle: Vehicle) -> NDArray[np.float32]:
    """23 numbers of about 1 in size. The vectors are in the body frame, which spins."""
    rates = Vec3(*now.angular_velocity.T)
    state = Body(Vec3(*now.position.T), Vec3(*now.velocity.T), Quat(*now.quat_wxyz.T), rates)
    wanted = (now.reference_position, now.reference_velocity, now.reference_acceleration)
    position, velocity, acceleration = (Vec3(*each.T) for each in wanted)
    reference = Reference(position, velocity, acceleration, ZERO, 0.0, 0.0)
    parts = features(
        vehicle.rotor_speed_max,
        state,
        rates,
        reference,
        now.rotor_speeds.T,
        now.believed_effectiveness.T,
    )
    return np.array([number for part in parts for number in part], dtype=np.float32).T


def reward(truth: Any, action: Array) -> Array:
    """1 on the path, and 1/e a metre off. It is never negative, so a crash never pays."""
    error = truth.position - truth.reference_position
    return np.asarray(np.exp(-np.sqrt(np.einsum("...i,...i", error, error))))
