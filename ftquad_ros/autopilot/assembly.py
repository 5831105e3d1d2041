"""Which stages make up an autopilot, what each starts with, and which readings they need."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, get_type_hints

from ftquad_ros.autopilot import guidance, motors
from ftquad_ros.autopilot.briefing import Briefing, FaultSource, Policy, StateSource
from ftquad_ros.autopilot.estimation import announced, faults, odometry, speeds, state
from ftquad_ros.autopilot.estimation.state import touchdown
from ftquad_ros.autopilot.wires import READINGS, Wires
from ftquad_ros.pipeline.stage import Stage, stage_of

SPEEDS = stage_of("the rotor speeds", speeds)
ODOMETRY = stage_of("the odometry", odometry)
ESTIMATOR = stage_of("the state estimator", state)
TOUCHDOWN = stage_of("the touchdown detector", touchdown)
ANNOUNCED = stage_of("the announcements", announced)
DETECTOR = stage_of("the fault detector", faults)
GUIDANCE = stage_of("the guidance", guidance)
MOTORS = stage_of("the motors", motors)
# The keys under `controller` that are no controller's own.
SETTINGS = (Policy, faults.Settings)


def estimates_state(briefing: Briefing) -> bool:
    return briefing.read(Policy).state_source == StateSource.ESTIMATED


def before_controller(briefing: Briefing) -> list[Stage]:
    estimating = briefing.read(Policy).fault_source == FaultSource.ESTIMATED
    belief = DETECTOR if estimating else ANNOUNCED
    if estimates_state(briefing):
        return [SPEEDS, ESTIMATOR, belief, GUIDANCE, TOUCHDOWN]
    return [SPEEDS, ODOMETRY, belief, GUIDANCE]


def stages_of(briefing: Briefing, controller: Stage) -> list[Stage]:
    return [*before_controller(briefing), controller, MOTORS]


def briefed(stage: Stage, briefing: Briefing) -> Briefing:
    """With this stage's settings in it."""
    if stage.settings is None:
        return briefing
    return replace(briefing, settings=briefing.read(stage.settings, f"controller.{stage.name}"))


def settings_for(stage: Stage, briefing: Briefing) -> dict[str, Any]:
    """A parameter that is neither a wire nor `memory` gets the settings that it is annotated as."""
    prefix = f"controller.{stage.name}"
    return {name: briefing.read(kind, prefix) for name, kind in _settings_read(stage).items()}


@cache
def _settings_read(stage: Stage) -> dict[str, Any]:
    names = [name for name in stage.reads if name not in (*Wires._fields, "memory")]
    return {n: stage.settings if n == "settings" else get_type_hints(stage.step)[n] for n in names}


def own_signals(stage: Stage, briefing: Briefing) -> dict[str, Any]:
    memory = {"memory": stage.start(briefed(stage, briefing))} if stage.start else {}
    return settings_for(stage, briefing) | memory


def readings_of(stages: Sequence[Stage], briefing: Briefing) -> list[str]:
    """The readings that can reach the command, found by following the wires back from it."""
    wanted = {"command"}
    for stage in reversed(stages):
        if wanted.intersection(stage.writes):
            spare: Iterable[str] = stage.spares(briefed(stage, briefing)) if stage.spares else ()
            wanted |= set(stage.reads).difference(spare)
    return [name for name in READINGS if name in wanted]
