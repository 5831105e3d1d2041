"""The scenario's keys among the parameters that an including launch sets for all of its nodes."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ftquad_ros.errors import printable
from ftquad_ros.scenario.document import (
    Item,
    Place,
    ScenarioError,
    Section,
    flattened,
    parse,
    read_text,
)
from ftquad_ros.scenario.keys import KEYS, SECTIONS, key_of
from ftquad_ros.scenario.reader import NODES, WRAPPER, Layer
from ftquad_ros.settings.kinds import nearest

_WILDCARDS = {"*": r"/\w+", "**": r"(/\w+)*"}


def read_global_parameters(
    entries: Iterable[tuple[str, Any] | str], namespace: str
) -> tuple[Layer, list[str]]:
    """A layer, and warnings. An entry is SetParameter's pair or SetParametersFromFile's path.

    What is not a key is meant for other nodes, so it is never an error.
    """
    layer, notes = Layer(), []
    for entry in entries:
        try:
            items = list(_items(entry, namespace))
        except ScenarioError as error:
            notes.append(f"no scenario keys were taken from {error}")
            continue
        for name, value, place in items:
            if key_of(name):
                layer.read(name, value, place)
        notes += near_misses("parameter", [item.name for item in items])
    return layer, notes


def near_misses(what: str, names: Iterable[str]) -> list[str]:
    """Warnings for those of a parent's `names` that are nearly keys."""
    return [
        f"the {what} {printable(name)} is ignored; did you mean {meant}?"
        for name in names
        if not key_of(name) and name.split(".")[0] in SECTIONS
        if (meant := nearest(name[:100], KEYS, 0.9))
    ]


def _items(entry: tuple[str, Any] | str, namespace: str) -> Iterator[Item]:
    if isinstance(entry, tuple):
        yield Item(entry[0].lower(), entry[1], Place("SetParameter"))
        return
    for document in parse(read_text(Path(entry)), str(entry)):
        for item in flattened(document) if isinstance(document, Section) else ():
            nodes, _, name = item.name.rpartition(WRAPPER + ".")
            if not nodes or _names_one_of_ours(nodes, namespace):
                yield item._replace(name=name)


def _names_one_of_ours(nodes: str, namespace: str) -> bool:
    """`nodes` is a file's heading, as in `/**` or `/left/simulator`, with dots where it nests."""
    parts = re.findall(r"[^./]+", nodes)
    if len(parts) == 1 and parts[0] in NODES:
        return True  # as in a scenario file, which serves any namespace
    pattern = "".join(_WILDCARDS.get(part, "/" + re.escape(part)) for part in parts)
    return any(re.fullmatch(pattern, f"{namespace.rstrip('/')}/{n}".lower()) for n in NODES)
