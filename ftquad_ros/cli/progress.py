"""Progress on standard error: a bar on a terminal, and a line now and then in a pipe."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

# Called with what is done, the total if it is known, and a few words.
Update = Callable[[float, float | None, str], None]

_LINE_EVERY = 5.0  # s


@contextmanager
def progress_bar(title: str) -> Iterator[Update]:
    if not sys.stderr.isatty():
        yield _lines(title)
        return
    columns = (
        TextColumn(title),
        BarColumn(20),
        TimeRemainingColumn(),
        TextColumn("{task.description}"),
    )
    console = Console(stderr=True, markup=False)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        console.show_cursor()  # Ctrl-C exits at once, which would leave it hidden
        task = bar.add_task("starting", total=1)
        yield lambda done, total, text: bar.update(
            task, completed=done if total else 0, total=total or 1, description=text
        )


def _lines(title: str) -> Update:
    due = 0.0

    def update(done: float, total: float | None, text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LINE_EVERY
            print(f"{title}: {text}", file=sys.stderr, flush=True)

    return update
