"""Runs the numeric core as plain Python, or compiled by numba where it is installed.

A `@kernel` stays an ordinary function. `compiled(f)` is `f` as machine code, with every
kernel that it calls. The two give the same bits, because fast-math stays off.
"""

import hashlib
import importlib.util
import logging
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_CORE = ("jit.py", "geometry/*.py", "model/*.py", "control/**/*.py", "flight/*.py")
# Kernels never allocate, so they can do without numba's reference counting.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_unregistered: list[tuple[Callable[..., Any], bool]] = []
_building = threading.Lock()  # a dask worker flies in several threads


def kernel(function: F) -> F:
    """Marks a function that compiled code may call. It is inlined, which spares copying tuples."""
    _unregistered.append((function, True))
    return function


def big_kernel(function: F) -> F:
    """A kernel that is large or seldom called, where inlining would only slow the compiler."""
    _unregistered.append((function, False))
    return function


@cache
def can_compile() -> bool:
    """Whether numba is installed, loads, and is not turned off by FTQUAD_NO_NUMBA=1."""
    if os.environ.get("FTQUAD_NO_NUMBA") == "1" or importlib.util.find_spec("numba") is None:
        return False
    try:
        import numba
    except ImportError:  # numba refuses a numpy that is newer than it knows
        return False
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def compiled(function: F) -> F:
    """`function` as machine code, built or loaded at its first call; itself without numba."""
    entries: dict[tuple[type, ...], Callable[..., Any]] = {}

    def call(*args: Any) -> Any:
        # numba's own dispatch would inspect every field of every tuple at each call.
        kinds = tuple(map(type, args))
        if kinds not in entries:
            with _building:
                entries[kinds] = _build(function, args) if can_compile() else function
        return entries[kinds](*args)

    return cast(F, call)


@cache
def core_digest() -> str:
    """A fingerprint of the numeric core's source."""
    root = Path(__file__).parent
    files = sorted(path for pattern in _CORE for path in root.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


def _build(function: Callable[..., Any], args: tuple[Any, ...]) -> Callable[..., Any]:
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    while _unregistered:
        marked, inline = _unregistered.pop()
        register_jitable(forceinline=inline, **_OPTIONS)(marked)

    class Notice(event.Listener):
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is dispatcher:
                logging.getLogger(__name__).info("Compiling the flight code; this happens once.")

        def on_end(self, ended: Any) -> None:
            pass

    signature = tuple(numba.typeof(arg) for arg in args)
    folder = _cache_folder(function.__name__ + str(signature) + numba.__version__)
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        dispatcher: Any = numba.njit(cache=folder is not None, error_model="numpy")(function)
    finally:
        config.CACHE_DIR = previous
    with event.install_listener("numba:compile", Notice()), _alone_in(folder):
        return dispatcher.compile(signature)


def _cache_folder(variant: str) -> Path | None:
    """numba does not notice a change in another file, so the folder is named for them all."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    folder = home / "ftquad_ros" / core_digest() / hashlib.sha256(variant.encode()).hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@contextmanager
def _alone_in(folder: Path | None) -> Iterator[None]:
    """Of several processes that need the same code, one compiles it and the rest load it."""
    if folder is None or os.name != "posix":
        yield
        return
    import fcntl

    with (folder / "lock").open("w") as lock:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
