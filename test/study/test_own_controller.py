"""A user's controller in campaigns, in the paper's tables and in reports."""

import csv
import shutil

import pytest
from campaigns import assert_flies_again, cluster, commands, with_path
from support import ftquad, summary, unchecked

from ftquad_ros.study.campaign.folder import read_rows

pytestmark = pytest.mark.numba

CONTROLLER = '''
from fractions import Fraction
from typing import NamedTuple


class MyLift:
    """Equal speeds, which lift a multiple of the weight."""

    class Settings(NamedTuple):
        lift: float = 1.0
        fails_at: float = 100.0
        spare: float = 0.0

    def __init__(self, briefing):
        self.settings, vehicle = briefing.settings, briefing.vehicle
        thrust = self.settings.lift * vehicle.mass * 9.81 / 4
        self.speed = (thrust / vehicle.thrust_coefficient) ** 0.5

    def step(self, now):
        if now.time >= self.settings.fails_at:
            Fraction(1, 0)
        return [self.speed] * 4
'''
LINE = CONTROLLER.splitlines().index("            Fraction(1, 0)") + 1
CAMPAIGN = """
config: hover
set: {sim.duration: 0.5, controller.my_lift.spare: 3}
runs: 2
grid:
  controller: [{}, {type: my_lift}, {type: my_lift, my_lift: {fails_at: 0.25}}]
random:
  controller.my_lift.lift: {uniform: [1.1, 1.2]}
"""


class Own:
    def __init__(self, place, campaign=CAMPAIGN, code=CONTROLLER):
        self.file, self.code, self.out = place / "c.yaml", place / "lift.py", place / "out"
        self.file.write_text(campaign)
        self.code.write_text(code)
        self.flag = ("--controller", f"{self.code}:MyLift")

    def campaign(self, *more):
        return unchecked("campaign", self.file, "--out", self.out, *self.flag, *more)

    @property
    def csv(self):
        return (self.out / "runs.csv").read_bytes()


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    own = Own(tmp_path_factory.mktemp("own"))
    own.result = own.campaign("--workers", 2)
    assert own.result.returncode == 0, own.result.stderr
    own.rows = list(read_rows(own.out))
    return own


def test_it_flies_beside_ours_with_its_own_keys(flown):
    assert all(float(row["max_error"]) < 1e-3 for row in flown.rows[:2])
    for row in flown.rows[2:4]:
        climb = (float(row["controller.my_lift.lift"]) - 1) * 9.81 * 0.5**2 / 2
        assert float(row["max_error"]) == pytest.approx(climb, rel=0.1)


def test_an_exception_is_a_row_with_its_time_and_line_and_one_traceback(flown):
    said = f"at 0.25 s of simulated time: lift.py:{LINE}: ZeroDivisionError: Fraction(1, 0)"
    rows = [(row["outcome"], row["error"]) for row in flown.rows[4:]]
    assert rows == [("error", f"in the controller my_lift, {said}")] * 2
    assert flown.result.stderr.count("Traceback") == 1
    assert f'"{flown.code}", line {LINE}, in step' in flown.result.stderr


@pytest.mark.parametrize("number", [0, 2])
def test_the_pages_commands_fly_the_same_controller_again(flown, number):
    words = dict(commands((flown.out / "report.html").read_text("utf-8")))[number]
    assert_flies_again(words, flown.rows[number])


def test_it_goes_on_only_with_the_same_code(flown, tmp_path):
    own = Own(tmp_path, code=CONTROLLER.replace("9.81", "9.8"))
    shutil.copytree(flown.out, own.out)
    begun = b"".join(flown.csv.splitlines(keepends=True)[:4])
    (own.out / "runs.csv").write_bytes(begun)
    refused = own.campaign()
    assert (refused.returncode, own.csv) == (2, begun)
    assert "my_lift has been edited" in refused.stderr
    own.code.write_text(CONTROLLER)
    assert (own.campaign().returncode, own.csv) == (0, flown.csv)


def test_it_flies_every_flight_of_a_file_that_names_no_controller(tmp_path):
    own = Own(tmp_path, "set: {sim.duration: 0.1}\ngrid: {controller.my_lift.fails_at: [0, 9]}")
    assert own.campaign().returncode == 0
    assert [row["outcome"] for row in read_rows(own.out)] == ["error", "completed"]


def test_a_file_that_would_never_fly_it_is_refused(tmp_path):
    own = Own(tmp_path, "grid: {controller: [{metric: s2}, {type: predictive}]}")
    result = own.campaign()
    assert result.returncode == 2 and "c.yaml:1: controller.type: expected my_lift" in result.stderr
    assert not own.out.exists()


def test_a_cluster_needs_no_file_but_says_what_else_it_lacks(flown, start, tmp_path):
    address, *_ = cluster(start, tmp_path, "a")
    # The file is gone as soon as the command has read it.
    vanishing = "import pathlib; pathlib.Path(__file__).unlink(missing_ok=True)"
    own = Own(tmp_path, code=vanishing + CONTROLLER)
    result = own.campaign("--scheduler", address)
    assert (result.returncode, own.code.exists(), own.csv) == (0, False, flown.csv)
    assert "    Fraction(1, 0)" in result.stderr

    (tmp_path / "more").mkdir()
    (beside := tmp_path / "more" / "beside.py").write_text(vanishing)
    result = Own(beside.parent, code="import beside" + CONTROLLER).campaign("--scheduler", address)
    assert result.returncode == 3 and "No module named 'beside'" in result.stderr


def test_an_installed_one_needs_only_its_name(flown, tmp_path):
    own, record = Own(tmp_path), tmp_path / "lift-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: lift\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[ftquad_ros.controllers]\nmy_lift = lift:MyLift\n")
    words, env = ("campaign", own.file, "--out", own.out), with_path(tmp_path)
    assert (unchecked(*words, env=env).returncode, own.csv) == (0, flown.csv)
    own.code.write_text(CONTROLLER + "# edited\n")
    assert "my_lift has been edited" in unchecked(*words, env=env).stderr


def test_it_has_a_column_in_the_papers_tables(tmp_path):
    own, lift = Own(tmp_path), "controller.my_lift.lift:=0"
    result = ftquad("reproduce", "defaults", lift, *own.flag, "--out", own.out)
    assert result.returncode == 0, result.stderr
    rows = csv.DictReader((own.out / "rmse.csv").read_text().splitlines())
    added = [row for row in rows if row["in_paper"] == "no"]
    assert [(row["metric"], row["outcome"]) for row in added] == [("my_lift", "crashed")] * 8
    assert {row["max_tilt_deg"] for row in added} == {"0.0"}  # with no lift, a fault cannot tip it
    for text in (result.stdout, (own.out / "report.html").read_text("utf-8")):
        assert "The my_lift controller is not the paper" in text and "(ours)" not in text
    latex = (own.out / "table_one_rotor.tex").read_text()
    assert r"& my\_lift & no fault" in latex and "my_lift" not in latex


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (["lift.py:S2"], "the paper has a column s2"),
        (["lift"], "or one of geometric"),
        (["lift.py:MyLift", "lift.py:Twin"], "two controllers are named my_lift"),
    ],
)
def test_a_column_needs_a_name_of_its_own(tmp_path, given, said):
    Own(tmp_path, code=CONTROLLER + "class S2(MyLift): ...\nclass Twin(MyLift): name = 'my_lift'\n")
    result = ftquad("reproduce", *(f"--controller={each}" for each in given), cwd=tmp_path)
    assert result.returncode == 2 and said in result.stderr


def test_its_flight_is_reported_by_name_without_its_file(tmp_path):
    own, page = Own(tmp_path), tmp_path / "page.html"
    words = ("hover", "sim.duration:=0.5", "controller.my_lift.lift:=1.1")
    then = summary("fly", *words, *own.flag, "--out", own.out)
    own.code.unlink()
    assert summary("report", own.out, "--out", page) == then
    assert "<td>my_lift</td>" in page.read_text("utf-8")
    assert ftquad("report", own.out, "--out", page, "--estimate").returncode == 0
