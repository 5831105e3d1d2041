"""Our dynamics against a recorded flight of RotorPy's, on the same motor commands."""

import json
from pathlib import Path

import numpy as np
import pytest

from ftquad_ros.geometry.rotations import Quat
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.model.dynamics import Body, step
from ftquad_ros.model.vehicle import HEALTHY, Layout, Vehicle

SQUARE, RECTANGLE = (
    json.loads((Path(__file__).parents[1] / "data" / f"rotorpy_{name}.json").read_text())
    for name in ("trace", "rectangle")
)
LIMIT = 1e-5  # m, and rad


def vehicle_of(saved):
    vehicle = Vehicle(**saved["vehicle"])
    return vehicle._replace(
        inertia=Vec3(*vehicle.inertia),
        layout=Layout(vehicle.layout),
        rotor_positions=tuple(Vec3(*hub) for hub in vehicle.rotor_positions),
        rotor_directions=tuple(vehicle.rotor_directions),
    )


def differences(saved, **changes):
    """The greatest distance and angle between our flight and the recorded one."""
    vehicle, trace = vehicle_of(saved)._replace(**changes), np.array(saved["trace"])
    start, waves, dt = saved["start"], saved["waves"], saved["dt"]
    body = Body(**{name: (Quat if len(v) == 4 else Vec3)(*v) for name, v in start.items()})
    speeds, health = tuple(saved["start_speeds"]), HEALTHY
    faults = {fault["step"]: tuple(fault["effectiveness"]) for fault in saved["faults"]}
    counts, poses = trace[:, 0].astype(int), []
    for index in range(counts[-1]):
        angles = 2 * np.pi * np.array(waves["hertz"]) * index * dt + waves["phase"]
        command = tuple((waves["mean"] * (1 + waves["depth"] * np.sin(angles))).tolist())
        health = faults.get(index, health)
        body, speeds = step(vehicle, body, speeds, command, health, ZERO, dt)
        poses.append([*body.position, *body.quat_wxyz])
    apart = np.array(poses)[counts - 1] - trace[:, 1:]
    distance, chord = (np.linalg.norm(part, axis=1).max() for part in np.hsplit(apart, [3]))
    return distance, 4 * np.arcsin(chord / 2)


@pytest.mark.parametrize("saved", [SQUARE, RECTANGLE], ids=["square", "rectangle"])
def test_two_seconds_of_tumbling_agree_to_a_hundredth_of_a_millimetre(saved):
    distance, angle = differences(saved)
    assert distance < LIMIT
    assert angle < LIMIT


@pytest.mark.parametrize(
    "name",
    ["mass", "arm_length", "thrust_coefficient", "moment_coefficient", "motor_time_constant"],
)
def test_the_flight_shows_an_error_of_a_thousandth(name):
    distance, _ = differences(SQUARE, **{name: 1.001 * SQUARE["vehicle"][name]})
    assert distance > LIMIT


def test_the_rectangles_flight_shows_the_wrong_spins():
    distance, _ = differences(RECTANGLE, rotor_directions=(-1.0, -1.0, 1.0, 1.0))
    assert distance > 1000 * LIMIT
