"""The fault injector node: the services and the parameter with which users fail rotors."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from ftquad_ros.errors import MachineryError
from ftquad_ros.model.vehicle import HEALTHY, Vehicle, pairs
from ftquad_ros.ros.messages import LATCHED
from ftquad_ros.ros.nodes.arguments import Options
from ftquad_ros.ros.nodes.fault_calls import FaultCaller, Faults, serve_faults
from ftquad_ros.ros.nodes.suite_node import SuiteNode
from ftquad_ros.scenario.keys import EFFECTIVENESS
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.settings.kinds import Mismatch


def triggers_of(vehicle: Vehicle) -> dict[str, dict[str, Any]]:
    """1 with 2 and 3 with 4 are offered on any frame, beside the pairs that oppose on this one."""
    a, b, c, d = (index + 1 for index in pairs(vehicle))
    twos = [(1, 2), (3, 4), (a, b), (c, d)]
    return {
        **{f"fail_rotor_{rotor}": {"rotors": [rotor]} for rotor in (1, 2, 3, 4)},
        **{f"fail_rotors_{one}_{other}": {"rotors": [one, other]} for one, other in twos},
        "restore": {"rotors": [1, 2, 3, 4], "effectiveness": 1.0},
    }


class FaultInjector(SuiteNode):
    role = "fault_injector"
    watches = ("simulator",)

    def __init__(self, scenario: Scenario, options: Options, stopped: Callable[[], bool]) -> None:
        super().__init__(scenario, options, stopped)
        self._simulator = FaultCaller(self.role, self.get_namespace(), "simulator/apply_fault")
        self._mirroring = False
        descriptor = ParameterDescriptor(
            description="The effectiveness of rotors 1 to 4. Set it to weaken or restore them",
            additional_constraints=EFFECTIVENESS.expected,
            dynamic_typing=True,
        )
        self.declare_parameter("effectiveness", list(HEALTHY), descriptor)
        self.add_on_set_parameters_callback(self._on_parameters)
        self.create_subscription(JointState, "rotor_health", self._on_health, LATCHED)
        self._serving = False
        if not options.suite:
            self._serve()

    def _serve(self) -> None:
        """In a suite this waits for the flight, so that whoever sees a service can use it."""
        self._serving = True
        serve_faults(self, "fault_injector/apply", self._apply)
        for name, fault in triggers_of(self.scenario.vehicle).items():
            self.create_service(Trigger, f"fault_injector/{name}", partial(self._on_trigger, fault))

    def destroy_node(self) -> None:
        self._simulator.close()
        super().destroy_node()

    def _apply(self, faults: Faults) -> str:
        when = self._simulator.call(faults, find_within=1.5, answer_within=1.5)
        message = f"{'; '.join(map(_described, faults))} {when}"
        self.get_logger().info(message)
        return message

    def _on_trigger(self, fault: dict[str, Any], _: Any, response: Any) -> Any:
        try:
            response.message, response.success = self._apply([fault]), True
        except MachineryError as error:
            response.message = f"not applied: {error}"
        return response

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            for parameter in parameters:
                if parameter.name == "effectiveness" and not self._mirroring:
                    values = enumerate(EFFECTIVENESS.read(parameter.value), 1)
                    self._apply(
                        [{"rotors": [rotor], "effectiveness": eta} for rotor, eta in values]
                    )
        except Mismatch:
            return SetParametersResult(
                successful=False, reason=f"expected {EFFECTIVENESS.expected}"
            )
        except MachineryError as error:
            return SetParametersResult(successful=False, reason=f"not applied: {error}")
        return SetParametersResult(successful=True)

    def _on_health(self, message: JointState) -> None:
        """Keeps the parameter true, whatever the fault came from."""
        if not self._serving:
            self._serve()
        self._mirroring = True
        self.set_parameters([Parameter("effectiveness", value=list(message.effort))])
        self._mirroring = False


def _described(fault: dict[str, Any]) -> str:
    rotors = fault["rotors"]
    who = f"rotor{'s' * (len(rotors) > 1)} {', '.join(map(str, rotors))}"
    if fault.get("stopped"):
        return f"{who} stopped"
    if fault.get("shaking") not in (None, 1.0):
        return f"{who} shaking {fault['shaking']:g} times as much"
    if fault.get("stuck"):
        return f"{who} stuck"
    eta = fault.get("effectiveness") or 0.0
    return f"{who} " + {0.0: "failed", 1.0: "restored"}.get(eta, f"set to effectiveness {eta}")


NODE = FaultInjector
