"""Whoever the controller is, the nodes fly what `fly` flies."""

from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from probe import LATCHED
from rcl_interfaces.srv import GetParameters
from std_msgs.msg import String
from support import FAST, FTQUAD, NODE, ftquad, summary
from visualization_msgs.msg import MarkerArray

from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.jit import can_compile
from ftquad_ros.logs.bags import read_bag

pytestmark = pytest.mark.usefixtures("domain")
OWN = Path(__file__).with_name("own_controllers.py")
# A second with noise, late odometry, a fault and the start of a lap in it.
FLIGHT = (
    *("one_rotor", "faults.first.time:=0.3", "trajectory.start_time:=0.2", "sim.duration:=1"),
    *("sensors.gyro_noise:=0.01", "sensors.latency:=0.004", "sim.seed:=7", FAST),
)


def own(name):
    return "--controller", f"{OWN}:{name}"


def assert_the_same_flight(*words):
    offline = summary("fly", *FLIGHT, *words)
    assert offline["steps"] == 500
    assert summary("run", *FLIGHT, *words) == offline


@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_a_built_in_controller(name):
    if registry.find(name).stage.heavy and not can_compile():
        pytest.skip("too slow without numba")
    assert_the_same_flight(f"controller.type:={name}")


@pytest.mark.parametrize("name", ["Plain", "Compiled"])
def test_a_users_class_with_a_key_of_its_own(name):
    key = f"controller.{name.lower()}.stiffness:=12"
    assert_the_same_flight(*own(name), key, "controller.on_fault:=land")


def test_an_installed_controller(tmp_path, monkeypatch):
    info = tmp_path / "theirs-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[ftquad_ros.controllers]\ntheirs = theirs:Plain\n")
    (tmp_path / "theirs.py").write_text(OWN.read_text())
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    assert_the_same_flight("controller.type:=theirs", "controller.theirs.stiffness:=12")


def test_an_exception_shows_the_users_line_and_the_time(start):
    run = start(*FTQUAD, "run", *FLIGHT, *own("Broken"))
    assert run.process.wait(120) == 2
    shown = run.err[run.err.index("error: ") :]
    assert "in the controller broken, at 0.1 s of simulated time" in shown
    assert 'return {}["gain"]' in shown
    assert "KeyError: 'gain'" in shown
    assert shown.count('File "') == 1


def test_the_controllers_process_is_not_handed_the_truth(tmp_path):
    truth = ("model_error.mass:=0.01", "world.wind:=[0.1,0,0]", "initial.velocity:=[0,0,0.1]")
    words = (*FLIGHT, *truth, *own("Curious"), "--record", "bag")
    result = ftquad("run", *words, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "only a print" in result.stderr
    given = (tmp_path / "given.yaml").read_text()
    assert "stiffness: 9.0" in given
    for name in ("faults", "model_error", "world", "initial", "seed"):
        assert f" {name}:" not in given
    assert "type: curious" in (tmp_path / "bag" / "scenario.yaml").read_text()
    (flight,) = read_bag(tmp_path / "bag", "bag")
    assert flight.scenario.controller.label == "curious"


def test_a_class_in_a_node_started_alone_has_its_name_and_parameters(start, probe):
    for role in ("simulator", "visualizer"):
        start(*NODE, role, "--ros-args", "--params-file", "hover")
    key = "controller.compiled.stiffness"
    start(*NODE, "controller", *own("Compiled"), "--ros-args", "-p", f"{key}:=7")
    diagnostics = probe.first("/diagnostics", DiagnosticArray)
    assert ("metric", "compiled") in [(v.key, v.value) for v in diagnostics.status[1].values]
    texts = [marker.text for marker in probe.first("/markers", MarkerArray).markers]
    assert any(text.startswith("compiled | no fault") for text in texts)
    assert "stiffness: 7.0" in probe.first("/scenario", String, LATCHED).data

    assert not probe.set("/controller", key, 101.0).successful
    assert probe.set("/controller", key, 11.0).successful
    got = probe.call("/controller/get_parameters", GetParameters, names=[key])
    assert got.values[0].double_value == 11.0
