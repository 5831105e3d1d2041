"""The two ways in which a command fails, and the exit statuses."""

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


def printable(text: object) -> str:
    """`text` with control characters spelt out, so that a file cannot drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))
