"""ftquad fly"""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ftquad_ros.cli import interrupts
from ftquad_ros.cli.common import add_controller, add_out, add_scenario, scenario_of, show
from ftquad_ros.errors import MachineryError, Status
from ftquad_ros.flight.folders import check_new_folder, staged_folder
from ftquad_ros.flight.loop import Flight, Flying
from ftquad_ros.flight.store import save_flight


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    add_controller(parser)
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    add_out(parser, "write summary.json, scenario.yaml, log.csv and report.html here")


def main(args: Namespace) -> Status:
    scenario = scenario_of(args.words, args.controller)
    out = check_new_folder(Path(args.out), force=args.force) if args.out else None
    flying = Flying(scenario, log=out is not None)
    with interrupts.deferred() as stopped:
        flight = flying.flight(stopped)
        if out:
            with staged_folder(out) as folder:
                save_flight(flight, folder)
                _save_page(flight, out.name, folder)
    return show(flight.summary, args.json)


def _save_page(flight: Flight, name: str, folder: Path) -> None:
    # Imported here, so that a flight with no --out does not wait for jinja2 and plotly.
    from ftquad_ros.logs.recording import Recording
    from ftquad_ros.report.flight.page import PAGE_NAME, flight_page

    try:
        page = flight_page([Recording.of_flight(name, flight)])
    except MachineryError as error:
        logging.getLogger(__name__).warning("%s. The other results are written", error)
        return
    (folder / PAGE_NAME).write_text(page, encoding="utf-8")
