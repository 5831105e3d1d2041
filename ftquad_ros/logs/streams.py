"""Stamped messages as series in time, and the value of one series at the stamps of another."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.flight.log import Array

Stamps = NDArray[np.int64]  # in ns, which a float cannot hold for a date

WALL_CLOCK_NS = 10**17  # a stamp beyond three years is a date, not a time of flight
_TOLERANCE_NS = 10**7  # how far a value reaches beyond an end, or into a gap
_GAP_PERIODS, _GAP_NS = 2.5, (5 * 10**7, 2 * 10**9)  # the longest gap to bridge, and its bounds
_WITNESSES = 10  # the messages on each side that tell a restart from a stray stamp


class Series(NamedTuple):
    """Rows under rising stamps. A lookup gives NaN where there is no value."""

    stamps: Stamps
    rows: Array

    @property
    def period_ns(self) -> float:
        return float(np.median(np.diff(self.stamps))) if len(self.stamps) > 1 else 0.0

    def held(self, stamps: Stamps) -> Array:
        """For a topic that is sent on change: each row holds until the next."""
        index = np.searchsorted(self.stamps, stamps, side="right") - 1
        return self._picked(index, index >= 0)

    def nearest(self, stamps: Stamps, tolerance_ns: float) -> Array:
        """For measurements, of which none may be made up."""
        if not len(self.stamps):
            return self.held(stamps)
        before, after = self._around(stamps)
        early, late = abs(stamps - self.stamps[before]), abs(self.stamps[after] - stamps)
        index = np.where(early <= late, before, after)
        return self._picked(index, np.minimum(early, late) <= tolerance_ns)

    def interpolated(self, stamps: Stamps) -> Array:
        """For a path: linear between neighbours. An equal stamp gives its row to the bit."""
        rows = self.nearest(stamps, _TOLERANCE_NS)
        if len(self.stamps) > 1:
            before, after = self._around(stamps)
            since, gap = stamps - self.stamps[before], self.stamps[after] - self.stamps[before]
            bridged = (since > 0) & (gap > 0)
            bridged &= gap <= np.clip(_GAP_PERIODS * self.period_ns, *_GAP_NS)
            first, second = self.rows[before[bridged]], self.rows[after[bridged]]
            rows[bridged] = first + (second - first) * (since[bridged] / gap[bridged])[:, None]
        return rows

    def _around(self, stamps: Stamps) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        after = np.searchsorted(self.stamps, stamps, side="right")
        return np.maximum(after - 1, 0), np.minimum(after, len(self.stamps) - 1)

    def _picked(self, index: NDArray[np.intp], found: NDArray[np.bool_]) -> Array:
        rows = np.full((len(index), self.rows.shape[1]), np.nan)
        rows[found] = self.rows[index[found]]
        return rows


class Stream:
    """The numbers of one topic, in the order in which they came."""

    def __init__(self, width: int, latched: bool = False, gaps: bool = False) -> None:
        """With `gaps`, a NaN stands for a reading that dropped out."""
        self._width, self._latched, self._gaps = width, latched, gaps
        self._stamps, self._values = array("q"), array("d")
        self.unusable = 0

    def __len__(self) -> int:
        return len(self._stamps)

    def add(self, stamp_ns: int, values: Sequence[float]) -> None:
        known = [value for value in values if not math.isnan(value)] if self._gaps else values
        if len(values) != self._width or not sum(map(abs, known)) < 1e100:  # NaN too
            self.unusable += 1
            return
        # A step is repeated for a late controller, and a latched value overrules all later ones.
        while self._stamps and (
            stamp_ns == self._stamps[-1] or (self._latched and stamp_ns < self._stamps[-1])
        ):
            del self._stamps[-1], self._values[-self._width :]
        self._stamps.append(stamp_ns)
        self._values.extend(values)

    def ordered(self) -> tuple[Series, int]:
        """What follows the clock's last restart, and how many of those had to go as strays."""
        stamps = np.array(self._stamps, dtype=np.int64)
        start = last_restart(stamps)
        kept = np.arange(start, len(stamps))
        if not self._latched and len(kept) and np.median(stamps[kept]) > WALL_CLOCK_NS:
            kept = kept[stamps[kept] > WALL_CLOCK_NS]  # the others were never stamped
        if (np.diff(stamps[kept]) <= 0).any():
            kept = kept[longest_rise(stamps[kept].tolist())]
        rows = np.array(self._values).reshape(-1, self._width)
        return Series(stamps[kept], rows[kept]), len(stamps) - start - len(kept)


def last_restart(stamps: Stamps) -> int:
    """Where the clock last went more than halfway back to its beginning, and stayed back."""
    start = 0
    for index in (np.flatnonzero(np.diff(stamps) < 0) + 1).tolist():
        reached = np.median(stamps[max(start, index - _WITNESSES) : index])
        following = stamps[index : index + _WITNESSES]
        far = stamps[index] < (reached + stamps[start]) / 2
        if far and len(following) == _WITNESSES and following.max() < reached:
            start = index
    return start


def longest_rise(stamps: list[int]) -> list[int]:
    """The indices of a longest increasing subsequence, so that the fewest messages are lost."""
    # Built from the end, so that of two in conflict it is the one stepping back that goes.
    heads: list[int] = []
    keys: list[int] = []
    successor = [-1] * len(stamps)
    for index in reversed(range(len(stamps))):
        length = bisect_left(keys, -stamps[index])
        successor[index] = heads[length - 1] if length else -1
        heads[length : length + 1], keys[length : length + 1] = [index], [-stamps[index]]
    kept = [heads[-1]]
    while successor[kept[-1]] >= 0:
        kept.append(successor[kept[-1]])
    return kept
