"""Reading and writing a board in compiled code, where a whole signal is one call for numba.

A board is a pointer to the lane's cell of its first row, and the distance between rows.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.errors import TypingError
from numba.extending import intrinsic

from ftquad_ros.pipeline.packing import Shape

BOARD = types.CPointer(types.float64)
_NUMBERS: dict[type, Any] = {float: types.float64, bool: types.boolean}
_TUPLE: Any = types.BaseTuple
_WHOLE = ir.IntType(64)
# With this added, a whole number under 2⁵¹ stands in the low bits. AVX2 has no such conversion.
_SHIFT = ir.DoubleType()(1.5 * 2**52)


def reader(shape: Shape, first_row: int, constant: bool) -> Any:
    """What the stage does not write is `constant`, so LLVM may fetch it only where it is used.

    `known` has a number for each row that is the same at every step, and else NaN.
    """

    @intrinsic
    def read(_: Any, board: Any, stride: Any, known: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def cell(pointer: Any, known: Any) -> Any:
                number = builder.load(pointer)
                if not constant:
                    return number
                known = builder.load(known)
                for each in (number, known):
                    each.set_metadata("invariant.load", builder.module.add_metadata([]))
                return builder.select(builder.fcmp_ordered("ord", known, known), known, number)

            rows = _cells(builder, arguments[0], arguments[1], first_row)
            cells = map(cell, rows, _cells(builder, arguments[2], _WHOLE(1), first_row))
            return _loaded(context, builder, signature.return_type, cells)

        return _numba_type(shape)(BOARD, types.int64, BOARD), code

    return read


def writer(shape: Shape, first_row: int) -> Any:
    @intrinsic
    def write(_: Any, board: Any, stride: Any, value: Any) -> Any:
        if not _fits(value, shape):
            raise TypingError(f"expected {_numba_type(shape)}, got {value}")

        def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            cells = _cells(builder, arguments[0], arguments[1], first_row)
            _store(context, builder, value, arguments[2], cells)
            return context.get_dummy_value()

        return types.void(BOARD, types.int64, value), code

    return write


def _numba_type(shape: Shape) -> Any:
    if issubclass(shape.kind, tuple):
        return types.BaseTuple.from_types([_numba_type(part) for part in shape.parts], shape.kind)
    if shape.kind is np.ndarray:
        return types.Array(types.float64, shape.size - 1, "C")
    return _NUMBERS.get(shape.kind, types.int64)


def _fits(kind: Any, shape: Shape) -> bool:
    if issubclass(shape.kind, tuple):
        alike = isinstance(kind, types.BaseTuple) and len(kind) == len(shape.parts)
        return alike and all(map(_fits, kind, shape.parts))
    if shape.kind is np.ndarray:
        return isinstance(kind, types.Array) and kind.ndim == shape.size - 1
    return isinstance(kind, types.Number | types.Boolean | types.IntEnumMember)


def _cells(builder: Any, board: Any, stride: Any, first_row: int) -> Iterator[Any]:
    for row in count(first_row):
        yield builder.gep(board, [builder.mul(_WHOLE(row), stride)], inbounds=True)


def _loaded(context: Any, builder: Any, kind: Any, cells: Iterator[Any]) -> Any:
    if isinstance(kind, _TUPLE):
        parts = [_loaded(context, builder, part, cells) for part in kind.types]
        return context.make_tuple(builder, kind, parts)
    if not isinstance(kind, types.Array):
        if kind == types.int64:
            return _as_whole(builder, next(cells))
        return context.cast(builder, next(cells), types.float64, kind)
    address, *lengths = (_as_whole(builder, next(cells)) for _ in range(1 + kind.ndim))
    strides = [size := _WHOLE(8)]
    for length in lengths[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(
        array, data=data, shape=lengths, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()


def _store(context: Any, builder: Any, kind: Any, value: Any, cells: Iterator[Any]) -> None:
    if isinstance(kind, _TUPLE):
        for index, part in enumerate(kind.types):
            _store(context, builder, part, builder.extract_value(value, index), cells)
    elif isinstance(kind, types.Array):  # changed in place
        for _ in range(1 + kind.ndim):
            next(cells)
    else:
        kind = kind.dtype if isinstance(kind, types.IntEnumMember) else kind
        if isinstance(kind, types.Integer):
            value = _as_float(builder, context.cast(builder, value, kind, types.int64))
        else:
            value = context.cast(builder, value, kind, types.float64)
        builder.store(value, next(cells))


def _as_whole(builder: Any, number: Any) -> Any:
    shifted = builder.bitcast(builder.fadd(number, _SHIFT), _WHOLE)
    return builder.sub(shifted, builder.bitcast(_SHIFT, _WHOLE))


def _as_float(builder: Any, whole: Any) -> Any:
    shifted = builder.add(whole, builder.bitcast(_SHIFT, _WHOLE))
    return builder.fsub(builder.bitcast(shifted, _SHIFT.type), _SHIFT)
