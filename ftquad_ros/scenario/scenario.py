"""The checked and frozen Scenario, and the way from files and overrides to it."""

import json
import math
import os
import typing
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.control.settings import Controller
from ftquad_ros.control.trajectory import Shape, Trajectory, end_time
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.faults import Fault
from ftquad_ros.model.sensors import Sensors
from ftquad_ros.model.vehicle import ModelError, Vehicle
from ftquad_ros.model.wind import Weather
from ftquad_ros.scenario.document import Mistake, Place, read_text, refuse
from ftquad_ros.scenario.keys import FAULT_KEYS, KEYS, MAX_FAULTS
from ftquad_ros.scenario.reader import Layer, read_file, read_overrides
from ftquad_ros.scenario.shipped import DEFAULT_LAYERS, find, shipped

MAX_STEPS = 10_000_000
HOVER_TIME = 20.0  # s, for a hover that nobody is there to stop


class Initial(NamedTuple):
    position: tuple[float, ...] | None
    velocity: tuple[float, ...] | None
    orientation: tuple[float, ...] | None  # x, y, z, w
    angular_velocity: tuple[float, ...] | None


class Sim(NamedTuple):
    rate: float
    duration: float | None
    seed: int
    max_error: float
    real_time_factor: float
    lockstep: bool
    command_timeout: float


@dataclass(frozen=True, eq=False)
class Scenario:
    """All that decides a flight. `scenario.vehicle.mass` is `scenario.values["vehicle.mass"]`."""

    values: Mapping[str, Any] = field(repr=False)
    controller: Controller
    trajectory: Trajectory
    vehicle: Vehicle
    model_error: ModelError
    world: Weather
    sensors: Sensors
    initial: Initial
    sim: Sim
    faults: tuple[Fault, ...]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.values == other.values

    def __hash__(self) -> int:
        return hash(frozenset(self.values.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _assemble, (dict(self.values),)

    @property
    def duration(self) -> float:
        """The planned length of the flight in s. A hover that is flown offline gets 20."""
        end = end_time(self.trajectory)
        return self.sim.duration or (end if end < math.inf else HOVER_TIME)

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Scenario":
        return resolve([Layer(dict(self.values)), read_overrides(overrides)])

    def to_yaml(self) -> str:
        """A ROS 2 parameter file that gives this scenario."""
        lines = ["/**:", "  ros__parameters:"]
        above: list[str] = []
        for name, value in self.values.items():
            if value is None:
                continue
            *sections, last = name.split(".")
            for depth, section in enumerate(sections):
                if above[: depth + 1] != sections[: depth + 1]:
                    lines.append(f"{'  ' * (depth + 2)}{yaml_text(section)}:")
            lines.append(f"{'  ' * (len(sections) + 2)}{last}: {yaml_text(value)}")
            above = sections
        return "\n".join(lines) + "\n"


def yaml_text(value: Any) -> str:
    """`value` in a form that YAML 1.1, YAML 1.2 and ROS's parser all read alike."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(yaml_text, value))}]"
    if isinstance(value, float):
        text = repr(value)
        return text if "." in text else text.replace("e", ".0e")
    special = ("y", "n", "yes", "no", "on", "off", "true", "false", "null", "inf", "nan")
    if isinstance(value, str) and value.isidentifier() and value not in special:
        return value
    return json.dumps(value, ensure_ascii=False)


def load_scenario(
    *configs: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Layers shipped names and files left to right over the defaults, with the overrides last.

    Raises ScenarioError with every mistake that was found.
    """
    return resolve(
        [*(read_layer(find(config)) for config in configs), read_overrides(overrides or {})]
    )


def read_layer(path: Path, own_node: str | None = None) -> Layer:
    return read_file(read_text(path), str(path), own_node)


@cache
def defaults() -> Layer:
    layer = Layer(dict.fromkeys(KEYS))
    for name in DEFAULT_LAYERS:
        layer.update(read_layer(shipped()[name]))
    return Layer(layer.values, {}, layer.mistakes)


def resolve(layers: Iterable[Layer]) -> Scenario:
    whole = Layer()
    for layer in (defaults(), *layers):
        whole.update(layer)
    whole.mistakes += list(_incomplete_faults(whole))
    if whole.mistakes:
        raise refuse(*whole.mistakes)
    values = {name: whole.values[name] for name in KEYS}
    for name in _fault_names(whole.values):
        values |= _fault_values(whole.values, name)
    scenario = _assemble(values)
    if conflicts := [_blame(whole, *conflict) for conflict in _conflicts(scenario)]:
        raise refuse(*conflicts)
    return scenario


def _fault_names(keys: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(key.split(".")[1] for key in keys if key.startswith("faults.")))


def _fault_values(values: Mapping[str, Any], name: str) -> dict[str, Any]:
    stuck = bool(values.get(f"faults.{name}.stuck"))
    unset = {"effectiveness": float(stuck), "ramp_time": 0.0, "stuck": False}
    given = {key: values.get(f"faults.{name}.{key}") for key in FAULT_KEYS}
    return {f"faults.{name}.{k}": unset[k] if v is None else v for k, v in given.items()}


def _incomplete_faults(whole: Layer) -> Iterator[Mistake]:
    given = {*whole.values, *whole.places}
    for name in _fault_names(whole.places):
        keys = [f"faults.{name}.{key}" for key in FAULT_KEYS]
        for key in keys[:2]:
            if key not in given:
                others = [other for other in _fault_names(whole.values) if other != name][:50]
                hint = f"; the other faults are named {', '.join(others)}" if others else ""
                text = f"missing, expected each fault to have a time and rotors{hint}"
                yield Mistake(_blame(whole, keys, "").place, key, text)


def _conflicts(scenario: Scenario) -> Iterator[tuple[list[str], str]]:
    """What no single key shows, with the keys that may be to blame."""
    vehicle, path, sim = scenario.vehicle, scenario.trajectory, scenario.sim
    if vehicle.rotor_speed_min >= vehicle.rotor_speed_max:
        keys = ["vehicle.rotor_speed_min", "vehicle.rotor_speed_max"]
        yield keys, "expected rotor_speed_min to be below rotor_speed_max"
    if path.type == Shape.WAYPOINTS and not len(path.waypoints):
        yield ["trajectory.type"], "expected trajectory.waypoints to be given too"
    if scenario.initial.position and scenario.initial.position[2] < 0:
        yield ["initial.position"], "expected a start on or above the ground, at z >= 0"
    if not sim.lockstep and sim.real_time_factor == 0:
        keys = ["sim.lockstep", "sim.real_time_factor"]
        yield keys, "expected a real_time_factor above 0, since without lockstep it sets the pace"
    if 0 < sim.real_time_factor < 1e-3:
        yield ["sim.real_time_factor"], "expected 0, or at least 0.001"
    if len(scenario.faults) > MAX_FAULTS:
        yield [f"faults.{scenario.faults[-1].name}.time"], f"expected at most {MAX_FAULTS} faults"
    if (steps := scenario.duration * sim.rate) > MAX_STEPS:
        keys = [
            "sim.duration",
            *(key for key in KEYS if key.endswith(("laps", "_time"))),
            "sim.rate",
        ]
        yield keys, f"the flight has {steps:.3g} steps, expected at most {MAX_STEPS:,}"


def _blame(whole: Layer, keys: list[str], text: str) -> Mistake:
    key = next((key for key in keys if key in whole.places), keys[0])
    return Mistake(whole.places.get(key, Place("scenario")), key, text)


def _assemble(values: dict[str, Any]) -> Scenario:
    sections = {
        name: _built(kind, name, values)
        for name, kind in _fields(Scenario).items()
        if name not in ("values", "faults")
    }
    faults = (
        Fault(name, *(values[f"faults.{name}.{key}"] for key in FAULT_KEYS))
        for name in _fault_names(values)
    )
    return Scenario(MappingProxyType(values), faults=tuple(faults), **sections)


@cache
def _fields(kind: Any) -> dict[str, Any]:
    return typing.get_type_hints(kind)


def _built(kind: Any, name: str, values: Mapping[str, Any]) -> Any:
    """The typed form of the key or section `name`."""
    if name not in values:
        return kind(*(_built(part, f"{name}.{key}", values) for key, part in _fields(kind).items()))
    value = values[name]
    if kind is Vec3:
        return Vec3(*value)
    if isinstance(value, str) and issubclass(kind, Enum):
        return kind[value.upper()]
    if name == "trajectory.waypoints":
        points = np.array(value or (), dtype=float).reshape(-1, 3)
        points.flags.writeable = False
        return points
    return value
