"""The evidence, as plain plotly dictionaries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.signal import welch

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.diagnosis.verdict import Diagnosis
from ftquad_ros.logs.streams import WALL_CLOCK_NS
from ftquad_ros.report import style
from ftquad_ros.report.flight.charts import Chart, Json, numbers, thinned

AXIS_COLORS = {"x": style.BLUE, "y": style.GREEN, "z": style.PURPLE}
BEFORE, AFTER = style.BLUE, style.VERMILION
_AROUND = (-0.4, 0.6)  # s
_MARKS = 40
_SEGMENT, _LONGEST = 256, 30.0  # rows in each part of a spectrum, and s in all of it


def time_charts(diagnosis: Diagnosis, close: bool = False) -> list[Chart]:
    """Of the whole log, or `close` to the first event, where no row is thinned away."""
    log, detection, rows = diagnosis.log, diagnosis.detection, slice(None)
    if close:
        rows = slice(*np.searchsorted(log.time, np.add(diagnosis.events[0].time, _AROUND)))
    origin = np.floor(log.time[0]) if log.time[0] * 1e9 > WALL_CLOCK_NS else 0.0
    time = log.time[rows] - origin
    rotors = {f"rotor {n}": color for n, color in enumerate(style.ROTOR_COLORS, 1)}
    shapes = [*_unjudged(time, detection.judged[rows]), *_marks(diagnosis, origin)]
    x = {"title": {"text": f"time after {origin:.0f}, s" if origin else "time, s", "standoff": 4}}
    span = {"range": [time[0], time[-1]]}

    def chart(title: str, values: Array | None, colors: dict[str, str], **y: Any) -> list[Chart]:
        if values is None:
            return []
        each = zip(values[rows].T, colors.items(), strict=True)
        curves = [_curve(*_broken(time, column), name, color) for column, (name, color) in each]
        return [Chart(title, _figure(curves, x | span, y, shapes))]

    believed = detection.believed if detection.judged.any() else None
    commands = "Motor commands, " + ("throttle as rad/s" if log.from_throttle else "rad/s")
    return [
        *chart("Effectiveness, as believed", believed, rotors, range=[-0.08, 1.08]),
        *chart("Body rates, rad/s", log.gyro, AXIS_COLORS),
        *chart("Rotor speeds, rad/s", log.rotor_speeds, rotors),
        *chart(commands, log.motor_commands, rotors),
        *chart("Accelerometer, m/s²", log.accel, AXIS_COLORS),
    ]


def spectra(diagnosis: Diagnosis) -> list[Chart]:
    """Of the flight before the first event and after it, with the three axes summed."""
    log, judged = diagnosis.log, diagnosis.detection.judged
    flown = log.time[judged] if judged.any() else log.time
    turn = diagnosis.events[0].time if diagnosis.events else flown[-1]
    start = flown[0] if diagnosis.judged_time > 2.0 and turn - flown[0] > 2.0 else log.time[0]
    spans = {
        "before": (max(start, turn - _LONGEST), turn - 0.1, BEFORE),
        "after": (turn + 0.1, min(flown[-1], turn + _LONGEST), AFTER),
    }
    charts = []
    for title, values in (("Gyro, rad/s", log.gyro), ("Accelerometer, m/s²", log.accel)):
        curves = [
            _curve(*spectrum, name if diagnosis.events else "in flight", color)
            for name, (begin, end, color) in spans.items()
            if (spectrum := spectrum_of(log.time, values, begin, end))
        ]
        x = {"title": {"text": "frequency, Hz", "standoff": 4}}
        figure = _figure(curves, x, {"type": "log", "exponentformat": "power", "dtick": 1}, [])
        charts += [Chart(f"{title} per √Hz", figure)] * bool(curves)
    return charts


def spectrum_of(time: Array, values: Array, begin: float, end: float) -> tuple[Array, Array] | None:
    """Frequencies, and the amplitude's density. None where there are too few rows."""
    rows = slice(*np.searchsorted(time, (begin, end)))
    known = np.isfinite(values[rows]).all(axis=1)
    time, values = time[rows][known], values[rows][known]
    if len(time) < _SEGMENT // 2:
        return None
    # Rows are taken as even, since interpolating would damp the very vibration that is sought.
    steps = np.diff(time)
    rate = 1.0 / steps[steps < 3.0 * np.median(steps)].mean()
    frequencies, power = welch(values, rate, nperseg=min(_SEGMENT, len(time)), axis=0)
    return frequencies[1:], np.sqrt(power[1:].sum(axis=1))


def _broken(time: Array, values: Array) -> tuple[Array, Array]:
    """Thinned, with a break in the line wherever the values begin to be missing."""
    missing = np.isnan(values)
    breaks = time[1:][missing[1:] & ~missing[:-1]][:_MARKS]
    x, y = thinned(time, values)
    places = np.searchsorted(x, breaks)
    return np.insert(x, places, breaks), np.insert(y, places, np.nan)


def _curve(x: Array, y: Array, name: str, color: str) -> Json:
    line = {"color": color, "width": 1.3}
    return {"mode": "lines", "name": name, "x": numbers(x), "y": numbers(y, 6), "line": line}


def _marks(diagnosis: Diagnosis, origin: float) -> list[Json]:
    line = {"color": style.FAILED, "width": 1, "dash": "dot"}
    times = [event.time - origin for event in diagnosis.events[:_MARKS]]
    return [{"type": "line", "x0": time, "x1": time, "line": line} for time in times]


def _unjudged(time: Array, judged: Any) -> list[Json]:
    edges = np.flatnonzero(np.diff(judged, prepend=True, append=True))
    spans = time[np.minimum(edges, len(time) - 1)].reshape(-1, 2).tolist()
    longest = sorted(spans, key=lambda span: span[0] - span[1])[:_MARKS]
    shade = {"type": "rect", "fillcolor": style.GRID, "opacity": 0.6, "layer": "below"}
    return [{**shade, "x0": x0, "x1": x1, "line": {"width": 0}} for x0, x1 in longest]


def _figure(curves: list[Json], x: Json, y: Json, shapes: Sequence[Json]) -> Json:
    axis = {"gridcolor": style.GRID, "zerolinecolor": style.GRID, "automargin": True}
    layout = {
        "font": {"family": style.FONT, "size": 11, "color": style.MUTED},
        "margin": {"l": 44, "r": 8, "t": 8, "b": 36},
        "showlegend": False,
        "hovermode": "x",
        "xaxis": {**axis, "exponentformat": "none", **x},
        "yaxis": {**axis, "exponentformat": "none", **y},
        "shapes": [{**shape, "yref": "paper", "y0": 0, "y1": 1} for shape in shapes],
    }
    return {"data": curves, "layout": layout}
