"""The log of the Crazyflie's SD-card deck, versions 1 and 2.

A header names each kind of event and its variables. Then come records of an event's id, a stamp
and the variables, and at the end a CRC-32, which a crash leaves out. All is little-endian.
"""

import re
import struct
import zlib
from array import array
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ftquad_ros.errors import InputError
from ftquad_ros.logs.readers.conventions import DEGREE, RPM, STANDARD_GRAVITY, throttle_note
from ftquad_ros.logs.readers.flight_log import FlightLog, Options
from ftquad_ros.logs.readers.signals import Signal, assemble

MAGIC = b"\xbc"
_STAMPS = {1: ("<u4", 1e-3), 2: ("<u8", 1e-6)}  # by version: the type, and its unit in s
_EVENT = re.compile(rb"(..)[ -~]*\0(..)", re.DOTALL)
_VARIABLE = re.compile(rb"([ -~]+)\(([bBhHiIqQefd])\)\0")
_MOTORS = "1342"  # M1 is ahead and to the right, and the others follow clockwise
_FULL = 65535.0
_ADVICE = (
    "List gyro.x, gyro.y, gyro.z, acc.x, acc.y, acc.z and motor.m1 to motor.m4 in the card's "
    "config.txt, at 250 Hz or more, and rpm.m1 to rpm.m4 if the speeds are measured."
)


class _Event(NamedTuple):
    names: list[str]
    record: np.dtype  # the id, the stamp, and then the variables
    starts: "array[int]"


def read_crazyflie(path: Path, options: Options) -> FlightLog:
    data = path.read_bytes()
    version, events, start = _header(data)
    end = _find_records(data, start, events)
    notes, damaged = [], False
    if data[end:] != struct.pack("<I", zlib.crc32(memoryview(data)[:end])):
        rest = data[end:].rstrip(b"\0\xff")  # a card pads what was never written
        damaged = len(rest) >= max(e.record.itemsize for e in events.values()) or (
            len(data) - end == 4 and int.from_bytes(rest[:2], "little") not in events
        )
        if not damaged:
            notes.append("The file has no checksum at its end, so it was cut short.")

    tables = [(e.names, _records(data, e)) for e in events.values() if e.starts]
    tick = _STAMPS[version][1]
    first = min((float(table["f1"][0]) for _, table in tables), default=0.0)

    def signal(patterns: list[str], parts: str, unit: float) -> Signal | None:
        for wanted in ([pattern.format(part) for part in parts] for pattern in patterns):
            for names, table in sorted(tables, key=lambda each: -len(each[1])):
                if all(name in names for name in wanted):
                    columns = [table[f"f{names.index(name) + 2}"] for name in wanted]
                    values = np.column_stack(columns).astype(float) * unit
                    return Signal((table["f1"] - first) * tick, values)
        return None

    if (gyro := signal(["gyro.{}"], "xyz", DEGREE)) is None:
        raise InputError(f"it has no readings of the gyro. {_ADVICE}")
    notes.insert(0, f"Time runs from the first record, {first * tick:.3f} s after boot.")
    if speeds := signal(["rpm.m{}", "motor.m{}_rpm"], _MOTORS, RPM):
        speeds.values[speeds.values >= _FULL * RPM] = np.nan  # the mark of no reading
    if commands := signal(["motor.m{}", "pwm.m{}_pwm"], _MOTORS, options.full_speed / _FULL):
        notes.append(throttle_note(options.full_speed))
    return assemble(
        "Crazyflie SD-card log",
        gyro,
        signal(["acc.{}"], "xyz", STANDARD_GRAVITY),
        speeds,
        commands,
        notes,
        from_throttle=commands is not None,
        layout="x",
        spins=(1.0, 1.0, -1.0, -1.0),
        motor_names=tuple(f"M{motor}" for motor in _MOTORS),
        damaged=damaged,
        advice=_ADVICE,
    )


def _header(data: bytes) -> tuple[int, dict[int, _Event], int]:
    spoilt = InputError("it begins as a Crazyflie's log does, but its header is damaged")
    if len(data) < 5:
        raise spoilt
    version, count = struct.unpack_from("<HH", data, 1)
    if version not in _STAMPS:
        raise InputError(f"as a Crazyflie's log it would be of version {version}, expected 1 or 2")
    events, place = {}, 5
    for _ in range(count):
        if not (event := _EVENT.match(data, place)):
            raise spoilt
        names, types, place = [], ["<u2", _STAMPS[version][0]], event.end()
        for _ in range(int.from_bytes(event[2], "little")):
            if not (variable := _VARIABLE.match(data, place)):
                raise spoilt
            names.append(variable[1].decode())
            types.append(f"<{variable[2].decode()}")
            place = variable.end()
        record = np.dtype([("", kind) for kind in types])
        events[int.from_bytes(event[1], "little")] = _Event(names, record, array("q"))
    if not events:
        raise spoilt
    return version, events, place


def _find_records(data: bytes, place: int, events: dict[int, _Event]) -> int:
    """Notes where each record starts, and returns where the last whole one ends."""
    steps = {number: (e.record.itemsize, e.starts.append) for number, e in events.items()}
    size = len(data)
    while place + 2 <= size and (step := steps.get(data[place] | data[place + 1] << 8)):
        if place + step[0] > size:
            break
        step[1](place)
        place += step[0]
    return place


def _records(data: bytes, event: _Event) -> NDArray[Any]:
    windows = sliding_window_view(np.frombuffer(data, np.uint8), event.record.itemsize)
    return windows[np.frombuffer(event.starts, np.int64)].view(event.record)[:, 0]
