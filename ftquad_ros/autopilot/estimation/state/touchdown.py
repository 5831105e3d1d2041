"""Cuts the motors once a landing has met the ground, with no trust in the height.

A cut in the air is a crash, so it takes one of two things that do not happen there: the spin stops
short, or the vehicle stays behind a sinking reference while something else carries its weight.
"""

from typing import NamedTuple

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import GRAVITY, Four, Vehicle, rotor_thrusts
from ftquad_ros.paths.detour import SINK_RATE, Detour
from ftquad_ros.paths.trajectory import Reference

WRITES = ("motors_cut", "memory")

_SPIN = 5.0  # rad/s; to halve even this in `_QUICK` takes more torque than rotors have
_INSTANT, _QUICK, _SLOW = 0.004, 0.03, 2.0  # s
_BEHIND = 0.05  # m
_CARRIED = 0.2  # of the weight
_SURE = 0.3  # s, lest an updraught pass for the ground


class Watch(NamedTuple):
    spin_now: float  # smoothed just enough that one bad reading is no touchdown
    spin: float
    support: float  # the share of the weight that the rotors do not account for
    usual_support: float  # which in the air is the model's error
    resting: float  # s


def start(briefing: Briefing) -> Watch:
    return Watch(0.0, 0.0, 0.0, 0.0, 0.0)


@kernel
def step(
    memory: Watch,
    vehicle: Vehicle,
    rate: float,
    time: float,
    imu: Imu,
    rotor_speeds: Four,
    state: Body,
    believed: Four,
    reference: Reference,
    detour: Detour,
    motors_cut: bool,
) -> tuple[bool, Watch]:
    f1, f2, f3, f4 = rotor_thrusts(vehicle, rotor_speeds, believed)
    unexplained = (imu.accel.z - (f1 + f2 + f3 + f4) / vehicle.mass) / GRAVITY
    quick, slow = min(1.0 / (rate * _QUICK), 0.1), 1.0 / (rate * _SLOW)
    now = memory.spin_now + min(1.0 / (rate * _INSTANT), 0.4) * (abs(imu.gyro.z) - memory.spin_now)
    spin = memory.spin + quick * (abs(imu.gyro.z) - memory.spin)
    support = memory.support + quick * (unexplained - memory.support)
    behind = state.position.z - reference.position.z > _BEHIND
    held = behind and abs(state.velocity.z) < 2.0 * SINK_RATE
    resting = memory.resting + 1.0 / rate if held else 0.0
    usual = memory.usual_support
    if not (held and detour.landing):
        usual += slow * (support - usual)
    if support - usual < _CARRIED:
        resting = 0.0
    stopped = spin > _SPIN and now < 0.5 * spin
    down = detour.landing and time >= detour.arrival_time and (stopped or resting > _SURE)
    return motors_cut or down, Watch(now, spin, support, usual, resting)
