"""From what the flight showed to the keys of a vehicle, with rules of thumb for the rest.

The rules and their spreads are from the shipped vehicles; docs/identify.md lists them.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ftquad_ros.logs.identification.airframe import full_speed_of
from ftquad_ros.logs.identification.drag import add_drag
from ftquad_ros.logs.identification.estimates import (
    MODEL,
    UNKNOWN,
    Estimate,
    Finding,
    Findings,
    Source,
    finding,
    pooled,
)
from ftquad_ros.logs.identification.evidence import SHOWN, Evidence
from ftquad_ros.logs.identification.sensors import add_sensors
from ftquad_ros.model.vehicle import GRAVITY

GIVEN, MEASURED, PARTLY, ASSUMED = Source
_AT_LIMIT = 0.002  # of the commands, when so many are the same at the top


def _if_shown(estimate: Estimate) -> Estimate:
    return estimate if estimate.relative < SHOWN else UNKNOWN


def findings_of(evidence: Evidence, given: Mapping[str, Any]) -> dict[str, Finding]:
    found, log, mass = Findings(given), evidence.stretch.log, evidence.airframe.mass
    _frame(found, evidence)
    unscaled = log.rotor_speeds is None and log.from_throttle
    guessed = unscaled and "vehicle.rotor_speed_max" not in given
    note = "the log has only throttle, so this is scaled to rotor_speed_max" if guessed else ""
    thrust = evidence.lift * mass
    found.put("vehicle.thrust_coefficient", finding(thrust, PARTLY if guessed else MEASURED, note))
    hover = math.sqrt(GRAVITY / (4.0 * evidence.lift.value))
    # Thrust need not go with the square of throttle, and it is its slope that turns the body.
    slope = thrust
    if unscaled:
        slope = pooled(_if_shown(evidence.forces.thrust) * mass, thrust.widened(0.2))
    inertia = _inertia(found, evidence, slope)
    torque = _yaw(found, evidence, inertia[2], thrust / slope if unscaled else Estimate(1.0))
    _motors(found, evidence, hover)
    add_drag(found, evidence, inertia, torque, hover)
    add_sensors(found, evidence, hover)
    errors = [share - Estimate(1.0) for share in evidence.shares]
    note = "an offset centre of mass looks the same"
    found.put("model_error.rotor_thrust", finding(errors, MEASURED, note))
    return {**found, **{key: Finding(value, GIVEN) for key, value in given.items()}}


def _frame(found: Findings, evidence: Evidence) -> None:
    frame, log = evidence.airframe, evidence.stretch.log
    found.put("vehicle.mass", Finding(frame.mass, GIVEN))
    found.put("vehicle.arm_length", Finding(round(frame.arm, 6), GIVEN, note="from the hubs"))
    if frame.layout is None:
        hubs = tuple(frame.hubs.ravel().round(6).tolist())
        found.put("vehicle.rotor_positions", Finding(hubs, GIVEN, note="the log's, to that arm"))
    elif evidence.layout_shown:
        found.put("vehicle.layout", Finding(frame.layout, MEASURED))
    elif log.layout:
        found.put("vehicle.layout", Finding(frame.layout, GIVEN, note="by the log"))
    else:
        found.put("vehicle.layout", Finding(frame.layout, ASSUMED, note="as most are"))
    turns = tuple("ccw" if spin > 0 else "cw" for spin in evidence.spins)
    source, note = (GIVEN, "by the log") if log.spins else (ASSUMED, "rotor 1's diagonal is cw")
    if evidence.spins_shown:
        source, note = MEASURED, ""
    found.put("vehicle.rotor_directions", Finding(turns, source, note=note))


def _inertia(found: Findings, evidence: Evidence, thrust: Estimate) -> list[Estimate]:
    frame, roll, pitch = evidence.airframe, evidence.tilting.roll, evidence.tilting.pitch
    x, y = (_if_shown((thrust / axis.gain).widened(MODEL)) for axis in (roll, pitch))
    notes = []
    source = MEASURED if UNKNOWN not in (x, y) else ASSUMED if x == y else PARTLY
    if source == ASSUMED:
        x = y = Estimate(0.25, 0.12) * (frame.mass * frame.arm**2)
        notes.append("J_x = J_y = 0.25 m arm²")
    elif source == PARTLY:
        notes.append("J_x is taken as J_y" if x == UNKNOWN else "J_y is taken as J_x")
        x, y = (y.widened(0.15), y) if x == UNKNOWN else (x, x.widened(0.15))
    # J_z shows only as yaw carries roll into pitch. The errors of J_x and J_y are mostly the same.
    both = Estimate(x.value + y.value, x.sigma + y.sigma)
    ratio = x.value / both.value
    by_roll = Estimate(1.0 - ratio) - roll.coupling.widened(0.05) * ratio
    by_pitch = Estimate(ratio) - pitch.coupling.widened(0.05) * (1.0 - ratio)
    share, rule = pooled(by_roll, by_pitch), Estimate(0.92, 0.05)
    if source != MEASURED or share.sigma >= rule.sigma or not 0.5 < share.value < 1.1:
        share, source = rule, PARTLY if source == MEASURED else source
        notes.append("J_z = 0.92 (J_x + J_y)")
    inertia = [x, y, Estimate(min(share.value, 1.0), share.sigma) * both]
    found.put("vehicle.inertia", finding(inertia, source, "; ".join(notes)))
    return [Estimate(each) for each in found.given.get("vehicle.inertia", ())] or inertia


def _yaw(found: Findings, evidence: Evidence, inertia: Estimate, curve: Estimate) -> Estimate:
    """The gyro shows each of these only over J_z. Returns k_m."""
    yawing, frame = evidence.yawing, evidence.airframe
    rests_on = (
        "" if found["vehicle.inertia"].source in (GIVEN, MEASURED) else "only its ratio to J_z"
    )
    rule = Estimate(0.09, 0.03) * evidence.lift * (frame.mass * frame.arm)
    measured = _if_shown(yawing.gain.widened(MODEL) * inertia * curve)
    key = "vehicle.moment_coefficient"
    torque = found.choose(key, measured, rule, "k_m = 0.09 arm k_f", rests_on)
    measured = yawing.inertia.widened(MODEL) * inertia
    rule = Estimate(2e-3, 1e-3) * inertia
    found.choose("vehicle.rotor_inertia", measured, rule, "I_p = 0.002 J_z", rests_on)
    return torque


def _motors(found: Findings, evidence: Evidence, hover: float) -> None:
    log, response, tilting = evidence.stretch.log, evidence.response, evidence.tilting
    lag = delay = UNKNOWN
    if log.rotor_speeds is None:
        lag, delay = tilting.times
    else:
        latency = tilting.times[0]
        if latency.sigma < 0.004:  # a filtered gyro may be the later of the two
            latency = latency.at_least(0.0)
        late = found.choose(
            "sensors.rotor_speed_latency", latency, Estimate(0.004, 0.004), "as is usual"
        )
        if response:
            lag, delay = response.lag, response.delay - late
    why = "as is usual; log the commands to see it" if log.motor_commands is None else "as is usual"
    if lag.sigma > max(SHOWN * lag.value, 0.002):
        lag = delay = UNKNOWN
    found.choose("vehicle.motor_time_constant", lag.widened(MODEL), Estimate(0.04, 0.02), why)
    found.choose("vehicle.command_delay", delay, Estimate(0.004, 0.006), "as is usual")
    found.put("vehicle.rotor_speed_min", Finding(0.0, ASSUMED, note="a rotor can be stopped"))
    found.put("vehicle.rotor_speed_max", _top_speed(evidence, hover, full_speed_of(found.given)))


def _top_speed(evidence: Evidence, hover: float, full_speed: float) -> Finding:
    stretch, response = evidence.stretch, evidence.response
    log, speeds = stretch.log, stretch.smooth(evidence.tilting.speeds)
    if log.motor_commands is not None:
        commands = log.motor_commands[stretch.rows]
        top, usual = float(np.nanmax(commands)), float(np.nanmean(commands))
        if log.from_throttle and response is None:
            note = "full throttle, with speed taken to be in proportion; give it if you know it"
            return Finding(full_speed, ASSUMED, note=note)
        if log.from_throttle and response and response.gain.relative < SHOWN:
            rise = response.gain.widened(0.25) * (full_speed - usual)
            note = "the speeds' line, carried on to full throttle"
            return finding(Estimate(float(speeds.mean())) + rise, PARTLY, note)
        at_top = commands == top
        visits = np.count_nonzero(at_top.any(axis=1))
        if (
            not log.from_throttle
            and visits >= 3
            and at_top.mean() > _AT_LIMIT
            and top > 1.2 * hover
        ):
            return finding(Estimate(top).widened(0.01), MEASURED, "the commands stop there")
    most = float(speeds.max())
    note = f"thrust is 3 times the weight; the flight reached {(most / hover) ** 2:.1f}"
    return finding(Estimate(max(math.sqrt(3.0) * hover, most), 0.25 * hover), ASSUMED, note)
