"""Importing what a command or a node will keep until it exits."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def for_good() -> Iterator[None]:
    """Python would search all that is imported here for garbage, again and again, and at exit.

    A user's code must be loaded later, so that its objects are still finalised.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
