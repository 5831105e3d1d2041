"""What may keep a vehicle from flying, each with the change that would put it to the test."""

from collections.abc import Iterator
from typing import NamedTuple

from ftquad_ros.autopilot.briefing import FaultSource
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.study.tuning.trials import DELAYS, Overrides


class Cause(NamedTuple):
    name: str
    remedy: Overrides


def suspects(scenario: Scenario) -> Iterator[Cause]:
    vehicle, values, policy = scenario.vehicle, scenario.values, scenario.controller
    if lag := vehicle.motor_time_constant:
        yield Cause("the motor lag", {"vehicle.motor_time_constant": _short(lag / 4)})
    if delays := {key: 0.0 for key in DELAYS if values.get(key)}:
        yield Cause("the delay", delays)
    if policy.fault_source != FaultSource.ANNOUNCED or policy.announcement_delay:
        at_once = {"controller.fault_source": "announced", "controller.announcement_delay": 0.0}
        yield Cause("late news of the fault, or none", at_once)
    if vehicle.rotor_speed_min:
        yield Cause("the motors' least speed", {"vehicle.rotor_speed_min": 0.0})
    if any(scenario.world.wind) or scenario.world.turbulence:
        yield Cause("the wind", {"world.wind": (0.0, 0.0, 0.0), "world.turbulence": 0.0})
    if drag := vehicle.rotational_drag:
        yield Cause("the fast spin", {"vehicle.rotational_drag": _short(min(3 * drag, 1e3))})
    faster = _short(min(1.5 * vehicle.rotor_speed_max, 1e5))
    yield Cause("too little thrust to spare", {"vehicle.rotor_speed_max": faster})


def _short(number: float) -> float:
    return float(f"{number:.3g}")
