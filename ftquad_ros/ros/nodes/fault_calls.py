"""A fault as a service call, from `ftquad inject` to the injector and on to the simulator.

No standard service carries a fault, so SetParameters does, with the faults as JSON.
"""

import json
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rcl_interfaces.srv import SetParameters
from rclpy import create_node
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter

from ftquad_ros.errors import MachineryError

Faults = list[dict[str, Any]]  # each has the keys of a scenario's fault, but for the time


def serve_faults(node: Node, service: str, apply: Callable[[Faults], str]) -> None:
    def on_call(request: Any, response: Any) -> Any:
        try:
            faults = [dict(json.loads(item.value.string_value)) for item in request.parameters]
            result = SetParametersResult(successful=True, reason=apply(faults))
        except (MachineryError, ValueError, TypeError) as error:
            result = SetParametersResult(successful=False, reason=str(error))
        response.results = [result]
        return response

    node.create_service(SetParameters, service, on_call)


class FaultCaller:
    """Has a hidden node and an executor of its own, so that a callback may wait for the answer."""

    def __init__(self, name: str, namespace: str, service: str) -> None:
        self._node = create_node(
            f"_{name}",
            namespace=namespace,
            use_global_arguments=False,
            start_parameter_services=False,
        )
        self._client = self._node.create_client(SetParameters, service)
        self._service = self._node.resolve_service_name(service)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)

    def call(self, faults: Faults, find_within: float, answer_within: float) -> str:
        """The answer, once the faults are applied. Raises MachineryError if they were not."""
        if not self._client.wait_for_service(timeout_sec=find_within):
            raise MachineryError(f"nothing offers {self._service}: no flight is running")
        items = [Parameter("fault", value=json.dumps(fault)).to_parameter_msg() for fault in faults]
        future = self._client.call_async(SetParameters.Request(parameters=items))
        self._executor.spin_until_future_complete(future, timeout_sec=answer_within)
        if not future.done():
            raise MachineryError(f"{self._service} did not answer within {answer_within:g} s")
        result = future.result().results[0]
        if not result.successful:
            raise MachineryError(result.reason)
        return str(result.reason)

    def close(self) -> None:
        self._executor.shutdown(timeout_sec=0.0)
        self._node.destroy_node()
