"""What the detector is told of the vehicle: the user's word, the log's own, or nearly nothing."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ftquad_ros.logs.readers import FlightLog
from ftquad_ros.logs.readers.conventions import arranged
from ftquad_ros.model.vehicle import Layout, Vehicle, hubs, spins
from ftquad_ros.scenario.reader import Layer, read_overrides
from ftquad_ros.scenario.scenario import Scenario, read_layer, resolve
from ftquad_ros.scenario.shipped import find

# Without all of these, the rest would be the default vehicle's, which is worse than learning.
_ENOUGH = ("vehicle.mass", "vehicle.inertia", "vehicle.thrust_coefficient")
UNSAID_LAYOUT = (
    "No layout is given, so it is plus, with rotor 1 straight ahead. Most real quadrotors need "
    "vehicle.layout:=x, and without it the wrong rotor may be named."
)


class Premises(NamedTuple):
    scenario: Scenario
    vehicle: Vehicle | None  # None: it is learnt from the start of the flight
    layout: Layout
    order: list[int]  # the log's column for each rotor of the layout
    notes: list[str]


def layers_of(configs: Sequence[str], overrides: Mapping[str, Any]) -> list[Layer]:
    """Checked, so that a mistake shows before a long log is read."""
    layers = [*(read_layer(find(config)) for config in configs), read_overrides(overrides)]
    if mistaken := [layer for layer in layers if layer.mistakes]:
        resolve(mistaken)
    return layers


def premises_of(log: FlightLog, layers: Sequence[Layer] = ()) -> Premises:
    stored = [Layer(dict(log.scenario.values))] if log.scenario else []
    scenario = resolve([*stored, *layers])
    given = {key for layer in layers for key, value in layer.values.items() if value is not None}
    vehicle, notes = scenario.vehicle, []
    layout, order = arranged(hubs(vehicle))
    if log.layout:  # its reader has put the rotors in our order, whatever the file's is
        layout, order, vehicle = log.layout, [0, 1, 2, 3], _as_logged(vehicle, log, order, given)
    elif not stored and given.isdisjoint(("vehicle.layout", "vehicle.rotor_positions")):
        notes.append(UNSAID_LAYOUT)

    lacking = [] if stored else [key for key in _ENOUGH if key not in given]
    if 0 < len(lacking) < len(_ENOUGH):
        notes.append(f"The vehicle is learnt from the flight: {', '.join(lacking)} is not given.")
    return Premises(scenario, None if lacking else vehicle, Layout[layout.upper()], order, notes)


def _as_logged(vehicle: Vehicle, log: FlightLog, order: list[int], given: set[str]) -> Vehicle:
    changes: dict[str, Any] = {"layout": Layout[str(log.layout).upper()]}
    if "vehicle.rotor_positions" in given:
        changes["rotor_positions"] = tuple(hubs(vehicle)[rotor] for rotor in order)
    if "vehicle.rotor_directions" in given or not log.spins:
        changes["rotor_directions"] = tuple(spins(vehicle)[rotor] for rotor in order)
    else:
        changes["rotor_directions"] = log.spins
    return vehicle._replace(**changes)
