"""Nested tuples as rows of floats. The code that packs and unpacks them is generated here.

An array stands as its address and its shape, and is changed in place.
"""

import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import Any, get_type_hints

import numpy as np

from ftquad_ros.errors import InputError


@dataclass(frozen=True, eq=False)
class Shape:
    kind: type  # float, int, bool, an enum, np.ndarray or a tuple
    parts: tuple["Shape", ...]
    size: int  # in rows


@cache
def _shape(kind: type, parts: tuple[Shape, ...] = (), size: int = 1) -> Shape:
    """Equal shapes are one object, which is quick to hash."""
    return Shape(kind, parts, sum(part.size for part in parts) if issubclass(kind, tuple) else size)


_FLOAT = _shape(float)


def shape_of(value: Any, hint: Any = None) -> Shape:
    """A number is what its field's annotation says, so a 1 that was meant as 1.0 does no harm."""
    if hint is float:
        return _FLOAT
    if isinstance(value, tuple):
        hints = _hints(type(value)) or (None,) * len(value)
        parts = tuple(map(shape_of, value, hints))
        return _shape(type(value), parts)
    if isinstance(value, np.ndarray) and value.dtype == float and value.flags.c_contiguous:
        return _shape(np.ndarray, (), 1 + value.ndim)
    if isinstance(value, numbers.Real):
        return _shape(
            type(value) if isinstance(value, bool | Enum) else int if hint is int else float
        )
    raise InputError(
        f"compiled code cannot hold a {type(value).__name__}: expected numbers, IntEnums, "
        "C-ordered arrays of floats, and tuples of those"
    )


@cache
def _hints(kind: Any) -> tuple[Any, ...]:
    hints = get_type_hints(kind)
    return tuple(hints.get(name) for name in getattr(kind, "_fields", ()))


def named(kind: type, names: dict[str, Any]) -> str:
    """What generated code calls `kind`, which is added to its globals."""
    name = kind.__name__
    while names.setdefault(name, kind) is not kind:
        name += "_"
    return name


def unpacking(shape: Shape, cells: Iterator[str], names: dict[str, Any], compiled: bool) -> str:
    """An expression for the value whose numbers are `cells`."""
    kind = shape.kind
    if kind is float:
        return next(cells)
    if kind is bool:
        return f"{next(cells)} != 0.0"
    if kind is np.ndarray:
        address, *lengths = (f"int({next(cells)})" for _ in range(shape.size))
        sizes = "".join(f"{length}, " for length in lengths)
        return f"array_at({address}, ({sizes}))" if compiled else "next(arrays)"
    if issubclass(kind, tuple):
        parts = "".join(unpacking(part, cells, names, compiled) + ", " for part in shape.parts)
        return f"{'' if kind is tuple else named(kind, names)}({parts})"
    whole = f"int({next(cells)})"
    return whole if compiled or kind is int else f"{named(kind, names)}({whole})"


def leaves(shape: Shape, value: str) -> Iterator[tuple[str, Shape]]:
    """An expression for each number and each array in `value`."""
    if not issubclass(shape.kind, tuple):
        yield value, shape
    for index, part in enumerate(shape.parts):
        yield from leaves(part, f"{value}[{index}]")


def packer(shape: Shape) -> Callable[[Any], tuple[list[float], list[Any]]]:
    """From a value to its numbers, and the arrays that must be kept alive for them."""
    found = list(leaves(shape, "v"))
    arrays = [leaf for leaf, part in found if part.kind is np.ndarray]
    cells = [f"{leaf}.ctypes.data, *{leaf}.shape" if leaf in arrays else leaf for leaf, _ in found]
    return eval(f"lambda v: ([{', '.join(cells)}], [{', '.join(arrays)}])")  # type: ignore[no-any-return]


def unpacker(shape: Shape) -> Callable[[list[float], Iterator[Any]], Any]:
    names: dict[str, Any] = {}
    value = unpacking(shape, (f"c[{row}]" for row in range(shape.size)), names, compiled=False)
    return eval(f"lambda c, arrays: {value}", names)  # type: ignore[no-any-return]
