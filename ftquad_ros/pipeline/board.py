"""A block's signals as compiled stages see them: a row for each number, a column for each lane."""

from collections.abc import Iterable
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ftquad_ros.pipeline.packing import Shape, packer, unpacker

# A board is this wide, or 1 for a flight alone. The stride is a constant in the compiled code, so
# that neighbouring lanes go in one instruction. It is an odd number of cache lines, or the rows
# would all compete for a few places in the cache.
LANES = 40

Layout = tuple[tuple[str, Shape], ...]


@cache
def rows_of(layout: Layout) -> dict[str, slice]:
    edges = pairwise(accumulate((shape.size for _, shape in layout), initial=0))
    return {name: slice(*edge) for (name, _), edge in zip(layout, edges, strict=True)}


@cache
def _converters(layout: Layout) -> tuple[dict[str, Any], dict[str, Any]]:
    return {name: packer(s) for name, s in layout}, {name: unpacker(s) for name, s in layout}


class Board:
    def __init__(self, layout: Layout, width: int) -> None:
        self.layout, self.rows = layout, rows_of(layout)
        self.numbers = np.zeros((sum(shape.size for _, shape in layout), width))
        self.address = self.numbers.ctypes.data if layout else 0
        self._pack, self._unpack = _converters(layout)
        self._arrays: list[dict[str, Iterable[Any]]] = [{} for _ in range(width)]

    def get(self, name: str, lane: int) -> Any:
        cells = self.numbers[self.rows[name], lane].tolist()
        return self._unpack[name](cells, iter(self._arrays[lane][name]))

    def set(self, name: str, value: Any, lane: int) -> None:
        cells, self._arrays[lane][name] = self._pack[name](value)
        self.numbers[self.rows[name], lane] = cells

    def move(self, source: int, target: int) -> None:
        self.numbers[:, target] = self.numbers[:, source]
        self._arrays[target] = dict(self._arrays[source])
