"""The satellite fix, the barometer and the compass, as ROS's standard messages."""

from typing import Any

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import FluidPressure, MagneticField, NavSatFix, NavSatStatus
from std_msgs.msg import Header

from ftquad_ros.geometry import earth
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.readings import Altitude, Heading, SatelliteFix, Sensors, to_millimetre
from ftquad_ros.ros.messages import WORLD_FRAME, put, vec3


def _diagonal(deviation: float) -> list[float]:
    return [deviation * deviation * (index % 4 == 0) for index in range(9)]


def satellite_messages(header: Header, sensors: Sensors, reading: SatelliteFix) -> list[Any]:
    fix = NavSatFix(header=header, position_covariance=_diagonal(sensors.satellite_drift))
    fix.status.status, fix.status.service = NavSatStatus.STATUS_FIX, NavSatStatus.SERVICE_GPS
    fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
    fix.latitude, fix.longitude, fix.altitude = earth.geodetic_of(reading.position)
    velocity = TwistStamped(header=Header(stamp=header.stamp, frame_id=WORLD_FRAME))
    put(velocity.twist.linear, reading.velocity)
    return [fix, velocity]


def satellite_of(taken: float, fix: NavSatFix, velocity: TwistStamped) -> SatelliteFix:
    if fix.status.status < NavSatStatus.STATUS_FIX:
        raise ValueError("its status says that there is no fix")
    position = earth.position_of(fix.latitude, fix.longitude, fix.altitude)
    return SatelliteFix(taken, Vec3(*map(to_millimetre, position)), vec3(velocity.twist.linear))


def barometer_messages(header: Header, sensors: Sensors, reading: Altitude) -> list[Any]:
    pressure = earth.pressure_at(reading.height)
    noise = earth.pressure_at(reading.height + sensors.barometer_noise) - pressure
    return [FluidPressure(header=header, fluid_pressure=pressure, variance=noise * noise)]


def barometer_of(taken: float, message: FluidPressure) -> Altitude:
    return Altitude(taken, to_millimetre(earth.height_at(message.fluid_pressure)))


def compass_messages(header: Header, sensors: Sensors, reading: Heading) -> list[Any]:
    message = MagneticField(header=header)
    message.magnetic_field_covariance = _diagonal(sensors.compass_noise)
    put(message.magnetic_field, reading.field)
    return [message]


def compass_of(taken: float, message: MagneticField) -> Heading:
    return Heading(taken, vec3(message.magnetic_field))
