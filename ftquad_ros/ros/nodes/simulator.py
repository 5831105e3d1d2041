"""The simulator node: publishes a step, waits for the command that answers it, and flies that."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any

from rclpy.duration import Duration
from std_msgs.msg import Header, String
from std_srvs.srv import SetBool, Trigger

from ftquad_ros.autopilot.assembly import estimates_state
from ftquad_ros.autopilot.wires import FRESH
from ftquad_ros.errors import MachineryError, Status
from ftquad_ros.flight.store import summary_json
from ftquad_ros.model.vehicle import Four
from ftquad_ros.report.terminal import summary_lines
from ftquad_ros.ros.lockstep.link import Link
from ftquad_ros.ros.lockstep.pacer import Pacer
from ftquad_ros.ros.lockstep.protocol import Frame
from ftquad_ros.ros.lockstep.roll_call import RollCall
from ftquad_ros.ros.messages import stamp_of
from ftquad_ros.ros.nodes.arguments import Options
from ftquad_ros.ros.nodes.estimates import Estimates
from ftquad_ros.ros.nodes.fault_calls import serve_faults
from ftquad_ros.ros.nodes.goals import Goals
from ftquad_ros.ros.nodes.simulation import Simulation
from ftquad_ros.ros.nodes.suite_node import SuiteNode
from ftquad_ros.ros.nodes.telemetry import Telemetry
from ftquad_ros.ros.viewing.view import FRAME_RATE, view_of
from ftquad_ros.scenario.advice import warnings_of
from ftquad_ros.scenario.reader import Layer
from ftquad_ros.scenario.scenario import Scenario, resolve

_ASK_AGAIN = 0.5  # s
_NEWS_HEAD_START = 0.002  # s, for a controller that cannot say that it has heard


class Stopped(Exception):
    """A signal came during a wait."""


class Simulator(SuiteNode):
    role = "simulator"
    watches = ("controller", "fault_injector")

    def __init__(self, scenario: Scenario, options: Options, stopped: Callable[[], bool]) -> None:
        super().__init__(scenario, options, stopped)
        self.link = Link(self)
        self.roll_call = RollCall(self, self._adopt)
        self.goals = Goals(self) if self.link.external else None
        self.flight = Simulation(scenario)
        self.pacer = Pacer(scenario.briefing.rate, scenario.sim.real_time_factor)
        self.epoch_ns = self.stamp_ns = 0
        self.started = self.paused = self.reset_asked = False
        self.recorder: Any = None
        self.estimates: Estimates | None = None
        self._frame_due = 0.0
        if not options.suite:
            for warning in warnings_of(scenario):
                self.get_logger().warning(warning)

    def run(self) -> Status:
        with ExitStack() as closing:
            try:
                self.roll_call.take(self._wait)
                self._launch(closing)
                while self.flight.flying:
                    self._step()
                self._explain()
            except Stopped:
                pass
            finally:
                self._conclude()
        return Status.OK  # whatever the flight did, or ros2 launch would say that the node died

    def _launch(self, closing: ExitStack) -> None:
        """Nothing is offered or published before this, in case another simulator is there."""
        if self.options.record:
            from ftquad_ros.ros.nodes.recorder import Recorder

            self.recorder = closing.enter_context(Recorder(self, self.options.record))
        self.telemetry = Telemetry(self, self.scenario.sensors, self.recorder)
        if estimates_state(self.scenario.briefing):
            self.estimates = Estimates(self, self.recorder)
        serve_faults(self, "simulator/apply_fault", self._inject)
        self.create_service(Trigger, "simulator/reset", self._on_reset)
        self.create_service(SetBool, "simulator/pause", self._on_pause)
        self._restart()
        self.roll_call.wait_for_readers(self._wait, self.telemetry.publishers)
        self._last_look = (time.monotonic(), 0.0)
        self.create_timer(0.25, self._look)

    def _restart(self) -> None:
        self.flight = Simulation(self.scenario)
        self.pacer = Pacer(self.scenario.briefing.rate, self.scenario.sim.real_time_factor)
        self.link.status = FRESH
        self.telemetry.send("flight_start", Header(stamp=stamp_of(self.epoch_ns)))
        self.telemetry.send("scenario", String(data=self.scenario.to_yaml()))

    def _step(self) -> None:
        link = self.link
        self._hold()
        flight = self.flight
        self.stamp_ns = self._stamp_ns(flight.time)
        stamp = stamp_of(self.stamp_ns)
        flight.sense()
        self.telemetry.health("rotor_health", stamp, flight.effectiveness)
        news = flight.get("announced")
        if self.epoch_ns != link.notice.epoch_ns or list(news) != link.notice.announced:
            self._announce(stamp, news)
        if self.goals:
            self.goals.steer(flight, flight.time)
        flight.guide(link.status.believed)

        link.expect(self.stamp_ns)
        if self.estimates:
            self.estimates.expect(self.stamp_ns, flight)
        self.telemetry.measurements(stamp, flight)
        self.telemetry.truth(stamp, flight)
        self._show()
        self._await_command(stamp)
        if self.recorder:
            self.recorder.step(stamp, flight, link, self.roll_call.label)
        flight.advance(**link.answer())
        if not self.started:
            self.started = True
            self.pacer.skip(self.pacer.wall_time)
        self.pacer.stepped()

    def _show(self) -> None:
        if (now := time.monotonic()) >= self._frame_due:
            self._frame_due = max(self._frame_due + 1.0 / FRAME_RATE, now)
            self.tell(Frame(self.epoch_ns, view_of(self.flight, self.roll_call.label)))

    def _stamp_ns(self, flight_time: float) -> int:
        return self.epoch_ns + round(flight_time * 1e9)

    def _hold(self) -> None:
        """Until the step is due."""
        self.pump.hurried = self.started and not self.paused and self.pacer.remaining() < 0.0
        if not self.link.lockstep:
            self.pump.turn(0.0)
        while (remaining := self.pacer.remaining()) > 0.0 and not self.stopped():
            self.pump.turn(remaining)
        if self.paused:
            since = time.monotonic()
            while self.paused and not self.stopped():
                self.pump.turn(1.0 / FRAME_RATE)
                if self.flight.state.step:
                    self._show()
            self.pacer.skip(time.monotonic() - since)
            self.link.commanded_at = time.monotonic()
        if self.stopped():
            raise Stopped
        if self.reset_asked:
            self.reset_asked = False
            self.epoch_ns = self._stamp_ns(self.flight.time)
            self._restart()

    def _announce(self, stamp: Any, news: Four) -> None:
        self.telemetry.health("rotor_health/announced", stamp, news)
        self.link.notify(self.epoch_ns, news)
        if self.link.external and self.link.lockstep:
            time.sleep(_NEWS_HEAD_START)
        self._wait(self.link.heard, "the controller to hear the news")

    def _answered(self) -> bool:
        """Ours sends its estimate too. Another node may, but is not waited for."""
        awaited = self.estimates and not self.link.external and self.estimates.awaits(self.stamp_ns)
        return self.link.answered() and not awaited

    def _await_command(self, stamp: Any) -> None:
        link, limit = self.link, self.scenario.sim.command_timeout
        if self.started and not link.lockstep:
            if limit and time.monotonic() - link.commanded_at > limit:
                raise MachineryError(f"the controller has sent no command for {limit:g} s")
            return
        asked, rounds = time.monotonic(), 0
        while not self._answered():
            if self.stopped():
                raise Stopped
            self.pump.turn()
            if time.monotonic() - asked > _ASK_AGAIN and not self._answered():
                asked, rounds = time.monotonic(), rounds + 1
                what = f"the {link.pulse} of {self.stamp_ns / 1e9:.3f} s on motor_commands"
                if self.started and limit and rounds * _ASK_AGAIN >= limit:
                    raise MachineryError(f"the controller has not answered {what} for {limit:g} s")
                if rounds % 10 == 4:
                    self.get_logger().info(f"Waiting for the controller to answer {what}")
                link.asked_again()
                self.telemetry.repeat(stamp, self.flight)

    def _wait(self, done: Callable[[], bool], what: str = "") -> None:
        say_at = time.monotonic() + 2.0
        while not done():
            if self.stopped():
                raise Stopped
            self.pump.turn()
            if what and time.monotonic() > say_at:
                say_at += 10.0
                self.get_logger().info(f"Waiting for {what}")

    def _adopt(self, values: dict[str, Any]) -> None:
        """Takes the keys that belong to another node from that node."""
        self.scenario = resolve([Layer({**self.scenario.values, **values})])
        faults = {key: value for key, value in values.items() if key.startswith("faults.")}
        self.flight.reschedule(self.flight.scenario.with_overrides(faults))

    def _inject(self, faults: list[dict[str, Any]]) -> str:
        flight = self.flight
        if not (self.link.notice.serial and flight.flying):
            raise MachineryError("the flight has not started, or is over")
        if self.reset_asked:
            raise MachineryError("the simulator is about to reset")
        # The present step may have been sensed already, so the fault acts from the next.
        when = (flight.state.step + 1) / self.scenario.sim.rate
        scenario = flight.scenario
        for fault in faults:
            taken = {known.name for known in scenario.faults}
            name = next(n for i in range(1, len(taken) + 2) if (n := f"injected_{i}") not in taken)
            scenario = scenario.with_overrides({f"faults.{name}": {**fault, "time": when}})
        for added in scenario.faults[len(flight.scenario.faults) :]:
            if why := flight.why_not(added):
                raise MachineryError(why)
        flight.reschedule(scenario)
        self.telemetry.send("scenario", String(data=scenario.to_yaml()))
        return f"at t = {self._stamp_ns(when) / 1e9:.3f} s" + ", once it is resumed" * self.paused

    def _on_reset(self, _: Any, response: Any) -> Any:
        self.reset_asked = response.success = True
        response.message = "the flight starts again" + ", once it is resumed" * self.paused
        return response

    def _on_pause(self, request: Any, response: Any) -> Any:
        self.paused, response.success = request.data, True
        response.message = (
            f"{'paused' if self.paused else 'running'} at t = {self.stamp_ns / 1e9:.3f} s"
        )
        return response

    def _look(self) -> None:
        """Diagnostics and progress."""
        flight = self.flight
        if not self.started or flight.state.step == 0:
            return
        now = (time.monotonic(), self.stamp_ns / 1e9)
        pace = (now[1] - self._last_look[1]) / max(now[0] - self._last_look[0], 1e-3)
        self._last_look = now
        self.telemetry.diagnostics(stamp_of(self.stamp_ns), flight, self.roll_call.label, pace)
        end = flight.get("rules").end_time
        self.options.report(
            progress={
                "time": flight.time,
                "end": end if end < math.inf else None,
                "error": flight.error,
                "spin": flight.state.body.rate_body.z,
                "health": flight.effectiveness,
            },
            so_far=flight.summary(self.pacer.wall_time).to_dict(),
        )

    def _explain(self) -> None:
        """Why a flight was lost can take a search, whose answer is kept. The pulse must go on."""
        with ThreadPoolExecutor(1) as thread:
            summary = thread.submit(self.flight.summary, 0.0)
            while wait([summary], timeout=0.1).not_done:
                self.pump.turn(0.0)

    def _conclude(self) -> None:
        summary = self.flight.summary(self.pacer.wall_time if self.started else 0.0)
        self.options.report(summary=summary.to_dict())
        if self.started:
            self.telemetry.send("summary", String(data=summary_json(summary)))
            # The node exits next, and takes what has not been delivered with it.
            self.telemetry.publishers["summary"].wait_for_all_acked(Duration(nanoseconds=3 * 10**8))
            if not self.options.parent:
                print("\n".join(summary_lines(summary)), flush=True)


NODE = Simulator
