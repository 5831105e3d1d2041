"""Reads a flight log of any format that we know, which is told by its content."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np

from ftquad_ros.errors import InputError, printable
from ftquad_ros.logs.readers import bag_files, crazyflie, px4
from ftquad_ros.logs.readers.flight_log import FULL_SPEED, FlightLog, Options
from ftquad_ros.logs.readers.ros_bags import ROLES, read_ros_bag
from ftquad_ros.logs.readers.text import read_csv, read_folder

__all__ = ["FlightLog", "read_log", "topics_of"]

Reader = Callable[[Path, Options], FlightLog]

_EXPECTED = "expected a PX4 ULog, a Crazyflie's SD-card log, a CSV, a ROS bag or a flight's folder"
_READERS: dict[bytes, Reader] = {
    px4.MAGIC: px4.read_ulog,
    crazyflie.MAGIC: crazyflie.read_crazyflie,
    **dict.fromkeys(bag_files.MAGICS, read_ros_bag),
}
_FOREIGN = {
    b"\xa3\x95": "an ArduPilot log, or one of PX4's from before ULog",
    b"H Product:Blackbox": "a Betaflight blackbox log",
    b"ULogEnc": "an encrypted ULog",
    b"#ROSBAG": "a bag of an older ROS 1 format",
    **dict.fromkeys((b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\xfd7zXZ", b"BZh"), "a compressed file"),
}


def read_log(
    path: str | os.PathLike[str],
    topics: Mapping[str, str] | None = None,
    full_speed: float = FULL_SPEED,
) -> FlightLog:
    """Raises InputError for a file that is foreign, or too damaged to give a gyro's readings.

    `topics` has a bag's own names for `imu/data`, `motor_speeds` or `motor_commands`.
    `full_speed` is the rad/s of full throttle, for a log whose commands are throttle.
    """
    path, options = Path(os.path.expanduser(path)), Options(topics or {}, full_speed)
    try:
        reader = _reader_of(path)
        if options.topics and reader is not read_ros_bag:
            raise InputError("--topic is for bags, and this is none")
        with np.errstate(all="ignore"):  # a damaged file's numbers may be anything
            return reader(path, options)
    except OSError as error:
        raise InputError(printable(f"{path}: cannot read it: {error.strerror}")) from None
    except InputError as error:
        if str(error).startswith((printable(path), printable(path.parent / "scenario.yaml"))):
            raise
        raise InputError(printable(f"{path}: {error}")) from None


def topics_of(words: Iterable[str]) -> dict[str, str]:
    """From the words of --topic, such as `motor_speeds:=/esc/rpm`. `imu` is short for imu/data."""
    topics: dict[str, str] = {}
    for word in words:
        ours, _, theirs = word.partition("=")
        ours = ours.removesuffix(":").strip("/")
        role = next((role for role in ROLES if ours in (role, role.split("/")[0])), None)
        if role is None or not theirs.strip("/"):
            expected = f"OURS:=NAME with OURS one of {', '.join(ROLES)}"
            raise InputError(f"--topic: expected {expected}, got {printable(word)}")
        if topics.setdefault(role, theirs) != theirs:
            raise InputError(f"--topic: {role} is given twice")
    return topics


def _reader_of(path: Path) -> Reader:
    if not os.path.exists(path):
        raise InputError("no such file or folder")
    if path.is_dir():
        if (path / "log.csv").exists():
            return read_folder
        if (path / "metadata.yaml").exists() or bag_files.storage_in(path):
            return read_ros_bag
        raise InputError(f"this folder holds no log.csv and no bag; {_EXPECTED}")
    if not path.is_file():
        raise InputError("cannot read it: not a regular file")
    if path.name == "log.csv" and path.with_name("summary.json").exists():
        return lambda file, options: read_folder(file.parent, options)
    with path.open("rb") as file:
        start = file.read(512)
    for magic, reader in _READERS.items():
        if start.startswith(magic):
            return reader
    for magic, what in _FOREIGN.items():
        if start.startswith(magic):
            raise InputError(f"this is {what}; {_EXPECTED}")
    # Text has no such control characters in any encoding. The table's reader names a workbook.
    if sum(0 < byte < 9 for byte in start) > 4 and not start.startswith(
        (b"PK", b"\xd0", b"\xff\xfe", b"\xfe\xff")
    ):
        raise InputError(f"its format is not known; {_EXPECTED}")
    return read_csv
