"""A campaign's folder. runs.csv grows in order, so its length says where to go on from."""

import csv
import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from ftquad_ros.errors import InputError, printable
from ftquad_ros.flight.folders import check_writable, write_whole
from ftquad_ros.flight.store import FORMAT_VERSION, check_format
from ftquad_ros.scenario.scenario import load_scenario
from ftquad_ros.study.campaign.campaign import Campaign
from ftquad_ros.study.campaign.rows import columns, csv_line


def _manifest(campaign: Campaign) -> Any:
    """As lists, since the order of the axes is the order of the rows."""
    axes = {"grid": list(campaign.grid.items()), "random": list(campaign.random.items())}
    return json.loads(json.dumps({"runs": campaign.runs, "seed": campaign.seed, **axes}))


def _claim(campaign: Campaign, folder: Path) -> None:
    """Marks a new folder as this campaign's, or checks that an old one is."""
    marker, base = folder / "campaign.json", folder / "scenario.yaml"
    if marker.exists():
        try:
            stored = dict(json.loads(marker.read_text("utf-8")))
        except (ValueError, TypeError):
            raise InputError(f"{printable(marker)} is damaged") from None
        check_format(stored.pop("format_version", None), marker)
        if stored != _manifest(campaign) or (
            base.exists() and load_scenario(base) != campaign.base
        ):
            raise InputError(f"{printable(folder)} belongs to another campaign; name a new folder")
    elif any(not path.name.startswith(".partial-") for path in folder.iterdir()):
        raise InputError(f"{printable(folder)} has other files in it; name a new folder")
    else:
        write_whole(
            marker, json.dumps({"format_version": FORMAT_VERSION, **_manifest(campaign)}) + "\n"
        )
    if not base.exists():
        write_whole(base, campaign.base.to_yaml())


def _whole_rows(file: BinaryIO, header: bytes, path: Path) -> int:
    """Counts the rows, and cuts off one that a kill left half written."""
    file.seek(0)
    size, rows = 0, -1
    for line in file:
        if not line.endswith(b"\n"):
            break
        if not line.startswith(header if rows < 0 else b"%d," % rows):
            raise InputError(f"{printable(path)}:{rows + 2}: was changed; delete it to fly again")
        size, rows = size + len(line), rows + 1
    file.truncate(size)
    if rows < 0:
        file.write(header)
    return max(rows, 0)


@contextmanager
def open_runs(campaign: Campaign, folder: Path) -> Iterator[tuple[BinaryIO, int]]:
    """runs.csv, for this process alone to append to, and the number of rows that it has."""
    folder = check_writable(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{printable(folder)} is a file, expected a folder")
    folder.mkdir(parents=True, exist_ok=True)
    _claim(campaign, folder)
    path = folder / "runs.csv"
    with path.open("a+b") as file:
        try:
            # Unlike flock's, this lock is not inherited by workers, which may outlive a kill.
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"a campaign is already running in {printable(folder)}") from None
        yield file, _whole_rows(file, csv_line(columns(campaign)).encode(), path)
        file.flush()
        os.fsync(file.fileno())


def read_rows(folder: Path) -> Iterator[dict[str, str]]:
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file)
