import math
from operator import attrgetter
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from support import ROOT, ftquad

from ftquad_ros import fly, load_scenario
from ftquad_ros.errors import InputError
from ftquad_ros.kit import Key, Span, Vec3
from ftquad_ros.report.tuning import tuning_lines
from ftquad_ros.scenario.scenario import read_layer
from ftquad_ros.study.tuning.space import Space
from ftquad_ros.study.tuning.trials import bare, check_trials, corners, losses_of, tuning_trials
from ftquad_ros.study.tuning.tuner import default_flights, tune
from ftquad_ros.world.model_error import with_error

# 0.75 kg, with no gains of its own.
RACER = {
    "vehicle.mass": 0.752,
    "vehicle.inertia": [0.00241, 0.0018, 0.003759],
    "vehicle.layout": "x",
    "vehicle.arm_length": 0.125,
    "vehicle.thrust_coefficient": 1.563e-06,
    "vehicle.moment_coefficient": 3.438e-08,
    "vehicle.rotor_speed_max": 2332.0,
    "vehicle.motor_time_constant": 0.033,
    "vehicle.rotational_drag": 0.01352,
    "vehicle.translational_drag": 0.26,
}
COARSE = {"sim.rate": 200}
WEAK = {"vehicle.rotor_speed_max": 1300}  # the Dragonfly then has no hover on two rotors


def words(overrides):
    return [f"{key}:={value}" for key, value in overrides.items()]


def declaring(kind, default, tune):
    class Mine:
        class Settings(NamedTuple):
            gain: Annotated[kind, Key("", "", (0, 100), tune=tune)] = default

        def step(self, now):
            return np.zeros(4)

    return Mine


def ends(controller, **overrides):
    space = Space(load_scenario(controller=controller, overrides=overrides))
    shares = (np.full(len(space.guess), share) for share in (0.0, 0.5, 1.0))
    return [space.gains(point)["controller.mine.gain"] for point in shares]


@pytest.mark.numba
def test_a_vehicle_with_no_gains_gets_a_layer_that_flies_it(tmp_path):
    out = tmp_path / "gains.yaml"
    result = ftquad("tune", *words(RACER | COARSE), "--flights", 1000, "--out", out)
    assert result.returncode == 0, result.stdout
    gains = {f"controller.gains.{name}" for name in ("position", "velocity", "attitude", "rate")}
    assert set(read_layer(out).values) == {*gains, "controller.motor_lead"}
    assert "--flights 1000 --seed 0" in out.read_text()
    slow = {"model_error.motor_time_constant": 0.3, "model_error.inertia": 0.3}
    untuned = fly(load_scenario("two_rotors", overrides=RACER | COARSE)).summary
    assert untuned.outcome.lost or math.hypot(*untuned.rmse) > 0.1
    for loss in ("one_rotor", "two_rotors"):
        summary = fly(load_scenario(loss, out, overrides=RACER | COARSE | slow)).summary
        assert math.hypot(*summary.rmse) < 0.1


@pytest.mark.numba
def test_the_seed_decides_the_result_and_the_workers_do_not():
    scenario = load_scenario(overrides=COARSE | WEAK | {"sensors.gyro_noise": 0.02})
    one, two, other = (tune(scenario, 40, seed, n) for seed, n in ((0, 1), (0, 2), (1, 2)))
    assert one == two
    assert one.gains != other.gains
    assert [row.loss for row in one.rows] == [()]
    assert "Not tuned with rotors 1; 2; 3; 4 lost" in " ".join(tuning_lines(one))


@pytest.mark.numba
def test_it_names_the_lag_and_the_losses_that_it_cannot_fly(tmp_path):
    out, slow = tmp_path / "gains.yaml", {"vehicle.motor_time_constant": 0.16}
    result = ftquad("tune", "pelican", *words(COARSE | slow), "--flights", 800, "--out", out)
    assert result.returncode == 1
    header = " ".join(out.read_text().replace("#", "").split())
    assert "Found no gains that fly it with rotors 1; 2; 3; 4" in header
    assert "A cause is the motor lag" in header
    assert not fly(load_scenario("pelican", out, overrides=COARSE | slow)).summary.outcome.lost


@pytest.mark.numba
def test_when_nothing_flies_the_file_is_left_alone(tmp_path):
    out = tmp_path / "gains.yaml"
    out.write_text("mine")
    late = words(COARSE | WEAK | {"sensors.latency": 2})
    result = ftquad("tune", *late, "--flights", 40, "--out", out, "--force")
    assert result.returncode == 1
    assert "Found no gains that fly it healthy. A cause is the delay" in result.stdout
    assert out.read_text() == "mine"


def test_it_tunes_a_controller_of_the_users(tmp_path):
    own = f"{ROOT / 'examples/my_controller.py'}:MyController"
    given = WEAK | {"sim.rate": 60, "controller.my_controller.rate": 0.0}
    given |= {"vehicle.inertia": [0.004, 0.004, 0.007], "controller.my_controller.velocity": 1}
    tuning = tune(load_scenario(controller=own, overrides=given), flights=12)
    assert {key.split(".")[2] for key in tuning.gains} == {"position", "velocity", "tilt", "rate"}
    assert tuning.rows[0].after < 0.5 < tuning.rows[0].before


def test_an_exception_in_the_users_code_shows_its_line(tmp_path):
    file = tmp_path / "mine.py"
    text = (ROOT / "examples/my_controller.py").read_text()
    file.write_text(text.replace("gains = self.gains\n", "gains = self.gians\n"))
    with pytest.raises(AttributeError) as caught:
        tune(load_scenario(controller=f"{file}:MyController"), flights=4)
    assert any(str(entry.path) == str(file) for entry in caught.traceback)


def test_refusals_come_before_the_search(tmp_path):
    mine = tmp_path / "mine.yaml"
    mine.write_text(text := "vehicle: {mass: 0.26}\n")
    for given, said in [
        (["--out", mine], "already exists"),
        ([mine, "--out", mine, "--force"], "one of the layers"),
        (["--out", tmp_path], "is a folder"),
        (["vehicle.mass:=5"], "cannot hover"),
    ]:
        result = ftquad("tune", *given)
        assert (result.returncode, said in result.stderr) == (2, True), result.stderr
    assert mine.read_text() == text
    with pytest.raises(InputError, match="nothing to tune"):
        tune(load_scenario(controller=declaring(float, 1.0, None)))


def test_ranges_run_over_ratios_unless_they_reach_zero():
    assert ends(declaring(float, 2.0, (1, 16))) == [1, 4, 16]
    assert ends(declaring(float, 2.0, (0, 16))) == [0, 8, 16]
    assert ends(declaring(int, 2, (1, 10))) == [1, 3, 10]


def test_a_span_scales_with_the_vehicle_and_keeps_to_what_is_allowed():
    controller = declaring(Vec3, Vec3(1, 1, 7), Span(1, 100, per=attrgetter("inertia"), axes="xy"))
    found = ends(controller, **{"vehicle.inertia": [0.5, 2, 3]})
    assert found == [(0.5, 2, 7), (5, 20, 7), (50, 100, 7)]


def test_a_plain_range_moves_x_with_y_and_z_apart():
    space = Space(load_scenario(controller=declaring(Vec3, Vec3(1, 1, 1), (1, 9))))
    assert space.gains(np.array([1.0, 0.0])) == {"controller.mine.gain": (9, 9, 1)}


@pytest.mark.parametrize(
    "span",
    [
        Span(2, 1),
        Span(1, 200),
        Span(1, 2, guess=3),
        Span(1, 2, per=3),
        Span(1, 2, per=lambda vehicle: "heavy"),
        Span(1, 2, axes="w"),
        (Span(1, 2, axes="xy"), Span(1, 2, axes="y")),
    ],
)
def test_a_wrong_span_is_refused(span):
    with pytest.raises(InputError, match=r"controller\.mine\.gain"):
        Space(load_scenario(controller=declaring(Vec3, Vec3(1, 1, 1), span)))


def test_the_margin_is_in_the_truth_and_on_top_of_the_scenarios_own_error():
    scenario = load_scenario("realistic", overrides={"sensors.latency": 0.02})
    truth, seen = with_error(scenario.vehicle, scenario.model_error), set()
    for corner in corners(scenario):
        off = scenario.with_overrides(corner)
        true = with_error(off.vehicle, off.model_error)
        assert off.vehicle.inertia == scenario.vehicle.inertia
        assert off.vehicle.motor_time_constant == scenario.vehicle.motor_time_constant
        lag = true.motor_time_constant / truth.motor_time_constant
        ratios = (lag, true.inertia.x / truth.inertia.x, off.sensors.latency / 0.02)
        seen.add(tuple(round(ratio, 9) for ratio in ratios))
    assert seen == {(a, b, c) for a in (0.7, 1.3) for b in (0.7, 1.3) for c in (0.7, 1.3)}


def test_the_check_shares_no_seed_and_no_path_with_the_search():
    scenario = bare(load_scenario("realistic", "upset"))
    losses = losses_of(scenario)[0]
    tuned, checked = (
        [scenario.with_overrides(trial.overrides) for trial in trials]
        for trials in (tuning_trials(scenario, losses, 0, False), check_trials(scenario, losses, 0))
    )
    for key in ("sim.seed", "trajectory.type"):
        assert not {each.values[key] for each in tuned} & {each.values[key] for each in checked}


def test_the_losses_follow_the_frame():
    around = {
        "vehicle.rotor_positions": [0.1, 0, 0, 0, 0.1, 0, -0.1, 0, 0, 0, -0.1, 0],
        "vehicle.rotor_directions": ["cw", "ccw", "cw", "ccw"],
    }
    losses = losses_of(load_scenario(overrides=around))[0]
    assert losses == [(), (1,), (2,), (3,), (4,), (1, 3), (2, 4)]


def test_the_predictive_controller_starts_from_its_defaults_with_fewer_flights():
    scenario = load_scenario("predictive")
    space = Space(scenario)
    assert space.gains(space.guess) == space.given
    assert default_flights(scenario) == 400
