"""What the vehicle's sensors give, and what their data sheets say."""

from typing import Annotated, NamedTuple

from ftquad_ros.geometry.rotations import Quat, to_rotation, to_world
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.jit import kernel
from ftquad_ros.settings.declaration import Key

_NOISE = (0, 100)


class Sensors(NamedTuple):
    position_noise: Annotated[float, Key("Noise on the odometry's position", "m", _NOISE)]
    velocity_noise: Annotated[float, Key("Noise on its velocity", "m/s", _NOISE)]
    attitude_noise: Annotated[float, Key("Noise on its attitude", "rad", _NOISE)]
    gyro_noise: Annotated[float, Key("Noise on the gyro and the odometry's rates", "rad/s", _NOISE)]
    accel_noise: Annotated[float, Key("Noise on the accelerometer", "m/s²", _NOISE)]
    gyro_range: Annotated[float, Key("Where the gyro saturates; 0 is never", "rad/s", (0, 1e4))]
    latency: Annotated[float, Key("The age of the odometry, rounded to steps", "s", (0, 10))]


class Odometry(NamedTuple):
    """As in nav_msgs/Odometry, the twist is in the body frame."""

    position: Vec3
    quat_wxyz: Quat
    velocity_body: Vec3
    rate_body: Vec3


class Fix(NamedTuple):
    """Where the vehicle was at `time`, in the world frame."""

    time: float
    position: Vec3
    velocity: Vec3
    quat_wxyz: Quat


class Imu(NamedTuple):
    gyro: Vec3
    accel: Vec3


@kernel
def fix_of(time: float, odometry: Odometry) -> Fix:
    velocity = to_world(to_rotation(odometry.quat_wxyz), odometry.velocity_body)
    return Fix(time, odometry.position, velocity, odometry.quat_wxyz)
