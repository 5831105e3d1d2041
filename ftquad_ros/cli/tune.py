"""ftquad tune"""

import logging
import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ftquad_ros.cli.common import add_controller, add_scenario, count
from ftquad_ros.cli.progress import progress_bar
from ftquad_ros.errors import InputError, Status, printable
from ftquad_ros.flight.folders import check_writable, write_whole
from ftquad_ros.report.tuning import layer_text, tuning_lines
from ftquad_ros.scenario.advice import warnings_of
from ftquad_ros.scenario.reader import split_words
from ftquad_ros.scenario.scenario import load_scenario
from ftquad_ros.scenario.shipped import find
from ftquad_ros.study.tuning.trials import bare
from ftquad_ros.study.tuning.tuner import default_flights, tune


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser, required=False)
    add_controller(parser)
    parser.add_argument("--out", metavar="FILE", help="the layer; default: standard output")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    parser.add_argument(
        "--flights", type=count(1), metavar="N", help="to search with; default: by the controller"
    )
    parser.add_argument("--seed", type=count(0), default=0, help="of the search and its flights")
    parser.add_argument("--workers", type=count(1), metavar="N", help="default: all cores")


def main(args: Namespace) -> Status:
    log = logging.getLogger(__name__)
    configs, overrides = split_words(args.words)
    scenario = load_scenario(*configs, overrides=overrides, controller=args.controller)
    out = _checked_out(args.out, args.force, configs) if args.out else None
    flights = args.flights or default_flights(scenario)
    with progress_bar("tuning") as update:

        def progress(done: int, total: int, title: str) -> None:
            update(done, total, f"{title} ({done} of {total} flights)")

        tuning = tune(scenario, flights, args.seed, args.workers, progress)

    # With the gains that were found: a warning about those that they replace would mislead.
    for warning in warnings_of(bare(scenario).with_overrides(tuning.gains)):
        log.warning(warning)
    own = ["--controller", args.controller] if args.controller else []
    options = ["--flights", str(flights), "--seed", str(args.seed)]
    layer = layer_text(tuning, shlex.join(["ftquad", "tune", *args.words, *own, *options]))
    if not tuning.is_usable:
        print("\n".join(tuning_lines(tuning)), file=None if out else sys.stderr)
        log.info("Nothing was written.")
    elif out:
        write_whole(out, layer)
        print("\n".join(tuning_lines(tuning)))
        log.info("Wrote %s. Name it after the other layers.", printable(args.out))
    else:
        print(layer, end="")
    return Status.OK if all(row.flies for row in tuning.rows) else Status.FLIGHT_LOST


def _checked_out(name: str, force: bool, configs: list[str]) -> Path:
    out = check_writable(Path(name))
    if out.is_dir():
        raise InputError(f"{printable(out)} is a folder; expected a file, such as gains.yaml")
    if out.exists() and any(out.samefile(find(config)) for config in configs):
        raise InputError(f"{printable(out)} is one of the layers being tuned; name a new file")
    if os.path.lexists(out) and not force:
        raise InputError(f"{printable(out)} already exists; name a new file, or add --force")
    return out
