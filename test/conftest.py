import fcntl
import os
import random
import tempfile
from pathlib import Path

import pytest

from ftquad_ros.jit import can_compile

# Nothing that a test starts may be heard beyond this machine.
os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_LOCALHOST_ONLY="1")
if os.environ.get("ROS_DISTRO") != "humble":
    del os.environ["ROS_LOCALHOST_ONLY"]
# Humble always checks the type and range of a message's fields; later releases only if asked.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
# The tests start a thousand processes. Each would compile the package, and start threads to idle.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"


def pytest_runtest_setup(item):
    if item.get_closest_marker("numba") and not can_compile():
        pytest.skip("too slow without numba")


@pytest.fixture
def domain(monkeypatch, tmp_path):
    """A ROS domain that no other test on this machine has at the moment."""
    pytest.importorskip("rclpy")
    for number in random.sample(range(10, 70), 60):
        with (Path(tempfile.gettempdir()) / f"ftquad_{os.getuid()}_domain_{number}").open(
            "w"
        ) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                continue
            monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
            monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "ros_log"))
            yield number
            return
    pytest.fail("no free ROS domain")


@pytest.fixture
def start(tmp_path):
    """Starts real processes, and ends those that are left when the test is over."""
    from support import Started

    started = []

    def start(*command, **options):
        started.append(Started(command, tmp_path / f"process_{len(started)}", **options))
        return started[-1]

    yield start
    for process in started:
        process.end()


@pytest.fixture
def probe(domain):
    from probe import Probe

    node = Probe(domain)
    yield node
    node.close()
