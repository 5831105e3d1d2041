"""The simulator's topics. A message that nobody reads or records is not built."""

import importlib.util
from collections.abc import Callable
from typing import Any, Protocol

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import AccelStamped, TransformStamped, Vector3Stamped
from nav_msgs.msg import Odometry as OdometryMsg
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String

from ftquad_ros.geometry.rotations import level_at
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.logs.names import ROTORS
from ftquad_ros.model.readings import Odometry, Sensors
from ftquad_ros.model.vehicle import Four
from ftquad_ros.paths.trajectory import Reference
from ftquad_ros.ros import messages, outdoor_messages
from ftquad_ros.ros.messages import BODY_FRAME, LATCHED, STREAM, WORLD_FRAME
from ftquad_ros.ros.nodes.readings import KINDS, ODOM, SOURCES, pulse_of, timetable_of, topics_of
from ftquad_ros.ros.nodes.simulation import Simulation
from ftquad_ros.world.sensors import exact_odometry

SLOW_RATE = 100.0  # Hz, for /clock and /tf: following them costs a Python node dearly
_OUTDOOR: dict[str, Callable[..., list[Any]]] = {
    "satellite": outdoor_messages.satellite_messages,
    "barometer": outdoor_messages.barometer_messages,
    "compass": outdoor_messages.compass_messages,
}


class Sink(Protocol):
    def write(self, topic: str, message: Any, latched: bool = False) -> None: ...


class Telemetry:
    def __init__(self, node: Node, sensors: Sensors, sink: Sink | None) -> None:
        self._node, self._sensors, self._sink = node, sensors, sink
        timetable = timetable_of(sensors)
        streams = {
            **{topic: KINDS[topic] for topic in topics_of(timetable)},
            "reference": OdometryMsg,
            "reference/acceleration": AccelStamped,
            "reference/jerk": Vector3Stamped,
            "/clock": Clock,
            "/diagnostics": DiagnosticArray,
        }
        if not sensors.odometry_is_exact:
            streams["odom_truth"] = OdometryMsg
        if importlib.util.find_spec("tf2_msgs"):
            from tf2_msgs.msg import TFMessage

            streams["/tf"] = TFMessage
        self._latched = {
            "rotor_health": JointState,
            "rotor_health/announced": JointState,
            "flight_start": Header,
            "scenario": String,
            "summary": String,
        }
        self.publishers = {
            topic: node.create_publisher(kind, topic, STREAM if topic in streams else LATCHED)
            for topic, kind in (streams | self._latched).items()
        }
        body = body_frame(node)
        self._odometry, self._imu = messages.odometry_message(body), messages.imu_message(body)
        self._speeds = messages.rotors_message()
        self._sent: dict[str, Four] = {}
        self._odometry_each_step = pulse_of(sensors) == ODOM
        # The sensors with a rate of their own, and the stamp of each one's last message.
        self._slow = {name: -1 for name in ("fix", *_OUTDOOR) if timetable.get(name, (0.0,))[0]}

    def send(self, topic: str, message: Any) -> None:
        self.publishers[topic].publish(message)
        if self._sink:
            self._sink.write(topic, message, topic in self._latched)

    def _wanted(self, topic: str) -> bool:
        publisher = self.publishers.get(topic)
        return bool(publisher and (self._sink or publisher.get_subscription_count()))

    def health(self, topic: str, stamp: Any, effectiveness: Four) -> None:
        if self._sent.get(topic) != effectiveness:
            self._sent[topic] = effectiveness
            self.send(topic, messages.health_message(stamp, effectiveness))

    def measurements(self, stamp: Any, flight: Simulation) -> None:
        """What a controller reads. `odom` goes first, so that one which needs no more can start."""
        if self._odometry_each_step:
            self.send(ODOM, messages.fill_odometry(self._odometry, stamp, flight.get("odometry")))
        if self._slow:
            self._new_readings(stamp.sec * 10**9 + stamp.nanosec - round(flight.time * 1e9), flight)
        if self._wanted("motor_speeds"):
            self.send(
                "motor_speeds",
                messages.fill_speeds(self._speeds, stamp, flight.get("measured_speeds")),
            )
        if self._wanted("imu/data"):
            self.send("imu/data", messages.fill_imu(self._imu, stamp, flight.get("imu")))
        if self._wanted("reference"):
            position, velocity, _, _, yaw, yaw_rate = flight.reference
            place = Odometry(position, level_at(yaw), velocity, Vec3(0.0, 0.0, yaw_rate))
            self.send("reference", messages.fill_odometry(self._odometry, stamp, place))
        self._derivatives(stamp, flight.reference)

    def _new_readings(self, epoch_ns: int, flight: Simulation) -> None:
        for name, last_ns in self._slow.items():
            reading, topics = flight.get(name), SOURCES[name].topics
            self._slow[name] = taken_ns = epoch_ns + round(reading.time * 1e9)
            if taken_ns == last_ns or not any(map(self._wanted, topics)):
                continue
            stamp = messages.stamp_of(taken_ns)
            if name == "fix":
                parts = [messages.fill_odometry(self._odometry, stamp, flight.get("odometry"))]
            else:
                header = Header(stamp=stamp, frame_id=self._imu.header.frame_id)
                parts = _OUTDOOR[name](header, self._sensors, reading)
            for topic, message in zip(topics, parts, strict=True):
                self.send(topic, message)

    def _derivatives(self, stamp: Any, reference: Reference) -> None:
        """For a controller's feedforward. A bag has them only if they were read."""
        if self.publishers["reference/acceleration"].get_subscription_count():
            message = AccelStamped(header=Header(stamp=stamp, frame_id=WORLD_FRAME))
            messages.put(message.accel.linear, reference.acceleration)
            self.send("reference/acceleration", message)
        if self.publishers["reference/jerk"].get_subscription_count():
            message = Vector3Stamped(header=Header(stamp=stamp, frame_id=WORLD_FRAME))
            messages.put(message.vector, reference.jerk)
            self.send("reference/jerk", message)

    def repeat(self, stamp: Any, flight: Simulation) -> None:
        """For a controller that was not yet listening. The bag has these already."""
        sink, self._sink, self._slow = self._sink, None, dict.fromkeys(self._slow, -1)
        self.measurements(stamp, flight)
        self._sink = sink

    def truth(self, stamp: Any, flight: Simulation) -> None:
        """What only observers read. It goes out while the controller is at work."""
        body = flight.state.body
        if self._wanted("odom_truth"):
            self.send(
                "odom_truth", messages.fill_odometry(self._odometry, stamp, exact_odometry(body))
            )
        if not is_slow_step(flight):
            return
        if self._wanted("/clock"):
            self.send("/clock", Clock(clock=stamp))
        if "/tf" in self.publishers:
            publisher, link = self.publishers["/tf"], transform(self._node, stamp, flight)
            publisher.publish(publisher.msg_type(transforms=[link]))

    def diagnostics(self, stamp: Any, flight: Simulation, label: str, pace: float) -> None:
        name = self._node.get_fully_qualified_name()
        eta = flight.effectiveness
        faulty = [rotor for rotor, value in zip(ROTORS, eta, strict=True) if value < 1.0]
        error = flight.error
        slow = pace < 0.9 * flight.scenario.sim.real_time_factor

        def status(part: str, bad: bool, text: str, **values: Any) -> DiagnosticStatus:
            pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
            level = DiagnosticStatus.WARN if bad else DiagnosticStatus.OK
            return DiagnosticStatus(
                level=level, name=f"{name}: {part}", message=text, hardware_id=name, values=pairs
            )

        health = f"faulty: {', '.join(faulty)}" if faulty else "all working"
        array = DiagnosticArray()
        array.header.stamp = stamp
        array.status = [
            status("rotor health", bool(faulty), health, **dict(zip(ROTORS, eta, strict=True))),
            status(
                "tracking", error > 1.0, f"{error:.3f} m off", tracking_error=error, metric=label
            ),
            status("real time", slow, f"{pace:.2f} times real time", real_time_factor=pace),
        ]
        self.send("/diagnostics", array)


def is_slow_step(flight: Simulation) -> bool:
    scenario = flight.scenario
    commands = max(round(scenario.briefing.rate / SLOW_RATE), 1)
    return flight.state.step % (commands * scenario.steps_a_command) == 0


def body_frame(node: Node) -> str:
    """`/tf` is shared by all namespaces, so the frame carries this one's name."""
    return f"{node.get_namespace()}/{BODY_FRAME}".lstrip("/")


def transform(node: Node, stamp: Any, flight: Simulation) -> TransformStamped:
    """The true pose."""
    link = TransformStamped(child_frame_id=body_frame(node))
    link.header.stamp, link.header.frame_id = stamp, WORLD_FRAME
    body, turn = flight.state.body, link.transform.rotation
    messages.put(link.transform.translation, body.position)
    turn.w, turn.x, turn.y, turn.z = body.quat_wxyz
    return link
