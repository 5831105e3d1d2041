"""Path files: a CSV of time and position, TUM, and Crazyswarm's polynomials. Each gives knots."""

import math
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.paths.fitting import MAX_KNOTS, fitted, is_dense, noise_of
from ftquad_ros.paths.pieces import knots_of, pieces_of, powers, sampled
from ftquad_ros.paths.trajectory import PLACE
from ftquad_ros.tables.table import Rows, Table

MAX_BYTES = 32 * 2**20
MAX_ROWS = 200_000
_JUMP = 0.25  # m or rad, beyond the noise

_TIME = ("time", "t", "timestamp", "time_stamp", "stamp", "times", "seconds", "secs", "sec")
_POSITION = (
    *("{}", "p{}", "t{}", "p_{}", "pos_{}", "pos{}", "pos.{}", "{}_pos", "position_{}"),
    *("position.{}", "pose.position.{}", "field.pose.position.{}", "p_rs_r_{}"),
)
_VELOCITY = ("v{}", "v_{}", "vel_{}", "vel{}", "vel.{}", "{}_vel", "velocity_{}", "velocity.{}")
_QUATERNION = ("q{}", "q_{}", "quat_{}", "orientation_{}", "orientation.{}", "q_rs_{}")
_YAW = ("yaw", "psi", "heading")
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e3, "us": 1e6, "µs": 1e6, "ns": 1e9}
_METRES = {"m": 1.0, "cm": 100.0, "mm": 1000.0}
_SPEEDS = {f"{unit}/s": size for unit, size in _METRES.items()} | {"mps": 1.0}
_RADIANS = {"rad": 1.0} | dict.fromkeys(("deg", "degrees", "°"), 180.0 / math.pi)

_TUM = ("time", "x", "y", "z", "qx", "qy", "qz", "qw")
_CRAZYSWARM = ("duration", *(f"{c}^{k}" for c in ("x", "y", "z", "yaw") for k in range(8)))
_UNNAMED = {4: _TUM[:4], len(_TUM): _TUM, len(_CRAZYSWARM): _CRAZYSWARM}


def read_knots(path: str | os.PathLike[str]) -> Array:
    """From time 0, for x, y, z and perhaps yaw. Raises InputError with the line and the cause."""
    table = Table(path, MAX_BYTES)
    for index, name in enumerate(table.names):  # `time_ms` is `time [ms]`
        stem, _, unit = name.rpartition("_")
        if stem and unit in (*_SECONDS, *_METRES, *_SPEEDS, *_RADIANS):
            table.names = (*table.names[:index], stem, *table.names[index + 1 :])
            table.units = (*table.units[:index], unit, *table.units[index + 1 :])
    known = {*_TIME, "duration", "x"}.intersection(table.names)
    if not table.names or (table.header_is_comment and not (known and _has_x(table))):
        if table.width not in _UNNAMED:
            text = f"{table.width} columns and no header, expected one such as time,x,y,z,yaw"
            raise table.error(text, table.first_line)
        table.names, table.units = _UNNAMED[table.width], ("",) * table.width
    return _polynomials(table) if "x^0" in table.names else _samples(table)


def _has_x(table: Table) -> bool:
    return any(form.format("x") in table.names for form in (*_POSITION, "{}^0"))


def _read(table: Table, columns: list[int], least: int, most: int) -> Rows:
    rows = table.read(columns)
    if not least <= len(rows.lines) <= most:
        raise table.error(f"expected {least} to {most:,} rows, found {len(rows.lines):,}")
    return rows


def _refuse_first(table: Table, lines: NDArray[Any], wrong: NDArray[Any], text: str) -> None:
    if wrong.any():
        raise table.error(text, int(lines[wrong.argmax()]))


def _group(table: Table, forms: tuple[str, ...], parts: str) -> list[int]:
    """The columns of a vector: all of them, or none."""
    for form in forms:
        names = [form.format(part) for part in parts]
        found = [column for name in names if (column := table.column(name)) is not None]
        if len(found) == len(parts):
            return found
    for form in forms:
        names = [form.format(part) for part in parts]
        if 0 < len(missing := [name for name in names if name not in table.names]) < len(parts):
            text = f"no column {missing[0]}, expected all of {', '.join(names)}"
            raise table.error(text, table.header_line)
    return []


def _in_si(table: Table, column: int, values: Array, units: dict[str, float]) -> Array:
    unit = table.units[column]
    if unit and unit not in units:
        text = f"{table.names[column]} is in {unit}, expected one of {', '.join(units)}"
        raise table.error(text, table.header_line)
    return values / units.get(unit, 1.0)


def _samples(table: Table) -> Array:
    time, position = table.column(*_TIME), _group(table, _POSITION, "xyz")
    if time is None or not position:
        hint = "; places with no times go in trajectory.waypoints" * bool(position)
        text = f"expected columns time, x, y and z, found {', '.join(table.names)[:200]}{hint}"
        raise table.error(text, table.header_line)
    velocity, yaw = _group(table, _VELOCITY, "xyz"), table.column(*_YAW)
    turn = _group(table, _QUATERNION, "xyzw") if yaw is None else [yaw]
    rows = _read(table, [time, *position, *velocity, *turn], 2, MAX_ROWS)
    fresh = np.r_[True, np.diff(rows.values, axis=0).any(axis=1)]  # a row may be there twice
    cells, lines = rows.values[fresh], rows.lines[fresh]
    if len(lines) < 2:
        raise table.error("every row is the same, expected two times or more")
    _refuse_first(table, lines, np.abs(cells).max(axis=1) > 1e20, "a number here is far too large")

    times = _times(table, time, cells[:, 0], lines)
    values = np.column_stack(
        [_in_si(table, c, cells[:, 1 + i], _METRES) for i, c in enumerate(position)]
    )
    far = np.abs(values).max(axis=1) > PLACE[1]
    _refuse_first(table, lines, far, f"expected a place within {PLACE[1]:g} m of the origin")
    if turn:
        values = np.column_stack([values, _yaw(table, yaw, cells[:, -len(turn) :], times, lines)])
    rates = [_in_si(table, c, cells[:, 4 + i], _SPEEDS) for i, c in enumerate(velocity)]
    return _checked_fit(table, lines, times, values, np.column_stack(rates) if rates else None)


def _times(table: Table, column: int, stamps: Array, lines: NDArray[Any]) -> Array:
    """Seconds from the first row, to the microsecond, which a time since 1970 still holds."""
    times = _in_si(table, column, stamps - stamps[0], _SECONDS)
    if not table.units[column]:
        if stamps[0] > 1e11:  # since 1970, and only one unit puts that in our age
            times = times / 1000.0 ** math.floor(math.log10(stamps[0] / 1e8) / 3)
        elif len(times) > 20 and (step := np.median(np.diff(times))) >= 10.0:
            text = f"rows are {step:g} apart in time; name the unit, as `time [ms]` or `time [s]`"
            raise table.error(text, int(lines[1]))
    times = np.round(times, 6)
    text = "the time is not after that of the row before, expected it to rise"
    _refuse_first(table, lines[1:], np.diff(times) <= 0.0, text)
    _refuse_first(table, lines, times > 1e6, "expected a time within 1e6 s of the first")
    return times


def _yaw(
    table: Table, column: int | None, cells: Array, times: Array, lines: NDArray[Any]
) -> Array:
    if column is None:
        text = "expected a unit quaternion; a file that is not TUM needs a header"
        _refuse_first(table, lines, np.abs(np.linalg.norm(cells, axis=1) - 1.0) > 0.05, text)
        x, y, z, w = cells.T
        return np.unwrap(np.arctan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z))
    yaw = _in_si(table, column, cells[:, 0], _RADIANS)
    steps = np.abs(np.diff(yaw))
    # Radians pass a whole turn only by winding up to it.
    wound = abs(yaw[0]) < 6.3 and steps.max() < 3.2 and steps.sum() < 6.0 * times[-1]
    if not table.units[column] and not wound:
        text = "this yaw may be in degrees; name the unit, as `yaw [deg]` or `yaw [rad]`"
        _refuse_first(table, lines, np.abs(yaw) > 6.3, text)
    # Between timed waypoints, a turn by more than half is meant as written.
    return np.unwrap(yaw) if is_dense(times) or steps.max() > 1.5 * math.pi else yaw


def _checked_fit(
    table: Table, lines: NDArray[Any], times: Array, values: Array, velocities: Array | None
) -> Array:
    if not is_dense(times) and len(times) > MAX_KNOTS:
        raise table.error(f"expected at most {MAX_KNOTS:,} rows that are so far apart in time")
    try:
        knots = fitted(times, values, velocities)
    except np.linalg.LinAlgError:
        text = "the times are too uneven to fit a path to; this row is nearest to the one before"
        raise table.error(text, int(lines[1 + np.diff(times).argmin()])) from None
    if not is_dense(times):
        return knots
    pieces = pieces_of(knots)
    errors = np.abs(sampled(pieces, times) - values) - 6.0 * noise_of(times, values)
    row, channel = np.unravel_index(errors.argmax(), errors.shape)
    if errors[row, channel] > _JUMP:
        text = f"{('x', 'y', 'z', 'yaw')[channel]} jumps here, and no smooth path comes near"
        raise table.error(text, int(lines[row]))
    if velocities is not None:
        own = sampled(pieces, times, 1)[:, :3]
        misses = np.linalg.norm(own - velocities, axis=1)
        noise = float(np.linalg.norm(noise_of(times, velocities)))
        if misses.mean() > 0.1 + 0.3 * np.linalg.norm(own, axis=1).mean() + 2.0 * noise:
            text = "the velocity is not that of the positions, expected m/s in the world frame"
            raise table.error(text, int(lines[misses.argmax()]))
    return knots


def _polynomials(table: Table) -> Array:
    """Each row has a duration, and eight coefficients in its own time for x, y, z and yaw."""
    if missing := [name for name in _CRAZYSWARM if table.column(name) is None]:
        raise table.error(f"no column {missing[0]}, as Crazyswarm's files have", table.header_line)
    rows = _read(table, [table.names.index(name) for name in _CRAZYSWARM], 1, MAX_KNOTS - 1)
    spans, lines = rows.values[:, 0], rows.lines
    text = "expected a duration from 0.001 to 10000 s"
    _refuse_first(table, lines, (spans < 1e-3) | (spans > 1e4), text)
    coefficients = rows.values[:, 1:].reshape(-1, 4, 8)
    starts, ends = (
        np.stack([np.einsum("pck,pk->pc", coefficients, powers(at, d)) for d in range(4)], axis=2)
        for at in (0.0 * spans, spans)
    )
    far = ~(np.abs(np.concatenate([starts, ends], axis=1)).max(axis=(1, 2)) <= PLACE[1])
    _refuse_first(table, lines, far, f"expected a place within {PLACE[1]:g} m of the origin")
    turns = np.round((ends[:-1, 3, 0] - starts[1:, 3, 0]) / math.tau).cumsum() * math.tau
    starts[1:, 3, 0] += turns
    ends[1:, 3, 0] += turns
    apart = np.abs(ends[:-1, :, 0] - starts[1:, :, 0]).max(axis=1) > 0.05
    _refuse_first(table, lines[1:], apart, "this piece does not start where the one before ends")
    return knots_of(np.r_[0.0, spans.cumsum()], np.concatenate([starts, ends[-1:]]))
