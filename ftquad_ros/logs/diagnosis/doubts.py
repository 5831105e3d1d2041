"""The reasons not to call a quiet log healthy, or not to take an event at its word."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.readers import FlightLog

LEAST_RATE, LEAST_MOTOR_RATE = 45.0, 8.0  # Hz; a little under 50 and 10, for jitter
_LEAST_WATCHED, _MOST_UNWATCHED = 1.0, 1.0  # s
_SPAN = 0.5  # s, over which vibration is averaged away
_SPINNING = 8.0  # rad/s
_BLOW = 98.0  # m/s²
_LOPSIDED = 0.35  # the slowest rotor over the fastest
_HOVER_FIRST = "Start the log before take-off, and fly normally for a few seconds first."


class Doubt(NamedTuple):
    code: str
    why: str
    advice: str


def of_contents(log: FlightLog) -> Iterator[Doubt]:
    """With any of these the detector has nothing to go on."""
    if log.never_flew:
        yield Doubt("never_airborne", "By its autopilot, it never left the ground.", _HOVER_FIRST)
        return
    if log.speeds is None:
        why = "The log has no usable rotor speeds or motor commands."
        yield Doubt("no_motor_data", why, log.advice)
    if not np.isfinite(log.accel).any():
        yield Doubt("no_accelerometer", "The log has no accelerometer.", log.advice)
    if log.rate < LEAST_RATE:
        why = f"The gyro is logged at {log.rate:.3g} Hz, and 50 Hz is the least that will do."
        yield Doubt("low_rate", why, log.advice)
    elif log.speeds is not None and log.motor_rate < LEAST_MOTOR_RATE:
        why = f"The motors are logged at {log.motor_rate:.3g} Hz, and 10 Hz is the least."
        yield Doubt("low_rate", why, log.advice)


def of_silence(log: FlightLog, judged: NDArray[np.bool_], learnt: bool) -> Iterator[Doubt]:
    """For a flight in which no fault was found. `learnt`: the vehicle was not known beforehand."""
    assert log.speeds is not None
    level = np.nan_to_num(log.speeds.mean(axis=1))
    watched = duration_of(log, judged & (level > 0.2 * level.max()))  # a fall tests no rotor
    if (learnt or not watched) and log.time[-1] - log.time[0] > 4 * _SPAN and _is_still(log):
        why = "The vehicle never rolls or pitches, so it seems never to have left the ground."
        yield Doubt("never_airborne", why, _HOVER_FIRST)
    elif watched < _LEAST_WATCHED:
        why = f"There is too little healthy flight: only {watched:.1f} s could be judged."
        yield Doubt("too_short", why, _HOVER_FIRST)
    else:
        yield from _unexplained(log, judged, np.inf)
        yield from _unwatched_end(log, log.speeds, judged)


def of_events(log: FlightLog, judged: NDArray[np.bool_], times: Sequence[float]) -> Iterator[Doubt]:
    """What was found may be the end of the story, and not its beginning."""
    yield from _unexplained(log, judged, times[0])
    blows = log.time[np.abs(log.accel).max(axis=1) > _BLOW]
    if len(blows) and blows[0] < times[-1] + 0.02:
        why = f"At {blows[0]:.2f} s it feels over 10 g. Events from then on may be a collision's."
        yield Doubt("impact", why, "")


def of_damage(log: FlightLog) -> Iterator[Doubt]:
    if log.damaged:
        why = "The file is damaged, and a fault may lie in what was lost."
        yield Doubt("damaged", why, "Copy it from the vehicle again.")


def duration_of(log: FlightLog, rows: NDArray[np.bool_]) -> float:
    """Gaps do not count."""
    return float(np.minimum(np.diff(log.time), 0.1)[rows[1:]].sum())


def _means(time: Array, values: Array) -> tuple[Array, Array]:
    """The start of each span, and each column's mean in it. Thinly filled spans are left out."""
    starts = np.flatnonzero(np.diff((time - time[0]) // _SPAN, prepend=-1.0))
    counts = np.diff(starts, append=len(time))
    full = counts >= counts.max() / 2
    return time[starts][full], (np.add.reduceat(values, starts) / counts[:, None])[full]


def _is_still(log: FlightLog) -> bool:
    tilting = _means(log.time, log.gyro[:, :2])[1]
    noise = float(np.diff(log.gyro[:, :2], axis=0).std()) / np.sqrt(2.0 * _SPAN * log.rate)
    return bool(np.abs(tilting - np.median(tilting, axis=0)).max() < min(0.002 + 5 * noise, 0.03))


def _unexplained(log: FlightLog, judged: NDArray[np.bool_], until: float) -> Iterator[Doubt]:
    """A fault that was there from the start is learnt as normal, but it shows in other ways."""
    assert log.speeds is not None
    slowest, fastest = log.speeds.min(axis=1), log.speeds.max(axis=1)
    columns = np.column_stack([np.linalg.norm(log.gyro, axis=1), slowest, fastest, judged])
    rows = slice(max(np.searchsorted(log.time, until), 1))
    time, means = _means(log.time[rows], columns[rows])
    spinning = means[:, 0] > _SPINNING
    lopsided = (means[:, 1] < _LOPSIDED * means[:, 2]) & (means[:, 3] > 0.5)
    for odd, what in ((spinning, "the vehicle spins"), (lopsided, "one rotor all but idles")):
        if len(twice := np.flatnonzero(odd[1:] & odd[:-1])):
            why = f"From {time[twice[0]]:.1f} s {what}, so a rotor may have failed unseen."
            yield Doubt("unexplained", why, _HOVER_FIRST)
            return


def _unwatched_end(log: FlightLog, speeds: Array, judged: NDArray[np.bool_]) -> Iterator[Doubt]:
    """A fault within a gap shows after it, unless nothing after it can be judged."""
    last = np.flatnonzero(judged)[-1]
    level = speeds.mean(axis=1)
    idle = level < 0.6 * np.median(np.nan_to_num(level[judged]))
    flying = ~idle & (np.abs(log.gyro).max(axis=1) > 0.05) & (log.time > log.time[last])
    if duration_of(log, flying) > _MOST_UNWATCHED:
        why = f"Nothing after {log.time[last]:.1f} s could be judged, and the vehicle moves on."
        yield Doubt("unwatched", why, log.advice)
