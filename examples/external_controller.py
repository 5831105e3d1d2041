"""A controller of your own as a ROS 2 node. In two terminals:

ftquad run one_rotor controller.type:=external
python examples/external_controller.py

For another vehicle, give its layers to both.
"""

import contextlib
import sys

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from python_controller import TiltController
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.utilities import remove_ros_args
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import JointState

from ftquad_ros import load_scenario


def array(field: object, names: str = "xyz") -> np.ndarray:
    return np.array([getattr(field, name) for name in names])


class MyController(Node):
    def __init__(self, layers: list[str]) -> None:
        super().__init__("my_controller")
        self.law = TiltController(load_scenario(*layers))
        self.health = np.ones(4)
        self.odom = self.reference = None
        self.commands = self.create_publisher(JointState, "motor_commands", 10)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(JointState, "rotor_health/announced", self.on_news, latched)
        self.create_subscription(Odometry, "reference", lambda m: self.answer(self.odom, m), 10)
        self.create_subscription(Odometry, "odom", lambda m: self.answer(m, self.reference), 10)

    def on_news(self, message: JointState) -> None:
        self.health = np.array(message.effort)

    def answer(self, odom: Odometry | None, reference: Odometry | None) -> None:
        self.odom, self.reference = odom, reference
        if not (odom and reference and odom.header.stamp == reference.header.stamp):
            return  # the other half of this step is on its way
        rotation = Rotation.from_quat(array(odom.pose.pose.orientation, "xyzw")).as_matrix()
        error = array(odom.pose.pose.position) - array(reference.pose.pose.position)
        # The twist of odom is in the body frame. That of reference is in the world frame.
        drift = rotation @ array(odom.twist.twist.linear) - array(reference.twist.twist.linear)
        speeds = self.law.speeds(
            error, drift, rotation, array(odom.twist.twist.angular), self.health
        )

        command = JointState(
            name=["rotor_1", "rotor_2", "rotor_3", "rotor_4"], velocity=speeds.tolist()
        )
        command.header.stamp = odom.header.stamp  # this is what lets the simulator take its step
        self.commands.publish(command)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(MyController(remove_ros_args(sys.argv)[1:]))
