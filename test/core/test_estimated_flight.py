"""Whole flights on the estimated state, and what is told of its error."""

import csv
import pickle

import numpy as np
import pytest
from transforms3d.quaternions import qinverse, qmult, quat2axangle

from ftquad_ros import Altitude, Autopilot, Simulator, fly, load_scenario
from ftquad_ros.errors import InputError
from ftquad_ros.flight.log import COLUMNS
from ftquad_ros.flight.store import load_flight, save_flight
from ftquad_ros.jit.fingerprint import core_digest
from ftquad_ros.study.campaign.file import load_campaign
from ftquad_ros.study.campaign.rows import columns, fly_rows

pytestmark = pytest.mark.numba
TOLD = {"controller.fault_source": "announced", "controller.announcement_delay": 0.02}


def scenario(layer, rotors=(1,), effectiveness=0.0, **sections):
    fault = {"time": 1.0, "rotors": list(rotors), "effectiveness": effectiveness}
    keys = {"trajectory.type": "hover", "faults": {"first": fault}, **sections}
    return load_scenario(layer, overrides=TOLD | keys)


def rms(errors):
    return np.sqrt(np.square(errors).sum() / len(errors))


def test_the_summary_has_the_error_that_the_log_shows():
    flight = fly(scenario("field", sim={"duration": 3}))
    log, summary = flight.log, flight.summary
    pairs = zip(log.estimated_quat_wxyz, log.quat_wxyz, strict=True)
    angles = [quat2axangle(qmult(ours, qinverse(true)))[1] for ours, true in pairs]
    assert summary.estimate_position_rmse == pytest.approx(
        rms(log.estimated_position - log.position)
    )
    assert summary.estimate_velocity_rmse == pytest.approx(
        rms(log.estimated_velocity - log.velocity)
    )
    assert summary.estimate_attitude_rmse_deg == pytest.approx(np.degrees(rms(angles)))
    # Better than one fix, and than the gyro that it is made from.
    assert summary.estimate_position_rmse < 0.002 * np.sqrt(3) / 2
    true_rates = log.angular_velocity
    assert rms(log.estimated_angular_velocity - true_rates) < rms(log.gyro - true_rates) / 3


def test_a_folder_keeps_the_estimate_after_the_released_columns(tmp_path):
    flight = fly(scenario("field", sim={"duration": 0.1}))
    save_flight(flight, tmp_path)
    header = (tmp_path / "log.csv").read_text().partition("\n")[0].split(",")
    assert header[: len(COLUMNS) + 1] == [*COLUMNS, "estimated_position_x"]
    stored = load_flight(tmp_path)
    assert stored.summary == flight.summary
    assert np.array_equal(stored.log.estimated_quat_wxyz, flight.log.estimated_quat_wxyz)


def test_a_campaign_has_the_error_if_any_of_its_flights_estimates(tmp_path):
    file = tmp_path / "both.yaml"
    file.write_text(
        "config: [hover]\nset: {sim.duration: 0.1}\nruns: 1\n"
        "grid: {controller.state_source: [odometry, estimated]}\n"
    )
    campaign = load_campaign(str(file))
    text = fly_rows(pickle.dumps(campaign), range(2), core_digest()).text
    plain, estimating = csv.DictReader(text.splitlines(), columns(campaign))
    assert plain["estimate_position_rmse"] == ""
    assert 0 <= float(estimating["estimate_position_rmse"]) < 1e-3


def test_a_flight_on_odometry_has_no_estimate():
    flight = fly(scenario("healthy", sim={"duration": 0.1}))
    assert flight.summary.estimate_position_rmse is flight.log.estimated_position is None
    assert flight.log.table().shape[1] == len(COLUMNS)


def test_with_exact_sensors_the_estimate_is_the_truth():
    exact = scenario("healthy", controller={"state_source": "estimated"}, sim={"duration": 4})
    summary = fly(exact).summary
    assert summary.outcome == "completed"
    assert summary.estimate_position_rmse < 2e-4
    assert summary.estimate_attitude_rmse_deg < 0.1


@pytest.mark.parametrize(("rotors", "left"), [([2], 0.8), ([1, 2], 0.0)], ids=["weak", "spinning"])
def test_outdoors_the_motors_are_cut_on_the_ground_and_not_before(rotors, left):
    delays = []
    for seed in range(6):
        keys = {"controller": {"on_fault": "land"}, "sim": {"seed": seed}}
        flight = fly(scenario("outdoor", rotors, left, **keys))
        log = flight.log
        contact = np.flatnonzero(log.position[:, 2] <= 0)[0]
        assert flight.summary.outcome == "landed"
        assert log.motor_commands[:contact].any(axis=1).all()
        if log.reference[-1, 2] > -0.5:  # below that the referee does not wait for the cut
            assert not log.motor_commands[-1].any()
            delays.append(log.time[-1] - log.time[contact])
    assert max(delays) < (3.0 if left else 0.02)


def test_autopilot_and_simulator_joined_are_the_same_flight_outdoors():
    outdoors = scenario("outdoor", sim={"duration": 1.2})
    sim, pilot = Simulator(outdoors), Autopilot(outdoors)
    now, seen = sim.reset(), []
    while not sim.done:
        readings = {name: getattr(sim, name) for name in ("fix", "satellite", "barometer")}
        readings |= {"compass": sim.compass, "announced": now.announced_effectiveness}
        speeds = pilot.step(now.time, now.gyro, now.accel, **readings)
        assert np.array_equal(pilot.estimate.position, now.position)
        seen.append(now.angular_velocity)
        now = sim.step(speeds)
    flight = fly(outdoors)
    assert np.array_equal(seen, flight.log.estimated_angular_velocity)
    assert sim.summary.estimate_position_rmse == flight.summary.estimate_position_rmse


def test_the_autopilot_waits_for_a_place_and_refuses_a_bad_reading():
    pilot, rest = Autopilot(scenario("outdoor")), ([0, 0, 0], [0, 0, 9.81])
    assert not pilot.step(0.0, *rest, barometer=Altitude(0.0, 2.5)).any()
    with pytest.raises(InputError, match=r"barometer\.height"):
        pilot.step(0.0, *rest, barometer=Altitude(0.0, np.nan))
    with pytest.raises(InputError, match=r"compass: expected Heading\(time, field\)"):
        pilot.step(0.0, *rest, compass=[0.0, 2e-5, -4e-5])
    assert pilot.step(0.002, *rest, satellite=(0.0, [0, 0, 2.5], [0, 0, 0])).all()
