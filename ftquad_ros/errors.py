"""The two ways in which a command fails, and the exit statuses."""

import traceback
from enum import IntEnum


class Status(IntEnum):
    OK = 0
    FLIGHT_LOST = 1
    BAD_INPUT = 2
    MACHINERY = 3
    INTERRUPTED = 130


class InputError(ValueError):
    """What the user gave cannot be used. The message has a line for each mistake."""

    status = Status.BAD_INPUT


class MachineryError(RuntimeError):
    """A node died, a package is missing, a disk is full."""

    status = Status.MACHINERY


def missing_package(purpose: str, package: str) -> MachineryError:
    """For an optional package. A bare `pip install` can break a ROS workspace's numpy."""
    return MachineryError(f"{purpose} needs {package}: docs/install.md says how to install it")


def printable(text: object) -> str:
    """`text` with control characters spelt out, so that a file cannot drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def blame(error: Exception, where: str) -> None:
    """Marks an exception as the user's own code's. It keeps its type, for a caller to catch."""
    vars(error)["ftquad_blame"] = where
    vars(error).setdefault("__notes__", []).append(f"This was {where}.")


def blamed(error: BaseException) -> str | None:
    """The user's own frames and where the flight was, for an exception that `blame` has marked."""
    if not (where := vars(error).get("ftquad_blame")):
        return None
    frame, theirs = error.__traceback__, None
    while frame:  # theirs begin below the last of our functions that assigns blame
        if frame.tb_frame.f_globals.get("blame") is blame:
            theirs = frame.tb_next
        frame = frame.tb_next
    lines = traceback.format_exception(type(error), error, theirs)
    return "".join([f"{where}:\n", *(line for line in lines if where not in line)]).rstrip()
