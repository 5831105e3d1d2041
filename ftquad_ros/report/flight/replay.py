"""The vehicle as it is drawn, and the frames of a flight, for the 3D replay and the animation."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.flight.log import Array, Log
from ftquad_ros.logs.recording import Recording
from ftquad_ros.model.vehicle import arm_of, hubs
from ftquad_ros.report import style
from ftquad_ros.report.flight.charts import numbers
from ftquad_ros.scenario.scenario import load_scenario

DISC = 0.42  # a rotor's radius as drawn, in arm lengths
_FRAME_RATE, _MAX_FRAMES = 50.0, 3000


def hubs_of(flight: Recording) -> Array:
    """The four rotors' places in the body frame, for arms of length 1."""
    vehicle = (flight.scenario or load_scenario()).vehicle
    return np.array(hubs(vehicle)) / arm_of(vehicle)


def room_of(flights: Sequence[Recording]) -> tuple[Array, Array, float]:
    """The corners of a box around the flights, and an arm length that can be seen in it."""
    points = np.vstack([part for f in flights for part in (f.log.position, f.log.reference)])
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    arm = max(0.09 * float(np.max(high - low)), 0.15)
    return low - 1.5 * arm, high + 1.5 * arm, arm


def frames_of(log: Log, rate: float, most: int) -> NDArray[np.intp]:
    """Evenly spaced rows from the first to the last: `rate` a second, or fewer if that is many."""
    count = min(math.ceil((log.time[-1] - log.time[0]) * rate) + 1, most)
    times = np.linspace(log.time[0], log.time[-1], count)
    return np.searchsorted(log.time, times).clip(max=len(log.time) - 1)


def replay_of(flights: Sequence[Recording], colors: Sequence[str]) -> dict[str, Any]:
    """What replay.js draws. All flights get the same box, so that they can be compared."""
    low, high, arm = room_of(flights)
    return {
        "low": numbers(low),
        "high": numbers(high),
        "arm": arm,
        "disc": DISC,
        "start": min(float(flight.log.time[0]) for flight in flights),
        "end": max(float(flight.log.time[-1]) for flight in flights),
        "style": {"ink": style.INK, "muted": style.MUTED, "grid": style.GRID, "font": style.FONT},
        "rotorColors": [style.WORKING, style.WEAK, style.FAILED],
        "flights": [_track(flight, color) for flight, color in zip(flights, colors, strict=True)],
    }


def _track(flight: Recording, color: str) -> dict[str, Any]:
    log = flight.log
    rows = frames_of(log, _FRAME_RATE, _MAX_FRAMES)
    eta = log.effectiveness[rows]
    return {
        "color": color,
        "hubs": numbers(hubs_of(flight)),
        "time": numbers(log.time[rows], 4),
        "position": numbers(log.position[rows].T, 3),
        "reference": numbers(log.reference[rows].T, 3),
        "quat": numbers(log.quat_wxyz[rows], 3),
        "rotors": ((eta < 1.0).astype(int) + (eta <= 0.0)).tolist(),  # indices of rotorColors
    }
