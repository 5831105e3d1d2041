"""A table with the column names of log.csv, and the flight folder that holds one."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import COLUMNS_OF
from ftquad_ros.flight.store import check_format
from ftquad_ros.logs.readers import conventions
from ftquad_ros.logs.readers.conventions import PULSES, SPEEDS, STANDARD_GRAVITY, TURNING
from ftquad_ros.logs.readers.flight_log import FlightLog, Options
from ftquad_ros.logs.readers.signals import Signal, assemble, restart_of
from ftquad_ros.scenario.document import read_text
from ftquad_ros.scenario.scenario import stored_scenario
from ftquad_ros.tables.table import Table

_MAX_BYTES = 1 << 34
_EXPECTED = "time, gyro_x…z, accel_x…z, and rotor_speeds_1…4 or motor_commands_1…4"
_ADVICE = f"Give {_EXPECTED}, at 200 Hz or more. Time is in s, unless headed as in `time [ms]`."
_UNITS = {
    "time": {"s": 1.0, "sec": 1.0, "ms": 1e-3, **dict.fromkeys(PULSES[:3], 1e-6), "ns": 1e-9},
    "gyro": TURNING,
    "accel": {**dict.fromkeys(("m/s²", "m/s^2", "m/s2", "m/s/s"), 1.0), "g": STANDARD_GRAVITY},
    "rotor_speeds": SPEEDS,
    "motor_commands": {**SPEEDS, "%": 0.01, **dict.fromkeys(PULSES, 1.0)},
}


def read_csv(path: Path, options: Options, ours: bool = False) -> FlightLog:
    table = Table(path, _MAX_BYTES)
    places = {name: found for name in _UNITS if (found := _columns(table, name))}
    if missing := [name for name in ("time", "gyro") if name not in places]:
        has = f"no column {COLUMNS_OF[missing[0]][0]}" if table.names else "no header"
        raise table.error(f"it has {has}; a log's columns are {_EXPECTED}", table.header_line)
    values, lines = table.read([c for columns in places.values() for c in columns], gaps=True)
    if len(values) > 1 and (np.diff(values[:, 0]) <= 0.0).all():  # sorted with the latest first
        values, lines = values[::-1], lines[::-1]
    edges = np.cumsum([len(columns) for columns in places.values()])[:-1]
    parts = dict(zip(places, np.split(values, edges, axis=1), strict=True))
    for name, part in parts.items():
        part *= [_factor(table, name, column) for column in places[name]]
    time = parts.pop("time")[:, 0]
    timed = np.flatnonzero(~np.isnan(time))
    if restart := restart_of(time[timed]):
        line = int(lines[timed[restart]])
        raise table.error("the time begins again here; expected one flight in a file", line)

    notes: list[str] = []
    signals = {name: Signal(time, part) for name, part in parts.items()}
    throttle = False
    if not ours:
        conventions.upright(signals["gyro"], signals.get("accel"), notes)
        if "motor_commands" in parts:
            unit = table.units[places["motor_commands"][0]]
            if throttle := conventions.scaled(parts["motor_commands"], unit, options.full_speed):
                notes.append(conventions.throttle_note(options.full_speed))
    others = (signals.get(name) for name in ("accel", "rotor_speeds", "motor_commands"))
    accel, speeds, commands = others
    facts = {"from_throttle": throttle, "advice": _ADVICE}
    return assemble("CSV", signals["gyro"], accel, speeds, commands, notes, **facts)


def read_folder(folder: Path, options: Options) -> FlightLog:
    try:
        version = json.loads(read_text(folder / "summary.json"))["format_version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        version = 1  # the summary is not needed, so a damaged one loses nothing
    check_format(version, folder)
    file = folder / "scenario.yaml"
    scenario = stored_scenario(read_text(file), str(file)) if file.exists() else None
    log = read_csv(folder / "log.csv", options, ours=scenario is not None)
    return replace(log, format="flight folder", scenario=scenario)


def _columns(table: Table, name: str) -> list[int]:
    """All of a quantity's columns, or none."""
    if name == "time":
        column = table.column("time", "t", "timestamp")
        return [] if column is None else [column]
    found = {
        each: table.column(each, each.replace("s_", "_"), each.replace("_", ""))
        for each in COLUMNS_OF[name]
    }
    columns = [column for column in found.values() if column is not None]
    if 0 < len(columns) < len(found):
        lacking = ", ".join(each for each, column in found.items() if column is None)
        raise table.error(f"it has {table.names[columns[0]]} but no {lacking}", table.header_line)
    if name.endswith("s") and table.column(f"{name}_5") is not None:
        raise InputError("it has more than four rotors, expected a quadrotor")
    return columns


def _factor(table: Table, name: str, column: int) -> float:
    unit = table.units[column].replace(" ", "")
    if unit in ("", "-"):
        return 1.0
    if unit not in _UNITS[name]:
        known = ", ".join(_UNITS[name])
        text = f"{table.names[column]} is in {unit}, expected one of {known}"
        raise table.error(text, table.header_line)
    return _UNITS[name][unit]
