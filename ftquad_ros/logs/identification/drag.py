"""The keys of the air's drag, which set how fast the vehicle spins after a loss."""

import math

import numpy as np

from ftquad_ros.logs.identification.estimates import (
    Estimate,
    Finding,
    Findings,
    Source,
    finding,
    pooled,
)
from ftquad_ros.logs.identification.evidence import SHOWN, Evidence

_, MEASURED, PARTLY, ASSUMED = Source
_SPIN, _FASTEST_SPIN = 27.0, 45.0  # rad/s, of real vehicles on two rotors
_BEND = 0.1  # the error of a straight line through a drag


def add_drag(
    found: Findings, evidence: Evidence, inertia: list[Estimate], torque: Estimate, hover: float
) -> None:
    """The drag is the rotors', unless yaw meets more than they could give. Then it is linear."""
    frame, turning = evidence.airframe, 4.0 * hover
    level, yaw = evidence.forces.drag.widened(_BEND), evidence.yawing.damping.widened(_BEND)
    level_shown, yaw_shown = level.sigma < 0.1, yaw.relative < SHOWN
    pull = (level.at_least(0.0) if level_shown else Estimate(0.3, 0.15)) * frame.mass
    braking, reach = yaw * inertia[2], float(np.sum(frame.hubs[:, :2] ** 2)) / 4.0
    source, rule = (MEASURED, "") if level_shown else (ASSUMED, "level drag is 0.3 m v a second")
    if not yaw_shown:
        note = rule or "all of the level drag is taken to be the rotors'"
        found.put(
            "vehicle.rotor_drag", finding(pull / turning, PARTLY if level_shown else source, note)
        )
    elif braking.value < pull.value * reach:
        rotors = braking / reach
        found.put("vehicle.rotor_drag", finding(rotors / turning, MEASURED, "from the drag in yaw"))
    else:
        note = "the two linear drags stand for it"
        found.put("vehicle.rotor_drag", Finding(0.0, MEASURED, note=note))
    drag = found["vehicle.rotor_drag"].value
    rest = Estimate(max(pull.value - drag * turning, 0.0), pull.sigma)
    note = rule or "the level drag that rotor_drag leaves"
    found.put("vehicle.translational_drag", finding(rest, source, note))
    if yaw_shown and not drag:
        found.put("vehicle.rotational_drag", finding(braking, MEASURED, "in a slow turn"))
    else:
        note = "rotor_drag and spin_drag stand for it"
        found.put(
            "vehicle.rotational_drag", Finding(0.0, MEASURED if yaw_shown else ASSUMED, note=note)
        )

    # Two rotors turn √2 times as fast as four, and their torques add.
    spinning = torque.value * 4.0 * hover**2
    linear = found["vehicle.rotational_drag"].value + drag * turning * reach / math.sqrt(2.0)
    if yaw_shown and spinning < _FASTEST_SPIN * linear:
        more, note = 0.0, f"none, so it spins at {spinning / linear:.0f} rad/s on two rotors"
    else:
        more = max(spinning - _SPIN * linear, 0.0) / _SPIN**2
        note = f"what keeps the spin on two rotors within {_SPIN:.0f} rad/s"
    found.put("vehicle.spin_drag", Finding((more / 2.0, more / 2.0, more), ASSUMED, note=note))
    _add_lesser(found, evidence, inertia, level, turning)


def _add_lesser(
    found: Findings, evidence: Evidence, inertia: list[Estimate], level: Estimate, turning: float
) -> None:
    """Inflow and flapping. `turning` is the sum of the rotors' speeds in a hover."""
    frame, tilting, drag = evidence.airframe, evidence.tilting, found["vehicle.rotor_drag"].value
    rule = Estimate(2.0 * drag, 2.0 * drag)
    upward = evidence.forces.inflow.widened(0.2) * frame.mass
    measured = (upward - Estimate(found["vehicle.translational_drag"].value)) / turning
    found.choose("vehicle.rotor_inflow", measured, rule, "k_z = 2 k_d")
    axes = zip((tilting.roll, tilting.pitch), inertia, strict=False)
    flapping = pooled(*(axis.flapping * moment for axis, moment in axes)) * level / -turning
    if level.relative < SHOWN and flapping.sigma < SHOWN * abs(flapping.value):
        found.put("vehicle.rotor_flapping", finding(flapping, MEASURED))
    else:
        found.put("vehicle.rotor_flapping", Finding(0.0, ASSUMED, note="left out"))
