"""The field's motors, faults and forces, each against a closed form or another simulator."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from flights import RATE, flown, observed
from transforms3d.quaternions import quat2mat

from ftquad_ros import fly, load_scenario
from ftquad_ros.flight.setup import Setup
from ftquad_ros.flight.stages import IN_FIELD, around
from ftquad_ros.model.hover import hover_spin
from ftquad_ros.model.vehicle import GRAVITY, hover_speed, spins
from ftquad_ros.scenario.advice import warnings_of

DRAGONFLY = load_scenario().vehicle
HOVER = hover_speed(DRAGONFLY)
NO_DRAG = {"rotational_drag": 0.0, "translational_drag": 0.0}


def open_loop(*configs, steps=50, command=None, **sections):
    """The log of a flight from 100 m up on one command."""
    sections["initial"] = {"position": [0, 0, 100], **sections.get("initial", {})}
    sim = {"duration": steps / RATE, "max_error": 1000}
    return observed("hover", *configs, command=command, sim=sim, **sections)[0]


def slope(series):
    """At the start, to second order."""
    return (4 * series[1] - 3 * series[0] - series[2]) * RATE / 2


def apart(peer, changes):
    """The greatest distance and angle between our flight and the peer's recorded one."""
    saved = json.loads((Path(__file__).parents[1] / "data" / f"field_{peer}.json").read_text())
    scenario, waves = load_scenario(overrides=saved["overrides"]), saved["waves"]
    first = hover_speed(scenario.vehicle)

    class Waves:
        def step(self, now):
            angles = math.tau * np.array(waves["hertz"]) * now.time + waves["phase"]
            return first * (1 + waves["depth"] * np.sin(angles))

    log, trace = fly(scenario.with_overrides(changes), Waves()).log, np.array(saved["trace"])
    rows = trace[:, 0].astype(int)
    chord = np.linalg.norm(log.quat_wxyz[rows] - trace[:, 4:], axis=1).max()
    distance = np.linalg.norm(log.position[rows] - trace[:, 1:4], axis=1).max()
    return distance, 4 * np.arcsin(chord / 2)


@pytest.mark.parametrize("peer", ["rotorpy", "mujoco"])
def test_two_seconds_of_tumbling_agree_with_a_peer_to_a_tenth_of_a_millimetre(peer):
    assert max(apart(peer, {})) < 1e-4


@pytest.mark.parametrize(
    ("peer", "key", "value"),
    [
        ("rotorpy", "rotor_drag", 1.01 * 1.19e-4),
        ("rotorpy", "rotor_inflow", 1.01 * 2.32e-4),
        ("rotorpy", "rotor_flapping", 1.01e-5),
        ("rotorpy", "body_drag", [0.00505, 0.00505, 0.0101]),
        ("mujoco", "rotor_inertia", 1.01 * 1.5e-5),
        ("mujoco", "blades_feel_spin", False),
    ],
)
def test_those_flights_show_an_error_of_a_hundredth(peer, key, value):
    assert apart(peer, {f"vehicle.{key}": value})[0] > 2e-4


def test_flapping_lifts_the_nose_in_forward_flight():
    log = open_loop(vehicle={**NO_DRAG, "rotor_flapping": 1e-7}, initial={"velocity": [5, 0, 0]})
    assert quat2mat(log.quat_wxyz[-1])[2, 0] > 0.0  # the nose's height
    pitch = -4 * 1e-7 * HOVER * 5 / DRAGONFLY.inertia.y
    assert slope(log.angular_velocity) == pytest.approx([0, pitch, 0], rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("key", ["spin_drag", "axis_drag"])
def test_a_quadratic_drag_goes_by_the_whole_rate_or_by_each_axis(key):
    rate, drag = np.array([3.0, -4.0, 12.0]), np.array([1e-5, 2e-5, 3e-5])
    vehicle = {**NO_DRAG, "inertia": [1e-3] * 3, key: drag.tolist()}
    log = open_loop(vehicle=vehicle, initial={"angular_velocity": rate.tolist()})
    size = 13.0 if key == "spin_drag" else abs(rate)
    assert slope(log.angular_velocity) == pytest.approx(-size * drag * rate / 1e-3, rel=1e-4)


def test_a_rotor_at_rest_brakes_the_spin_whichever_way_it_would_turn():
    vehicle = {**NO_DRAG, "blades_feel_spin": True}
    log = open_loop(vehicle=vehicle, initial={"angular_velocity": [0, 0, 30]}, command=(0,) * 4)
    braking = -4 * DRAGONFLY.moment_coefficient * 30**2 / DRAGONFLY.inertia.z
    assert slope(log.angular_velocity[1:, 2]) == pytest.approx(braking, rel=1e-3)


@pytest.mark.parametrize("lag", [0.0, 0.02])
def test_the_body_and_its_rotors_keep_their_angular_momentum(lag):
    """Rotors that push on no air trade momentum with the body and nothing else."""
    vehicle = {**NO_DRAG, "rotor_inertia": 2e-6, "motor_time_constant": lag}
    vehicle |= {"thrust_coefficient": 1e-12, "moment_coefficient": 1e-15}
    start = {"angular_velocity": [4, -3, 8]}
    log = open_loop(vehicle=vehicle, initial=start, command=(300, 300, 1600, 1600), steps=200)
    own = np.outer(2e-6 * log.rotor_speeds @ spins(DRAGONFLY), [0, 0, 1])
    inside = DRAGONFLY.inertia * log.angular_velocity + own
    outside = np.array([quat2mat(q) @ h for q, h in zip(log.quat_wxyz, inside, strict=True)])
    assert own[-1, 2] > 0.4 * np.linalg.norm(outside[0])
    # With no lag the whole exchange is within one step, and only its sum is exact.
    assert abs(outside - outside[0]).max() < (1e-4 if lag else 1e-2) * np.linalg.norm(outside[0])
    assert outside[-1] @ outside[-1] == pytest.approx(outside[0] @ outside[0], rel=1e-3)


def test_motors_hear_late_and_slow_down_with_a_lag_of_their_own():
    vehicle = {"motor_time_constant": 0.02, "motor_time_constant_down": 0.05}
    command = (1400, 1400, 600, 600)
    log = open_loop(vehicle={**vehicle, "command_delay": 0.006}, command=command)
    since = np.maximum(log.time - 0.006, 0.0)[:, None]
    expected = command + (HOVER - np.array(command)) * np.exp(-since / [0.02, 0.02, 0.05, 0.05])
    assert log.rotor_speeds == pytest.approx(expected, rel=1e-12)


def test_the_hidden_errors_in_the_lag_and_the_thrust():
    error = {"motor_time_constant": 0.5, "thrust_coefficient": 0.21}
    log = open_loop(vehicle={"motor_time_constant": 0.02}, model_error=error, command=(1400,) * 4)
    expected = 1400 + (HOVER / 1.1 - 1400) * np.exp(-log.time / 0.03)
    assert log.rotor_speeds[:, 0] == pytest.approx(expected, rel=1e-12)


def test_a_stronger_rotor_lifts_tilts_and_yaws():
    log = open_loop(vehicle=NO_DRAG, model_error={"rotor_thrust": [0.1, 0, 0, 0]})
    extra, (_, j_y, j_z) = 0.1 * DRAGONFLY.mass * GRAVITY / 4, DRAGONFLY.inertia
    reach = DRAGONFLY.moment_coefficient / DRAGONFLY.thrust_coefficient
    assert log.accel[0, 2] == pytest.approx(1.025 * GRAVITY)
    turning = [0, -extra * DRAGONFLY.arm_length / j_y, extra * reach / j_z]
    assert slope(log.angular_velocity) == pytest.approx(turning, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("stopped", [False, True])
def test_a_stopped_motor_winds_down_and_a_lost_propeller_leaves_it_turning(stopped):
    vehicle = {**NO_DRAG, "motor_time_constant": 0.02, "rotor_speed_min": 300}
    fault = {"time": 0.02, "rotors": [1, 2], "stopped": stopped}
    log = open_loop(vehicle=vehicle, faults={"first": fault})
    left = np.exp(-(log.time[10:] - 0.02) / 0.02)
    assert log.rotor_speeds[10:, 0] == pytest.approx(HOVER * (left if stopped else 1.0))
    assert log.accel[10:, 2] == pytest.approx(GRAVITY / 2 * (1 + stopped * left**2))
    assert log.effectiveness[-1].tolist() == [0, 0, 1, 1]


def test_a_stopped_motor_starts_again_when_it_is_repaired():
    faults = {
        "off": {"time": 0.01, "rotors": [1, 2], "stopped": True},
        "on": {"time": 0.05, "rotors": [1, 2], "effectiveness": 1},
    }
    speeds = open_loop(faults=faults).rotor_speeds[:, 0]
    assert (speeds[20], speeds[-1]) == (0.0, HOVER)


def test_only_a_scenario_that_needs_the_fields_stages_has_them():
    def in_field(*configs):
        return set(IN_FIELD.values()) <= set(Setup(load_scenario(*configs), around([], 1)).stages)

    assert not in_field("one_rotor", "realistic", "pelican")
    assert all(map(in_field, ("field", "outdoor", "bebop2", "eth_hummingbird", "beihang250")))


def test_the_fields_equations_are_the_papers_when_all_is_off():
    lap = {"sim": {"duration": 2}, "world": {"wind": [3, 0, 0]}, "faults.first.time": 0.5}
    plain, full = flown("one_rotor", **lap), flown("one_rotor", sensors={"compass_rate": 1}, **lap)
    assert full.log.table() == pytest.approx(plain.log.table(), abs=1e-3, rel=1e-5)


def vehicles():
    folder = Path(__file__).parents[2] / "config"
    return [path.stem for path in sorted(folder.glob("*.yaml")) if "arm_length" in path.read_text()]


@pytest.mark.parametrize("layer", ["field", "outdoor"])
@pytest.mark.parametrize("vehicle", vehicles())
def test_a_layer_and_a_vehicle_go_in_either_order(layer, vehicle):
    scenario, alone = load_scenario(layer, vehicle), load_scenario(vehicle)
    assert scenario == load_scenario(vehicle, layer)
    assert scenario.vehicle.motor_time_constant == (alone.vehicle.motor_time_constant or 0.05)
    assert scenario.controller.gains == alone.controller.gains


@pytest.mark.parametrize("name", ["bebop2", "eth_hummingbird", "beihang250"])
def test_the_spin_that_config_prints_is_where_two_rotors_settle(name):
    vehicle, two = load_scenario(name).vehicle, (0.0, 0.0, 1.0, 1.0)
    spin = hover_spin(vehicle, two)
    speed = math.sqrt(2) * hover_speed(vehicle) - spin
    start = {"angular_velocity": [0, 0, spin]}
    faults = {"first": {"time": 0, "rotors": [1, 2]}}
    motors = {"motor_time_constant": 0, "rotor_inertia": 0}
    log = open_loop(name, vehicle=motors, initial=start, faults=faults, command=(speed,) * 4)
    assert log.angular_velocity[:, 2] == pytest.approx(spin, rel=1e-9)
    assert log.position[:, 2] == pytest.approx(100, abs=1e-9)


@pytest.mark.parametrize(
    ("j_z", "rotor_inertia", "spin", "singular"),
    [
        (1.076e-3, 2e-6, 12, True),
        (1.076e-3, 1e-6, 12, False),
        (1.2e-3, 0, 60, True),
        (1.2e-3, 0, 12, False),  # the drag that slows the spin damps the wobble too
    ],
)
def test_two_rotors_are_said_not_to_steer_where_the_tilt_is_not_controllable(
    j_z, rotor_inertia, spin, singular
):
    j, drag = 6e-4, DRAGONFLY.rotational_drag * 12 / spin
    vehicle = {"inertia": [j, j, j_z], "rotor_inertia": rotor_inertia, "rotational_drag": drag}
    scenario = load_scenario("two_rotors", "predictive", overrides={"vehicle": vehicle})
    a, d = (j - j_z + 2 * rotor_inertia * math.sqrt(2) * HOVER / spin) / j, drag / j / spin
    # The roll and pitch rates over the spin, and the vertical in the body, under one moment.
    system = np.array([[-d, a, 0, 0], [-a, -d, 0, 0], [0, -1, 0, 1], [1, 0, -1, 0]])
    reach = np.array([np.linalg.matrix_power(system, power)[:, 0] for power in range(4)])
    assert (np.linalg.cond(reach) > 100) == singular
    assert any("can hardly steer" in text for text in warnings_of(scenario)) == singular
