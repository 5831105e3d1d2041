"""Commands that cannot do what they were asked."""

import resource
import subprocess
import sys

import pytest
from catkin_pkg.package import parse_package
from support import FTQUAD, ROOT, SHORT, ftquad

from ftquad_ros import __version__

WITHOUT_RCLPY = """
import sys
sys.modules["rclpy"] = None
from ftquad_ros.cli.main import main
sys.exit(main())
"""


def test_without_rclpy_run_says_how_to_get_it_and_fly_works():
    def command(name):
        return subprocess.run(
            [sys.executable, "-c", WITHOUT_RCLPY, name, "hover", *SHORT],
            capture_output=True,
            text=True,
        )

    assert (command("run").returncode, command("fly").returncode) == (3, 0)
    assert "pip install '.[ros]'" in command("run").stderr


def test_without_plotly_a_flight_is_still_stored(tmp_path):
    program = WITHOUT_RCLPY.replace("rclpy", "plotly")
    command = [sys.executable, "-c", program, "fly", "hover", *SHORT, "--out", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0
    assert "needs plotly: docs/install.md" in result.stderr
    assert {file.name for file in tmp_path.iterdir()} == {
        "log.csv",
        "scenario.yaml",
        "summary.json",
    }


def test_a_folder_that_cannot_be_written_is_found_before_the_flight(tmp_path):
    (tmp_path / "file").write_text("")
    result = ftquad("fly", "one_rotor", "--out", tmp_path / "file" / "flight")
    assert (result.returncode, result.stdout) == (2, "")
    assert "cannot write" in result.stderr


def test_results_are_not_replaced_unless_asked_and_other_files_never(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert ftquad("fly", "hover", *SHORT, "--out", tmp_path).returncode == 2
    assert ftquad("fly", "hover", *SHORT, "--out", tmp_path, "--force").returncode == 0
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_full_disk_leaves_no_half_result(tmp_path):
    ftquad("fly", "hover", *SHORT)  # so that the compiled code is stored already

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    result = ftquad("fly", "hover", *SHORT, "--out", tmp_path / "flight", preexec_fn=small_disk)
    assert result.returncode == 3
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "words",
    [
        ["inject"],
        ["inject", "0"],
        ["inject", "1", "--effectiveness", "50"],
        ["fly", "nowhere.yaml"],
        ["fly", "hover", "controller.type=external"],
    ],
)
def test_bad_input_exits_2(words):
    result = ftquad(*words)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("error: ")


def test_ctrl_c_gives_flys_summary_so_far(start, monkeypatch):
    monkeypatch.setenv("FTQUAD_NO_NUMBA", "1")  # slow enough to be caught in flight
    flight = start(*FTQUAD, "fly", "one_rotor", "trajectory.laps:=1000", "--json").says(
        "without numba"
    )
    assert flight.interrupt() == 130
    assert flight.summary()["outcome"] == "interrupted"


def test_package_xml_is_valid():
    warnings = []
    package = parse_package(str(ROOT / "package.xml"), warnings)
    assert (warnings, package.version, package.get_build_type()) == (
        [],
        __version__,
        "ament_python",
    )
