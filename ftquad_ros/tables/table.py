"""A table in a text file: first its header, then the columns that the caller picks from it.

Rows are read a block at a time. numpy parses a clean block; any other goes cell by cell.
"""

import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.errors import InputError, printable
from ftquad_ros.tables.cells import (
    BLANKS,
    DELIMITERS,
    FAILED,
    cells_of,
    encoding_of,
    is_comment,
    name_of,
    number_of,
)

_HEAD = 300  # lines, within which the numbers must start
_BLOCK = 1 << 19  # characters
_MISSING = frozenset(("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "-inf"))
_UNITS = re.compile(r"[(\[]?([mnuµ]?s|sec|[cm]?m|rad|deg|°|g|rpm|-|)(/s\S{0,2})?[)\]]?")
_NOT_TEXT = {b"PK\3\4": "a workbook or an archive", b"\xd0\xcf\x11\xe0": "a workbook"}
_MARKS = {".": "point", ",": "comma"}


class Rows(NamedTuple):
    values: NDArray[np.float64]  # a column for each that was asked for
    lines: NDArray[np.int64]  # where each row stands in the file, from 1


class Table:
    """Opening one finds its encoding, its delimiter and its header. Errors are InputError."""

    names: tuple[str, ...] = ()  # in lower case, with `_` for spaces; none without a header
    units: tuple[str, ...] = ()  # from `x [m]`, `x (m)` or a row of units; else empty text
    header_line = 0
    header_is_comment = False  # and so may be no header at all

    def __init__(self, path: str | os.PathLike[str], max_bytes: int) -> None:
        self.path, self._max_bytes = os.fspath(path), max_bytes
        with self._opened() as file:
            head = list(islice(file, _HEAD))
        rows = [(n, line) for n, line in enumerate(head, 1) if not is_comment(line)]
        last = [line for _, line in rows if re.search(r"\d", line)][-20:]
        self._delimiter = max(DELIMITERS, key=lambda d: sum(_share(cells_of(x, d)) for x in last))
        split = [(n, cells_of(line, self._delimiter)) for n, line in rows]
        numeric = [(n, cells) for n, cells in split if _share(cells) >= 0.5]
        if not numeric:
            raise self.error("no rows of numbers" if "".join(head).strip() else "the file is empty")
        self.width = Counter(len(cells) for _, cells in numeric).most_common(1)[0][0]
        # Where rows start with a number, a line such as `origin,0,0` is part of the title.
        led = [n for n, cells in numeric if number_of(cells[0])]
        self.first_line = led[0] if 2 * len(led) >= len(numeric) else numeric[0][0]
        self._find_header(head[: self.first_line - 1])
        if self.names:  # a spoilt first row is an error, and no title
            below = (n for n, cells in split if n > self.header_line and any(map(number_of, cells)))
            self.first_line = next(below)
        self._mark = ("", 0)  # the decimal mark, and a line that has it

    def error(self, text: str, line: int = 0) -> InputError:
        place = f"{self.path}:{line}" if line else self.path
        return InputError(printable(f"{place}: {text}"))

    def column(self, *names: str) -> int | None:
        """Which column has the first of these names that is there."""
        for name in names:
            if self.names.count(name) > 1:
                raise self.error(f"two columns are named {name}, expected one", self.header_line)
            if name in self.names:
                return self.names.index(name)
        return None

    def read(self, columns: Sequence[int], gaps: bool = False) -> Rows:
        """The numbers in these columns. The others may hold anything.

        With `gaps`, an empty cell is NaN, and a last line that was cut short is left out.
        """
        with self._opened() as file:
            most = sum(block.count("\n") for block in iter(lambda: file.read(_BLOCK), "")) + 1
        values, numbers = np.empty((most, len(columns))), np.empty(most, np.int64)
        count, line = 0, self.first_line
        with self._opened() as file:
            for _ in range(line - 1):
                file.readline()
            # A log that is still being written is read as far as it was counted.
            while lines := file.readlines(_BLOCK)[: most - line + 1]:
                if gaps and self._is_cut(lines[-1]):
                    lines[-1] = "\n"
                rows = self._at_once(lines, line, columns, gaps)
                rows = rows or self._one_by_one(lines, line, columns, gaps)
                end = count + len(rows.lines)
                values[count:end], numbers[count:end] = rows
                count, line = end, line + len(lines)
        return Rows(values[:count], numbers[:count])

    @contextmanager
    def _opened(self) -> Iterator[TextIO]:
        try:
            if os.path.exists(self.path) and not os.path.isfile(self.path):
                raise self.error("cannot read it: not a regular file")
            if os.path.getsize(self.path) > self._max_bytes:
                raise self.error(f"larger than the limit of {self._max_bytes:,} bytes")
            with open(self.path, "rb") as raw:
                start = raw.read(4)
            if start in _NOT_TEXT:
                raise self.error(f"this is {_NOT_TEXT[start]}, expected text; save it as CSV")
            # Numbers are ASCII, so a legacy code page can spoil only titles and comments.
            with open(self.path, encoding=encoding_of(start), errors="replace") as file:
                yield file
        except OSError as error:
            raise self.error(f"cannot read it: {error.strerror}") from None

    def _find_header(self, head: list[str]) -> None:
        """The last line of words above the numbers that is wide enough, a comment if need be."""
        found: list[tuple[bool, bool, int, list[str]]] = []
        units = None
        for n, line in enumerate(head, 1):
            cells = cells_of(line.lstrip("\ufeff#%/ "), self._delimiter)
            if len(cells) < 2 or any(map(number_of, cells)):
                continue
            if found and all(_UNITS.fullmatch(cell.lower()) for cell in cells):
                units = (n, [cell.lower().strip("()[]-") for cell in cells])
            else:
                found.append((len(cells) >= self.width, not is_comment(line), n, cells))
        if not found:
            return
        wide, bare, n, cells = max(found)
        if wide or (bare and len(cells) > self.width / 2):
            self.header_line, self.header_is_comment = n, not bare
            self.names, self.units = zip(*map(name_of, cells), strict=True)
            if units and units[0] > self.header_line:
                self.units = (*units[1], *self.units[len(units[1]) :])
            self.width = len(cells) if bare else self.width

    def _is_cut(self, line: str) -> bool:
        if line.endswith("\n"):
            return False
        cells = cells_of(line, self._delimiter)
        return len(cells) < self.width or bool(re.fullmatch(r"[-+]|[-+\d.,]+[eE][-+]?", cells[-1]))

    def _at_once(
        self, lines: list[str], first: int, columns: Sequence[int], gaps: bool
    ) -> Rows | None:
        text, mark, delimiter = "".join(lines), self._mark[0], self._delimiter
        if '"' in text or "#" in text or "%" in text or "//" in text or not text.strip():
            return None
        if mark == ",":
            if "." in text or delimiter == ",":
                return None
            text = text.replace(",", ".")
        if delimiter is not BLANKS:
            extra = lines[0].rstrip("\n").endswith(delimiter) and text.count(delimiter + "\n")
            widths = {line.count(delimiter) + 1 for line in lines}
            if widths != {self.width} and (widths, extra) != ({self.width + 1}, len(lines)):
                return None
            if gaps:
                for empty in (delimiter * 2, delimiter * 2, delimiter + "\n"):
                    text = text.replace(empty, f"{empty[0]}nan{empty[1]}")
        picked = None if delimiter is BLANKS else columns
        try:
            values = np.loadtxt(text.split("\n"), delimiter=delimiter, usecols=picked, ndmin=2)
        except (ValueError, IndexError):
            return None
        if len(values) != len(lines) or (picked is None and values.shape[1] != self.width):
            return None
        values = values[:, list(columns)] if picked is None else values
        if np.isinf(values).any() or (not gaps and np.isnan(values).any()):
            return None
        if not mark and (values % 1.0 > 0.0).any() and "." in text:
            self._mark = (".", first + text.count("\n", 0, text.index(".")))
        return Rows(values, np.arange(first, first + len(lines)))

    def _one_by_one(self, lines: list[str], first: int, columns: Sequence[int], gaps: bool) -> Rows:
        values, numbers = [], []
        for n, line in enumerate(lines, first):
            bare = line if FAILED.search(line) else line.split(" #")[0]
            if is_comment(line) or not (cells := cells_of(bare, self._delimiter)):
                continue
            if not number_of(cells[0]) and tuple(name_of(c)[0] for c in cells) == self.names:
                continue  # the header again, where two files were joined
            if len(cells) > self.width or (self._delimiter is BLANKS and len(cells) < self.width):
                commas = self._delimiter == ","
                hint = "; with decimal commas, put semicolons between the cells" * commas
                raise self.error(f"{len(cells)} cells, expected {self.width}{hint}", n)
            cells += [""] * (self.width - len(cells))
            values.append([self._number(cells[column], column, n, gaps) for column in columns])
            numbers.append(n)
        return Rows(np.reshape(values, (len(numbers), len(columns))), np.array(numbers, np.int64))

    def _number(self, cell: str, column: int, line: int, gaps: bool) -> float:
        value, mark = number_of(cell) or (math.nan, "")
        if mark and not self._mark[0]:
            self._mark = (mark, line)
        if math.isfinite(value) and mark in ("", self._mark[0]):
            return value
        if gaps and (cell.lower() in _MISSING or FAILED.match(cell)):
            return math.nan
        name = "".join(self.names[column : column + 1]) or f"column {column + 1}"
        if math.isfinite(value):
            usual = f"line {self._mark[1]} has a decimal {_MARKS[self._mark[0]]}"
            raise self.error(f"{name} is {cell}, but {usual}; expected one decimal mark", line)
        raise self.error(f"{name} is {cell[:40] or 'empty'}, expected a number", line)


def _share(cells: list[str]) -> float:
    """Of the cells that hold something, how many are numbers. A lone number is no row."""
    numbers = sum(number_of(cell) is not None for cell in cells)
    return numbers / sum(cell.lower() not in _MISSING for cell in cells) if numbers > 1 else 0.0
