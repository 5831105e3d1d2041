"""Each stage as a function over a block of flights, and the loop that calls them in turn.

numba translates each stage apart, which is the slow part. Each is then linked alone and called by
address, so a new mix of them costs little. In a block a light one is made for all lanes at once.
In code that is tailored to one flight, the light ones are linked into the loop instead.
"""

import ctypes
import logging
import os
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

from ftquad_ros.errors import InputError
from ftquad_ros.jit.compiler import Unit, translated
from ftquad_ros.jit.store import is_kept
from ftquad_ros.pipeline.board import Layout, rows_of
from ftquad_ros.pipeline.loops import Known, over_lanes, over_steps
from ftquad_ros.pipeline.stage import Stage

BOARDS = ("own", "wires", "truth")
# It keeps the GIL, which a kernel that prints needs.
_LOOP = ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, *[ctypes.c_int64] * 7)

# A stage, and the layout of each board that it sees.
Piece = tuple[Stage, tuple[Layout, ...]]


def machine_code(
    pieces: Sequence[Piece], width: int, rows: int, known: Sequence[Known], tailored: bool
) -> tuple[Any, list[int]]:
    """The loop as a ctypes function, and the address of each stage that it does not hold."""
    from ftquad_ros.jit.native import address_of

    units = list(map(_unit, pieces))
    _translate([unit for unit in units if not is_kept(unit.key)])
    names, addresses, held = [], [], []
    for index, ((stage, _), unit) in enumerate(zip(pieces, units, strict=True)):
        names.append(f"stage_{index}" if tailored and width == 1 and not stage.heavy else None)
        over = partial(over_lanes, names[-1] or "main", f"entry_{unit.key}", width, known[index])
        addresses.append(0 if names[-1] else _linked_alone(stage, unit, width, over, tailored))
        held += [(over(True), unit)] if names[-1] else []
    loops = (over_steps(names, width, rows), *(loop for loop, _ in held))
    modules = partial(_modules, loops, [unit for _, unit in held])
    return _LOOP(address_of(loops, modules, thorough=tailored, narrow=all(names))), addresses


def _linked_alone(
    stage: Stage, unit: Unit, width: int, over: Callable[[bool], str], thorough: bool
) -> int:
    """A heavy stage lives in its arrays, which vectors would have to gather, so it goes by lane."""
    from ftquad_ros.jit.native import address_of
    from ftquad_ros.jit.vectors.reading import Unsupported

    if width > 1 and not stage.heavy:
        try:
            return address_of(over(True), partial(_modules, [over(True)], [unit]), width, thorough)
        except Unsupported as what:
            logging.getLogger(__name__).debug("%s goes a lane at a time: %s", stage.name, what)
    return address_of(
        over(width == 1), partial(_modules, [over(width == 1)], [unit]), 1, thorough or stage.heavy
    )


def _modules(loops: Sequence[str], units: Sequence[Unit]) -> Iterator[str]:
    yield from loops
    yield from map(_translated, {unit.key: unit for unit in units}.values())


def _translate(units: Sequence[Unit]) -> None:
    if units:
        titles = ", ".join(unit.title for unit in units)
        logging.getLogger(__name__).info("Compiling %s; this happens once.", titles)
    other = _translate_beside(units[::-1]) if len(units) > 1 else None
    try:
        for unit in units:
            _translated(unit)
    finally:
        if other:
            with suppress(OSError):
                os.waitpid(other, 0)


@cache
def _translated(unit: Unit) -> str:
    from numba.core.errors import NumbaError

    try:
        return translated(unit)
    except NumbaError as error:
        hint = "FTQUAD_NO_NUMBA=1 runs it as plain Python"
        raise InputError(f"numba cannot compile {unit.title}; {hint}\n{_plain(error)}") from None


def _plain(error: Exception) -> str:
    """numba's message without its colours, up to where it turns to the generated code."""
    lines = re.sub(r"\x1b\[\d+m", "", str(error)).partition("<ftquad>")[0].splitlines()
    return "\n".join(filter(str.strip, lines[:-1] or lines))


def _translate_beside(units: Sequence[Unit]) -> int | None:
    """A second process fills the store from the other end. A fork is safe only with no threads."""
    if not hasattr(os, "fork") or threading.active_count() > 1 or (os.cpu_count() or 1) < 2:
        return None
    parent = os.getpid()
    if child := os.fork():
        return child
    try:
        for unit in units:
            if os.getppid() == parent and not is_kept(unit.key):
                translated(unit)
    finally:
        os._exit(0)  # whatever failed here fails again in the parent, which reports it


@cache
def _unit(piece: Piece) -> Unit:
    """For one lane: read what the stage names, call it, and write what it returns."""
    from numba import types

    from ftquad_ros.pipeline.pointers import BOARD, reader, writer

    stage, layouts = piece
    places = {
        name: (board, shape, rows_of(layout)[name].start)
        for board, layout in zip(BOARDS, layouts, strict=False)
        for name, shape in layout
    }
    names: dict[str, Any] = {"step": stage.step}
    lines = ["def entry(own, wires, truth, stride, own_known, wires_known, truth_known):"]
    lines.append("    result = step(")
    for name in stage.reads:
        board, shape, row = places[name]
        names[f"read_{name}"] = reader(shape, row, name not in stage.writes)
        lines.append(f"        read_{name}({board}, stride, {board}_known),")
    lines.append("    )")
    for index, name in enumerate(stage.writes):
        board, shape, row = places[name]
        names[f"write_{name}"] = writer(shape, row)
        value = "result" if len(stage.writes) == 1 else f"result[{index}]"
        lines.append(f"    write_{name}({board}, stride, {value})")
    return Unit(
        stage.name,
        "\n".join(lines) + "\n",
        names,
        (BOARD, BOARD, BOARD, types.int64, BOARD, BOARD, BOARD),
    )
