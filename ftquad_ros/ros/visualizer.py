"""The visualizer node. It samples the flight, and only while someone is looking."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from ftquad_ros.errors import Status
from ftquad_ros.model.vehicle import HEALTHY
from ftquad_ros.ros import messages
from ftquad_ros.ros.arguments import Options
from ftquad_ros.ros.messages import LATCHED, NEWEST
from ftquad_ros.ros.protocol import Hello
from ftquad_ros.ros.scene import FRAME_RATE, PATH_EVERY, Scene, View
from ftquad_ros.ros.suite_node import SuiteNode
from ftquad_ros.scenario.scenario import Scenario

_INPUTS = {
    "odom": Odometry,
    "odom_truth": Odometry,
    "reference": Odometry,
    "motor_speeds": JointState,
}


class Visualizer(SuiteNode):
    role = "visualizer"

    def __init__(self, scenario: Scenario, options: Options, stopped: Callable[[], bool]) -> None:
        super().__init__(scenario, options, stopped)
        self._scene = Scene(scenario)
        self._metric = scenario.controller.label
        self._effectiveness = HEALTHY
        self._epoch_ns = self._frames = 0
        self._taps: dict[str, Any] = {}
        self._latest: dict[str, Any] = {}
        self._markers = self.create_publisher(MarkerArray, "markers", 1)
        self._paths = [
            self.create_publisher(Path, topic, 1) for topic in ("path", "reference_path")
        ]
        # The pump takes these at every frame; the executor would serve them in turn, frames late.
        self.pump.subscribe(JointState, "rotor_health", self._on_health, LATCHED)
        self.pump.subscribe(Header, "flight_start", self._on_start, LATCHED)
        self.listen(Hello, self._on_hello)

    def run(self) -> Status:
        due = time.monotonic()
        while not self.stopped():
            due = max(due + 1.0 / FRAME_RATE, time.monotonic())
            time.sleep(max(due - time.monotonic(), 0.0))
            self.pump.drain()
            self._tap(any(out.get_subscription_count() for out in (self._markers, *self._paths)))
            if {"odom", "reference", "motor_speeds"} <= self._latest.keys():
                self._draw()
        return Status.OK

    def _tap(self, wanted: bool) -> None:
        """Best effort and one deep, so the simulator never waits for this node or resends to it."""
        if wanted and not self._taps:
            for topic, kind in _INPUTS.items():
                keep = partial(self._latest.__setitem__, topic)
                self._taps[topic] = self.pump.subscribe(kind, topic, keep, NEWEST)
        elif self._taps and not wanted:
            while self._taps:
                self.pump.unsubscribe(self._taps.popitem()[1])
            self._latest.clear()
            self._scene = Scene(self.scenario)  # or the trail would cut across the unseen part

    def _draw(self) -> None:
        if min(map(messages.nanoseconds_of, self._latest.values())) < self._epoch_ns:
            return  # from before a reset, and it would start the new trail in the wrong place
        message = self._latest.get("odom_truth") or self._latest["odom"]
        odometry, stamp = messages.odometry_of(message), message.header.stamp
        view = View(
            (messages.nanoseconds_of(message) - self._epoch_ns) / 1e9,
            odometry.position,
            odometry.quat_wxyz,
            odometry.rate_body.z,
            messages.odometry_of(self._latest["reference"]).position,
            tuple(self._latest["motor_speeds"].velocity),
            self._effectiveness,
            self._metric,
        )
        self._markers.publish(self._scene.markers(stamp, view))
        if self._frames % PATH_EVERY == 0:
            for publisher, path in zip(self._paths, self._scene.paths(stamp, view), strict=True):
                publisher.publish(path)
        self._frames += 1

    def _on_health(self, message: JointState) -> None:
        self._effectiveness = messages.by_rotor(message.name, message.effort)

    def _on_hello(self, hello: Hello) -> None:
        if hello.role == "controller":
            own = {
                key: value for key, value in hello.values.items() if key.startswith("controller.")
            }
            self._metric = self.scenario.with_overrides(own).controller.label

    def _on_start(self, start: Header) -> None:
        self._epoch_ns = start.stamp.sec * 10**9 + start.stamp.nanosec
        self._scene = Scene(self.scenario)
        self._latest.clear()


NODE = Visualizer
