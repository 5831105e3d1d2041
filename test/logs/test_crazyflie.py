"""The SD-card deck's log."""

import numpy as np
import pytest
from log_files import RPM, crazyflie_bytes, made_up

from ftquad_ros.errors import InputError
from ftquad_ros.logs.readers import read_log

FLIGHT = made_up()
WHOLE = crazyflie_bytes(FLIGHT)
RECORD = 2 + 8 + 6 * 4 + 8 * 2


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "log00").write_bytes(data)
        return read_log(tmp_path / "log00")

    return read


@pytest.mark.parametrize("version", [1, 2])
def test_both_versions_come_in_our_units_and_order(read, version):
    log = read(crazyflie_bytes(FLIGHT, version))
    found = (log.time, log.gyro, log.accel, log.rotor_speeds, log.motor_commands)
    for part, written, within in zip(found, FLIGHT, (1e-9, 1e-6, 1e-5, 0.06, 0.01), strict=True):
        np.testing.assert_allclose(part, written, atol=within)
    assert log.motor_names == ("M1", "M3", "M4", "M2")
    assert not log.damaged and "cut short" not in " ".join(log.notes)


@pytest.mark.parametrize("padding", [b"", bytes(500)])
@pytest.mark.parametrize("lost", [4, 4 + RECORD - 4, 4 + RECORD - 1])
def test_a_crash_loses_only_the_last_record(read, lost, padding):
    log = read(WHOLE[:-lost] + padding)
    assert 199 <= len(log.time) <= 200
    assert not log.damaged and "cut short" in " ".join(log.notes)


def test_the_mark_of_no_reading_is_no_speed(read):
    speeds = FLIGHT.speeds.copy()
    speeds[50, 2] = 65535 / RPM
    log = read(crazyflie_bytes(FLIGHT._replace(speeds=speeds)))
    assert log.rotor_speeds[50, 2] == log.rotor_speeds[49, 2]


def test_a_changed_byte_or_a_lost_stretch_is_damage(read):
    assert read(WHOLE[:-9] + b"\1" + WHOLE[-8:]).damaged
    assert read(WHOLE[:5000] + WHOLE[5013:]).damaged


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (WHOLE[:40], "header is damaged"),
        (b"\xbc\3" + WHOLE[2:], "version 3"),
        (WHOLE.replace(b"gyro.y", b"mag.yy"), "no readings of the gyro"),
    ],
    ids=["header", "version", "gyro"],
)
def test_what_cannot_be_read_is_refused(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)
