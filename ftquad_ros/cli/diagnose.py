"""ftquad diagnose"""

import json
import logging
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ftquad_ros.cli import interrupts
from ftquad_ros.cli.common import add_log_topics, add_scenario
from ftquad_ros.errors import InputError, MachineryError, Status, printable
from ftquad_ros.flight.folders import write_whole
from ftquad_ros.logs.diagnosis.premises import UNSAID_LAYOUT, layers_of, premises_of
from ftquad_ros.logs.diagnosis.verdict import Diagnosis, diagnose
from ftquad_ros.logs.readers import read_log, topics_of
from ftquad_ros.report.diagnosis.text import diagnosis_lines
from ftquad_ros.report.pages import check_replaceable
from ftquad_ros.scenario.reader import split_words

_log = logging.getLogger(__name__)
_PAGE = "diagnosis.html"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "log",
        metavar="LOG",
        help="a PX4 ULog, a Crazyflie's SD-card log, a CSV, a ROS 1 or 2 bag, or a flight's folder",
    )
    add_scenario(parser, required=False)
    parser.add_argument("--json", action="store_true", help="print the diagnosis as JSON")
    parser.add_argument(
        "--out", metavar="PAGE", help=f"the page (default: {_PAGE}, or none with --json)"
    )
    add_log_topics(parser)


def main(args: Namespace) -> Status:
    page = check_replaceable(Path(args.out)) if args.out else None
    layers = layers_of(*split_words(args.words))
    log = read_log(args.log, topics_of(args.topic))
    diagnosis = diagnose(log, premises_of(log, layers))
    lines = [json.dumps(diagnosis.to_dict())] if args.json else diagnosis_lines(diagnosis)
    print("\n".join(lines), flush=True)
    if UNSAID_LAYOUT in diagnosis.notes:
        _log.warning(UNSAID_LAYOUT)

    status = Status.OK
    if page or not args.json:
        try:
            _write(page or check_replaceable(Path(_PAGE)), args.log, diagnosis)
        except (InputError, MachineryError) as error:
            _log.warning("%s. No page is written", error)
            status = error.status if page else status
    if diagnosis.verdict == "inconclusive":
        raise InputError(f"{printable(args.log)} cannot tell. {diagnosis.doubts[0].why}")
    return status


def _write(page: Path, log: str, diagnosis: Diagnosis) -> None:
    from ftquad_ros.report.diagnosis.page import diagnosis_page  # scipy.signal is slow to load

    html = diagnosis_page(os.path.basename(os.path.abspath(log)), diagnosis)
    with interrupts.deferred() as stopped:
        write_whole(page, html)
    if stopped():
        raise SystemExit(Status.INTERRUPTED)
    _log.info("Wrote %s", printable(page))
