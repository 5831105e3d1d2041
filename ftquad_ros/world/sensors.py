"""What the vehicle can measure: odometry, an IMU and the rotor speeds."""

from ftquad_ros.geometry.arrays import Array, read_vec3, write_row
from ftquad_ros.geometry.rotations import Quat, from_rotation_vector, product, to_body, to_rotation
from ftquad_ros.geometry.vectors import ZERO, Vec3, add_scaled, clip
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu, Odometry, Sensors
from ftquad_ros.world.noise import Draws, normal3


def draws_of(sensors: Sensors) -> int:
    """How many random numbers a step takes."""
    levels = (sensors.position_noise, sensors.velocity_noise, sensors.attitude_noise)
    return 3 * sum(level > 0.0 for level in (*levels, sensors.gyro_noise, sensors.accel_noise))


@kernel
def exact_odometry(body: Body) -> Odometry:
    velocity_body = to_body(to_rotation(body.quat_wxyz), body.velocity)
    return Odometry(body.position, body.quat_wxyz, velocity_body, body.rate_body)


@kernel
def _noisy(value: Vec3, deviation: float, draws: Draws) -> Vec3:
    return value if deviation == 0.0 else add_scaled(value, deviation, normal3(draws))


@kernel
def read_imu(sensors: Sensors, gyro: Vec3, accel: Vec3, draws: Draws) -> Imu:
    gyro = _noisy(gyro, sensors.gyro_noise, draws)
    most = sensors.gyro_range
    if most > 0.0:
        gyro = Vec3(clip(gyro.x, -most, most), clip(gyro.y, -most, most), clip(gyro.z, -most, most))
    return Imu(gyro, _noisy(accel, sensors.accel_noise, draws))


@kernel
def read_odometry(sensors: Sensors, body: Body, gyro: Vec3, draws: Draws) -> Odometry:
    position = _noisy(body.position, sensors.position_noise, draws)
    velocity = _noisy(body.velocity, sensors.velocity_noise, draws)
    quat = body.quat_wxyz
    if sensors.attitude_noise > 0.0:
        quat = product(quat, from_rotation_vector(_noisy(ZERO, sensors.attitude_noise, draws)))
    return exact_odometry(Body(position, velocity, quat, gyro))


@kernel
def delayed(history: Array, step: int, taken: int, fresh: Odometry) -> Odometry:
    """The odometry of the step `taken`, from a ring of 13-column rows."""
    size = history.shape[0]
    if size == 1:
        return fresh
    p, q, v, w = fresh
    write_row(
        history, step % size, (p.x, p.y, p.z, q.w, q.x, q.y, q.z, v.x, v.y, v.z, w.x, w.y, w.z)
    )
    row = taken % size
    axis = read_vec3(history, row, 4)
    quat = Quat(float(history[row, 3]), axis.x, axis.y, axis.z)
    return Odometry(
        read_vec3(history, row, 0), quat, read_vec3(history, row, 7), read_vec3(history, row, 10)
    )
