"""Reads the suite's topics out of a rosbag2, whoever recorded it. Needs rosbags, and no ROS."""

import json
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ftquad_ros.errors import InputError, MachineryError, missing_package, printable
from ftquad_ros.flight.store import check_format
from ftquad_ros.flight.summary import Summary
from ftquad_ros.logs.bag_flight import Heard, recording_of
from ftquad_ros.logs.recording import Recording
from ftquad_ros.logs.topics import JOINTS, STAMPED, TYPES, candidates, routes_of

SUFFIXES = (".mcap", ".db3")


def is_bag(path: Path) -> bool:
    return (path / "metadata.yaml").is_file() if path.is_dir() else path.suffix in SUFFIXES


def read_bag(path: Path, name: str, remapping: Mapping[str, str] | None = None) -> list[Recording]:
    """A flight for each namespace that has odometry, called `name` if it is the only one."""
    try:
        flown = _read(path, remapping or {})
    except (InputError, MachineryError):
        raise
    except Exception as error:  # a damaged file fails in whichever parser meets the damage
        why = printable(error)[:300] or type(error).__name__
        raise InputError(f"{printable(path)} is damaged, or is not a rosbag2: {why}") from None
    return [
        recording_of(f"{name} {space or '/'}" if len(flown) > 1 else name, heard)
        for space, heard in flown.items()
    ]


def _read(path: Path, remapping: Mapping[str, str]) -> dict[str, Heard]:
    try:
        from rosbags.rosbag2 import Reader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise missing_package("reading a bag", "rosbags") from None

    # These types are the same in every ROS 2, and Humble's bags do not carry their definitions.
    types = get_typestore(Stores.ROS2_HUMBLE)
    spaces: dict[str, Heard] = defaultdict(Heard)
    with Reader(path) as reader:
        version = str((reader.storage.metadata.custom or {}).get("ftquad_format_version", 1))
        check_format(int(version) if version.isdecimal() else version, path)
        found = {connection.topic: connection.msgtype for connection in reader.connections}
        wanted: dict[str, list[tuple[Heard, str]]] = defaultdict(list)
        for name, space, topic in routes_of(found, remapping):
            if found[name] in TYPES[topic]:
                wanted[name].append((spaces[space], topic))
            else:
                spaces[space].notes.append(
                    f"{name} is left out: it is a {found[name]}, not {' or '.join(TYPES[topic])}."
                )
        connections = [
            each
            for each in reader.connections
            if each.topic in wanted and each.msgtype == found[each.topic]
        ]
        for connection, _, data in reader.messages(connections) if connections else ():
            message = decoded(types, data, connection.msgtype)
            for heard, topic in wanted[connection.topic]:
                _hear(heard, topic, message, path)
    flown = {space: heard for space, heard in sorted(spaces.items()) if heard.pose_topic}
    if not flown:
        hint = candidates(found, "odom")
        raise InputError(
            f"{printable(path)} holds no flight: it has no nav_msgs/msg/Odometry message on an "
            "odom topic" + f"; {hint}" * bool(hint)
        )
    unread = {name: kind for name, kind in found.items() if name not in wanted}
    for heard in flown.values():
        if not heard.streams["reference"] and (hint := candidates(unread, "reference")):
            heard.notes.append(f"If the reference has another name, {hint}.")
    return flown


def decoded(types: Any, data: bytes, kind: str) -> Any:
    from rosbags.serde import SerdeError

    # Fast DDS may add four spare bytes for each empty array, and rosbags refuses those.
    for spare in (0, 4, 8, 12) if kind == JOINTS else ():
        with suppress(SerdeError):
            return types.deserialize_cdr(data[: len(data) - spare], kind)
    return types.deserialize_cdr(data, kind)


def _hear(heard: Heard, topic: str, message: Any, path: Path) -> None:
    if topic in STAMPED:
        values = STAMPED[topic].readers[message.__msgtype__](message)
        heard.streams[topic].add(_nanoseconds(message.header.stamp), values)
    elif topic == "flight_start":
        heard.starts_ns.append(_nanoseconds(message.stamp))
        heard.summary = None  # it was an earlier flight's
    elif topic == "scenario":
        heard.scenario = message.data
    else:
        try:
            fields = json.loads(message.data)
            version = fields["format_version"]
        except (ValueError, KeyError, TypeError):
            return  # another program's topic of the same name
        check_format(version, path)
        try:
            heard.summary = Summary.from_dict(fields)
        except ValueError as error:
            heard.notes.append(f"A summary message is left out: {error}.")


def _nanoseconds(stamp: Any) -> int:
    return int(stamp.sec * 10**9 + stamp.nanosec)
