"""Brings what a reader found, each part on its own clock, to the gyro's times."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.errors import InputError
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.readers.flight_log import FlightLog
from ftquad_ros.logs.streams import last_restart, longest_rise

_HOLD_PERIODS, _HOLD_LEAST = 3.0, 0.05  # how long a reading stands for the next, and in s
_ABSURD = 1e6  # beyond any rate, force or speed of a rotor, in SI units
_LATEST = 1e10  # s, beyond any date
_GAP = 0.1  # s
_USEFUL_RATE = 40.0  # Hz, below which a speed is older than a motor's lag


class Signal(NamedTuple):
    """Readings as they were logged: perhaps out of order, and with NaN for a missing one."""

    time: Array
    values: Array  # a row for each time


def assemble(
    format: str,
    gyro: Signal,
    accel: Signal | None,
    speeds: Signal | None,
    commands: Signal | None,
    notes: Sequence[str] = (),
    **facts: Any,
) -> FlightLog:
    """`facts` are the other fields of a `FlightLog`."""
    said = list(notes)
    kept = _rising(gyro.time, _sound(np.abs(gyro.values).max(axis=1)))
    if len(kept) < 2:
        raise InputError("it has fewer than two readings of the gyro")
    time = gyro.time[kept]
    if dropped := np.count_nonzero(~np.isnan(gyro.values).all(axis=1)) - len(kept):
        said.append(
            f"Readings of the gyro left out as spoilt, repeated or out of order: {dropped}."
        )
    steps = np.diff(time)
    if len(gaps := np.flatnonzero(steps > max(_GAP, _HOLD_PERIODS * float(np.median(steps))))):
        worst = gaps[np.argmax(steps[gaps])]
        said.append(
            f"Gaps in the log: {len(gaps)}, the longest of {steps[worst]:.2f} s "
            f"from {time[worst]:.2f} s."
        )
    forces = held(accel, time) if accel else np.full((len(time), 3), np.nan)
    measured = _of_rotors("rotor speeds", speeds, time, said)
    commanded = _of_rotors("motor commands", commands, time, said)
    slow, fast = _rate(speeds), _rate(commands)
    if measured is not None and commanded is not None and slow < min(_USEFUL_RATE, fast / 2):
        said.append(f"The rotor speeds are left out: at {slow:.0f} Hz they trail the commands.")
        measured = None
    if facts.get("damaged"):
        said.append("The file is damaged, and a part of it could not be read or trusted.")
    facts["motor_rate"] = fast if measured is None else slow
    rates = gyro.values[kept]
    return FlightLog(format, time, rates, forces, measured, commanded, notes=tuple(said), **facts)


def held(signal: Signal, time: Array) -> Array:
    """Each column's latest reading at each time, or NaN where that is stale."""
    rows = np.full((len(time), signal.values.shape[1]), np.nan)
    for column, values in enumerate(signal.values.T):
        if not len(kept := _rising(signal.time, _sound(values))):
            continue
        stamps = signal.time[kept]
        period = float(np.percentile(np.diff(stamps), 90)) if len(kept) > 10 else 0.0
        latest = np.searchsorted(stamps, time, side="right") - 1
        fresh = (latest >= 0) & (time - stamps[latest] <= max(_HOLD_PERIODS * period, _HOLD_LEAST))
        rows[fresh, column] = values[kept[latest[fresh]]]
    return rows


def restart_of(time: Array) -> int:
    """The row at which the clock last began again, or 0."""
    return last_restart(_nanoseconds(time))


def _of_rotors(name: str, signal: Signal | None, time: Array, said: list[str]) -> Array | None:
    if signal is None or np.isnan(signal.values).all():
        return None
    rows = np.abs(held(signal, time))  # some sign a speed by the way that its rotor turns
    if silent := [str(n) for n, column in enumerate(rows.T, 1) if not (column > 0.0).any()]:
        which = "" if len(silent) == 4 else f" for rotor {', '.join(silent)}"
        said.append(f"The {name} are left out: they are missing or zero throughout{which}.")
        return None
    if (share := np.isnan(rows).any(axis=1).mean()) > 0.01:
        said.append(f"The {name} are missing for {share:.0%} of the log.")
    return rows


def _rate(signal: Signal | None) -> float:
    """Of the first rotor's readings, in Hz."""
    if signal is None or len(kept := _rising(signal.time, _sound(signal.values[:, 0]))) < 2:
        return 0.0
    return float(1.0 / np.median(np.diff(signal.time[kept])))


def _sound(values: Array) -> NDArray[np.bool_]:
    return np.abs(values) < _ABSURD


def _nanoseconds(time: Array) -> NDArray[np.int64]:
    return (np.clip(np.nan_to_num(time), -9e9, 9e9) * 1e9).astype(np.int64)


def _rising(time: Array, usable: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The most rows that can be kept in order of time, since the clock last began."""
    kept = np.flatnonzero(usable & (np.abs(time) < _LATEST))
    kept = kept[np.diff(time[kept], prepend=-np.inf) != 0.0]
    if (np.diff(time[kept]) < 0.0).any():
        kept = kept[restart_of(time[kept]) :]
        kept = kept[longest_rise(_nanoseconds(time[kept]).tolist())]
    return kept
