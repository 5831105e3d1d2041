"""How the rotors follow their commands."""

import math
from typing import NamedTuple

from scipy.signal import lfilter

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.identification.estimates import Estimate
from ftquad_ros.logs.identification.stretch import Stretch
from ftquad_ros.logs.identification.whitening import Channel, predict

START = (0.03, 0.005)  # s: a lag and a delay
BOUNDS = ((1e-4, 0.3), (-0.03, 0.12))


class Response(NamedTuple):
    lag: Estimate
    delay: Estimate  # until the speeds show it, so with their own latency
    gain: Estimate  # the change in speed for a change in the command


def lagged(stretch: Stretch, commands: Array, lag: float, delay: float) -> Array:
    """The speeds of first-order motors, each command being held until the next."""
    left = math.exp(-stretch.step / lag)
    first = commands[:, :25].mean(axis=1, keepdims=True)
    speeds = first + lfilter([0.0, 1.0 - left], [1.0, -left], commands - first, axis=1)
    return stretch.later(speeds, delay)


def response_of(stretch: Stretch, commands: Array, speeds: Array) -> Response:
    """Each window has a level of its own, so a throttle's curve or a sagging battery is no harm."""
    measured = stretch.smooth(speeds, wide=True)

    def channels(times: Array) -> list[Channel]:
        expected = stretch.smooth(lagged(stretch, commands, *times), wide=True)
        return [Channel(measured[..., i], [expected[..., i]], 0) for i in range(4)]

    (lag, delay), (gain,), (bias,), _ = predict(channels, START, BOUNDS)
    lag, delay = timing(stretch, lag, delay, bias)
    return Response(lag, delay, gain.widened(bias))


def timing(stretch: Stretch, lag: Estimate, delay: Estimate, bias: float) -> list[Estimate]:
    """A log does not say where within a step each reading was taken."""
    step = stretch.step
    return [lag.widened(bias, step / 4.0), delay.widened(by=math.hypot(0.01 * bias, step / 2.0))]
