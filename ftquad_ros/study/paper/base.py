"""The scenario that the paper's flights are variations of, from a user's configs and overrides."""

import logging
from collections.abc import Iterable
from typing import NamedTuple

from ftquad_ros.errors import InputError, printable
from ftquad_ros.scenario.advice import warnings_of
from ftquad_ros.scenario.reader import Layer, read_overrides, split_words
from ftquad_ros.scenario.scenario import Scenario, load_scenario, resolve
from ftquad_ros.study.paper.columns import LAPS, scenario_in_table
from ftquad_ros.study.paper.experiment import Case

CALIBRATED = "paper"
_SET_BY_TABLE = ("trajectory.lap_time", "controller.metric", "faults.")
_THE_EXPERIMENT = ("trajectory.type", "trajectory.radii", "trajectory.laps", "sim.duration")

_log = logging.getLogger(__name__)


class Base(NamedTuple):
    name: str
    scenario: Scenario


def base_of(words: Iterable[str]) -> Base:
    """With no config, the overrides go on top of the calibrated layer."""
    words = list(words)
    configs, overrides = split_words(words)
    if taken := [key for key in read_overrides(overrides).places if key.startswith(_SET_BY_TABLE)]:
        raise InputError(
            f"the tables set {printable(', '.join(taken))} for each flight; "
            "use `ftquad fly` for one flight of your own"
        )
    given, usual = load_scenario(*configs or [CALIBRATED], overrides=overrides), load_scenario()
    if given.is_external:
        raise InputError("controller.type is external, and the tables need a built-in controller")
    if given.controller.type == "predictive":
        raise InputError(
            "controller.type is predictive, and the paper's columns need the geometric controller; "
            "`ftquad reproduce --predictive` adds a column for it"
        )

    changed = [key for key, value in given.values.items() if value != usual.values.get(key)]
    ignored = [key for key in changed if key.startswith(_SET_BY_TABLE)]
    if ignored:
        names = dict.fromkeys("faults" if key.startswith("faults.") else key for key in ignored)
        _log.warning("ignoring %s, which the tables set for each flight", ", ".join(names))
    if other := [key for key in changed if key in _THE_EXPERIMENT]:
        _log.warning("with %s changed, these are not the paper's laps", ", ".join(other))
    # A fault that was left in would reach the flights that should have none.
    kept = {key: value for key, value in given.values.items() if not key.startswith(_SET_BY_TABLE)}
    scenario = resolve([Layer(kept)])
    for warning in warnings_of(scenario_in_table(scenario, Case(2, LAPS[0], "s2"))):
        _log.warning(warning)
    return Base(printable(" ".join(words if configs else [CALIBRATED, *words])), scenario)
