"""A flight in a bag of ROS 1 or ROS 2, whose topics are found by their types."""

import os
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ftquad_ros.errors import InputError, MachineryError, printable
from ftquad_ros.logs.readers import conventions
from ftquad_ros.logs.readers.bag_files import Bag
from ftquad_ros.logs.readers.bag_types import COMMANDS, IMU, KINDS, SPEEDS, Kind, role_of, stamp_of
from ftquad_ros.logs.readers.flight_log import FlightLog, Options
from ftquad_ros.logs.readers.salvage import Channel
from ftquad_ros.logs.readers.signals import Signal, assemble, restart_of
from ftquad_ros.scenario.scenario import Scenario, stored_scenario

ROLES = (IMU, SPEEDS, COMMANDS)
_OWN = {"scenario": "std_msgs/msg/String", "flight_start": "std_msgs/msg/Header"}
_ADVICE = (
    "Record a sensor_msgs/Imu at 100 Hz or more, and the four rotors' speeds or commands, for "
    f"one as a sensor_msgs/JointState. --topic {SPEEDS}:=NAME or {COMMANDS}:=NAME picks a topic."
)


@dataclass
class _Topic:
    name: str
    kind: Kind
    rows: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def width(self) -> int:
        return 6 if self.kind.role == IMU else 4

    @property
    def table(self) -> Any:
        """When each message was recorded, its stamp, and its numbers."""
        return np.frombuffer(self.rows).reshape(-1, 2 + self.width)


@dataclass
class _Heard:
    topics: dict[str, _Topic] = field(default_factory=dict)
    own: dict[str, Any] = field(default_factory=dict)  # the last message of each topic in _OWN
    notes: list[str] = field(default_factory=list)
    damaged: bool = False


def read_ros_bag(path: Path, options: Options) -> FlightLog:
    bag = Bag(path)
    heard = _listen(bag, options.topics)
    notes = heard.notes
    if bag.cut_short:
        notes.append("The bag has no index, so it was cut short. It is read as far as it goes.")
    imu = _chosen(IMU, heard, options.topics, "")
    if imu is None:
        has = ", ".join(sorted(bag.topics)[:12]) or "none"
        raise InputError(f"it has no message of type sensor_msgs/Imu; its topics: {has}")
    rotors = {role: _chosen(role, heard, options.topics, imu.name) for role in ROLES[1:]}
    used = {IMU: imu, **rotors}
    notes += [
        f"{role} is read from {t.name}." for role, t in used.items() if t and not _ours(t, role)
    ]
    scenario = _scenario(heard, imu.name)

    table = imu.table
    time = table[:, 1] if np.median(table[:, 1]) > 0.0 else table[:, 0]
    if restart_of(time):
        notes.append("The clock begins again within the bag, so only its last flight is read.")
    gyro, accel = Signal(time, table[:, 2:5]), Signal(time, table[:, 5:])
    signals = {role: _on_clock(t, table[:, 0], time, notes) for role, t in rotors.items() if t}
    if start := heard.own.get(imu.name.removesuffix(IMU) + "flight_start"):
        for stamps in (time, *(signal.time for signal in signals.values())):
            stamps -= start.stamp.sec + start.stamp.nanosec / 1e9  # as `report` counts time
            stamps[stamps < 0.0] = np.nan
    throttle = False
    if scenario is None:
        conventions.upright(gyro, accel, notes)
        for role, topic in rotors.items():
            if topic:
                throttle |= _to_speeds(signals[role], topic, role, options.full_speed, notes)
        if signals:
            notes.append("A bag does not place its rotors, so their order is taken for ours.")
    return assemble(
        "ROS bag",
        gyro,
        accel,
        signals.get(SPEEDS),
        signals.get(COMMANDS),
        notes,
        from_throttle=throttle,
        scenario=scenario,
        damaged=heard.damaged,
        advice=_ADVICE,
    )


def _listen(bag: Bag, names: Mapping[str, str]) -> _Heard:
    def wanted(channel: Channel) -> bool:
        if channel.kind not in KINDS:
            return _OWN.get(channel.topic.split("/")[-1]) == channel.kind
        named = any(_is_called(channel.topic, name) for name in names.values())
        return named or role_of(channel.topic, KINDS[channel.kind]) not in (None, *names)

    heard = _Heard()
    decoders: dict[Channel, Callable[[bytes], Any] | None] = {}
    try:
        for channel, recorded, data in bag.messages(wanted):
            if channel not in decoders:
                decoders[channel] = bag.decoder(channel)
                if decoders[channel] is None:
                    heard.notes.append(f"{channel.topic} is left out: its type is not defined.")
            if decode := decoders[channel]:
                _hear(heard, channel, recorded / 1e9, decode(data))
    except (InputError, MachineryError):
        raise
    except Exception as error:  # a damaged file fails in whichever parser meets the damage
        if not heard.topics:
            why = printable(error)[:200] or type(error).__name__
            raise InputError(f"it is damaged, or is no bag: {why}") from None
        heard.damaged = True
    return heard


def _hear(heard: _Heard, channel: Channel, recorded: float, message: Any) -> None:
    if channel.kind not in KINDS:
        heard.own[channel.topic] = message
        return
    kind = KINDS[channel.kind]
    topic = heard.topics.get(channel.topic) or _Topic(channel.topic, kind)
    if len(numbers := kind.numbers(message)) == topic.width:
        topic.rows.extend((recorded, stamp_of(message), *numbers))
        heard.topics[channel.topic] = topic


def _is_called(topic: str, name: str) -> bool:
    """A relative name is sought in every namespace."""
    topic = "/" + topic.lstrip("/")
    return topic == name if name.startswith("/") else topic.endswith(f"/{name}")


def _ours(topic: _Topic, role: str) -> bool:
    return _is_called(topic.name, role)


def _chosen(role: str, heard: _Heard, names: Mapping[str, str], imu: str) -> _Topic | None:
    """The topic that was named, or else the one that lies nearest to the IMU's."""
    able = [t for t in heard.topics.values() if (t.kind.role == IMU) == (role == IMU)]
    if role in names:
        found = [t for t in able if _is_called(t.name, names[role])]
        if not found:
            raise InputError(
                f"--topic {role}:={names[role]}: the bag has no such topic with "
                + ("an IMU's readings" if role == IMU else "four rotors in a type that we read")
            )
    else:
        free = [t for t in able if not any(_is_called(t.name, name) for name in names.values())]
        found = [t for t in free if role_of(t.name, t.kind) == role]

    def nearness(topic: _Topic) -> tuple[int, bool]:
        if not imu:
            return 0, False
        shared = os.path.commonpath([f"/{topic.name}", f"/{imu}"])
        return len(shared), _ours(topic, role)

    found = [t for t in found if nearness(t) == max(map(nearness, found))]
    # /imu/data and /imu/data_raw are one sensor.
    twins = role == IMU and len({t.name.removesuffix("_raw") for t in found}) == 1
    if len(found) > 1 and not twins:
        which = ", ".join(sorted(t.name for t in found))
        raise InputError(f"{role} could be any of {which}; choose with --topic {role}:=NAME")
    return max(found, key=lambda t: len(t.rows), default=None)


def _scenario(heard: _Heard, imu: str) -> Scenario | None:
    name = imu.removesuffix(IMU) + "scenario"
    if name not in heard.own:
        return None
    try:
        return stored_scenario(heard.own[name].data, name)
    except InputError:
        heard.notes.append(f"{name} is left out: it is no scenario that this release can read.")
        return None


def _on_clock(topic: _Topic, imu_recorded: Any, imu_time: Any, notes: list[str]) -> Signal:
    """By its own stamps, if they are on the IMU's clock. Else by when it was recorded."""
    table = topic.table
    time = np.interp(table[:, 0], imu_recorded, imu_time, np.nan, np.nan)
    apart = np.abs(time - table[:, 1])[np.isfinite(time)]
    if np.median(table[:, 1]) > 0.0 and not (len(apart) and np.median(apart) > 10.0):
        return Signal(table[:, 1], table[:, 2:])
    notes.append(f"{topic.name} has no stamps on the IMU's clock, so it is timed by its arrival.")
    return Signal(time, table[:, 2:])


def _to_speeds(signal: Signal, topic: _Topic, role: str, full: float, notes: list[str]) -> bool:
    """Brings the values to rad/s, in place, and says whether they were throttle."""
    values = signal.values
    if topic.kind.role is None and "rpm" in topic.name.lower():
        values *= conventions.RPM
        notes.append(f"{topic.name} is taken to be in rpm.")
        return False
    pulses = topic.kind.role is None and "pwm" in topic.name.lower()
    if topic.kind.throttle:
        values *= full
    elif role != COMMANDS or not conventions.scaled(values, "pwm" if pulses else "", full):
        return False
    notes.append(conventions.throttle_note(full))
    return True
