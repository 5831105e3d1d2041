"""The nodes with a frame of the user's own, and with an autopilot below the physics rate."""

import json

import numpy as np
import pytest

pytest.importorskip("rclpy")

from builtin_interfaces.msg import Time
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation
from support import FAST, ftquad, summary

from ftquad_ros import fly, load_scenario
from ftquad_ros.logs.bags import read_bag
from ftquad_ros.ros.nodes.fault_injector import triggers_of
from ftquad_ros.ros.nodes.simulation import Simulation
from ftquad_ros.ros.viewing.scene import Scene
from ftquad_ros.ros.viewing.view import view_of
from ftquad_ros.scenario.reader import split_words

CLOCKWISE = {
    "vehicle.rotor_positions": [[0.07, -0.09], [-0.07, -0.09], [-0.07, 0.09], [0.07, 0.09]],
    "vehicle.rotor_directions": ["ccw", "cw", "ccw", "cw"],
}


def test_the_injector_offers_the_opposing_pairs_and_the_released_names():
    triggers = triggers_of(load_scenario(overrides=CLOCKWISE).vehicle)
    twos = {name: fault["rotors"] for name, fault in triggers.items() if "rotors_" in name}
    assert twos == {f"fail_rotors_{a}_{b}": [a, b] for a, b in [(1, 2), (3, 4), (1, 3), (2, 4)]}


def test_each_arm_ends_at_its_motor_and_each_blade_turns_its_own_way():
    scenario = load_scenario("hover", overrides=CLOCKWISE)
    view = view_of(Simulation(scenario), "")._replace(time=0.01)
    markers = {(m.ns, m.id): m for m in Scene(scenario).markers(Time(), view).markers}

    def pose(*name):
        at, turn = markers[name].pose.position, markers[name].pose.orientation
        return np.array([at.x, at.y, at.z]), Rotation.from_quat([turn.x, turn.y, turn.z, turn.w])

    for rotor, sign in zip((1, 2, 3, 4), (1, -1, 1, -1), strict=True):
        middle, turn = pose("body", rotor)
        end = middle + turn.apply([markers["body", rotor].scale.x / 2, 0, 0])
        assert_allclose(end[:2], pose("motors", rotor)[0][:2], atol=1e-9)
        assert np.sign(pose("blades", rotor)[1].as_rotvec()[2]) == sign


@pytest.mark.usefixtures("domain")
@pytest.mark.parametrize("world", ["healthy", pytest.param("realistic", marks=pytest.mark.numba)])
def test_a_slower_autopilot_gives_the_bits_of_fly_and_a_bag_that_says_so(world, tmp_path):
    rates = ("sim.rate:=1000", "sim.control_rate:=250", "sensors.latency:=0.003")
    words = (world, "one_rotor", *rates, "faults.first.time:=0.501", FAST)
    words += ("trajectory.start_time:=0.8", "sim.duration:=1.5")
    bag = tmp_path / "bag"
    ran = summary("run", *words, "--record", bag)
    assert ran == summary("fly", *words)

    result = ftquad("report", bag, "--json")
    assert json.loads(result.stdout) | {"wall_time": 0} == ran | {"wall_time": 0}
    assert result.stderr == f"Wrote {bag / 'report.html'}\n"
    configs, overrides = split_words(words)
    log = fly(load_scenario(*configs, overrides=overrides)).log
    (recorded,) = read_bag(bag, "")
    assert_array_equal(recorded.log.position, log.position[::4])
    assert_array_equal(recorded.log.motor_commands, log.motor_commands[::4])
