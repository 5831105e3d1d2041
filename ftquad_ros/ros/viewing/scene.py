"""What a viewer is shown: the markers of the vehicle, and the flown and planned paths."""

import math
from collections import deque
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from transforms3d.euler import euler2quat
from transforms3d.quaternions import qmult, quat2mat
from visualization_msgs.msg import Marker, MarkerArray

from ftquad_ros.geometry.rotations import IDENTITY, Quat
from ftquad_ros.geometry.vectors import Vec3, add, add_scaled, norm, scale, sub
from ftquad_ros.model.vehicle import GRAVITY, arm_of, hover_speed, hubs, rotor_thrusts, spins
from ftquad_ros.paths.trajectory import Shape, end_time, planned
from ftquad_ros.ros.messages import WORLD_FRAME, path_of, pose_at, put, put_pose
from ftquad_ros.ros.viewing.view import FRAME_RATE, View, status_line
from ftquad_ros.scenario.scenario import Scenario

PATH_EVERY = 6  # frames
PATH_POSES = 300
ARM = 0.35  # m as drawn: at its true size the vehicle is a speck beside its lap
_PATH_STEP = 0.06  # m
_BLADE_RATE = 25.0  # rad/s as drawn at hover speed, slow enough for 30 Hz to show it
_UPWARD = euler2quat(0.0, -0.5 * math.pi, 0.0)  # an arrow points along its x
# RViz 2 draws a space half of scale.x wide, or several letters wide if that is 0.
_STATUS_SIZE, _NUMBER_SIZE = (0.1, 0.0, 0.15), (0.0, 0.0, 0.2)

Color = tuple[float, float, float]
_GREY, _WHITE = (0.85, 0.87, 0.9), (1.0, 1.0, 1.0)
_WORKING, _WEAK, _FAILED = (0.4, 0.8, 1.0), (1.0, 0.6, 0.0), (1.0, 0.15, 0.15)
_THRUST, _REFERENCE = (0.94, 0.89, 0.26), (0.0, 0.8, 0.55)


class Scene:
    """Every marker is placed in the world frame, so a viewer needs no TF tree."""

    def __init__(self, scenario: Scenario) -> None:
        self._vehicle = vehicle = scenario.vehicle
        self._hubs = [scale(ARM / arm_of(vehicle), hub) for hub in hubs(vehicle)]
        self._markers: dict[tuple[str, int], Marker] = {}
        self._angles = [0.0] * 4
        self._time = 0.0
        self._flown: deque[PoseStamped] = deque(maxlen=PATH_POSES)
        self._asked: deque[PoseStamped] = deque(maxlen=PATH_POSES)
        self._plan = path = scenario.trajectory
        span = 0.0 if path.type == Shape.HOVER else end_time(path) - path.start_time
        if path.type not in (Shape.WAYPOINTS, Shape.FILE):
            span = min(span, path.lap_time + path.ramp_time)
        times = (path.start_time + span * i / 120 for i in range(121 if span else 0))
        self._planned = [pose_at(planned(path, time).position) for time in times]

    def markers(self, stamp: Any, view: View) -> MarkerArray:
        # At most one frame's turn, or the blades of a fast flight would seem to run backwards.
        elapsed, self._time = min(max(view.time - self._time, 0.0), 1.0 / FRAME_RATE), view.time
        self._body(view)
        thrusts = rotor_thrusts(self._vehicle, view.rotor_speeds, view.effectiveness)
        for index in range(4):
            self._rotor(view, index, thrusts[index], elapsed)
        self._place(
            "reference", 0, Marker.SPHERE, view.reference, IDENTITY, (0.1,) * 3, _REFERENCE, 0.7
        )
        above = add(view.position, Vec3(0.0, 0.0, 1.0))
        status = self._place(
            "status", 0, Marker.TEXT_VIEW_FACING, above, IDENTITY, _STATUS_SIZE, _WHITE
        )
        status.text = status_line(view)
        for marker in self._markers.values():
            marker.header.stamp = stamp
        _extend(self._flown, view.position)
        _extend(self._asked, view.reference)
        return MarkerArray(markers=list(self._markers.values()))

    def paths(self, stamp: Any, view: View) -> tuple[Path, Path]:
        """The flown path and the reference's: the plan while it is followed, else the trail."""
        on_plan = norm(sub(planned(self._plan, view.time).position, view.reference)) < 0.1
        asked = self._planned if on_plan and self._planned else list(self._asked)
        return path_of(stamp, list(self._flown)), path_of(stamp, asked)

    def _body(self, view: View) -> None:
        at, turn = view.position, view.quat_wxyz
        self._place("body", 0, Marker.SPHERE, at, turn, (0.8 * ARM, 0.55 * ARM, 0.35 * ARM), _GREY)
        rotation = quat2mat(turn)
        for number, hub in enumerate(self._hubs, 1):
            middle = add_scaled(at, 0.5, Vec3(*(rotation @ hub).tolist()))
            rise, heading = math.asin(hub.z / norm(hub)), math.atan2(hub.y, hub.x)
            along = qmult(turn, euler2quat(0.0, -rise, heading)).tolist()
            self._place(
                "body", number, Marker.CUBE, middle, along, (norm(hub), 0.035, 0.025), _GREY
            )

    def _rotor(self, view: View, index: int, thrust: float, elapsed: float) -> None:
        eta, turn, number = view.effectiveness[index], view.quat_wxyz, index + 1
        color = _WORKING if eta == 1.0 else _FAILED if eta == 0.0 else _WEAK
        rotation = quat2mat(turn)
        arm, up = Vec3(*(rotation @ self._hubs[index]).tolist()), Vec3(*rotation[:, 2].tolist())
        motor = add_scaled(add(view.position, arm), 0.015, up)
        hub = add_scaled(motor, 0.045, up)
        self._place("motors", number, Marker.CYLINDER, motor, turn, (0.07, 0.07, 0.08), color)

        if eta > 0.0:
            pace = _BLADE_RATE * view.rotor_speeds[index] / hover_speed(self._vehicle)
            self._angles[index] += spins(self._vehicle)[index] * pace * elapsed
        blade, span = _yawed(turn, self._angles[index]), 1.1 * ARM
        self._place("blades", number, Marker.SPHERE, hub, blade, (span, 0.06, 0.02), color)
        self._place("discs", number, Marker.CYLINDER, hub, turn, (span, span, 0.004), color, 0.4)

        beside = add_scaled(view.position, 1.95, arm)
        label = self._place(
            "numbers", number, Marker.TEXT_VIEW_FACING, beside, IDENTITY, _NUMBER_SIZE, color
        )
        label.text = str(number)

        # Half the weight is an arm and a half long. RViz warns of an arrow with no size.
        length = max(3.0 * ARM * thrust / (self._vehicle.mass * GRAVITY), 1e-3)
        width = min(0.03, length)
        upward = qmult(turn, _UPWARD).tolist()
        self._place("thrust", number, Marker.ARROW, hub, upward, (length, width, width), _THRUST)

    def _place(
        self,
        group: str,
        number: int,
        kind: int,
        position: Vec3,
        quat: Quat,
        size: tuple[float, ...],
        color: Color,
        alpha: float = 1.0,
    ) -> Marker:
        if (group, number) not in self._markers:
            self._markers[group, number] = Marker(ns=group, id=number, type=kind, action=Marker.ADD)
            self._markers[group, number].header.frame_id = WORLD_FRAME
        marker = self._markers[group, number]
        put_pose(marker.pose, position, quat)
        put(marker.scale, size)
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = *color, alpha
        return marker


def _yawed(turn: Quat, angle: float) -> Any:
    return qmult(turn, euler2quat(0.0, 0.0, angle)).tolist()


def _extend(trail: deque[PoseStamped], position: Vec3) -> None:
    last = trail[-1].pose.position if trail else None
    if last is None or math.dist((last.x, last.y, last.z), position) >= _PATH_STEP:
        trail.append(pose_at(position))
