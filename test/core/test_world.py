"""Wind, sensors, model error and the start, against closed forms and the true state."""

import numpy as np
import pytest
from flights import RATE, flown, observed
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from ftquad_ros import load_scenario
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.world.wind import Weather, air_of, first_gust, next_gust, wind_now

VEHICLE = load_scenario().vehicle
BRIEF = {"duration": 0.1}


def stacked(seen, name):
    return np.array([getattr(observation, name) for observation in seen])


def rotation(quat_wxyz):
    return Rotation.from_quat(np.roll(quat_wxyz, -1, axis=-1))


def test_gusts_have_drydens_deviation_and_autocorrelation(monkeypatch):
    height, dt, deviation, wind = 30.0, 0.03, 1.5, Vec3(6.0, 8.0, 0.0)
    air, generator = air_of(Weather(wind, deviation), height, dt), np.random.default_rng(0)
    # The filters are plain arithmetic, so arrays of draws fly 10,000 skies at once.
    monkeypatch.setattr(
        "ftquad_ros.world.wind.normal3", lambda _: Vec3(*generator.standard_normal((3, 10_000)))
    )
    axes = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])  # along, across, up
    level = height / (0.177 + 0.000823 * height / 0.3048) ** 1.2  # MIL-F-8785C
    gust = first_gust(air, None)
    start = axes @ (np.array(wind_now(air, gust)).T - wind).T
    for step in range(1001):
        if step in (0, 50, 100, 300, 500, 1000):
            now = axes @ (np.array(wind_now(air, gust)).T - wind).T
            lengths = 10.0 * step * dt / np.array([level, level, height])
            expected = (1 - np.array([0, 0.5, 0.5]) * lengths) * np.exp(-lengths)
            assert_allclose(np.sqrt(np.mean(now**2, axis=1)), deviation, rtol=0.03)
            assert_allclose(start @ now.T / 10_000 / deviation**2, np.diag(expected), atol=0.05)
        gust = next_gust(air, gust, None)


def test_wind_carries_a_level_vehicle_off_as_its_drag_says():
    log, _ = observed("hover", world={"wind": [3, -1, 0]}, sim={"duration": 0.5})
    share = 1 - np.exp(-VEHICLE.translational_drag / VEHICLE.mass * log.time)
    assert_allclose(log.velocity, np.outer(share, [3, -1, 0]), atol=1e-9)


def test_each_noise_is_white_and_has_its_deviation():
    deviations = {"position": 0.01, "velocity": 0.03, "attitude": 0.005, "gyro": 0.1, "accel": 0.4}
    sensors = {f"{name}_noise": value for name, value in deviations.items()}
    log, seen = observed("hover", sensors=sensors, sim={"duration": 3})
    assert_allclose(log.error, 0, atol=1e-9)
    errors = [
        stacked(seen, "position") - [0, 0, 2.5],
        stacked(seen, "velocity"),
        rotation(stacked(seen, "quat_wxyz")).as_rotvec(),
        stacked(seen, "gyro"),
        stacked(seen, "accel") - [0, 0, 9.81],
    ]
    scaled = np.hstack(errors) / np.repeat(list(deviations.values()), 3)
    with_next = np.hstack([scaled[:-1], scaled[1:]])
    # 1,500 samples give a variance to 0.037, so this is four standard errors.
    assert_allclose(with_next.T @ with_next / len(with_next), np.eye(30), atol=0.15)


def test_latency_delays_the_odometry_and_not_the_imu():
    initial = {"velocity": [1, 2, 3], "angular_velocity": [1, -2, 3]}
    log, seen = observed("hover", initial=initial, sensors={"latency": 0.02}, sim=BRIEF)
    late = np.maximum(np.arange(len(seen)) - round(0.02 * RATE), 0)
    for name in ("position", "velocity", "quat_wxyz", "angular_velocity"):
        assert_allclose(stacked(seen, name), getattr(log, name)[late], atol=1e-12)
    assert_array_equal(stacked(seen, "gyro"), log.angular_velocity)


def test_the_gyro_saturates_on_each_axis():
    initial = {"angular_velocity": [-9, 1, 9]}
    log, seen = observed("hover", initial=initial, sensors={"gyro_range": 5}, sim=BRIEF)
    assert list(log.gyro[0]) == [-5, 1, 5]
    for name in ("gyro", "angular_velocity"):
        assert_array_equal(stacked(seen, name), log.angular_velocity.clip(-5, 5))


def test_model_error_changes_the_true_vehicle():
    error = {"mass": 0.2, "inertia": 0.5, "translational_drag": -0.3, "rotational_drag": 0.8}
    initial = {"velocity": [1, 0, 0], "angular_velocity": [0, 0, 1]}
    log, _ = observed("hover", model_error=error, initial=initial, sim=BRIEF)
    slowing = 0.7 * VEHICLE.translational_drag / (1.2 * VEHICLE.mass)
    braking = 1.8 * VEHICLE.rotational_drag / (1.5 * VEHICLE.inertia.z)
    assert_allclose(log.velocity[:, 0], np.exp(-slowing * log.time))
    assert_allclose(log.angular_velocity[:, 2], np.exp(-braking * log.time))


@pytest.mark.numba
def test_the_controller_does_not_know_the_model_error():
    log = flown("hover", model_error={"mass": 0.1}).log
    assert log.error[-1, 2] == pytest.approx(-0.1 * 9.81 / 11.9)  # a PD law sags by 0.1 g / k_p


@pytest.mark.numba
def test_a_flight_starts_in_the_given_state_and_recovers():
    turn = Rotation.from_euler("xyz", [50, -20, 100], degrees=True)
    start = {"position": [1, -1, 3], "velocity": [0.5, 1, -1], "angular_velocity": [2, -1, 3]}
    log = flown("hover", initial={**start, "orientation": turn.as_quat().tolist()}).log
    for name, value in start.items():
        assert list(getattr(log, name)[0]) == value
    assert_allclose(rotation(log.quat_wxyz[0]).as_matrix(), turn.as_matrix(), atol=1e-12)
    assert_allclose(log.error[-1], 0, atol=1e-4)


@pytest.mark.parametrize("chance", [{"world.turbulence": 1}, {"sensors.accel_noise": 1}], ids=str)
def test_a_seed_repeats_and_another_differs(chance):
    a, again, b = (observed("hover", sim={**BRIEF, "seed": n}, **chance)[0] for n in (1, 1, 2))
    assert_array_equal(a.table(), again.table())
    assert (a.accel != b.accel).all()


def test_noise_does_not_change_the_gusts():
    gusty = {"world": {"turbulence": 1}, "sim": BRIEF}
    quiet, noisy = (observed("hover", sensors={"gyro_noise": n}, **gusty)[0] for n in (0, 1))
    assert quiet.velocity[-1].all()
    assert_array_equal(quiet.velocity, noisy.velocity)
