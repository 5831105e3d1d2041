"""A mix of stages as machine code: for any flight, and then tailored to those that it flies most.

Most settings switch something off by being 0. Code that knows which are, and knows the choices and
the sizes of small arrays, leaves out those branches. Linking it takes seconds, so that is done only
once flights of its kind have taken a good part of that time. The bits are the same.
"""

from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.jit.fingerprint import fingerprint
from ftquad_ros.jit.store import is_kept, kept
from ftquad_ros.pipeline.board import Layout
from ftquad_ros.pipeline.machine_code import machine_code
from ftquad_ros.pipeline.packing import kinds_of
from ftquad_ros.pipeline.stage import Stage

WORTH_TAILORING = 1.0  # s of flying
_LONG = 1e6  # s
_SMALL = 64  # a greater whole number, such as the length of a log, is no kind of flight


class Code(NamedTuple):
    loop: Any
    addresses: list[int]  # of the stages that it does not hold


class Mix:
    def __init__(self, stages: tuple[Stage, ...], layouts: tuple[Layout, ...], width: int) -> None:
        """`layouts` are of each stage's own signals, of the wires and of the truth."""
        self.stages, self.layouts, self.width = stages, layouts, width
        self.kernels = [index for index, stage in enumerate(stages) if stage.is_kernel]
        shared = enumerate(layouts[-2:], len(stages))
        self.homes = {name: section for section, layout in shared for name, _ in layout}
        self.written = {name for stage in stages for name in stage.writes}
        rows = [
            (section, name, kind)
            for section, layout in enumerate(layouts)
            for name, shape in layout
            for kind in kinds_of(shape)
        ]
        changing = [stage.writes for stage in stages] + [self.written] * 2
        self._names = [name for _, name, _ in rows]
        self._steady = np.array([n not in changing[s] and kind is not None for s, n, kind in rows])
        self._most = np.array([_SMALL * (kind is int) for _, _, kind in rows])
        # How much longer it takes to link, roughly, than the light stages for one lane.
        self._slowness = (2 if width > 1 else 1) * (4 if any(s.heavy for s in stages) else 1)
        self._general = np.full(len(rows), np.nan).tobytes()
        self._shared: dict[bytes, NDArray[np.float64]] = {}
        self._codes: dict[bytes, Code] = {}
        self.flown: dict[bytes, float] = {}  # s, by kind of flight

    def kind_of(self, numbers: NDArray[np.float64]) -> bytes:
        """Of the flight that has these: each row's number if it is known, and else NaN.

        A block's lanes are forever given other flights, so its kind is what all so far have shared.
        Light stages for one lane also gain from each value that such flights have shared.
        """
        steady = np.where(self._steady, numbers, np.nan)
        switches = np.where(np.abs(steady) <= self._most, steady, np.nan)
        family = switches.tobytes() if self.width == 1 else b""
        known = steady if self._slowness == 1 else switches
        before = self._shared.get(family, known)
        self._shared[family] = np.where(before.view(int) == known.view(int), known, np.nan)
        return self._shared[family].tobytes()

    def code(self, kind: bytes | None = None) -> Code:
        if kind is None or not self._is_worth_tailoring(kind):
            kind = self._general
        if kind not in self._codes:
            self._codes[kind] = self._linked(np.frombuffer(kind))
            if kind != self._general:
                kept(self._mark(kind), bytes)
        return self._codes[kind]

    def _is_worth_tailoring(self, kind: bytes) -> bool:
        if kind not in self.flown:
            self.flown[kind] = _LONG if is_kept(self._mark(kind)) else 0.0
        return self.flown[kind] >= WORTH_TAILORING * self._slowness

    def _mark(self, kind: bytes) -> str:
        """What tells later processes that the store has this code."""
        return fingerprint(*(stage.name for stage in self.stages), self.width, kind)

    def _linked(self, known: NDArray[np.float64]) -> Code:
        sizes = (sum(shape.size for _, shape in layout) for layout in self.layouts)
        edges, pieces, told = list(accumulate(sizes)), [], []
        for index in self.kernels:
            stage = self.stages[index]
            pieces.append(
                (stage, (self.layouts[index], *self.layouts[-2:][: 1 + stage.sees_truth]))
            )
            # What it does not read must not make it another piece of code.
            parts = np.split(np.where(np.isin(self._names, stage.reads), known, np.nan), edges)
            told.append([parts[index], parts[-3], parts[-2][: None if stage.sees_truth else 0]])
        tailored = not np.isnan(known).all()
        return Code(*machine_code(pieces, self.width, len(known), told, tailored))


mix_of = cache(Mix)
