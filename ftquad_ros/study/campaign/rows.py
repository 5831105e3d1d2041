"""The rows of runs.csv: a flight's inputs, its seed and its summary."""

import csv
import io
import threading
from typing import Any

from ftquad_ros.errors import MachineryError, printable
from ftquad_ros.flight.loop import summary_only
from ftquad_ros.jit.fingerprint import core_digest
from ftquad_ros.study.campaign.campaign import Campaign, cell_text

# wall_time is left out, so that a campaign gives the same bytes wherever it runs.
RESULTS = (
    *("outcome", "rmse_x", "rmse_y", "rmse_z", "max_error", "height_lost", "mean_yaw_rate"),
    *("max_tilt_deg", "steps", "sim_time", "detection_delay", "false_alarms"),
    *(f"believed_effectiveness_{rotor}" for rotor in "1234"),
    *("touchdown_speed", "solver_fallbacks", "reason", "error"),
)
# A dask worker may have threads. Compiling is not safe in two, and a flight holds the GIL anyway.
_ONE_AT_A_TIME = threading.Lock()


def columns(campaign: Campaign) -> list[str]:
    return ["run", "draw", *campaign.grid, *campaign.random, "seed", *RESULTS]


def csv_line(cells: list[Any]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerow(map(_as_text, cells))
    return buffer.getvalue()


def _as_text(cell: Any) -> Any:
    """On one line, and never what a spreadsheet would run as a formula."""
    if not isinstance(cell, str):
        return cell
    is_number = cell[1:].replace(".", "").replace("e-", "").replace("e+", "").isdecimal()
    formula = cell.startswith(("=", "@")) or (cell.startswith(("+", "-")) and not is_number)
    return "'" * formula + (cell if cell.isprintable() else printable(cell))


def fly_rows(campaign: Campaign, flights: range, digest: str) -> str:
    """This is what a worker does. It needs nothing but its arguments."""
    if digest != core_digest():
        raise MachineryError("a worker has another version of ftquad_ros; install the same one")
    with _ONE_AT_A_TIME:
        return "".join(_row(campaign, flight) for flight in flights)


def _row(campaign: Campaign, flight: int) -> str:
    point, draw = divmod(flight, campaign.runs)
    overrides = campaign.overrides(flight)
    try:
        summary = summary_only(campaign.base.with_overrides(overrides))
        results = summary.to_dict()
        results |= zip(("rmse_x", "rmse_y", "rmse_z"), summary.rmse or (), strict=False)
        for rotor, value in enumerate(summary.believed_effectiveness or (), 1):
            results[f"believed_effectiveness_{rotor}"] = value
    except Exception as error:  # one flight must not end the campaign
        text = "; ".join(str(error).replace("override: ", "").splitlines())
        results = {"outcome": "error", "error": (text or type(error).__name__)[:1000]}
    labels = [level.label for level in campaign.levels(point).values()]
    draws = [cell_text(overrides[key]) for key in campaign.random]
    return csv_line(
        [flight, draw, *labels, *draws, overrides["sim.seed"], *map(results.get, RESULTS)]
    )
