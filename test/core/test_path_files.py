"""Paths from files, against the closed forms that they were sampled from."""

import math
import pickle
import shlex

import numpy as np
import pytest

from ftquad_ros import fly, load_scenario
from ftquad_ros.errors import InputError
from ftquad_ros.paths.trajectory import end_time, planned
from ftquad_ros.report.campaign.text import fly_command
from ftquad_ros.scenario.advice import warnings_of
from ftquad_ros.scenario.reader import split_words
from ftquad_ros.scenario.scenario import stored_scenario
from ftquad_ros.study.campaign.file import load_campaign
from ftquad_ros.study.campaign.folder import open_runs

START = 5.0
TIMES = np.arange(315) * 0.02


def circle(t, order=0):
    """Of 1 m, at 1 m/s."""
    angle = t + order * math.pi / 2
    return np.stack([np.cos(angle), np.sin(angle), np.full_like(t, 0.0 if order else 2.0)], -1)


def csv(header, *columns, delimiter=","):
    rows = (delimiter.join(f"{cell:.6f}" for cell in row) for row in np.column_stack(columns))
    return "\n".join([header, *rows, ""])


CIRCLE = csv("time,x,y,z", TIMES, circle(TIMES))


@pytest.fixture
def load(tmp_path):
    def loaded(text, *configs, **keys):
        (tmp_path / "path.csv").write_text(text, encoding="utf-8")
        keys = {"file": tmp_path / "path.csv", **keys}
        return load_scenario(*configs, overrides={"trajectory": keys})

    return loaded


def references(scenario, times):
    return [planned(scenario.trajectory, START + time) for time in times]


def misses(scenario, times):
    """The RMS error of the position and of each derivative."""
    found = np.array([reference[:4] for reference in references(scenario, times)])
    return [np.sqrt(np.mean((found[:, d] - circle(times, d)) ** 2) * 3) for d in range(4)]


def test_a_sampled_circle_is_flown_in_its_own_time(load):
    scenario = load(CIRCLE)
    assert np.less(misses(scenario, TIMES), [3e-4, 2e-3, 0.02, 0.1]).all()
    assert scenario.duration == pytest.approx(START + 6.28 + 2.0)
    assert not warnings_of(scenario)
    summary = fly(scenario).summary
    assert summary.outcome.name == "COMPLETED" and summary.max_error < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_noisy_and_uneven_samples_give_a_usable_jerk(load, seed):
    random = np.random.default_rng(seed)
    times = np.unique(np.r_[0.0, random.uniform(0.0, 12.0, 600).round(4)])
    times = times[(times < 5.0) | (times > 5.6)]
    text = csv("t,x,y,z", times, circle(times) + random.normal(0.0, 0.01, (len(times), 3)))
    assert np.less(misses(load(text), np.linspace(1, 11, 200)), [0.007, 0.02, 0.06, 0.2]).all()


@pytest.mark.parametrize(
    ("step", "velocity"), [(0.5, False), (0.5, True), (1.0, True), (0.1, True)]
)
def test_few_samples_and_velocities(load, step, velocity):
    times = np.arange(0.0, 8.01, step)
    columns = [circle(times), circle(times, 1)][: 1 + velocity]
    scenario = load(csv("time,x,y,z" + ",vx,vy,vz" * velocity, times, *columns))
    assert np.less(misses(scenario, np.linspace(0, 8, 99))[:2], [2e-3, 0.01]).all()


def test_two_timed_points_are_joined_from_rest_to_rest(load):
    scenario, u = load("t,x,y,z\n0,0,0,1\n4,2,0,1\n"), np.linspace(0, 1, 9)
    found = [reference.position.x for reference in references(scenario, 4 * u)]
    assert found == pytest.approx(2 * (35 * u**4 - 84 * u**5 + 70 * u**6 - 20 * u**7))
    assert scenario.duration == START + 4


def test_a_path_in_motion_is_entered_from_rest_and_left_to_rest(load):
    path, dt = load(CIRCLE).trajectory, 0.002
    found = np.array([planned(path, t)[:4] for t in np.arange(0.0, end_time(path) + 1.0, dt)])
    np.testing.assert_allclose(found[[0, -1], 0], circle(TIMES[[0, -1]]), atol=2e-3)
    assert not found[[0, -1], 1:].any()
    slopes = np.gradient(found[:, :3], dt, axis=0)
    np.testing.assert_allclose(slopes, found[:, 1:], atol=0.05)
    assert "starts at 1 m/s" in warnings_of(load(CIRCLE, start_time=0))[0]


SAVED = {
    "semicolons": CIRCLE.replace(",", ";").replace(".", ","),
    "mark and capitals": "\ufeff" + CIRCLE.upper(),
    "title and empty rows": "My circle\n# by a script\n\n" + CIRCLE.replace("\n", "\n\n"),
    "since 1970": csv("timestamp,x,y,z", TIMES + 1_700_000_000.25, circle(TIMES)),
    "ns since 1970": csv("timestamp,x,y,z", TIMES * 1e9 + 1.7e18, circle(TIMES)),
    "milliseconds": csv("time_ms,x [m],y [m],z [m]", TIMES * 1000, circle(TIMES)),
    "another order": csv("Pos Z,Pos Y,Pos X,T,battery", circle(TIMES)[:, ::-1], TIMES, TIMES),
    "row of units": CIRCLE.replace("z\n", "z\n-,m,m,m\n"),
    "no header": CIRCLE.partition("\n")[2],
    "a row twice": CIRCLE + CIRCLE.splitlines()[-1],
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_scenario(load, way):
    assert load(SAVED[way]) == load(CIRCLE)


@pytest.mark.parametrize("header", ["# timestamp tx ty tz qx qy qz qw", "# a b c d e f g h", ""])
def test_tum_gives_the_heading_too(load, header):
    half, zero = (TIMES + 1.0) / 2, 0 * TIMES
    quat = (zero, zero, np.sin(half), np.cos(half))
    scenario = load(csv(header, TIMES + 1305031102.1753, circle(TIMES), *quat, delimiter=" "))
    assert misses(scenario, TIMES)[0] < 3e-4
    assert [r.yaw for r in references(scenario, TIMES)] == pytest.approx(TIMES + 1.0, abs=1e-3)


def test_the_yaw_key_wins_over_the_file(load):
    text = csv("time,x,y,z,yaw (deg)", TIMES, circle(TIMES), np.degrees(TIMES) % 360)
    for yaw, expected in ((None, 3.0), (0.0, 0.0), ("path", 3.0 + math.pi / 2)):
        assert references(load(text, yaw=yaw), [3.0])[0].yaw == pytest.approx(expected, abs=2e-3)


def test_crazyswarms_polynomials_are_kept_as_they_are(load):
    whole = [np.polynomial.Polynomial(c) for c in np.random.default_rng(1).normal(size=(4, 8)) / 9]
    rows = [
        [span, *np.concatenate([p(np.polynomial.Polynomial([start, 1])).coef for p in whole])]
        for start, span in ((0.0, 0.4), (0.4, 0.7))
    ]
    names = ["duration", *(f"{c}^{k}" for c in ("x", "y", "z", "yaw") for k in range(8))]
    scenario = load("".join(",".join(map(str, row)) + ",\n" for row in (names, *rows)))
    times = np.linspace(0.01, 1.09, 13)
    for time, found in zip(times, references(scenario, times), strict=True):
        expected = [[p.deriv(order)(time) for p in whole[:3]] for order in range(4)]
        np.testing.assert_allclose(found[:4], expected, atol=1e-8)
        assert found[4:] == pytest.approx((whole[3](time), whole[3].deriv()(time)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CIRCLE.replace("\n0.060000", "\n0.020000"), "path.csv:5: the time is not after"),
        (CIRCLE.replace("\n1.000000,0.5", "\n1.000000,5.5"), "path.csv:52: x jumps"),
        (csv("time,x,y", TIMES, circle(TIMES)[:, :2]), "path.csv:1: no column z"),
        (csv("x,y,z", circle(TIMES)), "path.csv:1: .* trajectory.waypoints"),
        (csv("", TIMES, circle(TIMES), TIMES), "path.csv:2: 5 columns and no header"),
        (csv("", TIMES, circle(TIMES), circle(TIMES), TIMES), "2: expected a unit quaternion"),
        (csv("t,x,y,z", TIMES * 1000, circle(TIMES)), "path.csv:3: rows are 20 apart"),
        (csv("t,x,y,z,yaw", TIMES, circle(TIMES), TIMES * 57), "8: this yaw may be in degrees"),
        (csv("t,x,y,z,vx,vy,vz", TIMES, circle(TIMES), 0 * circle(TIMES)), "velocity is not"),
        (CIRCLE.replace(",x,", ",x (ft),"), "path.csv:1: x is in ft"),
        ("t,x,y,z\n0,0,0,1\n", "expected 2 to 200,000 rows"),
    ],
    ids=range(11),
)
def test_what_is_wrong_gets_its_line_and_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_the_name_is_relative_to_the_file_that_gives_it(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "here/circle.csv").write_text(CIRCLE)
    (tmp_path / "here/mine.yaml").write_text("trajectory: {file: circle.csv}")
    monkeypatch.chdir(tmp_path)
    named = load_scenario(overrides={"trajectory.file": "here/circle.csv"})
    assert (
        load_scenario("hover", "here/mine.yaml").duration == named.duration == pytest.approx(13.28)
    )
    with pytest.raises(InputError, match=r"circle\.csv: cannot read it"):
        load_scenario(overrides={"trajectory.file": "circle.csv"})
    with pytest.raises(InputError, match=r"expected trajectory\.file"):
        load_scenario(overrides={"trajectory.type": "file"})


def test_a_stored_scenario_flies_the_same_bits_without_the_file(load, tmp_path):
    scenario = load(CIRCLE, yaw="path")
    (tmp_path / "path.csv").unlink()
    text, table = scenario.to_yaml(), fly(scenario).log.table()
    for again in (stored_scenario(text, "bag"), pickle.loads(pickle.dumps(scenario))):
        np.testing.assert_array_equal(fly(again).log.table(), table)
    assert scenario.with_overrides({"sim.seed": 3}).trajectory.pieces is scenario.trajectory.pieces
    with pytest.raises(InputError, match="damaged"):
        stored_scenario(text.replace("knots3:AAAA", "knots3:"), "bag")


def test_the_longest_path_fits_in_a_scenario_file(load, tmp_path):
    times = np.arange(5000) * 0.5
    scenario = load(csv("t,x,y,z,yaw", times, circle(times), times))
    (tmp_path / "stored.yaml").write_text(scenario.to_yaml())
    assert load_scenario(tmp_path / "stored.yaml") == scenario


def test_a_campaigns_folder_keeps_each_path_that_it_varies(tmp_path):
    for name, size in (("small", 1.0), ("large", 2.0)):
        (tmp_path / f"{name}.csv").write_text(csv("t,x,y,z", TIMES, size * circle(TIMES)))
    (tmp_path / "both.yaml").write_text("grid: {trajectory.file: [small.csv, large.csv]}")
    campaign, folder = load_campaign(tmp_path / "both.yaml"), tmp_path / "out"
    assert [level.label for level in campaign.grid["trajectory.file"]] == ["small.csv", "large.csv"]
    for file in tmp_path.glob("*.csv"):
        file.unlink()
    with open_runs(campaign, folder):
        configs, overrides = split_words(shlex.split(fly_command(campaign, folder, 1))[2:])
    again = load_scenario(*configs, overrides=overrides)
    assert again == campaign.base.with_overrides(campaign.overrides(1))
    assert planned(again.trajectory, 0.0).position == pytest.approx((2, 0, 4), abs=2e-3)
