"""What an earlier release stored still opens."""

import json
import shutil

import pytest
from support import ROOT, ftquad, summary, timeless

STORED = ROOT / "test" / "data" / "format_1"


@pytest.mark.parametrize("kind", ["flight", "bag"])
def test_a_stored_flight_opens_and_flies_again(kind, tmp_path):
    if kind == "bag":
        pytest.importorskip("rosbags")
    then = timeless(json.loads((STORED / "flight" / "summary.json").read_text()))
    read = summary("report", STORED / kind, "--out", tmp_path / "page.html")
    for now in (read, summary("fly", STORED / kind)):
        assert (now["outcome"], now["steps"]) == (then["outcome"], then["steps"])
        assert now["rmse"] == pytest.approx(then["rmse"], rel=1e-6, abs=1e-12)


def test_a_stored_campaign_goes_on(tmp_path):
    folder = shutil.copytree(STORED / "campaign", tmp_path / "campaign")
    rows = (folder / "runs.csv").read_text().splitlines(keepends=True)
    (folder / "runs.csv").write_text("".join(rows[:3]))
    assert ftquad("campaign", STORED / "campaign.yaml", "--out", folder).returncode == 0
    again = (folder / "runs.csv").read_text().splitlines(keepends=True)
    assert [row.split(",")[:6] for row in again] == [row.split(",")[:6] for row in rows]
