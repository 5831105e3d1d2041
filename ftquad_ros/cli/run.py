"""ftquad run"""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from ftquad_ros.cli import interrupts
from ftquad_ros.cli.common import add_controller, add_scenario, scenario_of, show
from ftquad_ros.cli.progress import progress_bar
from ftquad_ros.errors import MachineryError, Status
from ftquad_ros.ros.launching.supervisor import run_nodes


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    add_controller(parser)
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    parser.add_argument("--record", metavar="DIR", help="record a rosbag2 in this new folder")
    parser.add_argument("--namespace", default="", metavar="NS", help="the nodes' namespace")
    parser.add_argument("--rviz", action="store_true", help="open RViz too")


def main(args: Namespace) -> Status:
    scenario = scenario_of(args.words, args.controller)
    with interrupts.deferred() as stopped, progress_bar("flying") as update:
        summary, failure, status = run_nodes(
            scenario,
            stopped,
            lambda now: update(now["time"], now["end"], _status(now)),
            namespace=args.namespace,
            record=args.record,
            rviz=args.rviz,
        )
    if failure and status == Status.BAD_INPUT:  # as `fly` shows it, with a traceback left whole
        print(f"error: {failure}", file=sys.stderr)
        return status
    if failure:
        if summary.steps:
            show(summary, args.json)
        raise MachineryError(failure)
    return show(summary, args.json)


def _status(now: dict[str, Any]) -> str:
    rotors = " ".join(f"{eta:.2g}" for eta in now["health"])
    return "t {time:.1f} s  error {error:.3f} m  spin {spin:.1f}  rotors ".format(**now) + rotors
