"""A node's command line. Its parameters go through the scenario reader, not ROS's parser."""

import argparse
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.errors import InputError
from ftquad_ros.scenario.document import read_text
from ftquad_ros.scenario.reader import NODES, Layer, read_file, read_overrides
from ftquad_ros.scenario.scenario import Scenario, resolve
from ftquad_ros.scenario.shipped import find


class Options(NamedTuple):
    suite: str = ""
    parent: int = 0
    record: str = ""
    wait_for: str = ""
    controller: str = ""
    resolved: bool = False  # the file was checked, so it opens without the user's class
    folder: str = ""  # the user's, where their code expects to run

    def report(self, **event: Any) -> None:
        """Tells the `ftquad` command that started this node, if one did."""
        if self.parent:
            with suppress(OSError):
                os.write(sys.stdout.fileno(), json.dumps({"ftquad": event}).encode() + b"\n")


def read_options(role: str, argv: list[str]) -> tuple[Options, list[str]]:
    """The node's own options, and the words from --ros-args on."""
    split = argv.index("--ros-args") if "--ros-args" in argv else len(argv)
    parser = argparse.ArgumentParser(
        prog=role,
        description=f"The {role} node of ftquad_ros.",
        epilog="Give the scenario after --ros-args, with --params-file FILE and -p KEY:=VALUE.",
    )
    parser.add_argument("--suite", default="", help="a name shared by nodes that start together")
    parser.add_argument("--parent", type=int, default=0, help=argparse.SUPPRESS)
    parser.add_argument("--resolved", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--folder", default="", help=argparse.SUPPRESS)
    parser.add_argument(
        "--controller", default="", metavar="FILE.py:Class", help="a controller of your own"
    )
    if role == "simulator":
        parser.add_argument("--record", default="", metavar="DIR", help="write a bag")
        parser.add_argument(
            "--wait-for", default="", metavar="NODE", help="start when it reads the steps"
        )
    return Options(**vars(parser.parse_args(argv[:split]))), argv[split:]


def read_scenario(role: str, options: Options, argv: list[str]) -> tuple[Scenario, list[str]]:
    """The scenario, and what is left for ROS."""
    own = {"controller.type": registry.add(options.controller).name} if options.controller else {}
    renamed = [word.partition(":=")[2] for word in argv if "__node:=" in word or "__name:=" in word]
    own_node = renamed[-1] if renamed else role
    layers: list[Layer] = []
    rest: list[str] = []
    words = iter(argv)
    for word in words:
        if word == "--params-file":
            path = Path(find(next(words, "")))
            layers.append(read_file(read_text(path), str(path), own_node, options.resolved))
        elif word in ("-p", "--param"):
            name, found, value = next(words, "").partition(":=")
            if not found:
                raise InputError(f"expected KEY:=VALUE after {word}")
            node, _, key = name.rpartition(":")
            layers.append(
                read_overrides({key if node in (*NODES, own_node) else name: value}, word)
            )
        else:
            rest.append(word)
    return resolve([*layers, Layer(own)]), [role, *rest]
