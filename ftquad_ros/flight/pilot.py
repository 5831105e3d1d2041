"""The autopilot's half of a flight, a step at a time, for when the simulator is elsewhere."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ftquad_ros.autopilot import guidance
from ftquad_ros.autopilot.assembly import (
    estimates_state,
    own_signals,
    readings_of,
    settings_for,
    stages_of,
)
from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.autopilot.controllers.door import Controller
from ftquad_ros.autopilot.wires import NOT_MEASURED, Status, first_wires
from ftquad_ros.errors import InputError
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.rotations import Quat, normalized
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.readings import Altitude, Fix, Heading, Imu, SatelliteFix
from ftquad_ros.model.vehicle import STOPPED, Four
from ftquad_ros.paths.detour import go_to, reference_at, stop
from ftquad_ros.paths.trajectory import Reference
from ftquad_ros.pipeline.pipelines import Signals, pipeline_of
from ftquad_ros.scenario.scenario import Scenario

_KINDS: dict[str, Any] = {
    "fix": Fix,
    "satellite": SatelliteFix,
    "barometer": Altitude,
    "compass": Heading,
}


class Pilot:
    """The autopilot's stages on the core's own tuples. Light ones start with no compiling."""

    def __init__(self, briefing: Briefing, controller: Controller) -> None:
        self.briefing, self.controller = briefing, controller
        self._stages = stages_of(briefing, controller.stage)
        self.readings = readings_of(self._stages, briefing)
        self.restart()

    def restart(self) -> None:
        own = [own_signals(stage, self.briefing) for stage in self._stages]
        heavy = any(stage.heavy for stage in self._stages)
        self._pipeline = pipeline_of(
            self._stages, Signals(own, first_wires(self.briefing)), compile=heavy
        )
        self._step, self.get = self._pipeline.part(), self._pipeline.get

    def retune(self, briefing: Briefing) -> None:
        """Takes new settings in flight."""
        self.briefing = briefing
        for index, stage in enumerate(self._stages):
            for name, settings in settings_for(stage, briefing).items():
                self._pipeline.set_own(index, name, settings)

    def step(self, time: float, **readings: Any) -> Four:
        """A reading that is left out keeps its last value."""
        self._pipeline.set("time", time)
        for name, value in readings.items():
            self._pipeline.set(name, value)
        self._step()
        return self.get("command")  # type: ignore[no-any-return]

    @property
    def status(self) -> Status:
        return Status(*map(self.get, Status._fields))

    def reference(self, time: float) -> Reference:
        return reference_at(self.briefing.trajectory, self.get("detour"), time)

    def go_to(self, time: float, goal: Vec3) -> None:
        speed = self.briefing.trajectory.speed
        self._pipeline.set("detour", go_to(self.reference(time), time, goal, speed))

    def land(self, time: float) -> None:
        if not self.get("detour").landing:
            speed, flare = (
                self.briefing.trajectory.speed,
                guidance.start(self.briefing).flare_height,
            )
            self._pipeline.set("detour", stop(self.reference(time), time, speed, True, flare))

    def plan(self) -> list[Vec3]:
        """Where the controller means to fly, if it is one that plans."""
        if not self.controller.plan:
            return []
        index = self._stages.index(self.controller.stage)
        return list(self.controller.plan(self._pipeline.get_own(index, "memory")))


class Autopilot:
    """Our autopilot, in anybody's simulator. It keeps nothing of the scenario but its briefing."""

    def __init__(self, scenario: Scenario) -> None:
        self._pilot = Pilot(scenario.briefing, scenario.chosen_controller())
        self._time = -math.inf
        self._held: dict[str, Any] = {}
        self._placing = {"fix", "satellite"} if estimates_state(scenario.briefing) else {"fix"}

    def step(
        self,
        time: float,
        gyro: Iterable[float],
        accel: Iterable[float],
        rotor_speeds: Iterable[float] | None = None,
        fix: Fix | None = None,
        announced: Iterable[float] | None = None,
        satellite: SatelliteFix | None = None,
        barometer: Altitude | None = None,
        compass: Heading | None = None,
    ) -> Array:
        """The four speeds to command, in rad/s. Call it at the scenario's rate.

        Without `rotor_speeds` it goes by its commands. The other readings hold until the next.
        Until the first fix the motors stay off; a satellite's counts if the state is estimated.
        """
        if not self._time <= time < math.inf:
            raise InputError(f"time: expected {max(self._time, 0):g} s or later, got {time}")
        imu = Imu(Vec3(*_numbers("gyro", gyro, 3)), Vec3(*_numbers("accel", accel, 3)))
        readings = {"imu": imu, "fix_rate_body": imu.gyro, "measured_speeds": NOT_MEASURED}
        if rotor_speeds is not None:
            readings["measured_speeds"] = _numbers("rotor_speeds", rotor_speeds, 4, finite=False)
        if announced is not None:
            readings["announced"] = _numbers("announced", announced, 4)
        timed = {"fix": fix, "satellite": satellite, "barometer": barometer, "compass": compass}
        for name, reading in timed.items():
            if reading is not None and (checked := _checked(name, reading)):
                self._held[name] = checked
        if not self._held.keys() & self._placing:
            return np.array(STOPPED)
        self._time = float(time)
        return np.array(self._pilot.step(self._time, **readings, **self._held))

    @property
    def estimate(self) -> Fix:
        """The state that the last step was flown on."""
        return Fix(self._time, *self._pilot.get("state")[:3])

    @property
    def believed_effectiveness(self) -> Array:
        return np.array(self._pilot.get("believed"))

    def reference_position(self, time: float) -> Array:
        """On the path, or on the stop or the landing that a fault has brought about."""
        return np.array(self._pilot.reference(time).position)


def _numbers(name: str, values: Any, count: int, finite: bool = True) -> Any:
    try:
        numbers = tuple(map(float, values))
    except (TypeError, ValueError):
        numbers = ()
    if len(numbers) != count or (finite and not all(map(math.isfinite, numbers))):
        raise InputError(f"{name}: expected {count} finite numbers, got {str(values)[:80]}")
    return numbers


def _checked(name: str, reading: Any) -> Any:
    """In the core's own tuples, or None for a sensor that has not yet given a reading."""
    kind = _KINDS[name]
    try:
        given = dict(zip(kind._fields, reading, strict=True))
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected {kind.__name__}({', '.join(kind._fields)})") from None
    if isinstance(given["time"], float) and given["time"] == -math.inf:
        return None
    return kind(*(_field(name, field, value) for field, value in given.items()))


def _field(name: str, field: str, value: Any) -> Any:
    if field in ("time", "height"):
        return _numbers(f"{name}.{field}", [value], 1)[0]
    if field != "quat_wxyz":
        return Vec3(*_numbers(f"{name}.{field}", value, 3))
    quat = Quat(*_numbers("fix.quat_wxyz", value, 4))
    off = abs(math.hypot(*quat) - 1.0)
    if off > 0.05:
        raise InputError("fix.quat_wxyz: expected a unit quaternion, with w first")
    return normalized(quat) if off > 1e-12 else quat
