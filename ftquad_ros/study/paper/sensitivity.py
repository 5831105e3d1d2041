"""Whether the ranking of the metrics and the crashes survive halving and doubling each unknown."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ftquad_ros.errors import InputError
from ftquad_ros.flight.loop import Flying
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.study.paper.calibration import UNKNOWNS, Unknown, overrides_for
from ftquad_ros.study.paper.claims import beats, errors_of, rows_won_by_reduced
from ftquad_ros.study.paper.columns import FULL, REDUCED, ROWS
from ftquad_ros.study.paper.experiment import Case, Results, cases, fly_cases
from ftquad_ros.study.pool import process_pool

FACTORS = (0.5, 2.0)


class Change(NamedTuple):
    """How one set of the paper's flights differs from another."""

    overtaken: list[tuple[Case, str]]  # a flight, and a metric that it beat and that now beats it
    newly_lost: list[Case]
    newly_flown: list[Case]
    rows_won_by_reduced: int
    row_wiped_out: bool  # in some row, every flight is now lost

    @property
    def ranking_survives(self) -> bool:
        """A row in which nothing flies has no reversal, but no ranking either."""
        return not self.overtaken and not self.row_wiped_out

    @property
    def crashes_survive(self) -> bool:
        return not (self.newly_lost or self.newly_flown)


class Variation(NamedTuple):
    unknown: Unknown
    factor: float
    value: float
    change: Change | None
    skipped: str | None = None


class Sensitivity(NamedTuple):
    lost: list[Case]
    rows_won_by_reduced: int
    variations: list[Variation]


def change_between(before: Results, after: Results) -> Change:
    old, new = errors_of(before), errors_of(after)
    rows = [[Case(*row, metric) for metric in FULL + REDUCED] for row in ROWS]
    overtaken = [
        (a, b.metric)
        for row in rows
        for a, b in itertools.permutations(row, 2)
        if beats(old[a], old[b]) and beats(new[b], new[a])
    ]
    was, now = set(_lost(before)), set(_lost(after))
    return Change(
        overtaken,
        sorted(now - was),
        sorted(was - now),
        len(rows_won_by_reduced(new)),
        any(now.issuperset(row) and not was.issuperset(row) for row in rows),
    )


def _lost(results: Results) -> list[Case]:
    return [case for case, summary in results.items() if summary.outcome.lost]


def _vary(base: Scenario, before: Results, which: tuple[Unknown, float]) -> Variation:
    unknown, factor = which
    value = factor * unknown.value_in(base)
    if value == 0.0:
        return Variation(unknown, factor, value, None, "0 cannot be scaled")
    try:
        varied = base.with_overrides(overrides_for(base, {unknown: value}))
    except InputError:
        return Variation(unknown, factor, value, None, "outside the key's range")
    return Variation(unknown, factor, value, change_between(before, fly_cases(varied, cases())))


def sensitivity(
    base: Scenario,
    unknowns: Sequence[Unknown] = UNKNOWNS,
    workers: int | None = None,
    on_variation: Callable[[int, int], None] = lambda *_: None,
) -> Sensitivity:
    Flying(base, log=False)
    before, wanted = fly_cases(base, cases()), list(itertools.product(unknowns, FACTORS))
    variations = []
    with process_pool(workers) as pool:
        for variation in pool.map(partial(_vary, base, before), wanted):
            variations.append(variation)
            on_variation(len(variations), len(wanted))
    return Sensitivity(_lost(before), len(rows_won_by_reduced(errors_of(before))), variations)
