"""The body of the launch files: launch_ros's actions for the processes of a flight."""

import atexit
import tempfile
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from ftquad_ros.ros.launch_arguments import ARGUMENTS, read_launch_arguments
from ftquad_ros.ros.processes import Process, describe
from ftquad_ros.scenario.advice import warnings_of
from launch import LaunchDescription


def launch_description(*configs: str) -> LaunchDescription:
    """Flies `configs`, with the launch's own arguments layered over them."""
    declared = [
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=_actions, args=configs)])


def _actions(context: Any, *configs: str) -> list[Any]:
    typed = [word.partition(":=")[0] for word in context.argv]
    wanted = read_launch_arguments(configs, dict(context.launch_configurations), typed)
    scratch = tempfile.TemporaryDirectory(prefix="ftquad_")
    atexit.register(scratch.cleanup)
    processes = describe(
        wanted.scenario, Path(scratch.name), wanted.namespace, wanted.record, wanted.rviz
    )
    notes = [
        LogInfo(msg=f"warning: {text}") for text in wanted.notes + warnings_of(wanted.scenario)
    ]
    return notes + [_action(process) for process in processes]


def _action(process: Process) -> Any:
    ends_flight = {"on_exit": Shutdown(reason=f"{process.name} ended")} if process.vital else {}
    if process.command:
        return ExecuteProcess(
            cmd=[*process.command, *process.arguments], output="screen", **ends_flight
        )
    return Node(
        package="ftquad_ros",
        executable=process.name,
        arguments=process.arguments,
        output="screen",
        **ends_flight,
    )
