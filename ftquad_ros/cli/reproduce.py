"""ftquad reproduce"""

import itertools
import logging
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ftquad_ros.cli import interrupts
from ftquad_ros.cli.common import add_out, add_scenario
from ftquad_ros.cli.progress import Update, progress_bar
from ftquad_ros.errors import InputError, Status, printable
from ftquad_ros.flight.folders import check_new_folder, staged_folder
from ftquad_ros.report.paper.files import files_of
from ftquad_ros.report.paper.tables import terminal_lines
from ftquad_ros.study.paper.base import CALIBRATED, base_of
from ftquad_ros.study.paper.reproduction import Reproduction, reproduce, scenarios_of

_FOLDER = "reproduction"


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser, required=False)
    parser.epilog = f"With no CONFIG it uses the layer `{CALIBRATED}`, with any overrides on top."
    add_out(parser, f"write the tables, figures and page here (default: a new {_FOLDER}[_N])")
    parser.add_argument("--ros", action="store_true", help="fly the tables through the ROS nodes")
    parser.add_argument(
        "--predictive", action="store_true", help="add our predictive controller as a fifth column"
    )
    parser.add_argument(
        "--controller",
        action="append",
        default=[],
        metavar="FILE.py:Class|NAME",
        help="add a column for your own controller, or for any by name; may be repeated",
    )


def _unused_folder() -> str:
    names = itertools.chain([_FOLDER], (f"{_FOLDER}_{n}" for n in itertools.count(2)))
    return next(name for name in names if not os.path.lexists(name))


def _through_nodes(found: Reproduction, update: Update) -> Reproduction | None:
    from ftquad_ros.ros.launching.batch import run_each

    scenarios = scenarios_of(found.base)
    with interrupts.deferred() as stopped:
        summaries = run_each(
            list(scenarios.values()),
            stopped,
            lambda done, total: update(done, total, f"flight {done} of {total} through the nodes"),
        )
    if summaries is None or stopped():
        return None
    return found.with_results_of_nodes(dict(zip(scenarios, summaries, strict=True)))


def main(args: Namespace) -> Status:
    if args.force and not args.out:
        raise InputError("--force needs --out, to name the folder whose results it replaces")
    base = base_of(args.words, ["predictive"] * args.predictive + args.controller)
    out = check_new_folder(Path(args.out or _unused_folder()), force=args.force)
    if args.ros:
        from ftquad_ros.ros.context import require_rclpy

        require_rclpy()
    with progress_bar("reproducing") as update:
        found = reproduce(
            base, lambda done, total: update(done, total, f"flight {done} of {total}")
        )
        if args.ros:
            if (flown := _through_nodes(found, update)) is None:
                return Status.INTERRUPTED
            found = flown
        files = files_of(
            found, lambda done, total: update(done, total, f"figure {done} of {total}")
        )
    # Another run may have taken the name in the meantime.
    out = out if args.out else check_new_folder(Path(_unused_folder()))
    with interrupts.deferred(), staged_folder(out) as folder:
        for name, data in files.items():
            (folder / name).write_bytes(data)
    print("\n".join(terminal_lines(found)))
    logging.getLogger(__name__).info("Wrote %s", printable(out / "report.html"))
    return Status.OK
