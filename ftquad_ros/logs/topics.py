"""The topics that a flight is read from: their types, their numbers, and their names in a bag."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ftquad_ros.errors import InputError, printable
from ftquad_ros.logs.names import ROTORS

JOINTS = "sensor_msgs/msg/JointState"
_ODOMETRY = "nav_msgs/msg/Odometry"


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


class Stamped(NamedTuple):
    width: int
    readers: Mapping[str, Callable[[Any], Sequence[float]]]  # the numbers of each message type
    latched: bool = False
    gaps: bool = False


_POSE = Stamped(13, {_ODOMETRY: _odometry})
_SPEEDS = Stamped(4, {JOINTS: lambda m: _by_rotor(m.name, m.velocity)})
_HEALTH = Stamped(4, {JOINTS: lambda m: _by_rotor(m.name, m.effort)}, latched=True)
STAMPED = {
    "odom": _POSE,
    "odom_truth": _POSE,
    "odom_estimate": _POSE,
    "reference": Stamped(
        3,
        {
            _ODOMETRY: lambda m: _xyz(m.pose.pose.position),
            "geometry_msgs/msg/PoseStamped": lambda m: _xyz(m.pose.position),
            "geometry_msgs/msg/PoseWithCovarianceStamped": lambda m: _xyz(m.pose.pose.position),
            "geometry_msgs/msg/PointStamped": lambda m: _xyz(m.point),
        },
    ),
    "imu/data": Stamped(6, {"sensor_msgs/msg/Imu": _imu}),
    "motor_speeds": _SPEEDS._replace(gaps=True),
    "motor_commands": _SPEEDS,
    "rotor_health": _HEALTH,
    "rotor_health/believed": _HEALTH,
}
TYPES = {
    **{topic: tuple(stamped.readers) for topic, stamped in STAMPED.items()},
    "flight_start": ("std_msgs/msg/Header",),
    "scenario": ("std_msgs/msg/String",),
    "summary": ("std_msgs/msg/String",),
}


def remapping_of(words: Sequence[str]) -> dict[str, str]:
    """The bag's name for each of our topics, from words such as `odom:=/mocap/odom`."""
    remapping: dict[str, str] = {}
    for word in words:
        ours, _, theirs = word.partition("=")
        ours = ours.removesuffix(":").strip("/")
        if ours not in TYPES or not theirs.strip("/"):
            raise InputError(
                f"--topic: expected OURS:=NAME with OURS one of {', '.join(TYPES)}, "
                f"got {printable(word)}"
            )
        if remapping.setdefault(ours, theirs) != theirs:
            raise InputError(f"--topic: {ours} is given twice")
    return remapping


class Route(NamedTuple):
    name: str  # in the bag
    space: str
    topic: str  # ours


def routes_of(found: Mapping[str, str], remapping: Mapping[str, str]) -> list[Route]:
    """Which flight's topic each of a bag's is, whatever its type. `found` has the types by name.

    A relative name is sought in every namespace, and an absolute one serves every flight.
    """
    names = {**{topic: topic for topic in TYPES}, **remapping}
    if "odom" in remapping and "odom_truth" not in remapping:
        del names["odom_truth"]  # it would be preferred to the one that was asked for
    routes = [
        Route(name, name.removesuffix(f"/{wanted}"), topic)
        for name in found
        for topic, wanted in names.items()
        if name.endswith(f"/{wanted}")
    ]
    absolute = {topic: name for topic, name in names.items() if name[0] == "/" and name in found}
    for topic in ("odom", "odom_truth"):
        if name := absolute.pop(topic, None):
            around = [route.space for route in routes if name.startswith(f"{route.space}/")]
            routes.append(Route(name, max(around, key=len, default=""), topic))
    spaces = sorted({route.space for route in routes})
    routes += [Route(name, space, topic) for topic, name in absolute.items() for space in spaces]
    for topic, name in remapping.items():
        read = (found[route.name] in TYPES[topic] for route in routes if route.topic == topic)
        if not (any(read) or found.get(absolute.get(topic, "")) in TYPES[topic]):
            raise InputError(
                f"--topic {topic}:={printable(name)}: the bag has no such topic of type "
                f"{' or '.join(TYPES[topic])}; {candidates(found, topic) or 'it has none at all'}"
            )
    return routes


def candidates(found: Mapping[str, str], topic: str) -> str:
    """A clause that names the bag's topics of a type that `topic` can have, if there are any."""
    names = sorted(name for name, kind in found.items() if kind in TYPES[topic])
    return printable(f"--topic {topic}:=NAME can read {', '.join(names)}") if names else ""
