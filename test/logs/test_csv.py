"""A log as a table, and what every reader shares: bringing its parts to the gyro's times."""

import numpy as np
import pytest
from log_files import RPM, csv_text, made_up
from support import ROOT

from ftquad_ros.errors import InputError
from ftquad_ros.flight.store import load_flight
from ftquad_ros.logs.readers import read_log

FLIGHT = made_up()


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "flight.txt").write_text(text, encoding=encoding)
        return read_log(tmp_path / "flight.txt")

    return read


def assert_is(log, flight):
    read = (log.time, log.gyro, log.accel, log.rotor_speeds)
    for found, written in zip(read, flight[:4], strict=True):
        np.testing.assert_allclose(found, written, rtol=1e-12, atol=1e-12)


def test_a_spreadsheets_table_is_the_same_flight(read):
    text = csv_text(FLIGHT).replace(",", ";").replace(".", ",").replace("gyro_", "Gyro ")
    assert_is(read("Flight 12\n\n" + text, "utf-16"), FLIGHT)


def test_units_in_the_headings_are_obeyed(read):
    time, gyro, accel, speeds, _ = FLIGHT
    other = FLIGHT._replace(
        time=1e3 * time, gyro=np.degrees(gyro), accel=accel / 9.80665, speeds=speeds * RPM
    )
    header, rows = csv_text(other).split("\n", 1)
    units = {"t": "ms", "g": "deg/s", "a": "g", "r": "RPM"}
    header = ",".join(f"{name} [{units[name[0]]}]" for name in header.split(","))
    assert_is(read(f"{header}\n{rows}"), FLIGHT)


def test_z_down_and_g_are_noticed_and_said(read):
    down = FLIGHT._replace(
        gyro=FLIGHT.gyro * [1, -1, -1], accel=FLIGHT.accel * [1, -1, -1] / 9.80665
    )
    log = read(csv_text(down))
    assert_is(log, FLIGHT)
    assert "taken to be g" in log.notes[0] and "points down" in log.notes[1]


def test_throttle_becomes_speed(read):
    log = read(csv_text(FLIGHT._replace(commands=FLIGHT.commands / 1000), "motor_commands"))
    assert log.from_throttle and log.rotor_speeds is None
    np.testing.assert_allclose(log.motor_commands, FLIGHT.commands)


def test_a_slower_column_is_held_from_the_past_and_not_through_a_dropout(read):
    speeds = np.full_like(FLIGHT.speeds, np.nan)
    speeds[2::5] = FLIGHT.speeds[2::5]
    speeds[100:150, 1] = np.nan
    log = read(csv_text(FLIGHT._replace(speeds=speeds)).replace("nan", ""))
    assert np.isnan(log.rotor_speeds[:2]).all()
    assert (log.rotor_speeds[2:, 0] == np.repeat(FLIGHT.speeds[2::5, 0], 5)[:-2]).all()
    assert np.isnan(log.rotor_speeds[115:152, 1]).all()
    assert log.motor_rate == pytest.approx(50)


def test_strays_repeats_gaps_and_a_cut_line_cost_only_themselves(read):
    kept = np.r_[0:50, 120:200]
    lines = csv_text(FLIGHT.rows(kept)).splitlines()
    lines[20:20] = [lines[19], lines[5], "99," + lines[5].split(",", 1)[1]]
    log = read("\n".join([*lines, "0.8,0.1,-"]))
    assert_is(log, FLIGHT.rows(kept))
    assert "out of order: 3" in log.notes[0] and "0.28 s from 0.20 s" in log.notes[1]


def test_the_latest_row_may_come_first(read):
    assert_is(read(csv_text(FLIGHT.rows(slice(None, None, -1)))), FLIGHT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("time", "when", r":1: it has no column time"),
        ("gyro_y", "pitch", r":1: it has gyro_x but no gyro_y"),
        ("gyro_x", "gyro_x [lsb]", r":1: gyro_x is in lsb"),
        ("accel_x,accel_y,accel_z", "rotor_speeds_5,rotor_speeds_6,c", "more than four rotors"),
        ("\n0.04,", "\nsoon,", r":12: time is soon"),
    ],
)
def test_a_mistake_is_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(csv_text(FLIGHT).replace(old, new))


def test_two_flights_in_one_file_are_refused(read):
    with pytest.raises(InputError, match=":203: the time begins again"):
        read(csv_text(FLIGHT) * 2)


@pytest.mark.parametrize("part", ["flight", "flight/log.csv", "bag"])
def test_our_stored_results_open_with_their_scenario(part):
    pytest.importorskip("rosbags")
    stored = load_flight(ROOT / "test/data/format_1/flight")
    log = read_log(ROOT / "test/data/format_1" / part)
    assert log.scenario.vehicle == stored.scenario.vehicle
    for name in ("time", "gyro", "accel", "rotor_speeds", "motor_commands"):
        np.testing.assert_allclose(getattr(log, name), getattr(stored.log, name), atol=1e-9)
