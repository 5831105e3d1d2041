"""The controller node: readings in, one step of the autopilot, motor commands out."""

from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry, Path
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from ftquad_ros.autopilot.assembly import estimates_state
from ftquad_ros.errors import InputError
from ftquad_ros.flight.pilot import Pilot
from ftquad_ros.model.hover import why_no_level_hover
from ftquad_ros.ros import messages
from ftquad_ros.ros.lockstep.protocol import THE_TRUTH, Hello, Notice, Report, tag
from ftquad_ros.ros.lockstep.steps import Steps
from ftquad_ros.ros.messages import LATCHED, STREAM
from ftquad_ros.ros.nodes.arguments import Options
from ftquad_ros.ros.nodes.free_running import FreeRunning
from ftquad_ros.ros.nodes.goals import Goals
from ftquad_ros.ros.nodes.suite_node import SuiteNode
from ftquad_ros.ros.nodes.telemetry import body_frame
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.settings.declaration import Key
from ftquad_ros.world.sensors import exact_odometry


class Controller(SuiteNode):
    role = "controller"
    hidden_keys = THE_TRUTH

    def __init__(self, scenario: Scenario, options: Options, stopped: Callable[[], bool]) -> None:
        if scenario.is_external:
            raise InputError("controller.type is external, so your own node takes this one's place")
        self._pilot = Pilot(scenario.briefing, scenario.chosen_controller())
        super().__init__(scenario, options, stopped)
        self.pump.hurried = not 0.0 < scenario.sim.real_time_factor <= 1.0
        self._report = Report(0, 0, None)
        self._land_asked = False
        self._answered_ns: int | None = None
        self._goals = Goals(self)
        self._command = messages.rotors_message()
        self._commands = self.create_publisher(JointState, "motor_commands", STREAM)
        self._belief = self.create_publisher(JointState, "rotor_health/believed", LATCHED)
        self._estimate = messages.odometry_message(body_frame(self))
        self._estimates = None
        if estimates_state(scenario.briefing):
            self._estimates = self.create_publisher(Odometry, "odom_estimate", STREAM)
        # A node that was started alone flies any simulator, until one of ours gives notice.
        readings = self._pilot.readings
        self._steps: Steps | FreeRunning = (
            Steps(self, readings, self._on_step)
            if options.suite
            else FreeRunning(self, readings, self._on_step, self._restart)
        )
        self.listen(Notice, self._on_notice)
        self.create_service(Trigger, "controller/land", self._on_land)
        if self._pilot.controller.plan:
            self._prediction = self.create_publisher(Path, "predicted_path", 1)
            self.create_timer(0.1, self._show_plan)
        self.add_on_set_parameters_callback(self._on_parameters)

    def is_live(self, name: str, key: Key) -> bool:
        """A plain class was handed its settings when it was made, and would not see a change."""
        flier = self._pilot.controller
        return key.live and (flier.stage.is_kernel or name not in flier.keys)

    def hello(self) -> Hello:
        return super().hello()._replace(label=self.scenario.controller.label)

    def _on_step(self, stamp_ns: int, time: float, readings: dict[str, Any]) -> None:
        if stamp_ns != self._answered_ns:  # a question that is put again gets the same answer
            self._goals.steer(self._pilot, time)
            if self._land_asked:
                self._pilot.land(time)

            command = self._pilot.step(time, **readings)

            self._answered_ns, stamp = stamp_ns, messages.stamp_of(stamp_ns)
            if self._pilot.status != self._report.status:
                self._tell_status(stamp)
            messages.fill_speeds(self._command, stamp, command)
        self._commands.publish(self._command)
        if self._estimates and self._estimates.get_subscription_count():
            state, stamp = exact_odometry(self._pilot.get("state")), self._command.header.stamp
            self._estimates.publish(messages.fill_odometry(self._estimate, stamp, state))

    def _tell_status(self, stamp: Any) -> None:
        status, before = self._pilot.status, self._report.status
        if before is None or status.believed != before.believed:
            self._belief.publish(messages.health_message(stamp, status.believed))
            if why := why_no_level_hover(self.scenario.vehicle, status.believed):
                # The search for a tilted one would hold up the answer.
                text = f"No hover exists: {why} (only a level one was sought)"
                self.get_logger().warning(text, throttle_duration_sec=5.0)
        self._report = self._report._replace(serial=self._report.serial + 1, status=status)
        if isinstance(self._steps, Steps):
            self._command.header.frame_id = tag(self.options.suite, self._report)
            self.tell(self._report)

    def _on_notice(self, notice: Notice) -> None:
        if isinstance(self._steps, FreeRunning):
            self._steps.close()
            self._steps = Steps(self, self._pilot.readings, self._on_step)
        if self._steps.hear(notice):
            self._restart()
        self._report = self._report._replace(heard=notice.serial)
        self._tell_status(messages.stamp_of(notice.epoch_ns))

    def _restart(self) -> None:
        if self._answered_ns is not None:
            self._pilot.restart()
            self._land_asked, self._answered_ns = False, None

    def _show_plan(self) -> None:
        if self._prediction.get_subscription_count():
            poses = [messages.pose_at(place) for place in self._pilot.plan()]
            self._prediction.publish(messages.path_of(self._command.header.stamp, poses))

    def _on_land(self, _: Any, response: Any) -> Any:
        self._land_asked = response.success = True
        response.message = "landing" + ", once the flight starts" * (self._answered_ns is None)
        return response

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            self.scenario = self.scenario.with_overrides({p.name: p.value for p in parameters})
        except InputError as error:
            return SetParametersResult(
                successful=False, reason=str(error).replace("override: ", "")
            )
        self._pilot.retune(self.scenario.briefing)
        self.tell(self.hello())
        return SetParametersResult(successful=True)


NODE = Controller
