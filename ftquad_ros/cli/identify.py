"""ftquad identify"""

import logging
import os
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ftquad_ros.cli.common import add_log_topics
from ftquad_ros.errors import InputError, Status, printable
from ftquad_ros.flight.folders import check_writable, write_whole
from ftquad_ros.logs.identification import Finding, full_speed_of, identify, layer, read_given
from ftquad_ros.logs.readers import read_log, topics_of
from ftquad_ros.report.terminal import aligned
from ftquad_ros.scenario.reader import read_file, split_words
from ftquad_ros.scenario.scenario import resolve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help="of a healthy flight, as for `ftquad diagnose`")
    parser.add_argument(
        "words",
        nargs="*",
        metavar="KEY:=VALUE",
        help="vehicle.mass, vehicle.arm_length or vehicle.rotor_positions, and all else you know",
    )
    parser.add_argument("--out", metavar="FILE", help="the layer; default: standard output")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    add_log_topics(parser)


def main(args: Namespace) -> Status:
    configs, overrides = split_words(args.words)
    if configs:
        raise InputError(f"expected one log and then KEY:=VALUE, got {printable(configs[0])}")
    given = read_given(overrides)
    out = _checked_out(args.out, args.force, args.log) if args.out else None
    log = read_log(args.log, topics_of(args.topic), full_speed_of(given))
    try:
        result = identify(log, given)
    except InputError as error:
        raise InputError(f"{printable(args.log)}: {error}") from None
    text = layer.layer_text(result, shlex.join(["ftquad", "identify", args.log, *args.words]))
    try:
        resolve([read_file(text, "the layer")])
    except InputError as error:
        raise InputError(
            f"{error}\nthat is no vehicle; check the keys and the log's units"
        ) from None

    if out is None:
        print(text, end="")
    else:
        write_whole(out, text)
        rows = (
            [key.partition(".")[2], _figure(found), layer.source_text(found)]
            for key, found in result.findings.items()
        )
        print("\n".join([layer.used_text(result), *map(printable, result.notes), *aligned(rows)]))
    if advice := layer.advice_text(result):
        logging.getLogger(__name__).info(advice)
    if out:
        logging.getLogger(__name__).info(
            "Wrote %s. It has no gains: `ftquad tune` finds them.", printable(args.out)
        )
    return Status.OK


def _figure(found: Finding) -> str:
    value = layer.value_text(found, 3).strip("[]")
    return f"{value} {layer.sigma_text(found)}" if len(value) < 40 else value[:37] + "..."


def _checked_out(name: str, force: bool, log: str) -> Path:
    out = check_writable(Path(name))
    if out.is_dir():
        raise InputError(f"{printable(out)} is a folder; expected a file, such as mine.yaml")
    source = Path(os.path.realpath(os.path.expanduser(log)))
    if out.exists() and source in (out.resolve(), out.resolve().parent):
        raise InputError(f"{printable(out)} is the log or a part of it; name a new file")
    if os.path.lexists(out) and not force:
        raise InputError(f"{printable(out)} already exists; name a new file, or add --force")
    return out
