"""Between the core's tuples and ROS's messages."""

import math
from collections.abc import Iterable
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry as OdometryMsg
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu as ImuMsg
from sensor_msgs.msg import JointState

from ftquad_ros.errors import printable
from ftquad_ros.geometry.rotations import IDENTITY, Quat
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.logs.names import ROTORS
from ftquad_ros.model.readings import Imu, Odometry
from ftquad_ros.model.vehicle import Four

WORLD_FRAME = "world"
BODY_FRAME = "base_link"

# Reliable, as RViz's displays expect, and never blocking, since old samples are dropped.
STREAM = QoSProfile(depth=100)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LATCHED_MANY = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


def stamp_of(nanoseconds: int) -> Time:
    return Time(sec=nanoseconds // 10**9, nanosec=nanoseconds % 10**9)


def nanoseconds_of(message: Any) -> int:
    return int(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


def put(field: Any, vector: Iterable[float]) -> None:
    field.x, field.y, field.z = vector


def vec3(field: Any) -> Vec3:
    return Vec3(field.x, field.y, field.z)


def put_pose(pose: Any, position: Iterable[float], quat: Iterable[float]) -> None:
    put(pose.position, position)
    turn = pose.orientation
    turn.w, turn.x, turn.y, turn.z = quat


def pose_at(position: Vec3) -> PoseStamped:
    pose = PoseStamped()
    pose.header.frame_id = WORLD_FRAME
    put_pose(pose.pose, position, IDENTITY)
    return pose


def path_of(stamp: Time, poses: list[PoseStamped]) -> Path:
    path = Path(poses=poses)
    path.header.stamp, path.header.frame_id = stamp, WORLD_FRAME
    return path


def odometry_message(body: str = BODY_FRAME) -> OdometryMsg:
    message = OdometryMsg(child_frame_id=body)
    message.header.frame_id = WORLD_FRAME
    return message


def fill_odometry(message: OdometryMsg, stamp: Time, odometry: Odometry) -> OdometryMsg:
    message.header.stamp = stamp
    put_pose(message.pose.pose, odometry.position, odometry.quat_wxyz)
    put(message.twist.twist.linear, odometry.velocity_body)
    put(message.twist.twist.angular, odometry.rate_body)
    return message


def odometry_of(message: OdometryMsg) -> Odometry:
    pose, twist = message.pose.pose, message.twist.twist
    q = pose.orientation
    return Odometry(
        vec3(pose.position), Quat(q.w, q.x, q.y, q.z), vec3(twist.linear), vec3(twist.angular)
    )


def imu_message(body: str = BODY_FRAME) -> ImuMsg:
    message = ImuMsg()
    message.header.frame_id = body
    message.orientation_covariance[0] = -1.0  # REP 145: this IMU gives no orientation
    return message


def fill_imu(message: ImuMsg, stamp: Time, imu: Imu) -> ImuMsg:
    message.header.stamp = stamp
    put(message.angular_velocity, imu.gyro)
    put(message.linear_acceleration, imu.accel)
    return message


def imu_of(message: ImuMsg) -> Imu:
    return Imu(vec3(message.angular_velocity), vec3(message.linear_acceleration))


def rotors_message() -> JointState:
    return JointState(name=list(ROTORS), velocity=[0.0] * 4)


def fill_speeds(message: JointState, stamp: Time, speeds: Four) -> JointState:
    message.header.stamp = stamp
    field = message.velocity
    field[0], field[1], field[2], field[3] = speeds
    return message


def health_message(stamp: Time, effectiveness: Iterable[float]) -> JointState:
    message = JointState(name=list(ROTORS), effort=list(effectiveness))
    message.header.stamp = stamp
    return message


def by_rotor(names: list[str], values: Any, gaps: bool = False) -> Four:
    """The values in the rotors' order, whatever the message's. ValueError says what is wrong.

    With `gaps`, a NaN stands for a reading that dropped out.
    """
    if len(values) != 4 or len(names) != 4:
        raise ValueError(f"it has {len(names)} names and {len(values)} values, expected 4 of each")
    if tuple(names) != ROTORS:
        if set(names) != set(ROTORS):
            shown = printable(", ".join(names))[:100]
            raise ValueError(f"it names {shown}, expected {', '.join(ROTORS)} in any order")
        values = [values[names.index(rotor)] for rotor in ROTORS]
    if any(map(math.isinf, values)) if gaps else not all(map(math.isfinite, values)):
        raise ValueError("it has a NaN or an infinity")
    return values[0], values[1], values[2], values[3]
