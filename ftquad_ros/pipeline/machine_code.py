"""Each stage as a C function over a block of flights, and the loop that calls them by address."""

import logging
import os
import re
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ftquad_ros.errors import InputError
from ftquad_ros.jit.compiler import Unit, build
from ftquad_ros.pipeline.board import Layout, rows_of
from ftquad_ros.pipeline.packing import leaves, unpacking
from ftquad_ros.pipeline.stage import Stage

BOARDS = ("own", "wires", "truth")

# A row of the program: a stage's address, its three boards', and whether it runs only when due.
_LOOP = """def entry(program, stages, stop, lanes, steps, every, due_in):
    for step in range(steps):
        for row in range(0, 5 * stages, 5):
            if due_in == 0 or program[row + 4] == 0:
                call_at(program[row], program[row + 1], program[row + 2], program[row + 3], lanes)
        due_in = (due_in or every) - 1
        for lane in range(lanes if stop else 0):
            if floats_at(stop)[lane] != 0.0:
                return step + 1
    return steps
"""

# A stage, the layout of each board that it sees, and their width.
Piece = tuple[Stage, tuple[Layout, ...], int]

_built: dict[Piece | None, Any] = {}  # None is the loop


def machine_code(pieces: Sequence[Piece]) -> tuple[Any, list[int]]:
    """The loop as a ctypes function, and each stage's address."""
    units = {piece: _unit(piece) for piece in (*pieces, None) if piece not in _built}
    missing = [unit for unit in units.values() if not unit.is_stored]
    if titles := [unit.title for unit in missing if unit.title]:
        logging.getLogger(__name__).info("Compiling %s; this happens once.", ", ".join(titles))
    other = _compile_beside(missing[::-1]) if len(titles) > 1 else None
    try:
        for piece, unit in units.items():
            _built[piece] = _checked_build(unit)
    finally:
        if other:
            with suppress(OSError):
                os.waitpid(other, 0)
    return _built[None].ctypes, [_built[piece].address for piece in pieces]


def _checked_build(unit: Unit) -> Any:
    from numba.core.errors import NumbaError

    try:
        return build(unit, quietly=True)
    except NumbaError as error:
        hint = "FTQUAD_NO_NUMBA=1 runs it as plain Python"
        raise InputError(f"numba cannot compile {unit.title}; {hint}\n{_plain(error)}") from None


def _plain(error: Exception) -> str:
    """numba's message without its colours, up to where it turns to the generated code."""
    lines = re.sub(r"\x1b\[\d+m", "", str(error)).partition("entry.py")[0].splitlines()
    return "\n".join(filter(str.strip, lines[:-1] or lines))


def _compile_beside(units: Sequence[Unit]) -> int | None:
    """A second process fills the store from the other end. A fork is safe only with no threads."""
    if not hasattr(os, "fork") or threading.active_count() > 1 or (os.cpu_count() or 1) < 2:
        return None
    parent = os.getpid()
    if child := os.fork():
        return child
    try:
        for unit in units:
            if os.getppid() == parent and not unit.is_stored:
                build(unit, quietly=True)
    finally:
        os._exit(0)  # whatever failed here fails again in the parent, which reports it


def _unit(piece: Piece | None) -> Unit:
    from ftquad_ros.pipeline.pointers import array_at, call_at, floats_at

    if piece is None:
        signature = "int64(CPointer(int64), int64, int64, int64, int64, int64, int64)"
        return Unit("", _LOOP, {"call_at": call_at, "floats_at": floats_at}, signature)
    stage, layouts, width = piece
    names = {"step": stage.step, "floats_at": floats_at, "array_at": array_at}
    source = _source(stage, dict(zip(BOARDS, layouts, strict=False)), width, names)
    return Unit(stage.name, source, names, "void(int64, int64, int64, int64)")


def _source(stage: Stage, layouts: Mapping[str, Layout], width: int, names: dict[str, Any]) -> str:
    """For each lane: unpack what the stage reads, call it, and pack what it writes."""
    shapes, cells, lane = {}, {}, " + lane" * (width > 1)
    for board, layout in layouts.items():
        for name, shape in layout:
            rows = range(rows_of(layout)[name].start, rows_of(layout)[name].stop)
            shapes[name], cells[name] = shape, [f"{board}[{row * width}{lane}]" for row in rows]
    lines = [f"def entry({', '.join(f'{board}_at' for board in BOARDS)}, lanes):"]
    lines += [f"    {board} = floats_at({board}_at)" for board in layouts]
    lines += [
        "    for lane in range(lanes):" if lane else "    if lanes:",
        "        result = step(",
    ]
    for name in stage.reads:
        lines.append(f"            {unpacking(shapes[name], iter(cells[name]), names, True)},")
    lines.append("        )")
    for index, name in enumerate(stage.writes):
        value, row = "result" if len(stage.writes) == 1 else f"result[{index}]", 0
        for leaf, part in leaves(shapes[name], value):
            if part.kind is not np.ndarray:
                lines.append(f"        {cells[name][row]} = {leaf}")
            row += part.size
    return "\n".join(lines) + "\n"
