"""The value of `trajectory.file`. Once read it holds the fitted path, and so needs no file.

It is then the name, MARK, the number of channels, a colon, and the knots as little-endian doubles
in base 64. A scenario carries that text wherever it goes, as it does any other value.
"""

import base64
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.paths.files import read_knots
from ftquad_ros.paths.fitting import MAX_KNOTS
from ftquad_ros.settings.kinds import Mismatch

MARK = "|knots"


class PathFile:
    expected = "the name of a CSV, TUM or Crazyswarm file"

    def read(self, raw: Any, folder: Path | None = Path()) -> str:
        """With no `folder`, no file is opened. Raises InputError for what is wrong in one."""
        name = os.fspath(raw) if isinstance(raw, os.PathLike) else raw
        if not isinstance(name, str) or not name.strip() or "\0" in name:
            raise Mismatch
        if MARK in name:
            knots_in(name)
            return name
        if folder is None:
            raise Mismatch("a stored scenario holds the path itself")
        name = name.strip()
        path = folder / os.path.expanduser(name)
        if not os.path.exists(path):  # as written on Windows
            path = folder / os.path.expanduser(name.replace("\\", "/"))
        knots = read_knots(path)
        data = base64.b64encode(knots.astype("<f8").tobytes()).decode()
        return f"{name}{MARK}{knots.shape[1] // 4}:{data}"


def name_in(text: str) -> str:
    """Any text, less the knots that it may hold."""
    return text.partition(MARK)[0]


@lru_cache(maxsize=64)
def knots_in(text: str) -> Array:
    channels, _, data = text.partition(MARK)[2].partition(":")
    try:
        numbers = np.frombuffer(base64.b64decode(data), "<f8")
        knots = numbers.reshape(-1, {"3": 13, "4": 17}[channels])
    except (ValueError, KeyError):
        knots = np.zeros((0, 1))
    whole = 2 <= len(knots) <= MAX_KNOTS and (np.abs(knots) < 1e30).all() and knots[0, 0] == 0.0
    if not (whole and (np.diff(knots[:, 0]) > 1e-7).all()):
        raise Mismatch("the path that is stored here is damaged, so name its file again")
    return knots
