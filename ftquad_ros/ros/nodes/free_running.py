"""Steps from a simulator that is not ours, whose topics each keep their own rate and stamps."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from ftquad_ros.geometry.rotations import normalized
from ftquad_ros.geometry.vectors import ZERO
from ftquad_ros.model.readings import Imu
from ftquad_ros.ros.lockstep.steps import OnStep
from ftquad_ros.ros.messages import LATCHED, NEWEST, nanoseconds_of
from ftquad_ros.ros.nodes.readings import IMU, KINDS, NEWS, ODOM, sources_of, topics_of
from ftquad_ros.ros.nodes.suite_node import SuiteNode

_RESET_NS = 10**8  # a stamp that is this much older than the last is of a new flight
_RATE_KNOWN = 500  # steps
_TIMED = ("fix", "satellite", "barometer", "compass")


class FreeRunning:
    """Each IMU message is a step, with the latest of every other reading. Time 0 is the first."""

    def __init__(
        self,
        node: SuiteNode,
        readings: Collection[str],
        on_step: OnStep,
        on_reset: Callable[[], None],
    ) -> None:
        self._node, self._on_step, self._on_reset = node, on_step, on_reset
        odometry = ("fix", "fix_rate_body") if node.scenario.sensors.odometry else ()
        self._sources = sources_of([*readings, "imu", *odometry])
        # An autopilot that can do with the odometry's rates steps on that until an IMU is heard.
        self._pulse = IMU if "imu" in readings else ODOM
        self._messages: dict[str, Any] = {}
        self._latest: dict[str, Any] = {}
        self._taken_ns: dict[str, int] = {}
        self._epoch_ns = self._last_ns = self._steps = 0
        self._subscriptions = [
            # Best effort matches any publisher, and a step that is missed is better than one late.
            node.pump.subscribe(
                KINDS[topic],
                topic,
                partial(self._on_message, topic),
                LATCHED if topic == NEWS else NEWEST,
            )
            for topic in topics_of(self._sources)
        ]

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.pump.unsubscribe(subscription)

    def _on_message(self, topic: str, message: Any) -> None:
        stamp_ns, self._messages[topic] = nanoseconds_of(message), message
        try:
            fresh = self._read(topic, stamp_ns)
            _check(fresh)
        except ValueError as error:
            self._node.get_logger().warning(
                f"Dropped a message on {topic}: {error}", throttle_duration_sec=2.0
            )
            return
        if topic == self._pulse and self._steps and stamp_ns < self._last_ns - _RESET_NS:
            self._steps = 0
            for name, taken_ns in list(self._taken_ns.items()):
                if taken_ns > stamp_ns + _RESET_NS:
                    del self._latest[name], self._taken_ns[name]
            self._on_reset()
        self._latest |= fresh
        self._taken_ns |= {name: stamp_ns for name in fresh if name in _TIMED}
        if topic == IMU:
            self._pulse = topic
        if topic == self._pulse and ("fix" in self._latest or "satellite" in self._latest):
            self._step(stamp_ns)

    def _read(self, topic: str, stamp_ns: int) -> dict[str, Any]:
        """The readings that a message completes. One of two topics needs both, with one stamp."""
        fresh = {}
        for name, (topics, read) in self._sources.items():
            parts = [self._messages.get(each) for each in topics] if topic in topics else []
            if parts and all(part and nanoseconds_of(part) == stamp_ns for part in parts):
                fresh[name] = read(0.0, *parts)
        return fresh

    def _step(self, stamp_ns: int) -> None:
        if not self._steps:
            self._epoch_ns = stamp_ns
        elif stamp_ns < self._last_ns:
            return
        self._steps += not self._steps or stamp_ns > self._last_ns
        self._last_ns, time = stamp_ns, (stamp_ns - self._epoch_ns) / 1e9
        imu = self._latest.get("imu") or Imu(self._latest["fix_rate_body"], ZERO)
        readings: dict[str, Any] = self._latest | {"imu": imu, "fix_rate_body": imu.gyro}
        for name, taken_ns in self._taken_ns.items():
            readings[name] = readings[name]._replace(time=(taken_ns - self._epoch_ns) / 1e9)
        if fix := readings.get("fix"):
            readings["fix"] = fix._replace(quat_wxyz=normalized(fix.quat_wxyz))
        self._on_step(stamp_ns, time, readings)
        if self._steps == _RATE_KNOWN:
            self._check_rate((self._steps - 1) / time)

    def _check_rate(self, rate: float) -> None:
        scenario = self._node.scenario
        expected = scenario.briefing.rate
        key = "sim.control_rate" if scenario.sim.control_rate else "sim.rate"
        if abs(rate / expected - 1.0) > 0.1:
            self._node.get_logger().warning(
                f"The autopilot steps at {rate:.0f} Hz, on {self._pulse}, "
                f"and its models expect {key}, which is {expected:g} Hz"
            )


def _check(readings: dict[str, Any]) -> None:
    if not all(_is_finite(value) for name, value in readings.items() if name != "measured_speeds"):
        raise ValueError("it has a NaN or an infinity")
    if "fix" in readings and abs(math.hypot(*readings["fix"].quat_wxyz) - 1.0) > 0.05:
        raise ValueError("its orientation is not a unit quaternion")


def _is_finite(value: Any) -> bool:
    return all(map(_is_finite, value)) if isinstance(value, tuple) else math.isfinite(value)
