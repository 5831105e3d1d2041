"""The controller's end of the link to our simulator: a step is the messages with one stamp."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ftquad_ros.geometry.vectors import ZERO
from ftquad_ros.model.readings import Imu
from ftquad_ros.ros.lockstep.protocol import Notice
from ftquad_ros.ros.messages import STREAM, nanoseconds_of
from ftquad_ros.ros.nodes.readings import sources_of
from ftquad_ros.ros.nodes.suite_node import SuiteNode

# Takes the stamp in ns, the flight's time and the readings.
OnStep = Callable[[int, float, dict[str, Any]], None]


class Steps:
    def __init__(self, node: SuiteNode, readings: Iterable[str], on_step: OnStep) -> None:
        self._on_step, self._rate = on_step, node.scenario.sim.rate
        self._steps_late = round(node.scenario.sensors.latency * self._rate)
        wanted = sources_of([*readings, "fix_rate_body"])
        # What is latched comes in a notice, since ROS keeps no order between topics.
        self._sources = {name: source for name, source in wanted.items() if not source.latched}
        self._topics = {source.topic: source.kind for source in self._sources.values()}
        self.notice = Notice(0, 0.0, 0, [])
        self._waiting: dict[int, dict[str, Any]] = {}
        self._last_ns = -1
        for topic, kind in self._topics.items():
            node.pump.subscribe(kind, topic, partial(self._on_message, topic), STREAM)

    def hear(self, notice: Notice) -> bool:
        """Whether `notice` begins a flight."""
        before, self.notice = self.notice, notice
        if (notice.born, notice.epoch_ns) == (before.born, before.epoch_ns):
            return False
        self._last_ns, self._waiting = -1, {}
        return True

    def _on_message(self, topic: str, message: Any) -> None:
        stamp_ns = nanoseconds_of(message)
        if not self.notice.serial or stamp_ns < self._last_ns:
            return  # not our simulator's
        step = self._waiting.setdefault(stamp_ns, {})
        step[topic] = message
        if len(step) == len(self._topics):
            self._waiting = {ns: parts for ns, parts in self._waiting.items() if ns > stamp_ns}
            self._last_ns = stamp_ns
            self._deliver(stamp_ns, step)
        elif len(self._waiting) > STREAM.depth:
            del self._waiting[min(self._waiting)]

    def _deliver(self, stamp_ns: int, step: dict[str, Any]) -> None:
        number = round((stamp_ns - self.notice.epoch_ns) * self._rate / 1e9)
        taken = max(number - self._steps_late, 0) / self._rate
        readings = {name: s.read(step[s.topic], taken) for name, s in self._sources.items()}
        readings.setdefault("imu", Imu(readings["fix_rate_body"], ZERO))
        readings["announced"] = tuple(self.notice.announced)
        self._on_step(stamp_ns, number / self._rate, readings)
