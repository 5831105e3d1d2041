"""The signals that the autopilot's stages share. A stage reads one by naming a parameter for it."""

import math
from typing import NamedTuple

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.geometry.rotations import level_at
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Altitude, Fix, Heading, Imu, SatelliteFix, Sensors
from ftquad_ros.model.vehicle import HEALTHY, Four, Vehicle, hover_speed, within_limits
from ftquad_ros.paths.detour import NO_DETOUR, Detour
from ftquad_ros.paths.trajectory import Reference, Trajectory

NONE_STUCK: Four = (0.0, 0.0, 0.0, 0.0)
NOT_MEASURED: Four = (math.nan, math.nan, math.nan, math.nan)
# The wires that come from outside the autopilot.
READINGS = (
    "imu",
    "fix",
    "fix_rate_body",
    "measured_speeds",
    "announced",
    "satellite",
    "barometer",
    "compass",
)


class Wires(NamedTuple):
    # From the briefing.
    vehicle: Vehicle
    path: Trajectory
    sensors: Sensors
    rate: float
    # From outside.
    time: float
    imu: Imu
    fix: Fix  # the latest; its time says whether it is new
    fix_rate_body: Vec3  # the body rates that came with it, or the estimator's
    measured_speeds: Four  # NaN where there is no reading
    announced: Four
    satellite: SatelliteFix  # these too are the latest, with a time of −∞ before the first
    barometer: Altitude
    compass: Heading
    # From the stages. Until a stage has had its turn, its wires hold the last step's values.
    rotor_speeds: Four
    state: Body
    believed: Four
    believed_stuck: Four  # 1 where a rotor is seen to ignore its commands
    reference: Reference
    detour: Detour
    motors_cut: bool
    command: Four
    fallbacks: int


class Status(NamedTuple):
    """The wires that the referee reads besides the command, and that seldom change."""

    believed: Four
    detour: Detour
    motors_cut: bool
    fallbacks: int
    believed_stuck: Four = NONE_STUCK


FRESH = Status(HEALTHY, NO_DETOUR, False, 0)


def first_wires(briefing: Briefing) -> Wires:
    """Before any reading, the vehicle is taken to hover at the start of the path."""
    vehicle, reference = briefing.vehicle, briefing.reference(0.0)
    speed = hover_speed(vehicle)
    speeds = within_limits(vehicle, (speed, speed, speed, speed))
    return Wires(
        vehicle=vehicle,
        path=briefing.trajectory,
        sensors=briefing.sensors,
        rate=briefing.rate,
        time=0.0,
        imu=Imu(ZERO, ZERO),
        fix=Fix(-math.inf, reference.position, ZERO, level_at(reference.yaw)),
        fix_rate_body=ZERO,
        measured_speeds=NOT_MEASURED,
        announced=HEALTHY,
        satellite=SatelliteFix(-math.inf, ZERO, ZERO),
        barometer=Altitude(-math.inf, 0.0),
        compass=Heading(-math.inf, ZERO),
        rotor_speeds=speeds,
        state=Body(reference.position, ZERO, level_at(reference.yaw), ZERO),
        reference=reference,
        command=speeds,
        **FRESH._asdict(),
    )
