"""A campaign's inputs as axes with a few bins each, for the map of the envelope."""

import json
import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from ftquad_ros.study.campaign.campaign import Campaign, cell_text
from ftquad_ros.study.campaign.draws import Distribution

Row = Mapping[str, str]

MOST_BINS = 20
_MANY_RUNS = 500  # from here on, twice the bins still have enough flights in each


class Axis(NamedTuple):
    name: str
    labels: list[str]
    bin_of: Callable[[Row], int]


def envelope_axes(campaign: Campaign) -> list[Axis]:
    """The first two inputs that vary, the grid's before the random ones."""
    return list(islice((axis for axis in _axes(campaign) if len(axis.labels) > 1), 2))


def _axes(campaign: Campaign) -> Iterator[Axis]:
    for name in campaign.grid:
        yield _grid_axis(campaign, name)
    bins = 12 if campaign.runs >= _MANY_RUNS else 6
    for key, kind in campaign.random.items():
        yield from _random_axes(key, kind, bins)


def _grid_axis(campaign: Campaign, name: str) -> Axis:
    labels = [level.label for level in campaign.grid[name]]
    return _categories(
        name, labels, lambda row: campaign.index(int(row["run"]) // campaign.runs, name)
    )


def _categories(name: str, labels: Sequence[str], index_of: Callable[[Row], int]) -> Axis:
    """Neighbours share a bin where there are too many to show."""
    size = math.ceil(len(labels) / MOST_BINS)
    shared = [labels[start : start + size] for start in range(0, len(labels), size)]
    names = [f"{each[0]} to {each[-1]}" if len(each) > 1 else each[0] for each in shared]
    return Axis(name, names, lambda row: index_of(row) // size)


def _random_axes(key: str, kind: Distribution, bins: int) -> Iterator[Axis]:
    if kind.name == "choice":
        labels = list(dict.fromkeys(map(cell_text, kind.parameters)))
        index = {label: number for number, label in enumerate(labels)}
        yield _categories(key, labels, lambda row: index[row[key]])
    elif kind.name == "orientation":
        edges = [180 * step / bins for step in range(bins + 1)]
        yield _binned(f"{key}: tilt, deg", edges, lambda row: _tilt(*json.loads(row[key])))
    elif isinstance(kind.parameters[0], tuple):
        for part in range(len(kind.parameters[0])):
            yield _part_axis(key, kind, part, bins)
    elif kind.whole and kind.name == "uniform" and len(span := _span(kind)) <= MOST_BINS:
        yield _categories(key, list(map(str, span)), lambda row: span.index(int(row[key])))
    else:
        edges = _edges(kind.name, kind.parameters[0], kind.parameters[1], bins)
        yield _binned(key, edges, lambda row: float(row[key]))


def _span(kind: Distribution) -> range:
    return range(kind.parameters[0], kind.parameters[1] + 1)


def _part_axis(key: str, kind: Distribution, part: int, bins: int) -> Axis:
    edges = _edges(kind.name, kind.parameters[0][part], kind.parameters[1][part], bins)
    return _binned(f"{key}: {'xyz'[part]}", edges, lambda row: json.loads(row[key])[part])


def _edges(name: str, a: float, b: float, bins: int) -> list[float]:
    steps = [step / bins for step in range(bins + 1)]
    if name == "normal":
        return [-math.inf, *(a + b * (6 * u - 3) for u in steps[1:-1] if b), math.inf]
    if a == b:
        return [a, b]
    return [a * (b / a) ** u if name == "log_uniform" else a + (b - a) * u for u in steps]


def _binned(name: str, edges: list[float], value_of: Callable[[Row], float]) -> Axis:
    # As few digits as tell the edges apart.
    for digits in range(3, 18):
        texts = [f"{float(f'{edge:.{digits}g}'):.{max(digits, 6)}g}" for edge in edges]
        if len(set(texts)) == len(texts):
            break
    labels = [
        f"below {high}"
        if low == "-inf"
        else f"above {low}"
        if high == "inf"
        else f"{low} to {high}"
        for low, high in pairwise(texts)
    ]
    inner = edges[1:-1]
    return Axis(name, labels, lambda row: bisect_right(inner, value_of(row)))


def _tilt(x: float, y: float, z: float, w: float) -> float:
    return math.degrees(2 * math.atan2(math.hypot(x, y), math.hypot(z, w)))
