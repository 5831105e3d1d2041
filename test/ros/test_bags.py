"""What the simulator records, read back by `ftquad report`, rosbags and evo."""

import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest
from support import FAST, FTQUAD, SHORT, ftquad, summary

from ftquad_ros import fly, load_scenario
from ftquad_ros.flight.store import summary_json
from ftquad_ros.logs.bags import read_bag

rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")


@pytest.fixture(scope="module")
def run_once(tmp_path_factory):
    return SimpleNamespace(bag=tmp_path_factory.mktemp("recorded") / "a bag", printed=None)


@pytest.fixture
def recorded(run_once, domain):
    """One recording for all tests, made in the ROS domain of the first that asks."""
    if run_once.printed is None:
        result = ftquad("run", "two_rotors", *SHORT, FAST, "--record", run_once.bag, "--json")
        assert result.returncode == 0, result.stderr
        run_once.printed = json.loads(result.stdout)
    return run_once


def messages_of(bag):
    """Every message, as plain rosbags reads it."""
    types, topics = typesys.get_typestore(typesys.Stores.ROS2_JAZZY), defaultdict(list)
    if os.environ.get("ROS_DISTRO") == "humble":
        types = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    with rosbag2.Reader(bag) as reader:
        for connection, _, data in reader.messages():
            topics[connection.topic].append(types.deserialize_cdr(data, connection.msgtype))
    return topics


def steps_of(messages):
    return [(m.header.stamp.sec * 10**9 + m.header.stamp.nanosec) / 2e6 for m in messages]


def test_the_report_gives_the_summary_of_the_run(recorded):
    result = ftquad("report", recorded.bag, "--json")
    assert json.loads(result.stdout) == recorded.printed
    assert result.stderr == f"Wrote {recorded.bag / 'report.html'}\n"


def test_the_log_of_a_lone_storage_file_is_that_of_fly(recorded):
    (file,) = [path for path in recorded.bag.iterdir() if path.suffix in (".mcap", ".db3")]
    (flight,) = read_bag(file, "")
    assert np.allclose(flight.log.table(), fly(flight.scenario).log.table(), rtol=0, atol=1e-12)


def test_the_bag_has_every_step_and_what_a_viewer_needs(recorded):
    topics, scenario = messages_of(recorded.bag), load_scenario(recorded.bag)
    assert steps_of(topics["/odom"]) == steps_of(topics["/motor_commands"]) == list(range(1500))
    assert len(topics["/markers"]) == 90
    assert all(message.markers for message in topics["/markers"])
    assert topics["/scenario"][-1].data == scenario.to_yaml()

    log, links = fly(scenario).log, [message.transforms[0] for message in topics["/tf"]]
    assert steps_of(links) == list(range(0, 1500, 5))
    assert {(link.header.frame_id, link.child_frame_id) for link in links} == {
        ("world", "base_link")
    }
    poses = [(link.transform.translation, link.transform.rotation) for link in links]
    assert np.array_equal([(p.x, p.y, p.z) for p, _ in poses], log.position[::5])
    assert np.array_equal([(q.w, q.x, q.y, q.z) for _, q in poses], log.quat_wxyz[::5])


def test_the_bag_flies_again(recorded):
    again = summary("fly", recorded.bag)
    assert {**again, "wall_time": recorded.printed["wall_time"]} == recorded.printed


def test_evo_agrees_with_our_error(recorded, tmp_path):
    environment = {**os.environ, "HOME": str(tmp_path), "MPLBACKEND": "Agg"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", str(tmp_path))  # evo writes its settings there
        pytest.importorskip("evo")
    evo_ape = os.path.join(os.path.dirname(sys.executable), "evo_ape")
    command = [evo_ape, "bag2", recorded.bag, "/reference", "/odom"]
    result = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    theirs = dict(re.findall(r"(max|rmse)\s+([\d.]+)", result.stdout))
    distance = np.linalg.norm(read_bag(recorded.bag, "")[0].log.error, axis=1)
    assert float(theirs["max"]) == pytest.approx(recorded.printed["max_error"], abs=1e-6)
    assert float(theirs["rmse"]) == pytest.approx(np.sqrt(np.mean(distance**2)), abs=1e-6)


def test_an_existing_folder_is_never_overwritten(recorded):
    before = {path: path.read_bytes() for path in recorded.bag.iterdir()}
    result = ftquad("run", "hover", *SHORT, FAST, "--record", recorded.bag)
    assert (result.returncode, "already exists" in result.stderr) == (2, True)
    assert {path: path.read_bytes() for path in recorded.bag.iterdir()} == before


def test_ctrl_c_leaves_a_whole_bag(domain, start, tmp_path):
    bag = tmp_path / "bags" / "stopped"
    run = start(*FTQUAD, "run", "hover", "--json", "--record", bag, "--namespace", "a").flying()
    assert run.interrupt() == 130
    assert list(bag.parent.iterdir()) == [bag]
    (flight,) = read_bag(bag, "")
    assert (json.loads(summary_json(flight.summary)), flight.notes) == (json.loads(run.out), ())
    topics, steps = messages_of(bag), list(range(flight.summary.steps))
    assert steps_of(topics["/a/odom"]) == steps_of(topics["/a/motor_commands"]) == steps
