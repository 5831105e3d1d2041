"""Stopping, landing and taking off."""

import numpy as np
import pytest
from flights import RATE, flown, health
from numpy.testing import assert_allclose

pytestmark = pytest.mark.numba
each_world = pytest.mark.parametrize("world", ["healthy", "realistic"])


def struck(world, on_fault, **fault):
    faults = {"first": {"time": 8, **fault}}
    return flown(
        world, controller={"on_fault": on_fault}, trajectory={"lap_time": 8}, faults=faults
    )


@each_world
@pytest.mark.parametrize(
    ("rotors", "left", "spinning"), [([2], 0.8, False), ([1], 0, True), ([3, 4], 0, True)], ids=str
)
def test_a_landing_is_gentle_and_ends_with_the_motors_cut(world, rotors, left, spinning):
    flight = struck(world, "land", rotors=rotors, effectiveness=left)
    summary, log = flight.summary, flight.log
    last = np.flatnonzero(log.position[:, 2] > 0)[-1]
    assert (summary.outcome, summary.false_alarms) == ("landed", 0)
    assert summary.touchdown_speed < 0.5
    assert summary.touchdown_speed == pytest.approx(np.linalg.norm(log.velocity[last]))
    assert (abs(log.angular_velocity[last, 2]) > 10) == spinning
    assert log.motor_commands[last - RATE // 5].any()
    assert not log.motor_commands[-1].any()


@each_world
def test_on_fault_hover_brakes_and_stays(world):
    flight = struck(world, "hover", rotors=[1])
    log = flight.log
    assert flight.summary.outcome == "completed"
    assert np.linalg.norm(log.velocity[8 * RATE]) > 1
    assert not np.ptp(log.reference[12 * RATE :], axis=0).any()
    assert np.linalg.norm(log.error[-1]) < 0.3
    assert np.linalg.norm(log.velocity[-RATE:].mean(axis=0)) < 0.1


def test_with_no_fault_the_policy_changes_nothing():
    plain, ready = (flown("realistic", controller={"on_fault": p}) for p in ("continue", "land"))
    assert np.array_equal(plain.log.table(), ready.log.table())


@pytest.mark.parametrize(
    ("on_fault", "speed", "tilt_deg", "outcome"),
    [
        ("land", 0.95, 28, "landed"),
        ("land", 1.05, 0, "crashed"),
        ("land", 0.5, 32, "crashed"),
        ("continue", 0.5, 0, "crashed"),
    ],
)
def test_a_touchdown_past_1_m_s_or_30_degrees_or_unmeant_is_a_crash(
    on_fault, speed, tilt_deg, outcome
):
    half = np.radians(tilt_deg) / 2
    initial = {
        "position": [0, 0, 0.0005],
        "velocity": [0, 0, -speed],
        "orientation": [np.sin(half), 0, 0, np.cos(half)],
    }
    keys = {"controller": {"on_fault": on_fault}, "faults": {"first": {"time": 0}}}
    summary = flown("one_rotor", initial=initial, **keys).summary
    assert (summary.outcome, summary.touchdown_speed) == (outcome, speed)


@each_world
def test_a_vehicle_rests_on_the_ground_and_takes_off_with_no_alarm(world):
    path = {"type": "waypoints", "waypoints": [[0, 0, -0.2], [0, 0, 2]], "start_time": 1}
    flight = flown(world, trajectory=path, sim={"duration": 8})
    summary, log = flight.summary, flight.log
    assert not log.position[RATE // 2 : RATE, 2].any()
    assert_allclose(log.accel[RATE // 2 : RATE].mean(axis=0), [0, 0, 9.81], atol=0.05)
    assert (summary.outcome, summary.false_alarms) == ("completed", 0)
    assert summary.believed_effectiveness == health()
    assert log.position[-1, 2] == pytest.approx(2, abs=0.06)
