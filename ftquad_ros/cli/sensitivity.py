"""ftquad sensitivity"""

from argparse import ArgumentParser, Namespace
from concurrent.futures import BrokenExecutor

from ftquad_ros.cli.common import add_scenario, count
from ftquad_ros.cli.progress import progress_bar
from ftquad_ros.errors import InputError, MachineryError, Status
from ftquad_ros.report.paper.sensitivity import sensitivity_json, sensitivity_lines
from ftquad_ros.study.paper.base import CALIBRATED, base_of
from ftquad_ros.study.paper.sensitivity import sensitivity


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser, required=False)
    parser.epilog = f"With no CONFIG it starts from the layer `{CALIBRATED}`."
    parser.add_argument("--json", action="store_true", help="print JSON, which names the flights")
    parser.add_argument("--workers", type=count(1), metavar="N", help="default: all cores")


def main(args: Namespace) -> Status:
    name, base, others = base_of(args.words)
    if others:
        raise InputError(
            f"controller.type is {others[0]}, and this study is of the paper's controller; "
            "a campaign can vary any other"
        )
    try:
        with progress_bar("varying") as update:
            study = sensitivity(
                base,
                workers=args.workers,
                on_variation=lambda done, total: update(done, total, f"change {done} of {total}"),
            )
    except BrokenExecutor:
        raise MachineryError("a worker process died") from None
    print(sensitivity_json(name, study) if args.json else "\n".join(sensitivity_lines(name, study)))
    return Status.OK
