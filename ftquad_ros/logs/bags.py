"""Reads the suite's topics out of a rosbag2, whoever recorded it. Needs rosbags, and no ROS."""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ftquad_ros.errors import InputError, MachineryError, printable
from ftquad_ros.flight.store import check_format
from ftquad_ros.flight.summary import Summary
from ftquad_ros.logs.bag_flight import Heard, recording_of
from ftquad_ros.logs.names import ROTORS
from ftquad_ros.logs.recording import Recording

SUFFIXES = (".mcap", ".db3")
_ODOMETRY, _JOINTS = "nav_msgs/msg/Odometry", "sensor_msgs/msg/JointState"


def _xyz(field: Any) -> tuple[float, float, float]:
    return field.x, field.y, field.z


def _odometry(message: Any) -> Sequence[float]:
    pose, twist = message.pose.pose, message.twist.twist
    quat_wxyz = (pose.orientation.w, *_xyz(pose.orientation))
    return *_xyz(pose.position), *quat_wxyz, *_xyz(twist.linear), *_xyz(twist.angular)


def _imu(message: Any) -> Sequence[float]:
    return *_xyz(message.angular_velocity), *_xyz(message.linear_acceleration)


def _by_rotor(names: list[str], values: Any) -> Sequence[float]:
    """Nothing, for a message that the simulator would have refused too."""
    named = dict(zip(names, values.tolist(), strict=False))
    return [named[rotor] for rotor in ROTORS] if named.keys() == set(ROTORS) else ()


# The type of each stamped topic, and the numbers that are kept of a message.
_STAMPED: dict[str, tuple[str, Callable[[Any], Sequence[float]]]] = {
    "odom": (_ODOMETRY, _odometry),
    "odom_truth": (_ODOMETRY, _odometry),
    "reference": (_ODOMETRY, lambda m: _xyz(m.pose.pose.position)),
    "imu/data": ("sensor_msgs/msg/Imu", _imu),
    "motor_speeds": (_JOINTS, lambda m: _by_rotor(m.name, m.velocity)),
    "motor_commands": (_JOINTS, lambda m: _by_rotor(m.name, m.velocity)),
    "rotor_health": (_JOINTS, lambda m: _by_rotor(m.name, m.effort)),
    "rotor_health/believed": (_JOINTS, lambda m: _by_rotor(m.name, m.effort)),
}
_TYPES = {
    **{topic: kind for topic, (kind, _) in _STAMPED.items()},
    "flight_start": "std_msgs/msg/Header",
    "scenario": "std_msgs/msg/String",
    "summary": "std_msgs/msg/String",
}


def is_bag(path: Path) -> bool:
    return (path / "metadata.yaml").is_file() if path.is_dir() else path.suffix in SUFFIXES


def read_bag(path: Path, name: str) -> list[Recording]:
    """A flight for each namespace that has odometry, called `name` if it is the only one."""
    try:
        spaces = _read(path)
    except (InputError, MachineryError):
        raise
    except Exception as error:  # a damaged file fails in whichever parser meets the damage
        why = printable(error)[:300] or type(error).__name__
        raise InputError(f"{printable(path)} is damaged, or is not a rosbag2: {why}") from None
    flown = {space: heard for space, heard in sorted(spaces.items()) if heard.pose_topic}
    if not flown:
        raise InputError(f"{printable(path)} holds no flight: it has no message on an odom topic")
    return [
        recording_of(f"{name} {space or '/'}" if len(flown) > 1 else name, heard)
        for space, heard in flown.items()
    ]


def _read(path: Path) -> dict[str, Heard]:
    try:
        from rosbags.rosbag2 import Reader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise MachineryError("reading a bag needs rosbags: pip install rosbags") from None

    # These types are the same in every ROS 2, and Humble's bags do not carry their definitions.
    types = get_typestore(Stores.ROS2_HUMBLE)
    spaces: dict[str, Heard] = defaultdict(Heard)
    with Reader(path) as reader:
        version = str((reader.storage.metadata.custom or {}).get("ftquad_format_version", 1))
        check_format(int(version) if version.isdecimal() else version, path)
        wanted = {
            connection.id: (connection.topic.removesuffix(f"/{topic}"), topic)
            for connection in reader.connections
            for topic, kind in _TYPES.items()
            if connection.topic.endswith(f"/{topic}") and connection.msgtype == kind
        }
        connections = [each for each in reader.connections if each.id in wanted]
        for connection, _, data in reader.messages(connections) if connections else ():
            space, topic = wanted[connection.id]
            _hear(spaces[space], topic, _message(types, data, connection.msgtype), path)
    return spaces


def _message(types: Any, data: bytes, kind: str) -> Any:
    from rosbags.serde import SerdeError

    # Fast DDS may add four spare bytes for each empty array, and rosbags refuses those.
    for spare in (0, 4, 8, 12) if kind == _JOINTS else ():
        with suppress(SerdeError):
            return types.deserialize_cdr(data[: len(data) - spare], kind)
    return types.deserialize_cdr(data, kind)


def _hear(heard: Heard, topic: str, message: Any, path: Path) -> None:
    if topic in _STAMPED:
        if values := _STAMPED[topic][1](message):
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
        heard.summary = Summary.from_dict(fields)


def _nanoseconds(stamp: Any) -> int:
    return int(stamp.sec * 10**9 + stamp.nanosec)
