"""The rotors' speeds now: the last reading, carried on through the commands that followed it."""

import numpy as np

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.geometry.arrays import Array, put, read_four
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import lagged_each_way
from ftquad_ros.model.readings import Sensors
from ftquad_ros.model.vehicle import STOPPED, Four, Vehicle, hover_speed, with_rotor, within_limits

WRITES = ("rotor_speeds",)


def start(briefing: Briefing) -> Array:
    """The commands that a reading cannot yet show, the latest first."""
    vehicle, rate = briefing.vehicle, briefing.rate
    steps = round(vehicle.command_delay * rate) + round(briefing.sensors.rotor_speed_latency * rate)
    return np.full((1 + steps, 4), hover_speed(vehicle))


@kernel
def step(
    memory: Array,
    vehicle: Vehicle,
    sensors: Sensors,
    rate: float,
    measured_speeds: Four,
    rotor_speeds: Four,
    command: Four,
) -> Four:
    """Where there is no reading, the commands alone move the last step's speed on."""
    a, b, c, d = speeds = measured_speeds
    whole = a + b + c + d >= 0.0  # false for NaN
    if whole and len(memory) == 1:
        return speeds
    for age in range(len(memory) - 1, 0, -1):
        put(memory[age], 0, read_four(memory, age - 1, 0))
    put(memory[0], 0, command if command == STOPPED else within_limits(vehicle, command))
    acting = len(memory) - 1 - round(sensors.rotor_speed_latency * rate)
    for age in range(len(memory) - 1, acting, -1):
        speeds = lagged_each_way(vehicle, speeds, read_four(memory, age - 1, 0), 1.0 / rate)[2]
    if not whole:
        model = lagged_each_way(vehicle, rotor_speeds, read_four(memory, acting, 0), 1.0 / rate)[2]
        for i in range(4):
            speeds = with_rotor(speeds, i, speeds[i] if measured_speeds[i] >= 0.0 else model[i])
    return speeds
