"""The controller's end of the link to our simulator: a step is the messages that are due at it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ftquad_ros.geometry.vectors import ZERO
from ftquad_ros.model.readings import Imu, sampled_step
from ftquad_ros.ros.lockstep.protocol import Notice
from ftquad_ros.ros.messages import STREAM, nanoseconds_of
from ftquad_ros.ros.nodes.readings import KINDS, SOURCES, Timetable, timetable_of, topics_of
from ftquad_ros.ros.nodes.suite_node import SuiteNode

# Takes the stamp in ns, the flight's time and the readings.
OnStep = Callable[[int, float, dict[str, Any]], None]


class Steps:
    def __init__(self, node: SuiteNode, readings: Iterable[str], on_step: OnStep) -> None:
        self._pump, self._on_step, self._rate = node.pump, on_step, node.scenario.sim.rate
        self._wanted = {*readings, "fix_rate_body"}
        self.notice = Notice(0, 0.0, 0, [], {})
        self._heard: dict[str, dict[int, Any]] = {}  # by topic and stamp
        self._begin(timetable_of(node.scenario.sensors))

    def hear(self, notice: Notice) -> bool:
        """Whether `notice` begins a flight."""
        before, self.notice = self.notice, notice
        if (notice.born, notice.epoch_ns) == (before.born, before.epoch_ns):
            return False
        self._begin(notice.timetable)
        return True

    def _begin(self, timetable: Timetable) -> None:
        """The news of faults comes in a notice instead, since ROS keeps no order between topics."""
        timings = {name: timetable[name] for name in self._wanted if name in timetable}
        if "fix_rate_body" not in timings or timings["fix_rate_body"][0]:
            timings["imu"] = timetable["imu"]
        self._timings = timings
        self._each_step = topics_of(name for name, (rate, _) in timings.items() if not rate)
        self._last_ns, self._due_ns = -1, -1
        self._held: dict[str, tuple[int, Any]] = {}  # each reading, and the step that it is of
        for topic in topics_of(timings):
            if topic not in self._heard:
                self._pump.subscribe(KINDS[topic], topic, partial(self._on_message, topic), STREAM)
            self._heard[topic] = {}

    def _on_message(self, topic: str, message: Any) -> None:
        stamp_ns, heard = nanoseconds_of(message), self._heard[topic]
        each_step = topic in self._each_step
        if not self.notice.serial or (each_step and stamp_ns < self._last_ns):
            return  # not our simulator's
        heard[stamp_ns] = message
        if len(heard) > STREAM.depth:
            del heard[next(iter(heard))]
        if each_step and all(stamp_ns in self._heard[other] for other in self._each_step):
            self._due_ns = stamp_ns
        if self._due_ns >= 0:
            self._deliver(self._due_ns)

    def _deliver(self, stamp_ns: int) -> None:
        """Unless a slower sensor's message is still on its way."""
        number, readings = round((stamp_ns - self.notice.epoch_ns) * self._rate / 1e9), {}
        for name, (rate, latency) in self._timings.items():
            step = sampled_step(number, self._rate, rate, latency)
            if not rate or self._held.get(name, (-1,))[0] != step:
                taken, (topics, read) = step / self._rate, SOURCES[name]
                at_ns = self.notice.epoch_ns + round(taken * 1e9) if rate else stamp_ns
                messages = [self._heard[topic].get(at_ns) for topic in topics]
                if any(message is None for message in messages):
                    return
                self._held[name] = step, read(taken, *messages)
            readings[name] = self._held[name][1]
        self._last_ns, self._due_ns = stamp_ns, -1
        for topic in self._each_step:
            self._heard[topic] = {ns: m for ns, m in self._heard[topic].items() if ns > stamp_ns}
        if "imu" not in readings:
            readings["imu"] = Imu(readings["fix_rate_body"], ZERO)
        readings.setdefault("fix_rate_body", readings["imu"].gyro)
        readings["announced"] = tuple(self.notice.announced)
        self._on_step(stamp_ns, number / self._rate, readings)
