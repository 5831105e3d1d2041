"""The state's estimate, from the controller node to the simulator's score and into a bag."""

import pytest

pytest.importorskip("rclpy")

from support import FAST, summary

pytestmark = [pytest.mark.usefixtures("domain"), pytest.mark.numba]


@pytest.mark.parametrize("world", ["field", "outdoor"])
def test_run_fly_and_the_bag_agree_on_the_estimates_error(tmp_path, world):
    pytest.importorskip("rosbags")
    words = ("hover", "two_rotors", world, FAST, "faults.first.time:=0.2", "sim.duration:=0.6")
    offline = summary("fly", *words)
    assert offline["estimate_position_rmse"] > 0
    assert summary("run", *words, "--record", tmp_path / "bag") == offline
    assert summary("report", tmp_path / "bag", "--out", tmp_path / "bag.html") == offline
    assert "Body rates, rad/s" in (tmp_path / "bag.html").read_text("utf-8")
