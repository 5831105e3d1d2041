"""The autopilot's fault detector, run over a log from any vehicle. It never looks ahead."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ftquad_ros.autopilot.estimation.faults import Settings
from ftquad_ros.autopilot.estimation.faults.memory import new_memory, typical_vehicle
from ftquad_ros.errors import InputError
from ftquad_ros.flight.replay import run_detector
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.model.readings import Sensors
from ftquad_ros.model.vehicle import Layout, Vehicle, hover_speed

Cause = Literal["lost", "weakened", "stopped", "commanded", "restored"]
Flags = NDArray[np.bool_]

_SIZING = 0.5  # s after an event, within which a change in its size is no new event
_LOOKBACK = 2.0  # s, of the commands that a cut is held against
_OFF, _LEAP, _RUNNING = 0.15, 0.35, 0.7  # of the usual command
_CUT_FOR, _CUTTING, _BACK_FOR = 0.003, 0.06, 0.2  # s
_STOPPED_FOR = 0.05  # s
_SPINNING = 10.0  # rad/s


class Event(NamedTuple):
    """`time` is when the detector knew, and `effectiveness` what it had settled on soon after."""

    time: float
    rotor: int  # from 1
    effectiveness: float
    cause: Cause


@dataclass(frozen=True, eq=False)
class Detection:
    """The arrays have a row for each of the log's."""

    events: tuple[Event, ...]
    believed: Array  # each rotor's effectiveness
    judged: Flags  # whether a fault could have been seen
    stuck: Flags  # for each rotor, whether its speed ignores its commands


def _columns(name: str, values: ArrayLike | None, rows: int, width: int) -> Array:
    if values is None:
        return np.full((rows, width), np.nan)
    array = np.asarray(values, dtype=float)
    if array.shape != (rows, width):
        raise InputError(f"{name}: expected {rows} rows of {width}, got the shape {array.shape}")
    return np.where(np.isfinite(array), array, np.nan)


def _latest(flags: Flags) -> NDArray[np.intp]:
    """For each row, the last one up to it that is flagged, or else the first."""
    rows = np.arange(len(flags)).reshape(-1, *[1] * (flags.ndim - 1))
    return np.maximum.accumulate(np.where(flags, rows, 0), axis=0)


def _held(time: Array, values: Array, longest: float) -> Array:
    """Each value stands until the next, for `longest` seconds at most."""
    last = _latest(np.isfinite(values))
    return np.where(
        time[:, None] - time[last] <= longest, np.take_along_axis(values, last, 0), np.nan
    )


def _lasted(time: Array, flags: Flags, span: float) -> Flags:
    began = np.minimum(_latest(~flags) + 1, len(time) - 1)
    return flags & (time - time[began] >= span)


def _recent_mean(time: Array, values: Array, span: float) -> Array:
    """Of the known values in the `span` that ends at each row."""
    known, start = np.isfinite(values), np.searchsorted(time, time - span)
    sums, counts = (np.append(0.0, np.cumsum(v)) for v in (np.where(known, values, 0.0), known))
    with np.errstate(invalid="ignore"):
        return np.asarray((sums[1:] - sums[start]) / (counts[1:] - counts[start]))


def _in_speeds(time: Array, commands: Array, speeds: Array, hover: float) -> Array:
    """Commands in any unit, scaled so that their mean so far is the speeds', or else `hover`."""
    command = np.sort(commands, axis=1)[:, 1:3].mean(axis=1)  # no one faulty rotor moves it
    if np.isfinite(speeds).any():
        speed = np.sort(speeds, axis=1)[:, 1:3].mean(axis=1)
    elif hover:
        speed = np.full(len(time), hover)
    else:
        return commands
    both = (command > 0.0) & (speed > 0.0)
    sums = [np.cumsum(np.where(both, value, 0.0)) for value in (speed, command)]
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(commands * (sums[0] / sums[1])[:, None])


def _usual(time: Array, values: Array) -> Array:
    return _recent_mean(time, np.sort(values, axis=1)[:, 1:3].mean(axis=1), _LOOKBACK)[:, None]


def _until_back(time: Array, began: Flags, running: Flags) -> Flags:
    return _latest(began) > _latest(_lasted(time, running, _BACK_FOR))


def _cut(time: Array, commands: Array, whole: Flags) -> Flags:
    """Where the autopilot has cut a rotor: a leap down, among commands that do not leap.

    A manoeuvre or an answer to a fault moves the others too. So a cut is of one rotor alone, or
    else it takes two to nothing.
    """
    usual = _usual(time, commands)
    with np.errstate(invalid="ignore", divide="ignore"):
        steps, shares = np.diff(commands, axis=0, prepend=commands[:1]) / usual, commands / usual
    leaps = (np.abs(steps) > _LEAP).any(axis=1)
    calm = np.append(False, _recent_mean(time, leaps.astype(float), _LOOKBACK)[:-1] == 0.0)
    two = ((shares < _OFF).sum(axis=1) == 2) & ((shares > _RUNNING).sum(axis=1) == 2)
    cut = np.zeros(commands.shape, dtype=bool)
    for rotor in range(4):
        others = np.delete(steps, rotor, axis=1)
        alone = (np.abs(others.sum(axis=1)) < 0.08) & (np.abs(others).max(axis=1) < 0.15)
        leapt = calm & (steps[:, rotor] < -_LEAP)
        last = _latest(leapt)
        lately = leapt[last] & (time - time[last] < _CUTTING)
        both = two & (shares[:, rotor] < _OFF)
        began = whole & lately & _lasted(time, shares[:, rotor] < _RUNNING, _CUT_FOR)
        cut[:, rotor] = _until_back(time, began & (alone[last] | both), shares[:, rotor] > _RUNNING)
    return cut


def _wound_down(time: Array, speeds: Array, whole: Flags) -> Flags:
    """With no commands, a motor that has stopped. A reading that fails drops at once instead."""
    usual = _usual(time, speeds)
    low, running = speeds < _OFF * usual, speeds > _RUNNING * usual
    stopped = np.zeros(speeds.shape, dtype=bool)
    for rotor in range(4):
        began = whole & (running.sum(axis=1) >= 2) & _lasted(time, low[:, rotor], _STOPPED_FOR)
        began &= ~running[_latest(~low[:, rotor]), rotor]
        stopped[:, rotor] = _until_back(time, began, running[:, rotor])
    return stopped


def _events(time: Array, believed: Array, stopped: Flags, cut: Flags) -> tuple[Event, ...]:
    causes: tuple[Cause, ...] = ("restored", "weakened", "lost", "stopped", "commanded")
    states = np.select([cut, stopped, believed == 0.0, believed < 1.0], [4, 3, 2, 1], 0)
    events = []
    for rotor in range(4):
        state, told, until = states[:, rotor], 0, 0
        for row in np.flatnonzero(np.diff(state, prepend=0)).tolist():
            if row < until or state[row] == told:
                continue
            until = row + 1
            if state[row]:
                span = state[row : np.searchsorted(time, time[row] + _SIZING, side="right")]
                until = row + (len(span) if span.all() else int(np.argmin(span > 0)))
            told = state[until - 1]
            eta = float(believed[until - 1, rotor])
            events.append(Event(float(time[row]), rotor + 1, eta, causes[told]))
    return tuple(sorted(events))


def detect(
    time: ArrayLike,
    gyro: ArrayLike,
    accel: ArrayLike,
    rotor_speeds: ArrayLike | None,
    motor_commands: ArrayLike | None,
    vehicle: Vehicle | None = None,
    layout: Layout = Layout.X,
    settings: Settings | None = None,
    sensors: Sensors | None = None,
) -> Detection:
    """Finds the rotors' faults in readings that are in our frame and rotor order.

    NaN is unknown. The commands may be in any unit that is proportional to speed. With no
    `vehicle`, all but its `layout` is learnt from the start of the flight.
    """
    times = np.asarray(time, dtype=float)
    if times.ndim != 1 or not np.isfinite(times).all() or (np.diff(times) < 0.0).any():
        raise InputError("time: expected finite times that never go back")
    count, settings = len(times), settings or Settings()
    rates, force = _columns("gyro", gyro, count, 3), _columns("accel", accel, count, 3)
    speeds = _columns("rotor_speeds", rotor_speeds, count, 4)
    given = _held(times, _columns("motor_commands", motor_commands, count, 4), 0.25)
    usable = np.isfinite((rates + force).sum(axis=1))
    steps = np.diff(np.unique(times[usable][:50]))
    if not len(steps):
        return Detection((), np.ones((count, 4)), np.zeros(count, bool), np.zeros((count, 4), bool))

    flown, dt = vehicle or typical_vehicle(layout), float(np.median(steps))
    commands = _in_speeds(times, given, speeds, hover_speed(vehicle) if vehicle else 0.0)
    memory = new_memory(settings, flown, sensors, dt, known=vehicle is not None)
    run = run_detector(memory, settings, flown, dt, times, usable, rates, force, speeds, commands)

    whole = (run.believed == 1.0).all(axis=1) & run.judged
    cut = _cut(times, given, whole)
    unasked = whole & np.isnan(given).all(axis=1)
    stopped = run.stopped | _wound_down(times, _held(times, speeds, 0.03), unasked)
    # The detector takes a cut for a command like any other, and so is unready for the spin.
    blind = cut.any(axis=1, keepdims=True) & (vehicle is None)
    believed = np.where(cut | stopped, 0.0, np.where(blind, 1.0, run.believed))
    # A typical vehicle says little of a spin, so one that no fault explains is not called healthy.
    adrift = (np.abs(rates[:, 2]) > _SPINNING) & (believed == 1.0).all(axis=1) & (vehicle is None)
    events = _events(times, believed, stopped, cut)
    return Detection(events, believed, run.judged & ~adrift, run.stuck)
