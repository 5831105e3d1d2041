"""A controller's tunable settings as a unit cube, and the way from a point in it to their keys."""

import math
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.errors import InputError, blame
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.settings.declaration import Key, Span
from ftquad_ros.settings.kinds import Number, Numbers

Gains = dict[str, Any]

_EDGE = 0.02  # of a range


class _Knob(NamedTuple):
    """A span on this vehicle. It runs over ratios, unless it reaches zero."""

    name: str
    key: str
    units: dict[int, float]  # for each of the key's numbers that it moves
    low: float
    high: float
    allowed: Number

    def value(self, share: float) -> float:
        if self.low > 0.0:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)

    def share(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.low > 0.0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def numbers(self, share: float) -> dict[int, float]:
        """Rounded, so that what is flown is what is written."""
        wanted = {axis: unit * self.value(share) for axis, unit in self.units.items()}
        return {
            axis: self.allowed.read(min(max(self._round(x), self.allowed.low), self.allowed.high))
            for axis, x in wanted.items()
        }

    def _round(self, number: float) -> float:
        return round(number) if self.allowed.whole else float(f"{number:.3g}")

    @property
    def is_free(self) -> bool:
        return self.numbers(0.0) != self.numbers(1.0)


class Space:
    def __init__(self, scenario: Scenario) -> None:
        controller = scenario.chosen_controller()
        keys = {name: key for name, key in controller.keys.items() if key.spans}
        if not keys:
            raise InputError(
                f"{controller.name} has nothing to tune: expected a field of its Settings with "
                "Key(..., tune=(least, most))"
            )
        self.given: Gains = {name: scenario.values[name] for name in keys}
        spans = [(name, span) for name, key in keys.items() for span in key.spans]
        knobs = [(_knob(name, keys[name], span, scenario), span) for name, span in spans]
        self._fixed = [knob for knob, _ in knobs if not knob.is_free]
        self._free = [knob for knob, _ in knobs if knob.is_free]
        self.start = np.array([self._share_given(knob) for knob in self._free])
        self.guess = np.array(
            [
                self._share_given(knob) if span.guess is None else knob.share(span.guess)
                for knob, span in knobs
                if knob.is_free
            ]
        )

    def _share_given(self, knob: _Knob) -> float:
        if self.given[knob.key] is None:
            return 0.5
        given = np.atleast_1d(self.given[knob.key])
        return knob.share(float(np.mean([given[i] / unit for i, unit in knob.units.items()])))

    def gains(self, point: Array) -> Gains:
        gains = dict(self.given)
        for knob, share in (*zip(self._free, point, strict=True), *((k, 0.0) for k in self._fixed)):
            numbers, old = knob.numbers(share), gains[knob.key]
            is_vector = isinstance(old, tuple)
            gains[knob.key] = (
                tuple(numbers.get(i, x) for i, x in enumerate(old)) if is_vector else numbers[0]
            )
        return gains

    def at_an_end(self, point: Array) -> list[str]:
        pairs = zip(self._free, point, strict=True)
        return [knob.name for knob, share in pairs if not _EDGE < share < 1.0 - _EDGE]


def _knob(name: str, key: Key, span: Span, scenario: Scenario) -> _Knob:
    is_vector = isinstance(key.kind, Numbers)
    allowed: Any = key.kind.each if isinstance(key.kind, Numbers) else key.kind
    try:
        per: Any = span.per(scenario.vehicle) if span.per else 1.0
    except Exception as error:
        blame(error, f"in the tune of {name}")
        raise
    try:
        units = np.broadcast_to(np.array(per, dtype=float), 3 if is_vector else 1)
    except (TypeError, ValueError):
        units = np.array([math.nan])
    if not np.isfinite(units).all():
        raise InputError(f"expected the per of {name} to give a number, or for a Vec3 three")
    axes = ["xyz".index(axis) for axis in span.axes] if is_vector else [0]
    label = f"{name} ({', '.join(span.axes)})" if is_vector else name
    return _Knob(label, name, {i: float(units[i]) for i in axes}, span.low, span.high, allowed)
