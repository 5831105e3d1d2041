"""A campaign's folder. runs.csv grows in order, so its length says where to go on from."""

import csv
import fcntl
import hashlib
import inspect
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.errors import InputError, printable
from ftquad_ros.flight.folders import check_writable, write_whole
from ftquad_ros.flight.store import FORMAT_VERSION, check_format
from ftquad_ros.scenario.document import read_text
from ftquad_ros.scenario.keys import KEYS
from ftquad_ros.scenario.scenario import stored_scenario, yaml_text
from ftquad_ros.study.campaign.campaign import Campaign
from ftquad_ros.study.campaign.rows import columns, csv_line

# The first release's defaults, where they have changed since.
_FIRST_DEFAULTS = {
    "controller.predictive.stage_time": 0.04,
    "controller.predictive.trouble": 20.0,
    "controller.predictive.reach": 0.3,
    "controller.predictive.weights.position": (14.0, 14.0, 80.0),
    "controller.predictive.weights.velocity": (2.0, 2.0, 12.0),
    "controller.predictive.weights.rate": (1.0, 1.0, 0.02),
}


def as_begun(campaign: Campaign, folder: Path) -> Campaign:
    """A campaign that the first release began in `folder` goes on with that release's defaults."""
    file = folder / "scenario.yaml"
    if not file.is_file() or "limit_force" in (text := read_text(file)):  # a key that came later
        return campaign
    then, now = stored_scenario(text, str(file)).values, campaign.base.values
    kept = {k: v for k, v in _FIRST_DEFAULTS.items() if then[k] == v and now[k] == KEYS[k].default}
    kept["controller.limit_force"] = then["controller.limit_force"]
    return replace(campaign, base=campaign.base.with_overrides(kept))


def _manifest(campaign: Campaign) -> Any:
    """As lists, since the order of the axes is the order of the rows."""
    axes = {"grid": list(campaign.grid.items()), "random": list(campaign.random.items())}
    return json.loads(json.dumps({"runs": campaign.runs, "seed": campaign.seed, **axes}))


def _code_digests(campaign: Campaign) -> dict[str, str]:
    """Of the file of each controller that is not ours, so that rows of two versions never mix."""
    digests = {}
    for name in campaign.controller_types:
        if name in registry.BUILT_IN or not (found := registry.find(name)):
            continue
        if isinstance(found.origin, registry.Source):
            text = f"{found.origin.attribute}\n{found.origin.text}"
        else:
            try:
                text = inspect.getsource(inspect.getmodule(found.part) or found.part)
            except (OSError, TypeError):  # installed without its source
                continue
        digests[name] = hashlib.sha256(text.encode()).hexdigest()
    return digests


def _claim(campaign: Campaign, folder: Path) -> None:
    """Marks a new folder as this campaign's, or checks that an old one is."""
    marker, base = folder / "campaign.json", folder / "scenario.yaml"
    digests = _code_digests(campaign)
    if marker.exists():
        try:
            stored = dict(json.loads(marker.read_text("utf-8")))
            then = dict(stored.pop("controllers", {}))
        except (ValueError, TypeError):
            raise InputError(f"{printable(marker)} is damaged") from None
        check_format(stored.pop("format_version", None), marker)
        if edited := [name for name in digests if then.get(name, digests[name]) != digests[name]]:
            raise InputError(
                f"the controller {edited[0]} has been edited since it flew in {printable(folder)}; "
                "name a new folder, or undo the edit to go on"
            )
        if stored != _manifest(campaign) or (
            base.exists() and stored_scenario(read_text(base), str(base)) != campaign.base
        ):
            raise InputError(f"{printable(folder)} belongs to another campaign; name a new folder")
    elif any(not path.name.startswith(".partial-") for path in folder.iterdir()):
        raise InputError(f"{printable(folder)} has other files in it; name a new folder")
    else:
        fields = {"format_version": FORMAT_VERSION, **_manifest(campaign)}
        write_whole(
            marker, json.dumps(fields | ({"controllers": digests} if digests else {})) + "\n"
        )
    if not base.exists():
        write_whole(base, campaign.base.to_yaml())
    for text, name in campaign.path_layers.items():
        write_whole(folder / name, f"trajectory.file: {yaml_text(text)}\n")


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
