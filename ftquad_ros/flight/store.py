"""A flight as a folder: summary.json, scenario.yaml and log.csv."""

import json
from pathlib import Path

import numpy as np

from ftquad_ros.errors import InputError, printable
from ftquad_ros.flight.log import ALL_COLUMNS, COLUMNS, Log
from ftquad_ros.flight.loop import Flight
from ftquad_ros.flight.summary import Summary
from ftquad_ros.scenario.document import read_text
from ftquad_ros.scenario.scenario import stored_scenario

FORMAT_VERSION = 1


def check_format(version: object, where: Path) -> None:
    if type(version) is not int or version > FORMAT_VERSION:
        raise InputError(
            f"{printable(where)} has format_version {printable(version)}, and this ftquad_ros "
            f"reads up to {FORMAT_VERSION}"
        )


def summary_json(summary: Summary) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, **summary.to_dict()}, allow_nan=False)


def save_flight(flight: Flight, folder: Path) -> None:
    (folder / "summary.json").write_text(summary_json(flight.summary) + "\n", encoding="utf-8")
    (folder / "scenario.yaml").write_text(flight.scenario.to_yaml(), encoding="utf-8")
    with (folder / "log.csv").open("w", encoding="utf-8") as file:
        table = flight.log.table()
        file.write(",".join(ALL_COLUMNS[: table.shape[1]]) + "\n")
        # repr is the shortest text that reads back to the same bits.
        file.writelines(",".join(map(repr, row.tolist())) + "\n" for row in table)


def _load_summary(folder: Path) -> Summary:
    file = folder / "summary.json"
    try:
        fields = json.loads(file.read_text(encoding="utf-8-sig"))
        if not isinstance(fields, dict):
            raise ValueError("expected a JSON object")
        check_format(fields.get("format_version"), folder)
        return Summary.from_dict(fields)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{printable(file)}: {printable(error)}") from None


def load_flight(folder: Path) -> Flight:
    """Columns are found by name, so a log from a release that had fewer still opens."""
    try:
        summary = _load_summary(folder)
        header, *lines = (folder / "log.csv").read_text(encoding="utf-8-sig").splitlines()
        names = header.split(",")
        rows = np.loadtxt(lines, delimiter=",", ndmin=2) if lines else np.empty((0, len(names)))
        if rows.shape != (summary.steps, len(names)):
            raise ValueError(f"log.csv has {len(rows)} rows, expected {summary.steps} steps")
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{printable(folder)} is not a whole flight: {printable(error)}") from None
    columns = ALL_COLUMNS if set(ALL_COLUMNS[len(COLUMNS) :]) & set(names) else COLUMNS
    table = np.full((len(rows), len(columns)), np.nan)
    for column, name in enumerate(columns):
        if name in names:
            table[:, column] = rows[:, names.index(name)]
    file = folder / "scenario.yaml"
    return Flight(stored_scenario(read_text(file), str(file)), summary, Log.of_table(table))
