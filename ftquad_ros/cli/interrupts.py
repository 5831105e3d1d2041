"""Ctrl-C and SIGTERM: at once where nothing can be lost, and at a safe point elsewhere.

No KeyboardInterrupt is raised, since numba's compiler would swallow it and print a traceback.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ftquad_ros.errors import Status


def _handle_with(handler: Any) -> None:
    signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGTERM, handler)


def install() -> None:
    _handle_with(lambda *_: os._exit(Status.INTERRUPTED))


def ignore() -> None:
    _handle_with(signal.SIG_IGN)


@contextmanager
def deferred() -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether a signal has come. After one, more do nothing."""
    caught: list[int] = []
    _handle_with(lambda number, _: caught.append(number))
    try:
        yield lambda: bool(caught)
    finally:
        if not caught:
            install()
