"""The detector on logs of a vehicle that it is told nothing about."""

from functools import cache

import numpy as np
import pytest
from flights import RATE, flown
from numpy.testing import assert_array_equal

from ftquad_ros.errors import InputError
from ftquad_ros.logs.detection import detect

pytestmark = pytest.mark.numba
LOSS = 4.0


@cache
def _log(vehicle, rotors, **fault):
    faults = {"first": {"time": LOSS, "rotors": list(rotors), **fault}} if rotors else {}
    path = {"lap_time": 8, "start_time": 0}
    return flown(vehicle, "field", trajectory=path, faults=faults, sim={"duration": LOSS + 0.5}).log


def columns(rotors=(), vehicle="beihang250", **fault):
    log = _log(vehicle, rotors, **fault)
    parts = (log.time, log.gyro, log.accel, log.rotor_speeds, log.motor_commands)
    return [part.copy() for part in parts]


def told(detection):
    return [(event.rotor, event.cause) for event in detection.events]


@pytest.mark.parametrize("vehicle", ["beihang250", "eth_hummingbird"])
@pytest.mark.parametrize("rotor", [1, 4])
@pytest.mark.parametrize("source", ["speeds", "throttle"])
def test_a_loss_is_found_with_no_vehicle(vehicle, rotor, source):
    time, gyro, accel, speeds, commands = columns((rotor,), vehicle)
    motors = (speeds, None) if source == "speeds" else (None, commands / 2500)
    layout = flown(vehicle, sim={"duration": 0.01}).scenario.vehicle.layout
    found = detect(time, gyro, accel, *motors, layout=layout)
    assert told(found) == [(rotor, "lost")]
    assert LOSS <= found.events[0].time < LOSS + 0.06
    assert not found.judged[:RATE].any() and found.judged[2 * RATE : 4 * RATE].all()


def test_a_stopped_motor_is_told_from_a_lost_propeller():
    assert told(detect(*columns((2,), stopped=True))) == [(2, "stopped")]


def test_it_never_looks_ahead():
    parts, end = columns((1,)), round((LOSS + 0.04) * RATE)
    whole, start = detect(*parts), detect(*(part[:end] for part in parts))
    assert start.believed.min() < 1
    assert_array_equal(start.believed, whole.believed[:end])
    assert_array_equal(start.judged, whole.judged[:end])


def test_a_cut_is_commanded_and_a_dip_is_not():
    time, gyro, accel, _, commands = columns()
    since = np.clip(time - LOSS, 0, None)
    dipped = commands.copy()
    dipped[:, 2] *= np.clip(1 - since / 0.05, 0, 1)
    assert (3, "commanded") not in told(detect(time, gyro, accel, None, dipped))
    commands[since > 0, 2] = 0
    event = detect(time, gyro, accel, None, commands).events[0]
    assert event == (pytest.approx(LOSS, abs=0.012), 3, 0.0, "commanded")


def test_time_on_the_ground_gaps_and_bad_readings_raise_no_alarm():
    time, gyro, accel, speeds, _ = columns((3,))
    speeds[1000:1005, 0], speeds[1200:1203, 1], speeds[1400:1450, 2] = 0, 3000, np.nan
    kept = np.delete(np.column_stack([time, gyro, accel, speeds]), np.s_[1100:1130], axis=0)
    before = np.zeros((4 * RATE, 11))
    before[:, 0] = np.arange(-4 * RATE, 0) / RATE
    before[:, 1:7] = np.random.default_rng(0).normal([0, 0, 0, 0, 0, 9.81], 0.02, (4 * RATE, 6))
    before[:, 7:] = np.outer(
        np.interp(before[:, 0], [-3, -2.9, -1, 0], [0, 0.2, 0.2, 1]), speeds[0]
    )
    rows = np.vstack([before, kept])
    found = detect(rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7:], None)
    assert told(found) == [(3, "lost")]
    assert not found.judged[: 4 * RATE].any()


@pytest.mark.parametrize("rows", [0, 1, RATE])
def test_too_short_a_log_is_not_judged(rows):
    found = detect(*(part[:rows] for part in columns()))
    assert (found.events, found.believed.shape, found.judged.any()) == ((), (rows, 4), False)


def test_a_log_with_no_motors_is_not_judged_and_bad_arrays_are_refused():
    time, gyro, accel, speeds, _ = columns((1,))
    assert not detect(time, gyro, accel, None, None).judged.any()
    with pytest.raises(InputError, match="never go back"):
        detect(time[::-1], gyro, accel, speeds, None)
    with pytest.raises(InputError, match=r"rotor_speeds: expected \d+ rows of 4"):
        detect(time, gyro, accel, speeds[:, :3], None)
