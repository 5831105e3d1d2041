"""ftquad report"""

import logging
import os
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from ftquad_ros.cli import interrupts
from ftquad_ros.errors import InputError, MachineryError, Status, printable
from ftquad_ros.flight.folders import write_whole
from ftquad_ros.flight.replay import estimated_again
from ftquad_ros.flight.store import load_flight, summary_json
from ftquad_ros.logs.bags import SUFFIXES, is_bag, read_bag
from ftquad_ros.logs.recording import Recording
from ftquad_ros.logs.topics import remapping_of
from ftquad_ros.report.flight.page import PAGE_NAME, flight_page
from ftquad_ros.report.pages import check_replaceable
from ftquad_ros.report.terminal import aligned, compared_rows, summary_lines
from ftquad_ros.scenario.reader import split_words
from ftquad_ros.scenario.scenario import load_scenario

_log = logging.getLogger(__name__)
_ESTIMATOR = "controller.estimator"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="BAG_OR_DIR",
        help="a rosbag2 folder, an .mcap or .db3 file, or a folder from `ftquad fly --out`",
    )
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    parser.add_argument(
        "--out",
        metavar="FILE",
        help=f"the page (default: {PAGE_NAME}, in the input if that is one folder, else here)",
    )
    parser.add_argument("--animation", metavar="FILE.gif", help="also write one flight as a GIF")
    parser.add_argument(
        "--topic",
        action="append",
        default=[],
        metavar="OURS:=NAME",
        help="read one of our topics from another name in the bag, as in reference:=/setpoint",
    )
    parser.add_argument(
        "--estimate",
        nargs="*",
        metavar="KEY:=VALUE",
        help=f"run the estimator again on the recorded sensors, with these keys of {_ESTIMATOR}",
    )


def main(args: Namespace) -> Status:
    paths = [_checked(Path(os.path.expanduser(word))) for word in args.inputs]
    home = paths[0] if len(paths) == 1 and paths[0].is_dir() else Path()
    page = check_replaceable(Path(args.out) if args.out else home / PAGE_NAME)
    gif = check_replaceable(Path(args.animation)) if args.animation else None
    if gif and (gif.suffix.lower() != ".gif" or gif == page):
        raise InputError(f"--animation: expected a .gif file of its own, got {printable(gif)}")
    settings = _settings(args.estimate or [])
    remapping = remapping_of(args.topic)
    if remapping and not any(map(is_bag, paths)):
        raise InputError("--topic: no input is a bag")

    # The last part of a path is name enough, unless two inputs share it.
    names = [Path(os.path.abspath(path)).name for path in paths]
    names = names if len(set(names)) == len(names) else list(map(str, paths))
    flights = [
        f for path, name in zip(paths, names, strict=True) for f in _read(path, name, remapping)
    ]
    if gif and (len(flights) > 1 or not len(flights[0].log.time)):
        raise InputError("--animation: expected one flight, of at least one step")
    if args.estimate is not None:
        flights = [_estimated(flight, settings) for flight in flights]
    for flight in flights:
        for note in flight.notes:
            _log.warning("%s: %s", printable(flight.name), printable(note))

    status = Status.OK
    try:
        html = flight_page(flights)
    except MachineryError as error:
        _log.warning("%s. No page is written", error)
        if args.out and not (args.json or gif):  # the page was all that was asked for
            status = Status.MACHINERY
    else:
        _write(page, html)
    if gif:
        from ftquad_ros.report.flight.animation import animation_gif  # matplotlib is slow to load

        _write(gif, animation_gif(flights[0]))
    print(_as_json(flights) if args.json else _as_text(flights))
    return status


def _checked(path: Path) -> Path:
    if not os.path.exists(path):
        raise InputError(f"{printable(path)}: no such file or folder")
    if is_bag(path) or (path / "summary.json").is_file():
        return path
    loose = sorted(file for suffix in SUFFIXES for file in path.glob(f"*{suffix}"))
    if loose:
        raise InputError(
            f"{printable(path)} has no metadata.yaml, so its recorder did not finish; "
            f"try `ros2 bag reindex`, or name the file {printable(loose[0])}"
        )
    raise InputError(
        f"{printable(path)}: expected a rosbag2 folder, an .mcap or .db3 file, "
        "or a folder from `ftquad fly --out`"
    )


def _read(path: Path, name: str, remapping: dict[str, str]) -> list[Recording]:
    if is_bag(path):
        return read_bag(path, name, remapping)
    return [Recording.of_flight(name, load_flight(path))]


def _settings(words: list[str]) -> dict[str, str]:
    others, settings = split_words(words)
    others += [key for key in settings if not f"{key}.".startswith(f"{_ESTIMATOR}.")]
    if others:
        raise InputError(
            f"--estimate: expected {_ESTIMATOR}.KEY:=VALUE, got {printable(others[0])}"
        )
    load_scenario(overrides=settings)  # refuses a bad value before a long bag is read
    return settings


def _estimated(flight: Recording, settings: dict[str, str]) -> Recording:
    try:
        if flight.scenario is None:
            raise InputError("it has no scenario, so its vehicle is not known")
        scenario = flight.scenario.with_overrides(settings)
        summary, log = estimated_again(scenario, flight.summary, flight.log)
    except InputError as error:
        raise InputError(f"--estimate: {printable(flight.name)}: {error}") from None
    used = ", ".join(f"{k} {v:g}" for k, v in scenario.controller.estimator._asdict().items())
    note = f"The belief is estimated again ({used}); the vehicle flew on the recorded one."
    return replace(flight, summary=summary, log=log, notes=(*flight.notes, note))


def _write(path: Path, data: str | bytes) -> None:
    with interrupts.deferred() as stopped:
        write_whole(path, data)
    if stopped():
        raise SystemExit(Status.INTERRUPTED)
    _log.info("Wrote %s", printable(path))


def _as_json(flights: list[Recording]) -> str:
    objects = ", ".join(summary_json(flight.summary) for flight in flights)
    return f"[{objects}]" if len(flights) > 1 else objects


def _as_text(flights: list[Recording]) -> str:
    if len(flights) == 1:
        return "\n".join(summary_lines(flights[0].summary))
    names = ["", *(flight.name for flight in flights)]
    return "\n".join(aligned([names, *compared_rows([flight.summary for flight in flights])]))
