"""What is wrong with a scenario although each of its keys is right."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ftquad_ros.paths.trajectory import Shape
from ftquad_ros.scenario.keys import KEYS, MAX_FAULTS

if TYPE_CHECKING:
    from ftquad_ros.scenario.scenario import Scenario

MAX_STEPS = 10_000_000


def conflicts_of(scenario: "Scenario") -> Iterator[tuple[list[str], str]]:
    """What no single key shows, with the keys that may be to blame."""
    vehicle, path, sim = scenario.vehicle, scenario.trajectory, scenario.sim
    if vehicle.rotor_speed_min >= vehicle.rotor_speed_max:
        keys = ["vehicle.rotor_speed_min", "vehicle.rotor_speed_max"]
        yield keys, "expected rotor_speed_min to be below rotor_speed_max"
    if path.type == Shape.WAYPOINTS and not len(path.waypoints):
        yield ["trajectory.type"], "expected trajectory.waypoints to be given too"
    if path.type == Shape.FILE and not len(path.pieces):
        yield ["trajectory.type"], "expected trajectory.file to be given too"
    if scenario.initial.position and scenario.initial.position[2] < 0:
        yield ["initial.position"], "expected a start on or above the ground, at z >= 0"
    if sim.control_rate and abs(sim.rate / scenario.steps_a_command / sim.control_rate - 1) > 1e-3:
        multiple = sim.control_rate * math.ceil(sim.rate / sim.control_rate)
        text = f"expected sim.rate to be a whole multiple of it, such as {multiple:g}"
        yield ["sim.control_rate"], text
    for fault in scenario.faults:
        if fault.stopped and (fault.stuck or fault.effectiveness or fault.ramp_time):
            text = "expected a stopped motor to be neither stuck, nor effective, nor fading"
            yield [f"faults.{fault.name}.stopped"], text
    if 0 < scenario.sensors.odometry_rate < 0.1:
        yield ["sensors.odometry_rate"], "expected 0, or at least 0.1"
    if not scenario.sensors.odometry:
        if scenario.values["controller.state_source"] == "odometry":
            keys = ["controller.state_source", "sensors.odometry"]
            yield keys, "expected controller.state_source to be estimated, with no odometry"
        if not scenario.sensors.satellite_rate:
            keys = ["sensors.satellite_rate", "sensors.odometry"]
            yield keys, "expected odometry or a satellite fix, to know where the vehicle is"
    if not sim.lockstep and sim.real_time_factor == 0:
        keys = ["sim.lockstep", "sim.real_time_factor"]
        yield keys, "expected a real_time_factor above 0, since without lockstep it sets the pace"
    if 0 < sim.real_time_factor < 1e-3:
        yield ["sim.real_time_factor"], "expected 0, or at least 0.001"
    if len(scenario.faults) > MAX_FAULTS:
        yield [f"faults.{scenario.faults[-1].name}.time"], f"expected at most {MAX_FAULTS} faults"
    if (steps := scenario.duration * sim.rate) > MAX_STEPS:
        keys = [
            "sim.duration",
            *(key for key in KEYS if key.endswith(("laps", "_time"))),
            "sim.rate",
        ]
        yield keys, f"the flight has {steps:.3g} steps, expected at most {MAX_STEPS:,}"
