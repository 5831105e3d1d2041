"""Goals from `goal_pose`, for whichever node owns the reference."""

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from ftquad_ros.control.autopilot import Memory
from ftquad_ros.errors import printable
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.paths.detour import go_to
from ftquad_ros.paths.trajectory import Reference
from ftquad_ros.ros.messages import STREAM, vec3
from ftquad_ros.ros.protocol import WORLD_FRAME

_FARTHEST = 1e4  # m


class Goals:
    def __init__(self, node: Node, speed: float) -> None:
        self._logger, self._speed = node.get_logger(), speed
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

    def steered(self, memory: Memory, reference: Reference, time: float) -> Memory:
        """`memory`, with a detour to the goal if a new one has come."""
        goal, self._goal = self._goal, None
        if goal is None:
            return memory
        if memory.detour.landing:
            self._logger.warning("Ignored a goal: the vehicle is landing")
            return memory
        return memory._replace(detour=go_to(reference, time, goal, self._speed))
