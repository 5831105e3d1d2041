"""The fault detector: each rotor's effectiveness, from the IMU and the rotor speeds."""

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.autopilot.estimation.faults.filter import AGE, Filter, estimate, new_filter
from ftquad_ros.autopilot.estimation.faults.settings import Settings
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu, Sensors
from ftquad_ros.model.vehicle import Four, Vehicle

GROUND_HEIGHT = 0.02  # m; lower than this the ground may push, which is no rotor's doing
WRITES = ("believed",)
HEAVY = True


def start(briefing: Briefing) -> Filter:
    return new_filter()


@kernel
def step(
    settings: Settings,
    memory: Filter,
    vehicle: Vehicle,
    sensors: Sensors,
    rate: float,
    state: Body,
    imu: Imu,
    rotor_speeds: Four,
    believed: Four,
) -> Four:
    if state.position.z < GROUND_HEIGHT:
        memory.clock[AGE] = 0.0
        return believed
    dt = 1.0 / rate
    return estimate(memory, settings, vehicle, sensors.gyro_range, dt, imu, rotor_speeds, believed)
