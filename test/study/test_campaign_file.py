"""Reading a campaign, and what it draws."""

import codecs

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation
from support import ftquad

from ftquad_ros.scenario.document import ScenarioError
from ftquad_ros.scenario.shipped import shipped
from ftquad_ros.study.campaign.file import FOLDER, load_campaign


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "mine.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_campaign(tmp_path / "mine.yaml")

    return load


# Each line of a file, with the key that it is blamed on and a part of the message.
MISTAKES = [
    ("config: [one_rotr, {a: 1}]", "config", "did you mean one_rotor?"),
    ("runs: 0", "runs", "a whole number from 1"),
    ("runs: 2", "runs", "given twice, expected once (first on line 2)"),
    ("seed: 1.5", "seed", "a whole number"),
    ("gird: {}", "gird", "did you mean grid?"),
    ("vehicle.mass: 1", "vehicle.mass", "did you mean set?"),
    ("set:", None, None),
    ("  vehicle.mas: 1", "vehicle.mas", "did you mean vehicle.mass?"),
    ("  sim.seed: 3", "sim.seed", "each draw has its own"),
    ("  sim.rate: 250", None, None),
    ("grid:", None, None),
    ("  controller.metric: [s2, ful]", "controller.metric", "did you mean full?"),
    ("  controller.type: [geometric, external]", "controller.type", "a built-in controller"),
    ("  trajectory.lap_time: 5", "trajectory.lap_time", "a list of the values"),
    ("  trajectory.speed: [1, 1.0]", "trajectory.speed", "each value once"),
    ("  model_error: [{}, {mass: 0.1}, {mass: 0.1}]", "model_error", "each value once"),
    ("  sensor: [{}]", "sensor", "did you mean sensors?"),
    ("  sensors: [{latncy: 1}]", "sensors.latncy", "did you mean sensors.latency?"),
    ("  sim: [{rate: 100}]", "sim.rate", "given twice, expected once (first on line 10)"),
    ("random:", None, None),
    ("  world.wnd: {uniform: [0, 1]}", "world.wnd", "did you mean world.wind?"),
    ("  world.turbulence: {unifrom: [0, 1]}", "world.turbulence", "did you mean uniform?"),
    ("  vehicle.mass: {uniform: [2, 1]}", "vehicle.mass", "low <= high"),
    ("  vehicle.arm_length: {uniform: [1, 99]}", "vehicle.arm_length", "to 20, got 99"),
    ("  sensors.gyro_noise: {log_uniform: [0, 1]}", "sensors.gyro_noise", "0 < low"),
    ("  sensors.gyro_range: {normal: [1, -1]}", "sensors.gyro_range", "a deviation"),
    ("  sensors.accel_noise: {normal: 1}", "sensors.accel_noise", "[mean, deviation]"),
    ("  vehicle.layout: {uniform: [1, 2]}", "vehicle.layout", "expected `choice`"),
    ("  trajectory.laps: {choice: []}", "trajectory.laps", "a list to choose from"),
    ("  initial.velocity: orientation", "initial.velocity", "for initial.orientation"),
    ("  initial.orientation: {orientation: 30}", "initial.orientation", "orientation: uniform"),
]


def test_every_mistake_is_told_at_once_with_its_place(load, tmp_path):
    with pytest.raises(ScenarioError) as caught:
        load("\n".join(line for line, *_ in MISTAKES))
    told = str(caught.value).splitlines()
    assert told.pop(1).endswith("keys go under `set`")
    expected = [(number, key, part) for number, (_, key, part) in enumerate(MISTAKES, 1) if key]
    for line, (number, key, part) in zip(told, expected, strict=True):
        assert line.startswith(f"{tmp_path / 'mine.yaml'}:{number}: {key}: ")
        assert part in line


def square(side):
    values = list(range(1, side + 1))
    return f"grid: {{vehicle.mass: {values}, trajectory.laps: {values}}}\n"


@pytest.mark.parametrize(
    ("text", "part"),
    [
        pytest.param(square(101), ":1: grid: expected at most 10,000 grid points", id="points"),
        (square(2) + "runs: 25000001", "100,000,000 flights"),
        ("runs: 100000001", ":1: runs: expected"),
        pytest.param("#" * 1_400_000, "larger than the limit", id="bytes"),
        ("", "expected one document"),
        ("runs: 1\n---\nruns: 2", "expected one document"),
        ("grid: [1]", "expected scenario keys under it"),
        ("runs: !!python/name:len ''", "is not allowed"),
        ("random: {faults.a.time: {uniform: [1, 2]}}", ":1: faults.a.rotors: missing"),
    ],
)
def test_what_cannot_be_a_campaign_is_refused(load, text, part):
    with pytest.raises(ScenarioError) as caught:
        load(text)
    assert part in str(caught.value)


def test_the_largest_campaign_is_read(load):
    assert load(square(100) + "runs: 10000").flights == 100_000_000


def test_a_file_from_windows_and_nested_keys_read_the_same(load):
    nested = "Runs: 2\r\nrandom:\r\n  vehicle:\r\n    mass:\r\n      Log-Uniform: [1, 2]\r\n"
    plain = load("runs: 2\nrandom: {vehicle.mass: {log_uniform: [1, 2]}}")
    assert load(codecs.BOM_UTF16_LE + nested.encode("utf-16-le")) == plain


def test_the_shipped_campaigns_are_listed_and_every_point_is_a_scenario():
    listing = ftquad("config").stdout.partition("ftquad campaign")[2]
    assert {"lap_times", "late_news", "spin", "upsets"} <= set(shipped(FOLDER))
    for name in shipped(FOLDER):
        assert f"  {name} " in listing
        campaign = load_campaign(name)
        runs = range(0, campaign.flights, campaign.runs)
        scenarios = {campaign.base.with_overrides(campaign.overrides(run)) for run in runs}
        assert len(scenarios) == campaign.points


def draws(load, key, distribution):
    campaign = load(f"seed: 1\nrandom: {{{key}: {distribution}}}")
    return np.array([campaign.drawn(draw)[key] for draw in range(4000)])


@pytest.mark.parametrize(
    ("written", "truth"),
    [
        ("{uniform: [2, 5]}", stats.uniform(2, 3)),
        ("{normal: [3, 0.5]}", stats.norm(3, 0.5)),
        ("{log_uniform: [0.01, 10]}", stats.loguniform(0.01, 10)),
    ],
)
def test_numbers_follow_their_distribution(load, written, truth):
    assert stats.kstest(draws(load, "vehicle.mass", written), truth.cdf).pvalue > 0.001


@pytest.mark.parametrize("written", ["{uniform: [2, 5]}", "{choice: [2, 3, 4, 5]}"])
def test_whole_numbers_and_choices_are_equally_likely(load, written):
    values, counts = np.unique(draws(load, "trajectory.laps", written), return_counts=True)
    assert list(values) == [2, 3, 4, 5]
    assert stats.chisquare(counts).pvalue > 0.001


def test_a_vector_is_drawn_part_by_part(load):
    x, y, z = draws(load, "world.wind", "{uniform: [[0, -4, 1], [1, 4, 1]]}").T
    assert stats.kstest(y, stats.uniform(-4, 8).cdf).pvalue > 0.001
    assert stats.pearsonr(x, y)[1] > 0.001
    assert set(z) == {1.0}


def test_orientations_are_uniform_over_all_rotations(load):
    quaternions = draws(load, "initial.orientation", "{orientation: uniform}")
    assert np.linalg.norm(quaternions, axis=1) == pytest.approx(1.0)
    rotations = Rotation.from_quat(quaternions)
    assert stats.kstest(rotations.magnitude(), lambda a: (a - np.sin(a)) / np.pi).pvalue > 0.001
    # Each part of a direction that is uniform on the sphere is uniform itself.
    for entry in rotations.as_matrix().reshape(-1, 9).T:
        assert stats.kstest(entry, stats.uniform(-1, 2).cdf).pvalue > 0.001


def test_every_point_meets_the_same_draws(load):
    drawn = "random:\n  vehicle.mass: {uniform: [1, 2]}\n"
    campaign = load(f"runs: 5\ngrid: {{controller: [{{metric: full}}, {{metric: s2}}]}}\n{drawn}")
    flights = [campaign.overrides(run) for run in range(10)]
    assert [each.pop("controller.metric") for each in flights] == ["full"] * 5 + ["s2"] * 5
    assert flights[:5] == flights[5:]
    assert len({each["sim.seed"] for each in flights}) == 5
    assert len({each["vehicle.mass"] for each in flights}) == 5

    more = load(f"runs: 9\n{drawn}  world.turbulence: {{uniform: [1, 2]}}").overrides(3)
    assert more.pop("world.turbulence") != more["vehicle.mass"]
    assert more == flights[3]
    assert load(f"runs: 5\nseed: 2\n{drawn}").overrides(3) != flights[3]
