"""Whatever a file holds, it is read as a sound log or refused in words.

FTQUAD_FUZZ=20000 makes a long run of it.
"""

import os
import random

import numpy as np
import pytest
from log_files import ULogFile, crazyflie_bytes, csv_text, made_up, write_bag

from ftquad_ros.errors import InputError
from ftquad_ros.logs.readers import read_log

FLIGHT = made_up(40)
ROUNDS = int(os.environ.get("FTQUAD_FUZZ", 60))


def sample(kind, folder):
    if kind == "csv":
        return csv_text(FLIGHT).encode()
    if kind.startswith("crazyflie"):
        return crazyflie_bytes(FLIGHT, int(kind[-1]))
    if kind == "ulog":
        pytest.importorskip("pyulog")
        hubs = {
            f"CA_ROTOR{n}_P{a}": 0.1 - 0.2 * (n >> i & 1)
            for n in range(4)
            for i, a in enumerate("XY")
        }
        wiring = {f"PWM_MAIN_FUNC{n}": 100 + n for n in (1, 2, 3, 4)}
        ulog = ULogFile(FLIGHT, CA_ROTOR_COUNT=4, THR_MDL_FAC=0.3, **hubs, **wiring)
        ulog.outputs(FLIGHT.time, 1000 + FLIGHT.commands).escs(FLIGHT.time, FLIGHT.speeds)
        return bytes(ulog.motors(FLIGHT.time, FLIGHT.commands / 1000))
    pytest.importorskip("rosbags")
    imu = np.column_stack([FLIGHT.gyro, FLIGHT.accel])
    topics = {"/imu": ("Imu", imu), "/joints": ("JointState", FLIGHT.speeds)}
    bag = write_bag(folder / "bag", FLIGHT, topics, kind)
    return (next(bag.glob("bag.*")) if bag.is_dir() else bag).read_bytes()


def spoilt(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        place = chance.randrange(min(len(data), chance.choice([600, 10**9])) + 1)
        size = chance.choice([1, 1, 4, 8, 100])
        source = chance.randrange(len(data) + 1)
        patches = [chance.randbytes(size), bytes(size), b"\xff" * size, data[source:][:size], b""]
        data[place : place + chance.choice([size, size, 0])] = chance.choice(patches)
    return data[: chance.randrange(len(data) + 1)] if chance.random() < 0.3 else data


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["csv", "crazyflie1", "crazyflie2", "ulog", "ros1", "mcap"])
def test_a_spoilt_file_is_read_soundly_or_refused(tmp_path, capsys, kind):
    whole, file, read = sample(kind, tmp_path), tmp_path / "spoilt", 0
    for seed in range(ROUNDS):
        file.write_bytes(spoilt(whole, random.Random(seed)))
        try:
            log = read_log(file)
        except InputError as error:
            assert str(error).startswith(str(file)) and str(error).isprintable(), seed
            continue
        read += 1
        assert len(log.time) > 1 and (np.diff(log.time) > 0).all(), seed
        assert np.isfinite(log.gyro).all() and np.isfinite(log.rate), seed
        for part in (log.accel, log.rotor_speeds, log.motor_commands):
            assert part is None or (len(part) == len(log.time) and not np.isinf(part).any()), seed
    assert 0 < read < ROUNDS
    assert capsys.readouterr().out == ""  # it would spoil --json


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"\xa3\x95\x80\x80Y", "ArduPilot"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"PK\3\4" + bytes(range(9)), "workbook"),
        (b"\x89PNG\r\n" + bytes(range(256)), "format is not known"),
        (b"Dear reader,\n", "no rows of numbers"),
        (b"ULog\x01\x12\x35", "damaged"),
        (b"SQLite format 3\0" + bytes(100), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_file_is_named_for_what_it_is(tmp_path, data, message):
    if message == "damaged":
        pytest.importorskip("pyulog" if data.startswith(b"ULog") else "rosbags")
    (tmp_path / "flight.ulg").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_log(tmp_path / "flight.ulg")
