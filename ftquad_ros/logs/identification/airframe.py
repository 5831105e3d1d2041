"""What the user has to say of the vehicle, since no IMU can: its mass, and its size."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.errors import InputError
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.readers import FlightLog
from ftquad_ros.logs.readers.flight_log import FULL_SPEED
from ftquad_ros.model.vehicle import Layout, Vehicle, hubs, spins
from ftquad_ros.scenario.document import refuse
from ftquad_ros.scenario.reader import Layer, read_overrides
from ftquad_ros.scenario.scenario import resolve

SECTIONS = ("vehicle", "sensors", "model_error")


class Airframe(NamedTuple):
    mass: float
    hubs: Array  # a row for each rotor
    layout: str | None  # None, where the hubs stand for it
    spins: Array | None  # where they are known

    @property
    def arm(self) -> float:
        return float(np.hypot(*self.hubs.T[:2]).mean())

    @property
    def levers(self) -> Array:
        """Of each rotor's thrust, in roll and in pitch."""
        return np.asarray(self.hubs[:, [1, 0]] * [1.0, -1.0])


def read_given(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The user's keys, checked. They must hold the mass, and the arm or the hubs."""
    layer = read_overrides(overrides)
    if layer.mistakes:
        raise refuse(*layer.mistakes)
    given = {key: value for key, value in layer.values.items() if value is not None}
    problems = [
        f"{key} says nothing of the vehicle; expected keys under {', '.join(SECTIONS)}"
        for key in given
        if key.partition(".")[0] not in SECTIONS
    ]
    if "vehicle.mass" not in given:
        problems.append("a log cannot show the mass; add vehicle.mass:=KG, with the battery")
    if not given.keys() & {"vehicle.arm_length", "vehicle.rotor_positions"}:
        problems.append(
            "a log cannot show the size; add vehicle.arm_length:=M, from the centre to a rotor's "
            "axis, or vehicle.rotor_positions"
        )
    if problems:
        raise InputError("\n".join(problems))
    return given


def full_speed_of(given: Mapping[str, Any]) -> float:
    """What a log's full throttle is to be read as, in rad/s."""
    return float(given.get("vehicle.rotor_speed_max", FULL_SPEED))


def airframes_of(log: FlightLog, given: Mapping[str, Any]) -> list[Airframe]:
    """Those that the flight may be of, first the one that the user or the log names."""
    frame = ("mass", "arm_length", "layout", "rotor_positions", "rotor_directions")
    values = {key: value for key, value in given.items() if key.removeprefix("vehicle.") in frame}
    vehicle: Vehicle = resolve([Layer(values)]).vehicle
    turns = np.array(spins(vehicle)) if "vehicle.rotor_directions" in given else None
    if "vehicle.rotor_positions" in given:
        return [Airframe(vehicle.mass, np.array(hubs(vehicle)), None, turns)]
    first = given.get("vehicle.layout") or log.layout or "x"
    square = [
        Airframe(
            vehicle.mass, np.array(hubs(vehicle._replace(layout=Layout[name.upper()]))), name, turns
        )
        for name in sorted(("x", "plus"), key=lambda name: name != first)
    ]
    if log.hubs and "vehicle.layout" not in given:
        logged = Airframe(vehicle.mass, np.array(log.hubs), None, turns)
        logged = logged._replace(hubs=logged.hubs * vehicle.arm_length / logged.arm)
        if np.abs(logged.hubs - square[0].hubs)[:, :2].max() > 0.02 * vehicle.arm_length:
            return [logged]
    return square
