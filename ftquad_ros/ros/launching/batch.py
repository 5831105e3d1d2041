"""Many flights through the real nodes, unpaced, and a few at a time."""

import threading
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from ftquad_ros.errors import InputError, MachineryError, Status
from ftquad_ros.flight.summary import Summary
from ftquad_ros.ros.launching.supervisor import run_nodes
from ftquad_ros.scenario.scenario import Scenario

_UNPACED = {"sim.real_time_factor": 0.0, "sim.lockstep": True}


def run_each(
    scenarios: Sequence[Scenario],
    stopped: Callable[[], bool] = bool,
    on_flight: Callable[[int, int], None] = lambda *_: None,
    at_once: int = 2,
) -> list[Summary] | None:
    """The nodes' own summaries, in order, or None if stopped. One failure ends them all."""
    batch, over = uuid.uuid4().hex[:8], threading.Event()

    def ended() -> bool:
        return over.is_set() or stopped()

    def run(number: int, scenario: Scenario) -> Summary | None:
        if ended():
            return None
        namespace = f"batch_{batch}/flight_{number}"
        summary, failure, status = run_nodes(
            scenario.with_overrides(_UNPACED), ended, namespace=namespace, visualizer=False
        )
        if failure and not ended():
            kind = InputError if status == Status.BAD_INPUT else MachineryError
            raise kind(f"flight {number} of {len(scenarios)}: {failure}")
        return summary

    with ThreadPoolExecutor(at_once) as threads:
        flights = [threads.submit(run, *numbered) for numbered in enumerate(scenarios, 1)]
        try:
            for done, flight in enumerate(as_completed(flights), 1):
                flight.result()
                if stopped():
                    return None
                on_flight(done, len(flights))
        finally:
            over.set()
    return [summary for flight in flights if (summary := flight.result())]
