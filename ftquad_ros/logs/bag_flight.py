"""From the messages of one namespace to a flight: matched by time, and scored afresh."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import Array, Log
from ftquad_ros.flight.score import NO_NEWS_OF_STUCK, NO_SCORE, Score, scored
from ftquad_ros.flight.setup import lap_of
from ftquad_ros.flight.summary import Outcome, Summary, summary_of_score
from ftquad_ros.geometry.rotations import Quat
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.logs.ending import ending_of
from ftquad_ros.logs.recording import Recording
from ftquad_ros.logs.streams import WALL_CLOCK_NS, Series, Stream
from ftquad_ros.logs.topics import STAMPED
from ftquad_ros.model.dynamics import Body
from ftquad_ros.scenario.scenario import Scenario, stored_scenario

_WITHOUT = {
    "reference": "errors cannot be given",
    "motor_speeds": "the rotors' speeds are not known",
    "rotor_health": "the rotors' true effectiveness is not known",
    "rotor_health/believed": "what the controller believed is not known",
}


def _streams() -> dict[str, Stream]:
    return {topic: Stream(kind.width, kind.latched, kind.gaps) for topic, kind in STAMPED.items()}


@dataclass
class Heard:
    """What a bag holds of one namespace."""

    streams: dict[str, Stream] = field(default_factory=_streams)
    starts_ns: list[int] = field(default_factory=list)
    scenario: str | None = None
    summary: Summary | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def pose_topic(self) -> str | None:
        return next((topic for topic in ("odom_truth", "odom") if self.streams[topic]), None)


def recording_of(name: str, heard: Heard) -> Recording:
    scenario, notes = _scenario_of(heard)
    series: dict[str, Series] = {}
    strays: dict[str, int] = {}
    for topic, stream in heard.streams.items():
        series[topic], strays[topic] = stream.ordered()
    topic = heard.pose_topic or "odom"
    stamps, rows = series[topic]
    starts = [start for start in heard.starts_ns if start <= stamps[-1]]
    epoch = starts[-1] if starts else stamps[0] if stamps[0] > WALL_CLOCK_NS else 0
    last = stamps >= min(epoch, stamps[-1])
    pose = Series(stamps[last], rows[last])
    time, rate = _clock(pose, epoch, scenario)
    log = _log_of(pose, series, time)

    summary = _summary_of(heard.summary, scenario, log, rate)
    notes += [*_left_out(heard, strays), *_gaps(heard, scenario, log), *heard.notes]
    if heard.summary is None:
        outcome, why = ending_of(scenario, log, pose.period_ns / 1e9 or 1.0 / rate)
        summary = replace(summary, outcome=outcome)
        if outcome.lost:
            summary = replace(summary, reason=why, rmse=None, mean_yaw_rate=None)
        notes.append(f"No summary topic: the outcome is judged from the data ({why}).")
    if earlier := len(heard.streams[topic]) - strays[topic] - len(time):
        notes.append(
            f"The flight was started again: the {earlier} {topic} messages before its last start "
            "are left out."
        )
    return Recording(name, scenario, summary, log, tuple(notes))


def _clock(pose: Series, epoch_ns: int, scenario: Scenario | None) -> tuple[Array, float]:
    """The time of each row, and the rate of the rows, which is the autopilot's."""
    time = (pose.stamps - epoch_ns) / 1e9
    if scenario is None:
        return time, 1e9 / pose.period_ns if pose.period_ns else math.inf
    rate = scenario.sim.rate
    own = np.round(time * rate) / rate  # the simulator's own times, to the bit
    same = abs(own - time) < 1e-6
    time = np.where(same, own, time) if (np.diff(own[same]) > 0).all() else time
    return time, scenario.briefing.rate


def _scenario_of(heard: Heard) -> tuple[Scenario | None, list[str]]:
    so = "the RMSE is over the whole recording"
    if heard.scenario is None:
        return None, [f"No scenario topic: {so}."]
    try:
        return stored_scenario(heard.scenario, "scenario"), []
    except InputError as error:
        return None, [f"The scenario cannot be read ({str(error).splitlines()[0]}): {so}."]


def _log_of(pose: Series, series: Mapping[str, Series], time: Array) -> Log:
    stamps, half_step = pose.stamps, pose.period_ns / 2
    position, quat_wxyz, velocity_body, rate_body = np.split(pose.rows, [3, 7, 10], axis=1)
    imu = series["imu/data"].nearest(stamps, half_step)
    log = Log(
        time=time,
        position=position,
        velocity=_in_world(quat_wxyz, velocity_body),
        quat_wxyz=quat_wxyz,
        angular_velocity=rate_body,
        reference=series["reference"].interpolated(stamps),
        gyro=imu[:, :3],
        accel=imu[:, 3:],
        rotor_speeds=series["motor_speeds"].nearest(stamps, half_step),
        motor_commands=series["motor_commands"].nearest(stamps, half_step),
        effectiveness=series["rotor_health"].held(stamps),
        believed_effectiveness=series["rotor_health/believed"].held(stamps),
    )
    if not len(series["odom_estimate"].stamps):
        return log
    estimate = series["odom_estimate"].nearest(stamps, half_step)
    position, quat_wxyz, velocity_body, rate_body = np.split(estimate, [3, 7, 10], axis=1)
    return replace(
        log,
        estimated_position=position,
        estimated_velocity=_in_world(quat_wxyz, velocity_body),
        estimated_quat_wxyz=quat_wxyz,
        estimated_angular_velocity=rate_body,
    )


def _in_world(quat_wxyz: Array, in_body: Array) -> Array:
    from transforms3d.quaternions import quat2mat  # only a bag needs it

    return np.array([quat2mat(q) @ vector for q, vector in zip(quat_wxyz, in_body, strict=True)])


def _known(values: Array) -> NDArray[np.bool_]:
    return np.asarray(~np.isnan(values).all(axis=1))


def _score(log: Log, lap: tuple[float, float], rows: NDArray[np.bool_]) -> Score:
    # A step with no reference still counts for its tilt, its spin and its belief.
    reference = np.where(np.isnan(log.reference), log.position, log.reference)
    parts = [log.time, log.position, log.velocity, log.quat_wxyz, log.angular_velocity, reference]
    parts += [log.effectiveness, log.believed_effectiveness]
    score = NO_SCORE
    for row in np.column_stack(parts)[rows]:
        v = row.tolist()
        body = Body(Vec3(*v[1:4]), Vec3(*v[4:7]), Quat(*v[7:11]), Vec3(*v[11:14]))
        etas = tuple(v[17:21]), tuple(v[21:])
        score = scored(score, lap, v[0], body, Vec3(*v[14:17]), *etas, NO_NEWS_OF_STUCK)
    return score


def _summary_of(told: Summary | None, scenario: Scenario | None, log: Log, rate: float) -> Summary:
    referenced = _known(log.reference)
    lap = lap_of(scenario) if scenario else (0.0, math.inf)
    outcome = told.outcome if told else Outcome.INTERRUPTED
    score = _score(log, lap, np.ones_like(referenced))
    summary = summary_of_score(score, outcome, rate)
    if not referenced.all():
        rmse = summary_of_score(_score(log, lap, referenced), outcome, rate).rmse
        summary = replace(summary, rmse=rmse)
    if len(log.time) > 1:  # messages that were missed do not shorten the flight
        span = float(log.time[-1] - log.time[0])
        summary = replace(summary, sim_time=(round(span * rate) + 1) / rate)
    if told:
        summary = replace(
            summary,
            reason=told.reason,
            wall_time=told.wall_time,
            touchdown_speed=told.touchdown_speed,
            solver_fallbacks=told.solver_fallbacks,
            estimate_position_rmse=told.estimate_position_rmse,
            estimate_velocity_rmse=told.estimate_velocity_rmse,
            estimate_attitude_rmse_deg=told.estimate_attitude_rmse_deg,
        )
    if scenario and scenario.steps_a_command > 1:
        summary = replace(summary, steps=summary.steps * scenario.steps_a_command)
        if told and referenced.all() and 0 <= summary.steps - told.steps < scenario.steps_a_command:
            summary = told  # no row is missing, and the simulator saw the steps between them too
    if not referenced.any():
        summary = replace(summary, rmse=None, max_error=None, height_lost=None)
    if math.isnan(score.watch.believed[0]):
        summary = replace(summary, believed_effectiveness=None, false_alarms=None)
    if not _known(log.effectiveness).any():
        summary = replace(summary, false_alarms=None)
    return summary


def _left_out(heard: Heard, strays: Mapping[str, int]) -> Iterator[str]:
    for topic, stream in heard.streams.items():
        of = f"of {len(stream) + stream.unusable} {topic} messages are left out"
        if strays[topic]:
            yield f"{strays[topic]} {of}: their stamps are out of order."
        if stream.unusable:
            yield f"{stream.unusable} {of}: their numbers are missing or not finite."


def _gaps(heard: Heard, scenario: Scenario | None, log: Log) -> Iterator[str]:
    columns = (log.reference, log.rotor_speeds, log.effectiveness, log.believed_effectiveness)
    for (topic, so), values in zip(_WITHOUT.items(), columns, strict=True):
        if not _known(values).any():
            what = (
                f"No {topic} message is stamped near one of odom" if heard.streams[topic] else None
            )
            yield f"{what or f'No {topic} topic'}: {so}."
    steps, referenced = len(log.time), int(_known(log.reference).sum())
    if 0 < referenced < steps:
        yield (
            f"{steps - referenced} of {steps} steps have no reference near their time, "
            "and are left out of the errors."
        )
    for topic, values in {"imu/data": log.gyro, "motor_speeds": log.rotor_speeds}.items():
        if 0 < (lacking := steps - int(_known(values).sum())) < steps:
            yield f"{lacking} of {steps} steps have no {topic} message within half a step."
    if scenario:
        if missed := max(round(log.time[-1] * scenario.briefing.rate) + 1 - steps, 0):
            yield f"The recorder missed {missed} steps; its first is at {log.time[0]:.3f} s."
        sensors = scenario.sensors
        if heard.pose_topic == "odom" and not sensors._replace(gyro_range=0.0).odometry_is_exact:
            yield "No odom_truth topic: the measured odom is scored, not the true state."
    slack = max(0.1, 1.5 / scenario.briefing.rate if scenario else 0.0)
    if heard.summary and heard.summary.steps and log.time[-1] < heard.summary.sim_time - slack:
        yield f"The data stop at {log.time[-1]:.3f} s, before the flight did."
