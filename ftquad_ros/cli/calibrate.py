"""ftquad calibrate"""

import itertools
import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ftquad_ros.autopilot.controllers.geometric.settings import ForceRate
from ftquad_ros.cli.common import count
from ftquad_ros.cli.progress import progress_bar
from ftquad_ros.errors import InputError, Status
from ftquad_ros.flight.folders import check_writable, write_whole
from ftquad_ros.report.paper.tables import agreement_text
from ftquad_ros.report.terminal import aligned
from ftquad_ros.scenario.scenario import load_scenario
from ftquad_ros.study.paper import experiment
from ftquad_ros.study.paper.calibration import GENERATIONS, calibrate, layer_text

_READINGS = [reading.name.lower() for reading in ForceRate]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="FILE", help="write the layer here, and not to standard output"
    )
    parser.add_argument("--seed", type=count(0), default=0)
    parser.add_argument("--generations", type=count(1), default=GENERATIONS, metavar="N")
    parser.add_argument("--force-rate", choices=_READINGS, help="one reading of Ḟ (default: each)")
    parser.add_argument("--workers", type=count(1), metavar="N", help="default: all cores")


def main(args: Namespace) -> Status:
    out = check_writable(Path(args.out)) if args.out else None
    if out and out.exists():
        raise InputError(f"{out} already exists; name a new file")
    readings = [ForceRate[args.force_rate.upper()]] if args.force_rate else list(ForceRate)
    total, done = len(readings) * args.generations, itertools.count(1)
    with progress_bar("calibrating") as update:

        def on_generation() -> None:
            update(now := next(done), total, f"generation {now} of {total}")

        fits = calibrate(args.seed, args.generations, readings, args.workers, on_generation)

    rows = [["force_rate", "cost", *(f"{kind} rows" for kind in experiment.SPLIT)]]
    for fit in fits:
        results = experiment.fly_cases(load_scenario(overrides=fit.overrides), experiment.cases())
        parts = [
            agreement_text(experiment.agreement(results, laps))
            for laps in experiment.SPLIT.values()
        ]
        rows.append([fit.overrides["controller.force_rate"], f"{fit.cost:.3f}", *parts])
    logging.getLogger(__name__).info("\n".join(aligned(rows)))

    command = f"ftquad calibrate --seed {args.seed} --generations {args.generations}"
    text = layer_text(fits[0], command + f" --force-rate {args.force_rate}" * bool(args.force_rate))
    if out:
        write_whole(out, text)
    else:
        print(text, end="")
    return Status.OK
