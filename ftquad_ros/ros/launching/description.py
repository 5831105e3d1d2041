"""The body of the launch files: launch_ros's actions for the processes of a flight."""

import atexit
import inspect
import tempfile
import traceback
from pathlib import Path
from typing import Any

from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    Shutdown,
    UnsetLaunchConfiguration,
)
from launch.events.process import ShutdownProcess
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node

from ftquad_ros.ros.launching.launch_arguments import (
    ARGUMENTS,
    Wanted,
    read_launch_arguments,
    without_leftovers,
)
from ftquad_ros.ros.launching.processes import Process, describe
from ftquad_ros.scenario.advice import warnings_of
from launch import LaunchDescription

_LEFTOVERS = "ftquad_ros_leftovers"  # a launch configuration, so that it ends with its group


def description_of(configs: tuple[str, ...]) -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in ARGUMENTS.items()
    ]
    # In a group, or these defaults would take the place of a parent's that are declared later.
    return LaunchDescription([GroupAction(declared), OpaqueFunction(function=_fly, args=configs)])


def _fly(context: Any, *configs: str) -> list[Any]:
    wanted = _read(context, configs)
    scratch = tempfile.TemporaryDirectory(prefix="ftquad_")
    atexit.register(scratch.cleanup)
    processes = describe(
        wanted.scenario, Path(scratch.name), wanted.namespace, wanted.record, wanted.rviz
    )
    notes = [
        LogInfo(msg=f"warning: {text}") for text in wanted.notes + warnings_of(wanted.scenario)
    ]
    flight: list[Any] = []
    for process in processes:
        if wanted.shutdown_on_end:
            ending = Shutdown(reason=f"{process.name} ended")
        else:  # a launch with nothing else in it then ends by itself
            ending = EmitEvent(event=ShutdownProcess(process_matcher=flight.__contains__))
        flight.append(_action(process, wanted.namespace, ending if process.vital else None))
    # Those of a parent's parameters that concern the nodes are in the scenario by now.
    return [*notes, GroupAction([UnsetLaunchConfiguration("global_params"), *flight])]


def _read(context: Any, configs: tuple[str, ...]) -> Wanted:
    scope = context.launch_configurations
    passed = {name: scope[name] for name in _passed_names(context) if name in scope}
    leftovers = scope.get(_LEFTOVERS, {})
    before = without_leftovers(scope, leftovers, context.argv)
    scope[_LEFTOVERS] = leftovers | passed
    return read_launch_arguments(configs, before | passed, passed)


def _passed_names(context: Any) -> list[str]:
    """The `launch_arguments` of the include that is running this file, as `ros2 launch` does too.

    The context mixes them with the parent's own and does not name the include. But launch visits
    its actions by recursion, so the include is the nearest one on the stack.
    """
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        for value in frame.f_locals.values():
            if isinstance(value, IncludeLaunchDescription):
                return [
                    perform_substitutions(context, normalize_to_list_of_substitutions(name))
                    for name, _ in value.launch_arguments
                ]
    return [*ARGUMENTS, *(word.partition(":=")[0] for word in context.argv)]


def _action(process: Process, namespace: str, on_exit: Any) -> Any:
    label = f"{namespace}/{process.name}".lstrip("/").replace("/", ".")
    common = {"output": "screen", "on_exit": on_exit, "additional_env": process.environment}
    if len(process.command) > 1:  # a verb of `ros2`, which takes no ROS arguments
        return ExecuteProcess(cmd=[*process.command, *process.arguments], name=label, **common)
    return Node(
        package=None if process.command else "ftquad_ros",
        executable=process.name,
        namespace=namespace,
        arguments=process.arguments,
        exec_name=label,
        **common,
    )
