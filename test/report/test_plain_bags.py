"""Bags as `ros2 bag record -a` leaves them, written here from a flight's log with no ROS."""

import json
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import ftquad

from ftquad_ros import fly, load_scenario
from ftquad_ros.errors import InputError, MachineryError
from ftquad_ros.flight.store import summary_json
from ftquad_ros.logs.bags import read_bag
from ftquad_ros.report.flight_page import flight_page

rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")
TYPES = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
CLASSES = {name.rpartition("/")[2]: kind for name, kind in TYPES.types.items()}


@cache
def flown(name="two_rotors"):
    times = {"faults.first.time": 0.1, "trajectory.start_time": 0.2, "sim.duration": 0.6}
    return fly(load_scenario(name, overrides=times))


def make(kind, *fields):
    return CLASSES[kind](*fields)


def header(nanoseconds):
    return make("Header", make("Time", *divmod(nanoseconds, 10**9)), "world")


def odometry(head, position, quat_wxyz=(1, 0, 0, 0), rate=(0, 0, 0)):
    w, x, y, z = quat_wxyz
    pose = make("Pose", make("Point", *position), make("Quaternion", x, y, z, w))
    twist = make("Twist", make("Vector3", 0, 0, 0), make("Vector3", *rate))
    pose = make("PoseWithCovariance", pose, np.zeros(36))
    return make("Odometry", head, "", pose, make("TwistWithCovariance", twist, np.zeros(36)))


def rotors(head, velocity=(), effort=()):
    """In reverse order, which a reader must undo."""
    arrays = (np.array(values[::-1], dtype=float) for values in ((), velocity, effort))
    return make("JointState", head, [f"rotor_{n}" for n in (4, 3, 2, 1)], *arrays)


def published(flight, space="", epoch=0, first=0, without=()):
    """The topics and messages that a recorder hears if it joins at step `first`."""
    log = flight.log
    heard = [
        ("flight_start", header(epoch)),
        ("scenario", make("String", flight.scenario.to_yaml())),
    ]
    healths = {
        "rotor_health": log.effectiveness,
        "rotor_health/believed": log.believed_effectiveness,
    }
    for step, time in enumerate(log.time):
        head = header(epoch + round(time * 1e9))
        for topic, eta in healths.items():
            if step == 0 or any(eta[step] != eta[step - 1]):
                heard.append((topic, rotors(head, effort=eta[step])))
        if step >= first:
            odom = odometry(
                head, log.position[step], log.quat_wxyz[step], log.angular_velocity[step]
            )
            heard += [("odom", odom)] * (3 if step == first else 1)
            heard.append(("reference", odometry(head, log.reference[step])))
            heard.append(("motor_speeds", rotors(head, velocity=log.rotor_speeds[step])))
    heard.append(("summary", make("String", summary_json(flight.summary))))
    return [(f"{space}/{topic}", message) for topic, message in heard if topic not in without]


def record(bag, heard, storage="MCAP", version=None):
    connections = {}
    with rosbag2.Writer(bag, version=8, storage_plugin=rosbag2.StoragePlugin[storage]) as writer:
        if version:
            writer.set_custom_data("ftquad_format_version", version)
        for index, (topic, message) in enumerate(heard):
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=TYPES)
            spare = bytes(8 * kind.endswith("JointState"))  # as Fast DDS leaves them
            data = bytes(TYPES.serialize_cdr(message, kind)) + spare
            writer.write(connections[topic], 1_750_000_000 * 10**9 + 137_000 * index, data)
    return bag


def test_a_humble_bag_that_missed_the_start_gives_the_same_rmse(tmp_path):
    flight = flown()
    bag = record(tmp_path / "bag", published(flight, "/fleet/a", first=20), "SQLITE3")
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version=3")
    for path in (bag, bag / "bag.db3"):
        (read,) = read_bag(path, "bag")
        assert read.summary == replace(flight.summary, steps=280, sim_time=0.56)
        assert read.notes == ("The recorder missed 20 steps; its first is at 0.040 s.",)
        assert np.array_equal(read.log.rotor_speeds, flight.log.rotor_speeds[20:])
        assert np.array_equal(read.log.effectiveness, flight.log.effectiveness[20:])
        assert np.isnan(read.log.gyro).all()


def test_each_namespace_is_a_flight(tmp_path):
    one, two = flown("one_rotor"), flown()
    bag = record(tmp_path / "bag", published(two, "/b") + published(one, "/a"))
    read = [(flight.name, flight.summary) for flight in read_bag(bag, "bag")]
    assert read == [("bag /a", one.summary), ("bag /b", two.summary)]


@pytest.mark.parametrize("epoch", [600_000_000, 0], ids=["reset", "started again"])
def test_only_the_last_flight_counts(tmp_path, epoch):
    bag = record(tmp_path / "bag", published(flown("one_rotor")) + published(flown(), epoch=epoch))
    (read,) = read_bag(bag, "bag")
    assert read.summary == flown().summary
    assert "started again" in read.notes[0]


def test_the_truth_is_preferred_to_the_measurement(tmp_path):
    truth = [
        (topic.replace("odom", "odom_truth"), message) for topic, message in published(flown())
    ]
    measured = [entry for entry in published(flown("one_rotor")) if entry[0] == "/odom"]
    (read,) = read_bag(record(tmp_path / "bag", measured + truth), "bag")
    assert read.summary == flown().summary


def test_a_bag_of_odom_alone_gets_what_can_be_shown(tmp_path):
    bag = record(tmp_path / "bag", [entry for entry in published(flown()) if entry[0] == "/odom"])
    result = ftquad("report", bag, "--json")
    fields, page = json.loads(result.stdout), (bag / "report.html").read_text("utf-8")
    unknown = ("rmse", "max_error", "height_lost", "believed_effectiveness", "false_alarms")
    assert [fields[name] for name in unknown] == [None] * 5
    assert (fields["steps"], fields["max_tilt_deg"]) == (300, flown().summary.max_tilt_deg)
    for topic in ("reference", "scenario", "summary", "motor_speeds", "rotor_health"):
        assert f"No {topic} topic" in result.stderr
        assert f"No {topic} topic" in page
    assert "Tilt, degrees" in page
    assert "Error in x" not in page


def test_with_no_scenario_the_faults_are_read_from_the_rotors_health(tmp_path):
    bag = record(tmp_path / "bag", published(flown(), without=("scenario", "flight_start")))
    assert "rotor 1, 2 at 0.1 s" in flight_page(read_bag(bag, "bag"))


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_damaged_bag_is_refused(tmp_path, storage):
    bag = record(tmp_path / "bag", published(flown()), storage)
    (file,) = bag.glob("bag.*")
    file.write_bytes(file.read_bytes()[:100_000])
    with pytest.raises(InputError, match="is damaged"):
        read_bag(bag, "bag")


def test_a_bag_with_no_flight_or_a_later_format_is_refused(tmp_path):
    later = ("/summary", make("String", '{"format_version": 99}'))
    bags = [
        ("no flight", record(tmp_path / "a", published(flown(), without=("odom",)))),
        ("format_version 99", record(tmp_path / "b", published(flown()), version="99")),
        ("format_version 99", record(tmp_path / "c", [*published(flown()), later])),
    ]
    for why, bag in bags:
        with pytest.raises(InputError, match=why):
            read_bag(bag, "bag")


def test_a_missing_rosbags_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags.rosbag2", None)
    with pytest.raises(MachineryError, match="pip install rosbags"):
        read_bag(tmp_path, "bag")
