"""What runs.csv comes to, in one pass and in memory that does not grow with its length."""

import csv
import heapq
import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

from ftquad_ros.errors import InputError, printable
from ftquad_ros.flight.summary import Outcome
from ftquad_ros.study.campaign.axes import Row, envelope_axes
from ftquad_ros.study.campaign.campaign import Campaign
from ftquad_ros.study.campaign.folder import read_rows

MEASURES = ("rmse", "max_error", "height_lost", "spin")
PER_DECADE = 12
EDGES = [10 ** (step / PER_DECADE) for step in range(-4 * PER_DECADE, 4 * PER_DECADE + 1)]
WORST = 6  # flights of each kind
MOST_MESSAGES = 10
MOST_GROUPS = 7
MOST_CONTROLLERS = 20
CONTROLLER_AXES = ("controller", "controller.metric", "controller.type")
_Z = NormalDist().inv_cdf(0.975)


def wilson(survived: int, flown: int) -> tuple[float, float]:
    """The 95% score interval, which unlike the normal one still holds near none and all."""
    middle = survived + _Z**2 / 2
    half = _Z * math.sqrt(survived * (flown - survived) / flown + _Z**2 / 4)
    return max((middle - half) / (flown + _Z**2), 0.0), min((middle + half) / (flown + _Z**2), 1.0)


@dataclass(slots=True)
class Count:
    survived: int = 0
    lost: int = 0
    errors: int = 0
    scored: int = 0  # survivors that have an RMSE
    rmse_sum: float = 0.0

    @property
    def flown(self) -> int:
        return self.survived + self.lost

    def add(self, outcome: Outcome | None, rmse: float | None) -> None:
        if outcome is None:
            self.errors += 1
        elif _survived(outcome):
            self.survived += 1
        else:
            self.lost += 1
        if rmse is not None:
            self.scored += 1
            self.rmse_sum += rmse


@dataclass
class Histogram:
    """Bin i ends at EDGES[i]. The first and the last take all that is beyond the edges."""

    counts: list[int] = field(default_factory=lambda: [0] * (len(EDGES) + 1))
    total: float = 0.0
    most: float = 0.0

    def add(self, value: float) -> None:
        self.counts[bisect_right(EDGES, value)] += 1
        self.total += value
        self.most = max(self.most, value)


class Worst:
    """The rows with the highest scores. Of two that tie, the earlier is kept."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Row]] = []

    def add(self, score: float, run: int, row: Row) -> None:
        push = heapq.heappush if len(self._heap) < WORST else heapq.heappushpop
        push(self._heap, (score, -run, row))

    def rows(self) -> list[Row]:
        return [row for *_, row in sorted(self._heap, reverse=True)]


class Message(NamedTuple):
    first_run: int
    flights: int


class Tally:
    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        self.whole = Count()
        self.points = [Count() for _ in range(campaign.points)]
        self.axes = envelope_axes(campaign)
        self.cells: dict[tuple[int, ...], Count] = defaultdict(Count)
        self.grouped_by = _group_axis(campaign)
        groups = len(campaign.grid[self.grouped_by]) if self.grouped_by else 1
        self.histograms = {name: [Histogram() for _ in range(groups)] for name in MEASURES}
        self.soonest_lost, self.farthest_off = Worst(), Worst()
        self.messages: dict[str, Message] = {}

    def group_of(self, point: int) -> int:
        return self.campaign.index(point, self.grouped_by) if self.grouped_by else 0

    def add(self, row: Row) -> None:
        run = int(row["run"])
        point = run // self.campaign.runs
        outcome = None if row["outcome"] == "error" else Outcome(row["outcome"])
        measures = {}
        if outcome is None:
            if row["error"] in self.messages or len(self.messages) < MOST_MESSAGES:
                first, flights = self.messages.get(row["error"], (run, 0))
                self.messages[row["error"]] = Message(first, flights + 1)
        elif _survived(outcome):
            measures, group = _measures(row), self.group_of(point)
            for name, value in measures.items():
                self.histograms[name][group].add(value)
            self.farthest_off.add(measures["max_error"], run, row)
        else:
            self.soonest_lost.add(-float(row["sim_time"]), run, row)
        cell = self.cells[tuple(axis.bin_of(row) for axis in self.axes)]
        for count in (self.whole, self.points[point], cell):
            count.add(outcome, measures.get("rmse"))


def tally_of(campaign: Campaign, folder: Path) -> Tally:
    tally, line = Tally(campaign), 2
    try:
        for row in read_rows(folder):
            tally.add(row)
            line += 1
    except (ValueError, LookupError, TypeError, csv.Error):
        path = printable(folder / "runs.csv")
        raise InputError(f"{path}:{line}: was changed; delete it to fly again") from None
    return tally


def _survived(outcome: Outcome) -> bool:
    return outcome in (Outcome.COMPLETED, Outcome.LANDED)


def _measures(row: Row) -> dict[str, float]:
    measures = {name: float(row[name]) for name in ("max_error", "height_lost")}
    if row["rmse_x"]:
        measures["rmse"] = math.hypot(*(float(row[f"rmse_{part}"]) for part in "xyz"))
        measures["spin"] = abs(float(row["mean_yaw_rate"]))
    return measures


def _group_axis(campaign: Campaign) -> str | None:
    """The axis that the histograms are split by: the controller's, else the first short one."""
    most = dict.fromkeys(CONTROLLER_AXES, MOST_CONTROLLERS)
    short = [
        name
        for name, levels in campaign.grid.items()
        if 1 < len(levels) <= most.get(name, MOST_GROUPS)
    ]
    return min(short, key=lambda name: name not in CONTROLLER_AXES, default=None)
