"""The paper's figures from our flights, at the sizes of an IEEE page."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ftquad_ros.report.paper.style import DASHES, DESIRED, PAGE_WIDTH
from ftquad_ros.report.paper.tables import label
from ftquad_ros.report.style import colors_of
from ftquad_ros.study.paper.columns import FAULTS, LAPS, columns_in
from ftquad_ros.study.paper.experiment import Case
from ftquad_ros.study.paper.traces import Trace

Traces = Mapping[Case, Trace]

_MOST_ACROSS = 6  # columns that fit a page
_ROWS = [*(f"{axis}{what} (m)" for axis in "xyz" for what in ("", " error")), "yaw rate\n(rad/s)"]


def _title(name: str, trace: Trace) -> str:
    return label(name) + ", lost" * (trace.offset is None)


def tracking(traces: Traces, failed: int) -> Figure:
    """A column for each metric. A row has one scale, so that the columns can be compared."""
    columns = columns_in(traces)
    figure = Figure(figsize=(PAGE_WIDTH * max(len(columns) / _MOST_ACROSS, 1.0), 5.6))
    grid: Any = figure.subplots(len(_ROWS), len(columns), sharex=True, sharey="row")
    # Fixed margins: a layout engine would take longer than all the flights.
    figure.subplots_adjust(0.085, 0.07, 0.99, 0.92, wspace=0.07, hspace=0.2)
    for name, color, column in zip(columns, colors_of(columns), grid.T, strict=True):
        trace = traces[Case(failed, LAPS[0], name)]
        time = trace.time
        for index, (actual, desired) in enumerate(
            zip(trace.position.T, trace.reference.T, strict=True)
        ):
            column[2 * index].plot(time, actual, color=color, linewidth=1.4)
            column[2 * index].plot(time, desired, **DESIRED)
            column[2 * index + 1].plot(time, actual - desired, color=color, linewidth=0.7)
        column[-1].plot(time, trace.yaw_rate, color=color, linewidth=0.7)
        column[-1].plot(time, np.zeros_like(time), **DESIRED)
        column[-1].set_xlabel("time (s)")
        column[0].set_title(_title(name, trace))
    for text, axes in zip(_ROWS, grid[:, 0], strict=True):
        axes.set_ylabel(text)
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_label_coords(-0.06 * len(columns), 0.5)
    grid[0, 0].set_xlim(0, max(traces[Case(failed, LAPS[0], name)].time[-1] for name in columns))
    handles = [Line2D([], [], **DESIRED), Line2D([], [], color="0.45", linewidth=1.4)]
    names = ["desired", "actual, in the column's colour"]
    figure.legend(handles, names, loc="upper right", ncol=2, borderaxespad=0.2)
    figure.text(0.085, 0.992, f"{FAULTS[failed].capitalize()} lost, {LAPS[0]} s lap", va="top")
    return figure


def traces_3d(traces: Traces) -> Figure:
    figure, columns = Figure(figsize=(PAGE_WIDTH, 3.1)), columns_in(traces)
    for failed, words in FAULTS.items():
        axes: Any = figure.add_axes((0.5 * failed - 0.5, 0.08, 0.46, 0.92), projection="3d")
        flown = {name: traces[Case(failed, LAPS[0], name)] for name in columns}
        for (name, trace), color in zip(flown.items(), colors_of(columns), strict=True):
            style = {"color": color, "linestyle": DASHES.get(name, "-")}
            axes.plot(*trace.position.T, **style, linewidth=1.1, label=label(name))
            if trace.offset is None:
                axes.plot(*trace.position[-1:].T, "x", color=color)
        points = np.vstack([p for t in flown.values() for p in (t.position, t.reference)])
        low, high = points.min(axis=0) - 0.05, points.max(axis=0) + 0.05
        longest = max(flown.values(), key=lambda trace: len(trace.time))
        axes.plot(*longest.reference.T, **DESIRED, label="desired")
        for index, letter in enumerate("xyz"):
            axes.set(**{f"{letter}lim": (low[index], high[index])})
            getattr(axes, f"set_{letter}label")(f"{letter} (m)", labelpad=-3)
            getattr(axes, f"{letter}axis").set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            getattr(axes, f"{letter}axis").pane.set_visible(False)
        axes.tick_params(pad=-1)
        axes.set_box_aspect((1.25, 1.0, 0.55))
        axes.view_init(elev=32, azim=-62)
        figure.text(0.5 * failed - 0.26, 0.97, f"{words.capitalize()} lost", ha="center", va="top")
    across = len(columns) + 1 if len(columns) < _MOST_ACROSS else len(columns) // 2 + 1
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncol=across)
    return figure
