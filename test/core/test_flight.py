"""Whole flights through `fly`."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ftquad_ros import fly, load_scenario

with (Path(__file__).parents[1] / "data" / "reference_rmse.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))

EARLY_LAP = {"trajectory.start_time": 0.5, "trajectory.lap_time": 5, "sim.duration": 2}


def flown(config, overrides):
    return fly(load_scenario(config, overrides=overrides))


def hover(duration, lost, **sections):
    """A hover that loses these rotors at its start."""
    fault = {"faults.first": {"time": 0, "rotors": lost}}
    return flown("hover", {"sim.duration": duration, **fault, **sections})


def case(row):
    """One short lap of each kind also runs without numba."""
    quick = row["lap_time"] == "5" and (row["metric"] == "s2" or row["failed_rotors"] == "0")
    name = "{failed_rotors}_lost-{lap_time}s-{metric}".format(**row)
    return pytest.param(row, id=name, marks=() if quick else pytest.mark.numba)


@pytest.mark.parametrize("row", [case(row) for row in REFERENCE])
def test_the_experiment_matches_stored_results_from_elsewhere(row):
    config = ("healthy", "one_rotor", "two_rotors")[int(row["failed_rotors"])]
    keys = {"controller.metric": row["metric"], "trajectory.lap_time": row["lap_time"]}
    summary = flown(config, keys).summary
    if row["outcome"] == "crashed":
        assert summary.outcome in ("crashed", "diverged")
        assert summary.rmse is None
        return
    assert summary.outcome == "completed"
    close = config == "healthy" or row["metric"] in ("s2", "thrust_vector")
    tolerance = {"rel": 0.05, "abs": 0.001} if close else {"rel": 0.25}
    assert summary.rmse == pytest.approx([float(row[f"rmse_{a}"]) for a in "xyz"], **tolerance)
    assert summary.mean_yaw_rate == pytest.approx(float(row["mean_yaw_rate"]), rel=0.01, abs=0.01)


def test_a_healthy_hover_does_not_move():
    summary = flown("hover", {"sim.duration": 1}).summary
    assert (summary.outcome, summary.steps, summary.sim_time) == ("completed", 500, 1)
    assert summary.max_error < 1e-12


def test_the_summary_agrees_with_the_log():
    flight = flown("one_rotor", EARLY_LAP)
    summary, log = flight.summary, flight.log
    lap = log.time >= 0.5
    assert_allclose(summary.rmse, np.sqrt(np.mean(log.error[lap] ** 2, axis=0)))
    assert summary.mean_yaw_rate == pytest.approx(log.angular_velocity[lap, 2].mean())
    assert summary.max_error == pytest.approx(np.linalg.norm(log.error, axis=1).max())
    assert summary.height_lost == pytest.approx(-log.error[:, 2].min())
    assert summary.max_tilt_deg == pytest.approx(log.tilt_deg.max())
    assert log.time[log.effectiveness[:, 0] == 0][0] == 1


@pytest.mark.parametrize(
    ("lost", "mirrored", "mirror"),
    [
        ([1], [2], [[-1, 0, 0], [0, -1, 0], [0, 0, 1]]),
        ([1], [3], [[0, 1, 0], [1, 0, 0], [0, 0, 1]]),
        ([1], [4], [[0, -1, 0], [-1, 0, 0], [0, 0, 1]]),
        ([1, 2], [3, 4], [[0, 1, 0], [1, 0, 0], [0, 0, 1]]),
    ],
)
def test_one_loss_flies_as_the_mirror_of_another(lost, mirrored, mirror):
    # Only the unequal inertia and the heading in Ω_d tell x from y, so both are taken out.
    even = {"vehicle": {"inertia": [6e-4, 6e-4, 1e-3]}, "controller": {"force_rate": "zero"}}
    mirror, push = np.array(mirror), np.array([0.3, -0.1, 0.2])
    first = hover(1.5, lost, initial={"velocity": list(push)}, **even)
    second = hover(1.5, mirrored, initial={"velocity": list(mirror @ push)}, **even)
    spin = first.log.angular_velocity[:, 2]
    assert spin[-1] < -5
    assert_allclose(second.log.error, first.log.error @ mirror.T, atol=1e-9)
    assert_allclose(second.log.angular_velocity[:, 2], np.linalg.det(mirror) * spin, atol=1e-9)


@pytest.mark.parametrize(
    ("lost", "why"),
    [
        *(([a, b], f"adjacent rotors {a} and {b}") for a in (1, 2) for b in (3, 4)),
        ([1, 2, 3], "three rotors"),
        ([2, 3, 4], "three rotors"),
        ([1, 2, 3, 4], "all four rotors"),
    ],
)
@pytest.mark.parametrize("source", ["announced", "none"])
def test_a_loss_that_cannot_be_flown_is_a_crash_with_a_reason(lost, why, source):
    flight = hover(5, lost, controller={"fault_source": source})
    assert flight.summary.outcome == "crashed"
    assert why in flight.summary.reason
    assert flight.summary.rmse is None
    assert np.isfinite(flight.log.table()).all()
    json.dumps(flight.summary.to_dict(), allow_nan=False)


def test_a_long_fall_is_a_crash_though_it_passes_max_error():
    summary = hover(5, [1, 3], trajectory={"center": [0, 0, 20]}).summary
    assert summary.outcome == "crashed"
    assert summary.max_error > 19


def test_a_vehicle_too_far_from_the_reference_has_diverged():
    summary = flown("hover", {"initial.velocity": [3, 0, 0], "sim.max_error": 0.2}).summary
    assert summary.outcome == "diverged"
    assert "sim.max_error" in summary.reason
    assert 0.2 < summary.max_error < 0.21


@pytest.mark.parametrize(("lost", "spin"), [([1], -12), ([3, 4], 12)])
def test_a_restored_rotor_is_used_again_and_the_spin_stops(lost, spin):
    flight = hover(9, lost, faults={"back": {"time": 5, "rotors": lost, "effectiveness": 1}})
    log, before = flight.log, 5 * 500 - 1
    assert log.angular_velocity[before, 2] == pytest.approx(spin, rel=0.01)
    assert log.motor_commands[before, lost[0] - 1] == 0
    assert flight.summary.outcome == "completed"
    assert flight.summary.max_error < 0.05
    assert_allclose(log.angular_velocity[-1], 0, atol=0.01)
    vehicle = flight.scenario.vehicle
    thrusts = vehicle.thrust_coefficient * log.rotor_speeds[-1] ** 2
    assert_allclose(thrusts, vehicle.mass * 9.81 / 4, rtol=0.01)


@pytest.mark.numba
def test_compiled_and_plain_python_give_the_same_bits():
    metrics = ["full", "half_angle", "s2", "thrust_vector"]
    cases = [{**EARLY_LAP, "controller.metric": metric} for metric in metrics]
    cases.append({**EARLY_LAP, "vehicle.motor_time_constant": 0.01})
    script = f"""
import sys
from ftquad_ros import fly, load_scenario
for keys in {cases!r}:
    sys.stdout.buffer.write(fly(load_scenario("one_rotor", overrides=keys)).log.table().tobytes())
assert "numba" not in sys.modules
"""
    plain = subprocess.check_output(
        [sys.executable, "-c", script], env={**os.environ, "FTQUAD_NO_NUMBA": "1"}, timeout=120
    )
    compiled = np.concatenate([flown("one_rotor", keys).log.table().ravel() for keys in cases])
    np.testing.assert_array_equal(np.frombuffer(plain, np.uint64), compiled.view(np.uint64))
