"""What a viewer gets, and that it cannot harm the flight."""

import copy
import itertools
import math
import re
import statistics
import sys
import time

import psutil
import pytest
import yaml

pytest.importorskip("rclpy")

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from support import COARSE, FTQUAD, ROOT, SHORT, summary
from visualization_msgs.msg import Marker, MarkerArray

from ftquad_ros import load_scenario
from ftquad_ros.geometry.rotations import Quat, from_rotation_vector, to_rotation, to_world
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.vehicle import hover_speed
from ftquad_ros.ros.viewing.scene import PATH_POSES, Scene
from ftquad_ros.ros.viewing.view import View

RVIZ = yaml.safe_load((ROOT / "rviz" / "ftquad.rviz").read_text())["Visualization Manager"]
FIXED_FRAME = RVIZ["Global Options"]["Fixed Frame"]
TYPES = {
    "rviz_default_plugins/MarkerArray": MarkerArray,
    "rviz_default_plugins/Path": Path,
    "rviz_default_plugins/SetGoal": PoseStamped,
}
HOVER = load_scenario("hover")
TILTED = View(
    time=0.0,
    position=Vec3(1.0, 2.0, 3.0),
    quat_wxyz=from_rotation_vector(Vec3(0.4, -0.3, 1.0)),
    spin=-12.0,
    reference=Vec3(1.0, 2.0, 3.25),
    rotor_speeds=(hover_speed(HOVER.vehicle),) * 4,
    effectiveness=(0.0, 0.5, 1.0, 1.0),
    label="s2",
)
READER = """
import rclpy
from nav_msgs.msg import Odometry
from visualization_msgs.msg import MarkerArray

rclpy.init()
node = rclpy.create_node("reader")
for kind, topic in ((Odometry, "odom"), (MarkerArray, "markers")):
    node.create_subscription(kind, topic, lambda _, topic=topic: print(topic, flush=True), 1)
print("ready", flush=True)
rclpy.spin(node)
"""


def endpoint(entry):
    """The type, topic and QoS that RViz makes of a display or a tool."""
    topic = entry["Topic"]

    def policy(kind, name):
        return kind[topic[f"{name} Policy"].upper().replace(" ", "_")]

    qos = QoSProfile(
        depth=topic["Depth"],
        history=policy(HistoryPolicy, "History"),
        reliability=policy(ReliabilityPolicy, "Reliability"),
        durability=policy(DurabilityPolicy, "Durability"),
    )
    return TYPES[entry["Class"]], topic["Value"], qos


def named(array):
    return {(marker.ns, marker.id): marker for marker in array.markers}


def xyz(field):
    return field.x, field.y, field.z


def axes(marker):
    q = marker.pose.orientation
    rotation = to_rotation(Quat(q.w, q.x, q.y, q.z))
    return [to_world(rotation, Vec3(*unit)) for unit in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]


def blade_angle(array, rotor):
    """Against the body, counter-clockwise from above."""
    markers = named(array)
    blade = axes(markers["blades", rotor])[0]
    x, y, _ = (
        sum(a * b for a, b in zip(blade, axis, strict=True)) for axis in axes(markers["body", 0])
    )
    return math.atan2(y, x)


def turns(arrays, rotor):
    angles = [blade_angle(array, rotor) for array in arrays]
    return [math.remainder(b - a, math.tau) for a, b in itertools.pairwise(angles)]


def is_red(marker):
    return marker.color.r > 0.9 and max(marker.color.g, marker.color.b) < 0.3


def test_the_rviz_file_shows_and_steers_a_flight_in_a_namespace(start, probe):
    start(*FTQUAD, "run", "hover", COARSE, "--namespace", "left").flying()
    # Frames follow the wall clock. The median, since a loaded machine delays some.
    arrivals = []
    probe.node.create_subscription(
        MarkerArray, "/left/markers", lambda _: arrivals.append(time.monotonic()), 1, raw=True
    )
    probe.until(lambda: len(arrivals) > 30)
    assert 1 / 60 < statistics.median(b - a for a, b in itertools.pairwise(arrivals)) < 1 / 12

    displays = [endpoint(entry) for entry in RVIZ["Displays"] if "Topic" in entry]
    heard = {topic: probe.watch(f"/left/{topic}", kind, qos) for kind, topic, qos in displays}
    assert set(heard) == {"markers", "path", "reference_path", "predicted_path"}
    del heard["predicted_path"]  # the next test's, since this controller makes no plan
    probe.until(lambda: all(heard.values()), "every display's topic")
    markers, path, reference = heard["markers"], heard["path"], heard["reference_path"]
    shown = [*markers[0].markers, path[0], reference[0]]
    assert {message.header.frame_id for message in shown} == {FIXED_FRAME}

    ((kind, topic, qos),) = (endpoint(entry) for entry in RVIZ["Tools"] if "Topic" in entry)
    tool, goal = probe.node.create_publisher(kind, f"/left/{topic}", qos), kind()
    goal.header.frame_id, goal.pose.position.x = FIXED_FRAME, 3.0
    probe.until(tool.get_subscription_count, "a reader of the goal")
    tool.publish(goal)
    probe.until(lambda: path[-1].poses[-1].pose.position.x > 0.1, "a trail towards the goal")

    assert probe.call("/left/simulator/reset").success
    probe.until(lambda: len(path[-1].poses) == 1, "the trail to start again")
    assert xyz(path[-1].poses[0].pose.position) == pytest.approx((0.0, 0.0, 2.5), abs=1e-3)

    assert probe.set("/left/controller", "controller.metric", "e4").successful
    assert probe.call("/left/fault_injector/fail_rotors_1_2").success
    status = "thrust_vector | 1 lost, 2 lost"
    probe.until(lambda: status in named(markers[-1])["status", 0].text, status)
    markers.clear()
    probe.until(lambda: len(markers) >= 10)
    for rotor in (1, 2):
        assert is_red(named(markers[-1])["blades", rotor])
        assert max(map(abs, turns(markers, rotor))) < 1e-9
    for rotor in (3, 4):
        assert not is_red(named(markers[-1])["blades", rotor])
        assert sum(map(abs, turns(markers, rotor))) > 1.0


@pytest.mark.numba
def test_the_rviz_file_shows_the_predicted_path_in_a_namespace(start, probe):
    start(*FTQUAD, "run", "hover", "predictive", "--namespace", "left").says("flying: t", 300.0)
    (display,) = (entry for entry in RVIZ["Displays"] if entry["Name"] == "Predicted path")
    kind, topic, qos = endpoint(display)
    path = probe.first(f"/left/{topic}", kind, qos)
    assert path.header.frame_id == FIXED_FRAME
    assert xyz(path.poses[-1].pose.position) == pytest.approx((0.0, 0.0, 2.5), abs=1e-3)


def shared_ports(process):
    """Fast DDS keeps a lock file open for each port of shared memory that it listens on."""
    return [file.path for file in process.open_files() if re.search(r"_port\d+_[es]l$", file.path)]


def test_viewers_that_hang_and_then_die_do_not_change_the_flight(start, probe):
    words = ("one_rotor", *SHORT, "sim.duration:=4")
    reader = start(sys.executable, "-c", READER).says("ready")
    odom = probe.watch("/odom")
    run = start(*FTQUAD, "run", *words, "--json").flying()
    reader.says("markers").says("odom")
    viewers = (psutil.Process(reader.process.pid), run.node("visualizer"))
    # A listener that is stopped with its port's lock in hand would hold the simulator.
    assert shared_ports(viewers[0])
    assert not shared_ports(viewers[1])
    for viewer in viewers:
        viewer.suspend()
    probe.after(odom, 1.0)  # several times what the publishers' queues hold
    for viewer in viewers:
        viewer.kill()
    assert run.status() == 0
    assert "the flight goes on" in run.err
    assert run.summary() == summary("fly", *words)


def test_blades_turn_the_way_their_rotors_do_at_any_pace():
    scene, view = Scene(HOVER), TILTED._replace(effectiveness=(1.0,) * 4)
    frames = [copy.deepcopy(scene.markers(Time(), view._replace(time=t))) for t in (0, 0.03, 9)]
    for rotor, sign in zip((1, 2, 3, 4), (-1, -1, 1, 1), strict=True):
        assert all(0.0 < sign * turn < math.pi / 2 for turn in turns(frames, rotor))


def test_arrows_follow_the_thrust_and_the_status_tells_the_faults():
    markers = named(Scene(HOVER).markers(Time(), TILTED))
    arrows = [markers["thrust", rotor] for rotor in (1, 2, 3, 4)]
    for arrow in arrows:
        assert axes(arrow)[0] == pytest.approx(to_rotation(TILTED.quat_wxyz).b3)
    shares = [arrow.scale.x / arrows[3].scale.x for arrow in arrows]
    assert shares == pytest.approx(TILTED.effectiveness, abs=0.01)
    assert [markers["numbers", rotor].text for rotor in (1, 2, 3, 4)] == list("1234")
    assert markers["status", 0].text == "s2 | 1 lost, 2 at 50%\nspin -12.0 rad/s | error 0.25 m"


def test_no_marker_has_a_size_that_rviz_warns_of_or_spreads_out():
    for marker in Scene(HOVER).markers(Time(), TILTED).markers:
        if marker.type != Marker.TEXT_VIEW_FACING:
            assert min(xyz(marker.scale)) > 0.0
        elif " " in marker.text:
            assert 0.0 < marker.scale.x < marker.scale.z


def test_the_paths_keep_only_their_newest_part():
    scene = Scene(HOVER)
    for step in range(PATH_POSES + 20):
        place = Vec3(float(step), 0.0, 1.0)
        view = TILTED._replace(position=place, reference=place)
        scene.markers(Time(), view)
    for path in scene.paths(Time(), view):
        assert [pose.pose.position.x for pose in path.poses] == list(range(20, PATH_POSES + 20))
