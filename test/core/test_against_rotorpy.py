"""Our dynamics against a recorded flight of RotorPy's, on the same motor commands."""

import json
from pathlib import Path

import numpy as np
import pytest

from ftquad_ros.geometry.rotations import Quat
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.model.dynamics import Body, step
from ftquad_ros.model.vehicle import HEALTHY, Layout, Vehicle

SAVED = json.loads((Path(__file__).parents[1] / "data" / "rotorpy_trace.json").read_text())
TRACE = np.array(SAVED["trace"])
VEHICLE = Vehicle(**SAVED["vehicle"])._replace(
    inertia=Vec3(*SAVED["vehicle"]["inertia"]), layout=Layout(SAVED["vehicle"]["layout"])
)
LIMIT = 1e-5  # m, and rad


def differences(vehicle):
    """The greatest distance and angle between our flight and the recorded one."""
    start, waves, dt = SAVED["start"], SAVED["waves"], SAVED["dt"]
    body = Body(**{name: (Quat if len(v) == 4 else Vec3)(*v) for name, v in start.items()})
    speeds, health = tuple(SAVED["start_speeds"]), HEALTHY
    faults = {fault["step"]: tuple(fault["effectiveness"]) for fault in SAVED["faults"]}
    counts, poses = TRACE[:, 0].astype(int), []
    for index in range(counts[-1]):
        angles = 2 * np.pi * np.array(waves["hertz"]) * index * dt + waves["phase"]
        command = tuple((waves["mean"] * (1 + waves["depth"] * np.sin(angles))).tolist())
        health = faults.get(index, health)
        body, speeds = step(vehicle, body, speeds, command, health, ZERO, dt)
        poses.append([*body.position, *body.quat_wxyz])
    apart = np.array(poses)[counts - 1] - TRACE[:, 1:]
    distance, chord = (np.linalg.norm(part, axis=1).max() for part in np.hsplit(apart, [3]))
    return distance, 4 * np.arcsin(chord / 2)


def test_two_seconds_of_tumbling_agree_to_a_hundredth_of_a_millimetre():
    distance, angle = differences(VEHICLE)
    assert distance < LIMIT
    assert angle < LIMIT


@pytest.mark.parametrize(
    "name",
    ["mass", "arm_length", "thrust_coefficient", "moment_coefficient", "motor_time_constant"],
)
def test_the_flight_shows_an_error_of_a_thousandth(name):
    distance, _ = differences(VEHICLE._replace(**{name: 1.001 * getattr(VEHICLE, name)}))
    assert distance > LIMIT
