"""Whether the geometric controller's loops are stable in a healthy hover, one axis at a time."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import Polynomial

from ftquad_ros.autopilot.controllers.geometric.settings import ForceRate, Settings
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.vehicle import Vehicle

_S = Polynomial([0.0, 1.0])
_PADE = (1.0, 1 / 2, 3 / 28, 1 / 84, 1 / 1680)  # of a delay, to fourth order


def unstable_loops(
    settings: Settings, vehicle: Vehicle, rate: float, latency: float
) -> Iterator[str]:
    gains, lag = settings.gains, vehicle.motor_time_constant
    loops = [
        ("attitude and rate", gains.attitude, gains.rate, vehicle.inertia, vehicle.rotational_drag),
        ("position and velocity", gains.position, gains.velocity, Vec3(1.0, 1.0, 1.0), 0.0),
    ]
    late = _late_loops(settings, vehicle, latency) if latency else ([False] * 3,) * 2
    for (names, stiffness, damping, inertia, drag), too_late in zip(loops, late, strict=True):
        axes = [
            axis
            for axis, k, c, j, slow in zip(
                "xyz", stiffness, damping, inertia, too_late, strict=True
            )
            if slow
            or _growth(k / j, c / j, drag / j, lag, settings.motor_lead, 1.0 / rate) > 1.0 + 1e-9
        ]
        if axes:
            delays = [f"{lag:g} s of motor lag"] * (lag > 0.0)
            delays += [f"{latency:g} s of sensors.latency"] * (latency > 0.0)
            text = f"the {names} gains are unstable in {', '.join(axes)} at sim.rate {rate:g} Hz"
            yield text + f" with {' and '.join(delays)}" * bool(delays)


def _late_loops(
    settings: Settings, vehicle: Vehicle, latency: float
) -> tuple[list[bool], list[bool]]:
    """Which attitude loops and which position loops grow, with all but the gyro late.

    Each is judged by the roots of its characteristic polynomial in continuous time.
    """
    gains, s = settings.gains, _S
    delay_below = Polynomial(_PADE)(latency * s)
    delay_above = Polynomial(_PADE)(-latency * s)
    motor = 1.0 + vehicle.motor_time_constant / settings.motor_lead * s
    glide = s * (s + vehicle.translational_drag / vehicle.mass)
    turns = [
        (motor * s * (j * s + vehicle.rotational_drag) + c * s) * delay_below + k * delay_above
        for j, k, c in zip(vehicle.inertia, gains.attitude, gains.rate, strict=True)
    ]
    pulls = [c * s + k for k, c in zip(gains.position, gains.velocity, strict=True)]
    feeds = float(settings.force_rate in (ForceRate.VELOCITY, ForceRate.ACCELERATION))
    moves = [
        glide * turns[about]
        + delay_above * gains.attitude[about] * pulls[along]
        + delay_above * feeds * gains.rate[about] * gains.position[along] * s
        for along, about in ((0, 1), (1, 0))
    ]
    moves.append(glide * motor * delay_below + delay_above * pulls[2])
    return [_grows(p) for p in turns], [_grows(p) for p in moves]


def _grows(characteristic: Polynomial) -> bool:
    return bool((characteristic.trim().roots().real > 1e-6).any())


def _growth(k: float, c: float, drag: float, lag: float, lead: float, dt: float) -> float:
    """The growth per step of one axis in a hover: a double integrator behind a lagging motor."""
    left = math.exp(-dt / lag) if lag else 0.0
    # What the motor's distance from its command adds to the rate and to the angle over a step.
    to_rate = lag * (1.0 - left)
    to_angle = lag * (dt - to_rate)
    free = np.array([[1.0, dt, to_angle], [0.0, math.exp(-drag * dt), to_rate], [0.0, 0.0, left]])
    driven = np.array([0.5 * dt * dt - to_angle, dt - to_rate, 1.0 - left])
    law = np.array([-lead * k, -lead * c, 1.0 - lead])
    return float(max(abs(np.linalg.eigvals(free + np.outer(driven, law)))))
