"""The scenario that the paper's flights are variations of, from a user's configs and overrides."""

import logging
from collections.abc import Iterable
from typing import NamedTuple

from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.errors import InputError, printable
from ftquad_ros.scenario.advice import warnings_of
from ftquad_ros.scenario.reader import Layer, read_overrides, split_words
from ftquad_ros.scenario.scenario import Scenario, load_scenario, resolve
from ftquad_ros.study.paper.columns import LAPS, PAPER, PAPERS_CONTROLLER, scenario_in_table
from ftquad_ros.study.paper.experiment import Case

CALIBRATED = "paper"
_SET_BY_TABLE = ("trajectory.lap_time", "controller.metric", "faults.")
_THE_EXPERIMENT = ("trajectory.type", "trajectory.radii", "trajectory.laps", "sim.duration")

_log = logging.getLogger(__name__)


class Base(NamedTuple):
    name: str
    scenario: Scenario  # flown by the paper's controller
    others: tuple[str, ...] = ()  # controllers that get a column beside the paper's four

    @property
    def columns(self) -> tuple[str, ...]:
        return PAPER + self.others


def base_of(words: Iterable[str], controllers: Iterable[str] = ()) -> Base:
    """With no config, the overrides go on top of the calibrated layer.

    Each of `controllers` is a name or `FILE.py:Class`. A `controller.type` counts as one more.
    """
    words, names = list(words), _names_of(controllers)
    configs, overrides = split_words(words)
    if taken := [key for key in read_overrides(overrides).places if key.startswith(_SET_BY_TABLE)]:
        raise InputError(
            f"the tables set {printable(', '.join(taken))} for each flight; "
            "use `ftquad fly` for one flight of your own"
        )
    given, usual = load_scenario(*configs or [CALIBRATED], overrides=overrides), load_scenario()
    others = dict.fromkeys([*names, given.values["controller.type"]])
    others.pop(PAPERS_CONTROLLER, None)
    if registry.EXTERNAL in others:
        raise InputError("controller.type is external; give your own as --controller FILE.py:Class")
    if clash := next((name for name in others if name in PAPER), None):
        raise InputError(f"the paper has a column {clash}; give your controller another name")

    changed = [key for key, value in given.values.items() if value != usual.values.get(key)]
    ignored = [key for key in changed if key.startswith(_SET_BY_TABLE)]
    if ignored:
        shown = dict.fromkeys("faults" if key.startswith("faults.") else key for key in ignored)
        _log.warning("ignoring %s, which the tables set for each flight", ", ".join(shown))
    if other := [key for key in changed if key in _THE_EXPERIMENT]:
        _log.warning("with %s changed, these are not the paper's laps", ", ".join(other))
    # A fault that was left in would reach the flights that should have none.
    kept = {key: value for key, value in given.values.items() if not key.startswith(_SET_BY_TABLE)}
    scenario = resolve([Layer({**kept, "controller.type": PAPERS_CONTROLLER})])
    hardest = (scenario_in_table(scenario, Case(2, LAPS[0], name)) for name in ("s2", *others))
    for warning in dict.fromkeys(text for each in hardest for text in warnings_of(each)):
        _log.warning(warning)
    return Base(
        printable(" ".join(words if configs else [CALIBRATED, *words])), scenario, (*others,)
    )


def _names_of(controllers: Iterable[str]) -> list[str]:
    origins: dict[str, object] = {}
    for given in controllers:
        found = registry.add(given) if ":" in given else registry.find(given)
        if not found:
            known = ", ".join(name for name in registry.names() if name != registry.EXTERNAL)
            raise InputError(
                f"expected a controller as FILE.py:Class or one of {known}, got {printable(given)}"
            )
        if origins.setdefault(found.name, found.origin) != found.origin:
            raise InputError(f"two controllers are named {found.name}; give one another name")
    return list(origins)
