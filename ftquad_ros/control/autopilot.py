"""One step of the autopilot: update the belief, mind the plan, command the motors.

Nothing here can reach the truth. Its inputs are a `Measurement`, the news that was announced
to it, and its own idea of the vehicle.
"""

import math
from typing import NamedTuple

from ftquad_ros.control.detour import FLARE_HEIGHT, NO_DETOUR, Detour, stop
from ftquad_ros.control.estimator import Filter, estimate
from ftquad_ros.control.geometric import geometric_command
from ftquad_ros.control.predictive.planner import Planner, predictive_command
from ftquad_ros.control.settings import Controller, FaultSource, OnFault
from ftquad_ros.control.trajectory import Reference, Trajectory
from ftquad_ros.jit import kernel
from ftquad_ros.model.faults import with_rotor
from ftquad_ros.model.hover import can_hover
from ftquad_ros.model.sensors import Measurement
from ftquad_ros.model.vehicle import HEALTHY, STOPPED, Four, Vehicle, hover_speed

TOUCHDOWN_HEIGHT = 0.001  # m
GROUND_HEIGHT = 0.02  # m; lower than this the ground may push, which is no rotor's doing
_PROBE = 0.5  # of hover speed


class Autopilot(NamedTuple):
    controller: Controller
    vehicle: Vehicle
    trajectory: Trajectory
    rate: float
    gyro_range: float
    landing_time: float


class Memory(NamedTuple):
    """What the autopilot carries from one step to the next."""

    believed: Four
    detour: Detour
    motors_cut: bool
    fallbacks: int


FRESH = Memory(HEALTHY, NO_DETOUR, False, 0)


@kernel
def _after_fault(pilot: Autopilot, detour: Detour, reference: Reference, time: float) -> Detour:
    policy = pilot.controller.on_fault
    if policy == OnFault.LAND and not detour.landing:
        return stop(reference, time, pilot.trajectory.speed, True)
    if policy == OnFault.HOVER and detour.start_time == math.inf:
        return stop(reference, time, pilot.trajectory.speed, False)
    return detour


@kernel
def _estimated(pilot: Autopilot, estimator: Filter, seen: Measurement, believed: Four) -> Four:
    if seen.odometry.position.z < GROUND_HEIGHT:
        estimator.clock[0] = 0.0
        return believed
    settings, dt = pilot.controller.estimator, 1.0 / pilot.rate
    return estimate(
        estimator,
        settings,
        pilot.vehicle,
        pilot.gyro_range,
        dt,
        seen.imu,
        seen.rotor_speeds,
        believed,
    )


@kernel
def _probing(vehicle: Vehicle, command: Four, believed: Four) -> Four:
    """Keeps a lost rotor turning, since one that stands still can never be seen to work again."""
    for rotor in range(4):
        if believed[rotor] == 0.0:
            command = with_rotor(command, rotor, _PROBE * hover_speed(vehicle))
    return command


@kernel
def autopilot_step(
    pilot: Autopilot,
    memory: Memory,
    time: float,
    seen: Measurement,
    reference: Reference,
    announced: Four,
    estimator: Filter | None,
    planner: Planner | None,
) -> tuple[Four, Memory]:
    """The rotor speeds to command, and the memory for the next step."""
    controller, vehicle, path, rate, gyro_range, landing_time = pilot
    believed, detour, fallbacks = announced, memory.detour, memory.fallbacks
    estimating = controller.fault_source == FaultSource.ESTIMATED
    if estimator is not None and estimating:
        believed = _estimated(pilot, estimator, seen, memory.believed)
    if min(believed[0], believed[1], believed[2], believed[3]) < 1.0:
        detour = _after_fault(pilot, detour, reference, time)
    if time + 1.5 / rate >= landing_time and detour.start_time == math.inf:
        detour = stop(reference, time, path.speed, True)  # or it would hover just above the ground
    if memory.motors_cut or (detour.landing and seen.odometry.position.z <= TOUCHDOWN_HEIGHT):
        return STOPPED, Memory(believed, detour, True, fallbacks)

    command, planned = STOPPED, False
    if planner is not None:
        # A forced descent becomes a landing only near the ground, in case a rotor comes back.
        low = seen.odometry.position.z < FLARE_HEIGHT
        if low and not (detour.landing or can_hover(vehicle, believed)):
            detour = stop(reference, time, path.speed, True)
        command, planned, solved = predictive_command(
            planner,
            controller.predictive,
            vehicle,
            path,
            detour,
            gyro_range,
            1.0 / rate,
            time,
            seen,
            believed,
        )
        fallbacks += solved and not planned
    if not planned:
        command = geometric_command(controller, vehicle, seen, reference, believed)
    if estimating:
        command = _probing(vehicle, command, believed)
    return command, Memory(believed, detour, False, fallbacks)
