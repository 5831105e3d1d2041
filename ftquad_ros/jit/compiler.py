"""The one place that calls numba."""

import gc
import importlib.util
import logging
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, cast

from ftquad_ros.jit.fingerprint import fingerprint
from ftquad_ros.jit.kernels import KERNELS, F, big_kernel
from ftquad_ros.jit.store import alone_in, folder_for, home, prune

OLDEST_NUMBA = (0, 60)
# Kernels never allocate, so they can do without numba's reference counting.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_registered: set[Callable[..., Any]] = set()
_building = threading.RLock()  # a dask worker flies in several threads
_log = logging.getLogger(__name__)


@cache
def can_compile() -> bool:
    """Whether a numba that will do is installed, and is not turned off by FTQUAD_NO_NUMBA=1."""
    if os.environ.get("FTQUAD_NO_NUMBA") == "1" or importlib.util.find_spec("numba") is None:
        return False
    try:
        import numba

        if tuple(map(int, re.findall(r"\d+", numba.__version__)[:2])) >= OLDEST_NUMBA:
            return not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
        why = "numba {} is older than {}.{}".format(numba.__version__, *OLDEST_NUMBA)
    except Exception as error:  # a numba built for another numpy fails in many ways
        why = f"numba does not load ({type(error).__name__}: {error})"
    _log.warning("%s, so flights run as plain Python, and slower; see docs/install.md", why)
    return False


class Unit(NamedTuple):
    """Code that is compiled and kept as one piece."""

    title: str
    source: str  # defines `entry`
    names: Mapping[str, Any]  # the globals of `source`
    signature: Any  # a tuple of numba's types, or a C function's signature as text

    @property
    def key(self) -> str:
        import numba

        tools = (numba.__version__, sys.version, repr(_OPTIONS))
        return fingerprint(self.source, *self.names.items(), str(self.signature), *tools)

    @property
    def is_stored(self) -> bool:
        return any((home() / self.key).glob("*/*.nbc"))


def compiled(function: F) -> F:
    """`function` as machine code, built or loaded at its first call; itself without numba."""
    entries: dict[tuple[Any, ...], Callable[..., Any]] = {}
    big_kernel(function)

    def call(*args: Any) -> Any:
        if not can_compile():
            return function(*args)
        import numba

        signature = tuple(map(numba.typeof, args))
        if signature not in entries:
            listed = ", ".join(f"a{index}" for index in range(len(args)))
            source = f"def entry({listed}):\n    return function({listed})\n"
            title = function.__name__.strip("_").replace("_", " ")
            entries[signature] = build(Unit(title, source, {"function": function}, signature))
        return entries[signature](*args)

    return cast(F, call)


def build(unit: Unit, quietly: bool = False) -> Any:
    """A callable, or for a C signature numba's `CFunc`, from the store if it is there."""
    import numba
    from numba.extending import register_jitable

    with _building:
        for marked in KERNELS.keys() - _registered:
            register_jitable(forceinline=KERNELS[marked], no_cfunc_wrapper=True, **_OPTIONS)(marked)
            _registered.add(marked)
        key = unit.key
        folder = folder_for(key)
        with alone_in(folder), _no_collecting():
            if not unit.is_stored:
                prune()
                if not quietly:
                    _log.info("Compiling the %s; this happens once.", unit.title)
            entry, keep = _entry(unit, key, folder), folder is not None
            config: Any = numba.config
            previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
            try:
                if isinstance(unit.signature, str):
                    return numba.cfunc(unit.signature, cache=keep, **_OPTIONS, forceinline=True)(
                        entry
                    )
                dispatcher: Any = numba.njit(cache=keep, error_model="numpy")(entry)
                return dispatcher.compile(unit.signature)
            finally:
                config.CACHE_DIR = previous


@contextmanager
def _no_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, and Python would keep searching them for garbage."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _entry(unit: Unit, key: str, folder: Path | None) -> Callable[..., Any]:
    """numba keeps code by its file, and sees no change in another. This file is named for all."""
    module = sys.modules[f"_ftquad_{key}"] = ModuleType(f"_ftquad_{key}")
    path = folder / "entry.py" if folder else None
    if path and not path.exists():
        path.write_text(unit.source, encoding="utf-8")
    vars(module).update(unit.names)
    exec(compile(unit.source, str(path or "<ftquad>"), "exec"), vars(module))
    return module.entry  # type: ignore[no-any-return]
