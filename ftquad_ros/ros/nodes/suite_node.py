"""What the suite's nodes share: parameters, a pulse, and watching each other's."""

import os
import time
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_msgs.msg import String

from ftquad_ros.errors import MachineryError, Status
from ftquad_ros.ros.lockstep import protocol
from ftquad_ros.ros.lockstep.protocol import Frame, Heartbeat, Hello
from ftquad_ros.ros.messages import LATCHED, LATCHED_MANY, NEWEST, STREAM
from ftquad_ros.ros.nodes.arguments import Options
from ftquad_ros.ros.nodes.pump import Pump
from ftquad_ros.ros.nodes.readings import pulse_of
from ftquad_ros.scenario.keys import key_of
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.settings.declaration import Key

_PULSE = 0.5  # s


class SuiteNode(Node):
    role = ""
    watches: tuple[str, ...] = ()  # the nodes whose hanging this one reports
    hidden_keys: tuple[str, ...] = ()  # prefixes of the keys that this node must not know

    def __init__(self, scenario: Scenario, options: Options, stopped: Callable[[], bool]) -> None:
        super().__init__(self.role)
        self.scenario, self.options, self.stopped = scenario, options, stopped
        self.born = time.time()
        self.pump = Pump(self)
        self._senders: dict[type, Any] = {}
        self._missed: dict[str, int] = {}
        for name, value in self.known_values().items():
            if key := key_of(name):  # only the controller node knows those of a user's class
                self._declare(name, key, value)
        self.tell(self.hello())
        self.create_subscription(String, protocol.topic_of(Heartbeat), self._on_pulse, STREAM)
        self.create_timer(_PULSE, self._beat)

    def run(self) -> Status:
        while not self.stopped():
            self.pump.turn(0.1)
        return Status.OK

    def destroy_node(self) -> None:
        self.pump.close()
        super().destroy_node()

    def known_values(self) -> dict[str, Any]:
        return {k: v for k, v in self.scenario.values.items() if not k.startswith(self.hidden_keys)}

    def hello(self) -> Hello:
        return Hello(self.role, self.known_values())

    def is_live(self, name: str, key: Key) -> bool:
        """Whether this parameter may change in flight."""
        return False

    def _declare(self, name: str, key: Key, value: Any) -> None:
        descriptor = ParameterDescriptor(
            description=key.meaning,
            additional_constraints=key.kind.expected,
            read_only=not self.is_live(name, key),
            dynamic_typing=True,  # or ROS would refuse 1 where 1.0 was declared
        )
        self.declare_parameter(name, list(value) if isinstance(value, tuple) else value, descriptor)

    def tell(self, message: tuple[Any, ...]) -> None:
        kind = type(message)
        if kind not in self._senders:
            qos = {Heartbeat: STREAM, Frame: NEWEST}.get(kind, LATCHED)
            self._senders[kind] = self.create_publisher(String, protocol.topic_of(kind), qos)
        self._senders[kind].publish(String(data=protocol.encode(self.options.suite, message)))

    def listen(self, kind: type, callback: Callable[[Any], None]) -> None:
        """Hears `kind` from this suite's nodes, and from nodes that were started alone."""

        def on_message(message: String) -> None:
            suite, content = protocol.decode(kind, message.data)
            if self.is_ours(suite):
                callback(content)

        self.pump.subscribe(
            String, protocol.topic_of(kind), on_message, NEWEST if kind is Frame else LATCHED_MANY
        )

    def is_ours(self, suite: str) -> bool:
        return not suite or not self.options.suite or suite == self.options.suite

    def _on_pulse(self, message: String) -> None:
        suite, beat = protocol.decode(Heartbeat, message.data)
        if beat.role == self.role == "simulator" and beat.born < self.born:
            pulse = pulse_of(self.scenario.sensors)
            raise MachineryError(
                f"another simulator already publishes {self.resolve_topic_name(pulse)}; "
                "stop it, or use another namespace or ROS_DOMAIN_ID"
            )
        if suite and suite == self.options.suite and beat.role in self.watches:
            self._missed[beat.role] = 0

    def _beat(self) -> None:
        """Silence is counted in this node's own beats, so a suspended machine raises no alarm."""
        self.tell(Heartbeat(self.role, self.born))
        if self.options.parent and os.getppid() != self.options.parent:
            raise MachineryError("the ftquad command that started this node is gone")
        limit = self.scenario.sim.command_timeout
        for role in self._missed:
            self._missed[role] += 1
            if limit and self._missed[role] * _PULSE > max(limit, 2 * _PULSE):
                raise MachineryError(f"the {role} node has hung: it was silent for {limit:g} s")
