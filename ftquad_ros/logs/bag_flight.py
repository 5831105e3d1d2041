"""From the messages of one namespace to a flight: joined by their stamps, and scored afresh."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import Array, Log
from ftquad_ros.flight.score import NO_SCORE, scored
from ftquad_ros.flight.setup import lap_of
from ftquad_ros.flight.summary import Outcome, Summary, summary_of_score
from ftquad_ros.geometry.rotations import Quat, to_rotation, to_world
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.logs.recording import Recording
from ftquad_ros.model.dynamics import Body
from ftquad_ros.scenario.reader import read_file
from ftquad_ros.scenario.scenario import Scenario, resolve

Stamps = NDArray[np.int64]

_WALL_CLOCK_NS = 10**17  # a stamp beyond three years is a date, not a time of flight
_WITHOUT = {
    "reference": "errors cannot be given",
    "motor_speeds": "the rotors' speeds are not known",
    "rotor_health": "the rotors' true effectiveness is not known",
    "rotor_health/believed": "what the controller believed is not known",
}


class Stream:
    """The numbers of one topic, a row for each stamp, in order."""

    def __init__(self) -> None:
        self._stamps, self._values = array("q"), array("d")

    def __len__(self) -> int:
        return len(self._stamps)

    def add(self, stamp_ns: int, values: Sequence[float]) -> None:
        if not abs(sum(values)) < 1e100:  # NaN too
            return
        if self._stamps and stamp_ns < self._stamps[-1]:  # the suite was started again
            del self._stamps[:], self._values[:]
        elif self._stamps and stamp_ns == self._stamps[-1]:  # repeated for a late controller
            del self._stamps[-1], self._values[-len(values) :]
        self._stamps.append(stamp_ns)
        self._values.extend(values)

    @property
    def stamps(self) -> Stamps:
        return np.array(self._stamps, dtype=np.int64)

    def at(self, stamps: Stamps, width: int, latched: bool = False) -> Array:
        """The row of each stamp, or NaN. A latched value holds until the next."""
        if not self:
            return np.full((len(stamps), width), np.nan)
        own = self.stamps
        index = np.searchsorted(own, stamps, side="right") - 1
        found = index >= 0 if latched else own[index] == stamps
        return np.where(found[:, None], np.array(self._values).reshape(-1, width)[index], np.nan)


@dataclass
class Heard:
    """What a bag holds of one namespace."""

    streams: dict[str, Stream] = field(default_factory=lambda: defaultdict(Stream))
    starts_ns: list[int] = field(default_factory=list)
    scenario: str | None = None
    summary: Summary | None = None

    @property
    def pose_topic(self) -> str | None:
        return next((topic for topic in ("odom_truth", "odom") if self.streams[topic]), None)


def recording_of(name: str, heard: Heard) -> Recording:
    scenario, notes = _scenario_of(heard)
    stamps = heard.streams[heard.pose_topic or "odom"].stamps
    starts = [start for start in heard.starts_ns if start <= stamps[-1]]
    epoch = starts[-1] if starts else stamps[0] if stamps[0] > _WALL_CLOCK_NS else 0
    stamps = stamps[stamps >= min(epoch, stamps[-1])]
    time = (stamps - epoch) / 1e9
    if scenario:
        rate = scenario.sim.rate
        time = np.round(time * rate) / rate  # the simulator's own times, to the bit
    else:
        rate = 1e9 / float(np.median(np.diff(stamps))) if len(stamps) > 1 else math.inf
    log = _log_of(heard, stamps, time)
    notes += _gaps(heard, scenario, log)
    if len(starts) > 1:
        notes.append("The flight was started again; this is what follows the last start.")
    return Recording(name, scenario, _summary_of(heard, scenario, log, rate), log, tuple(notes))


def _scenario_of(heard: Heard) -> tuple[Scenario | None, list[str]]:
    so = "the RMSE is over the whole recording"
    if heard.scenario is None:
        return None, [f"No scenario topic: {so}."]
    try:
        return resolve([read_file(heard.scenario, "scenario")]), []
    except InputError as error:
        return None, [f"The scenario cannot be read ({str(error).splitlines()[0]}): {so}."]


def _log_of(heard: Heard, stamps: Stamps, time: Array) -> Log:
    streams = heard.streams
    pose = streams[heard.pose_topic or "odom"].at(stamps, 13)
    position, quat_wxyz, velocity_body, rate_body = np.split(pose, [3, 7, 10], axis=1)
    imu = streams["imu/data"].at(stamps, 6)
    return Log(
        time=time,
        position=position,
        velocity=np.column_stack(to_world(to_rotation(Quat(*quat_wxyz.T)), Vec3(*velocity_body.T))),
        quat_wxyz=quat_wxyz,
        angular_velocity=rate_body,
        reference=streams["reference"].at(stamps, 3),
        gyro=imu[:, :3],
        accel=imu[:, 3:],
        rotor_speeds=streams["motor_speeds"].at(stamps, 4),
        motor_commands=streams["motor_commands"].at(stamps, 4),
        effectiveness=streams["rotor_health"].at(stamps, 4, latched=True),
        believed_effectiveness=streams["rotor_health/believed"].at(stamps, 4, latched=True),
    )


def _known(values: Array) -> NDArray[np.bool_]:
    return ~np.isnan(values[:, 0])


def _summary_of(heard: Heard, scenario: Scenario | None, log: Log, rate: float) -> Summary:
    referenced = _known(log.reference)
    # With no reference at all, the steps are still scored for their tilt and spin.
    rows = referenced if referenced.any() else ~referenced
    reference = log.reference if referenced.any() else log.position
    parts = [log.time, log.position, log.velocity, log.quat_wxyz, log.angular_velocity, reference]
    parts += [log.effectiveness, log.believed_effectiveness]
    lap, score = lap_of(scenario) if scenario else (0.0, math.inf), NO_SCORE
    for row in np.column_stack(parts)[rows]:
        v = row.tolist()
        body = Body(Vec3(*v[1:4]), Vec3(*v[4:7]), Quat(*v[7:11]), Vec3(*v[11:14]))
        score = scored(score, lap, v[0], body, Vec3(*v[14:17]), tuple(v[17:21]), tuple(v[21:]))

    told = heard.summary
    finished = scenario and log.time[-1] + 1.5 / rate >= scenario.duration
    outcome = told.outcome if told else Outcome.COMPLETED if finished else Outcome.INTERRUPTED
    summary = summary_of_score(score, outcome, rate)
    if told:
        summary = replace(
            summary,
            reason=told.reason,
            wall_time=told.wall_time,
            touchdown_speed=told.touchdown_speed,
            solver_fallbacks=told.solver_fallbacks,
        )
    if not referenced.any():
        summary = replace(summary, rmse=None, max_error=None, height_lost=None)
    if math.isnan(score.watch.believed[0]):
        summary = replace(summary, believed_effectiveness=None, false_alarms=None)
    if not _known(log.effectiveness).any():
        summary = replace(summary, false_alarms=None)
    return summary


def _gaps(heard: Heard, scenario: Scenario | None, log: Log) -> Iterator[str]:
    columns = (log.reference, log.rotor_speeds, log.effectiveness, log.believed_effectiveness)
    for (topic, so), values in zip(_WITHOUT.items(), columns, strict=True):
        if not _known(values).any():
            what = f"No {topic} message has a stamp of odom" if heard.streams[topic] else None
            yield f"{what or f'No {topic} topic'}: {so}."
    steps, referenced = len(log.time), int(_known(log.reference).sum())
    if 0 < referenced < steps:
        yield f"{steps - referenced} of {steps} steps have no reference, and are not scored."
    if scenario:
        if missed := max(round(log.time[-1] * scenario.sim.rate) + 1 - steps, 0):
            yield f"The recorder missed {missed} steps; its first is at {log.time[0]:.3f} s."
        sensors = scenario.sensors
        if heard.pose_topic == "odom" and any(sensors._replace(accel_noise=0.0, gyro_range=0.0)):
            yield "No odom_truth topic: the measured odom is scored, not the true state."
    if heard.summary is None:
        yield "No summary topic: the outcome says only whether the bag reaches the planned end."
    elif heard.summary.steps and log.time[-1] < heard.summary.sim_time - 0.1:
        yield f"The data stop at {log.time[-1]:.3f} s, before the flight did."
