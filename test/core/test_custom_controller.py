import ast
import json
import math
import os
import subprocess
import sys

import pytest
from support import FTQUAD, ROOT, ftquad

from ftquad_ros import fly, load_scenario
from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.errors import InputError, blamed

PLAIN = f"{ROOT}/examples/my_controller.py:MyController"
COMPILED = f"{ROOT}/examples/compiled_controller.py:CompiledController"
HEAD = """import math
from typing import Annotated, NamedTuple
from ftquad_ros.kit import *
class Mine:
"""
STEP = "def step(self, now): return [0, 0, 0, 0]"
BRIEF = {"sim.duration": 0.2}


@pytest.fixture(autouse=True)
def no_controller_is_left_behind(monkeypatch):
    monkeypatch.setattr(registry, "_added", {})
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def mine(tmp_path):
    """Writes the class Mine with these lines, of which the first is the file's fifth."""

    def write(*lines):
        (tmp_path / "mine.py").write_text(HEAD + "".join(f"    {line}\n" for line in lines))
        return f"{tmp_path}/mine.py:Mine"

    return write


def fly_briefly(controller):
    return fly(load_scenario("hover", overrides=BRIEF, controller=controller))


def with_setting(field):
    return ["class Settings(NamedTuple):", f"    {field}", STEP]


class Constant:
    def __init__(self, answer):
        self.answer, self.seen = answer, []

    def step(self, observation):
        self.seen.append(observation)
        return self.answer


@pytest.mark.parametrize("example", ["python_controller.py", "own_loop.py"])
def test_the_example_completes_its_lap(example):
    out = subprocess.check_output([sys.executable, ROOT / "examples" / example], text=True)
    assert out.startswith("completed")


def test_stopped_motors_fall_as_a_stone_does():
    controller = Constant([0, 0, 0, 0])
    flight = fly(load_scenario("hover", overrides={"vehicle.translational_drag": 0}), controller)
    assert flight.summary.outcome == "crashed"
    assert flight.summary.sim_time == pytest.approx(math.sqrt(2 * 2.5 / 9.81), abs=0.003)
    assert controller.seen[100].velocity == pytest.approx([0, 0, -9.81 * 0.2])


@pytest.mark.parametrize("answer", [None, [1, 2, 3], [1, 2, 3, math.nan], "fast"])
def test_a_bad_answer_is_named(answer):
    with pytest.raises(ValueError, match="expected 4 finite speeds"):
        fly(load_scenario("hover"), Constant(answer))


@pytest.mark.parametrize(
    ("layers", "on_fault", "outcome", "most"),
    [
        ([], "continue", "completed", 0.1),
        (["realistic"], "continue", "completed", 1.0),
        (["realistic"], "land", "landed", 1.0),
    ],
)
def test_both_templates_fly_and_fly_alike(layers, on_fault, outcome, most):
    overrides = {"controller.on_fault": on_fault}
    plain, compiled = (
        fly(load_scenario("one_rotor", *layers, overrides=overrides, controller=each)).summary
        for each in (PLAIN, COMPILED)
    )
    assert (plain.outcome, compiled.outcome) == (outcome, outcome)
    assert plain.max_error < most
    assert plain.believed_effectiveness[0] == 0
    assert compiled.rmse == pytest.approx(plain.rmse, abs=1e-6)


def test_the_compiled_template_needs_only_the_kit():
    tree = ast.parse((ROOT / "examples" / "compiled_controller.py").read_text("utf-8"))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert modules == {"typing", "ftquad_ros.kit"}


def test_its_keys_are_listed_and_checked():
    page = ftquad("config", "--keys", "--controller", PLAIN).stdout
    assert "| `controller.my_controller.tilt` | N m/rad | `1.5` | a number from 0 to 100 |" in page
    for key, value, words in [("tlit", 1, r"did you mean \S+\.tilt"), ("tilt", -1, "0 to 100")]:
        with pytest.raises(InputError, match=words):
            load_scenario(overrides={f"controller.my_controller.{key}": value}, controller=PLAIN)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("nowhere.py:Mine", "cannot read the controller's file nowhere.py: No such file"),
        (PLAIN.rpartition(":")[0], "expected a controller as FILE.py:Class"),
        (PLAIN.replace(":MyC", ":Myc"), "its classes with a step are: MyController"),
        (PLAIN.replace(":MyController", ":allocate"), "to be a class, got a function"),
    ],
)
def test_a_wrong_file_or_class_is_named(given, words):
    with pytest.raises(InputError, match=words):
        fly_briefly(given)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["pass"], "to have step(observation)"),
        (["def step(now): pass"], "expected Mine.step(self, observation), got step(now)"),
        (["@staticmethod", "def step(state, believed): pass"], "needs @kernel"),
        (["def __init__(self, briefing, gain): pass", STEP], "Mine.__init__(self, briefing)"),
        (["Settings = {'gain': 1}", STEP], "derives from typing.NamedTuple"),
        (with_setting("gain: float"), "controller.mine.gain to have a default"),
        (with_setting("Kp: float = 1.0"), "in lower case"),
        (with_setting("gain = 1.0"), "gain: expected a field such as"),
        (with_setting("gain: float = Key('')"), "gain: expected a field such as"),
        (with_setting("gain: Annotated[float, Key('', (0, 1))] = 1"), "a field such as"),
        (with_setting("gain: Annotated[float, Key('', '', [0, 1])] = 1"), "a field such as"),
        (with_setting("gain: Annotated[float, Key('', '', (0, 1))] = 2"), "a default of a number"),
        (with_setting("a: Annotated[float, Key('', '', (0, 1), tune=(0, 2))] = 1"), "tune of"),
        (["@kernel", "def step(self, time): pass"], "with no self"),
        (["@kernel", "def step(believe): pass"], "did you mean believed?"),
        (["@kernel", "def step(memory): pass"], "needs start(briefing)"),
        (["@kernel", "def step(time): pass"], "returned None"),
        (["@kernel", "def step(time): return 1.0, 1.0, 1.0"], "a tuple of 4 speeds"),
        (["@kernel", "def step(time): return 1.0, 1.0, 1.0, 1.0, 1.0"], "a tuple of 4 speeds"),
        (["@kernel", "def step(command, time): return command, time"], "what WRITES names"),
    ],
)
def test_a_slip_in_the_class_is_explained(mine, lines, words):
    with pytest.raises(InputError) as refusal:
        fly_briefly(mine(*lines))
    assert words in str(refusal.value)


def test_a_parameter_with_a_default_is_not_given_the_briefing(mine):
    lines = ["def __init__(self, w=7.0): self.w = w", "def step(self, now): return [self.w] * 4"]
    assert (fly_briefly(mine(*lines)).log.motor_commands == 7.0).all()


@pytest.mark.parametrize(
    ("lines", "when", "line"),
    [
        (["gain = {}['gain']"], "while it was imported", 5),
        (["def __init__(self, briefing): {}['gain']", STEP], "before the flight", 5),
        (["def step(self, now): return {}['gain'] if now.time >= 0.1 else [0] * 4"], "at 0.1 s", 5),
        (["def start(briefing): {}['gain']", "@kernel", "def step(memory): pass"], "before", 5),
        (["@kernel", "def step(time): return {}['gain']"], "in a trial step", 6),
    ],
)
def test_an_exception_comes_with_the_users_own_frames(mine, lines, when, line):
    with pytest.raises(KeyError) as raised:
        fly_briefly(mine(*lines))
    text = blamed(raised.value)
    assert when in text.splitlines()[0]
    assert f'mine.py", line {line}' in text
    assert "ftquad_ros/" not in text


RAISES_LATER = (
    "@kernel",
    "def step(time, command):",
    "    assert time < 0.1",
    "    return command",
)


def test_a_kernel_run_as_plain_python_says_when_it_failed(mine):
    result = subprocess.run(
        [*FTQUAD, "fly", "hover", "--controller", mine(*RAISES_LATER)],
        env=os.environ | {"FTQUAD_NO_NUMBA": "1"},
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stdout) == (2, "")
    assert "at 0.1 s of simulated time" in result.stderr
    assert 'mine.py", line 7' in result.stderr


@pytest.mark.numba
def test_a_kernel_that_could_raise_unheard_is_refused(mine):
    with pytest.raises(InputError, match="cannot raise or assert"):
        fly_briefly(mine(*RAISES_LATER))


@pytest.mark.numba
def test_a_kernel_that_numba_cannot_compile_is_shown_its_line(mine):
    with pytest.raises(InputError, match=r'(?s)numba cannot compile mine.*mine\.py", line 6'):
        fly_briefly(mine("@kernel", "def step(time): return math.fsum((time,)), 0.0, 0.0, 0.0"))


def test_a_kernel_that_gives_nan_ends_the_flight(mine):
    step = "def step(time): return math.nan if time >= 0.1 else 0.0, 0.0, 0.0, 0.0"
    summary = fly_briefly(mine("@kernel", step)).summary
    assert summary.outcome == "diverged"
    assert "not finite at 0.10 s" in summary.reason


def test_an_installed_package_offers_its_controllers_by_name(tmp_path):
    (info := tmp_path / "lab-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[ftquad_ros.controllers]\nlab = my_controller:MyController\nbroken = no_such:Thing\n"
    )
    path = os.pathsep.join(map(str, [tmp_path, ROOT / "examples", ROOT]))

    def run(*words):
        command = [*FTQUAD, "fly", "hover", "sim.duration:=1", "--json", *words]
        env = os.environ | {"PYTHONPATH": path}
        return subprocess.run(command, env=env, capture_output=True, text=True)

    flown = run("controller.type:=lab", "controller.lab.tilt:=2")
    assert json.loads(flown.stdout)["outcome"] == "completed"
    broken = run("controller.type:=broken")
    assert broken.returncode == 2
    assert "in the installed controller broken" in broken.stderr
    assert "No module named 'no_such'" in broken.stderr


def test_a_stored_flight_asks_for_its_controller_and_flies_again_with_it(tmp_path):
    words = ("--json", "--controller", PLAIN)
    first = ftquad("fly", "hover", "sim.duration:=0.2", "--out", tmp_path / "flight", *words)
    alone = ftquad("fly", tmp_path / "flight")
    assert alone.returncode == 2
    assert all("--controller" in line for line in alone.stderr.splitlines())
    again = ftquad("fly", tmp_path / "flight", *words)
    assert json.loads(again.stdout)["rmse"] == json.loads(first.stdout)["rmse"]
