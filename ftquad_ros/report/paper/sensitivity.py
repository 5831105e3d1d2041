"""The sensitivity study as a table and as JSON."""

import json
from typing import Any

from ftquad_ros.report.terminal import aligned
from ftquad_ros.study.paper.claims import TIE
from ftquad_ros.study.paper.columns import ROWS
from ftquad_ros.study.paper.sensitivity import Change, Sensitivity, Variation


def _ranking(change: Change) -> str:
    if change.ranking_survives:
        return "survives"
    parts = [f"{len(change.overtaken)} reversed"] * bool(change.overtaken)
    return ", ".join(parts + ["a row lost"] * change.row_wiped_out)


def _crashes(change: Change) -> str:
    counts = {"more": len(change.newly_lost), "fewer": len(change.newly_flown)}
    return ", ".join(f"{count} {word}" for word, count in counts.items() if count) or "survive"


def _row(variation: Variation) -> list[str]:
    unknown, factor, value, change, skipped = variation
    found = [f"skipped: {skipped}", "", ""]
    if change:
        found = [_ranking(change), _crashes(change), f"{change.rows_won_by_reduced} of {len(ROWS)}"]
    return [unknown.name, f"{factor:g}", f"{value:.4g}", *found]


def sensitivity_lines(name: str, study: Sensitivity) -> list[str]:
    head = ["unknown", "times", "value", "ranking", "crashes", "reduced win"]
    changes = [variation.change for variation in study.variations if variation.change]
    return [
        f"With {name}, {len(study.lost)} flights are lost, and the reduced metrics win "
        f"{study.rows_won_by_reduced} of {len(ROWS)} rows.",
        "",
        *aligned([head, *map(_row, study.variations)]),
        "",
        f"The ranking survives {sum(c.ranking_survives for c in changes)} of {len(changes)} "
        f"changes, and the crashes survive {sum(c.crashes_survive for c in changes)}.",
        f"reversed: pairs of metrics in a row that change places, by more than {TIE:.0%} each way.",
        "reduced win: rows in which both reduced metrics beat both full ones.",
    ]


def _fields(variation: Variation) -> dict[str, Any]:
    unknown, factor, value, change, skipped = variation
    fields = {"unknown": unknown.name, "factor": factor, "value": value, "skipped": skipped}
    if change is None:
        return fields
    return fields | {
        "ranking_survives": change.ranking_survives,
        "crashes_survive": change.crashes_survive,
        "reversed": [case._asdict() | {"overtaken_by": by} for case, by in change.overtaken],
        "newly_lost": [case._asdict() for case in change.newly_lost],
        "newly_flown": [case._asdict() for case in change.newly_flown],
        "rows_won_by_reduced": change.rows_won_by_reduced,
    }


def sensitivity_json(name: str, study: Sensitivity) -> str:
    whole = {
        "base": name,
        "lost": [case._asdict() for case in study.lost],
        "rows_won_by_reduced": study.rows_won_by_reduced,
        "variations": list(map(_fields, study.variations)),
    }
    return json.dumps(whole, indent=2, allow_nan=False)
