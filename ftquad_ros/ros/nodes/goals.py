"""Goals from `goal_pose`, for whichever node owns the reference."""

from typing import Any, Protocol

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from ftquad_ros.errors import printable
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.ros.messages import STREAM, WORLD_FRAME, vec3

_FARTHEST = 1e4  # m


class Guided(Protocol):
    @property
    def get(self) -> Any: ...

    def go_to(self, time: float, goal: Vec3) -> None: ...


class Goals:
    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()
        self._goal: Vec3 | None = None
        node.create_subscription(PoseStamped, "goal_pose", self._on_goal, STREAM)

    def _on_goal(self, message: PoseStamped) -> None:
        goal, frame = vec3(message.pose.position), message.header.frame_id
        if frame not in ("", WORLD_FRAME):
            self._logger.warning(f"Ignored a goal in {printable(frame)}, expected {WORLD_FRAME}")
        elif not all(abs(part) < _FARTHEST for part in goal) or goal.z < 0.0:
            self._logger.warning("Ignored a goal that is below the ground or out of reach")
        else:
            self._goal = goal

    def steer(self, guided: Guided, time: float) -> None:
        """Sends it on a detour, if a new goal has come."""
        goal, self._goal = self._goal, None
        if goal is None:
            return
        if guided.get("detour").landing:
            self._logger.warning("Ignored a goal: the vehicle is landing")
        else:
            guided.go_to(time, goal)
