"""Writes a rosbag2 from inside the simulator, so that no step can be missed."""

import os
import shutil
import struct
import uuid
from pathlib import Path
from typing import Any

import numpy as np
from nav_msgs.msg import Path as PathMsg
from rclpy.node import Node
from rclpy.serialization import serialize_message
from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from ftquad_ros.flight.folders import check_new_folder
from ftquad_ros.flight.store import FORMAT_VERSION
from ftquad_ros.ros import messages
from ftquad_ros.ros.lockstep.link import Link
from ftquad_ros.ros.nodes.simulation import Simulation
from ftquad_ros.ros.nodes.telemetry import is_slow_step, transform
from ftquad_ros.ros.viewing.scene import PATH_EVERY, Scene
from ftquad_ros.ros.viewing.view import FRAME_RATE, View, view_of

_NEVER = interfaces.QosTime(0, 0)
_TF, _JOINTS = "tf2_msgs/msg/TFMessage", "sensor_msgs/msg/JointState"


def _offered(latched: bool) -> interfaces.Qos:
    durability = interfaces.QosDurability
    return interfaces.Qos(
        interfaces.QosHistory.KEEP_LAST,
        1 if latched else 100,
        interfaces.QosReliability.RELIABLE,
        durability.TRANSIENT_LOCAL if latched else durability.VOLATILE,
        _NEVER,
        _NEVER,
        interfaces.QosLiveliness.AUTOMATIC,
        _NEVER,
        False,
    )


class Recorder:
    """The bag's clock is the simulated one. The folder gets its name once the bag is whole."""

    def __init__(self, node: Node, folder: str) -> None:
        self._node = node
        self._folder = check_new_folder(Path(folder), may_be_empty=False)
        unfinished = f"{self._folder.name}.partial-{uuid.uuid4().hex[:6]}"
        self._scratch = self._folder.parent / unfinished / self._folder.name
        humble = os.environ.get("ROS_DISTRO") == "humble"
        self._types = get_typestore(Stores.ROS2_HUMBLE if humble else Stores.ROS2_JAZZY)
        storage = StoragePlugin.SQLITE3 if humble else StoragePlugin.MCAP
        self._writer = Writer(self._scratch, version=8, storage_plugin=storage)
        self._writer.set_custom_data("ftquad_format_version", str(FORMAT_VERSION))
        self._connections: dict[str, Any] = {}
        self._pending: list[tuple[str, str, bytes, bool]] = []
        self._command = messages.rotors_message()
        self._blank_speeds = self._serialized_joints(self._command)
        self._flight: Simulation | None = None
        self._believed: Any = None
        self._now_ns = self._frames = 0

    def __enter__(self) -> "Recorder":
        self._writer.open()
        self._node.create_subscription(
            PathMsg, "predicted_path", lambda path: self.write("predicted_path", path), 1
        )
        return self

    def __exit__(self, *_: object) -> None:
        # A step that was never answered is left out, so that each step has its command.
        self._pending = [entry for entry in self._pending if entry[3]]
        self._flush()
        self._writer.close()
        if self._flight is None:
            shutil.rmtree(self._scratch.parent)
            return
        (self._scratch / "scenario.yaml").write_text(self._flight.scenario.to_yaml(), "utf-8")
        self._scratch.rename(self._folder)
        self._scratch.parent.rmdir()

    def write(self, topic: str, message: Any, latched: bool = False) -> None:
        kind = f"{type(message).__module__.partition('.')[0]}/msg/{type(message).__name__}"
        data = self._joints(message) if kind == _JOINTS else serialize_message(message)
        self._pending.append((topic, kind, data, latched))

    def _joints(self, message: Any) -> bytes:
        """Fast DDS would add spare bytes for the empty arrays, which rosbags cannot read."""
        if message.velocity:  # twice at every step, so only the stamp and the speeds are redone
            stamp, blank = message.header.stamp, self._blank_speeds
            head = struct.pack("<iI", stamp.sec, stamp.nanosec)
            return b"".join(
                (blank[:4], head, blank[12:-36], message.velocity.tobytes(), blank[-4:])
            )
        return self._serialized_joints(message)

    def _serialized_joints(self, message: Any) -> bytes:
        arrays = map(np.asarray, (message.position, message.velocity, message.effort))
        copy = self._types.types[_JOINTS](message.header, message.name, *arrays)
        return bytes(self._types.serialize_cdr(copy, _JOINTS))

    def step(self, stamp: Any, flight: Simulation, link: Link, label: str) -> None:
        """Adds what the simulator does not publish itself, and commits the step."""
        assert link.command is not None
        if flight is not self._flight:
            self._flight, self._scene, self._frames = flight, Scene(flight.scenario), 0
        self._now_ns = stamp.sec * 10**9 + stamp.nanosec
        self.write("motor_commands", messages.fill_speeds(self._command, stamp, link.command))
        if link.status.believed != self._believed:
            self._believed = link.status.believed
            self.write(
                "rotor_health/believed", messages.health_message(stamp, self._believed), True
            )
        if is_slow_step(flight):
            self._write_transform(transform(self._node, stamp, flight))
        if flight.time * FRAME_RATE >= self._frames:
            self._draw(stamp, view_of(flight, label))
        self._flush()

    def _write_transform(self, link: Any) -> None:
        # rosbags serializes any object with the right fields, and knows tf2_msgs without ROS.
        message = self._types.types[_TF](transforms=[link])
        self._pending.append(("/tf", _TF, bytes(self._types.serialize_cdr(message, _TF)), False))

    def _draw(self, stamp: Any, view: View) -> None:
        self.write("markers", self._scene.markers(stamp, view))
        if self._frames % PATH_EVERY == 0:
            flown, asked = self._scene.paths(stamp, view)
            self.write("path", flown)
            self.write("reference_path", asked)
        self._frames += 1

    def _flush(self) -> None:
        for topic, kind, data, latched in self._pending:
            if topic not in self._connections:
                self._connections[topic] = self._writer.add_connection(
                    self._node.resolve_topic_name(topic),
                    kind,
                    typestore=self._types,
                    offered_qos_profiles=[_offered(latched)],
                )
            self._writer.write(self._connections[topic], self._now_ns, data)
        self._pending.clear()
