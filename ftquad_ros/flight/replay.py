"""The estimator, run again over a recorded flight's IMU and rotor speeds."""

from dataclasses import replace

import numpy as np

from ftquad_ros.autopilot.estimation.faults import GROUND_HEIGHT, Settings
from ftquad_ros.autopilot.estimation.faults.filter import AGE, Filter, estimate, new_filter
from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import Array, Log
from ftquad_ros.flight.score import NO_SCORE, Score, scored
from ftquad_ros.flight.summary import Summary, summary_of_score
from ftquad_ros.geometry.arrays import read_vec3, write_row
from ftquad_ros.geometry.rotations import IDENTITY
from ftquad_ros.geometry.vectors import ZERO
from ftquad_ros.jit import compiled, kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import Four, Vehicle
from ftquad_ros.scenario.scenario import Scenario

# Where each part starts in a row of readings.
_TIME, _USABLE, _GYRO, _ACCEL, _SPEEDS, _TRUTH = 0, 1, 2, 5, 8, 12


@kernel
def _read_four(rows: Array, row: int, column: int) -> Four:
    a, b, c = read_vec3(rows, row, column)
    return a, b, c, float(rows[row, column + 3])


def _replay(
    settings: Settings,
    vehicle: Vehicle,
    gyro_range: float,
    dt: float,
    f: Filter,
    rows: Array,
    score: Score,
    beliefs: Array,
) -> Score:
    last_time = 0.0
    anywhere = Body(ZERO, ZERO, IDENTITY, ZERO)  # only the belief is scored
    for row in range(rows.shape[0]):
        time, believed = float(rows[row, _TIME]), score.watch.believed
        if rows[row, _USABLE]:
            if time - last_time > 1.5 * dt:  # the rates cannot be predicted across a gap
                f.clock[AGE] = 0.0
            imu = Imu(read_vec3(rows, row, _GYRO), read_vec3(rows, row, _ACCEL))
            speeds, last_time = _read_four(rows, row, _SPEEDS), time
            believed = estimate(f, settings, vehicle, gyro_range, dt, imu, speeds, believed)
        write_row(beliefs, row, believed)
        truth = _read_four(rows, row, _TRUTH)
        score = scored(score, (0.0, 0.0), time, anywhere, ZERO, truth, believed)
    return score


_replay_compiled = compiled(_replay)


def estimated_again(scenario: Scenario, summary: Summary, log: Log) -> tuple[Summary, Log]:
    """`summary` and `log` with the belief of `scenario`'s estimator in place of their own."""
    readings = np.column_stack([log.gyro, log.accel, log.rotor_speeds])
    whole = np.isfinite(readings).all(axis=1)
    if not whole.any():
        raise InputError("no step has both the IMU and the rotor speeds")
    # A log has no odometry, so the true height stands in for it, as late but without the noise.
    steps = np.round(log.time * scenario.sim.rate).astype(int)
    late = round(scenario.sensors.latency * scenario.sim.rate)
    height = log.position[:, 2][np.searchsorted(steps, steps - late)]
    usable = whole & (height >= GROUND_HEIGHT) & (steps % scenario.steps_a_command == 0)
    rows = np.ascontiguousarray(np.column_stack([log.time, usable, readings, log.effectiveness]))
    beliefs = np.empty((len(rows), 4))
    told = (scenario.controller.estimator, scenario.vehicle, scenario.sensors.gyro_range)
    score = _replay_compiled(
        *told, 1.0 / scenario.briefing.rate, new_filter(), rows, NO_SCORE, beliefs
    )
    again = summary_of_score(score, summary.outcome, scenario.sim.rate)
    summary = replace(
        summary,
        detection_delay=again.detection_delay,
        false_alarms=again.false_alarms if np.isfinite(log.effectiveness).any() else None,
        believed_effectiveness=again.believed_effectiveness,
    )
    return summary, replace(log, believed_effectiveness=beliefs)
