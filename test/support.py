"""Running the project's commands as a user does."""

import atexit
import contextlib
import functools
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
FTQUAD = (sys.executable, "-m", "ftquad_ros")
NODE = (sys.executable, "-m", "ftquad_ros.ros")
# Three seconds with a fault, a ramp and the start of a lap in them.
SHORT = ("trajectory.start_time:=1.5", "sim.duration:=3")
FAST = "sim.real_time_factor:=0"
SLOW = "sim.real_time_factor:=0.2"  # for a flight that need only be there
COARSE = "sim.rate:=250"  # for a long one, as each step of the nodes is dear
_OF_A_TEST = ("ROS_DOMAIN_ID", "ROS_LOG_DIR", "PYTEST_CURRENT_TEST")


def _environment():
    return {name: value for name, value in os.environ.items() if name not in _OF_A_TEST}


_USUAL = _environment()


@functools.cache
def _warm():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    server = subprocess.Popen([sys.executable, ROOT / "test" / "warm.py"], env=_USUAL, **pipes)
    atexit.register(server.communicate)
    return server


def _forked(words, cwd="."):
    own = {name: os.environ[name] for name in _OF_A_TEST if name in os.environ}
    with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as err:
        request = words, os.path.abspath(cwd), own, [os.devnull, out.name, err.name]
        print(json.dumps(request), file=_warm().stdin, flush=True)
        status = int(_warm().stdout.readline())
        return subprocess.CompletedProcess(words, status, out.read(), err.read())


def unchecked(*words, **options):
    """`ftquad` in a process of its own, which starts afresh if its surroundings are unusual."""
    words = list(map(str, words))
    if options.keys() <= {"cwd"} and _environment() == _USUAL:
        return _forked(words, **options)
    return subprocess.run([*FTQUAD, *words], capture_output=True, text=True, timeout=300, **options)


def ftquad(*words, **options):
    result = unchecked(*words, **options)
    assert "Traceback" not in result.stderr, result.stderr
    return result


def summary(*words, status=0):
    result = ftquad(*words, "--json")
    assert result.returncode == status, result.stderr
    return timeless(json.loads(result.stdout))


def timeless(fields):
    return {key: value for key, value in fields.items() if key != "wall_time"}


def wait_until(condition, what, timeout=60.0, pause=lambda: time.sleep(0.02)):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        pause()
    return result


class Started:
    def __init__(self, command, folder, **options):
        folder.mkdir()
        self._out, self._err = folder / "out", folder / "err"
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen(
                list(map(str, command)), stdout=out, stderr=err, start_new_session=True, **options
            )
        self.children = []

    @property
    def out(self):
        return self._out.read_text()

    @property
    def err(self):
        return self._err.read_text()

    def says(self, text, timeout=120.0):
        def said():
            ended = self.process.poll() is not None
            found = text in self.err + self.out
            assert found or not ended, f"ended without {text!r}:\n{self.err}{self.out}"
            return found

        wait_until(said, repr(text), timeout)
        with contextlib.suppress(psutil.NoSuchProcess):
            self.children = psutil.Process(self.process.pid).children(recursive=True)
        return self

    def flying(self):
        return self.says("flying: t")

    def node(self, role):
        return next(child for child in self.children if role in child.cmdline()[:4])

    def status(self, timeout=120.0):
        status = self.process.wait(timeout)
        assert "Traceback" not in self.err + self.out, self.err + self.out
        return status

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.status()

    def summary(self):
        return timeless(json.loads(self.out))

    def end(self):
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        for process in (self.process, *self.children):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
