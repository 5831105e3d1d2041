"""How every simulator is timed."""

import time
from collections.abc import Callable


def best_time(work: Callable[[], object], warm_ups: int = 3, seconds: float = 1.0) -> float:
    """The shortest of at least three calls, and of as many more as fit in `seconds`."""
    for _ in range(warm_ups):
        work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)
