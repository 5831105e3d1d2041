"""The visualizer node: a view of the flight in, markers and paths out."""

from collections.abc import Callable

from nav_msgs.msg import Path
from visualization_msgs.msg import MarkerArray

from ftquad_ros.geometry.rotations import Quat
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.ros.lockstep.protocol import Frame
from ftquad_ros.ros.messages import stamp_of
from ftquad_ros.ros.nodes.arguments import Options
from ftquad_ros.ros.nodes.suite_node import SuiteNode
from ftquad_ros.ros.viewing.scene import PATH_EVERY, Scene
from ftquad_ros.ros.viewing.view import View
from ftquad_ros.scenario.scenario import Scenario


class Visualizer(SuiteNode):
    role = "visualizer"

    def __init__(self, scenario: Scenario, options: Options, stopped: Callable[[], bool]) -> None:
        super().__init__(scenario, options, stopped)
        self._scene: Scene | None = None
        self._epoch_ns = self._frames = 0
        self._markers = self.create_publisher(MarkerArray, "markers", 1)
        self._paths = [
            self.create_publisher(Path, topic, 1) for topic in ("path", "reference_path")
        ]
        self.listen(Frame, self._on_frame)

    def _on_frame(self, frame: Frame) -> None:
        if not any(out.get_subscription_count() for out in (self._markers, *self._paths)):
            self._scene = None  # or the trail would cut across the part that was not drawn
            return
        if self._scene is None or frame.epoch_ns != self._epoch_ns:
            self._scene, self._epoch_ns = Scene(self.scenario), frame.epoch_ns
        time, position, quat, spin, reference, *rest = frame.view
        view = View(time, Vec3(*position), Quat(*quat), spin, Vec3(*reference), *rest)
        stamp = stamp_of(frame.epoch_ns + round(time * 1e9))
        self._markers.publish(self._scene.markers(stamp, view))
        if self._frames % PATH_EVERY == 0:
            for publisher, path in zip(self._paths, self._scene.paths(stamp, view), strict=True):
                publisher.publish(path)
        self._frames += 1


NODE = Visualizer
