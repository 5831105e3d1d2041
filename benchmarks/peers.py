"""The simulators we compare with, each from PyPI in an environment of its own.

python benchmarks/peers.py    makes the environments now, rather than at their first use

FTQUAD_ROTORPY_PYTHON, and likewise for the others, names an interpreter that already has the peer.

Only the speed benchmark installs torch, for RotorPy's fastest mode. To do without the gigabytes of
CUDA that PyPI's Linux build brings, set PIP_EXTRA_INDEX_URL to an index of its CPU builds first.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PINS = {
    "rotorpy": ("rotorpy[batched]==3.0.0", "torch==2.13.0"),
    "crazyflow": ("crazyflow==0.4.0", "jax==0.12.1"),  # its speed is mostly the compiler's
    "mujoco": ("mujoco==4.2.0",),
}
# Enough for a comparison of the dynamics.
LIGHT_PINS = {"rotorpy": ("rotorpy==3.0.0",)}
PYTHONS = {
    "rotorpy": ("3.10", "3.11", "3.12", "3.13"),
    "crazyflow": ("3.13", "3.12"),
    "mujoco": ("3.11", "3.12", "3.13"),
}
# Tuning meant for our process must not reach theirs, nor must our packages.
_WITHHELD = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "PYTHONPATH", "PYTHONHOME")


def _environ() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name not in _WITHHELD}


def _base_python(peer: str) -> str:
    """Ours if it will do, so that both sides run on the same interpreter."""
    if f"3.{sys.version_info.minor}" in PYTHONS[peer]:
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for version in PYTHONS[peer]:
        on_path = shutil.which(f"python{version}")
        for python in filter(None, [on_path, *pyenv.glob(f"versions/{version}.*/bin/python")]):
            # A pyenv shim is on PATH even when it cannot run, and Debian ships pip apart.
            tried = subprocess.run([python, "-c", "import ensurepip"], capture_output=True)
            if tried.returncode == 0:
                return str(python)
    sys.exit(f"{peer} needs Python {' or '.join(PYTHONS[peer])} with venv, on PATH or in pyenv.")


def python_of(peer: str, light: bool = False) -> Path:
    """The interpreter of the peer's environment, which is made if it is missing or out of date."""
    if given := os.environ.get(name := f"FTQUAD_{peer.upper()}_PYTHON"):
        if not (found := shutil.which(given)):
            sys.exit(f"{name} is {given}, which is not a program.")
        return Path(found).absolute()
    wanted = LIGHT_PINS[peer] if light else PINS[peer]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    home = cache.absolute() / "ftquad_ros" / "peers" / (peer + "_light" * light)
    python, stamp, pins = home / "bin" / "python", home / "pins.txt", "\n".join(wanted)
    if not (python.exists() and stamp.exists() and stamp.read_text() == pins):
        print(f"Installing {' '.join(wanted)} in {home}", file=sys.stderr)
        for command in (
            [_base_python(peer), "-m", "venv", "--clear", home],
            [python, "-m", "pip", "install", "--quiet", *wanted],
        ):
            if subprocess.run(command, env=_environ(), stdout=sys.stderr).returncode:
                sys.exit(f"Could not install {peer}.")
        stamp.write_text(pins)  # last, so that an interrupted install starts again
    return python


def ask(peer: str, script: str, request: Any = None, light: bool = False) -> Any:
    """Runs a script of in_peer/ in the peer's environment, with JSON in and JSON out."""
    command = [python_of(peer, light), Path(__file__).absolute().parent / "in_peer" / script]
    with tempfile.TemporaryDirectory() as folder:  # MuJoCo leaves a log where it runs
        done = subprocess.run(
            command,
            input=json.dumps(request),
            capture_output=True,
            text=True,
            env=_environ(),
            cwd=folder,
        )
    if done.returncode:
        sys.exit(f"{done.stderr}{script} failed in {peer}'s environment.")
    return json.loads(done.stdout.splitlines()[-1])  # the peers print notices of their own


if __name__ == "__main__":
    for name in PINS:
        print(python_of(name))
