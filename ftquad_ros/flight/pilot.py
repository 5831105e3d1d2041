"""The autopilot's half of a flight, a step at a time, for when the simulator is elsewhere."""

from typing import Any

from ftquad_ros.control.autopilot import FRESH, autopilot_step
from ftquad_ros.control.trajectory import Reference
from ftquad_ros.flight.setup import autopilot_of
from ftquad_ros.model.sensors import Measurement
from ftquad_ros.model.vehicle import Four
from ftquad_ros.scenario.scenario import Scenario


class Pilot:
    def __init__(self, scenario: Scenario) -> None:
        self.retune(scenario)
        self.reads_imu = False
        self.reads_rotor_speeds = scenario.controller.motor_lead != 1.0
        self.restart()

    def retune(self, scenario: Scenario) -> None:
        self._autopilot = autopilot_of(scenario)

    def restart(self) -> None:
        self.memory = FRESH

    def step(self, time: float, seen: Measurement, reference: Reference, news: Any) -> Four:
        command, self.memory = autopilot_step(
            self._autopilot, self.memory, time, seen, reference, news
        )
        return command
