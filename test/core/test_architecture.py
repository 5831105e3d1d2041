"""Who may import whom."""

import ast
import pkgutil
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "ftquad_ros"
# A folder imports only from those before it.
ORDER = [
    *(
        "geometry",
        "tables",
        "settings",
        "pipeline",
        "model",
        "paths",
        "autopilot",
        "world",
        "scenario",
        "flight",
    ),
    *("logs", "study", "gym", "report", "ros", "cli"),
]
# Any folder may import these.
BASE = ["errors", "importing", "jit"]


def imports(path):
    """The dotted names that a file imports, inside functions too, each split at its dots."""
    package = ".".join(path.relative_to(PACKAGE.parent).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


def test_every_folder_has_a_place_in_the_order():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == {"jit", *ORDER}


@pytest.mark.parametrize("folder", ORDER)
def test_a_folder_imports_only_from_those_before_it(folder):
    allowed = {*BASE, *ORDER[: ORDER.index(folder) + 1], "__version__"}
    wrong = [
        f"{path.name} imports {'.'.join(name)}"
        for path in (PACKAGE / folder).rglob("*.py")
        for name in imports(path)
        if name[0] == "ftquad_ros" and allowed.isdisjoint(name[1:2])
    ]
    assert not wrong


@pytest.mark.parametrize("folder", ["benchmarks", "examples"])
def test_the_scripts_import_names_that_exist(folder):
    """Most of them take too long to be run here."""
    names = [name for path in (PACKAGE.parent / folder).glob("*.py") for name in imports(path)]
    ours = [name for name in names if name[0] == "ftquad_ros" and name[1:2] != ["ros"]]
    assert ours
    for name in ours:
        pkgutil.resolve_name(".".join(name))


def test_only_the_ros_folder_imports_rclpy():
    importers = {
        path.relative_to(PACKAGE).parts[0]
        for path in PACKAGE.rglob("*.py")
        if any(name[0] == "rclpy" for name in imports(path))
    }
    assert importers <= {"ros"}


def test_the_autopilot_loads_nothing_that_holds_the_truth():
    script = (
        "import sys, ftquad_ros.kit\n"
        "from ftquad_ros.autopilot.controllers import registry\n"
        "registry.built_in(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "ftquad_ros.autopilot.controllers.predictive" in loaded
    hidden = tuple(f"ftquad_ros.{folder}" for folder in ("world", "scenario", "flight"))
    assert not [name for name in loaded if name.startswith(hidden)]
