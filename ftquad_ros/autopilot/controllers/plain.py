"""A controller in plain Python, an object with `step(observation)`, as a stage."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.autopilot.observation import Observation, checked_speeds, observation_of
from ftquad_ros.errors import blame
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import Four
from ftquad_ros.paths.trajectory import Reference
from ftquad_ros.pipeline.stage import Stage


class PlainController(Protocol):
    def step(self, observation: Observation) -> Iterable[float]:
        """The speeds for rotors 1 to 4, in rad/s."""


def plain_stage(name: str, make: Callable[[Briefing], Any], settings: type | None) -> Stage:
    def start(briefing: Briefing) -> Any:
        try:
            return make(briefing)
        except Exception as error:
            blame(error, f"in the controller {name}, before the flight")
            raise

    def step(
        memory: PlainController,
        time: float,
        state: Body,
        fix_rate_body: Vec3,
        imu: Imu,
        rotor_speeds: Four,
        reference: Reference,
        announced: Four,
        believed: Four,
    ) -> Four:
        now = observation_of(
            time, state, fix_rate_body, imu, rotor_speeds, reference, announced, believed
        )
        try:
            answer = memory.step(now)
        except Exception as error:
            blame(error, f"in the controller {name}, at {time:g} s of simulated time")
            raise
        return checked_speeds(answer, time)

    return Stage(name, step, ("command",), settings, start)
