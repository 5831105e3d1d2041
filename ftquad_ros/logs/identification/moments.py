"""What the gyro shows: how the rotors turn the body.

Euler's equations are integrated, and not the gyro differentiated, which would magnify its noise.
Each window has a trend of its own, for the trim and the wind.
"""

import math
from typing import NamedTuple

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.identification import motors
from ftquad_ros.logs.identification.estimates import Estimate
from ftquad_ros.logs.identification.stretch import Stretch
from ftquad_ros.logs.identification.whitening import Channel, predict

_LATENCY = (-0.03, 0.06)  # s
# In 1/s. Left free, the air's damping of the body would be mistaken for the motors' lag.
_DAMPING = Estimate(1.5, 1.0)


class Axis(NamedTuple):
    """ṗ = gain Σ yᵢ ωᵢ² − damping p + coupling q r + flapping a_y, and likewise in pitch."""

    gain: Estimate  # k_f / J
    coupling: Estimate  # (J_y − J_z) / J_x
    flapping: Estimate


class Tilting(NamedTuple):
    roll: Axis
    pitch: Axis
    times: list[Estimate]  # the speeds' latency, or else the commands' lag and delay
    speeds: Array  # the rotors' own, in step with the gyro
    misfit: float


class Yawing(NamedTuple):
    """ṙ = −gain Σ σᵢ ωᵢ² − inertia Σ σᵢ ω̇ᵢ − damping r."""

    gain: Estimate  # k_m / J_z
    inertia: Estimate  # I_p / J_z
    damping: Estimate  # 1/s
    misfit: float


def tilting_of(
    stretch: Stretch, logged: Array, are_commands: bool, arms: Array, spins: Array, pull: Array
) -> Tilting:
    """`arms` has each rotor's lever in roll and in pitch, times its share of the thrust."""
    rate, measured = stretch.rate, stretch.smooth(stretch.gyro, wide=True)
    p, q, r = np.moveaxis(rate, -1, 0)
    momentum = logged @ spins
    blown = np.cumsum(pull, axis=1) - 0.5 * pull
    blown *= stretch.kept_time[0, 1] - stretch.kept_time[0, 0]
    others = [
        [*(stretch.smooth(stretch.integral(term), wide=True) for term in terms), push]
        for terms, push in (
            ((q * r, -p, q * momentum), blown[..., 1]),
            ((-p * r, -q, p * momentum), -blown[..., 0]),
        )
    ]

    def speeds_at(times: Array) -> Array:
        if are_commands:
            return motors.lagged(stretch, logged, *times)
        return stretch.later(logged, -times[0])

    def channels(times: Array) -> list[Channel]:
        turned = stretch.smooth(stretch.integral(speeds_at(times) ** 2 @ arms), wide=True)
        none = [np.zeros_like(turned[..., 0])] * 5
        return [
            Channel(measured[..., 0], [turned[..., 0], *others[0], *none], 2),
            Channel(measured[..., 1], [*none, turned[..., 1], *others[1]], 2),
        ]

    start, bounds = (motors.START, motors.BOUNDS) if are_commands else ((0.003,), (_LATENCY,))
    times, found, biases, misfit = predict(channels, start, bounds, {2: _DAMPING, 7: _DAMPING})
    roll, pitch = (Axis(found[i].widened(biases[i]), found[i + 1], found[i + 4]) for i in (0, 5))
    bias = min(biases[0], biases[5])
    if are_commands:
        lag = times[0].widened(0.5 * times[0].value * _DAMPING.sigma)
        times = motors.timing(stretch, lag, times[1], bias)
    else:
        times = [times[0].widened(by=math.hypot(0.01 * bias, stretch.step / 4.0))]
    return Tilting(roll, pitch, times, speeds_at(np.array([each.value for each in times])), misfit)


def yawing_of(stretch: Stretch, speeds: Array, spins: Array) -> Yawing:
    """`spins` are the σᵢ, each times its rotor's share."""
    p, q, r = np.moveaxis(stretch.rate, -1, 0)
    integrals = (stretch.integral(term) for term in (-(speeds**2) @ spins, -r, p * q))
    measured, *terms = (
        stretch.smooth(each, wide=True)
        for each in (stretch.gyro[..., 2], *integrals, -speeds @ spins)
    )
    _, (gain, damping, _, inertia), biases, misfit = predict(
        lambda _: [Channel(measured, terms, 1)]
    )
    return Yawing(
        gain.widened(biases[0]), inertia.widened(biases[3]), damping.widened(biases[1]), misfit
    )
