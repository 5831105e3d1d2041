"""Runs the numeric core as plain Python, or compiled by numba where it is installed.

A `@kernel` stays an ordinary function. `compiled(f)` is `f` as machine code, with every
kernel that it calls. The two give the same bits, because fast-math stays off.
"""

from ftquad_ros.jit.compiler import can_compile, compiled
from ftquad_ros.jit.kernels import big_kernel, kernel

__all__ = ["big_kernel", "can_compile", "compiled", "kernel"]
