"""One side of a lockstep loop that does no work: Odometry out, JointState back.

python benchmarks/empty_loop.py ask|answer executor|pump
"""

import sys
import time

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import JointState

from ftquad_ros.ros import messages
from ftquad_ros.ros.nodes.pump import Pump

SECONDS = 5.0


def main(side: str, driver: str) -> None:
    rclpy.init()
    node = rclpy.create_node(side)
    ends = [
        ("odom", Odometry, messages.odometry_message()),
        ("motor_commands", JointState, messages.rotors_message()),
    ]
    (topic, kind, message), (heard_topic, heard_kind, _) = ends if side == "ask" else ends[::-1]
    publisher = node.create_publisher(kind, topic, messages.STREAM)
    trips = 0

    def reply(_: object) -> None:
        nonlocal trips
        trips += 1
        publisher.publish(message)

    if driver == "pump":
        pump = Pump(node, hurried=True)
        pump.subscribe(heard_kind, heard_topic, reply, messages.STREAM)
        turn = pump.turn
    else:
        node.create_subscription(heard_kind, heard_topic, reply, messages.STREAM)
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        turn = executor.spin_once
    while side == "answer":
        turn()
    while not (publisher.get_subscription_count() and node.count_publishers(heard_topic)):
        time.sleep(0.1)
    time.sleep(0.5)
    publisher.publish(message)
    started = time.monotonic()
    while time.monotonic() < started + SECONDS:
        turn()
    print(trips / (time.monotonic() - started))


if __name__ == "__main__":
    main(*sys.argv[1:])
