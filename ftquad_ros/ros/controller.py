"""The controller node: measurements in, one step of the autopilot, motor commands out."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry, Path
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from sensor_msgs.msg import Imu as ImuMsg
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from ftquad_ros.autopilot.controllers.predictive.planner import predicted_positions
from ftquad_ros.control.autopilot import Memory
from ftquad_ros.control.settings import ControllerType
from ftquad_ros.errors import InputError
from ftquad_ros.flight.pilot import Pilot
from ftquad_ros.geometry.vectors import ZERO
from ftquad_ros.model.hover import why_no_hover
from ftquad_ros.model.vehicle import HEALTHY, STOPPED
from ftquad_ros.paths.detour import reference_at, stop
from ftquad_ros.ros import messages
from ftquad_ros.ros.arguments import Options
from ftquad_ros.ros.goals import Goals
from ftquad_ros.ros.messages import LATCHED, STREAM
from ftquad_ros.ros.protocol import Briefing, Hello, Report, tag
from ftquad_ros.ros.scene import path_of, pose_at
from ftquad_ros.ros.suite_node import SuiteNode
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.world.sensors import Imu, Measurement


class Controller(SuiteNode):
    role = "controller"
    live_keys = ("controller.metric", "controller.gains.", "controller.predictive.weights.")
    hidden_keys = ("faults.", "model_error.", "world.", "initial.")

    def __init__(self, scenario: Scenario, options: Options, stopped: Callable[[], bool]) -> None:
        if scenario.controller.type == ControllerType.EXTERNAL:
            raise InputError("controller.type is external, so your own node takes this one's place")
        self._pilot = Pilot(scenario)
        super().__init__(scenario, options, stopped)
        self.pump.hurried = not 0.0 < scenario.sim.real_time_factor <= 1.0
        self._briefing = Briefing(0, 0.0, 0, list(HEALTHY))
        self._report = Report(0, 0, None)
        self._land_asked = False
        self._answered_ns = -1
        self._goals = Goals(self, scenario.trajectory.speed)
        self._command = messages.rotors_message()
        self._commands = self.create_publisher(JointState, "motor_commands", STREAM)
        self._belief = self.create_publisher(JointState, "rotor_health/believed", LATCHED)

        inputs = {"odom": Odometry}
        if self._pilot.reads_rotor_speeds:
            inputs["motor_speeds"] = JointState
        if self._pilot.reads_imu:
            inputs["imu/data"] = ImuMsg
        self._inputs = tuple(inputs)
        self._waiting: dict[int, dict[str, Any]] = {}
        for topic, kind in inputs.items():
            self.pump.subscribe(kind, topic, partial(self._on_input, topic), STREAM)
        self.listen(Briefing, self._on_briefing)
        self.create_service(Trigger, "controller/land", self._on_land)
        if self._pilot.planner is not None:
            self._prediction = self.create_publisher(Path, "predicted_path", 1)
            self.create_timer(0.1, self._show_plan)
        self.add_on_set_parameters_callback(self._on_parameters)

    def _on_input(self, topic: str, message: Any) -> None:
        """Gathers the messages of one step."""
        stamp_ns = messages.nanoseconds_of(message)
        if self.options.suite and (not self._briefing.serial or stamp_ns < self._answered_ns):
            return  # not our simulator's
        step = self._waiting.setdefault(stamp_ns, {})
        step[topic] = message
        if len(step) == len(self._inputs):
            self._waiting = {ns: parts for ns, parts in self._waiting.items() if ns > stamp_ns}
            if stamp_ns != self._answered_ns:
                self._answer(stamp_ns, step)
            self._commands.publish(self._command)
        elif len(self._waiting) > STREAM.depth:
            del self._waiting[min(self._waiting)]

    def _answer(self, stamp_ns: int, step: dict[str, Any]) -> None:
        imu, speeds, stamp = (
            step.get("imu/data"),
            step.get("motor_speeds"),
            step["odom"].header.stamp,
        )
        odometry = messages.odometry_of(step["odom"])
        seen = Measurement(
            odometry,
            messages.imu_of(imu) if imu else Imu(odometry.rate_body, ZERO),
            messages.by_rotor(speeds.name, speeds.velocity) if speeds else STOPPED,
        )
        pilot, path, rate = self._pilot, self.scenario.trajectory, self.scenario.sim.rate
        time = round((stamp_ns - self._briefing.epoch_ns) * rate / 1e9) / rate
        reference = reference_at(path, pilot.memory.detour, time)
        pilot.memory = self._goals.steered(pilot.memory, reference, time)
        if self._land_asked and not pilot.memory.detour.landing:
            pilot.memory = pilot.memory._replace(detour=stop(reference, time, path.speed, True))

        command = pilot.step(time, seen, reference, tuple(self._briefing.announced))

        if pilot.memory != self._report.memory:
            self._tell_memory(stamp, pilot.memory)
        messages.fill_speeds(self._command, stamp, command)
        self._command.header.frame_id = tag(self.options.suite, self._report)
        self._answered_ns = stamp_ns

    def _tell_memory(self, stamp: Any, memory: Memory) -> None:
        if self._report.memory is None or memory.believed != self._report.memory.believed:
            self._belief.publish(messages.health_message(stamp, memory.believed))
            if why := why_no_hover(self.scenario.vehicle, memory.believed):
                self.get_logger().warning(f"No hover exists: {why}", throttle_duration_sec=5.0)
        self._report = Report(self._report.serial + 1, self._briefing.serial, memory)
        self.tell(self._report)

    def _on_briefing(self, briefing: Briefing) -> None:
        if (briefing.born, briefing.epoch_ns) != (self._briefing.born, self._briefing.epoch_ns):
            self._pilot.restart()
            self._land_asked &= self._answered_ns < 0  # a reset calls a landing off
            self._answered_ns, self._waiting = -1, {}
        self._briefing = briefing
        self._tell_memory(messages.stamp_of(briefing.epoch_ns), self._pilot.memory)

    def _show_plan(self) -> None:
        if self._pilot.planner is not None and self._prediction.get_subscription_count():
            poses = [pose_at(place) for place in predicted_positions(self._pilot.planner)]
            self._prediction.publish(path_of(self._command.header.stamp, poses))

    def _on_land(self, _: Any, response: Any) -> Any:
        self._land_asked = response.success = True
        response.message = (
            "landing" if self._answered_ns >= 0 else "landing, once the flight starts"
        )
        return response

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            self.scenario = self.scenario.with_overrides({p.name: p.value for p in parameters})
        except InputError as error:
            return SetParametersResult(
                successful=False, reason=str(error).replace("override: ", "")
            )
        self._pilot.retune(self.scenario)
        self.tell(Hello(self.role, self.known_values()))
        return SetParametersResult(successful=True)


NODE = Controller
