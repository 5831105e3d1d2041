"""A simulator that shares no code with ours: python other_simulator.py VEHICLE POSITION

It publishes best effort, the IMU at 500 Hz and the odometry at 125 Hz on stamps between the IMU's,
from today's date on. It waits a moment for each command, so that a loaded machine only slows it.
"""

import json
import sys
import time

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu, JointState
from transforms3d.quaternions import axangle2quat, qmult, quat2mat

MASS, ARM, THRUST, TORQUE, *INERTIA = json.loads(sys.argv[1])
MIXER = np.array([[0, 0, ARM, -ARM], [-ARM, ARM, 0, 0], np.array([1, 1, -1, -1]) * TORQUE / THRUST])
DT = 0.001

rclpy.init()
node = rclpy.create_node("other_simulator")
executor = SingleThreadedExecutor()
executor.add_node(node)
odom = node.create_publisher(Odometry, "odom", qos_profile_sensor_data)
imu = node.create_publisher(Imu, "imu/data", qos_profile_sensor_data)
commands = []
node.create_subscription(JointState, "motor_commands", lambda m: commands.append(m), 10)
while not (odom.get_subscription_count() and imu.get_subscription_count()):
    time.sleep(0.05)
time.sleep(0.5)


def put(field, values):
    field.x, field.y, field.z = map(float, values)


def stamped(message, tick):
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = divmod(epoch + tick * 10**6, 10**9)
    return message


epoch, asked = time.time_ns(), set()
position, velocity = np.array(json.loads(sys.argv[2])), np.zeros(3)
quat, rate = np.array([1.0, 0, 0, 0]), np.zeros(3)
thrusts = np.full(4, MASS * 9.81 / 4)
for tick in range(3000):
    rotation = quat2mat(quat)
    if tick % 8 == 1:
        message = stamped(Odometry(), tick)  # with no body rates, as from motion capture
        put(message.pose.pose.position, position * (np.nan if tick == 801 else 1.0))
        turn = message.pose.pose.orientation
        turn.w, turn.x, turn.y, turn.z = quat.tolist()
        put(message.twist.twist.linear, rotation.T @ velocity)
        odom.publish(message)
    if tick % 2 == 0:
        message, count = stamped(Imu(), tick), len(commands)
        put(message.angular_velocity, rate)
        put(message.linear_acceleration, (0, 0, thrusts.sum() / MASS))
        imu.publish(message)
        asked.add((message.header.stamp.sec, message.header.stamp.nanosec))
        deadline = time.monotonic() + 0.2
        while len(commands) == count and time.monotonic() < deadline:
            executor.spin_once(0.02)
        if commands:
            thrusts = THRUST * np.square(commands[-1].velocity)
    velocity = velocity + DT * (rotation[:, 2] * thrusts.sum() / MASS - [0, 0, 9.81])
    position = position + DT * velocity
    rate = rate + DT * (MIXER @ thrusts - np.cross(rate, INERTIA * rate)) / INERTIA
    if speed := np.linalg.norm(rate):
        quat = qmult(quat, axangle2quat(rate, speed * DT))

answered = asked & {(each.header.stamp.sec, each.header.stamp.nanosec) for each in commands}
print(json.dumps({"position": position.tolist(), "answered": len(answered) / len(asked)}))
