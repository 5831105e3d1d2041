"""Many flights for a benchmark, as a campaign."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ftquad_ros.report.terminal import aligned
from ftquad_ros.study.campaign.file import load_campaign
from ftquad_ros.study.campaign.folder import read_rows
from ftquad_ros.study.campaign.runner import run_campaign

Row = dict[str, str]

ANY_LOSS = {"choice": [[1], [2], [3], [4], [1, 2], [3, 4]]}
# Nothing was tuned on the draws of this seed.
SEED = 2026


def flown(**campaign: Any) -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        file, folder = Path(scratch, "campaign.yaml"), Path(scratch, "out")
        file.write_text(json.dumps({"seed": SEED, **campaign}))
        run_campaign(load_campaign(file), folder)
        rows = list(read_rows(folder))
    if errors := [row["error"] for row in rows if row["error"]]:
        raise SystemExit(errors[0])
    return rows


def column(rows: list[Row], name: str) -> np.ndarray:
    """What a flight lacks, because it was lost or nothing was found, counts as infinitely bad."""
    return np.array([float(row[name] or math.inf) for row in rows])


def worst_rmse(rows: list[Row]) -> np.ndarray:
    return np.max([column(rows, f"rmse_{axis}") for axis in "xyz"], axis=0)


def share(hits: Any) -> str:
    return f"{int(np.sum(hits))} of {len(hits)}"


def ended(rows: list[Row], outcome: str) -> np.ndarray:
    return np.array([row["outcome"] == outcome for row in rows])


def show(title: str, rows: list[list[str]]) -> None:
    print(title, *(f"  {line}" for line in aligned(rows)), "", sep="\n", flush=True)
