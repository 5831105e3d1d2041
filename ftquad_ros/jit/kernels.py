"""The marks on functions that compiled code may call."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

# Each kernel, and whether it is inlined.
KERNELS: dict[Callable[..., Any], bool] = {}


def kernel(function: F) -> F:
    """Marks a function that compiled code may call. It is inlined, which spares copying tuples."""
    KERNELS[function] = True
    return function


def big_kernel(function: F) -> F:
    """A kernel that is large or seldom called, where inlining would only slow the compiler."""
    KERNELS[function] = False
    return function
