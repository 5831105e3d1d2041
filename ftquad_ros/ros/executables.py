"""The nodes' entry points. Signals only set a flag, so any number of them ends a node cleanly."""

import importlib
import logging
import signal
import sys

from ftquad_ros.errors import InputError, MachineryError, Status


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

    from ftquad_ros.ros.arguments import Options, read_arguments
    from ftquad_ros.ros.context import ros_context

    options = Options()
    try:
        scenario, options, ros_argv = read_arguments(role, sys.argv[1:])
        with ros_context(ros_argv):
            module = importlib.import_module(f"ftquad_ros.ros.{role}")
            node = module.NODE(scenario, options, lambda: bool(signals))
            try:
                return int(node.run())
            finally:
                node.destroy_node()
    except (InputError, MachineryError, OSError) as error:
        options.report(error=str(error))
        if not options.parent:
            print(f"{role}: {error}", file=sys.stderr)
        return getattr(error, "status", Status.MACHINERY)
    finally:
        # Python puts the default handlers back as it exits, and ros2 launch sends a second SIGINT.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
