"""Any four hubs and spin directions."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from flights import flown
from numpy.testing import assert_allclose

from ftquad_ros import ScenarioError, fly, load_scenario
from ftquad_ros.autopilot.controllers.allocation import allocate
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.hover import can_hover, hover_spin
from ftquad_ros.model.vehicle import HEALTHY, Wrench, hubs, rotor_thrusts, wrench_of
from ftquad_ros.scenario.advice import warnings_of

# A "dead cat": wide in front, with the centre of mass off both diagonals. 1 opposes 2.
CAT = np.array([[0.06, -0.11, 0.01], [-0.09, 0.07, 0], [0.065, 0.1, 0.01], [-0.09, -0.08, 0]])
PX4 = np.array(["ccw", "ccw", "cw", "cw"])
ORDERS = [list(order) for order in itertools.permutations(range(4))]


def frame(places=CAT, turns=PX4):
    return {"rotor_positions": places, "rotor_directions": turns}


def vehicle_of(*parts):
    return load_scenario(overrides={"vehicle": frame(*parts)}).vehicle


def test_the_wrench_is_the_sum_of_each_rotors():
    vehicle, thrusts = vehicle_of(), np.array([0.3, 0.9, 0.5, 0.7])
    moment = np.cross(CAT, np.outer(thrusts, [0, 0, 1])).sum(axis=0)
    moment[2] = -vehicle.moment_coefficient / vehicle.thrust_coefficient * (0.3 + 0.9 - 0.5 - 0.7)
    assert_allclose(wrench_of(vehicle, tuple(thrusts)).moment_body, moment, atol=1e-15)
    assert wrench_of(vehicle, (1.0, 1.0, 0.0, 0.0)).moment_body.z < 0


@pytest.mark.parametrize("order", ORDERS, ids=str)
def test_allocation_inverts_it_and_gives_up_only_yaw_in_any_order_of_rotors(order):
    vehicle = vehicle_of(CAT[order], PX4[order])
    for eta, thrusts in [
        (HEALTHY, [0.3, 0.9, 0.5, 0.7]),
        ((0.0, 1.0, 1.0, 1.0), [0, 0.9, 0.5, 0.7]),
    ]:
        wanted = wrench_of(vehicle, tuple(thrusts))
        if eta != HEALTHY:
            wanted = Wrench(wanted.thrust, Vec3(*wanted.moment_body[:2], 1.0))
        speeds = allocate(vehicle, wanted, eta)
        assert_allclose(rotor_thrusts(vehicle, speeds, eta), thrusts, atol=1e-12)
    for lost in itertools.combinations(range(4), 2):
        eta = tuple(float(rotor not in lost) for rotor in range(4))
        assert can_hover(vehicle, eta) == ({order[i] for i in lost} in ({0, 1}, {2, 3}))


@pytest.mark.numba
@pytest.mark.parametrize("controller", ["geometric", "predictive"])
def test_the_square_frame_renumbered_flies_the_same_flight(controller):
    order, keys = [2, 0, 3, 1], {"controller": {"type": controller}, "sim": {"duration": 7}}
    square = flown("one_rotor", **keys)
    places = np.array(hubs(square.scenario.vehicle))[order]
    turns = np.array(["cw", "cw", "ccw", "ccw"])[order]
    other = flown(
        "one_rotor", vehicle=frame(places, turns), faults={"first": {"rotors": 2}}, **keys
    )
    assert_allclose(other.log.position, square.log.position, atol=1e-3)


@pytest.mark.numba
@pytest.mark.parametrize("rotors", [[1], [4], [1, 2]], ids=str)
def test_a_rectangle_with_px4s_spins_flies_and_spins_as_foretold(rotors):
    rectangle = [[0.07, -0.09], [-0.07, 0.09], [0.07, 0.09], [-0.07, -0.09]]
    flight = flown("one_rotor", vehicle=frame(rectangle), faults={"first": {"rotors": rotors}})
    spin = hover_spin(flight.scenario.vehicle, tuple(flight.log.effectiveness[-1]))
    assert max(flight.summary.rmse) < 0.1
    assert flight.summary.mean_yaw_rate == pytest.approx(spin, rel=0.03)
    assert (spin > 0) == (1 in rotors)


@pytest.mark.parametrize(
    "places",
    [
        CAT[:3],
        CAT + np.array([1, 0, 0]),
        [[1, 0], [-1, 1], [-1, -1], [0.01, 0.01]],
        np.zeros((4, 3)),
    ],
)
def test_hubs_that_make_no_frame_are_refused(places):
    with pytest.raises(ScenarioError, match="4 hubs"):
        vehicle_of(places)


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({"rotor_directions": ["cw", "ccw", "cw", "ccw"]}, "yaw cannot be held"),
        ({"rotor_directions": ["cw", "cw", "cw", "ccw"]}, "yaw cannot be held"),
        ({"rotor_directions": ["cw"] * 4}, "yaw cannot be held"),
        ({**frame(), "layout": "x"}, "vehicle.layout is not used"),
        ({**frame(), "arm_length": 0.3}, "vehicle.arm_length is not used"),
        (frame(), None),
    ],
)
def test_a_frame_that_is_probably_not_meant_draws_a_warning(keys, text):
    warnings = warnings_of(load_scenario(overrides={"vehicle": keys}))
    assert [text in warning for warning in warnings] == [True] * bool(text)


def test_the_example_mixer_flies_another_frame():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "python_controller.py"))
    keys = {"vehicle": frame(CAT[[2, 0, 3, 1]], PX4[[2, 0, 3, 1]]), "sim.duration": 3}
    scenario = load_scenario("hover", overrides=keys | {"initial.angular_velocity": [1, 1, 1]})
    flight = fly(scenario, example["TiltController"](scenario))
    assert flight.summary.max_error < 0.05
    assert abs(flight.log.angular_velocity[-1]).max() < 0.01
