"""The nodes' entry points. Signals only set a flag, so any number of them ends a node cleanly."""

import importlib
import io
import logging
import os
import signal
import sys

from ftquad_ros.errors import InputError, MachineryError, Status, blamed
from ftquad_ros.importing import for_good


def simulator() -> int:
    return main("simulator")


def controller() -> int:
    return main("controller")


def fault_injector() -> int:
    return main("fault_injector")


def visualizer() -> int:
    return main("visualizer")


def main(role: str) -> int:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda caught, _: signals.append(caught))
    logging.basicConfig(level=logging.INFO, format=f"{role}: %(message)s")

    with for_good():
        from ftquad_ros.ros.context import require_rclpy, ros_context
        from ftquad_ros.ros.nodes.arguments import read_options, read_scenario

    options, words = read_options(role, sys.argv[1:])
    if isinstance(sys.stdout, io.TextIOWrapper):  # a user's print shows as it happens
        sys.stdout.reconfigure(line_buffering=True)
    try:
        require_rclpy()
        with for_good():
            module = importlib.import_module(f"ftquad_ros.ros.nodes.{role}")
        if options.folder:
            os.chdir(options.folder)
        scenario, ros_argv = read_scenario(role, options, words)
        with ros_context(ros_argv):
            node = module.NODE(scenario, options, lambda: bool(signals))
            try:
                return int(node.run())
            finally:
                node.destroy_node()
    except Exception as error:
        theirs = blamed(error)
        if not (theirs or isinstance(error, InputError | MachineryError | OSError)):
            raise
        status = Status.BAD_INPUT if theirs else getattr(error, "status", Status.MACHINERY)
        options.report(error=theirs or str(error), status=status)
        if not options.parent:
            print(f"{role}: {theirs or error}", file=sys.stderr)
        return status
    finally:
        # Python puts the default handlers back as it exits, and ros2 launch sends a second SIGINT.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
