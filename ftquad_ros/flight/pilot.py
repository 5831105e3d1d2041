"""The autopilot's half of a flight, a step at a time, for when the simulator is elsewhere."""

from typing import Any

from ftquad_ros.control.autopilot import FRESH, autopilot_step
from ftquad_ros.control.trajectory import Reference
from ftquad_ros.flight.setup import autopilot_of, workspaces_of
from ftquad_ros.geometry.rotations import IDENTITY
from ftquad_ros.geometry.vectors import ZERO
from ftquad_ros.jit import compiled
from ftquad_ros.model.sensors import Imu, Measurement, Odometry
from ftquad_ros.model.vehicle import HEALTHY, STOPPED, Four
from ftquad_ros.scenario.scenario import Scenario

_AT_REST = Measurement(Odometry(ZERO, IDENTITY, ZERO, ZERO), Imu(ZERO, ZERO), STOPPED)


class Pilot:
    """The paper's controller keeps real time in plain Python, and so starts with no compiling."""

    def __init__(self, scenario: Scenario) -> None:
        self.retune(scenario)
        self.restart()
        heavy = self._estimator is not None
        self.reads_imu = heavy or scenario.sensors.latency > 0.0
        self.reads_rotor_speeds = heavy or scenario.controller.motor_lead != 1.0
        self._step = compiled(autopilot_step) if heavy else autopilot_step
        # Any compiling is done now, and not while a simulator waits.
        self.step(0.0, _AT_REST, Reference(ZERO, ZERO, ZERO, ZERO), HEALTHY)
        self.restart()

    def retune(self, scenario: Scenario) -> None:
        self._scenario, self._autopilot = scenario, autopilot_of(scenario)

    def restart(self) -> None:
        self.memory, (self._estimator, self.planner) = FRESH, workspaces_of(self._scenario)

    def step(self, time: float, seen: Measurement, reference: Reference, news: Any) -> Four:
        command, self.memory = self._step(
            self._autopilot, self.memory, time, seen, reference, news, self._estimator, self.planner
        )
        return command
