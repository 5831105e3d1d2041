"""The launch files. The real `ros2 launch` is used where it is installed."""

import os
import re
import shutil

import pytest
from support import FAST, FTQUAD, ROOT, SHORT

from ftquad_ros import ScenarioError, load_scenario
from ftquad_ros.errors import InputError
from ftquad_ros.ros.launching.launch_arguments import read_launch_arguments, without_leftovers
from ftquad_ros.ros.launching.processes import describe


def read(**given):
    return read_launch_arguments(["one_rotor"], given, list(given))


def test_arguments_layer_over_the_launch_files_own_scenario(tmp_path):
    file = tmp_path / "my gains.yaml"
    file.write_text("controller: {metric: full}\nvehicle: {mass: 0.26}")
    wanted = read(config=f"two_rotors, {file}", metric="E4", lap_time="5", **{"sim.seed": "007"})
    overrides = {"controller.metric": "thrust_vector", "trajectory.lap_time": 5, "sim.seed": 7}
    assert wanted.scenario == load_scenario(
        "two_rotors", overrides=overrides | {"vehicle.mass": 0.26}
    )


@pytest.mark.parametrize(("typed", "folder"), [("001", "001"), ("False", None), ("", None)])
def test_a_bags_name_stays_text(typed, folder):
    assert read(record=typed).record == folder


def test_bad_arguments_stop_the_launch():
    with pytest.raises(InputError, match="did you mean lap_time"):
        read(laptime="5")
    with pytest.raises(ScenarioError, match="no such file"):
        read(config="missing.yaml")
    with pytest.raises(InputError, match="rviz"):
        read(rviz="please")
    assert "means nothing" in read(robot="r2").notes[0]


def test_an_external_controller_takes_the_place_of_ours(tmp_path):
    def names(kind):
        return {
            p.name for p in describe(load_scenario(overrides={"controller.type": kind}), tmp_path)
        }

    assert names("geometric") - names("external") == {"controller"}


@pytest.fixture
def rviz2(tmp_path, monkeypatch):
    """A program of that name, which prints its arguments."""
    program = tmp_path / "rviz2"
    program.write_text('#!/bin/sh\necho "rviz2 got $*"\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)


def test_rviz_runs_on_simulated_time(rviz2, tmp_path):
    *_, view = describe(load_scenario(), tmp_path, "left", rviz=True)
    assert view.arguments[2:] == ["--ros-args", "-r", "__ns:=/left", "-p", "use_sim_time:=true"]


def included(parent, **passed):
    return read_launch_arguments(["one_rotor"], parent | passed, passed)


@pytest.mark.parametrize(
    ("pushed", "own", "expected"),
    [
        (None, "", "/"),
        ("/", "a", "/a"),
        ("/left", "", "/left"),
        ("/fleet/left", "a", "/fleet/left/a"),
        ("/left", "/a", "/a"),
    ],
)
def test_a_namespace_goes_under_the_pushed_one(pushed, own, expected):
    assert included({"ros_namespace": pushed}, namespace=own).namespace == expected


def test_a_parents_own_arguments_are_left_alone():
    parent = {"seed": "3", "rate": "10", "config": "nav.yaml", "metric": "rmse", "rviz": "a.rviz"}
    wanted = included(parent | {"namespace": "a", "record": "true", "vehicle.name": "r2"})
    assert wanted[:-1] == (load_scenario("one_rotor"), "/", None, False, False)
    assert "config does not reach this flight" in wanted.notes[0]
    assert "did you mean sim.duration" in included({"sim.duraton": "3"}).notes[0]
    assert included({"namespace": "a", "ros_namespace": "/a"}).notes == []
    with pytest.raises(InputError, match="did you mean lap_time"):
        included(parent, laptime="5")
    with pytest.raises(ScenarioError, match=r"did you mean vehicle\.mass"):
        included(parent, **{"vehicle.mas": "1"})


def test_a_parents_settings_lie_between_the_config_and_what_is_passed():
    parameters = [("robot_name", "r2"), ("vehicle.mass", 0.26), ("sim.seed", 1)]
    parent = {"global_params": parameters, "sim.seed": "2", "lap_time": "5", "metric": "full"}
    wanted = included(parent, config="two_rotors", metric="s2", use_sim_time="true")
    overrides = {"vehicle.mass": 0.26, "sim.seed": 2, "trajectory.lap_time": 5}
    assert wanted.scenario == load_scenario(
        "two_rotors", overrides=overrides | {"controller.metric": "s2"}
    )
    assert wanted.notes == []


def test_a_parents_parameter_file_reaches_the_flights_that_it_names(tmp_path):
    file = tmp_path / "fleet.yaml"
    file.write_text(
        """
        /**: {ros__parameters: {robot_name: r2, sim: {seed: 4}, vehicle.mas: 1}}
        planner: {ros__parameters: {sim.seed: 5}}
        controller: {ros__parameters: {kp: 2, controller.metric: full}}
        /left/simulator: {ros__parameters: {vehicle.mass: 0.26}}
        right: {"*": {ros__parameters: {vehicle.mass: 0.27}}}
        """
    )
    for namespace, mass in (("left", 0.26), ("right", 0.27)):
        wanted = included({"global_params": [str(file)]}, namespace=namespace)
        overrides = {"sim.seed": 4, "controller.metric": "full", "vehicle.mass": mass}
        assert wanted.scenario == load_scenario("one_rotor", overrides=overrides)
        assert wanted.notes == ["the parameter vehicle.mas is ignored; did you mean vehicle.mass?"]
    with pytest.raises(ScenarioError, match=r"SetParameter: vehicle\.mass"):
        included({"global_params": [("vehicle.mass", -1.0)]})


def test_one_flights_arguments_do_not_reach_the_next():
    leftovers = {"sim.seed": "1", "sim.duration": "2", "lap_time": "5"}
    scope = leftovers | {"lap_time": "6", "robot": "r2"}
    before = without_leftovers(scope, leftovers, ["sim.seed:=7"])
    assert before == {"sim.seed": "7", "lap_time": "6", "robot": "r2"}


def test_two_flights_record_into_two_folders():
    assert read(record="true", namespace="fleet/left").record.endswith("_fleet_left")


def test_messages_name_the_body_as_tf_does(start, probe):
    from sensor_msgs.msg import Imu

    start(*FTQUAD, "run", "hover", "sensors.latency:=0.004", "--namespace", "left")
    for topic in ("odom", "odom_truth", "reference"):
        assert probe.first(f"/left/{topic}").child_frame_id == "left/base_link"
    assert probe.first("/left/imu/data", Imu).header.frame_id == "left/base_link"


@pytest.fixture
def ros2_launch(domain, start):
    pytest.importorskip("launch_ros", reason="launch_ros comes only with a ROS 2 install")
    return lambda *words: start(shutil.which("ros2"), "launch", *words)


@pytest.fixture
def parent(ros2_launch, tmp_path):
    """Launches a user's file, which holds `actions`."""

    def launch(actions, *words):
        file = tmp_path / "parent.launch.py"
        file.write_text(PARENT.format(hover=str(ROOT / "launch/hover.launch.py"), actions=actions))
        return ros2_launch(file, *words)

    return launch


PARENT = """
from launch import LaunchDescription
from launch.actions import *
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import *

def flight(arguments):
    source = PythonLaunchDescriptionSource({hover!r})
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())

def generate_launch_description():
    return LaunchDescription([{actions}])
"""


def completed(launch):
    """The namespaces whose flights did, once the launch has ended cleanly."""
    assert launch.status() == 0
    assert "has died" not in launch.out
    return re.findall(r"\[(\w+)\.simulator-\d+\].*completed", launch.out)


@pytest.mark.parametrize(
    "file", sorted(path.name for path in (ROOT / "launch").glob("*.launch.py"))
)
def test_ros2_launch_flies_prints_the_summary_and_ends(file, ros2_launch):
    assert completed(ros2_launch("ftquad_ros", file, *SHORT, FAST, "namespace:=a")) == ["a"]


def test_the_example_flies_two_vehicles(ros2_launch):
    launch = ros2_launch(ROOT / "examples/two_vehicles.launch.py", *SHORT, FAST)
    assert sorted(completed(launch)) == ["left", "right"]


def test_a_flight_keeps_out_of_its_parents_affairs(parent, rviz2):
    actions = """
        SetParameter("robot_name", "r2"), SetParameter("sim.duration", 1.0),
        PushRosNamespace("left"), SetRemap("/clock", "clock"),
        TimerAction(period=0.1, actions=[
            flight({"rviz": "true"}),
            DeclareLaunchArgument("record", default_value="the parent's default"),
            LogInfo(msg=LaunchConfiguration("record")),
        ]),
    """
    launch = parent(actions, "seed:=3", "rate:=10", "config:=nav.yaml", FAST)
    assert completed(launch) == ["left"]
    assert "the parent's default" in launch.out
    assert re.search("rviz2 got .*__ns:=/left .*use_sim_time:=true .*/clock:=clock", launch.out)


def test_a_misspelling_in_launch_arguments_stops_the_launch(parent):
    launch = parent('flight({"laptime": "5"})')
    assert launch.process.wait(60) == 1
    assert "did you mean lap_time" in launch.out + launch.err
    assert "process started" not in launch.out


def test_a_flight_that_ends_leaves_the_other_flying(parent, probe):
    launch = parent('flight({"namespace": "a", "sim.duration": "1"}), flight({"namespace": "b"})')
    for node in ("simulator-1", "controller-2", "fault_injector-3", "visualizer-4"):
        launch.says(f"[a.{node}]: process has finished cleanly")
    probe.after(probe.watch("/b/odom"), 2.0)
    assert "[b.simulator-5]: process has finished" not in launch.out


def test_a_flight_can_end_the_whole_launch(parent):
    first = {"namespace": "a", "sim.duration": "1", "shutdown_on_end": "true"}
    launch = parent(f'flight({first}), flight({{"namespace": "b"}})')
    assert completed(launch) == ["a"]


def test_a_launch_takes_a_class_and_its_keys(ros2_launch):
    own = f"controller_class:={ROOT / 'test/ros/own_controllers.py'}:Broken"
    words = ("ftquad_ros", "hover.launch.py", own, "controller.broken.stiffness:=12", FAST)
    assert completed(ros2_launch(*words, "sim.duration:=0.05", "namespace:=a")) == ["a"]
    ros2_launch(*words).says("in the controller broken, at 0.1 s of simulated time")
