"""The launch files. The real `ros2 launch` is used where it is installed."""

import shutil

import pytest
from support import FAST, ROOT, SHORT

from ftquad_ros import ScenarioError, load_scenario
from ftquad_ros.errors import InputError
from ftquad_ros.ros.launch_arguments import read_launch_arguments
from ftquad_ros.ros.processes import describe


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


@pytest.mark.parametrize(
    "file", sorted(path.name for path in (ROOT / "launch").glob("*.launch.py"))
)
def test_ros2_launch_flies_prints_the_summary_and_ends(file, domain, start):
    pytest.importorskip("launch_ros", reason="launch_ros comes only with a ROS 2 install")
    launch = start(shutil.which("ros2"), "launch", "ftquad_ros", file, *SHORT, FAST, "namespace:=a")
    assert launch.status() == 0
    assert "completed" in launch.out
    assert "has died" not in launch.out
