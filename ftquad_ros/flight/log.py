"""The record of a flight: a table with a row for each step."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from ftquad_ros.geometry.arrays import Array, put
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
# These follow, in a flight whose state is estimated.
_ESTIMATED = {f"estimated_{name}": _PARTS[name] for name in list(_PARTS)[1:5]}
COLUMNS_OF = {
    name: [f"{name.removesuffix('_wxyz')}_{part}" for part in parts] or [name]
    for name, parts in (_PARTS | _ESTIMATED).items()
}
COLUMNS = [column for name in _PARTS for column in COLUMNS_OF[name]]
ALL_COLUMNS = [column for columns in COLUMNS_OF.values() for column in columns]
_EDGES = list(accumulate(map(len, COLUMNS_OF.values()), initial=0))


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
    # None, unless the state was estimated.
    estimated_position: Array | None = None
    estimated_velocity: Array | None = None
    estimated_quat_wxyz: Array | None = None
    estimated_angular_velocity: Array | None = None

    @staticmethod
    def of_table(table: Array) -> "Log":
        """Views of a table whose columns are `COLUMNS` or `ALL_COLUMNS`."""
        edges = [edge for edge in _EDGES if edge <= table.shape[1]]
        time, *others = (table[:, start:stop] for start, stop in pairwise(edges))
        return Log(time[:, 0], *others)

    def table(self) -> Array:
        parts = (getattr(self, name) for name in COLUMNS_OF)
        return np.column_stack([part for part in parts if part is not None])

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
    row, body = table[state.step], state.body
    row[0] = time
    put(row, 1, body.position)
    put(row, 4, body.velocity)
    put(row, 7, body.quat_wxyz)
    put(row, 11, body.rate_body)
    put(row, 14, reference)
    put(row, 17, imu.gyro)
    put(row, 20, imu.accel)
    put(row, 23, state.rotor_speeds)
    put(row, 27, command)
    put(row, 31, truth)
    put(row, 35, believed)
