"""`completed` means flying under control, however the flight ends."""

import numpy as np
import pytest
from flights import flown, observed

from ftquad_ros import fly, load_scenario
from ftquad_ros.scenario.advice import warnings_of

HIGH = {"center": [0, 0, 30]}
TINY = {
    "mass": 0.027,
    "inertia": [1.4e-5, 1.4e-5, 2.17e-5],
    "arm_length": 0.0397,
    "thrust_coefficient": 2.882e-8,
    "moment_coefficient": 7.24e-10,
    "rotor_speed_max": 2274,
    "rotational_drag": 0.0204,
    "translational_drag": 0.2,
}
TINY_GAINS = {"attitude": [0.035, 0.035, 0.0004], "rate": [0.003, 0.003, 0.0001]}
UP_AND_DOWN = {"type": "waypoints", "waypoints": [0, 0, 0, 0, 0, 1.5, 0, 0, 0], "start_time": 0.5}


@pytest.mark.parametrize("rotors", [[1, 2, 3, 4], [1, 3]])
def test_time_that_runs_out_in_a_fall_is_a_crash(rotors):
    fault = {"first": {"time": 0.2, "rotors": rotors}}
    summary = flown("hover", faults=fault, trajectory=HIGH, sim={"duration": 0.5}).summary
    assert (summary.outcome, summary.steps, summary.rmse) == ("crashed", 250, None)
    assert "no way back" in summary.reason


@pytest.mark.parametrize(("height", "outcome"), [(0.3, "crashed"), (3, "completed")])
def test_a_dive_is_a_crash_once_full_thrust_cannot_stop_it(height, outcome):
    # From 5 m/s at 1.9 g the Dragonfly needs 0.66 m.
    start = {"position": [0, 0, height], "velocity": [0, 0, -5]}
    keys = {"trajectory": {"center": [0, 0, 0.1]}, "sim": {"duration": 0.01}}
    assert flown("hover", initial=start, **keys).summary.outcome == outcome


def test_a_sound_vehicle_that_is_left_to_fall_has_not_completed():
    class Idle:
        def step(self, _):
            return 0, 0, 0, 0

    scenario = load_scenario("hover", overrides={"trajectory": HIGH, "sim.duration": 0.6})
    summary = fly(scenario, Idle()).summary
    assert summary.outcome == "diverged"
    assert "leaving" in summary.reason


def test_one_on_its_back_has_not_completed():
    summary = flown("upset", sim={"duration": 0.05}).summary
    assert (summary.outcome, summary.reason) == ("diverged", "was tumbling at 0.05 s")


def test_one_that_never_lifts_has_not_completed():
    keys = {"initial": {"position": [0, 0, 0]}, "sim": {"duration": 0.5}}
    summary = flown("hover", vehicle={"mass": 1}, **keys).summary
    assert summary.outcome.lost
    assert "had not left the ground" in summary.reason


@pytest.mark.numba
@pytest.mark.parametrize(
    ("layers", "mass_error"), [((), 0), (("realistic",), -0.1), (("realistic", "predictive"), 0.05)]
)
def test_a_path_that_ends_on_the_ground_lands(layers, mass_error):
    flight = flown(*layers, trajectory=UP_AND_DOWN, model_error={"mass": mass_error})
    assert flight.summary.outcome == "landed"
    assert flight.summary.touchdown_speed < 0.4
    assert max(flight.summary.rmse) < 0.2
    assert warnings_of(flight.scenario) == []


@pytest.mark.numba
def test_a_path_may_touch_down_and_fly_on():
    path = UP_AND_DOWN | {"waypoints": [0, 0, 1, 0, 0, 0, 0, 0, 1]}
    summary = flown(trajectory=path, model_error={"mass": 0.05}).summary
    assert summary.outcome == "completed"
    assert 0 < summary.touchdown_speed < 0.4


@pytest.mark.numba
@pytest.mark.parametrize("start", [[0, 0, 0], [0, 0, 12], [0, 0, 40], [20, 0, 10]], ids=str)
def test_a_far_start_is_flown_upright_to_the_reference(start):
    flight = flown("hover", trajectory={"center": [0, 0, 10]}, initial={"position": start})
    assert flight.summary.outcome == "completed"
    assert flight.summary.max_tilt_deg < (70 if start[0] else 1)
    assert np.linalg.norm(flight.log.error[-1]) < 0.01


def test_without_its_limits_the_controller_turns_over_to_go_down():
    keys = {"initial": {"position": [0.01, 0, 4.5]}, "sim": {"duration": 0.5}}
    assert flown("hover", controller={"limit_force": False}, **keys).summary.max_tilt_deg > 90


def test_a_stiff_drag_decays_as_the_closed_form_does():
    keys = {"initial": {"angular_velocity": [1, 0, 0]}, "sim": {"duration": 0.02}}
    log, _ = observed("hover", vehicle=TINY, **keys)
    expected = np.exp(-TINY["rotational_drag"] / TINY["inertia"][0] * log.time)
    assert log.angular_velocity[:, 0] == pytest.approx(expected, abs=2e-3)


@pytest.mark.numba
def test_a_stiff_vehicle_flies_as_it_does_at_a_higher_rate():
    slow, fast = (
        flown(vehicle=TINY, controller={"gains": TINY_GAINS}, sim={"rate": rate})
        for rate in (500, 2000)
    )
    assert slow.summary.outcome == "completed"
    assert slow.summary.rmse == pytest.approx(fast.summary.rmse, rel=0.01)
    assert any("rotational_drag is implausible" in text for text in warnings_of(slow.scenario))


def test_what_the_integrator_cannot_follow_is_no_crash():
    summary = flown("hover", vehicle=TINY | {"rotational_drag": 100}).summary
    assert summary.outcome == "diverged"
    assert "integration" in summary.reason
