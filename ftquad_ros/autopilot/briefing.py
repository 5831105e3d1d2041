"""All that the autopilot is told before a flight. It has no fault, seed, wind or model error."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated, Any, NamedTuple, TypeVar

from ftquad_ros.model.readings import Sensors
from ftquad_ros.model.vehicle import Vehicle
from ftquad_ros.paths.trajectory import Reference, Trajectory, planned
from ftquad_ros.settings.declaration import Key, built, section, section_of

T = TypeVar("T")


class FaultSource(IntEnum):
    ANNOUNCED = 0
    NONE = 1
    ESTIMATED = 2


class OnFault(IntEnum):
    CONTINUE = 0
    HOVER = 1
    LAND = 2


class StateSource(IntEnum):
    ODOMETRY = 0
    ESTIMATED = 1


@section("controller")
class Policy(NamedTuple):
    """What holds for every controller."""

    state_source: Annotated[StateSource, Key("What the controller flies on")] = StateSource.ODOMETRY
    fault_source: Annotated[FaultSource, Key("How the autopilot learns of a fault")] = (
        FaultSource.ANNOUNCED
    )
    announcement_delay: Annotated[float, Key("How late a fault is announced", "s", (0, 1e6))] = 0.0
    on_fault: Annotated[OnFault, Key("What it does once it believes in one")] = OnFault.CONTINUE


@dataclass(frozen=True, eq=False)
class Briefing:
    vehicle: Vehicle  # as it is believed to be
    trajectory: Trajectory
    sensors: Sensors
    rate: float  # of the autopilot's steps, Hz
    values: Mapping[str, Any] = field(repr=False)  # the keys under `controller`
    settings: Any = None  # those of the stage that is given this briefing
    _read: dict[type, Any] = field(default_factory=dict, repr=False, init=False)

    def reference(self, time: float) -> Reference:
        """The planned path at any time: position, its three derivatives, yaw and its rate."""
        return planned(self.trajectory, time)

    def read(self, settings: type[T], prefix: str = "") -> T:
        if settings not in self._read:
            self._read[settings] = built(settings, section_of(settings) or prefix, self.values)
        return self._read[settings]  # type: ignore[no-any-return]
