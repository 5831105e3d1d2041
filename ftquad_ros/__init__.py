"""A quadrotor that keeps flying after it loses one or two rotors.

The names in `__all__`, here and in `ftquad_ros.kit`, are the public Python interface. Everything
else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ftquad_ros.autopilot.observation import Observation
    from ftquad_ros.flight.log import Log
    from ftquad_ros.flight.loop import Flight, fly
    from ftquad_ros.flight.pilot import Autopilot
    from ftquad_ros.flight.simulator import Simulator
    from ftquad_ros.flight.summary import Outcome, Summary
    from ftquad_ros.model.readings import Altitude, Fix, Heading, SatelliteFix
    from ftquad_ros.scenario.document import ScenarioError
    from ftquad_ros.scenario.scenario import Scenario, load_scenario

__version__ = "0.1.0"
__all__ = [
    "Altitude",
    "Autopilot",
    "Fix",
    "Flight",
    "Heading",
    "Log",
    "Observation",
    "Outcome",
    "SatelliteFix",
    "Scenario",
    "ScenarioError",
    "Simulator",
    "Summary",
    "fly",
    "load_scenario",
]
_HOMES = (
    *("scenario.document", "scenario.scenario", "autopilot.observation"),
    *("flight.summary", "flight.loop", "flight.pilot", "flight.simulator"),
)


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that `--help` and the signal handlers need not wait for numpy.
    for home in _HOMES if name in __all__ else ():
        module = importlib.import_module(f"{__name__}.{home}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
