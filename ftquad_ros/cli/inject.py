"""ftquad inject"""

import os
from argparse import ArgumentParser, Namespace
from contextlib import closing

from ftquad_ros.errors import InputError, Status
from ftquad_ros.ros.context import local_discovery, ros_context
from ftquad_ros.ros.launching.processes import checked_namespace
from ftquad_ros.scenario.reader import read_overrides

# A busy machine can miss the first round of discovery, and the next comes 3 s later.
_DISCOVERY = 3.7  # s; past the 3 s after which DDS repeats an announcement that was missed


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("rotors", nargs="*", metavar="ROTOR", help="from 1 to 4")
    parser.add_argument("--restore", action="store_true", help="restore these rotors, or all")
    parser.add_argument("--effectiveness", metavar="E", help="what is left, 0 to 1 (default 0)")
    parser.add_argument("--ramp-time", metavar="S", help="how long the change takes")
    parser.add_argument("--stuck", action="store_true", help="the rotors keep their present speed")
    parser.add_argument("--stopped", action="store_true", help="the motors wind down")
    parser.add_argument("--shaking", metavar="N", help="chipped: N times the healthy vibration")
    parser.add_argument("--namespace", default="", metavar="NS", help="the flight's namespace")


def main(args: Namespace) -> Status:
    if args.restore and (args.effectiveness or args.stuck or args.stopped or args.shaking):
        raise InputError(
            "--restore cannot go with --effectiveness, --stuck, --stopped or --shaking"
        )
    if args.stopped and (args.effectiveness or args.ramp_time or args.stuck or args.shaking):
        raise InputError(
            "--stopped cannot go with --effectiveness, --ramp-time, --stuck or --shaking"
        )
    if not (args.rotors or args.restore):
        raise InputError("name the rotors to fail, from 1 to 4, or give --restore")
    given = {
        "rotors": " ".join(args.rotors) or [1, 2, 3, 4],
        "effectiveness": 1.0 if args.restore else args.effectiveness,
        "ramp_time": args.ramp_time,
        "stuck": args.stuck,
        "stopped": args.stopped,
        "shaking": args.shaking,
    }
    layer = read_overrides({"faults.new": given})
    if layer.mistakes:
        raise InputError("\n".join(str(m).partition("faults.new.")[2] for m in layer.mistakes))
    fault = {key.rpartition(".")[2]: value for key, value in layer.values.items()}
    namespace = checked_namespace(args.namespace)

    os.environ.update(local_discovery())
    with ros_context(["ftquad", "--ros-args", "--disable-external-lib-logs"]):
        from ftquad_ros.ros.nodes.fault_calls import FaultCaller

        with closing(FaultCaller("ftquad_inject", namespace, "fault_injector/apply")) as injector:
            print(injector.call([fault], find_within=_DISCOVERY, answer_within=3.5))
    return Status.OK
