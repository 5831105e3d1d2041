"""The world's side of the pipeline: the sensors before the autopilot, and the referee after it."""

from collections.abc import Sequence
from typing import NamedTuple

from ftquad_ros.autopilot.wires import Status
from ftquad_ros.flight.log import log_step
from ftquad_ros.flight.referee import Rules, Standing, take_step
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.jit import kernel
from ftquad_ros.model.readings import Fix, Imu, Odometry, fix_of
from ftquad_ros.model.vehicle import Four
from ftquad_ros.paths.detour import Detour, reference_at
from ftquad_ros.paths.trajectory import Reference, Trajectory
from ftquad_ros.pipeline.stage import Stage
from ftquad_ros.world.faults import Health, health_at
from ftquad_ros.world.world import State, World, sense


class Truth(NamedTuple):
    """The signals that only these stages see."""

    world: World
    rules: Rules
    true_state: State
    health: Health
    odometry: Odometry  # as the simulator node publishes it
    standing: Standing
    verdict: int
    table: Array


@kernel
def _sensors(
    world: World, true_state: State
) -> tuple[Health, Odometry, float, Imu, Fix, Vec3, Four, Four]:
    time = true_state.step / world.rate
    health = health_at(world.schedule, time)
    news = health.effectiveness
    if world.news_delay > 0.0:
        news = health_at(world.schedule, time - world.news_delay).effectiveness
    odometry, imu, speeds = sense(world, true_state, health)
    taken = max(true_state.step + 1 - len(world.odometry_history), 0) / world.rate
    return health, odometry, time, imu, fix_of(taken, odometry), odometry.rate_body, speeds, news


@kernel
def _reference(path: Trajectory, detour: Detour, time: float) -> Reference:
    return reference_at(path, detour, time)


@kernel
def _log(
    table: Array,
    time: float,
    true_state: State,
    health: Health,
    reference: Reference,
    imu: Imu,
    command: Four,
    believed: Four,
) -> None:
    truth = health.effectiveness
    log_step(table, time, true_state, reference.position, imu, command, truth, believed)


@kernel
def _referee(
    world: World,
    rules: Rules,
    true_state: State,
    standing: Standing,
    health: Health,
    reference: Reference,
    command: Four,
    believed: Four,
    detour: Detour,
    motors_cut: bool,
) -> tuple[State, Standing, int]:
    status = Status(believed, detour, motors_cut, 0)
    after, now = take_step(world, rules, true_state, standing, health, reference, command, status)
    return after, now, now.verdict


SENSORS = Stage(
    "the sensors",
    _sensors,
    ("health", "odometry", "time", "imu", "fix", "fix_rate_body", "measured_speeds", "announced"),
    sees_truth=True,
)
# Keeps the score true between the steps of a slower autopilot.
REFERENCE = Stage("the reference", _reference, ("reference",))
LOG = Stage("the log", _log, (), sees_truth=True)
REFEREE = Stage("the world", _referee, ("true_state", "standing", "verdict"), sees_truth=True)


def around(autopilot: Sequence[Stage], every: int, log: bool = False) -> list[Stage]:
    """A whole flight's stages, for an autopilot that takes one step in `every`."""
    return [SENSORS, *[REFERENCE] * (every > 1), *autopilot, *[LOG] * log, REFEREE]
