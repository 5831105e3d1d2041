"""What the vehicle's sensors give, and what their data sheets say."""

import math
from typing import Annotated, NamedTuple

from ftquad_ros.geometry.rotations import Quat, to_rotation, to_world
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.jit import kernel
from ftquad_ros.settings.declaration import Key

_NOISE, _RATE, _AGE = (0, 100), (0, 1e5), (0, 10)
# In tesla, with x east and y north: 48 µT that dips by 65°, as in central Europe.
EARTH_FIELD = Vec3(0.0, 20e-6, -44e-6)


class Sensors(NamedTuple):
    position_noise: Annotated[float, Key("Noise on the odometry's position", "m", _NOISE)]
    velocity_noise: Annotated[float, Key("Noise on its velocity", "m/s", _NOISE)]
    attitude_noise: Annotated[float, Key("Noise on its attitude", "rad", _NOISE)]
    gyro_noise: Annotated[float, Key("Noise on the gyro and the odometry's rates", "rad/s", _NOISE)]
    accel_noise: Annotated[float, Key("Noise on the accelerometer", "m/s²", _NOISE)]
    gyro_range: Annotated[float, Key("Where the gyro saturates; 0 is never", "rad/s", (0, 1e4))]
    latency: Annotated[float, Key("The age of the odometry, rounded to steps", "s", (0, 10))]
    # What real sensors have besides; see docs/field.md. Each default is "off".
    gyro_bias: Annotated[float, Key("The deviation of the gyro's bias", "rad/s", _NOISE)] = 0.0
    accel_bias: Annotated[float, Key("That of the accelerometer's", "m/s²", _NOISE)] = 0.0
    gyro_vibration: Annotated[Vec3, Key("The gyro's shaking: rms in a hover", "rad/s", _NOISE)] = (
        ZERO
    )
    accel_vibration: Annotated[Vec3, Key("The accelerometer's shaking", "m/s²", _NOISE)] = ZERO
    rotor_speeds: Annotated[bool, Key("Whether the rotors' speeds are measured")] = True
    rotor_speed_noise: Annotated[float, Key("Their noise, as a fraction", "", (0, 1))] = 0.0
    rotor_speed_latency: Annotated[float, Key("Their age", "s", (0, 1))] = 0.0
    rotor_speed_dropout: Annotated[float, Key("The share that is missing", "", (0, 0.99))] = 0.0
    odometry: Annotated[bool, Key("Whether there is odometry")] = True
    odometry_rate: Annotated[float, Key("How often it comes; 0 is every step", "Hz", _RATE)] = 0.0
    satellite_rate: Annotated[float, Key("How often a fix comes; 0 is never", "Hz", _RATE)] = 0.0
    satellite_latency: Annotated[float, Key("A satellite fix's age", "s", _AGE)] = 0.0
    satellite_drift: Annotated[float, Key("The deviation of its drift", "m", _NOISE)] = 0.0
    satellite_velocity_noise: Annotated[float, Key("Noise on its velocity", "m/s", _NOISE)] = 0.0
    barometer_rate: Annotated[float, Key("How often a height comes; 0 is never", "Hz", _RATE)] = 0.0
    barometer_noise: Annotated[float, Key("Noise on the barometer's height", "m", _NOISE)] = 0.0
    barometer_drift: Annotated[float, Key("The deviation of its drift", "m", _NOISE)] = 0.0
    compass_rate: Annotated[float, Key("How often the compass reads; 0 is never", "Hz", _RATE)] = (
        0.0
    )
    compass_noise: Annotated[float, Key("Noise on the compass's field", "T", (0, 1))] = 0.0

    @property
    def vibrates(self) -> bool:
        return any((*self.gyro_vibration, *self.accel_vibration))

    @property
    def odometry_is_exact(self) -> bool:
        noise = (self.position_noise, self.velocity_noise, self.attitude_noise, self.gyro_noise)
        rates = (self.gyro_range, self.gyro_bias, *self.gyro_vibration)
        return self.odometry and not any((*noise, *rates, self.latency, self.odometry_rate))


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


class SatelliteFix(NamedTuple):
    time: float
    position: Vec3
    velocity: Vec3


class Altitude(NamedTuple):
    time: float
    height: float


class Heading(NamedTuple):
    time: float
    field: Vec3  # `EARTH_FIELD` in the body frame


@kernel
def sampled_step(step: int, step_rate: float, rate: float, latency: float) -> int:
    """The step of the latest reading that has arrived. The first is there at once."""
    newest = max(step - round(latency * step_rate), 0)
    if not 0.0 < rate < step_rate:
        return newest
    sample = math.floor(newest * rate / step_rate + 1e-9)
    return min(math.ceil(sample * step_rate / rate - 1e-9), newest)


@kernel
def to_millimetre(length: float) -> float:
    """As a receiver reports it. That survives the way through degrees or pascals, bit for bit."""
    return (length * 1000.0 + 0.5) // 1.0 / 1000.0


@kernel
def fix_of(time: float, odometry: Odometry) -> Fix:
    velocity = to_world(to_rotation(odometry.quat_wxyz), odometry.velocity_body)
    return Fix(time, odometry.position, velocity, odometry.quat_wxyz)
