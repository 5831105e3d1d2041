"""Bags as `ros2 bag record -a` leaves them, written here from a flight's log with no ROS."""

import json
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from support import ftquad

from ftquad_ros import fly, load_scenario
from ftquad_ros.errors import InputError, MachineryError
from ftquad_ros.flight.store import summary_json
from ftquad_ros.logs.bags import read_bag
from ftquad_ros.logs.topics import remapping_of
from ftquad_ros.report.flight.page import flight_page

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
    with pytest.raises(MachineryError, match=r"needs rosbags: docs/install\.md"):
        read_bag(tmp_path, "bag")


def stamp_of(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def line(epoch=0, seconds=2):
    """Odometry at 100 Hz along x at 1 m/s, 0.1 m to the side of `reference_at`."""
    ticks = range(100 * seconds)
    return [("/odom", odometry(header(epoch + n * 10**7), (n / 100, 0.1, 1))) for n in ticks]


def reference_at(times, kind="PoseStamped", name="/reference"):
    def message(time):
        whole = odometry(header(round(time * 1e9)), (time, 0, 1))
        body = {
            "PoseStamped": whole.pose.pose,
            "PoseWithCovarianceStamped": whole.pose,
            "PointStamped": whole.pose.pose.position,
        }
        return make(kind, whole.header, body[kind]) if kind in body else whole

    return [(name, message(time)) for time in times]


@pytest.mark.parametrize("epoch", [0, 1_750_000_000 * 10**9], ids=["simulated", "wall clock"])
@pytest.mark.parametrize(
    ("row", "shift"), [(190, -0.011), (190, -1.5), (199, -1.9), (50, 100), (3, -0.025)]
)
def test_a_stray_stamp_costs_one_message(tmp_path, epoch, row, shift):
    heard = line(epoch)
    heard[row][1].header = header(stamp_of(heard[row][1]) + round(shift * 1e9))
    (read,) = read_bag(record(tmp_path / "bag", heard), "bag")
    assert read.log.position[:, 0].tolist() == [n / 100 for n in range(200) if n != row]
    assert read.summary.sim_time == pytest.approx(2, abs=0.011)
    assert "1 of 200 odom messages are left out: their stamps are out of order." in read.notes


def test_unstamped_and_unusable_messages_are_counted(tmp_path):
    heard = line(1_750_000_000 * 10**9)
    heard[0][1].header, heard[5][1].pose.pose.position.x = header(0), np.nan
    (read,) = read_bag(record(tmp_path / "bag", heard), "bag")
    assert (read.summary.steps, read.summary.sim_time) == (198, 1.99)
    assert sum(note.startswith("1 of 200 odom") for note in read.notes) == 2


def test_a_clock_that_is_set_back_costs_the_overlap_and_a_restart_is_counted(tmp_path):
    (read,) = read_bag(record(tmp_path / "a", line() + line(17 * 10**8)), "bag")
    assert (read.summary.steps, read.summary.sim_time) == (370, 3.7)
    (read,) = read_bag(record(tmp_path / "b", line() + line(seconds=1)), "bag")
    assert read.summary.steps == 100
    assert "the 200 odom messages before its last start are left out" in read.notes[-1]


@pytest.mark.parametrize(
    ("kind", "offset", "rate"),
    [
        ("Odometry", 0.001, 100),
        ("PoseStamped", 0, 7),
        ("PoseWithCovarianceStamped", 0.0003, 333),
        ("PointStamped", 0, 1),
    ],
)
def test_a_reference_is_matched_by_time(tmp_path, kind, offset, rate):
    heard = line() + reference_at(offset + np.arange(2 * rate + 1) / rate, kind)
    (read,) = read_bag(record(tmp_path / "bag", heard), "bag")
    # Only the first step can lie before the reference, and takes its first value.
    assert read.summary.rmse == pytest.approx([offset / 200**0.5, 0.1, 0], abs=1e-8)
    assert not any("left out" in note for note in read.notes)


def test_a_long_gap_in_the_reference_is_not_bridged(tmp_path):
    times = [n / 100 for n in range(200) if not 50 < n < 150]
    (read,) = read_bag(record(tmp_path / "bag", line() + reference_at(times)), "bag")
    assert (read.summary.steps, read.summary.rmse[1]) == (200, pytest.approx(0.1))
    assert any(note.startswith("97 of 200 steps have no reference") for note in read.notes)


def test_measurements_are_matched_but_never_made_up(tmp_path):
    speeds = [("/motor_speeds", rotors(header(n * 10**8 + 10**6), [n] * 4)) for n in range(20)]
    (read,) = read_bag(record(tmp_path / "bag", line() + speeds), "bag")
    assert read.log.rotor_speeds[::10, 0].tolist() == list(range(20))
    assert "180 of 200 steps have no motor_speeds message within half a step." in read.notes


def test_other_names_are_suggested_and_taken(tmp_path):
    heard = [("/uav/mocap", message) for _, message in line()]
    bag = record(tmp_path / "bag", heard + reference_at([0, 1, 2], name="/uav/goal"))
    with pytest.raises(InputError, match="--topic odom:=NAME can read /uav/mocap"):
        read_bag(bag, "bag")
    assert "can read /uav/goal" in "".join(read_bag(bag, "bag", {"odom": "mocap"})[0].notes)
    with pytest.raises(InputError, match="no such topic of type nav_msgs/msg/Odometry"):
        read_bag(bag, "bag", {"odom": "/uav/goal"})
    for odom, reference in product(["mocap", "/uav/mocap"], ["goal", "/uav/goal"]):
        (read,) = read_bag(bag, "bag", {"odom": odom, "reference": reference})
        assert read.summary.max_error == pytest.approx(0.1)
    result = ftquad("report", bag, "--json", "--topic", "odom:=mocap", "--topic=reference=goal")
    assert json.loads(result.stdout)["max_error"] == pytest.approx(0.1)


@pytest.mark.parametrize("words", [["odom"], ["pose:=/a"], ["odom:="], ["odom:=a", "odom:=b"]])
def test_a_bad_topic_option_is_refused(words):
    with pytest.raises(InputError, match="--topic"):
        remapping_of(words)


def test_a_topic_of_another_type_and_a_damaged_summary_are_named(tmp_path):
    damaged = json.dumps({**json.loads(summary_json(flown().summary)), "max_tilt_deg": None})
    heard = published(flown(), without=("summary", "reference"))
    heard += [("/summary", make("String", damaged)), ("/reference", make("String", "up"))]
    (read,) = read_bag(record(tmp_path / "bag", heard), "bag")
    assert read.summary.max_tilt_deg == flown().summary.max_tilt_deg
    assert "max_tilt_deg: expected a finite number, got null" in "".join(read.notes)
    assert "/reference is left out: it is a std_msgs/msg/String" in "".join(read.notes)


@pytest.mark.parametrize(
    ("lost", "duration", "without", "outcome"),
    [
        ([1], 0.4, (), "completed"),
        ([1, 2, 3, 4], 0.4, (), "crashed"),
        ([1, 2, 3, 4], 0.4, ("rotor_health",), "interrupted"),
        ([1, 2, 3, 4], 3, ("rotor_health", "reference"), "crashed"),
    ],
)
def test_with_no_summary_a_fall_is_not_completed(tmp_path, lost, duration, without, outcome):
    keys = {"faults.first": {"time": 0.1, "rotors": lost}, "sim.duration": duration}
    heard = published(fly(load_scenario("hover", overrides=keys)), without=("summary", *without))
    (read,) = read_bag(record(tmp_path / "bag", heard), "bag")
    assert read.summary.outcome == outcome
    assert bool(read.summary.reason) == (read.summary.rmse is None) == (outcome == "crashed")


@pytest.mark.parametrize(
    ("start", "speed", "asked", "outcome"),
    [
        (0.2, 0.5, 0, "landed"),
        (0.2, 0.5, 1, "crashed"),
        (1, 3, 0, "crashed"),
        (0, 0, 1, "diverged"),
    ],
)
def test_with_no_summary_the_ground_is_not_completed(tmp_path, start, speed, asked, outcome):
    heard = [("/scenario", make("String", flown().scenario.to_yaml()))]
    for step in range(300):
        head, height = header(step * 2 * 10**6), max(start - speed * step / 500, 0)
        heard += [("/odom", odometry(head, (0, 0, height)))]
        heard += [("/reference", odometry(head, (0, 0, asked)))]
    assert read_bag(record(tmp_path / "bag", heard), "bag")[0].summary.outcome == outcome


def test_a_bag_names_a_controller_that_is_not_at_hand(tmp_path):
    own = "type: far_away\n      far_away: {gains: [1.0, 2.0], mode: soft}"
    text = flown().scenario.to_yaml().replace("type: geometric", own)
    heard = [("/scenario", make("String", text)), *published(flown(), without=("scenario",))]
    (read,) = read_bag(record(tmp_path / "bag", heard), "bag")
    assert read.summary.rmse == pytest.approx(flown().summary.rmse)
    assert "<td>far_away</td>" in flight_page([read])
