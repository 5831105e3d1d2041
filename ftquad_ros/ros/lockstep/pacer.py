"""Ties simulated time to the wall clock."""

import time

_MOST_BEHIND = 0.5  # s; a longer stall is written off, so that the flight does not race after it


class Pacer:
    def __init__(self, rate: float, real_time_factor: float) -> None:
        self._period = 1.0 / (rate * real_time_factor) if real_time_factor else 0.0
        self._started = self._due = time.monotonic()

    @property
    def wall_time(self) -> float:
        return time.monotonic() - self._started

    def remaining(self) -> float:
        """Seconds until the next step is due."""
        return self._due - time.monotonic()

    def stepped(self) -> None:
        self._due = max(self._due + self._period, time.monotonic() - _MOST_BEHIND)

    def skip(self, seconds: float) -> None:
        """Leaves a pause out of the count."""
        self._started += seconds
        self._due += seconds
