"""A plain rclpy client, written as a user would write one."""

from collections import deque

import rclpy
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from support import wait_until

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def place(message):
    position = message.pose.pose.position
    return position.x, position.y, position.z


class Probe:
    def __init__(self, domain):
        self.context = rclpy.Context()
        rclpy.init(
            context=self.context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO
        )
        self.node = rclpy.create_node("probe", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)

    def until(self, condition, what="the condition", timeout=60.0):
        return wait_until(condition, what, timeout, lambda: self.executor.spin_once(0.02))

    def watch(self, topic, kind=Odometry, qos=1):
        heard = deque(maxlen=20_000)
        self.node.create_subscription(kind, topic, lambda message: heard.append(message), qos)
        return heard

    def first(self, topic, kind=Odometry, qos=1):
        heard = self.watch(topic, kind, qos)
        return self.until(lambda: heard, topic)[0]

    def after(self, heard, delay):
        """The first message that is `delay` of simulated time later than the present one."""
        count = len(heard)
        self.until(lambda: len(heard) > count, "a message")
        due = seconds(heard[-1]) + delay
        self.until(lambda: seconds(heard[-1]) >= due, f"t = {due}")
        return heard[-1]

    def publisher(self, topic, kind):
        publisher = self.node.create_publisher(kind, topic, 10)
        self.until(publisher.get_subscription_count, f"a reader of {topic}")
        return publisher

    def call(self, service, kind=Trigger, **fields):
        client = self.node.create_client(kind, service)
        assert client.wait_for_service(30.0), f"nothing offers {service}"
        future = client.call_async(kind.Request(**fields))
        self.until(future.done, service)
        return future.result()

    def set(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(f"{node}/set_parameters", SetParameters, parameters=parameters).results[0]

    def close(self):
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
