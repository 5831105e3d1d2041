"""The shapes and colours of a campaign's figures, which the template draws as HTML and SVG.

The browser then sets the labels, however many or long they are, and they stay text.
"""

import math
from typing import Any

from ftquad_ros.errors import InputError
from ftquad_ros.report import style
from ftquad_ros.report.campaign.text import percent, shortened
from ftquad_ros.study.campaign.campaign import Campaign, Level
from ftquad_ros.study.campaign.tally import (
    CONTROLLER_AXES,
    EDGES,
    PER_DECADE,
    Count,
    Histogram,
    Tally,
    wilson,
)

_TITLES = {
    "rmse": "RMSE of the position, m",
    "max_error": "Max error, m",
    "height_lost": "Height lost, m",
    "spin": "Mean spin, either way, rad/s",
}
# From none to all survived. It lightens steadily, so it reads in grey too.
SHADES = ("#7a1f12", "#c8501e", "#f0a860", "#fae3c0", "#eaf3f9")


def group_colors(tally: Tally) -> list[str]:
    """Colour stands for the controller alone, as it does on every other page."""
    campaign, axis = tally.campaign, tally.grouped_by
    if axis not in CONTROLLER_AXES:
        return [style.MUTED] * len(tally.histograms["rmse"])
    return style.colors_of([_controller_at(campaign, level) for level in campaign.grid[axis]])


def _controller_at(campaign: Campaign, level: Level) -> str:
    try:
        return str(campaign.base.with_overrides(level.overrides).controller.label)
    except InputError:  # its flights are `error` rows
        return level.label


def interval_bar(count: Count) -> dict[str, float] | None:
    """In percent of the bar's width."""
    if not count.flown:
        return None
    low, high = wilson(count.survived, count.flown)
    parts = {"low": low, "width": high - low, "share": count.survived / count.flown}
    return {name: round(100 * part, 1) for name, part in parts.items()}


def _shade(share: float) -> str:
    place = share * (len(SHADES) - 1)
    index = min(int(place), len(SHADES) - 2)
    pairs = zip(*(bytes.fromhex(shade[1:]) for shade in SHADES[index : index + 2]), strict=True)
    return "#" + bytes(round(a + (b - a) * (place - index)) for a, b in pairs).hex()


def _cell(count: Count | None) -> dict[str, str] | None:
    if not (count and count.flown):
        return None
    share = count.survived / count.flown
    return {
        "share": percent(share),
        "counts": f"{count.survived}/{count.flown}",
        "fill": _shade(share),
        "ink": "#fff" if share < 0.3 else style.INK,
    }


def envelope(tally: Tally) -> dict[str, Any] | None:
    """The first axis runs down and the second across. A lone axis runs across."""
    if not tally.axes:
        return None
    *down, across = tally.axes
    rows: list[tuple[tuple[int, ...], str]]
    rows = [((index,), label) for axis in down for index, label in enumerate(axis.labels)]
    columns = range(len(across.labels))
    return {
        "down": down[0].name if down else "",
        "across": across.name,
        "columns": [shortened(label) for label in across.labels],
        "rows": [
            (shortened(label), [_cell(tally.cells.get((*row, column))) for column in columns])
            for row, label in rows or [((), "")]
        ],
    }


def distributions(tally: Tally) -> list[dict[str, Any]]:
    axis = tally.grouped_by
    labels = [shortened(level.label) for level in tally.campaign.grid[axis]] if axis else [""]
    groups = list(zip(labels, group_colors(tally), strict=True))
    return [
        _distribution(_TITLES[name], groups, histograms)
        for name, histograms in tally.histograms.items()
        if any(any(histogram.counts) for histogram in histograms)
    ]


def _distribution(
    title: str, groups: list[tuple[str, str]], histograms: list[Histogram]
) -> dict[str, Any]:
    """A strip for each group, over the whole decades that hold a flight. Bin i spans i - 1 to i."""
    used = [index for each in histograms for index, count in enumerate(each.counts) if count]
    start = max((min(used) - 1) // PER_DECADE * PER_DECADE, -1)
    stop = min(max(math.ceil(max(used) / PER_DECADE), 1) * PER_DECADE, len(EDGES))

    def place(edge: float) -> float:
        return round(100 * (edge - start) / (stop - start), 2)

    multiples = (1, 2, 5) if stop - start <= 2 * PER_DECADE + 1 else (1,)
    ticks = [
        (place(edge), f"{multiple * EDGES[decade]:g}")
        for decade in range(0, len(EDGES), PER_DECADE)
        for multiple in multiples
        if start <= (edge := decade + PER_DECADE * math.log10(multiple)) <= stop
    ]
    strips = []
    for (label, color), histogram in zip(groups, histograms, strict=True):
        flights, tallest = sum(histogram.counts), max(histogram.counts)
        # One flight in a million is still to be seen.
        bars = [
            (place(index - 1), round(max(100 * count / tallest, 4), 1))
            for index, count in enumerate(histogram.counts)
            if count
        ]
        numbers = [histogram.total / flights, histogram.most] if flights else []
        texts = [f"{number:.3g}" for number in numbers] or ["-", "-"]
        strips.append({"label": label, "color": color, "bars": bars, "cells": [flights, *texts]})
    return {"title": title, "ticks": ticks, "width": place(start + 1), "strips": strips}
