"""Where to be now: on the path, or on a detour to a stop or a landing."""

import math
from typing import NamedTuple

from ftquad_ros.autopilot.briefing import Briefing, OnFault, Policy
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import Four
from ftquad_ros.paths.detour import FLARE_HEIGHT, Detour, reference_at, stop
from ftquad_ros.paths.trajectory import Reference, Trajectory, landing_time

TOUCHDOWN_HEIGHT = 0.001  # m
WRITES = ("reference", "detour", "motors_cut")


class Landing(NamedTuple):
    time: float  # when a path that ends on the ground becomes one, lest it end just above
    flare_height: float
    cut_height: float


def start(briefing: Briefing) -> Landing:
    """With no odometry the height drifts, so the slow part starts higher and no height ends it."""
    time, sensors = landing_time(briefing.trajectory) - 1.5 / briefing.rate, briefing.sensors
    if sensors.odometry:
        return Landing(time, FLARE_HEIGHT, TOUCHDOWN_HEIGHT)
    drift = sensors.satellite_drift
    if sensors.barometer_rate:
        drift = min(drift, sensors.barometer_drift)
    return Landing(time, FLARE_HEIGHT + 3.0 * drift, -math.inf)


@kernel
def step(
    policy: Policy,
    memory: Landing,
    path: Trajectory,
    time: float,
    state: Body,
    believed: Four,
    detour: Detour,
    motors_cut: bool,
) -> tuple[Reference, Detour, bool]:
    reference = reference_at(path, detour, time)
    faulty = min(believed[0], believed[1], believed[2], believed[3]) < 1.0
    on_path = detour.start_time == math.inf
    land = (faulty and policy.on_fault == OnFault.LAND) or (on_path and time >= memory.time)
    if (land and not detour.landing) or (faulty and on_path and policy.on_fault == OnFault.HOVER):
        detour = stop(reference, time, path.speed, land, memory.flare_height)
    down = detour.landing and state.position.z <= memory.cut_height
    return reference, detour, motors_cut or down
