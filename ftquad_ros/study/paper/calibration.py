"""Fits the numbers that the paper does not give to its 15 s and 5 s rows, and to no others."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from ftquad_ros.autopilot.controllers.geometric.settings import ForceRate
from ftquad_ros.flight.loop import Flying
from ftquad_ros.flight.summary import Summary
from ftquad_ros.scenario.scenario import Scenario, load_scenario, yaml_text
from ftquad_ros.study.paper.experiment import (
    FITTED_LAPS,
    SPIN,
    Case,
    cases,
    factors,
    fly_cases,
    published,
)
from ftquad_ros.study.pool import process_pool


class Unknown(NamedTuple):
    """A number that the paper does not give, and the range that is sensible for a Dragonfly."""

    key: str
    axes: str  # of a gain: x and y move together, as in the lab's set
    low: float
    high: float

    @property
    def name(self) -> str:
        return f"{self.key} {self.axes}".strip()

    def value_in(self, scenario: Scenario) -> float:
        value = scenario.values[self.key]
        return float(value["xyz".index(self.axes[0])] if self.axes else value)


# A gain may be a quarter to four times the lab's, short of what 500 Hz makes unstable.
UNKNOWNS = (
    Unknown("controller.gains.position", "xy", 1.8, 28.0),
    Unknown("controller.gains.position", "z", 3.0, 48.0),
    Unknown("controller.gains.velocity", "xy", 0.6, 9.6),
    Unknown("controller.gains.velocity", "z", 1.7, 27.0),
    Unknown("controller.gains.attitude", "xy", 0.375, 6.0),
    Unknown("controller.gains.rate", "xy", 0.0325, 0.4),
    Unknown("vehicle.translational_drag", "", 0.02, 0.3),
    Unknown("vehicle.rotational_drag", "", 0.001, 0.002),
    Unknown("vehicle.motor_time_constant", "", 0.001, 0.06),
    Unknown("trajectory.ramp_time", "", 0.5, 4.0),
)
POPULATION = 4  # members for each unknown
GENERATIONS = 45

# The cost is the mean of the cells' |log factor|, plus these.
_WRONG_OUTCOME = 0.15  # for each flight
_SPIN = 2.0  # times the |log factor| of the spin
_STRAYING = 0.1  # times the mean squared log factor from the defaults


class Fit(NamedTuple):
    overrides: dict[str, Any]
    cost: float


def overrides_for(base: Scenario, values: dict[Unknown, float]) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for unknown, value in values.items():
        if unknown.axes:
            gains = overrides.get(unknown.key, base.values[unknown.key])
            overrides[unknown.key] = [
                value if a in unknown.axes else g for a, g in zip("xyz", gains, strict=True)
            ]
        else:
            overrides[unknown.key] = value
    return overrides


def _overrides(base: Scenario, logs: Sequence[float]) -> dict[str, Any]:
    """To three digits, so that the layer which is written is the one that was scored."""
    values = {u: float(f"{math.exp(x):.3g}") for u, x in zip(UNKNOWNS, logs, strict=True)}
    return overrides_for(base, values) | {
        "controller.force_rate": base.values["controller.force_rate"],
        "controller.limit_force": False,  # the paper has no limits
    }


def _outcome_cost(case: Case, summary: Summary, max_error: float) -> float:
    """Smaller for a near miss, which gives the search a slope to follow."""
    if summary.outcome.lost == (published()[case] is None):
        return 0.0
    if summary.outcome.lost:
        return _WRONG_OUTCOME * 2.0  # it also takes three cells out of the mean
    return _WRONG_OUTCOME * (1.0 - 0.5 * min((summary.max_error or 0.0) / max_error, 1.0))


def cost(base: Scenario, logs: Sequence[float]) -> float:
    results = fly_cases(base.with_overrides(_overrides(base, logs)), cases(FITTED_LAPS))
    misfit = [math.log(f) for case, summary in results.items() for f in factors(case, summary)]
    spin = results[Case(1, 15, "s2")].mean_yaw_rate
    # The default lag is 0, which has no logarithm, and the lab's lies within the bounds.
    strays = [
        x - math.log(u.value_in(base))
        for u, x in zip(UNKNOWNS, logs, strict=True)
        if u.value_in(base)
    ]
    return (
        float(np.mean(misfit or [3.0]))
        + sum(_outcome_cost(case, summary, base.sim.max_error) for case, summary in results.items())
        + _SPIN * (abs(math.log(abs(spin / SPIN))) if spin else 1.0)
        + _STRAYING * float(np.mean(np.square(strays)))
    )


def calibrate(
    seed: int = 0,
    generations: int = GENERATIONS,
    readings: Sequence[ForceRate] = tuple(ForceRate),
    workers: int | None = None,
    on_generation: Callable[[], None] = lambda: None,
) -> list[Fit]:
    """A fit for each reading of Ḟ, by differential evolution on the logarithms; the best first."""
    Flying(load_scenario(), log=False)
    fits = []
    with process_pool(workers) as pool:
        for reading in readings:
            base = load_scenario(overrides={"controller.force_rate": reading})
            found = differential_evolution(
                partial(cost, base),
                [(math.log(u.low), math.log(u.high)) for u in UNKNOWNS],
                x0=[math.log(max(u.value_in(base), 1.5 * u.low)) for u in UNKNOWNS],
                strategy="currenttobest1bin",
                mutation=(0.4, 0.9),
                recombination=0.9,
                popsize=POPULATION,
                maxiter=generations,
                tol=0.0,
                polish=False,
                seed=seed,
                updating="deferred",  # so that the number of workers does not matter
                workers=pool.map,
                callback=lambda *_, **__: on_generation(),
            )
            fits.append(Fit(_overrides(base, found.x), float(found.fun)))
    return sorted(fits, key=lambda fit: fit.cost)


def layer_text(fit: Fit, command: str) -> str:
    lines = [
        "# Gains, drags, lag and ramp fitted to the paper's 15 s and 5 s rows.",
        f"# Written by `{command}`. These are not the authors' values: see docs/replication.md.",
        "/**:",
        "  ros__parameters:",
        *(f"    {key}: {yaml_text(value)}" for key, value in fit.overrides.items()),
    ]
    return "\n".join(lines) + "\n"
