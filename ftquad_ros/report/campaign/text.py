"""A campaign's tally as text: the table of survival, and the command that flies a flight again."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from ftquad_ros.errors import printable
from ftquad_ros.report.terminal import aligned
from ftquad_ros.scenario.scenario import yaml_text
from ftquad_ros.study.campaign.campaign import Campaign
from ftquad_ros.study.campaign.tally import Count, Tally, wilson

MOST_POINTS = 40  # beyond this a table opens with only the lowest
LOWEST = 10
HEADINGS = ("survived", "share", "95% interval", "mean RMSE")


def fly_command(campaign: Campaign, folder: Path, run: int) -> str:
    overrides, layers = campaign.overrides(run), ["scenario.yaml"]
    if overrides.get("trajectory.file"):
        layers.append(campaign.path_layers[overrides.pop("trajectory.file")])
    values = {key: yaml_text(value) for key, value in overrides.items()}
    if any("=" in key or "/" in key for key in values):
        # A fault with such a name would be split, or taken for a path, left of the `:=`.
        faults = [key for key in values if key.startswith("faults.")]
        parts = [f"{yaml_text(key.removeprefix('faults.'))}: {values.pop(key)}" for key in faults]
        values["faults"] = f"{{{', '.join(parts)}}}"
    words = [f"{key}:={value}" for key, value in values.items()]
    if own := campaign.controller:
        # The flag chooses the user's controller, which need not be the one that flew this run.
        if "controller.type" not in values:
            words.append(f"controller.type:={campaign.base.values['controller.type']}")
        words += ["--controller", f"{own.path}:{own.attribute}"]
    return shlex.join(
        ["ftquad", "fly", *(str(folder.absolute() / name) for name in layers), *words]
    )


def percent(share: float) -> str:
    """Never 0% or 100% for what is only nearly so."""
    if 0.9995 <= share < 1 - 1e-12 or 1e-12 < share < 0.0005:
        return ">99.9%" if share > 0.5 else "<0.1%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def shortened(label: str, most: int = 60) -> str:
    label = printable(label)
    return label if len(label) <= most else f"{label[: most // 2]}…{label[1 - most // 2 :]}"


def count_cells(count: Count) -> list[str]:
    """The text under each of HEADINGS."""
    if not count.flown:
        return ["-"] * len(HEADINGS)
    return [
        f"{count.survived} of {count.flown}",
        percent(count.survived / count.flown),
        " to ".join(map(percent, wilson(count.survived, count.flown))),
        f"{count.rmse_sum / count.scored:.4f} m" if count.scored else "-",
    ]


def point_labels(campaign: Campaign, point: int) -> list[str]:
    return [shortened(level.label) for level in campaign.levels(point).values()]


def shown_points(tally: Tally) -> Sequence[int]:
    def share(point: int) -> float:
        count = tally.points[point]
        return count.survived / count.flown if count.flown else 2.0

    points = range(len(tally.points))
    return points if len(points) <= MOST_POINTS else sorted(points, key=share)[:LOWEST]


def headline(tally: Tally) -> str:
    whole = tally.whole
    errors = f", and {whole.errors:,} more could not be flown" if whole.errors else ""
    return f"{whole.survived:,} of {whole.flown:,} flights survived{errors}."


def campaign_lines(tally: Tally) -> list[str]:
    campaign, points = tally.campaign, shown_points(tally)
    table = [[*campaign.grid, *HEADINGS, "errors"]]
    for point in points:
        count = tally.points[point]
        table.append([*point_labels(campaign, point), *count_cells(count), str(count.errors)])
    lines = aligned(table if tally.whole.errors else (row[:-1] for row in table))
    if len(points) < campaign.points:
        lines.insert(0, f"The {len(points)} of {campaign.points:,} points with the least survival:")
    return [*lines, "", headline(tally)]
