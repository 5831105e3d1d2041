"""Which processes fly a scenario. The launch files and `ftquad run` both start these."""

import importlib.metadata
import importlib.util
import inspect
import os
import re
import shutil
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ftquad_ros.autopilot.assembly import stages_of
from ftquad_ros.autopilot.controllers.registry import Source
from ftquad_ros.errors import InputError, MachineryError, missing_package, printable
from ftquad_ros.flight.folders import check_new_folder
from ftquad_ros.jit import can_compile
from ftquad_ros.ros.lockstep.protocol import THE_TRUTH
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.scenario.shipped import share

# Fast DDS reads the first name until Jazzy, and the second from Kilted (rclpy 9) on.
_PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


class Process(NamedTuple):
    name: str  # one of our executables, unless `command` is given
    arguments: list[str]
    vital: bool  # the flight ends when it does
    command: tuple[str, ...] = ()
    environment: Mapping[str, str] = {}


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
    """Writes the resolved scenario into `scratch`, for the nodes to read."""
    namespace = checked_namespace(namespace)
    limit = scenario.sim.command_timeout
    if limit and _is_heavy(scenario) and not can_compile():
        # In plain Python one step can take seconds, and that is no hang.
        scenario = scenario.with_overrides({"sim.command_timeout": max(limit, 60.0)})
    in_namespace, suite = ["-r", f"__ns:={namespace}"], uuid.uuid4().hex

    def reading(name: str, told: Scenario) -> list[str]:
        (scratch / name).write_text(told.to_yaml(), encoding="utf-8")
        ros = ["--ros-args", *in_namespace, "--params-file", str(scratch / name)]
        return ["--suite", suite, "--resolved", *ros]

    common = reading("scenario.yaml", scenario)
    recording, processes = _recording(record, namespace) if record else ([], [])
    processes.append(Process("simulator", recording + common, vital=True))
    if not scenario.is_external:
        known = {k: v for k, v in scenario.values.items() if not k.startswith(THE_TRUTH)}
        told = reading("controller.yaml", replace(scenario, values=known))
        processes.append(Process("controller", _own_class(scenario) + told, vital=True))
    processes.append(Process("fault_injector", common, vital=True))
    if visualizer:
        processes.append(Process("visualizer", common, vital=False, environment=udp_only()))
    if rviz:
        if not shutil.which("rviz2"):
            raise MachineryError("rviz2 is not on the PATH; it comes with a ROS 2 desktop install")
        view = ["-d", str(share() / "rviz" / "ftquad.rviz"), "--ros-args", *in_namespace]
        view += ["-p", "use_sim_time:=true"]
        processes.append(Process("rviz2", view, False, ("rviz2",), udp_only()))
    return processes


def udp_only() -> dict[str, str]:
    """Keeps a viewer from listening on shared memory, unless the user has a profile of their own.

    One that is stopped while it holds the lock of such a port holds up each publisher for 2 s.
    """
    if any(map(os.environ.get, _PROFILES)):
        return {}
    name = _PROFILES[0]
    with suppress(importlib.metadata.PackageNotFoundError):
        name = _PROFILES[int(importlib.metadata.version("rclpy").split(".")[0]) >= 9]
    return {name: str(share() / "config" / "udp.xml")}


def _is_heavy(scenario: Scenario) -> bool:
    if scenario.is_external:
        return False
    stages = stages_of(scenario.briefing, scenario.chosen_controller().stage)
    return any(stage.heavy for stage in stages)


def _own_class(scenario: Scenario) -> list[str]:
    """The arguments with which the controller node finds a user's code and their files."""
    origin, folder = scenario.chosen_controller().origin, ["--folder", os.getcwd()]
    if isinstance(origin, Source):
        return [*folder, "--controller", f"{origin.path}:{origin.attribute}"]
    if origin:
        return [*folder, "--controller", f"{inspect.getfile(origin)}:{origin.__name__}"]
    return folder


def _recording(folder: str, namespace: str) -> tuple[list[str], list[Process]]:
    """The simulator writes the bag itself where it can, since then no step can be missed."""
    path = check_new_folder(Path(folder), may_be_empty=False)
    if importlib.util.find_spec("rosbags"):
        return ["--record", str(path)], []
    if not shutil.which("ros2"):
        raise missing_package("recording without `ros2 bag`", "rosbags")
    topics = f"^({namespace.rstrip('/')}/.*|/tf|/diagnostics)$"
    command = ("ros2", "bag", "record")
    recorder = Process("recorder", ["--output", str(path), "--regex", topics], True, command)
    return ["--wait-for", "rosbag2_recorder"], [recorder]
