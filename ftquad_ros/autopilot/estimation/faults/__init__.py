"""The fault detector: each rotor's effectiveness, from the IMU and the speeds or the commands."""

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.autopilot.estimation.faults.belief import estimate, interrupt
from ftquad_ros.autopilot.estimation.faults.memory import IS_STUCK, Memory, new_memory
from ftquad_ros.autopilot.estimation.faults.settings import Settings
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import Four, Vehicle

GROUND_HEIGHT = 0.02  # m; lower than this the ground may push, which is no rotor's doing
WRITES = ("believed", "believed_stuck")
HEAVY = True


def start(briefing: Briefing) -> Memory:
    return new_memory(briefing.settings, briefing.vehicle, briefing.sensors, 1.0 / briefing.rate)


@kernel
def stuck_in(memory: Memory) -> Four:
    stuck = memory.rotors[IS_STUCK]
    return float(stuck[0]), float(stuck[1]), float(stuck[2]), float(stuck[3])


@kernel
def step(
    settings: Settings,
    memory: Memory,
    vehicle: Vehicle,
    rate: float,
    state: Body,
    imu: Imu,
    measured_speeds: Four,
    command: Four,
    believed: Four,
) -> tuple[Four, Four]:
    if state.position.z < GROUND_HEIGHT:
        interrupt(memory)
    else:
        dt = 1.0 / rate
        believed = estimate(memory, settings, vehicle, dt, imu, measured_speeds, command, believed)
    return believed, stuck_in(memory)
