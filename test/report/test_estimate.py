"""The estimator, run again over a recorded flight."""

import json
from dataclasses import replace

import numpy as np
import pytest
from flights import flown, health
from numpy.testing import assert_array_equal
from support import ftquad

from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import Log
from ftquad_ros.flight.replay import estimated_again
from ftquad_ros.flight.store import save_flight

pytestmark = pytest.mark.numba
FAULTS = {
    "weak": {"time": 3, "rotors": [1], "effectiveness": 0.5, "ramp_time": 1},
    "lost": {"time": 5, "rotors": [1, 2]},
}
TAKEOFF = {"type": "waypoints", "waypoints": [[0, 0, -0.2], [0, 0, 2]], "start_time": 1}


@pytest.mark.parametrize(
    "keys",
    [
        {"world.turbulence": 1, "sensors.gyro_range": 12},
        {"trajectory": TAKEOFF, "sensors": {"position_noise": 0, "latency": 0.004}},
    ],
    ids=["gusts", "takeoff"],
)
def test_unchanged_settings_give_back_the_recorded_belief(keys):
    flight = flown("realistic", faults=FAULTS, sim={"duration": 8}, **keys)
    blank = replace(flight.log, believed_effectiveness=None)
    summary, log = estimated_again(flight.scenario, flight.summary, blank)
    assert len(np.unique(log.believed_effectiveness)) > 5
    assert_array_equal(log.table(), flight.log.table())
    assert summary == flight.summary


def test_missed_steps_raise_no_alarm_and_no_imu_at_all_is_refused():
    flight = flown("realistic", "one_rotor", sim={"duration": 4})
    log = Log.of_table(np.delete(flight.log.table(), np.s_[550:600], axis=0))
    log.gyro[700:750] = np.nan
    summary, _ = estimated_again(flight.scenario, flight.summary, log)
    assert (summary.false_alarms, summary.believed_effectiveness) == (0, health(1))
    log.gyro[:] = np.nan
    with pytest.raises(InputError, match="no step has both the IMU"):
        estimated_again(flight.scenario, flight.summary, log)


@pytest.fixture
def folder(tmp_path):
    """A flight whose controller never learnt that rotor 3 had lost 30%."""
    faults = {"first": {"time": 1, "rotors": [3], "effectiveness": 0.7}}
    keys = {"controller": {"fault_source": "none"}, "sim": {"duration": 2}}
    save_flight(flown("realistic", faults=faults, **keys), tmp_path)
    return tmp_path


def test_the_command_shows_the_belief_of_the_given_settings(folder):
    found = json.loads(ftquad("report", folder, "--estimate", "--json").stdout)
    assert found["believed_effectiveness"] == pytest.approx(health(3, left=0.7), abs=0.05)
    assert found["detection_delay"] < 0.1
    assert f"{found['believed_effectiveness'][2]:.2f}  1.00" in (folder / "report.html").read_text()

    words = ("--json", "--estimate", "controller.estimator.least_loss:=0.5")
    missed = json.loads(ftquad("report", folder, *words).stdout)
    assert (missed["believed_effectiveness"], missed["detection_delay"]) == (health(), None)
    assert "least_loss 0.5" in (folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("word", "why"),
    [("vehicle.mass:=1", "got vehicle.mass"), ("controller.estimator.threshold:=0", "from 1 to")],
)
def test_another_key_or_a_bad_value_is_refused(folder, word, why):
    result = ftquad("report", folder, "--estimate", word)
    assert (result.returncode, why in result.stderr) == (2, True)
    assert not (folder / "report.html").exists()
