"""The fault detector, run again over recorded readings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.autopilot.estimation.faults import GROUND_HEIGHT, Settings, stuck_in
from ftquad_ros.autopilot.estimation.faults.belief import estimate, interrupt
from ftquad_ros.autopilot.estimation.faults.memory import IS_STOPPED, JUDGING, Memory, new_memory
from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import Array, Log
from ftquad_ros.flight.score import NO_SCORE, Score, scored
from ftquad_ros.flight.summary import Summary, summary_of_score
from ftquad_ros.geometry.arrays import put, read_four, read_vec3
from ftquad_ros.geometry.rotations import IDENTITY
from ftquad_ros.geometry.vectors import ZERO
from ftquad_ros.jit import compiled
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import HEALTHY, Vehicle
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.world.faults import Schedule, health_at, schedule_of

Flags = NDArray[np.bool_]

# Where each part starts in a row of readings, and in a row of results.
_TIME, _USABLE, _GYRO, _ACCEL, _SPEEDS, _COMMANDS = 0, 1, 2, 5, 8, 12
_STUCK, _STOPPED, _JUDGED = 4, 8, 12
_GAP = 4.0  # usual steps, across which the rates cannot be followed


class Run(NamedTuple):
    """A row for each reading."""

    believed: Array
    stuck: Flags
    stopped: Flags
    judged: Flags


def _run(
    m: Memory, settings: Settings, vehicle: Vehicle, dt: float, rows: Array, out: Array
) -> int:
    believed, last = HEALTHY, 0
    for row in range(rows.shape[0]):
        step = float(rows[row, _TIME] - rows[last, _TIME]) if row else dt
        if rows[row, _USABLE] and step > 0.0:
            if step > _GAP * dt:
                interrupt(m)
            if step > _GAP * dt or abs(step - dt) < 1e-6 * dt:  # rounding is no jitter
                step = dt
            imu = Imu(read_vec3(rows, row, _GYRO), read_vec3(rows, row, _ACCEL))
            speeds, command = read_four(rows, row, _SPEEDS), read_four(rows, last, _COMMANDS)
            believed = estimate(m, settings, vehicle, step, imu, speeds, command, believed)
            last = row
        put(out[row], 0, believed)
        put(out[row], _STUCK, stuck_in(m))
        put(out[row], _STOPPED, read_four(m.rotors, IS_STOPPED, 0))
        out[row, _JUDGED] = m.scalars[JUDGING] if step <= _GAP * dt else 0.0
    return last


def _score(schedule: Schedule, rows: Array, score: Score) -> Score:
    """Each row has the time, the true and the believed η, and the rotors believed stuck."""
    anywhere = Body(ZERO, ZERO, IDENTITY, ZERO)  # only the belief is scored
    for row in range(rows.shape[0]):
        time, truth, believed = (
            float(rows[row, 0]),
            read_four(rows, row, 1),
            read_four(rows, row, 5),
        )
        stuck = health_at(schedule, time).stuck, read_four(rows, row, 9)
        score = scored(score, (0.0, 0.0), time, anywhere, ZERO, truth, believed, stuck)
    return score


_run_compiled, _score_compiled = compiled(_run), compiled(_score)


def run_detector(
    memory: Memory, settings: Settings, vehicle: Vehicle, dt: float, *columns: Array | Flags
) -> Run:
    """The columns are the time, whether to use the row, the IMU, the speeds and the commands."""
    rows = np.ascontiguousarray(np.column_stack(columns), dtype=float)
    out = np.empty((len(rows), _JUDGED + 1))
    _run_compiled(memory, settings, vehicle, dt, rows, out)
    flags = out > 0.0
    stuck, stopped = flags[:, _STUCK:_STOPPED], flags[:, _STOPPED:_JUDGED]
    return Run(out[:, :_STUCK].copy(), stuck, stopped, flags[:, _JUDGED])


def estimated_again(scenario: Scenario, summary: Summary, log: Log) -> tuple[Summary, Log]:
    """`summary` and `log` with the belief of `scenario`'s estimator in place of their own."""
    vehicle, sensors, settings = scenario.vehicle, scenario.sensors, scenario.controller.estimator
    speeds = log.rotor_speeds if sensors.rotor_speeds else np.full_like(log.rotor_speeds, np.nan)
    whole = np.isfinite(log.gyro + log.accel).all(axis=1)
    if not (whole & np.isfinite(np.fmax(speeds, log.motor_commands)).all(axis=1)).any():
        raise InputError("no step has both the IMU and the rotor speeds or commands")
    # A log has no odometry, so the true height stands in for it, as late but without the noise.
    steps = np.round(log.time * scenario.sim.rate).astype(int)
    late = round(scenario.sensors.latency * scenario.sim.rate)
    height = log.position[:, 2][np.searchsorted(steps, steps - late)]
    usable = whole & (height >= GROUND_HEIGHT) & (steps % scenario.steps_a_command == 0)
    dt = 1.0 / scenario.briefing.rate
    readings = (log.time, usable, log.gyro, log.accel, speeds, log.motor_commands)
    run = run_detector(new_memory(settings, vehicle, sensors, dt), settings, vehicle, dt, *readings)
    rows = np.ascontiguousarray(np.column_stack([log.time, log.effectiveness, *run[:2]]))
    score = _score_compiled(schedule_of(scenario.faults), rows, NO_SCORE)
    again = summary_of_score(score, summary.outcome, scenario.sim.rate)
    summary = replace(
        summary,
        detection_delay=again.detection_delay,
        false_alarms=again.false_alarms if np.isfinite(log.effectiveness).any() else None,
        believed_effectiveness=again.believed_effectiveness,
    )
    return summary, replace(log, believed_effectiveness=run.believed)
