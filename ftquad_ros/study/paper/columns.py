"""The rows and columns of the paper's two tables, and the flight behind each entry."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.study.paper.experiment import Case, scenario_for


class Column(NamedTuple):
    metric: str
    number: int | None = None  # the paper's: 3 for e³
    overrides: Mapping[str, Any] = {}


# The tables and figures follow whichever are flown. The verdicts and the agreement stay with the
# paper's four.
COLUMNS = {
    "full": Column("full", 1),
    "half_angle": Column("half_angle", 2),
    "s2": Column("s2", 3),
    "thrust_vector": Column("thrust_vector", 4),
    "predictive": Column("s2", overrides={"controller.type": "predictive"}),  # s2 is its fallback
}
FULL = ("full", "half_angle")
REDUCED = ("s2", "thrust_vector")
PAPER = FULL + REDUCED
LAPS = (15, 12, 8, 5)
FAULTS = {1: "one rotor", 2: "two rotors"}
ROWS = [(failed, lap) for failed in FAULTS for lap in LAPS]


def healthy(lap: int) -> Case:
    return Case(0, lap, "full")


def table_cases(columns: Sequence[str]) -> list[Case]:
    """The `metric` of each is the name of its column."""
    return [*map(healthy, LAPS), *(Case(*row, name) for row in ROWS for name in columns)]


def columns_in(cases: Iterable[Case]) -> list[str]:
    flown = {case.metric for case in cases}
    return [name for name in COLUMNS if name in flown]


def scenario_in_table(base: Scenario, case: Case) -> Scenario:
    column = COLUMNS[case.metric]
    scenario = scenario_for(base, case._replace(metric=column.metric))
    return scenario.with_overrides(column.overrides) if column.overrides else scenario
