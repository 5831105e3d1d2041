import pytest

from ftquad_ros import fly, load_scenario
from ftquad_ros.scenario.advice import warnings_of


@pytest.mark.parametrize("name", ["healthy", "one_rotor", "two_rotors", "hover"])
def test_the_papers_scenarios_draw_no_warning(name):
    assert warnings_of(load_scenario(name)) == []


@pytest.mark.parametrize(
    ("overrides", "text"),
    [
        ({"faults.first.time": 30}, "after the flight ends at 22 s"),
        ({"vehicle.mass": 0.4}, "lift 3.54 N against a weight of 3.92 N"),
        ({"vehicle.rotor_speed_max": 16400}, "looks like rpm"),
        ({"sim.rate": 100}, "unstable in x, y at sim.rate 100"),
        ({"trajectory.center": [0, 0, 0.2]}, "below the ground"),
        ({"vehicle.rotor_speed_min": 576}, "lifts 8% of the weight"),
        ({"vehicle.translational_drag": 2}, "implausible for this mass"),
        ({"vehicle.rotor_drag": 1e-5}, "both brake the spin"),
        ({"faults.chip": {"time": 2, "rotors": [3], "shaking": 4}}, "shaking does nothing"),
        ({"sensors.gyro_range": 10}, "will spin at 12 rad/s, past sensors.gyro_range"),
    ],
)
def test_what_is_probably_not_meant(overrides, text):
    (warning,) = warnings_of(load_scenario("one_rotor", overrides=overrides))
    assert text in warning


@pytest.mark.parametrize("rate", [105, 120])
def test_the_warning_of_unstable_gains_agrees_with_the_flight(rate):
    nudge = {"sim.rate": rate, "sim.duration": 4, "initial.angular_velocity": [0.01, 0.01, 0]}
    scenario = load_scenario("hover", overrides=nudge)
    shaking = abs(fly(scenario).log.angular_velocity[-20:, :2]).max() > 0.01
    assert bool(warnings_of(scenario)) == shaking == (rate == 105)


@pytest.mark.numba
@pytest.mark.parametrize("latency", [0.1, 0.15])
def test_the_warning_counts_latency_and_agrees_with_the_flight(latency):
    nudge = {"sensors.latency": latency, "initial.velocity": [0.01, 0.01, 0.01]}
    scenario = load_scenario("hover", overrides=nudge)
    grew = fly(scenario).summary.max_error > 0.1
    assert bool(warnings_of(scenario)) == grew == (latency == 0.15)
