"""A number with its uncertainty, and a key's value with where it came from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

MODEL = 0.02  # the error of what the equations leave out, which all of a flight shares


@dataclass(frozen=True)
class Estimate:
    """Arithmetic takes the errors of its two sides to be small and independent."""

    value: float
    sigma: float = 0.0  # one standard deviation

    @property
    def relative(self) -> float:
        """Infinite for a value that should be above 0, and is not."""
        return self.sigma / self.value if self.value > 0.0 else math.inf

    def widened(self, share: float = 0.0, by: float = 0.0) -> "Estimate":
        return Estimate(self.value, math.hypot(self.sigma, share * self.value, by))

    def at_least(self, least: float) -> "Estimate":
        return Estimate(max(self.value, least), self.sigma)

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, math.hypot(self.sigma, other.sigma))

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + other * -1.0

    def __mul__(self, other: "Estimate | float") -> "Estimate":
        by = other if isinstance(other, Estimate) else Estimate(other)
        if math.inf in (self.sigma, by.sigma):
            return UNKNOWN
        sigma = math.hypot(self.sigma * by.value, by.sigma * self.value, self.sigma * by.sigma)
        return Estimate(self.value * by.value, sigma)

    def __truediv__(self, other: "Estimate | float") -> "Estimate":
        by = other if isinstance(other, Estimate) else Estimate(other)
        if abs(by.value) <= by.sigma:
            return UNKNOWN
        return self * Estimate(1.0 / by.value, by.sigma / by.value**2)


UNKNOWN = Estimate(0.0, math.inf)


def pooled(first: Estimate, second: Estimate) -> Estimate:
    """Two measures from one flight share their errors, so it is no surer than the better one."""
    best, other = sorted((first, second), key=lambda each: each.sigma)
    if best.sigma == 0.0 or other.sigma == math.inf:
        return best
    share = best.sigma**2 / (best.sigma**2 + other.sigma**2)
    return Estimate(best.value + share * (other.value - best.value), best.sigma)


class Source(Enum):
    GIVEN = "given"
    MEASURED = "measured"
    PARTLY = "partly shown"
    ASSUMED = "NOT SHOWN"


class Finding(NamedTuple):
    value: Any  # as the key takes it
    source: Source
    sigma: Any = None  # in the value's shape, where one can be put on it
    note: str = ""  # the rule of thumb, or what else the value rests on


def finding(estimates: Estimate | list[Estimate], source: Source, note: str = "") -> Finding:
    if isinstance(estimates, Estimate):
        return Finding(float(estimates.value), source, float(estimates.sigma), note)
    values = tuple(float(each.value) for each in estimates)
    return Finding(values, source, tuple(float(each.sigma) for each in estimates), note)


class Findings(dict[str, Finding]):
    """Filled in order, since later keys rest on earlier ones. What the user gave always wins."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__()
        self.given = given

    def put(self, key: str, found: Finding) -> None:
        self[key] = Finding(self.given[key], Source.GIVEN) if key in self.given else found

    def choose(
        self, key: str, measured: Estimate, rule: Estimate, why: str, rests_on: str = ""
    ) -> Estimate:
        """The measure, if it is surer than the rule, and else the rule."""
        if measured.sigma < rule.sigma and measured.value > -2.0 * measured.sigma:
            source = Source.PARTLY if rests_on else Source.MEASURED
            self.put(key, finding(measured.at_least(0.0), source, rests_on))
        else:
            self.put(key, finding(rule, Source.ASSUMED, why))
        return Estimate(self[key].value, self[key].sigma or 0.0)
