"""The simulator's end of the link to a controller: what it has answered, and what it believes."""

import contextlib
import time
from typing import Any

from sensor_msgs.msg import JointState

from ftquad_ros.autopilot.briefing import FaultSource
from ftquad_ros.autopilot.wires import FRESH
from ftquad_ros.model.vehicle import Four
from ftquad_ros.ros.lockstep.protocol import Notice, Report, read_tag, status_of
from ftquad_ros.ros.messages import NEWEST, STREAM, by_rotor, nanoseconds_of
from ftquad_ros.ros.nodes.readings import pulse_of, timetable_of
from ftquad_ros.ros.nodes.suite_node import SuiteNode


class Link:
    def __init__(self, node: SuiteNode) -> None:
        self.node = node
        self.external = node.scenario.is_external
        self.lockstep = node.scenario.sim.lockstep
        self.status = FRESH
        self.command: Four | None = None
        self.commanded_at = time.monotonic()
        self.notice = Notice(0, node.born, 0, [], timetable_of(node.scenario.sensors))
        self.pulse = pulse_of(node.scenario.sensors)
        self._report = Report(0, 0, None)
        self._stamp_ns = -1
        self._needs_report = 0
        self._repeats = False
        # Best effort on this side would lose steps, so a publisher has to be reliable.
        node.pump.subscribe(JointState, "motor_commands", self._on_command, STREAM)
        if self.external:
            node.create_subscription(JointState, "rotor_health/believed", self._on_belief, NEWEST)
        else:
            node.listen(Report, self._on_report)

    def notify(self, epoch_ns: int, announced: Four) -> None:
        if self.external and self.node.scenario.controller.fault_source == FaultSource.ANNOUNCED:
            self.status = self.status._replace(believed=announced)
        self.notice = self.notice._replace(
            serial=self.notice.serial + 1, epoch_ns=epoch_ns, announced=list(announced)
        )
        self.node.tell(self.notice)

    def heard(self) -> bool:
        return self.external or self._report.heard == self.notice.serial

    def expect(self, stamp_ns: int) -> None:
        self._stamp_ns = stamp_ns
        if self.lockstep:
            self.command = None

    def asked_again(self) -> None:
        """A question that was put twice may be answered twice."""
        self._repeats = True

    def answered(self) -> bool:
        return self.command is not None and self._report.serial >= self._needs_report

    def answer(self) -> dict[str, Any]:
        """The wires that the controller sets. An external one leaves the guidance to us."""
        told = {"believed": self.status.believed} if self.external else self.status._asdict()
        return {"command": self.command, **told}

    def _on_command(self, message: JointState) -> None:
        suite, report = ("", 0) if self.external else read_tag(message.header.frame_id)
        if not self.node.is_ours(suite):
            return  # a second suite was started, and has not yet noticed this one
        stamp_ns = nanoseconds_of(message)
        try:
            speeds = by_rotor(message.name, message.velocity)
        except ValueError as error:
            self._drop(str(error))
            return
        if self.lockstep and stamp_ns != self._stamp_ns:
            if not (self._repeats and self.command is None and stamp_ns < self._stamp_ns):
                self._drop(
                    f"it is stamped {stamp_ns / 1e9:.3f} s and the last {self.pulse} "
                    f"{max(self._stamp_ns, 0) / 1e9:.3f} s. "
                    "Echo the stamp, or set sim.lockstep: false"
                )
            self._repeats = False
        elif self.command is None or not self.lockstep:
            self.command, self.commanded_at, self._needs_report = speeds, time.monotonic(), report

    def _drop(self, why: str) -> None:
        self.node.get_logger().warning(f"Dropped a motor command: {why}", throttle_duration_sec=2.0)

    def _on_report(self, report: Report) -> None:
        self._report, self.status = report, status_of(report)

    def _on_belief(self, message: JointState) -> None:
        with contextlib.suppress(ValueError):
            self.status = self.status._replace(believed=by_rotor(message.name, message.effort))
