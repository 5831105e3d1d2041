"""What the vehicle can measure: odometry, an IMU and the rotor speeds."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ftquad_ros.geometry.rotations import Quat, from_rotation_vector, product, to_body, to_rotation
from ftquad_ros.geometry.vectors import ZERO, Vec3, add_scaled, clip
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import Four
from ftquad_ros.model.wind import normal3


class Sensors(NamedTuple):
    position_noise: float
    velocity_noise: float
    attitude_noise: float
    gyro_noise: float
    accel_noise: float
    gyro_range: float  # 0: no limit
    latency: float


class Odometry(NamedTuple):
    """As in nav_msgs/Odometry, the twist is in the body frame."""

    position: Vec3
    quat_wxyz: Quat
    velocity_body: Vec3
    rate_body: Vec3


class Imu(NamedTuple):
    gyro: Vec3
    accel: Vec3


class Measurement(NamedTuple):
    odometry: Odometry
    imu: Imu
    rotor_speeds: Four


@kernel
def exact_odometry(body: Body) -> Odometry:
    velocity_body = to_body(to_rotation(body.quat_wxyz), body.velocity)
    return Odometry(body.position, body.quat_wxyz, velocity_body, body.rate_body)


@kernel
def _noisy(value: Vec3, deviation: float, random: Generator) -> Vec3:
    return value if deviation == 0.0 else add_scaled(value, deviation, normal3(random))


@kernel
def read_imu(sensors: Sensors, body: Body, specific_force: Vec3, random: Generator) -> Imu:
    gyro = _noisy(body.rate_body, sensors.gyro_noise, random)
    most = sensors.gyro_range
    if most > 0.0:
        gyro = Vec3(clip(gyro.x, -most, most), clip(gyro.y, -most, most), clip(gyro.z, -most, most))
    accel = to_body(to_rotation(body.quat_wxyz), specific_force)
    return Imu(gyro, _noisy(accel, sensors.accel_noise, random))


@kernel
def read_odometry(sensors: Sensors, body: Body, gyro: Vec3, random: Generator) -> Odometry:
    position = _noisy(body.position, sensors.position_noise, random)
    velocity = _noisy(body.velocity, sensors.velocity_noise, random)
    quat = body.quat_wxyz
    if sensors.attitude_noise > 0.0:
        quat = product(quat, from_rotation_vector(_noisy(ZERO, sensors.attitude_noise, random)))
    return exact_odometry(Body(position, velocity, quat, gyro))


@kernel
def write_row(rows: NDArray[np.float64], row: int, values: tuple[float, ...]) -> None:
    for column in range(len(values)):
        rows[row, column] = values[column]


@kernel
def read_vec3(rows: NDArray[np.float64], row: int, column: int) -> Vec3:
    return Vec3(
        float(rows[row, column]), float(rows[row, column + 1]), float(rows[row, column + 2])
    )


@kernel
def delayed(history: NDArray[np.float64], step: int, fresh: Odometry) -> Odometry:
    """The odometry of `len(history) - 1` steps ago, from a ring of 13-column rows."""
    size = history.shape[0]
    if size == 1:
        return fresh
    p, q, v, w = fresh
    write_row(
        history, step % size, (p.x, p.y, p.z, q.w, q.x, q.y, q.z, v.x, v.y, v.z, w.x, w.y, w.z)
    )
    row = max(step + 1 - size, 0) % size
    axis = read_vec3(history, row, 4)
    quat = Quat(float(history[row, 3]), axis.x, axis.y, axis.z)
    return Odometry(
        read_vec3(history, row, 0), quat, read_vec3(history, row, 7), read_vec3(history, row, 10)
    )
