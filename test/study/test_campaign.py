"""`ftquad campaign` as a user runs it: whole, stopped half way, and on a cluster."""

import html
import os
import re
import shutil
import signal

import psutil
import pytest
from campaigns import assert_flies_again, cluster, commands, free_address
from support import FTQUAD, ftquad, wait_until

from ftquad_ros.errors import InputError
from ftquad_ros.study.campaign.file import load_campaign
from ftquad_ros.study.campaign.folder import read_rows
from ftquad_ros.study.campaign.runner import run_campaign

pytestmark = pytest.mark.numba

# Some flights are lost, and a negative drag cannot be flown.
CAMPAIGN = """
config: [one_rotor, realistic]
set: {sim.duration: 2, sim.max_error: 0.5}
runs: 200
grid:
  controller.metric: [full, s2]
random:
  faults.first.time: {uniform: [0.1, 1]}
  faults.first.rotors: {choice: [[1], [2], [3], [4], [1], [2], [1, 2], [3, 4], [1, 2], [1, 3]]}
  vehicle.translational_drag: {normal: [0.02, 0.01]}
"""


class Whole:
    """The campaign flown by one worker with nothing in its way."""

    def __init__(self, place):
        self.file, self.folder = place / "mine.yaml", place / "it's here"
        self.file.write_text(CAMPAIGN)
        self.result = ftquad(*self.words(self.folder), "--workers", 1)
        assert self.result.returncode == 0, self.result.stderr
        self.csv = (self.folder / "runs.csv").read_bytes()
        self.rows = list(read_rows(self.folder))
        self.page = (self.folder / "report.html").read_text("utf-8")

    def words(self, folder):
        return "campaign", self.file, "--out", folder

    def copy(self, place):
        return shutil.copytree(self.folder, place / "copy")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return Whole(tmp_path_factory.mktemp("campaign"))


def rows_in(folder):
    path = folder / "runs.csv"
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_workers_give_the_same_bytes(whole, tmp_path):
    run_campaign(load_campaign(whole.file), tmp_path, workers=2)
    assert (tmp_path / "runs.csv").read_bytes() == whole.csv
    assert [int(row["run"]) for row in whole.rows] == list(range(400))


def test_the_table_counts_the_rows(whole):
    for metric in ("full", "s2"):
        outcomes = [row["outcome"] for row in whole.rows if row["controller.metric"] == metric]
        counts = f"{outcomes.count('completed')} of {200 - outcomes.count('error')}"
        assert re.search(rf"^{metric} +{counts} ", whole.result.stdout, re.MULTILINE)
        assert f"<td>{counts}</td>" in whole.page
    assert not re.search(r"<script|https?:", whole.page)


def test_a_flight_that_fails_is_a_row_and_a_warning(whole):
    failed = [row for row in whole.rows if row["outcome"] == "error"]
    assert failed == [row for row in whole.rows if float(row["vehicle.translational_drag"]) < 0]
    assert "vehicle.translational_drag: expected a number" in failed[0]["error"]
    assert f"warning: {len(failed)} of 400 flights could not be flown" in whole.result.stderr
    assert failed[0]["error"] in html.unescape(whole.page)


@pytest.mark.parametrize("survived", [False, True])
def test_a_worst_flights_command_gives_its_row(whole, survived):
    run, words = commands(whole.page)[6 * survived]
    assert (whole.rows[run]["outcome"] == "completed") == survived
    assert_flies_again(words, whole.rows[run])


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_stopped_half_way_it_goes_on_to_the_same_bytes(whole, start, tmp_path, number, status):
    folder = tmp_path / "out"
    first = start(*FTQUAD, *whole.words(folder), "--workers", 2)
    wait_until(lambda: rows_in(folder) > 5, "some rows", 200)
    first.children = psutil.Process(first.process.pid).children(recursive=True)
    # A terminal sends Ctrl-C to the workers too, while a kill leaves them behind.
    (os.killpg if number == signal.SIGINT else os.kill)(first.process.pid, number)
    assert first.status() == status
    assert len(first.children) >= 2
    wait_until(lambda: all(map(has_ended, first.children)), "the workers to end")
    assert rows_in(folder) < 400
    assert not (folder / "report.html").exists()

    assert ftquad(*whole.words(folder), "--workers", 2).returncode == 0
    assert (folder / "runs.csv").read_bytes() == whole.csv


def test_a_half_written_line_is_flown_again_and_nothing_else(whole, tmp_path):
    folder, seen = whole.copy(tmp_path), []
    (folder / "runs.csv").write_bytes(whole.csv[:-20])
    run_campaign(load_campaign(whole.file), folder, 1, on_progress=seen.append)
    assert seen == [399, 400]
    assert (folder / "runs.csv").read_bytes() == whole.csv


def test_a_finished_campaign_writes_its_page_again(whole, tmp_path):
    folder = whole.copy(tmp_path)
    assert ftquad(*whole.words(folder)).returncode == 0
    _, words = commands((folder / "report.html").read_text("utf-8"))[0]
    assert words[2] == str(folder / "scenario.yaml")
    assert (folder / "runs.csv").read_bytes() == whole.csv


@pytest.mark.parametrize(
    ("old", "new"),
    [("runs: 200", "runs: 201"), ("full, s2", "s2, full"), ("0.1, 1", "0, 1"), (": 2,", ": 3,")],
)
def test_another_campaigns_folder_is_refused(whole, tmp_path, old, new):
    folder, other = whole.copy(tmp_path), tmp_path / "other.yaml"
    other.write_text(CAMPAIGN.replace(old, new))
    with pytest.raises(InputError, match="belongs to another campaign"):
        run_campaign(load_campaign(other), folder)
    assert (folder / "runs.csv").read_bytes() == whole.csv


def test_a_folder_of_other_files_is_refused(whole, tmp_path):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(InputError, match="has other files in it"):
        run_campaign(load_campaign(whole.file), tmp_path)
    assert os.listdir(tmp_path) == ["notes.txt"]


def test_names_from_a_file_stay_text(tmp_path):
    name, file, folder = "=1+1 <u>it's</u> $x", tmp_path / "<u>.yaml", tmp_path / "out"
    fault = f'{{"{name}": {{time: 0.1, rotors: [1]}}}}'
    file.write_text(f"set: {{sim.duration: 0.5}}\ngrid:\n  faults: [{{}}, {fault}]\n")
    assert ftquad("campaign", file, "--out", folder).returncode == 0
    rows, page = list(read_rows(folder)), (folder / "report.html").read_text("utf-8")
    assert rows[1]["faults"].startswith(f"'{name}.time: 0.1")
    assert "<u>" not in page
    assert f"<td>{name}.time: 0.1" in html.unescape(page)
    assert_flies_again(dict(commands(page))[1], rows[1])


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(whole, start, tmp_path):
    address, scheduler, workers = cluster(start, tmp_path, "ab")
    folder = tmp_path / "out"
    flying = start(*FTQUAD, *whole.words(folder), "--scheduler", address)
    wait_until(lambda: rows_in(folder) > 5, "some rows", 200)
    workers[0].process.kill()
    assert rows_in(folder) < 400
    assert flying.status(200) == 0
    assert (folder / "runs.csv").read_bytes() == whole.csv
    scheduler.says("Remove worker")


def test_an_unreachable_scheduler_is_a_message(whole, tmp_path):
    pytest.importorskip("distributed")
    address = free_address()
    env = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
    result = ftquad(*whole.words(tmp_path), "--scheduler", address, env=env)
    assert result.returncode == 3
    assert f"error: no dask scheduler at {address}" in result.stderr
