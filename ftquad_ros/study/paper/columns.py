"""The rows and columns of the paper's two tables, and the flight behind each entry."""

from collections.abc import Iterable, Sequence

from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.study.paper.experiment import Case, scenario_for

PAPERS_CONTROLLER = "geometric"
FULL = ("full", "half_angle")
REDUCED = ("s2", "thrust_vector")
# Any other column is a controller's name. The tables and figures follow whichever are flown, and
# the verdicts and the agreement stay with these four.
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
    return list(dict.fromkeys(case.metric for case in cases))


def number_of(column: str) -> int | None:
    """The paper's: 3 for e³."""
    return PAPER.index(column) + 1 if column in PAPER else None


def scenario_in_table(base: Scenario, case: Case) -> Scenario:
    if case.metric in PAPER:
        return scenario_for(base, case)
    # The metric matters only to a controller that falls back on the paper's.
    return scenario_for(base, case._replace(metric="s2")).flown_by(case.metric)
