"""Before the simulator takes off: is everyone there, and were they all given the same things?"""

import time
from collections.abc import Callable, Mapping
from typing import Any

from ftquad_ros.ros.lockstep.protocol import Hello
from ftquad_ros.ros.nodes.readings import IMU, pulse_of
from ftquad_ros.ros.nodes.suite_node import SuiteNode

Wait = Callable[[Callable[[], bool], str], None]

# Each node has the last word on its own keys. The rest they must agree on.
_OWNED = {"controller": ("controller.",), "fault_injector": ("faults.",)}
_TIMING = (
    *("sensors.latency", "sensors.odometry", "sensors.rotor_speeds", "sensors.satellite_latency"),
    *("sensors.satellite_rate", "sensors.barometer_rate", "sensors.compass_rate"),
)
_SHARED = {
    "controller": ("vehicle.", "trajectory.", *_TIMING, "sim.rate", "sim.control_rate"),
    "visualizer": ("vehicle.",),
}
_SETTLE = 0.3  # s, for discovery to show who else is there
_RIVAL_PULSE = 1.5  # s, within which a living simulator will have been heard


class RollCall:
    def __init__(self, node: SuiteNode, adopt: Callable[[dict[str, Any]], None]) -> None:
        self._node, self._adopt = node, adopt
        self._present: set[str] = set()
        self.label: str = node.scenario.controller.label
        self._external = node.scenario.is_external
        node.listen(Hello, self._on_hello)

    def take(self, wait: Wait) -> None:
        node = self._node
        if not self._external:
            wait(lambda: "controller" in self._present, "the controller node")
        if node.options.suite:
            wait(lambda: "fault_injector" in self._present, "the fault_injector node")
        since = time.monotonic()

        def no_rival() -> bool:
            return time.monotonic() - since > (
                _RIVAL_PULSE if node.count_publishers(IMU) else _SETTLE
            )

        wait(no_rival, "")

    def wait_for_readers(self, wait: Wait, publishers: Mapping[str, Any]) -> None:
        node, pulse = self._node, pulse_of(self._node.scenario.sensors)
        names = (node.resolve_topic_name(pulse), node.resolve_topic_name("motor_commands"))
        wait(
            lambda: (
                any(publishers[topic].get_subscription_count() for topic in (pulse, IMU))
                and bool(node.count_publishers(names[1]))
            ),
            "a controller that reads {} and publishes {}".format(*names),
        )
        if reader := node.options.wait_for:
            readers = node.get_subscriptions_info_by_topic
            wait(
                lambda: any(r.node_name == reader for r in readers(names[0])), f"the node {reader}"
            )
        since = time.monotonic()
        wait(lambda: time.monotonic() - since > 0.1, "")  # the other topics match meanwhile

    def _on_hello(self, hello: Hello) -> None:
        mine, role = self._node.scenario.values, hello.role
        theirs = {k: tuple(v) if isinstance(v, list) else v for k, v in hello.values.items()}
        different = {key: value for key, value in theirs.items() if mine.get(key) != value}
        # Whoever flies is named by the controller node, unless none was expected.
        fixed = ("controller.type",) if self._external and role == "controller" else ()
        for key in different:
            if key.startswith((*_SHARED.get(role, ()), *fixed)):
                self._node.get_logger().warning(
                    f"The nodes were given different scenarios: {key} is {theirs[key]} in the "
                    f"{role} and {mine.get(key)} in the simulator"
                )
        owned = {k: v for k, v in different.items() if k.startswith(_OWNED.get(role, ()))}
        if owned := {key: value for key, value in owned.items() if key not in fixed}:
            self._adopt(owned)
        self.label = hello.label or self.label
        self._present.add(role)
