"""A verdict on each of the paper's claims, by a criterion that does not depend on our results."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ftquad_ros.study.paper.columns import FAULTS, FULL, LAPS, REDUCED, ROWS, healthy
from ftquad_ros.study.paper.experiment import SPIN, Case, Results, published
from ftquad_ros.study.paper.traces import HOLD, SETTLED

TIE = 0.02  # errors that differ by less than this part are level
_SPIN_BAND = 0.1
_NEAR = 2.0  # times the healthy vehicle's error
_TILT_DEG, _TILT_BAND_DEG = 65.0, 10.0
_OFFSET, _OFFSET_TIMES = 0.01, 3.0  # m, and times that of the reduced metrics
_AT_SPEED = (8, 5)

DEFINITIONS = (
    "A flight's error is the length of its RMSE vector, and infinite if the flight was lost. "
    f"One flight beats another if its error is more than {TIE:.0%} smaller. "
    f"The full metrics are {' and '.join(FULL)}; the reduced ones are {' and '.join(REDUCED)}."
)

Errors = Mapping[Case, float]
Offsets = Mapping[Case, float | None]
Finding = tuple[bool, str]


class Verdict(NamedTuple):
    name: str
    claim: str
    criterion: str
    holds: bool
    evidence: str
    holds_in_paper: bool | None  # the same criterion on the published tables, where they suffice

    @property
    def answer(self) -> str:
        return "holds" if self.holds else "does not hold here"


def _error(rmse: Iterable[float] | None) -> float:
    return math.hypot(*rmse) if rmse else math.inf


def errors_of(results: Results) -> dict[Case, float]:
    return {case: _error(summary.rmse) for case, summary in results.items()}


def beats(error: float, other: float) -> bool:
    return error < (1.0 - TIE) * other


def rows_won_by_reduced(errors: Errors) -> list[tuple[int, int]]:
    return [
        row
        for row in ROWS
        if all(beats(errors[Case(*row, r)], errors[Case(*row, f)]) for r in REDUCED for f in FULL)
    ]


def _span(values: Iterable[float], form: str, unit: str) -> str:
    finite = [value for value in values if math.isfinite(value)]
    return f"{min(finite):{form}} to {max(finite):{form}}{unit}" if finite else "unknown"


def _times(error: float, other: float) -> float:
    return error / other if 0.0 < other < math.inf else math.nan


def _spin(results: Results) -> Finding:
    flights = [results[Case(n, LAPS[0], metric)] for n in FAULTS for metric in FULL + REDUCED]
    spins = [flight.mean_yaw_rate for flight in flights if flight.mean_yaw_rate is not None]
    holds = bool(spins) and all(abs(spin / SPIN - 1.0) <= _SPIN_BAND for spin in spins)
    return holds, f"The spin is {_span(spins, '.1f', ' rad/s')} over {len(spins)} flights."


def _reduced_win(errors: Errors) -> Finding:
    won = rows_won_by_reduced(errors)
    parts = [
        f"{metric} has "
        + _span(
            (
                _times(errors[Case(*row, metric)], max(errors[Case(*row, r)] for r in REDUCED))
                for row in ROWS
            ),
            ".2f",
            " times",
        )
        for metric in FULL
    ]
    others = ", ".join(f"{FAULTS[n]} at {lap} s" for n, lap in ROWS if (n, lap) not in won)
    return won == ROWS, (
        f"True in {len(won)} of {len(ROWS)} rows{f' (not {others})' if others else ''}. "
        f"Where they fly, {' and '.join(parts)} the error of the worse reduced metric."
    )


def _near_healthy(errors: Errors) -> Finding:
    ratios = [_times(errors[Case(1, t, m)], errors[healthy(t)]) for t in LAPS for m in REDUCED]
    near = sum(ratio <= _NEAR for ratio in ratios)
    return near == len(ratios), (
        f"True of {near} of {len(ratios)} flights; "
        f"their error is {_span(ratios, '.2f', ' times')} the healthy one."
    )


def _two_worse(errors: Errors) -> Finding:
    every = [(errors[Case(1, t, m)], errors[Case(2, t, m)]) for t in LAPS for m in FULL + REDUCED]
    pairs = [(one, two) for one, two in every if min(one, two) < math.inf]
    worse = sum(beats(one, two) for one, two in pairs)
    ratios = _span((_times(two, one) for one, two in pairs), ".2f", " times")
    return 0 < worse == len(pairs), (
        f"True of {worse} of {len(pairs)} pairs; where both fly, the error is {ratios} as large."
    )


def _fast_crashes(errors: Errors) -> Finding:
    theirs = [case for case, rmse in published().items() if rmse is None]
    flown = [case for case in theirs if errors[case] < math.inf]
    slow = [Case(n, LAPS[0], metric) for n in FAULTS for metric in FULL]
    slow_lost = sum(errors[case] == math.inf for case in slow)
    names = ", ".join(f"{metric} with {FAULTS[n]} at {lap} s" for n, lap, metric in flown)
    return not (flown or slow_lost), (
        f"{len(theirs) - len(flown)} of the paper's {len(theirs)} crashes happen"
        f"{f' (not {names})' if names else ''}; {slow_lost} of {len(slow)} slow laps are lost."
    )


def _tilt_limit(results: Results) -> Finding:
    flights = [results[Case(*row, metric)] for row in ROWS for metric in FULL]
    lost = [flight.max_tilt_deg for flight in flights if flight.outcome.lost]
    flown = [flight.max_tilt_deg for flight in flights if not flight.outcome.lost]
    holds = bool(lost and flown) and (
        min(lost) >= _TILT_DEG - _TILT_BAND_DEG and max(flown) <= _TILT_DEG + _TILT_BAND_DEG
    )
    return holds, (
        f"The greatest tilt is {_span(flown, '.0f', '°')} in the {len(flown)} completed flights, "
        f"and {_span(lost, '.0f', '°')} in the {len(lost)} lost ones."
    )


def _final_offset(offsets: Offsets) -> Finding:
    holds, parts = True, []
    for n, words in FAULTS.items():
        found = {metric: offsets[Case(n, LAPS[0], metric)] for metric in FULL + REDUCED}
        least = max(_OFFSET, *(_OFFSET_TIMES * (found[metric] or 0.0) for metric in REDUCED))
        holds &= all((found[metric] or 0.0) >= least for metric in FULL)
        sizes = (f"{m} lost" if d is None else f"{m} {1000 * d:.0f} mm" for m, d in found.items())
        parts.append(f"{words.capitalize()}: {', '.join(sizes)}.")
    return holds, " ".join(parts)


def _s2_wins(errors: Errors) -> Finding:
    pairs = {t: (errors[Case(2, t, "s2")], errors[Case(2, t, "thrust_vector")]) for t in _AT_SPEED}
    parts = (
        f"{' against '.join(f'{e:.3f} m' if e < math.inf else 'lost' for e in pair)} at {lap} s"
        for lap, pair in pairs.items()
    )
    return all(beats(*pair) for pair in pairs.values()), f"{', and '.join(parts)}."


def verdicts(results: Results, offsets: Offsets) -> list[Verdict]:
    ours = errors_of(results)
    theirs = {case: _error(rmse) for case, rmse in published().items()}

    def on_both(judge: Callable[[Errors], Finding]) -> tuple[bool, str, bool]:
        return *judge(ours), judge(theirs)[0]

    return [
        Verdict(
            "spin",
            f"The vehicle spins at about {SPIN:g} rad/s",
            f"Each faulted {LAPS[0]} s lap that is completed has a mean yaw rate within "
            f"{_SPIN_BAND:.0%} of that. The rotational drag is chosen for it, so this is a fit.",
            *_spin(results),
            None,
        ),
        Verdict(
            "reduced_win",
            "The reduced metrics beat the full ones",
            "In every row of both tables, each reduced metric beats each full one.",
            *on_both(_reduced_win),
        ),
        Verdict(
            "near_healthy",
            "With one rotor lost, the reduced metrics come near the healthy vehicle",
            f"On every lap, each has at most {_NEAR:g} times the healthy vehicle's error.",
            *on_both(_near_healthy),
        ),
        Verdict(
            "two_worse",
            "Two rotors lost is worse than one",
            "For every metric and lap, one rotor lost beats two, unless both flights are lost.",
            *on_both(_two_worse),
        ),
        Verdict(
            "fast_crashes",
            "The full metrics crash on the fast laps",
            f"They lose each flight that the paper lost, and none of the {LAPS[0]} s laps.",
            *on_both(_fast_crashes),
        ),
        Verdict(
            "tilt_limit",
            f"They crash beyond about {_TILT_DEG:g}° of tilt",
            f"Some are lost, each having passed {_TILT_DEG - _TILT_BAND_DEG:g}°, and some are "
            f"completed, none having passed {_TILT_DEG + _TILT_BAND_DEG:g}°.",
            *_tilt_limit(results),
            None,
        ),
        Verdict(
            "final_offset",
            "The full metrics leave an offset at the final setpoint",
            f"Held for {HOLD:g} s after the {LAPS[0]} s lap, with either fault, each has a mean "
            f"error over the last {SETTLED:g} s of at least {1000 * _OFFSET:g} mm and "
            f"{_OFFSET_TIMES:g} times that of the reduced metrics.",
            *_final_offset(offsets),
            None,
        ),
        Verdict(
            "s2_wins",
            "With two rotors lost, s2 beats thrust_vector at speed",
            f"It does so on both the {_AT_SPEED[0]} s and the {_AT_SPEED[1]} s lap.",
            *on_both(_s2_wins),
        ),
    ]
