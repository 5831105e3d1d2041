"""The tally and the page, from rows that are made up, so that the right answer is known."""

import re
import tracemalloc

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation

from ftquad_ros.errors import InputError
from ftquad_ros.report.campaign.figures import distributions, envelope, group_colors
from ftquad_ros.report.campaign.page import campaign_page
from ftquad_ros.report.campaign.text import campaign_lines, percent
from ftquad_ros.report.style import GREEN, ORANGE, VERMILION
from ftquad_ros.study.campaign.campaign import cell_text
from ftquad_ros.study.campaign.file import load_campaign
from ftquad_ros.study.campaign.rows import columns, csv_line
from ftquad_ros.study.campaign.tally import EDGES, tally_of, wilson

NUMBERS = {"rmse_x": 0.03, "rmse_y": 0.04, "rmse_z": 0.12, "mean_yaw_rate": -20.0}
FINE = {"outcome": "completed", "max_error": 0.3, "height_lost": 0.0, "sim_time": 9.0, **NUMBERS}
LOST = {"outcome": "crashed", "reason": "hit the ground", **dict.fromkeys(NUMBERS)}


@pytest.fixture
def tallied(tmp_path):
    def tallied(text, results=lambda run, inputs: {}):
        (tmp_path / "mine.yaml").write_text(text)
        campaign = load_campaign(tmp_path / "mine.yaml")
        names = columns(campaign)
        with (tmp_path / "runs.csv").open("w") as file:
            file.write(csv_line(names))
            for run in range(campaign.flights):
                inputs = campaign.overrides(run)
                row = {key: cell_text(value) for key, value in inputs.items()}
                row |= {"run": run, **FINE, **results(run, inputs)}
                file.write(csv_line([row.get(name) for name in names]))
        return tally_of(campaign, tmp_path)

    return tallied


def shares(tally):
    return [[cell and cell["share"] for cell in cells] for _, cells in envelope(tally)["rows"]]


@pytest.mark.parametrize(("survived", "flown"), [(0, 1), (1, 1), (0, 30), (7, 30), (999, 1000)])
def test_wilson_is_scipys(survived, flown):
    interval = stats.binomtest(survived, flown).proportion_ci(0.95, "wilson")
    assert wilson(survived, flown) == pytest.approx(tuple(interval), abs=1e-12)


def test_nearly_all_is_not_shown_as_all():
    assert list(map(percent, (0, 1e-5, 0.5, 0.99999, 1))) == [
        "0%",
        "<0.1%",
        "50%",
        ">99.9%",
        "100%",
    ]


def test_errors_are_counted_apart_from_survival(tallied):
    results = [{}, {"outcome": "landed"}, LOST, LOST | {"outcome": "diverged"}]
    results += [{"outcome": "error", "error": "no"}] * 6
    tally = tallied("runs: 5\ngrid: {vehicle.mass: [1, 2]}", lambda run, _: results[run])
    assert [re.split(r"\s{3,}", line) for line in campaign_lines(tally)[1:]] == [
        ["1.0", "2 of 4", "50%", "15% to 85%", "0.1300 m", "1"],
        ["2.0", "-", "-", "-", "-", "5"],
        [""],
        ["2 of 4 flights survived, and 6 more could not be flown."],
    ]
    assert tally.messages == {"no": (4, 6)}


def test_histograms_and_the_worst_match_the_whole_data(tallied):
    values = 10 ** np.random.default_rng(1).uniform(-6, 5, 300)
    tally = tallied(
        "runs: 300",
        lambda run, _: LOST | {"sim_time": values[run]} if run < 99 else {"max_error": values[run]},
    )
    expected, _ = np.histogram(values[99:], [0, *EDGES, np.inf])
    assert tally.histograms["max_error"][0].counts == list(expected)
    assert [int(row["run"]) for row in tally.soonest_lost.rows()] == list(values[:99].argsort()[:6])
    assert [float(row["max_error"]) for row in tally.farthest_off.rows()] == sorted(values[99:])[
        :-7:-1
    ]


def test_a_bar_stands_at_its_value(tallied):
    spin = distributions(tallied("runs: 3"))[-1]
    ((left, _),) = spin["strips"][0]["bars"]
    ticks = {label: place for place, label in spin["ticks"]}
    assert left <= ticks["20"] <= left + spin["width"] < ticks["50"]


def test_the_map_takes_the_grid_first_and_an_orientation_by_its_tilt(tallied):
    def results(run, inputs):
        upright = Rotation.from_quat(inputs["initial.orientation"]).as_matrix()[2, 2]
        return LOST if upright < {1: -0.5, 2: 0.5}[inputs["vehicle.mass"]] else {}

    grid = "grid: {sim.rate: [100], vehicle.mass: [1, 2]}"
    tally = tallied(f"runs: 200\nrandom: {{initial.orientation: orientation}}\n{grid}", results)
    assert shares(tally) == [["100%"] * 4 + ["0%"] * 2, ["100%"] * 2 + ["0%"] * 4]


@pytest.mark.parametrize(
    ("key", "written", "limit", "last_safe", "first_lost"),
    [
        ("vehicle.mass", "{uniform: [1, 7]}", 3, "2 to 3", "3 to 4"),
        ("vehicle.mass", "{log_uniform: [0.001, 1000]}", 10, "1 to 10", "10 to 100"),
        ("vehicle.mass", "{normal: [10, 1]}", 12, "11 to 12", "above 12"),
        ("vehicle.mass", "{choice: [1, 2, 2, 3]}", 2, "2.0", "3.0"),
        ("trajectory.laps", "{uniform: [2, 5]}", 3, "3", "4"),
        ("world.wind", "{uniform: [[1, -3, 0], [1, 3, 0]]}", (1, -1, 0), "-2 to -1", "-1 to 0"),
    ],
)
def test_a_random_axis_is_binned(tallied, key, written, limit, last_safe, first_lost):
    tally = tallied(
        f"runs: 300\nrandom: {{{key}: {written}}}",
        lambda run, inputs: LOST if inputs[key] > limit else {},
    )
    labels, (row,) = envelope(tally)["columns"], shares(tally)
    edge = labels.index(first_lost)
    assert labels[edge - 1] == last_safe
    assert (set(row[:edge]), set(row[edge:])) == ({"100%"}, {"0%"})


def test_controllers_keep_their_colours(tallied):
    axis = "controller: [{metric: thrust_vector}, {type: predictive}, {metric: full}]"
    tally = tallied(f"grid: {{vehicle.mass: [1, 2], {axis}}}")
    assert group_colors(tally) == [GREEN, VERMILION, ORANGE]


def test_thousands_of_points_give_a_short_table_and_a_small_map(tallied, tmp_path):
    values = list(range(1, 51))
    tally = tallied(
        f"grid: {{vehicle.mass: {values}, trajectory.laps: {values}}}",
        lambda run, _: LOST if run == 2499 else {},
    )
    lines = campaign_lines(tally)
    assert len(lines) < 15
    assert lines[2].split()[:5] == ["50.0", "50", "0", "of", "1"]
    assert np.shape(shares(tally)) == (17, 17)
    assert shares(tally)[-1][-1] == "75%"
    assert campaign_page("big", tally, tmp_path).count('class="bar"') == 2500 + 10


def test_memory_does_not_grow_with_the_flights(tallied, tmp_path):
    def peak(runs):
        kinds = [{}, LOST, {"outcome": "error"}]
        tally = tallied(f"runs: {runs}", lambda run, _: kinds[run % 3] | {"error": f"no {run}"})
        tracemalloc.start()
        try:
            tally_of(tally.campaign, tmp_path)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(6000) < peak(600) + 20_000


def test_a_row_that_was_edited_is_named(tallied):
    with pytest.raises(InputError, match=r"runs\.csv:4: was changed"):
        tallied("runs: 5", lambda run, _: {"max_error": "0,3"} if run == 2 else {})
