"""A flight as a report gets it: from a folder, or from a bag that may lack parts."""

from dataclasses import dataclass

from ftquad_ros.flight.log import Log
from ftquad_ros.flight.loop import Flight
from ftquad_ros.flight.summary import Summary
from ftquad_ros.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    scenario: Scenario | None
    summary: Summary
    log: Log
    notes: tuple[str, ...] = ()  # on what is missing

    @staticmethod
    def of_flight(name: str, flight: Flight) -> "Recording":
        return Recording(name, flight.scenario, flight.summary, flight.log)

    @property
    def controller(self) -> str:
        """What results call its controller, if that is known."""
        return self.scenario.controller.label if self.scenario else ""
