"""A stage: one plain function of one flight, whose parameters name the signals that it reads."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ftquad_ros.jit.kernels import KERNELS


@dataclass(frozen=True, eq=False)
class Stage:
    """A parameter that is no shared signal is the stage's own: its settings or its `memory`."""

    name: str
    step: Callable[..., Any]
    writes: tuple[str, ...]  # the signals that it returns: one as it is, several as a tuple
    settings: type | None = None
    start: Callable[[Any], Any] | None = None  # from the briefing to the first `memory`
    spares: Callable[[Any], Iterable[str]] | None = None  # inputs that these settings never use
    heavy: bool = False  # too slow for real time as plain Python
    sees_truth: bool = False

    @cached_property
    def reads(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.step).parameters)

    @property
    def is_kernel(self) -> bool:
        return self.step in KERNELS


def stage_of(name: str, part: Any, writes: tuple[str, ...] = (), heavy: bool = False) -> Stage:
    """From a module or a class that has `step`, and whichever of the rest it needs."""
    return Stage(
        name,
        part.step,
        tuple(getattr(part, "WRITES", writes)),
        getattr(part, "Settings", None),
        getattr(part, "start", None),
        getattr(part, "spares", None),
        getattr(part, "HEAVY", heavy),
    )
