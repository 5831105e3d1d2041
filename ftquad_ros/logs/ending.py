"""How a flight ended, judged from its data where no summary says."""

from typing import NamedTuple

import numpy as np

from ftquad_ros.autopilot.estimation.faults import GROUND_HEIGHT
from ftquad_ros.flight.log import Array, Log
from ftquad_ros.flight.referee import LANDING_SPEED, LANDING_TILT_DEG
from ftquad_ros.flight.summary import Outcome
from ftquad_ros.model.hover import why_no_hover
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.world.model_error import with_error

_AIRBORNE = 0.05  # m


class Ending(NamedTuple):
    outcome: Outcome
    why: str


def ending_of(scenario: Scenario | None, log: Log, period: float) -> Ending:
    """`interrupted` wherever the data leave the end open."""
    if scenario is None:
        return Ending(Outcome.INTERRUPTED, "neither the planned end nor the ground is known")
    end, height = log.time[-1], log.position[:, 2]
    finished = end + 1.5 * period >= scenario.duration
    velocity = log.velocity if log.velocity.any() else _rates(log.time, log.position)
    # A flight ends on contact, so its last row is still a step above the ground.
    grounded = height[-1] + min(velocity[-1, 2], 0.0) * period <= GROUND_HEIGHT
    if grounded and height.max() > _AIRBORNE:
        return _touchdown(log, velocity)
    no_hover = _why_no_hover(scenario, log)
    if np.linalg.norm(log.error[-1]) > scenario.sim.max_error and not no_hover:
        return Ending(Outcome.DIVERGED, f"passed sim.max_error at {end:.2f} s")
    if not finished:
        return Ending(Outcome.INTERRUPTED, "the data stop before the planned end")
    if grounded:
        return Ending(Outcome.DIVERGED, "had not left the ground")
    if no_hover:
        return Ending(Outcome.CRASHED, f"falling at {end:.2f} s: {no_hover}")
    asked = np.nan_to_num(_rates(log.time[-2:], log.reference[-2:])[-1, 2])
    sink = min(asked, 0.0) - velocity[-1, 2]
    if log.tilt_deg[-1] > 90.0 or (sink > LANDING_SPEED and not log.error[-1, 2] > 0.0):
        return Ending(Outcome.INTERRUPTED, "the vehicle is falling or overturned as the data stop")
    return Ending(Outcome.COMPLETED, "the vehicle is flying at the planned end")


def _rates(time: Array, values: Array) -> Array:
    if len(time) < 2:
        return np.zeros_like(values)
    return np.asarray(np.gradient(values, time, axis=0))


def _why_no_hover(scenario: Scenario, log: Log) -> str | None:
    truth = tuple(np.nan_to_num(log.effectiveness[-1], nan=1.0).tolist())
    return why_no_hover(with_error(scenario.vehicle, scenario.model_error), truth)


def _touchdown(log: Log, velocity: Array) -> Ending:
    row = np.flatnonzero(log.position[:, 2] > GROUND_HEIGHT)[-1]
    speed = np.linalg.norm(velocity[row])
    when = f"at {log.time[row]:.2f} s, at {speed:.1f} m/s"
    gentle = speed <= LANDING_SPEED and log.tilt_deg[row] <= LANDING_TILT_DEG
    if gentle and not log.reference[-1, 2] > _AIRBORNE:  # an unknown reference accuses no one
        return Ending(Outcome.LANDED, f"touched down {when}")
    return Ending(Outcome.CRASHED, f"hit the ground {when}")
