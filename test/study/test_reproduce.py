"""`ftquad reproduce` and `ftquad sensitivity`, and the parts that they are made of."""

import csv
import json
import math
import re

import numpy as np
import pytest
from support import ROOT, ftquad, timeless

from ftquad_ros import fly, load_scenario
from ftquad_ros.autopilot.controllers.geometric.metrics import Metric
from ftquad_ros.errors import InputError
from ftquad_ros.report.paper.metric_figure import response
from ftquad_ros.report.paper.sensitivity import sensitivity_json, sensitivity_lines
from ftquad_ros.report.paper.tables import (
    latex_table,
    provenance,
    rmse_csv,
    terminal_lines,
)
from ftquad_ros.study.paper import base
from ftquad_ros.study.paper.calibration import UNKNOWNS
from ftquad_ros.study.paper.experiment import FITTED_LAPS, UNSEEN_LAPS, Case, baselines
from ftquad_ros.study.paper.reproduction import reproduce
from ftquad_ros.study.paper.sensitivity import sensitivity


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.numba
def test_reproduce_writes_everything_into_a_new_folder(tmp_path):
    (tmp_path / "reproduction").mkdir()
    result = ftquad("reproduce", "defaults", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    out = tmp_path / "reproduction_2"
    assert sorted(tmp_path.iterdir()) == [tmp_path / "reproduction", out]

    ours, reference = rows_of(out / "rmse.csv"), rows_of(ROOT / "test/data/reference_rmse.csv")
    assert list(ours[0])[:8] == list(reference[0])
    for row, wanted in zip(ours, reference, strict=True):
        assert list(row.values())[:4] == list(wanted.values())[:4]
        for key in ("rmse_x", "rmse_y", "rmse_z"):
            assert float(row[key] or 0) == pytest.approx(float(wanted[key] or 0), 0.03, 2e-4)

    one_rotor_full = f"{float(ours[4]['rmse_y']):.3f} (0.291)"
    assert one_rotor_full in result.stdout and "crashed (crashed)" in result.stdout
    assert one_rotor_full in (out / "table_one_rotor.tex").read_text()
    page = (out / "report.html").read_text("utf-8")
    for text in (result.stdout, page):
        assert text.index("claims, ") < text.index("scaled by speed") < text.index("Table I")
    assert page.count("data:image/png") == len(list(out.glob("*.png"))) == 4
    assert [path.read_bytes()[:4] for path in out.glob("*.pdf")] == [b"%PDF"] * 4
    assert not re.search(r'(src|href)="(https?:)?//', page)


@pytest.mark.numba
def test_the_predictive_column_is_marked_as_ours_and_changes_nothing_else(tmp_path):
    result = ftquad("reproduce", "defaults", "--predictive", "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    four = reproduce(base.base_of(["defaults"]))
    assert "predictive" not in "".join([*terminal_lines(four), latex_table(four.results, 1)])
    lines = terminal_lines(four)
    first_table = next(i for i, line in enumerate(lines) if line.startswith("Table"))
    assert result.stdout.startswith("\n".join(lines[:first_table]))

    rows = rows_of(tmp_path / "rmse.csv")
    added = [row for row in rows if row["in_paper"] == "no"]
    assert [(row["metric"], row["published_outcome"]) for row in added] == [("predictive", "")] * 8
    others = csv.DictReader(rmse_csv(four.results).splitlines())
    assert [row for row in rows if row not in added] == list(others)
    fastest = float(added[-1]["rmse_x"])
    assert fastest < 0.1 * four.results[Case(2, 5, "s2")].rmse[0]
    files = (tmp_path / name for name in ("table_two_rotors.tex", "report.html"))
    for text in (result.stdout, *(path.read_text("utf-8") for path in files)):
        assert "predictive (ours)" in text and "ours and not the paper" in text
        assert f"{fastest:.3f}" in text


def test_the_baselines_are_those_of_the_published_tables():
    text = (ROOT / "ftquad_ros/study/paper/published_rmse.csv").read_text()
    table = np.genfromtxt(text.splitlines()[2:], delimiter=",")
    slow, *unseen = (table[table[:, 1] == lap, 4:] for lap in (15, 12, 8))
    flies, *copies = baselines(UNSEEN_LAPS).values()
    for copy, scales in zip(copies, [(1, 1), (15 / 12, 15 / 8)], strict=True):
        ratios = np.array([scale * slow / rows for scale, rows in zip(scales, unseen, strict=True)])
        assert copy == (pytest.approx(np.nanmedian(np.maximum(ratios, 1 / ratios))), 48, 14, 16)
    assert flies == (None, 0, 14, 16)
    assert list(baselines(FITTED_LAPS).values()) == [(None, 0, 12, 16), None, None]


def test_another_controller_type_is_a_column_beside_the_papers():
    found = base.base_of(["paper", "predictive"], ["geometric", "predictive"])
    assert (found.scenario, found.others) == (load_scenario("paper"), ("predictive",))
    result = ftquad("sensitivity", "paper", "predictive")
    assert result.returncode == 2 and "the paper's controller" in result.stderr


def test_results_are_not_overwritten(tmp_path):
    (tmp_path / "rmse.csv").write_text("mine")
    result = ftquad("reproduce", "defaults", "--out", tmp_path)
    assert (result.returncode, (tmp_path / "rmse.csv").read_text()) == (2, "mine")


@pytest.mark.parametrize(
    "word", ["lap_time:=3", "controller.metric=s2", "faults.a.time:=2", "controller:={metric: s2}"]
)
def test_an_override_that_the_tables_set_is_refused(word):
    with pytest.raises(InputError, match="the tables set"):
        base.base_of(["defaults", word])


def test_the_faults_of_a_config_are_dropped_with_a_warning(monkeypatch):
    warned = []
    monkeypatch.setattr(base._log, "warning", lambda *words: warned.append(words))
    assert base.base_of(["two_rotors"]).scenario == load_scenario()
    assert [words[1] for words in warned] == ["faults"]


def test_overrides_alone_go_on_top_of_the_calibrated_layer():
    mass = {"vehicle.mass": 0.26}
    assert base.base_of(["vehicle.mass:=0.26"]).scenario == load_scenario("paper", overrides=mass)
    assert base.base_of(["defaults"]).scenario == load_scenario() != load_scenario("paper")


@pytest.mark.numba
def test_flights_of_the_nodes_are_checked_against_those_offline():
    found = reproduce(base.base_of(["defaults"]))
    swapped = {Case(1, 15, "full"): found.results[Case(1, 15, "s2")]}
    assert "35 of 36 flights" in provenance(found.with_results_of_nodes(found.results | swapped))


def test_yaw_misdirects_the_full_metrics_alone():
    tilt = math.sin(math.radians(2))
    for metric in (Metric.S2, Metric.THRUST_VECTOR):
        assert response(metric, 2, 120) == pytest.approx((tilt, 0), abs=1e-6)
    assert response(Metric.FULL, 2, 120) == pytest.approx((tilt / 2, 60), rel=1e-3)
    assert response(Metric.HALF_ANGLE, 2, 120) == pytest.approx((tilt, 60), rel=1e-3)


@pytest.mark.numba
def test_sensitivity_halves_and_doubles_and_skips_a_zero():
    wanted = [u for u in UNKNOWNS if u.key.endswith(("rotational_drag", "motor_time_constant"))]
    scenario = load_scenario()
    study = sensitivity(scenario, wanted, workers=2)
    half, double, *lag = json.loads(sensitivity_json("defaults", study))["variations"]
    drag = scenario.vehicle.rotational_drag
    assert (half["value"], double["value"]) == (drag / 2, drag * 2)
    assert not (half["crashes_survive"] and double["crashes_survive"])
    assert [bool(variation["skipped"]) for variation in lag] == [True, True]
    assert "of 2 changes" in "\n".join(sensitivity_lines("defaults", study))


def test_flights_side_by_side_through_the_nodes_equal_those_offline(domain):
    from ftquad_ros.ros.launching.batch import run_each

    short = {"trajectory.start_time": 1.1, "sim.duration": 1.5}
    scenarios = [load_scenario(name, overrides=short) for name in ("one_rotor", "two_rotors")]
    offline = [timeless(fly(scenario).summary.to_dict()) for scenario in scenarios]
    assert [timeless(summary.to_dict()) for summary in run_each(scenarios)] == offline
    assert run_each(scenarios, stopped=lambda: True) is None
