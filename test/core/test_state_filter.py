"""The state estimator alone, on a motion that is known in closed form and fits no vehicle."""

import numpy as np
import pytest
from transforms3d.euler import euler2mat
from transforms3d.quaternions import mat2quat, quat2mat

from ftquad_ros import Altitude, Fix, Heading, SatelliteFix, load_scenario
from ftquad_ros.autopilot.assembly import ESTIMATOR, own_signals
from ftquad_ros.autopilot.estimation.state import filter as at
from ftquad_ros.autopilot.wires import first_wires
from ftquad_ros.geometry.rotations import Quat
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.readings import EARTH_FIELD, Imu
from ftquad_ros.pipeline.pipelines import Signals, pipeline_of

pytestmark = pytest.mark.numba
RATE, TILT, UP = 500, 0.1, np.array([0.0, 0.0, 9.81])
PLACE, GYRO_BIAS = np.array([0.01, 0.0, 0.06]), np.array([0.004, -0.005, 0.003])
SHEET = {
    "controller.state_source": "estimated",
    "vehicle.imu_position": list(PLACE + np.array([0.003, -0.003, 0.003])),
    "sensors": {"gyro_range": 34.9, "gyro_bias": 0.005},
}
NOISY = {"position_noise": 0.002, "velocity_noise": 0.01, "attitude_noise": 0.005}


def truth(time, spin):
    """A circle of 1 m, with a tilted body whose spin about the vertical swings by 2 rad/s."""
    c, s = np.cos(time), np.sin(time)
    rotation = euler2mat(TILT, 0.0, 2.0 + spin * time + 2 * s)
    rate, turning = (rotation[2] * each for each in (spin + 2 * c, -2 * s))
    felt = rotation.T @ (np.array([-c, -s, 0.0]) + UP)
    felt += np.cross(rate, np.cross(rate, PLACE)) + np.cross(turning, PLACE)
    return np.array([c, s, 5.0]), np.array([-s, c, 0.0]), rotation, rate, felt


def odometry(step, spin, rng):
    """100 a second, each 15 to 35 ms old: between the IMU's steps, and some out of order."""
    if step % 5:
        return {}
    time = max(step / RATE - rng.uniform(0.015, 0.035), 0.0)
    position, velocity, rotation, *_ = truth(time, spin)
    position, velocity = rng.normal(position, 0.002), rng.normal(velocity, 0.01)
    quat = mat2quat(rotation @ euler2mat(*rng.normal(0, 0.005, 3)))
    return {"fix": Fix(time, Vec3(*position), Vec3(*velocity), Quat(*quat))}


def outdoors(step, spin, rng):
    time, readings = step / RATE, {}
    if step % 10 == 0:
        field = rng.normal(truth(time, spin)[2].T @ EARTH_FIELD, 5e-7)
        readings["compass"] = Heading(time, Vec3(*field))
        readings["barometer"] = Altitude(time, rng.normal(5.0, 0.1))
    if step % 50 == 0 and time >= 0.2:
        position, velocity, *_ = truth(time - 0.2, spin)
        noisy = Vec3(*rng.normal(velocity, 0.05))
        readings["satellite"] = SatelliteFix(time - 0.2, Vec3(*position), noisy)
    return readings


def run(spin, sensors, aid, duration=4.0):
    """The RMS errors of the last second, in position, velocity, attitude and rates."""
    briefing = load_scenario(overrides=SHEET | {"sensors": SHEET["sensors"] | sensors}).briefing
    signals = Signals([own_signals(ESTIMATOR, briefing)], first_wires(briefing))
    pipeline, rng, errors = pipeline_of([ESTIMATOR], signals), np.random.default_rng(1), []
    estimate = pipeline.part()
    for step in range(round(duration * RATE)):
        time = step / RATE
        position, velocity, rotation, rate, felt = truth(time, spin)
        shake = np.sin(900 * time) + np.sin(1010 * time + np.arange(3))
        gyro = np.clip(rng.normal(rate + GYRO_BIAS + 0.2 * shake, 0.02), -34.9, 34.9)
        imu = Imu(Vec3(*gyro), Vec3(*rng.normal(felt + 0.1 + 4 * shake, 0.2)))
        for name, value in {"time": time, "imu": imu, **aid(step, spin, rng)}.items():
            pipeline.set(name, value)
        estimate()
        if time >= duration - 1.0:
            state = pipeline.get("state")
            turn = (quat2mat(state.quat_wxyz) - rotation) / np.sqrt(2)
            off = (state.position - position, state.velocity - velocity, turn)
            errors.append([*map(np.linalg.norm, (*off, state.rate_body - rate))])
    return np.sqrt(np.mean(np.square(errors), axis=0)), pipeline.get_own(0, "memory").filter


@pytest.mark.parametrize("spin", [0, 12, -27, 35, 45])
def test_late_odometry_with_jitter_gives_the_present_state_in_any_spin(spin):
    # The latest fix is 25 mm and 0.025 spin radians behind, and the gyro shakes by 0.35 rad/s.
    errors, _ = run(spin, NOISY, odometry)
    assert (errors < [0.002, 0.025, 0.01, 0.2]).all(), errors


def test_a_spin_shows_where_the_imu_is():
    _, f = run(27, NOISY, odometry)
    across_the_spin = truth(0.0, 27)[2][:2] @ (f.mean[at.PLACE : at.PLACE + 3] - PLACE)
    assert abs(across_the_spin).max() < 5e-4  # it was told a place 4 mm off
    assert np.array_equal(f.covariance, f.covariance.T)
    assert np.linalg.eigvalsh(f.covariance).min() > -1e-12


def test_noise_that_no_data_sheet_told_of_is_learned():
    errors, _ = run(27, {}, odometry)
    assert (errors < [0.002, 0.025, 0.01, 0.2]).all(), errors


def test_a_wild_fix_is_ignored():
    def spiked(step, spin, rng):
        readings = odometry(step, spin, rng)
        if step % 100 == 50:
            wild = {"position": Vec3(9.0, 9.0, 9.0), "quat_wxyz": Quat(0.0, 1.0, 0.0, 0.0)}
            readings["fix"] = readings["fix"]._replace(**wild)
        return readings

    errors, _ = run(27, NOISY, spiked)
    assert (errors < [0.002, 0.025, 0.01, 0.2]).all(), errors


def test_fixes_that_keep_disagreeing_are_believed():
    def from_another_origin(step, spin, rng):
        readings = odometry(step, spin, rng)
        if readings and step < RATE:
            fix = readings["fix"]
            turned = mat2quat(euler2mat(0, 0, 1.0) @ quat2mat(fix.quat_wxyz))
            moved = fix.position._replace(x=fix.position.x + 3.0)
            readings["fix"] = fix._replace(position=moved, quat_wxyz=Quat(*turned))
        return readings

    errors, _ = run(27, NOISY, from_another_origin)
    assert (errors < [0.005, 0.05, 0.02, 0.2]).all(), errors


@pytest.mark.parametrize("spin", [0, 27, 45])
def test_outdoors_it_finds_the_attitude_that_nobody_gives(spin):
    sensors = {"satellite_velocity_noise": 0.05, "barometer_noise": 0.1, "compass_noise": 5e-7}
    errors, _ = run(spin, sensors | {"gyro_noise": 0.02, "accel_noise": 0.2}, outdoors, 6.0)
    assert (errors < [0.1, 0.1, 0.04, 0.3]).all(), errors
