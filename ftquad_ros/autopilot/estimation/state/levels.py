"""How far each sensor is trusted: its data sheet, with a floor for what no sheet owns up to."""

import math
from typing import NamedTuple

from ftquad_ros.geometry.vectors import Vec3, norm
from ftquad_ros.model.readings import EARTH_FIELD, Sensors

# Vibration is a tone, which integrates to far less than white noise of its size would.
_TONE = 0.1
PLACE_DOUBT = 0.005  # m
DRIFT_TIME = 60.0  # s, of a satellite fix's error and a barometer's


class Levels(NamedTuple):
    """Deviations: of a reading, of a bias at the start, and for `walk`, after one second."""

    position: float
    velocity: float
    attitude: float
    satellite_position: float
    satellite_velocity: float
    satellite_drift: float
    barometer: float
    barometer_drift: float
    compass: float  # rad
    gyro_bias: float
    accel_bias: float
    attitude_walk: float
    velocity_walk: float


def levels_of(sensors: Sensors, rate: float) -> Levels:
    gyro = math.hypot(sensors.gyro_noise, _TONE * max(sensors.gyro_vibration))
    accel = math.hypot(sensors.accel_noise, _TONE * max(sensors.accel_vibration))
    return Levels(
        position=max(sensors.position_noise, 3e-4),
        velocity=max(sensors.velocity_noise, 3e-3),
        attitude=max(sensors.attitude_noise, 1e-3),
        satellite_position=0.05,
        satellite_velocity=max(sensors.satellite_velocity_noise, 0.01),
        satellite_drift=max(sensors.satellite_drift, 0.01),
        barometer=max(sensors.barometer_noise, 0.01),
        barometer_drift=max(sensors.barometer_drift, 0.01),
        compass=max(sensors.compass_noise / norm(EARTH_FIELD), 3e-3),
        gyro_bias=max(sensors.gyro_bias, 0.002),
        accel_bias=max(sensors.accel_bias, 0.05),
        attitude_walk=max(gyro / math.sqrt(rate), 5e-4),
        velocity_walk=max(accel / math.sqrt(rate), 0.01),
    )


def gyro_scatter(sensors: Sensors) -> Vec3:
    return Vec3(*(math.hypot(sensors.gyro_noise, tone) for tone in sensors.gyro_vibration))
