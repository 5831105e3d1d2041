"""Finds the files that ship with the package, however it was installed."""

import os
from functools import cache
from pathlib import Path

from ftquad_ros.errors import MachineryError
from ftquad_ros.scenario.document import Mistake, Place, refuse
from ftquad_ros.settings.kinds import nearest

# The stages declare their own defaults.
DEFAULT_LAYERS = ("dragonfly", "defaults")


@cache
def share() -> Path:
    """The checkout, or the `share/ftquad_ros` of the prefix that holds this package."""
    package = Path(__file__).resolve().parents[1]
    for folder in (package.parent, *(above / "share" / "ftquad_ros" for above in package.parents)):
        if (folder / "package.xml").is_file() and (folder / "config").is_dir():
            return folder
    raise MachineryError(f"share/ftquad_ros is not installed beside {package}; install it again")


def shipped(folder: str = "config") -> dict[str, Path]:
    return {path.stem: path for path in sorted((share() / folder).glob("*.yaml"))}


def find(config: str | os.PathLike[str], folder: str = "config", base: Path = Path()) -> Path:
    """A file, else a shipped name, else a folder of results with the scenario that was flown."""
    name, files = os.fspath(config), shipped(folder)
    path = base / os.path.expanduser(name)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    stem = name.lower().removesuffix(".yaml")
    if stem in files:
        return files[stem]
    if os.path.isfile(path / "scenario.yaml"):
        return path / "scenario.yaml"
    beside = [name + suffix for suffix in (".yaml", ".yml") if os.path.isfile(f"{path}{suffix}")]
    meant = next(iter(beside), None) or nearest(stem[:100], files)
    text = f"no such file, and not one of the shipped {', '.join(files)}"
    raise refuse(Mistake(Place(name or "''"), "", text + f"; did you mean {meant}?" * bool(meant)))
