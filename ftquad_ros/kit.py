"""What a controller of your own may import. These names keep working in later releases."""

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.autopilot.controllers.allocation import allocate
from ftquad_ros.geometry.rotations import (
    Quat,
    Rotation,
    thrust_axis,
    to_body,
    to_rotation,
    to_world,
)
from ftquad_ros.geometry.vectors import Vec3, add, clip, cross, dot, norm, scale, sub, times
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Fix, Imu
from ftquad_ros.model.vehicle import GRAVITY, Four, Vehicle, Wrench, hubs, spins
from ftquad_ros.paths.trajectory import Reference
from ftquad_ros.settings.declaration import Key, Span

__all__ = [
    "GRAVITY", "Body", "Briefing", "Fix", "Four", "Imu", "Key", "Quat", "Reference", "Rotation",
    "Span", "Vec3", "Vehicle", "Wrench", "add", "allocate", "clip", "cross", "dot", "hubs",
    "kernel", "norm", "scale", "spins", "sub", "thrust_axis", "times", "to_body", "to_rotation",
    "to_world",
]  # fmt: skip
