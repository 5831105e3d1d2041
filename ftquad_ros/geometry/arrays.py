"""Between tuples and the arrays that kernels change in place."""

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.jit import kernel

Array = NDArray[np.float64]


@kernel
def write_row(rows: Array, row: int, values: tuple[float, ...]) -> None:
    for column in range(len(values)):
        rows[row, column] = values[column]


@kernel
def put(out: Array, start: int, values: tuple[float, ...]) -> None:
    """For short tuples: the compiler unrolls those, and takes a long one through a jump table."""
    for i in range(len(values)):
        out[start + i] = values[i]


@kernel
def read_vec3(rows: Array, row: int, column: int) -> Vec3:
    return Vec3(
        float(rows[row, column]), float(rows[row, column + 1]), float(rows[row, column + 2])
    )


@kernel
def read_four(rows: Array, row: int, column: int) -> tuple[float, float, float, float]:
    a, b, c = read_vec3(rows, row, column)
    return a, b, c, float(rows[row, column + 3])
