"""Which topic brings each of the autopilot's readings. A new sensor is a row here."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState

from ftquad_ros.model.readings import fix_of
from ftquad_ros.ros.messages import by_rotor, imu_of, odometry_of, vec3


class Source(NamedTuple):
    topic: str
    kind: type
    read: Callable[[Any, float], Any]  # from a message, and the time at which it was taken
    latched: bool = False  # sent when it changes, and not at every step


SOURCES = {
    "fix": Source("odom", Odometry, lambda m, taken: fix_of(taken, odometry_of(m))),
    "fix_rate_body": Source("odom", Odometry, lambda m, _: vec3(m.twist.twist.angular)),
    "measured_speeds": Source(
        "motor_speeds", JointState, lambda m, _: by_rotor(m.name, m.velocity)
    ),
    "announced": Source(
        "rotor_health/announced", JointState, lambda m, _: by_rotor(m.name, m.effort), True
    ),
    "imu": Source("imu/data", Imu, lambda m, _: imu_of(m)),
}


def sources_of(readings: Iterable[str]) -> dict[str, Source]:
    """In the table's order, which is the order in which messages that come together are taken."""
    return {name: SOURCES[name] for name in sorted(set(readings), key=list(SOURCES).index)}
