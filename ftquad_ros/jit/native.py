"""From LLVM's code to machine code in this process. The one place that calls llvmlite's backend.

numba would do this too, but it makes every call through a register, and a virtual machine that
does not predict those spends longer on them than on a small stage.
"""

import ctypes
import re
import threading
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from ftquad_ros.jit import vectors
from ftquad_ros.jit.fingerprint import fingerprint
from ftquad_ros.jit.store import UNREPEATABLE, kept
from ftquad_ros.jit.vectors.reading import Unsupported
from ftquad_ros.jit.vectors.widening import widened

_OLDEST_FOR_VECTORS = (20,)
_loading = threading.RLock()
_addresses: dict[str, int] = {}


@cache
def _processor() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot ask every processor
        return "", ""


def _machine(narrow: bool = False) -> Any:
    name, features = _processor()
    if narrow and "+avx512f" in features:
        features += ",-avx512f"
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(name, features, 3, reloc="pic", codemodel="small")


@cache
def _engine() -> Any:
    # llvmlite's own memory manager keeps code within reach of its constants.
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(), use_lmm=True)


def address_of(
    identity: Any,
    modules: Callable[[], Iterable[str]],
    width: int = 1,
    thorough: bool = False,
    narrow: bool = False,
) -> int:
    """Of the function `main` in these modules. They are asked for only if nothing is stored.

    With a `width`, it is a stage's, and is made for so many lanes at once. `thorough` takes longer:
    like operations then share a vector, and a stage has a second form for when all lanes are on.
    `narrow` does without AVX-512, which slows a flight alone whose stages are all light.
    """
    key = fingerprint(identity, width, thorough, narrow, _recipe(width > 1))
    with _loading:
        if key not in _addresses:
            name = f"ftquad_{key}"
            stored = kept(key, lambda: _object_code(modules(), name, width, thorough, narrow))
            needed, _, code = stored.partition(b"\n")
            _provide(needed.replace(UNREPEATABLE, b"").decode().split())
            _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
            _engine().finalize_object()
            _addresses[key] = _engine().get_function_address(name)
        return _addresses[key]


@cache
def _recipe(wide: bool) -> str:
    steps = tuple(each.__code__ for each in (_machine, _object_code, _optimize, _in_vectors))
    files = sorted(Path(vectors.__file__).parent.glob("*.py")) if wide else []
    return fingerprint(_processor(), llvm.llvm_version_info, steps, *map(Path.read_text, files))


def _object_code(
    texts: Iterable[str], name: str, width: int, thorough: bool, narrow: bool
) -> bytes:
    """A line with the functions that it needs from outside, and then the object file."""
    machine, module, flags = _machine(narrow), llvm.parse_assembly(""), set()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for text in texts:
        module.link_in(llvm.parse_assembly(_with_bare_roots(text)))
        flags |= {UNREPEATABLE} if UNREPEATABLE in text.encode() else set()
    for value in (*module.functions, *module.global_variables):
        if value.name != "main" and not value.is_declaration:
            value.linkage = "internal"
    if width > 1:
        module = _in_vectors(module, machine, width, thorough)
    module.get_function("main").name = name
    # The memory manager forgets the table of outside functions, unless there is data to round up.
    module.link_in(llvm.parse_assembly(f"@{name}_room = global [2048 x i8] zeroinitializer"))
    _optimize(module, machine, thorough)
    outside = [each.name for each in module.functions if each.is_declaration]
    needed = [each.encode() for each in outside if not each.startswith("llvm.")]
    return b" ".join([*needed, *flags]) + b"\n" + bytes(machine.emit_object(module))


def _in_vectors(module: Any, machine: Any, width: int, thorough: bool) -> Any:
    if llvm.llvm_version_info < _OLDEST_FOR_VECTORS:
        raise Unsupported("an older LLVM, which writes its code another way")
    for function in module.functions:
        if function.name != "main" and not function.is_declaration:
            function.add_function_attribute("alwaysinline")
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, options)
    passes = builder.getModulePassManager()
    passes.add_sinking_pass()
    passes.add_lcssa_pass()
    passes.run(module, builder)
    try:
        module = llvm.parse_assembly(widened(str(module), width, thorough))
        module.verify()
    except RuntimeError as error:
        raise Unsupported(str(error)) from None
    return module


def _with_bare_roots(text: str) -> str:
    """The C library's square root may set errno, which would keep it from being one instruction."""
    rest = re.sub(r"declare double @(sqrt|llvm\.sqrt\.f64)\(.*", "", text)
    return rest.replace("@sqrt(", "@llvm.sqrt.f64(") + "\ndeclare double @llvm.sqrt.f64(double)"


def _optimize(module: Any, machine: Any, thorough: bool) -> None:
    if hasattr(llvm, "PassManagerBuilder"):  # up to numba 0.61
        builder, passes = llvm.PassManagerBuilder(), llvm.ModulePassManager()
        builder.opt_level, builder.inlining_threshold, builder.loop_vectorize = 3, 250, True
        machine.add_analysis_passes(passes)
        builder.populate(passes)
        passes.run(module)
    else:
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.slp_vectorization = thorough
        builder = llvm.create_pass_builder(machine, options)
        passes = builder.getModulePassManager()
        passes.add_sinking_pass()
        passes.run(module, builder)


def _provide(needed: list[str]) -> None:
    """numba offers its helpers once it has compiled something, which takes a while. Few need it."""
    process = ctypes.CDLL(None)
    if not all(llvm.address_of_symbol(name) or hasattr(process, name) for name in needed):
        import numba

        numba.njit(lambda: 0)()
