"""Steady wind and Dryden gusts."""

import math
from typing import Annotated, NamedTuple

from ftquad_ros.geometry.vectors import ZERO, Vec3, norm, scale
from ftquad_ros.jit import kernel
from ftquad_ros.settings.declaration import Key
from ftquad_ros.world.noise import Draws, normal3

_FOOT = 0.3048


class Weather(NamedTuple):
    wind: Annotated[Vec3, Key("The air's mean velocity", "m/s", (-100, 100))]
    turbulence: Annotated[float, Key("The standard deviation of Dryden gusts", "m/s", (0, 30))]


class Air(NamedTuple):
    """The weather, with what the gust filters need worked out."""

    wind: Vec3
    turbulence: float
    downwind: Vec3
    memory: Vec3  # the share of a gust that is left after a step: along, across, vertical


class Gust(NamedTuple):
    """The filters' states along the wind, across it and vertically; `first` has unit variance."""

    first: Vec3
    second: Vec3


def air_of(weather: Weather, height: float, dt: float) -> Air:
    """Uses the low-altitude length scales of MIL-F-8785C, carried past at 1 m/s or more."""
    feet = min(max(height / _FOOT, 10.0), 1000.0)
    level = feet / (0.177 + 0.000823 * feet) ** 1.2
    passed = max(norm(weather.wind), 1.0) * dt / _FOOT
    memory = Vec3(math.exp(-passed / level), math.exp(-passed / level), math.exp(-passed / feet))
    heading = math.atan2(weather.wind.y, weather.wind.x)
    return Air(*weather, Vec3(math.cos(heading), math.sin(heading), 0.0), memory)


def first_gust(air: Air, draws: Draws) -> Gust:
    """A draw from the filters' steady distribution, so that a flight does not start in a calm."""
    if air.turbulence == 0.0:
        return Gust(ZERO, ZERO)
    first, other = normal3(draws), normal3(draws)
    return Gust(first, scale(0.5, Vec3(*(a + b for a, b in zip(first, other, strict=True)))))


@kernel
def _filtered(first: float, second: float, memory: float, draw: float) -> tuple[float, float]:
    fresh = math.sqrt(1.0 - memory * memory)
    return memory * first + fresh * draw, first + memory * (second - first)


@kernel
def next_gust(air: Air, gust: Gust, draws: Draws) -> Gust:
    if air.turbulence == 0.0:
        return gust
    draw = normal3(draws)
    x = _filtered(gust.first.x, gust.second.x, air.memory.x, draw.x)
    y = _filtered(gust.first.y, gust.second.y, air.memory.y, draw.y)
    z = _filtered(gust.first.z, gust.second.z, air.memory.z, draw.z)
    return Gust(Vec3(x[0], y[0], z[0]), Vec3(x[1], y[1], z[1]))


@kernel
def wind_now(air: Air, gust: Gust) -> Vec3:
    """Dryden's spectra: 1 / (1 + Ts) along the wind, (1 + √3 Ts) / (1 + Ts)² on the other axes."""
    if air.turbulence == 0.0:
        return air.wind
    a, b = air.turbulence * math.sqrt(1.5), air.turbulence * (math.sqrt(0.5) - math.sqrt(1.5))
    along = air.turbulence * gust.first.x
    across = a * gust.first.y + b * gust.second.y
    return Vec3(
        air.wind.x + along * air.downwind.x - across * air.downwind.y,
        air.wind.y + along * air.downwind.y + across * air.downwind.x,
        air.wind.z + a * gust.first.z + b * gust.second.z,
    )
