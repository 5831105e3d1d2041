"""Short flights with the predictive controller."""

import json
import math
import os

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import ftquad, timeless

from ftquad_ros import fly, load_scenario
from ftquad_ros.model.vehicle import hover_speed

numba = pytest.mark.numba


def flown(*configs, **sections):
    return fly(load_scenario(*configs, "predictive", overrides=sections))


def fault(rotors, time=0.0, effectiveness=0.0):
    return {"first": {"time": time, "rotors": rotors, "effectiveness": effectiveness}}


def yaw(log):
    w, x, y, z = log.quat_wxyz.T
    return np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))


@numba
def test_a_healthy_vehicle_turns_to_its_heading_and_holds_it_round_a_lap():
    turned = {"orientation": [0, 0, math.sin(0.5), math.cos(0.5)]}
    flight = flown(initial=turned, trajectory={"start_time": 3, "lap_time": 8})
    log = flight.log
    assert flight.summary.outcome == "completed"
    assert yaw(log)[0] == pytest.approx(1.0)
    assert abs(yaw(log)[log.time > 3]).max() < 0.1
    assert max(flight.summary.rmse) < 0.02


@numba
@pytest.mark.parametrize(("rotors", "left"), [([1], 0.5), ([1], 0.0), ([1, 2], 0.0)])
def test_it_tracks_the_papers_fastest_lap_with_no_announcement(rotors, left):
    summary = flown(
        "realistic", faults=fault(rotors, 1.0, left), trajectory={"lap_time": 5}
    ).summary
    assert (summary.outcome, summary.solver_fallbacks) == ("completed", 0)
    assert summary.believed_effectiveness[0] == pytest.approx(left, abs=0.1)
    assert max(summary.rmse) <= 0.02


@numba
def test_it_recovers_from_upside_down_with_a_rotor_lost():
    flight = flown("upset")
    log = flight.log
    assert flight.summary.outcome == "completed"
    assert log.tilt_deg[0] == pytest.approx(180)
    assert log.tilt_deg[-500:].max() < 15
    assert_allclose(log.error[-500:], 0, atol=0.05)


@numba
@pytest.mark.parametrize("rotors", [[1], [1, 2]])
def test_it_lands_after_a_fault(rotors):
    low = {"type": "hover", "center": [0, 0, 1]}
    flight = flown(trajectory=low, faults=fault(rotors, 0.2), controller={"on_fault": "land"})
    assert flight.summary.outcome == "landed"
    assert flight.summary.touchdown_speed < 0.6
    assert not flight.log.motor_commands[-1].any()


@numba
@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"faults": fault([1, 3])}, "adjacent rotors 1 and 3"),
        ({"vehicle.rotor_speed_max": 0.9 * hover_speed(load_scenario().vehicle)}, "weight of"),
    ],
    ids=["adjacent", "too_heavy"],
)
def test_with_no_hover_it_comes_down_slower_than_a_free_fall(keys, why):
    flight = flown("hover", **keys)
    # With the motors off, since drag alone would beat a fall in a vacuum.
    fall = fly(load_scenario("hover", overrides={"faults": fault([1, 2, 3, 4])}))
    assert flight.summary.outcome == "crashed"
    assert why in flight.summary.reason
    assert flight.summary.touchdown_speed < 0.9 * fall.summary.touchdown_speed


@numba
def test_a_forced_descent_is_called_off_when_the_rotors_come_back():
    faults = {
        "out": {"time": 0.5, "rotors": [1, 3]},
        "back": {"time": 0.55, "rotors": [1, 3], "effectiveness": 1},
    }
    flight = fly(
        load_scenario("hover", "predictive", overrides={"faults": faults, "sim.duration": 6})
    )
    assert abs(flight.log.error[-1]).max() < 0.01


@numba
def test_when_every_solve_fails_it_flies_as_the_geometric_controller_and_counts_them():
    # RK4 cannot follow this spin in stages this long, so every prediction blows up.
    keys = {
        "controller.predictive.stage_time": 0.5,
        "initial.angular_velocity": [3, 0, -30],
        "faults": fault([1, 2]),
        "sim.duration": 0.5,
    }
    flight, geometric = flown("hover", **keys), fly(load_scenario("hover", overrides=keys))
    assert_array_equal(flight.log.table(), geometric.log.table())
    assert flight.summary.solver_fallbacks == 0.5 * flight.scenario.controller.predictive.solve_rate
    assert geometric.summary.solver_fallbacks == 0


@numba
def test_a_flight_repeats_bit_for_bit():
    first, other, again = (
        flown("upset", "realistic", sim={"duration": 1, "seed": seed}) for seed in (0, 1, 0)
    )
    assert first.log.table().tobytes() == again.log.table().tobytes() != other.log.table().tobytes()


def test_without_numba_it_warns_that_it_is_slow_and_flies_the_same():
    keys = {"initial.velocity": [1, 0, 0], "sim.duration": 0.004, "controller.predictive.stages": 8}
    words = ("fly", "hover", "predictive", *(f"{key}:={value}" for key, value in keys.items()))
    plain = ftquad(*words, "--json", env={**os.environ, "FTQUAD_NO_NUMBA": "1"})
    assert plain.returncode == 0, plain.stderr
    assert plain.stderr.count("slower than real time") == 1
    here = flown("hover", **keys)
    assert timeless(json.loads(plain.stdout)).items() >= timeless(here.summary.to_dict()).items()


@numba
@pytest.mark.parametrize("rotors", [[1], [3, 4]], ids=str)
@pytest.mark.parametrize("vehicle", ["dragonfly", "bebop2", "eth_hummingbird", "beihang250"])
def test_it_finds_and_flies_a_loss_in_the_field(vehicle, rotors):
    keys = {"faults": fault(rotors, 3.0), "trajectory": {"lap_time": 8, "start_time": 1}}
    flight = flown(vehicle, "field", **keys, sim={"duration": 8})
    assert flight.summary.outcome == "completed"
    assert flight.summary.believed_effectiveness == list(flight.log.effectiveness[-1])
    assert abs(flight.log.error[-500:]).max() < 0.15


@numba
def test_it_lands_outdoors_after_a_loss_at_ten_metres():
    keys = {"trajectory": {"center": [0, 0, 10]}, "controller": {"on_fault": "land"}}
    assert flown("hover", "outdoor", faults=fault([2], 3.0), **keys).summary.outcome == "landed"
