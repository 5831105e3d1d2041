"""Compiled code is never stale, and never for the wrong types."""

import os
import subprocess
import sys
import time

import pytest
from support import ftquad

from ftquad_ros import fly, load_scenario
from ftquad_ros.jit import compiled, store
from ftquad_ros.model.vehicle import hover_speed
from ftquad_ros.pipeline import mix

HELPER = "from ftquad_ros.jit import kernel\nGAIN = {}\n@kernel\ndef scaled(x): return GAIN * x\n"
CALLER = """
import pathlib, sys
from deep import helper
from ftquad_ros.jit import compiled
def outer(x): return helper.scaled(x)
if sys.argv[1:]:
    pathlib.Path(helper.__file__).write_text(sys.argv[1])
print(compiled(outer)(1.0))
"""


def python(folder, *words):
    env = os.environ | {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)


@pytest.mark.numba
def test_an_edit_after_the_import_does_not_poison_the_store(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "helper.py").write_text(HELPER.format(2.0))
    (tmp_path / "caller.py").write_text(CALLER)
    assert python(tmp_path, "caller.py", HELPER.format(3.0)).stdout == "2.0\n"
    assert python(tmp_path, "caller.py").stdout == "3.0\n"
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 2


@pytest.mark.numba
def test_a_whole_number_in_a_tuple_does_not_fix_its_type():
    vehicle, fast = load_scenario().vehicle, compiled(hover_speed)
    for mass in (1, 0.25):
        assert fast(vehicle._replace(mass=mass)) == hover_speed(vehicle._replace(mass=mass))


def test_old_and_surplus_code_is_pruned_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(store, "MOST_FOLDERS", 2)
    days = {"a" * 24: 0, "b" * 24: 1, "c" * 24: 2, "d" * 16: 40, "peers": 400}
    for name, age in days.items():
        os.utime(store.folder_for(name), (time.time() - age * 86400,) * 2)
    store.prune()
    assert {path.name for path in store.home().iterdir()} == {"a" * 24, "b" * 24, "peers"}


@pytest.mark.parametrize(
    ("numba", "why"), [("__version__ = '0.56.4'", "older than"), ("raise SystemError", "not load")]
)
def test_a_numba_that_will_not_do_is_passed_over_with_a_warning(tmp_path, monkeypatch, numba, why):
    monkeypatch.delenv("FTQUAD_NO_NUMBA", raising=False)
    (tmp_path / "numba.py").write_text(numba)
    done = python(tmp_path, "-m", "ftquad_ros", "fly", "hover", "sim.duration:=0.1")
    assert "completed" in done.stdout
    assert done.stderr.count(why) == 1


@pytest.mark.numba
def test_editing_a_controller_compiles_that_one_alone(tmp_path):
    fly(load_scenario("hover", overrides={"sim.duration": 0.01}))
    file, speed = tmp_path / "mine.py", 1000 + time.time() % 1  # never compiled before
    source = "from ftquad_ros.kit import kernel\nclass Mine:\n @kernel\n def step(time): return {}"
    said = []
    for edit in (speed, speed + 1, speed + 1):
        file.write_text(source.format((edit,) * 4))
        said.append(ftquad("fly", "hover", "sim.duration:=0.01", "--controller", f"{file}:Mine"))
    notice = "Compiling mine; this happens once.\n"
    assert [done.stderr for done in said] == [notice, notice, ""]


@pytest.mark.numba
def test_a_kernel_may_print_and_an_exception_in_one_is_not_swallowed(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from ftquad_ros.kit import kernel\n"
        "class Mine:\n @kernel\n def step(time, believed):\n"
        "  print('at', time)\n  return 1000.0 * believed[int(time * 2000)], 0.0, 0.0, 0.0"
    )
    words = ("fly", "hover", "sim.duration:=0.01", "--controller", f"{tmp_path}/mine.py:Mine")
    done = ftquad(*words)
    assert done.returncode == 2 and "at 0.002" in done.stdout
    assert "mine raised an exception in compiled code" in done.stderr


@pytest.mark.numba
def test_code_that_is_tailored_to_a_kind_of_flight_gives_the_same_bits(monkeypatch):
    kinds = [{}, {"controller.metric": "full", "world.turbulence": 1.0}]
    kinds += [{"vehicle.motor_time_constant": lag} for lag in (0.005, 0.007)]
    scenarios = [load_scenario("one_rotor", overrides=keys) for keys in kinds]
    flights = []
    for worth in (float("inf"), 0.0):
        monkeypatch.setattr(mix, "WORTH_TAILORING", worth)
        flights.append([fly(each).log.table().tobytes() for each in scenarios])
    assert flights[0] == flights[1] and len(set(flights[0])) == len(kinds)
