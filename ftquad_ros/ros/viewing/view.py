"""A moment of a flight: all that is needed to draw it, and its line of status."""

import math
from typing import NamedTuple

from ftquad_ros.geometry.rotations import Quat
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.vehicle import Four
from ftquad_ros.ros.nodes.simulation import Simulation

FRAME_RATE = 30.0  # Hz


class View(NamedTuple):
    time: float
    position: Vec3
    quat_wxyz: Quat
    spin: float
    reference: Vec3
    rotor_speeds: Four
    effectiveness: Four
    label: str  # of the controller


def view_of(flight: Simulation, label: str) -> View:
    position, _, quat, rate = flight.state.body
    rotors = (flight.state.rotor_speeds, flight.effectiveness)
    return View(flight.time, position, quat, rate.z, flight.reference.position, *rotors, label)


def status_line(view: View) -> str:
    faults = [
        f"{rotor} lost" if eta == 0.0 else f"{rotor} at {eta:.0%}"
        for rotor, eta in enumerate(view.effectiveness, 1)
        if eta < 1.0
    ]
    error = math.dist(view.position, view.reference)
    health = ", ".join(faults) or "no fault"
    return f"{view.label} | {health}\nspin {view.spin:.1f} rad/s | error {error:.2f} m"
