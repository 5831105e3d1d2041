"""Where the world frame lies on the Earth: x east and y north of a fixed origin at sea level."""

import math

from ftquad_ros.geometry.vectors import Vec3

LATITUDE, LONGITUDE = 47.0, 8.0  # degrees, of the origin
# Metres in a degree there, on the WGS 84 ellipsoid. The map is taken as flat.
_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3
_W = math.sqrt(1.0 - _ECCENTRICITY_SQUARED * math.sin(math.radians(LATITUDE)) ** 2)
_NORTH = math.radians(_RADIUS * (1.0 - _ECCENTRICITY_SQUARED) / _W**3)
_EAST = math.radians(_RADIUS * math.cos(math.radians(LATITUDE)) / _W)
# The troposphere of the standard atmosphere.
_SEA_LEVEL, _TOP, _POWER = 101325.0, 288.15 / 0.0065, 5.25588


def geodetic_of(position: Vec3) -> tuple[float, float, float]:
    """Latitude, longitude and altitude."""
    return LATITUDE + position.y / _NORTH, LONGITUDE + position.x / _EAST, position.z


def position_of(latitude: float, longitude: float, altitude: float) -> Vec3:
    return Vec3((longitude - LONGITUDE) * _EAST, (latitude - LATITUDE) * _NORTH, altitude)


def pressure_at(height: float) -> float:
    return _SEA_LEVEL * math.pow(max(1.0 - height / _TOP, 0.0), _POWER)


def height_at(pressure: float) -> float:
    return _TOP * (1.0 - math.pow(max(pressure, 0.0) / _SEA_LEVEL, 1.0 / _POWER))
