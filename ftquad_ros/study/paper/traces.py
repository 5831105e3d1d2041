"""The slowest lap with its log, held on at the end to show where the vehicle settles."""

from typing import NamedTuple

import numpy as np

from ftquad_ros.flight.log import Array
from ftquad_ros.flight.loop import fly
from ftquad_ros.scenario.scenario import Scenario

HOLD = 5.0  # s, after the lap
SETTLED = 2.0  # s, at the end of the hold
_PLOT_RATE = 50.0  # Hz, which leaves a spin of 12 rad/s some 25 points a turn


class Trace(NamedTuple):
    time: Array
    position: Array
    reference: Array
    yaw_rate: Array
    offset: float | None  # m, the length of the mean error once settled; None for a lost flight


def trace_of(scenario: Scenario) -> Trace:
    flight = fly(scenario.with_overrides({"sim.duration": scenario.duration + HOLD}))
    log, offset = flight.log, None
    if not flight.summary.outcome.lost:
        offset = float(np.linalg.norm(log.error[log.time >= log.time[-1] - SETTLED].mean(axis=0)))
    every = max(1, int(scenario.sim.rate / _PLOT_RATE))
    parts = (log.time, log.position, log.reference, log.angular_velocity[:, 2])
    time, position, reference, yaw_rate = (part[::every].copy() for part in parts)
    return Trace(time, position, reference, yaw_rate, offset)
