"""Reads a flight log of any format that we know, which is told by its content."""

import os
from collections.abc import Mapping
from pathlib import Path

from ftquad_ros.errors import InputError, printable
from ftquad_ros.logs.readers.flight_log import FULL_SPEED, FlightLog, Options
from ftquad_ros.logs.readers.text import read_csv, read_folder

__all__ = ["FlightLog", "read_log"]


def read_log(
    path: str | os.PathLike[str],
    topics: Mapping[str, str] | None = None,
    full_speed: float = FULL_SPEED,
) -> FlightLog:
    """`full_speed` is the rad/s of full throttle, for a log whose commands are throttle."""
    path, options = Path(os.path.expanduser(path)), Options(topics or {}, full_speed)
    if not os.path.exists(path):
        raise InputError(f"{printable(path)}: no such file or folder")
    return read_folder(path, options) if path.is_dir() else read_csv(path, options)
