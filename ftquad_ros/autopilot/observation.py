"""The wires as numpy arrays, for whoever flies in plain Python."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ftquad_ros.errors import InputError
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.rotations import to_rotation
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import Four
from ftquad_ros.paths.trajectory import Reference

# In the order of `observation_of`.
OBSERVED = (
    *("time", "state", "fix_rate_body", "imu", "rotor_speeds"),
    *("reference", "announced", "believed"),
)


@dataclass(frozen=True, eq=False)
class Observation:
    """What a controller gets at each step: measurements, the reference and the news of faults."""

    time: float
    position: Array
    velocity: Array  # in the world frame
    quat_wxyz: Array
    rotation: Array  # 3×3, body to world
    angular_velocity: Array  # in the body frame
    gyro: Array
    accel: Array
    rotor_speeds: Array
    reference_position: Array
    reference_velocity: Array
    reference_acceleration: Array
    reference_jerk: Array
    announced_effectiveness: Array
    believed_effectiveness: Array = field(default_factory=lambda: np.ones(4))
    reference_yaw: float = 0.0
    reference_yaw_rate: float = 0.0


def observation_of(
    time: float,
    state: Body,
    fix_rate_body: Vec3,
    imu: Imu,
    rotor_speeds: Four,
    reference: Reference,
    announced: Four,
    believed: Four,
) -> Observation:
    position, velocity, quat, _ = state
    pose = (position, velocity, quat, np.transpose(to_rotation(quat)), fix_rate_body)
    parts = (*pose, *imu, rotor_speeds, *reference[:4], announced, believed)
    fields: list[Any] = [time, *map(np.array, parts), reference.yaw, reference.yaw_rate]
    return Observation(*fields)


def checked_speeds(answer: Any, time: float) -> Four:
    try:
        a, b, c, d = map(float, answer)
    except (TypeError, ValueError):
        a = b = c = d = math.nan
    if not all(map(math.isfinite, (a, b, c, d))):
        raise InputError(f"at {time:g} s the controller gave {answer!r}, expected 4 finite speeds")
    return a, b, c, d
