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
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from ftquad_ros.jit.fingerprint import fingerprint
from ftquad_ros.jit.kernels import KERNELS, F
from ftquad_ros.jit.store import alone_in, folder_for, kept, prune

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


@dataclass(frozen=True, eq=False)
class Unit:
    """Code that is compiled and kept as one piece."""

    title: str
    source: str  # defines `entry`
    names: Mapping[str, Any]  # the globals of `source`
    signature: Any  # a tuple of numba's types

    @cached_property
    def key(self) -> str:
        import numba

        tools = (numba.__version__, sys.version, repr(_OPTIONS))
        return fingerprint(self.source, *self.names.items(), str(self.signature), *tools)


def compiled(function: F) -> F:
    """`function` as machine code, built or loaded at its first call; itself without numba."""
    entries: dict[tuple[Any, ...], Callable[..., Any]] = {}
    KERNELS.setdefault(function, False)  # a new mark would make its callers other code

    def call(*args: Any) -> Any:
        if not can_compile():
            return function(*args)
        import numba

        signature = tuple(map(numba.typeof, args))
        if signature not in entries:
            listed = ", ".join(f"a{index}" for index in range(len(args)))
            source = f"def entry({listed}):\n    return function({listed})\n"
            title = function.__name__.strip("_").replace("_", " ")
            entries[signature] = _build(Unit(title, source, {"function": function}, signature))
        return entries[signature](*args)

    return cast(F, call)


def _build(unit: Unit) -> Any:
    """A function that Python can call, from the store if it is there."""
    import numba

    key = unit.key
    folder = folder_for(key)
    with _compiling(), alone_in(folder):
        if not (folder and any(folder.glob("*/*.nbc"))):
            prune()
            _log.info("Compiling the %s; this happens once.", unit.title)
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            jit: Any = numba.njit(cache=folder is not None, error_model="numpy")
            return jit(_entry(unit, key, folder)).compile(unit.signature)
        finally:
            config.CACHE_DIR = previous


def translated(unit: Unit) -> str:
    """As LLVM's code, whose function `entry_KEY` is called as numba calls its own."""

    def translate() -> bytes:
        import llvmlite.binding as llvm
        import numba

        from ftquad_ros.jit.shortcuts import ForStages

        bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
        with _compiling():
            jit: Any = numba.njit
            dispatcher = jit(unit.signature, pipeline_class=ForStages, **_OPTIONS, **bare)(
                _entry(unit, key, None)
            )
            module = llvm.parse_assembly(dispatcher.inspect_llvm(unit.signature))
        entry = module.get_function(dispatcher.overloads[unit.signature].fndesc.llvm_func_name)
        for value in (*module.functions, *module.global_variables):
            if not value.is_declaration:  # two processes may give two functions one name
                value.linkage = "internal"
        entry.name, entry.linkage = f"entry_{key}", "external"
        # A kernel that prints only checks that it has an environment of numba's.
        stand_in = r"\1 \2 bitcast ([64 x i8]* @environment to i8*)"
        text = re.sub(r"(?m)^(@\S*NumbaEnv\S* = .*global) (\S+) null", stand_in, str(module))
        return f"{text}\n@environment = internal global [64 x i8] zeroinitializer".encode()

    key = unit.key
    return kept(key, translate).decode()


@contextmanager
def _compiling() -> Iterator[None]:
    from numba.extending import register_jitable

    from ftquad_ros.jit.shortcuts import ForKernels

    with _building:
        for marked in KERNELS.keys() - _registered:
            options = _OPTIONS | {"no_cfunc_wrapper": True, "pipeline_class": ForKernels}
            register_jitable(forceinline=KERNELS[marked], **options)(marked)
            _registered.add(marked)
        # The compiler makes millions of objects, and Python would keep searching them for garbage.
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
