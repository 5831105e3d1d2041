"""A checked campaign: what each of its flights is, by number."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ftquad_ros.autopilot.controllers.registry import Source
from ftquad_ros.paths.stored import name_in
from ftquad_ros.scenario.scenario import Scenario, yaml_text
from ftquad_ros.study.campaign.draws import Distribution, source


class Level(NamedTuple):
    """One value of a grid's axis. On an axis that is a section it may set several keys."""

    label: str
    overrides: dict[str, Any]


def cell_text(value: Any) -> str:
    return name_in(value) if isinstance(value, str) else yaml_text(value)


@dataclass(frozen=True)
class Campaign:
    """Flight number i is draw i % runs at point i // runs, and the grid's last axis is fastest."""

    base: Scenario
    runs: int
    seed: int
    grid: Mapping[str, tuple[Level, ...]]
    random: Mapping[str, Distribution]
    controller: Source | None = None  # the user's own

    def values_of(self, key: str) -> list[str]:
        """Those that its flights may have, of a key that is a choice."""
        levels = [level for levels in self.grid.values() for level in levels]
        drawn = self.random.get(key)
        names = [self.base.values[key], *(drawn.parameters if drawn else ())]
        names += [level.overrides.get(key) for level in levels]
        return list(filter(None, dict.fromkeys(names)))

    @property
    def controller_types(self) -> list[str]:
        return self.values_of("controller.type")

    @property
    def path_layers(self) -> dict[str, str]:
        """Each value of `trajectory.file` that it varies, with where its folder keeps that."""
        key = "trajectory.file"
        values = [level.overrides.get(key) for levels in self.grid.values() for level in levels]
        values += self.random[key].parameters if key in self.random else ()
        return {text: f"path_{n}.yaml" for n, text in enumerate(filter(None, values), 1)}

    @property
    def points(self) -> int:
        return math.prod(len(levels) for levels in self.grid.values())

    @property
    def flights(self) -> int:
        return self.points * self.runs

    def index(self, point: int, axis: str) -> int:
        """Which of that axis's values the point has."""
        for name, levels in reversed(list(self.grid.items())):
            point, index = divmod(point, len(levels))
            if name == axis:
                return index
        raise KeyError(axis)

    def levels(self, point: int) -> dict[str, Level]:
        return {name: levels[self.index(point, name)] for name, levels in self.grid.items()}

    def drawn(self, draw: int) -> dict[str, Any]:
        return {key: kind.draw(source(self.seed, draw, key)) for key, kind in self.random.items()}

    def overrides(self, flight: int) -> dict[str, Any]:
        """What turns `base` into that flight. Each draw has a `sim.seed` of its own."""
        point, draw = divmod(flight, self.runs)
        overrides = {"sim.seed": int(source(self.seed, draw, "seed").random() * 2**31)}
        for level in self.levels(point).values():
            overrides |= level.overrides
        return overrides | self.drawn(draw)
