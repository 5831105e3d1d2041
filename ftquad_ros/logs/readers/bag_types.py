"""The message types that can hold an IMU or four rotors, and the numbers in each."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.logs.readers.conventions import FROM_Z_DOWN, RPM, throttle_of

IMU, SPEEDS, COMMANDS = "imu/data", "motor_speeds", "motor_commands"  # as our nodes name them
_ROTOR_WORDS = re.compile(r"motor|rotor|prop|rpm|(?<![a-z])esc", re.IGNORECASE)
_COMMAND_WORDS = re.compile(r"command|cmd|setpoint|desired|target|(?<![a-z])ref", re.IGNORECASE)


class Kind(NamedTuple):
    numbers: Callable[[Any], Sequence[float]]
    role: str | None = None  # None: speeds or commands, as the topic's name suggests
    throttle: bool = False
    vague: bool = False  # it could hold anything, so only a telling name makes it a candidate


def _imu(message: Any) -> Sequence[float]:
    rate, force = message.angular_velocity, message.linear_acceleration
    return rate.x, rate.y, rate.z, force.x, force.y, force.z


def _px4_imu(message: Any) -> Sequence[float]:
    return *(message.gyro_rad * FROM_Z_DOWN), *(message.accelerometer_m_s2 * FROM_Z_DOWN)


@lru_cache(maxsize=64)
def _rotor_joints(names: tuple[str, ...]) -> list[int]:
    """In the order of the numbers in their names, if they have any."""
    joints = [i for i, name in enumerate(names) if len(names) == 4 or _ROTOR_WORDS.search(name)]
    return sorted(joints, key=lambda i: [int(n) for n in re.findall(r"\d{1,9}", names[i])])


def _joints(message: Any) -> Sequence[float]:
    speeds = message.velocity.tolist()
    if len(message.name) != len(speeds):
        return () if len(message.name) else speeds
    return [speeds[joint] for joint in _rotor_joints(tuple(message.name))]


def _rpm(reports: Any) -> Sequence[float]:
    speeds = [report.rpm * RPM for report in reports]
    return speeds if any(speeds[4:]) else speeds[:4]


def _px4_motors(message: Any) -> Sequence[float]:
    return np.nan_to_num(message.control[:4]).clip(0.0, 1.0).tolist()


_ARRAY = Kind(lambda m: m.data, vague=True)
KINDS = {
    "sensor_msgs/msg/Imu": Kind(_imu, IMU),
    "px4_msgs/msg/SensorCombined": Kind(_px4_imu, IMU),
    "sensor_msgs/msg/JointState": Kind(_joints),
    "mav_msgs/msg/Actuators": Kind(lambda m: m.angular_velocities),
    "actuator_msgs/msg/Actuators": Kind(lambda m: m.velocity),
    "mavros_msgs/msg/ESCStatus": Kind(lambda m: _rpm(m.esc_status), SPEEDS),
    "mavros_msgs/msg/ESCTelemetry": Kind(lambda m: _rpm(m.esc_telemetry), SPEEDS),
    "mavros_msgs/msg/RCOut": Kind(
        lambda m: throttle_of(m.channels[:4].astype(float)).tolist(), COMMANDS, throttle=True
    ),
    "px4_msgs/msg/ActuatorMotors": Kind(_px4_motors, COMMANDS, throttle=True),
    **{
        f"std_msgs/msg/{number}MultiArray": _ARRAY
        for number in ("Float32", "Float64", "Int16", "UInt16", "Int32", "UInt32")
    },
}


def role_of(topic: str, kind: Kind) -> str | None:
    """What a topic is taken for when the user does not say."""
    if kind.vague and not _ROTOR_WORDS.search(topic):
        return None
    return kind.role or (COMMANDS if _COMMAND_WORDS.search(topic) else SPEEDS)


def stamp_of(message: Any) -> float:
    """In s, or 0 for a message that has none."""
    if header := getattr(message, "header", None):
        return float(header.stamp.sec + header.stamp.nanosec / 1e9)
    return float(getattr(message, "timestamp", 0) / 1e6)
