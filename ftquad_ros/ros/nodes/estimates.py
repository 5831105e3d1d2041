"""The simulator's score of `odom_estimate`, each message against the truth of its stamp."""

from typing import Any

from nav_msgs.msg import Odometry

from ftquad_ros.model.dynamics import Body
from ftquad_ros.ros.messages import STREAM, nanoseconds_of, odometry_of
from ftquad_ros.ros.nodes.simulation import Simulation
from ftquad_ros.ros.nodes.suite_node import SuiteNode

TOPIC = "odom_estimate"


class Estimates:
    def __init__(self, node: SuiteNode, recorder: Any) -> None:
        self._recorder = recorder
        self._open: dict[int, tuple[Simulation, Body]] = {}
        node.pump.subscribe(Odometry, TOPIC, self._on_estimate, STREAM)

    def expect(self, stamp_ns: int, flight: Simulation) -> None:
        self._open[stamp_ns] = flight, flight.state.body
        if len(self._open) > STREAM.depth:
            del self._open[next(iter(self._open))]

    def awaits(self, stamp_ns: int) -> bool:
        return stamp_ns in self._open

    def _on_estimate(self, message: Odometry) -> None:
        if step := self._open.pop(nanoseconds_of(message), None):
            flight, truth = step
            flight.score_estimate(truth, odometry_of(message))
            if self._recorder:
                self._recorder.write(TOPIC, message)
