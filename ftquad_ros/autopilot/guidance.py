"""Where to be now: on the path, or on a detour to a stop or a landing."""

import math

from ftquad_ros.autopilot.briefing import Briefing, OnFault, Policy
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import Four
from ftquad_ros.paths.detour import Detour, reference_at, stop
from ftquad_ros.paths.trajectory import Reference, Trajectory, landing_time

TOUCHDOWN_HEIGHT = 0.001  # m
WRITES = ("reference", "detour", "motors_cut")


def start(briefing: Briefing) -> float:
    """When a path that ends on the ground becomes a landing, lest it end just above."""
    return landing_time(briefing.trajectory) - 1.5 / briefing.rate


@kernel
def step(
    policy: Policy,
    memory: float,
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
    land = (faulty and policy.on_fault == OnFault.LAND) or (on_path and time >= memory)
    if (land and not detour.landing) or (faulty and on_path and policy.on_fault == OnFault.HOVER):
        detour = stop(reference, time, path.speed, land)
    down = detour.landing and state.position.z <= TOUCHDOWN_HEIGHT
    return reference, detour, motors_cut or down
