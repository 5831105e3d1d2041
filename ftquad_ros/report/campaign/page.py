"""A campaign's page."""

from pathlib import Path
from typing import Any

from ftquad_ros.errors import printable
from ftquad_ros.report.campaign import figures, text
from ftquad_ros.report.pages import render
from ftquad_ros.study.campaign.axes import Row
from ftquad_ros.study.campaign.tally import Tally


def campaign_page(name: str, tally: Tally, folder: Path) -> str:
    campaign, colors = tally.campaign, figures.group_colors(tally)

    def point(number: int) -> dict[str, Any]:
        count = tally.points[number]
        return {
            "labels": text.point_labels(campaign, number),
            "cells": text.count_cells(count) + [str(count.errors)] * bool(tally.whole.errors),
            "bar": figures.interval_bar(count),
            "color": colors[tally.group_of(number)],
        }

    def flight(run: int, what: str) -> dict[str, Any]:
        return {"run": run, "what": what, "command": text.fly_command(campaign, folder, run)}

    def flown(row: Row) -> dict[str, Any]:
        what = row["reason"] or f"max error {float(row['max_error']):.3f} m"
        return flight(int(row["run"]), f"{row['outcome']}, {what}")

    shown = text.shown_points(tally)
    return render(
        "campaign.html",
        title=f"Campaign {printable(name)}",
        headline=text.headline(tally),
        campaign=campaign,
        headings=[*text.HEADINGS, *["errors"] * bool(tally.whole.errors)],
        shown=list(map(point, shown)),
        every=list(map(point, range(campaign.points))) if len(shown) < campaign.points else [],
        envelope=figures.envelope(tally),
        shades=figures.SHADES,
        grouped_by=tally.grouped_by or "",
        distributions=figures.distributions(tally),
        lost=list(map(flown, tally.soonest_lost.rows())),
        strayed=list(map(flown, tally.farthest_off.rows())),
        errors=[
            flight(first, message + f" (and {flights - 1:,} more)" * (flights > 1))
            for message, (first, flights) in tally.messages.items()
        ],
        other_errors=tally.whole.errors - sum(each.flights for each in tally.messages.values()),
        scenario=campaign.base.to_yaml(),
    )
