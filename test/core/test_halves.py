"""`Autopilot` and `Simulator` on their own, and what the autopilot cannot know."""

import math

import numpy as np
import pytest

from ftquad_ros import Autopilot, Fix, Simulator, load_scenario

AT_REST = {"gyro": [0, 0, 0], "accel": [0, 0, 9.81]}
HOVERING = Fix(0.0, [0, 0, 2.5], [0, 0, 0], [1, 0, 0, 0])


def test_a_briefing_is_the_same_whatever_the_truth():
    truth = {
        "faults.first": {"time": 3, "rotors": [2]},
        "sim.seed": 9,
        "world": {"wind": [1, 2, 3], "turbulence": 2},
        "model_error.mass": 0.3,
        "initial.position": [1, 1, 1],
    }
    plain, other = (load_scenario(overrides=keys).briefing for keys in ({}, truth))
    assert repr(vars(plain)) == repr(vars(other))


def test_the_autopilot_waits_for_a_fix_then_holds_it_and_the_news():
    scenario = load_scenario("hover")
    pilot, vehicle = Autopilot(scenario), scenario.vehicle
    assert not pilot.step(0.0, **AT_REST).any()
    quarter = math.sqrt(vehicle.mass * 9.81 / 4 / vehicle.thrust_coefficient)
    assert pilot.step(0.002, **AT_REST, fix=HOVERING) == pytest.approx([quarter] * 4)
    pilot.step(0.004, **AT_REST, announced=np.array([0, 0, 1, 1]))
    assert pilot.step(0.006, **AT_REST) == pytest.approx([0, 0, *[quarter * math.sqrt(2)] * 2])
    assert list(pilot.believed_effectiveness) == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("wrong", "text"),
    [
        ({"gyro": [0, 0]}, "gyro: expected 3"),
        ({"accel": [0, 0, math.nan]}, "accel: expected 3 finite"),
        ({"rotor_speeds": 5}, "rotor_speeds: expected 4"),
        ({"fix": HOVERING._replace(quat_wxyz=[0, 0, 0, 0])}, "unit quaternion"),
        ({"time": 0.5}, "1 s or later"),
    ],
)
def test_a_bad_reading_is_named(wrong, text):
    pilot = Autopilot(load_scenario("hover"))
    pilot.step(1.0, **AT_REST, fix=HOVERING)
    with pytest.raises(ValueError, match=text):
        pilot.step(**{"time": 2.0, **AT_REST, **wrong})


def test_the_simulator_drops_a_stone_ends_and_starts_again():
    sim = Simulator(load_scenario("hover", overrides={"vehicle.translational_drag": 0}))
    assert sim.summary.outcome == "interrupted"
    while not sim.done:
        sim.step([0, 0, 0, 0])
    assert sim.summary.outcome == "crashed"
    assert sim.summary.sim_time == pytest.approx(math.sqrt(2 * 2.5 / 9.81), abs=0.003)
    with pytest.raises(ValueError, match="reset"):
        sim.step([0, 0, 0, 0])
    assert (sim.reset().position[2], sim.done) == (2.5, False)
