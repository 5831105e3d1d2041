"""Flights against time, as plain plotly dictionaries, which every release of plotly.js reads."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.flight.log import Array, Log
from ftquad_ros.logs.recording import Recording
from ftquad_ros.report import style
from ftquad_ros.report.pages import plotly_text

Json = dict[str, Any]

BUCKETS = 600  # about one a pixel
_MARKS, _LABELS = 40, 4  # of faults in one chart


class Chart(NamedTuple):
    title: str
    figure: Json


def numbers(values: Array, digits: int = 5) -> list[Any]:
    """Short in JSON, with null for what is not finite."""
    return list(np.ma.masked_invalid(np.round(values, digits)).tolist())


def thinned(time: Array, values: Array) -> tuple[Array, Array]:
    """The ends, and the least and greatest value of each bucket, so that no peak is lost."""
    known = np.isfinite(values)
    time, values = time[known], values[known]
    if len(values) <= 2 * BUCKETS:
        return time, values
    size = math.ceil(len(values) / BUCKETS)
    buckets = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(buckets))
    peaks = (starts + buckets.argmin(axis=1), starts + buckets.argmax(axis=1))
    kept = np.unique(np.concatenate([*peaks, [0, len(values) - 1]]))
    return time[kept], values[kept]


def faults_of(flight: Recording) -> list[tuple[float, str]]:
    """The time and name of each fault: the scenario's, or else those that the log shows."""
    log = flight.log
    if flight.scenario:
        end = log.time.max(initial=-1.0)
        return [(fault.time, fault.name) for fault in flight.scenario.faults if fault.time <= end]
    faulty = log.effectiveness < 1.0
    began = faulty[1:] & ~faulty[:-1]
    return [
        (float(log.time[step + 1]), "rotor " + ", ".join(map(str, np.flatnonzero(began[step]) + 1)))
        for step in np.flatnonzero(began.any(axis=1))
    ]


def _curve(flight: Recording, values: Array, name: str, color: str, **line: Any) -> Json:
    time, values = thinned(flight.log.time, values)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plotly_text(name),
        "x": numbers(time),
        "y": numbers(values),
        "line": {"color": color, "width": 1.5, **line},
    }


def _charts(title: str, curves: list[Json], flights: Sequence[Recording], **y: Any) -> list[Chart]:
    """One chart, or none where there is nothing to draw."""
    if not (curves := [curve for curve in curves if curve["x"]]):
        return []
    faults = sorted({fault for flight in flights for fault in faults_of(flight)})[:_MARKS]
    line = {"color": style.FAILED, "width": 1, "dash": "dot"}
    mark = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": line}
    label = {"yref": "paper", "y": 1, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    label["font"] = {"color": style.FAILED, "size": 11}
    axis = {"gridcolor": style.GRID, "zerolinecolor": style.GRID, "automargin": True}
    names: dict[float, list[str]] = {}
    for time, name in faults:
        names.setdefault(time, []).append(plotly_text(name))
    layout = {
        "font": {"family": style.FONT, "size": 11, "color": style.MUTED},
        "margin": {"l": 44, "r": 8, "t": 20, "b": 36},
        "showlegend": False,
        "hovermode": "x",
        "hoverlabel": {"namelength": -1},
        "xaxis": {**axis, "title": {"text": "time, s", "standoff": 4}},
        "yaxis": {**axis, "exponentformat": "none", **y},
        "shapes": [{**mark, "x0": time, "x1": time} for time in names],
        "annotations": [
            {**label, "x": time, "text": ", ".join(names[time])} for time in list(names)[:_LABELS]
        ],
    }
    return [Chart(title, {"data": curves, "layout": layout})]


def _compared(
    title: str,
    flights: Sequence[Recording],
    colors: Sequence[str],
    values: Sequence[Array],
    more: Sequence[Json] = (),
) -> list[Chart]:
    each = zip(flights, values, colors, strict=True)
    curves = [_curve(flight, value, flight.name, color) for flight, value, color in each]
    return _charts(title, [*curves, *more], flights)


def position_charts(flights: Sequence[Recording], colors: Sequence[str]) -> list[Chart]:
    places, errors = [], []
    for index, axis in enumerate("xyz"):
        wanted: list[Json] = []
        for f in flights:
            curve = _curve(f, f.log.reference[:, index], "desired", style.INK, dash="dash", width=1)
            if curve not in wanted:  # flights often share a reference
                wanted.append(curve)
        actual = [flight.log.position[:, index] for flight in flights]
        error = [flight.log.error[:, index] for flight in flights]
        places += _compared(f"{axis}, m", flights, colors, actual, wanted)
        errors += _compared(f"Error in {axis}, m", flights, colors, error)
    return places + errors


def attitude_charts(flights: Sequence[Recording], colors: Sequence[str]) -> list[Chart]:
    spins = [flight.log.angular_velocity[:, 2] for flight in flights]
    tilts = [flight.log.tilt_deg for flight in flights]
    return [
        *_compared("Yaw rate, rad/s", flights, colors, spins),
        *_compared("Tilt, degrees", flights, colors, tilts),
    ]


def _estimate_errors(log: Log) -> list[Array]:
    if log.estimated_quat_wxyz is None:
        return [np.full(len(log.time), np.nan)] * 4
    alike = np.abs((log.estimated_quat_wxyz * log.quat_wxyz).sum(axis=1))
    position, velocity, rate = (
        np.linalg.norm(getattr(log, f"estimated_{name}") - getattr(log, name), axis=1)
        for name in ("position", "velocity", "angular_velocity")
    )
    return [position, velocity, np.degrees(2.0 * np.arccos(np.minimum(alike, 1.0))), rate]


def estimate_charts(flights: Sequence[Recording], colors: Sequence[str]) -> list[Chart]:
    titles = ("Position, m", "Velocity, m/s", "Attitude, degrees", "Body rates, rad/s")
    errors = zip(*(_estimate_errors(flight.log) for flight in flights), strict=True)
    return [
        chart
        for title, values in zip(titles, errors, strict=True)
        for chart in _compared(title, flights, colors, values)
    ]


def rotor_charts(flight: Recording, prefix: str) -> list[Chart]:
    def four(values: Array, what: str, **line: Any) -> list[Json]:
        return [
            _curve(flight, values[:, index], f"rotor {index + 1}{what}", color, **line)
            for index, color in enumerate(style.ROTOR_COLORS)
        ]

    log = flight.log
    measured = np.isfinite(log.rotor_speeds).any()
    speeds = four(log.rotor_speeds if measured else log.motor_commands, "")
    title = "Rotor speeds" if measured else "Commanded rotor speeds"
    truth = [{**c, "opacity": 0.35} for c in four(log.effectiveness, "", shape="hv", width=6)]
    belief = four(log.believed_effectiveness, ", believed", shape="hv", dash="dash")
    health = f"{prefix}Effectiveness: true (broad) and believed (dashed)"
    return [
        *_charts(f"{prefix}{title}, rad/s", speeds, [flight]),
        *_charts(health, truth + belief, [flight], range=[-0.08, 1.08]),
    ]
