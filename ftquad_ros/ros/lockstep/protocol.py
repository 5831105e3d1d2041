"""What the suite's own nodes tell each other, as JSON on the topics under `lockstep/`.

ROS keeps no order between topics, and a flight must not depend on one. So the simulator holds
a step back until its `Notice` has been heard, and a command names, in its `frame_id`, the
`Report` that goes with it. These topics are not part of the public interface.
"""

import json
from typing import Any, NamedTuple

from ftquad_ros.autopilot.wires import Status
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.paths.detour import Detour

# The keys, by their beginnings, that the controller node must not know.
THE_TRUTH = ("faults.", "model_error.", "world.", "initial.", "sim.seed")


class Hello(NamedTuple):
    """The parameters that a node has."""

    role: str
    values: dict[str, Any]
    label: str = ""  # from the controller, whose code no other node need have


class Heartbeat(NamedTuple):
    role: str
    born: float


class Notice(NamedTuple):
    """From the simulator: a flight begins, or there is news of the rotors."""

    serial: int
    born: float  # tells one simulator from the next
    epoch_ns: int  # the stamp of the flight's time 0, which a reset moves on
    announced: list[float]
    timetable: dict[str, Any]  # which readings come, and when


class Report(NamedTuple):
    serial: int
    heard: int  # the serial of the last notice
    status: Any


class Frame(NamedTuple):
    """For the visualizer, whose reading `odom` would cost the simulator at every step."""

    epoch_ns: int
    view: Any


def topic_of(kind: type) -> str:
    return f"lockstep/{kind.__name__.lower()}"


def encode(suite: str, message: tuple[Any, ...]) -> str:
    """`suite` is shared by the nodes that were started together, and empty for one alone."""
    return json.dumps([suite, *message])


def decode(kind: Any, text: str) -> tuple[str, Any]:
    suite, *fields = json.loads(text)
    return suite, kind(*fields)


def tag(suite: str, report: Report) -> str:
    """The `frame_id` of a command."""
    return f"{suite}#{report.serial}"


def read_tag(frame_id: str) -> tuple[str, int]:
    suite, _, serial = frame_id.rpartition("#")
    return (suite, int(serial)) if serial.isdecimal() else ("", 0)


def status_of(report: Report) -> Status:
    believed, detour, motors_cut, fallbacks, stuck = report.status
    parts: list[Any] = [Vec3(*part) if isinstance(part, list) else part for part in detour]
    return Status(tuple(believed), Detour(*parts), motors_cut, fallbacks, tuple(stuck))
