"""The launch files' arguments, read as the text that was typed, so that launch guesses no types."""

import os
import time
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ftquad_ros.errors import InputError, printable
from ftquad_ros.scenario.keys import KEYS, SECTIONS
from ftquad_ros.scenario.kinds import Flag, Mismatch, nearest
from ftquad_ros.scenario.reader import SHORT_NAMES
from ftquad_ros.scenario.scenario import Scenario, load_scenario

ARGUMENTS = {
    "config": "Files or shipped names, with commas between. Any scenario key is an argument too",
    "metric": "full, half_angle, s2 or thrust_vector",
    "lap_time": "The time of one lap, in s",
    "namespace": "The namespace of the nodes and their topics",
    "rviz": "true opens RViz",
    "record": "true records a bag in a new folder; any other word names the folder",
}


class Wanted(NamedTuple):
    scenario: Scenario
    namespace: str
    record: str | None
    rviz: bool
    notes: list[str]


def read_launch_arguments(
    configs: Iterable[str], given: Mapping[str, str], typed: Iterable[str]
) -> Wanted:
    """`given` may hold an including launch file's arguments too; `typed` names the user's own."""
    overrides = {key: given[name] for name, key in SHORT_NAMES.items() if given.get(name)}
    overrides |= {name: value for name, value in given.items() if _is_key(name)}
    notes = []
    for name in typed:
        if name in ARGUMENTS or _is_key(name):
            continue
        known = {key.rpartition(".")[2]: key for key in KEYS} | {
            key: key for key in (*KEYS, *ARGUMENTS)
        }
        if meant := nearest(name.lower()[:100], known, 0.75):
            raise InputError(
                f"unknown launch argument {printable(name)}; did you mean {known[meant]}?"
            )
        notes.append(f"the launch argument {printable(name)} means nothing to ftquad_ros")

    config = given.get("config", "")
    layers = [config] if os.path.exists(config) else [part.strip() for part in config.split(",")]
    try:
        rviz = Flag().read(given.get("rviz") or "false")
    except Mismatch:
        raise InputError(f"rviz: expected true or false, got {printable(given['rviz'])}") from None
    record = _bag_folder(given.get("record", ""))
    scenario = load_scenario(*configs, *filter(None, layers), overrides=overrides)
    return Wanted(scenario, given.get("namespace", ""), record, rviz, notes)


def _bag_folder(record: str) -> str | None:
    try:
        return time.strftime("ftquad_%Y_%m_%d-%H_%M_%S") if Flag().read(record or "no") else None
    except Mismatch:
        return record


def _is_key(name: str) -> bool:
    return "." in name and name.lower().split(".")[0] in SECTIONS
