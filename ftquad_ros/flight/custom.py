"""The interface for a controller that is written as a Python object."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ftquad_ros.control.autopilot import Memory
from ftquad_ros.control.trajectory import Reference
from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import Array
from ftquad_ros.geometry.rotations import to_rotation, to_world
from ftquad_ros.model.sensors import Measurement
from ftquad_ros.model.vehicle import Four


@dataclass(frozen=True, eq=False)
class Observation:
    """What a controller gets at each step: measurements, the reference and the announced news."""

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


class CustomController(Protocol):
    def step(self, observation: Observation) -> Iterable[float]:
        """The speeds for rotors 1 to 4, in rad/s."""


def adapted(controller: CustomController) -> Callable[..., tuple[Four, Memory]]:
    """`controller` behind the autopilot's own signature."""
    if not callable(getattr(controller, "step", None)):
        raise InputError("expected the controller to have a method step(observation)")

    def step(
        memory: Memory, time: float, seen: Measurement, reference: Reference, news: Four
    ) -> tuple[Four, Memory]:
        position, quat, velocity_body, rate = seen.odometry
        rotation = to_rotation(quat)
        velocity, rows = to_world(rotation, velocity_body), np.transpose(rotation)
        parts = (
            position,
            velocity,
            quat,
            rows,
            rate,
            *seen.imu,
            seen.rotor_speeds,
            *reference,
            news,
        )
        answer = controller.step(Observation(time, *map(np.array, parts)))
        try:
            a, b, c, d = map(float, answer)
        except (TypeError, ValueError):
            a = b = c = d = math.nan
        if not all(map(math.isfinite, (a, b, c, d))):
            raise InputError(
                f"at {time:g} s the controller gave {answer!r}, expected 4 finite speeds"
            )
        return (a, b, c, d), memory._replace(believed=news)

    return step
