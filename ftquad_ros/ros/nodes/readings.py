"""Which topics bring each of the autopilot's readings, and when. A new sensor is a row here."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import FluidPressure, Imu, JointState, MagneticField, NavSatFix

from ftquad_ros.model.readings import Sensors, fix_of
from ftquad_ros.ros import outdoor_messages as outdoor
from ftquad_ros.ros.messages import by_rotor, imu_of, odometry_of, vec3

ODOM, IMU, NEWS = "odom", "imu/data", "rotor_health/announced"
KINDS = {
    ODOM: Odometry,
    "gnss/fix": NavSatFix,
    "gnss/velocity": TwistStamped,
    "air_pressure": FluidPressure,
    "imu/mag": MagneticField,
    "motor_speeds": JointState,
    NEWS: JointState,  # latched: sent when it changes, and not at every step
    IMU: Imu,
}


class Source(NamedTuple):
    topics: tuple[str, ...]
    read: Callable[..., Any]  # from the time at which it was taken, and a message of each topic


SOURCES = {
    "fix": Source((ODOM,), lambda taken, m: fix_of(taken, odometry_of(m))),
    "fix_rate_body": Source((ODOM,), lambda _, m: vec3(m.twist.twist.angular)),
    "satellite": Source(("gnss/fix", "gnss/velocity"), outdoor.satellite_of),
    "barometer": Source(("air_pressure",), outdoor.barometer_of),
    "compass": Source(("imu/mag",), outdoor.compass_of),
    "measured_speeds": Source(("motor_speeds",), lambda _, m: by_rotor(m.name, m.velocity, True)),
    "announced": Source((NEWS,), lambda _, m: by_rotor(m.name, m.effort)),
    "imu": Source((IMU,), lambda _, m: imu_of(m)),
}

# For each reading that the simulator publishes, its rate and its age. At a rate of 0 it comes at
# every step, with the step's stamp. Any other comes when it is new, stamped when it was taken.
Timetable = dict[str, tuple[float, float]]


def sources_of(readings: Iterable[str]) -> dict[str, Source]:
    """In the table's order, which is the order in which messages that come together are taken."""
    return {name: SOURCES[name] for name in sorted(set(readings), key=list(SOURCES).index)}


def topics_of(readings: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(t for source in sources_of(readings).values() for t in source.topics))


def timetable_of(sensors: Sensors) -> Timetable:
    odometry = (sensors.odometry_rate, sensors.latency)
    outdoors = {
        "satellite": (sensors.satellite_rate, sensors.satellite_latency),
        "barometer": (sensors.barometer_rate, 0.0),
        "compass": (sensors.compass_rate, 0.0),
    }
    return {
        **({"fix": odometry, "fix_rate_body": odometry} if sensors.odometry else {}),
        **{name: timing for name, timing in outdoors.items() if timing[0]},
        **({"measured_speeds": (0.0, 0.0)} if sensors.rotor_speeds else {}),
        "imu": (0.0, 0.0),
    }


def pulse_of(sensors: Sensors) -> str:
    """The topic that a controller answers."""
    return ODOM if sensors.odometry and not sensors.odometry_rate else IMU
