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
from ftquad_ros.ros.nodes.readings import SOURCES, sources_of
from ftquad_ros.ros.nodes.suite_node import SuiteNode

_RESET_NS = 10**8  # a stamp that is this much older than the last is of a new flight
_RATE_KNOWN = 500  # steps
_PULSE = SOURCES["imu"].topic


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
        self._sources = sources_of([*readings, "imu", "fix", "fix_rate_body"])
        # An autopilot that can do with the odometry's rates steps on that until an IMU is heard.
        self._pulse = _PULSE if "imu" in readings else SOURCES["fix"].topic
        self._latest: dict[str, Any] = {}
        self._epoch_ns = self._last_ns = self._fix_ns = self._steps = 0
        topics = {source.topic: source for source in self._sources.values()}
        self._subscriptions = [
            # Best effort matches any publisher, and a step that is missed is better than one late.
            node.pump.subscribe(
                kind, topic, partial(self._on_message, topic), LATCHED if latched else NEWEST
            )
            for topic, kind, _, latched in topics.values()
        ]

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.pump.unsubscribe(subscription)

    def _on_message(self, topic: str, message: Any) -> None:
        try:
            fresh = {n: s.read(message, 0.0) for n, s in self._sources.items() if s.topic == topic}
            _check(fresh)
        except ValueError as error:
            self._node.get_logger().warning(
                f"Dropped a message on {topic}: {error}", throttle_duration_sec=2.0
            )
            return
        stamp_ns = nanoseconds_of(message)
        if topic == self._pulse and self._steps and stamp_ns < self._last_ns - _RESET_NS:
            self._steps = 0
            if self._fix_ns > stamp_ns + _RESET_NS:
                self._latest.pop("fix", None)
            self._on_reset()
        self._latest |= fresh
        if "fix" in fresh:
            self._fix_ns = stamp_ns
        if topic == _PULSE:
            self._pulse = topic
        if topic == self._pulse and "fix" in self._latest:
            self._step(stamp_ns)

    def _step(self, stamp_ns: int) -> None:
        if not self._steps:
            self._epoch_ns = stamp_ns
        elif stamp_ns < self._last_ns:
            return
        self._steps += not self._steps or stamp_ns > self._last_ns
        self._last_ns, time = stamp_ns, (stamp_ns - self._epoch_ns) / 1e9
        fix = self._latest["fix"]
        imu = self._latest.get("imu") or Imu(self._latest["fix_rate_body"], ZERO)
        taken = (self._fix_ns - self._epoch_ns) / 1e9
        fix = fix._replace(time=taken, quat_wxyz=normalized(fix.quat_wxyz))
        self._on_step(
            stamp_ns, time, self._latest | {"fix": fix, "imu": imu, "fix_rate_body": imu.gyro}
        )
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
    if not all(map(_is_finite, readings.values())):
        raise ValueError("it has a NaN or an infinity")
    if "fix" in readings and abs(math.hypot(*readings["fix"].quat_wxyz) - 1.0) > 0.05:
        raise ValueError("its orientation is not a unit quaternion")


def _is_finite(value: Any) -> bool:
    return all(map(_is_finite, value)) if isinstance(value, tuple) else math.isfinite(value)
