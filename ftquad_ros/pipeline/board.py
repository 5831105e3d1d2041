"""A block's signals as compiled stages see them: a row for each number, a column for each lane."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from ftquad_ros.pipeline.packing import Shape, packer, unpacker

# The stride is a constant, so that the compiler can put neighbouring lanes in one instruction.
# It is an odd number of cache lines, or the rows would all compete for a few places in the cache.
LANES = 40

Layout = tuple[tuple[str, Shape], ...]


def first_rows(layout: Layout) -> dict[str, int]:
    rows, row = {}, 0
    for name, shape in layout:
        rows[name], row = row, row + shape.size
    return rows


@cache
def _converters(layout: Layout) -> tuple[dict[str, Any], dict[str, Any]]:
    return {name: packer(s) for name, s in layout}, {name: unpacker(s) for name, s in layout}


class Board:
    def __init__(self, layout: Layout) -> None:
        self.layout, rows = layout, first_rows(layout)
        self.numbers = np.zeros((max(sum(shape.size for _, shape in layout), 1), LANES))
        self.address = self.numbers.ctypes.data
        self.rows = {name: slice(rows[name], rows[name] + shape.size) for name, shape in layout}
        self._pack, self._unpack = _converters(layout)
        self._arrays: list[dict[str, Iterable[Any]]] = [{} for _ in range(LANES)]

    def get(self, name: str, lane: int) -> Any:
        cells = self.numbers[self.rows[name], lane].tolist()
        return self._unpack[name](cells, iter(self._arrays[lane][name]))

    def set(self, name: str, value: Any, lane: int) -> None:
        cells, self._arrays[lane][name] = self._pack[name](value)
        self.numbers[self.rows[name], lane] = cells

    def move(self, source: int, target: int) -> None:
        self.numbers[:, target] = self.numbers[:, source]
        self._arrays[target] = dict(self._arrays[source])
