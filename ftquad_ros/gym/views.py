"""A batch's signals under the names of an `Observation`, a row for each flight.

Each is fetched when it is first asked for, so what an observation or a reward leaves out is free.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.rotations import Quat, to_rotation
from ftquad_ros.pipeline.pipelines import Pipeline

_REFERENCE = ("position", "velocity", "acceleration", "jerk")
Columns = dict[str, tuple[str, int | slice]]


def _body(signal: str, first: int) -> Columns:
    edges = {"position": (0, 3), "velocity": (3, 6), "quat_wxyz": (6, 10)}
    return {name: (signal, slice(first + a, first + b)) for name, (a, b) in edges.items()}


_MEASURED: Columns = {
    "time": ("time", 0),
    **_body("state", 0),
    "angular_velocity": ("fix_rate_body", slice(3)),
    "gyro": ("imu", slice(3)),
    "accel": ("imu", slice(3, 6)),
    "rotor_speeds": ("rotor_speeds", slice(4)),
    **{f"reference_{n}": ("reference", slice(3 * i, 3 * i + 3)) for i, n in enumerate(_REFERENCE)},
    "reference_yaw": ("reference", 12),
    "reference_yaw_rate": ("reference", 13),
    "announced_effectiveness": ("announced", slice(4)),
    "believed_effectiveness": ("believed", slice(4)),
}


class Observations:
    """What a controller gets."""

    _columns = _MEASURED

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    def __getattr__(self, name: str) -> Any:
        if name not in self._columns:
            raise AttributeError(f"no field {name}; expected any of {', '.join(self._columns)}")
        signal, columns = self._columns[name]
        if isinstance(columns, int):
            value = self._pipeline.numbers(signal, slice(columns, columns + 1))[:, 0]
        else:
            value = self._pipeline.numbers(signal, columns)
        setattr(self, name, value)
        return value

    @cached_property
    def rotation(self) -> Array:
        return np.array(to_rotation(Quat(*self.quat_wxyz.T))).T


class Truths(Observations):
    """The same with the true state, and each rotor's true `effectiveness`."""

    _columns = _MEASURED | {
        **_body("true_state", 1),
        "angular_velocity": ("true_state", slice(11, 14)),
        "rotor_speeds": ("true_state", slice(14, 18)),
        "effectiveness": ("health", slice(4)),
    }
