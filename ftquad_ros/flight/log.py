"""The record of a flight: a table with a row for each step."""

from dataclasses import dataclass

import numpy as np

from ftquad_ros.geometry.arrays import Array, write_row
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.jit import kernel
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import Four
from ftquad_ros.world.world import State

_PARTS = {
    "time": "",
    "position": "xyz",
    "velocity": "xyz",
    "quat_wxyz": "wxyz",
    "angular_velocity": "xyz",
    "reference": "xyz",
    "gyro": "xyz",
    "accel": "xyz",
    "rotor_speeds": "1234",
    "motor_commands": "1234",
    "effectiveness": "1234",
    "believed_effectiveness": "1234",
}
COLUMNS_OF = {
    name: [f"{name.removesuffix('_wxyz')}_{part}" for part in parts] or [name]
    for name, parts in _PARTS.items()
}
COLUMNS = [column for columns in COLUMNS_OF.values() for column in columns]


@dataclass(frozen=True, eq=False)
class Log:
    """Numpy arrays in SI units, a row a step. What a recording lacks is NaN."""

    time: Array
    position: Array
    velocity: Array  # in the world frame
    quat_wxyz: Array
    angular_velocity: Array  # in the body frame
    reference: Array  # the position that was asked for
    gyro: Array
    accel: Array
    rotor_speeds: Array
    motor_commands: Array
    effectiveness: Array
    believed_effectiveness: Array

    @staticmethod
    def of_table(table: Array) -> "Log":
        """Views of a table whose columns are `COLUMNS`."""
        edges = np.cumsum([len(columns) for columns in COLUMNS_OF.values()])[:-1]
        time, *others = np.split(table, edges, axis=1)
        return Log(time[:, 0], *others)

    def table(self) -> Array:
        return np.column_stack([getattr(self, name) for name in COLUMNS_OF])

    @property
    def error(self) -> Array:
        return self.position - self.reference

    @property
    def tilt_deg(self) -> Array:
        _, x, y, _ = self.quat_wxyz.T
        return np.asarray(np.degrees(np.arccos(np.clip(1 - 2 * (x * x + y * y), -1, 1))))


@kernel
def log_step(
    table: Array,
    time: float,
    state: State,
    reference: Vec3,
    imu: Imu,
    command: Four,
    truth: Four,
    believed: Four,
) -> None:
    p, v, q, w = state.body
    r, g, a = reference, imu.gyro, imu.accel
    body = (time, p.x, p.y, p.z, v.x, v.y, v.z, q.w, q.x, q.y, q.z, w.x, w.y, w.z)
    seen = (r.x, r.y, r.z, g.x, g.y, g.z, a.x, a.y, a.z)
    write_row(table, state.step, body + seen + state.rotor_speeds + command + truth + believed)
