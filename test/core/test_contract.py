"""What every registered controller must do. test/ros/test_contract.py adds the nodes."""

import os
import subprocess
import sys

import numpy as np
import pytest
from support import timeless

from ftquad_ros import Autopilot, Simulator, fly, load_scenario
from ftquad_ros.autopilot.controllers import registry

each_controller = pytest.mark.parametrize("name", registry.BUILT_IN)
pytestmark = pytest.mark.numba
EARLY = {"trajectory.start_time": 0, "faults.first.time": 0.2, "world.turbulence": 1}


def scenario_of(name, duration=2.0, **more):
    keys = EARLY | {"controller.type": name, "sim.duration": duration} | more
    keys["controller.slq.horizon"] = 0  # its least; in plain Python a long plan takes minutes
    return load_scenario("one_rotor", "realistic", overrides=keys)


@each_controller
@pytest.mark.parametrize("rotors", [[2], [3, 4], [1, 3], [1, 2, 3, 4]], ids=str)
def test_commands_are_finite_and_within_the_limits(name, rotors):
    tumbling = {"angular_velocity": [9, -7, 5], "orientation": [1, 0, 0, 0]}
    scenario = scenario_of(name, initial=tumbling, faults={"first": {"rotors": rotors}})
    commands = fly(scenario).log.motor_commands
    assert len(commands) > 100
    assert ((commands >= 0) & (commands <= scenario.vehicle.rotor_speed_max)).all()


@each_controller
def test_the_same_flight_twice(name):
    first, second = (fly(scenario_of(name)).log.table() for _ in range(2))
    assert first.tobytes() == second.tobytes()


@each_controller
def test_compiled_and_plain_give_the_same_bits(name, tmp_path):
    keys = {"faults": {"first": {"time": 0.01}}, "controller.predictive.stages": 8}
    if name == "slq":  # it would plan again at each step of the detector's belief
        keys |= {"controller.fault_source": "announced", "controller.slq.passes": 2}
    scenario = scenario_of(name, 0.04, **keys)
    (tmp_path / "scenario.yaml").write_text(scenario.to_yaml())
    script = (
        "import sys; from ftquad_ros import fly, load_scenario\n"
        "sys.stdout.buffer.write(fly(load_scenario(sys.argv[1])).log.table().tobytes())"
    )
    plain = subprocess.check_output(
        [sys.executable, "-c", script, tmp_path], env=os.environ | {"FTQUAD_NO_NUMBA": "1"}
    )
    assert plain == fly(scenario).log.table().tobytes()


@each_controller
def test_the_two_halves_together_give_the_flight_of_fly(name):
    scenario = scenario_of(name, 1.0, controller={"on_fault": "land"}, sensors={"latency": 0.004})
    sim, pilot = Simulator(scenario), Autopilot(scenario)
    now = sim.reset()
    while not sim.done:
        now = sim.step(pilot.step(now.time, now.gyro, now.accel, now.rotor_speeds, sim.fix))
    flight = fly(scenario)
    assert timeless(sim.summary.to_dict()) == timeless(flight.summary.to_dict())
    assert list(pilot.believed_effectiveness) == flight.summary.believed_effectiveness
    assert np.array_equal(pilot.reference_position(flight.log.time[-1]), flight.log.reference[-1])


@each_controller
def test_a_slower_autopilot_holds_its_command_in_fly_and_under_another_loop(name):
    scenario = scenario_of(name, 1.0, sim={"rate": 1000, "control_rate": 250})
    flight = fly(scenario)
    changes = np.flatnonzero(np.diff(flight.log.motor_commands, axis=0).any(axis=1)) + 1
    assert len(changes) > 50  # one that plans may hold a command for longer still
    assert not (changes % 4).any()
    assert np.diff(flight.log.reference[-100:, 1]).all()
    sim, pilot = Simulator(scenario), Autopilot(scenario)
    now = sim.reset()
    while not sim.done:
        now = sim.step(pilot.step(now.time, now.gyro, now.accel, now.rotor_speeds, sim.fix))
    assert timeless(sim.summary.to_dict()) == timeless(flight.summary.to_dict())
