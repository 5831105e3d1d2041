"""Whether a scenario's controller holds a hover after a loss, found by flying it."""

import numpy as np

from ftquad_ros.flight.loop import fly
from ftquad_ros.model.vehicle import Four
from ftquad_ros.scenario.reader import Layer
from ftquad_ros.scenario.scenario import Scenario, resolve

SECONDS = 20.0
_REPLACED = ("faults.", "trajectory.", "initial.", "controller.on_fault", "sim.max_error")
# Gusts and drift would hide whether a swing dies away, so there are none. A push sets one off.
_TRIAL = {
    "trajectory.type": "hover",
    "sim.duration": SECONDS,
    "world.turbulence": 0.0,
    "sensors.satellite_drift": 0.0,
    "sensors.barometer_drift": 0.0,
    "initial.velocity": [0.2, 0.1, 0.0],
}
_GROWING, _WIDE = 0.1, 1.0  # m


def why_not_held(scenario: Scenario, effectiveness: Four) -> str | None:
    """What goes wrong in a hover whose rotors come to this at 1 s, or None if nothing does."""
    kept = {key: value for key, value in scenario.values.items() if not key.startswith(_REPLACED)}
    faults = {
        f"faults.rotor_{rotor}": {"time": 1.0, "rotors": [rotor], "effectiveness": eta}
        for rotor, eta in enumerate(effectiveness, 1)
        if eta < 1.0
    }
    flight = fly(resolve([Layer(kept)]).with_overrides(_TRIAL | faults))
    if flight.summary.outcome.lost:
        return f"{flight.summary.outcome} at {flight.summary.sim_time:.1f} s"
    _, early, _, late = (
        np.ptp(part, axis=0).max() for part in np.array_split(flight.log.position, 4)
    )
    if late > min(max(_GROWING, 2.0 * early), _WIDE):
        return f"swings by {late:.2g} m after {SECONDS:g} s"
    return None
