"""Picks the subcommand, and turns what goes wrong into a message and an exit status."""

import argparse
import importlib
import logging
import os
import sys

from ftquad_ros import __version__
from ftquad_ros.cli import interrupts
from ftquad_ros.errors import InputError, MachineryError, Status, blamed
from ftquad_ros.importing import for_good

COMMANDS = {
    "run": "Fly a scenario as ROS 2 nodes",
    "inject": "Fail or restore rotors in a running flight",
    "fly": "Fly a scenario in one process, with no ROS",
    "config": "Check and print a scenario, or list what ships",
    "reproduce": "Fly the paper's tables, draw its figures and judge its claims",
    "sensitivity": "Halve and double each number that the paper does not give",
    "report": "Score and plot recorded flights, side by side if several",
    "diagnose": "Find the failed rotor in a real flight's log",
    "calibrate": "Fit the numbers that the paper does not give",
    "tune": "Find a controller's gains for a vehicle, healthy and with rotors lost",
    "campaign": "Fly a sweep or a Monte Carlo of many flights",
    "compare": "Rank every controller, and yours, on the standard tasks",
    "identify": "Make a vehicle layer from the log of a healthy flight",
}


class _ToStderr(logging.Handler):
    """Looks standard error up each time, since a progress bar stands in for it while it runs."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)


def main(argv: list[str] | None = None) -> int:
    interrupts.install()
    top = argparse.ArgumentParser(
        prog="ftquad",
        description="Fly a simulated quadrotor after it loses one or two rotors.",
        epilog="commands:\n" + "\n".join(f"  {name:<13}{text}" for name, text in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"ftquad_ros {__version__}")
    top.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="one of those below")
    top.add_argument("rest", nargs=argparse.REMAINDER, metavar="...", help="see ftquad COMMAND -h")
    chosen = top.parse_args((sys.argv[1:] if argv is None else argv) or ["--help"])

    logger = logging.getLogger("ftquad_ros")
    logger.handlers, logger.propagate = [_ToStderr()], False
    logger.setLevel(logging.INFO)
    parser = argparse.ArgumentParser(
        f"ftquad {chosen.command}", description=COMMANDS[chosen.command]
    )
    try:
        with for_good():
            command = importlib.import_module(f"ftquad_ros.cli.{chosen.command}")
        command.add_arguments(parser)
        status = int(command.main(parser.parse_intermixed_args(chosen.rest)))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as in `ftquad config one_rotor | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.OK
    except Exception as error:
        if theirs := blamed(error):
            print(f"error: {theirs}", file=sys.stderr)
            return Status.BAD_INPUT
        if not isinstance(error, InputError | MachineryError | OSError):
            raise
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        return getattr(error, "status", Status.MACHINERY)
    finally:
        interrupts.ignore()
