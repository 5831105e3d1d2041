"""A quadrotor that keeps flying after it loses one or two rotors.

The names in `__all__` are the public Python interface. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ftquad_ros.flight.custom import Observation
    from ftquad_ros.flight.log import Log
    from ftquad_ros.flight.loop import Flight, fly
    from ftquad_ros.flight.summary import Outcome, Summary
    from ftquad_ros.scenario.document import ScenarioError
    from ftquad_ros.scenario.scenario import Scenario, load_scenario

__version__ = "0.1.0"
__all__ = [
    "Flight",
    "Log",
    "Observation",
    "Outcome",
    "Scenario",
    "ScenarioError",
    "Summary",
    "fly",
    "load_scenario",
]


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that `--help` and the signal handlers need not wait for numpy.
    if name in __all__:
        for home in (
            "scenario.document",
            "scenario.scenario",
            "flight.summary",
            "flight.custom",
            "flight.loop",
        ):
            module = importlib.import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
