"""Takes a step of the world, scores it, and says whether the flight goes on."""

import math
from typing import NamedTuple

from ftquad_ros.control.autopilot import Memory
from ftquad_ros.control.trajectory import Reference
from ftquad_ros.flight.score import NO_SCORE, Score, scored
from ftquad_ros.geometry.rotations import thrust_axis
from ftquad_ros.geometry.vectors import dot, norm, sub
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.faults import Health
from ftquad_ros.model.hover import can_hover
from ftquad_ros.model.vehicle import Four
from ftquad_ros.model.world import State, World, advance

# A touchdown beyond either of these is a crash.
LANDING_SPEED = 1.0  # m/s
LANDING_TILT_DEG = 30.0
# A landing that has not touched down this long after its slow part began is given up.
LANDING_TIME = 60.0  # s
SETTLING_TIME = 2.0  # s, after a detour arrives

# Plain numbers, since they pass in and out of compiled code at no cost.
FLYING, COMPLETED, LANDED, HIT_GROUND, TOO_FAR, UNSTABLE = range(6)


class Rules(NamedTuple):
    lap: tuple[float, float]
    end_time: float
    end_is_fixed: bool  # by sim.duration; otherwise a detour may put it off
    max_error: float


class Standing(NamedTuple):
    verdict: int
    score: Score
    airborne: bool  # a flight that starts on the ground may rest there until it takes off
    touchdown_speed: float  # negative until there is a touchdown


def first_standing(state: State) -> Standing:
    return Standing(FLYING, NO_SCORE, not state.on_ground, -1.0)


@kernel
def _sane(body: Body) -> bool:
    """False for NaN too."""
    size = dot(body.velocity, body.velocity) + dot(body.rate_body, body.rate_body)
    return size < 1e12 and abs(body.quat_wxyz.w) < 2.0


@kernel
def _gentle(body: Body) -> bool:
    level = thrust_axis(body.quat_wxyz).z >= math.cos(math.radians(LANDING_TILT_DEG))
    return level and norm(body.velocity) <= LANDING_SPEED


@kernel
def _time_is_up(rules: Rules, memory: Memory, time: float) -> bool:
    end, detour = rules.end_time, memory.detour
    if not rules.end_is_fixed and detour.start_time < math.inf:
        end = max(end, detour.arrival_time + (LANDING_TIME if detour.landing else SETTLING_TIME))
    return time >= end - 1e-9


@kernel
def take_step(
    world: World,
    rules: Rules,
    state: State,
    standing: Standing,
    health: Health,
    reference: Reference,
    command: Four,
    memory: Memory,
) -> tuple[State, Standing]:
    """Scores `state`, then flies `command` from it for one step."""
    body, truth = state.body, health.effectiveness
    time = state.step / world.rate
    score = scored(
        standing.score, rules.lap, time, body, reference.position, truth, memory.believed
    )
    after = advance(world, state, health, command)
    error = sub(body.position, reference.position)
    landing = memory.detour.landing
    verdict, touchdown = FLYING, standing.touchdown_speed
    contact = after.on_ground and not state.on_ground and standing.airborne
    if contact:
        touchdown = max(touchdown, norm(body.velocity))
    if not _sane(after.body):
        verdict, after = UNSTABLE, state
    elif contact and not (landing and _gentle(body)):
        verdict = HIT_GROUND
    elif state.on_ground and landing and (memory.motors_cut or reference.position.z < -0.5):
        verdict = LANDED
    elif dot(error, error) > rules.max_error * rules.max_error and can_hover(world.vehicle, truth):
        verdict = TOO_FAR  # one that cannot hover is left to fall, and ends as a crash
    elif _time_is_up(rules, memory, after.step / world.rate):
        verdict = COMPLETED
    airborne = standing.airborne or after.body.position.z > 0.05
    return after, Standing(verdict, score, airborne, touchdown)
