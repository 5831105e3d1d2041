"""The launch files' arguments, read as the text that was typed, so that launch guesses no types."""

import os
import time
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.errors import InputError, printable
from ftquad_ros.ros.launching.global_parameters import near_misses, read_global_parameters
from ftquad_ros.ros.launching.processes import checked_namespace
from ftquad_ros.scenario.keys import KEYS, SECTIONS, is_ros_own, key_of
from ftquad_ros.scenario.reader import SHORT_NAMES, Layer, read_overrides
from ftquad_ros.scenario.scenario import Scenario, read_layer, resolve
from ftquad_ros.scenario.shipped import find
from ftquad_ros.settings.kinds import Flag, Mismatch, nearest

ARGUMENTS = {
    "config": "Files or shipped names, with commas between. Any scenario key is an argument too",
    "controller_class": "A controller of your own, as FILE.py:Class",
    "metric": "full, half_angle, s2 or thrust_vector",
    "lap_time": "The time of one lap, in s",
    "namespace": "The namespace of the nodes and their topics",
    "rviz": "true opens RViz",
    "record": "true records a bag in a new folder; any other word names the folder",
    "shutdown_on_end": "true shuts down an including launch too when this flight ends",
}
_LAUNCHS_OWN = ("launch-prefix", "launch-prefix-filter", "emulate_tty")


class Wanted(NamedTuple):
    scenario: Scenario
    namespace: str
    record: str | None
    rviz: bool
    shutdown_on_end: bool
    notes: list[str]


def read_launch_arguments(
    configs: Iterable[str], scope: Mapping[str, Any], passed: Collection[str]
) -> Wanted:
    """`scope` is launch's configurations, which an including launch file shares with this one.

    `passed` names those that were given to this file. Of the rest, only what can be nothing but
    a scenario's setting is taken: `config` or `rviz` may well be the parent's own.
    """
    own = {name: scope[name] for name in passed}
    # First, since its keys are unknown until then.
    flier = registry.add(own["controller_class"]) if own.get("controller_class") else None
    inherited = {name: value for name, value in scope.items() if name not in own}
    notes = [_unknown(name) for name in own if not _is_known(name)]
    settings = {name: value for name, value in inherited.items() if _is_setting(name, value)}
    notes += _left_alone({name: inherited[name] for name in inherited if name not in settings})
    namespace = _namespace(scope.get("ros_namespace") or "", own.get("namespace", ""))
    parameters, doubts = read_global_parameters(scope.get("global_params") or [], namespace)

    config = own.get("config", "")
    files = [config] if os.path.exists(config) else [part.strip() for part in config.split(",")]
    layers = [read_layer(find(file)) for file in (*configs, *filter(None, files))]
    layers.append(Layer({"controller.type": flier.name} if flier else {}))
    layers += [parameters, read_overrides(_overrides(settings)), read_overrides(_overrides(own))]
    return Wanted(
        resolve(layers),
        namespace,
        _bag_folder(own.get("record", ""), namespace),
        _flag(own, "rviz"),
        _flag(own, "shutdown_on_end"),
        notes + doubts,
    )


def without_leftovers(
    scope: Mapping[str, Any], leftovers: Mapping[str, str], command_line: Iterable[str]
) -> dict[str, Any]:
    """`scope` as it was before earlier flights were passed `leftovers`, as far as that is known.

    Outside a group, launch leaves an include's arguments set for all that follows it.
    """
    typed = dict(word.split(":=", 1) for word in command_line if ":=" in word)
    stale = {name for name, value in leftovers.items() if scope.get(name) == value}
    kept = {name: value for name, value in scope.items() if name not in stale}
    return kept | {name: value for name, value in typed.items() if name in stale}


def _overrides(given: Mapping[str, str]) -> dict[str, str]:
    short = {key: given[name] for name, key in SHORT_NAMES.items() if given.get(name)}
    return short | {name: value for name, value in given.items() if _is_in_a_section(name)}


def _is_in_a_section(name: str) -> bool:
    return "." in name and name.lower().split(".")[0] in SECTIONS


def _is_known(name: str) -> bool:
    return name in (*ARGUMENTS, *_LAUNCHS_OWN) or is_ros_own(name) or _is_in_a_section(name)


def _is_setting(name: str, value: Any) -> bool:
    if name in SHORT_NAMES:
        return not read_overrides({SHORT_NAMES[name]: value}).mistakes
    return key_of(name.lower()) is not None or (
        _is_in_a_section(name) and str(value).lstrip().startswith("{")
    )


def _unknown(name: str) -> str:
    """A note on an argument that is not ours, unless it looks like a misspelling of one."""
    known = {key.rpartition(".")[2]: key for key in KEYS} | {k: k for k in (*KEYS, *ARGUMENTS)}
    if meant := nearest(name.lower()[:100], known, 0.75):
        raise InputError(f"unknown launch argument {printable(name)}; did you mean {known[meant]}?")
    return f"the launch argument {printable(name)} means nothing to ftquad_ros"


def _left_alone(parents: Mapping[str, Any]) -> list[str]:
    """Notes on those of a parent's arguments that it may have meant for this flight."""
    names = [name for name in ARGUMENTS if parents.get(name)]
    if "namespace" in names and parents.get("ros_namespace"):
        names.remove("namespace")  # the parent has pushed it
    text = "the including launch's {} does not reach this flight unless it is in launch_arguments"
    return [*map(text.format, names), *near_misses("launch argument", parents)]


def _namespace(pushed: str, own: str) -> str:
    """As for any node, a relative namespace goes under the pushed one."""
    namespace = checked_namespace(own)
    if own.strip().startswith("/"):
        return namespace
    return checked_namespace(pushed.rstrip("/") + namespace)


def _flag(given: Mapping[str, str], name: str) -> bool:
    try:
        return bool(Flag().read(given.get(name) or "false"))
    except Mismatch:
        raise InputError(f"{name}: expected true or false, got {printable(given[name])}") from None


def _bag_folder(record: str, namespace: str) -> str | None:
    """Flights that start in the same second differ in their namespaces."""
    dated = time.strftime("ftquad_%Y_%m_%d-%H_%M_%S") + namespace.rstrip("/").replace("/", "_")
    try:
        return dated if Flag().read(record or "no") else None
    except Mismatch:
        return record
