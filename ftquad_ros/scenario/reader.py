"""One layer of a scenario: a parameter file or a set of overrides, read and checked key by key."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from ftquad_ros.errors import InputError, printable
from ftquad_ros.paths.stored import PathFile
from ftquad_ros.scenario.document import (
    Item,
    Mistake,
    Place,
    ScenarioError,
    Section,
    Tree,
    flattened,
    parse,
)
from ftquad_ros.scenario.keys import is_ros_own, is_section, key_of, owner_of, why_unknown
from ftquad_ros.settings.kinds import Mismatch, nearest

NODES = ("simulator", "controller", "fault_injector", "visualizer")
WRAPPER = "ros__parameters"
SHORT_NAMES = {"metric": "controller.metric", "lap_time": "trajectory.lap_time"}


@dataclass
class Layer:
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    mistakes: list[Mistake] = field(default_factory=list)
    stored: bool = False  # part of a result, which opens without the controller that flew it

    def update(self, later: "Layer") -> None:
        self.values.update(later.values)
        self.places.update(later.places)
        self.mistakes += later.mistakes

    def read(self, name: str, raw: Any, place: Place) -> None:
        """Takes one key's value, or notes what is wrong with it."""
        key = key_of(name)
        if self.stored and (name == "controller.type" or (owner_of(name) and not key)):
            self.values[name] = tuple(map(str, raw)) if isinstance(raw, list) else str(raw)
            return
        if key is None:
            if not (is_ros_own(name) or (raw is None and is_section(name))):
                self.mistakes.append(Mistake(place, name, why_unknown(name)))
            return
        self.places[name] = place
        try:
            if raw is None and key.optional:
                self.values[name] = None
            elif isinstance(key.kind, PathFile):
                folder = Path(place.source).parent if place.line else Path()
                self.values[name] = key.kind.read(raw, None if self.stored else folder)
            else:
                self.values[name] = key.kind.read(raw)
        except InputError as error:
            self.mistakes.append(Mistake(place, name, str(error)))
        except Mismatch as hint:
            text = f"expected {key.kind.expected}, got {_shown(raw)}"
            self.mistakes.append(Mistake(place, name, f"{text}; {hint}" if str(hint) else text))


def _plain(raw: Any, depth: int = 8) -> Any:
    """`raw` with Python's numbers for numpy's. The depth ends a list that holds itself."""
    raw = raw.tolist() if hasattr(raw, "tolist") else raw
    if depth and isinstance(raw, list | tuple | set) and not isinstance(raw, Section):
        items = [_plain(item, depth - 1) for item in islice(raw, 30)]
        return tuple(items) if isinstance(raw, tuple) else items
    if depth and isinstance(raw, dict):
        return {_plain(key, 0): _plain(item, depth - 1) for key, item in islice(raw.items(), 30)}
    return raw


def _shown(raw: Any) -> str:
    if raw is None:
        return "nothing"
    text = str(_plain(raw)).replace("'", "")
    return text if len(text) <= 60 else text[:57] + "..."


def read_file(text: str, source: str, own_node: str | None = None, stored: bool = False) -> Layer:
    """All blocks make one scenario, whichever of the suite's nodes they are addressed to."""
    layer = Layer()
    try:
        documents = parse(text, source)
    except ScenarioError as error:
        layer.mistakes += [Mistake(Place(line), "", "") for line in str(error).splitlines()]
        return layer
    if all(document is None for document in documents):
        logging.getLogger(__name__).warning("%s is empty, so it changes nothing", printable(source))
    nodes = (*NODES, own_node) if own_node else NODES
    for document in documents:
        if isinstance(document, Section):
            layer.update(_merged(_blocks(document, nodes, layer.mistakes), stored))
        elif document is not None:
            text = f"expected keys with values, as in `name: value`, got {_shown(document)}"
            layer.mistakes.append(Mistake(Place(source, 1), "", text))
    layer.mistakes.sort(key=lambda mistake: mistake.place.line)
    return layer


def _merged(blocks: Iterable[Section], stored: bool) -> Layer:
    layer = Layer()
    for section in blocks:
        block = Layer(stored=stored)
        items = list(flattened(section))
        dumped = {"use_sim_time", "sim.rate"} <= {item.name for item in items}
        for name, value, place in items:
            if dumped and name == "effectiveness":
                continue  # the rotors' state when `ros2 param dump` was run, and no setting
            if name in block.places:
                text = f"given twice, expected once (first on line {block.places[name].line})"
                block.mistakes.append(Mistake(place, name, text))
            block.read(name, value, place)
        for name, value in block.values.items():
            if layer.values.get(name, value) != value:
                text = (
                    f"differs from line {layer.places[name].line}, expected one value for all "
                    "nodes (model_error gives the simulator another vehicle)"
                )
                block.mistakes.append(Mistake(block.places[name], name, text))
        layer.update(block)
    return layer


def _is_wrapper(name: str) -> bool:
    return nearest(name.lower()[:50], [WRAPPER], 0.7) is not None


def _wraps(tree: Tree) -> bool:
    return isinstance(tree, Section) and any(
        _is_wrapper(item.name) or (item.name.count(".") == 0 and _wraps(item.value))
        for item in tree
    )


def _blocks(top: Section, nodes: tuple[str, ...], mistakes: list[Mistake]) -> Iterator[Section]:
    """Each node's parameters, and the keys that stand with no wrapper at all."""
    bare: list[Item] = []
    for item in top:
        name, value, place = item
        if _is_wrapper(name):
            if name.lower() != WRAPPER:
                mistakes.append(Mistake(place, name, f"unknown key; did you mean {WRAPPER}?"))
            if isinstance(value, Section):
                yield value
            elif value is not None:
                mistakes.append(Mistake(place, name, "expected keys under it"))
        elif isinstance(value, Section) and (_wraps(value) or re.search(r"[/*]", name)):
            node = name.rstrip("/").rpartition("/")[2].lower()
            inner = any(_wraps(child.value) for child in value)
            if node not in (*nodes, "*", "**") and not inner:
                meant = nearest(node[:50], nodes)
                text = f"unknown node, expected /** or one of {', '.join(nodes)}"
                mistakes.append(
                    Mistake(place, name, text + f"; did you mean {meant}?" * bool(meant))
                )
            yield from _blocks(value, nodes, mistakes)
        elif value is not None or name.rpartition("/")[2] not in (*nodes, "*", "**"):
            bare.append(item)
    yield Section(bare)


def read_overrides(overrides: Mapping[str, Any], source: str = "override") -> Layer:
    """Values are Python's, or text as on a command line. A mapping sets the keys under a name."""
    layer = Layer()
    place = Place(source)
    for given, raw in overrides.items():
        name = str(given).strip().lower()
        if isinstance(raw, str) and re.match(r"\s*([\[{]|(~|null)?\s*$)", raw, re.IGNORECASE):
            try:
                raw = next(iter(parse(raw, source)), None)
            except ScenarioError as error:
                layer.mistakes.append(Mistake(place, name, str(error).partition(": ")[2]))
                continue
        if isinstance(raw, Section):
            for item in flattened(raw, name + "."):
                layer.read(item.name, item.value, place)
        elif isinstance(raw, Mapping):
            layer.update(read_overrides({f"{name}.{key}": raw[key] for key in raw}, source))
        else:
            layer.read(name, raw, place)
    return layer


def split_words(words: Iterable[str]) -> tuple[list[str], dict[str, str]]:
    """A command line's configs, and its overrides, written `KEY:=VALUE` or `KEY=VALUE`."""
    configs: list[str] = []
    overrides: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if equals and "/" not in name and not os.path.exists(word):
            name = name.removesuffix(":").strip().lower()
            name = SHORT_NAMES.get(name, name)
            overrides.pop(name, None)
            overrides[name] = value
        else:
            configs.append(word)
    return configs, overrides
