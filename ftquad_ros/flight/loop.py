"""A whole flight in one process: the autopilot's step and the world's step, in turn."""

import logging
import math
import time as clock
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ftquad_ros.control.autopilot import FRESH, Autopilot, Memory, autopilot_step
from ftquad_ros.control.detour import reference_at
from ftquad_ros.control.estimator import Filter
from ftquad_ros.control.predictive.planner import Planner
from ftquad_ros.control.settings import ControllerType
from ftquad_ros.errors import InputError
from ftquad_ros.flight.custom import CustomController, adapted
from ftquad_ros.flight.log import COLUMNS, Array, Log, log_step
from ftquad_ros.flight.referee import FLYING, Rules, Standing, first_standing, take_step
from ftquad_ros.flight.setup import autopilot_of, news_delay_of, rules_of, workspaces_of, world_of
from ftquad_ros.flight.summary import Summary, summarize
from ftquad_ros.jit import can_compile, compiled
from ftquad_ros.model.faults import health_at
from ftquad_ros.model.world import State, World, sense
from ftquad_ros.scenario.scenario import MAX_STEPS, Scenario

_LONG = 100_000  # steps


@dataclass(frozen=True, eq=False)
class Flight:
    scenario: Scenario
    summary: Summary
    log: Log


def _fly_until(
    last_step: int,
    world: World,
    rules: Rules,
    news_delay: float,
    pilot: Autopilot,
    estimator: Filter | None,
    planner: Planner | None,
    state: State,
    standing: Standing,
    memory: Memory,
    table: Array,
    custom: Any,
) -> tuple[State, Standing, Memory]:
    while standing.verdict == FLYING and state.step < last_step:
        time = state.step / world.rate
        health = health_at(world.schedule, time)
        news = health_at(world.schedule, time - news_delay).effectiveness
        seen = sense(world, state, health)
        reference = reference_at(pilot.trajectory, memory.detour, time)
        if custom is None:
            command, memory = autopilot_step(
                pilot, memory, time, seen, reference, news, estimator, planner
            )
        else:
            command, memory = custom(memory, time, seen, reference, news)
        if table.shape[0] > 0:
            truth, believed = health.effectiveness, memory.believed
            log_step(table, time, state, reference.position, seen.imu, command, truth, believed)
        state, standing = take_step(
            world, rules, state, standing, health, reference, command, memory
        )
    return state, standing, memory


_fly_until_compiled = compiled(_fly_until)


class Flying:
    """A flight under way, taken in stretches so that Ctrl-C is heard between them."""

    def __init__(self, scenario: Scenario, controller: CustomController | None, log: bool) -> None:
        if controller is None and scenario.controller.type == ControllerType.EXTERNAL:
            raise InputError(
                "controller.type is external: use `ftquad run` beside your own node, "
                "or fly(scenario, controller=...) in Python"
            )
        self.scenario = scenario
        self.world, self.state = world_of(scenario)
        self.standing, self.memory = first_standing(self.state), FRESH
        self.fixed = (
            self.world,
            rules_of(scenario),
            news_delay_of(scenario),
            autopilot_of(scenario),
            *workspaces_of(scenario),
        )
        self.custom = None if controller is None else adapted(controller)
        self.loop = _fly_until if self.custom else _fly_until_compiled
        slow = (not can_compile()) + (scenario.controller.type != ControllerType.GEOMETRIC)
        self.stretch = (20_000, 500, 5)[slow]
        rows = math.ceil(scenario.duration * scenario.sim.rate) + 1
        self.table = np.empty((rows if log else 0, len(COLUMNS)))
        self.wall_time = 0.0

    def prepare(self) -> None:
        """Compiles, or loads what was compiled before."""
        self._until(0)

    def _until(self, last_step: int) -> None:
        self.state, self.standing, self.memory = self.loop(
            last_step, *self.fixed, self.state, self.standing, self.memory, self.table, self.custom
        )

    def run(self, stopped: Callable[[], bool] = bool) -> Summary:
        if not can_compile() and self.scenario.duration * self.scenario.sim.rate > _LONG:
            logging.getLogger(__name__).info("A long flight without numba; this will take a while.")
        started = clock.perf_counter()
        while self.standing.verdict == FLYING and self.state.step < MAX_STEPS and not stopped():
            if 0 < len(self.table) == self.state.step:  # a landing has outlasted the plan
                self.table = np.concatenate([self.table, np.empty_like(self.table)])
            self._until(min(self.state.step + self.stretch, len(self.table) or MAX_STEPS))
        self.wall_time += clock.perf_counter() - started
        return summarize(self.world, self.standing, self.memory.fallbacks, self.wall_time)

    def flight(self, stopped: Callable[[], bool] = bool) -> Flight:
        summary = self.run(stopped)
        return Flight(self.scenario, summary, Log.of_table(self.table[: summary.steps]))


def fly(scenario: Scenario, controller: CustomController | None = None) -> Flight:
    """Flies `scenario` with no ROS. A `controller` of your own takes the built-in one's place."""
    flying = Flying(scenario, controller, log=True)
    flying.prepare()
    return flying.flight()


def summary_only(scenario: Scenario) -> Summary:
    """The same flight with no log, for studies of many."""
    return Flying(scenario, None, log=False).run()
