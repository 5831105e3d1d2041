"""The X layout, the shipped vehicles, and what `ftquad config` says of a hover."""

import re

import numpy as np
import pytest
from flights import RATE, flown, health, observed
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import ftquad

from ftquad_ros import load_scenario
from ftquad_ros.scenario.scenario import read_layer
from ftquad_ros.scenario.shipped import shipped

VEHICLES = ["dragonfly", "hummingbird", "pelican", "crazyflie", "racer", "x500"]
each_vehicle = pytest.mark.parametrize("vehicle", ["dragonfly", "hummingbird", "pelican"])


def test_the_x_layout_is_plus_turned_by_45_degrees():
    turn = Rotation.from_euler("z", 45, degrees=True)
    keys = {"command": [900, 1000, 1150, 1100], "sim": {"duration": 0.2}}
    keys["vehicle.inertia"] = [6e-4, 6e-4, 1e-3]  # which the turn must not change
    plus, _ = observed("hover", **keys)
    start = {"orientation": turn.as_quat().tolist()}
    x, _ = observed("hover", vehicle={"layout": "x"}, initial=start, **keys)
    assert abs(plus.angular_velocity[-1]).min() > 0.1
    assert_allclose(x.position, plus.position, atol=1e-12)
    assert_allclose(turn.apply(x.angular_velocity.copy()), plus.angular_velocity, atol=1e-12)


@pytest.mark.numba
@pytest.mark.parametrize("layout", ["plus", "x"])
@pytest.mark.parametrize("world", ["healthy", "realistic"])
@pytest.mark.parametrize(("loss", "lost"), [("one_rotor", [1]), ("two_rotors", [1, 2])], ids=str)
@each_vehicle
def test_each_vehicle_flies_the_lap_after_a_loss(vehicle, loss, lost, world, layout):
    summary = flown(vehicle, world, loss, vehicle={"layout": layout}).summary
    assert (summary.outcome, summary.false_alarms) == ("completed", 0)
    assert summary.believed_effectiveness == health(*lost)
    assert max(summary.rmse) < 0.5


def test_a_vehicle_is_the_same_whichever_came_before_it():
    names = [name for name, path in shipped().items() if "vehicle.mass" in read_layer(path).values]
    assert set(VEHICLES) <= set(names)
    for name in names:
        assert load_scenario(*names, name).vehicle == load_scenario(name).vehicle
        keys = (read_layer(shipped()[each]).values for each in (name, "dragonfly"))
        own, usual = ({key for key in each if key.startswith("vehicle.")} for each in keys)
        assert own == usual


@pytest.mark.numba
@pytest.mark.parametrize("vehicle", ["crazyflie", "racer", "x500"])
def test_the_tuned_vehicles_fly_each_loss_that_leaves_a_level_hover(vehicle):
    assert max(flown(vehicle).summary.rmse) < 0.1
    for lost in [[1], [2], [3], [4], [1, 2], [3, 4]] * (vehicle != "x500"):
        summary = flown(vehicle, "one_rotor", faults={"first": {"rotors": lost}}).summary
        assert summary.outcome == "completed"
        assert max(summary.rmse) < 0.1


@pytest.mark.numba
@pytest.mark.parametrize("vehicle", VEHICLES)
def test_config_has_nothing_against_a_shipped_vehicle(vehicle):
    result = ftquad("config", vehicle)
    assert result.stderr == ""
    assert set(re.findall("Trial hover .*: +(.*)", result.stdout)) == {"held"}


@pytest.mark.numba
@each_vehicle
def test_config_foretells_the_spin(vehicle):
    printed = ftquad("config", vehicle, "model_error.rotational_drag:=0.2").stdout
    spins = [float(spin) for spin in re.findall(r"spins at (\S+) rad/s", printed)]
    for lost, spin in zip(([], [1, 2], [3]), spins, strict=True):
        faults = {"first": {"time": 1, "rotors": lost}} if lost else {}
        log = flown(vehicle, "hover", model_error={"rotational_drag": 0.2}, faults=faults).log
        assert log.angular_velocity[-RATE:, 2].mean() == pytest.approx(spin, abs=0.1)
    assert re.search("two adjacent rotors lost: +no hover", printed)


@pytest.mark.numba
@pytest.mark.parametrize(("mass", "hovers"), [(0.35, True), (0.37, False)])
def test_config_foretells_whether_two_rotors_can_hold_the_weight(mass, hovers):
    printed = ftquad("config", "two_rotors", f"vehicle.mass:={mass}").stdout
    assert bool(re.search("rotor 1, 2 or both lost: +hovers", printed)) == hovers
    flight = flown("two_rotors", "hover", vehicle={"mass": mass})
    assert (np.linalg.norm(flight.log.error[-1]) < 0.01) == hovers
