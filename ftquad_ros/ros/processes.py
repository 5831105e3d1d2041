"""Which processes fly a scenario. The launch files and `ftquad run` both start these."""

import importlib.util
import re
import shutil
import uuid
from pathlib import Path
from typing import NamedTuple

from ftquad_ros.control.settings import ControllerType
from ftquad_ros.errors import InputError, MachineryError, printable
from ftquad_ros.flight.folders import check_new_folder
from ftquad_ros.jit import can_compile
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.scenario.shipped import share


class Process(NamedTuple):
    name: str  # one of our executables, unless `command` is given
    arguments: list[str]
    vital: bool  # the flight ends when it does
    command: tuple[str, ...] = ()


def checked_namespace(namespace: str) -> str:
    parts = namespace.strip().strip("/")
    if parts and not re.fullmatch(r"[A-Za-z_]\w{0,99}(/[A-Za-z_]\w{0,99})*", parts, re.ASCII):
        raise InputError(
            f"the namespace {printable(namespace)} is not a ROS name, expected letters, digits "
            "and underscores, with no digit first"
        )
    return "/" + parts


def describe(
    scenario: Scenario,
    scratch: Path,
    namespace: str = "",
    record: str | None = None,
    rviz: bool = False,
    visualizer: bool = True,
) -> list[Process]:
    """Writes the resolved scenario into `scratch`, for every node to read."""
    namespace = checked_namespace(namespace)
    limit = scenario.sim.command_timeout
    if scenario.controller.type == ControllerType.PREDICTIVE and limit and not can_compile():
        # In plain Python one solve can take seconds, and that is no hang.
        scenario = scenario.with_overrides({"sim.command_timeout": max(limit, 60.0)})
    parameters = scratch / "scenario.yaml"
    parameters.write_text(scenario.to_yaml(), encoding="utf-8")
    in_namespace = ["-r", f"__ns:={namespace}"]
    common = [
        "--suite",
        uuid.uuid4().hex,
        "--ros-args",
        *in_namespace,
        "--params-file",
        str(parameters),
    ]
    recording, processes = _recording(record, namespace) if record else ([], [])
    processes.append(Process("simulator", recording + common, vital=True))
    if scenario.controller.type != ControllerType.EXTERNAL:
        processes.append(Process("controller", common, vital=True))
    processes.append(Process("fault_injector", common, vital=True))
    if visualizer:
        processes.append(Process("visualizer", common, vital=False))
    if rviz:
        if not shutil.which("rviz2"):
            raise MachineryError("rviz2 is not on the PATH; it comes with a ROS 2 desktop install")
        view = ["-d", str(share() / "rviz" / "ftquad.rviz"), "--ros-args", *in_namespace]
        view += ["-p", "use_sim_time:=true"]
        processes.append(Process("rviz2", view, vital=False, command=("rviz2",)))
    return processes


def _recording(folder: str, namespace: str) -> tuple[list[str], list[Process]]:
    """The simulator writes the bag itself where it can, since then no step can be missed."""
    path = check_new_folder(Path(folder), may_be_empty=False)
    if importlib.util.find_spec("rosbags"):
        return ["--record", str(path)], []
    if not shutil.which("ros2"):
        raise MachineryError("recording needs `ros2 bag` or rosbags: pip install rosbags")
    topics = f"^({namespace.rstrip('/')}/.*|/tf|/diagnostics)$"
    command = ("ros2", "bag", "record")
    recorder = Process("recorder", ["--output", str(path), "--regex", topics], True, command)
    return ["--wait-for", "rosbag2_recorder"], [recorder]
