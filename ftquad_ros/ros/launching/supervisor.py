"""Starts the processes of a flight, watches them, and leaves none behind."""

import json
import logging
import os
import selectors
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ftquad_ros.errors import Status, printable
from ftquad_ros.flight.summary import Outcome, Summary
from ftquad_ros.ros.context import local_discovery, require_rclpy
from ftquad_ros.ros.launching.processes import Process, describe
from ftquad_ros.ros.nodes.simulation import Simulation
from ftquad_ros.scenario.scenario import Scenario

_START_UP = 120.0  # s, with room for a first compile
_GRACE = 0.8  # s, for a node to end once it is asked to
_BAG_GRACE = 30.0  # s, for a living one to close a bag

_log = logging.getLogger(__name__)


class Ending(NamedTuple):
    summary: Summary
    failure: str | None  # what went wrong with the machinery, or in the user's controller
    status: Status  # which of the two


def run_nodes(
    scenario: Scenario,
    stopped: Callable[[], bool] = bool,
    on_progress: Callable[[dict[str, Any]], None] | None = None,
    **choices: Any,
) -> Ending:
    """Flies `scenario` as ROS 2 nodes. `choices` are those of `describe`."""
    require_rclpy()
    with tempfile.TemporaryDirectory(prefix="ftquad_") as scratch:
        processes = describe(scenario, Path(scratch), **choices)
        supervisor = _Supervisor(Simulation(scenario, compile=False).summary(0.0), on_progress)
        try:
            for process in processes:
                supervisor.start(process, scratch)
            supervisor.watch(stopped, patient=scenario.is_external)
        finally:
            supervisor.stop()
    failure = supervisor.failure
    if supervisor.summary.outcome == Outcome.INTERRUPTED and not stopped():
        failure = failure or "the simulator node was stopped before the flight ended"
    return Ending(supervisor.summary, failure, supervisor.status)


class _Supervisor:
    def __init__(self, summary: Summary, on_progress: Callable[..., None] | None) -> None:
        self.summary, self.on_progress = summary, on_progress
        self.failure: str | None = None
        self.status = Status.MACHINERY
        self.flying = self.concluded = False
        self.children: dict[subprocess.Popen[bytes], Process] = {}
        self.pipes = selectors.DefaultSelector()

    def start(self, process: Process, scratch: str) -> None:
        ours = (sys.executable, "-m", "ftquad_ros.ros", process.name, "--parent", str(os.getpid()))
        defaults = {
            "ROS_LOG_DIR": scratch,
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "{name}: {message}",
            "RCUTILS_COLORIZED_OUTPUT": "0",
        }
        child = subprocess.Popen(
            [*(process.command or ours), *process.arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**defaults, **os.environ, **local_discovery(), **process.environment},
            cwd=scratch,  # `-m` would import from the user's folder
            start_new_session=True,  # Ctrl-C comes here alone, and the nodes are ended in order
        )
        assert child.stdout is not None
        self.children[child] = process
        self.pipes.register(child.stdout, selectors.EVENT_READ, bytearray())

    def watch(self, stopped: Callable[[], bool], patient: bool) -> None:
        running, deadline = dict(self.children), time.monotonic() + _START_UP
        while not (stopped() or self.concluded or self.failure):
            self._read(0.05)
            for child in [child for child in running if child.poll() is not None]:
                process = running.pop(child)
                self._read(0.0)
                if process.vital and not self.concluded:
                    self.failure = self.failure or _death(process.name, child.returncode)
                elif child.returncode and not process.vital:
                    _log.warning("%s; the flight goes on", _death(process.name, child.returncode))
            if not (self.flying or patient) and time.monotonic() > deadline:
                self.failure = f"the nodes did not start to fly within {_START_UP:g} s"

    def stop(self) -> None:
        for child, process in self.children.items():
            # SIGTERM, since SIGINT would make a Python that is still starting print a traceback.
            child.send_signal(signal.SIGINT if process.command else signal.SIGTERM)
        asked = time.monotonic()
        while living := [child for child in self.children if child.poll() is None]:
            self._read(0.02)
            for child in living:
                name = self.children[child].name
                writing = name == "recorder" or (name == "simulator" and self.concluded)
                hasty = self.failure or not self.children[child].vital
                patience = _BAG_GRACE if writing else _GRACE if hasty else 4 * _GRACE
                if time.monotonic() - asked > patience:
                    child.kill()
        self._read(0.0)
        for key in list(self.pipes.get_map().values()):
            key.fileobj.close()  # type: ignore[union-attr]
        self.pipes.close()
        for child, process in self.children.items():
            if process.name == "simulator" and self.concluded and child.returncode:
                self.failure = self.failure or _death(process.name, child.returncode)

    def _read(self, timeout: float) -> None:
        for key, _ in self.pipes.select(timeout):
            data = os.read(key.fd, 1 << 20)
            if not data:
                self.pipes.unregister(key.fileobj)
                key.fileobj.close()  # type: ignore[union-attr]
            *lines, key.data[:] = (key.data + data).split(b"\n")
            for line in lines:
                self._on_line(line.decode(errors="replace"))

    def _on_line(self, line: str) -> None:
        try:
            event = json.loads(line)["ftquad"]
        except (ValueError, TypeError, KeyError):
            _log.info("%s", printable(line))
            return
        if "error" in event and not self.failure:
            self.failure, self.status = event["error"], Status(event["status"])
        if fields := event.get("summary") or event.get("so_far"):
            self.summary, self.concluded = Summary.from_dict(fields), "summary" in event
        if "progress" in event:
            self.flying = True
            if self.on_progress:
                self.on_progress(event["progress"])


def _death(name: str, status: int) -> str:
    how = f"was killed by {signal.Signals(-status).name}" if status < 0 else f"exited with {status}"
    return f"the {name} node {how}"
