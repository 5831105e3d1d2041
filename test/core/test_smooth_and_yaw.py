"""Smooth waypoints, the heading, and the warning of too little thrust."""

import math

import numpy as np
import pytest
from transforms3d.euler import quat2euler

from ftquad_ros import Simulator, fly, load_scenario
from ftquad_ros.paths.detour import reference_at, stop
from ftquad_ros.paths.trajectory import end_time, planned
from ftquad_ros.scenario.advice import warnings_of

SQUARE = [[0, 0, 1], [3, 0, 1], [3, 3, 2], [0, 3, 2], [0, 0, 1]]


def scenario_of(*configs, **keys):
    return load_scenario(*configs, overrides={"trajectory": keys})


def tour(points, **keys):
    return scenario_of(type="waypoints", waypoints=points, **{"smooth": True, **keys}).trajectory


def motion(path, count=3000):
    times = np.linspace(path.start_time, end_time(path), count)
    return np.array([planned(path, time)[:4] for time in times]).transpose(1, 0, 2)


def wrapped(angle):
    return (angle + math.pi) % math.tau - math.pi


@pytest.mark.parametrize("seed", range(4))
def test_a_smooth_tour_meets_every_waypoint_within_the_limits(seed):
    random = np.random.default_rng(seed)
    legs = random.normal(size=(7, 3)) * random.choice([0.2, 1.0, 5.0], (7, 1))
    points = legs.cumsum(axis=0) + np.array([0.0, 0.0, 50.0])
    position, velocity, acceleration, _ = motion(tour(points, speed=2.0))
    assert np.linalg.norm(position[:, None] - points, axis=2).min(axis=0).max() < 0.03
    assert np.linalg.norm(velocity, axis=1).max() <= 2.0
    assert np.linalg.norm(acceleration, axis=1).max() <= 1.875
    assert np.abs(velocity[[0, -1]]).max() < 1e-9


def test_a_smooth_tour_is_quicker_and_never_stops():
    path = tour(SQUARE)
    assert end_time(path) < end_time(tour(SQUARE, smooth=False))
    position, velocity, *_ = motion(path)
    corners = np.linalg.norm(position[:, None] - SQUARE[1:-1], axis=2).argmin(axis=0)
    assert np.linalg.norm(velocity[corners], axis=1).min() > 1 / 3  # of the top speed
    angles = np.linspace(0, math.tau, 200)
    ring = tour(np.column_stack([np.cos(angles), np.sin(angles), 2 + 0 * angles]))
    assert end_time(ring) - ring.start_time < 2 * math.tau


def test_a_smooth_tour_stops_on_the_ground_and_at_a_point_given_twice():
    position, velocity, *_ = motion(tour([[0, 0, 1], [2, 0, 0], [2, 2, 1], [2, 2, 1], [0, 2, 1]]))
    assert position[:, 2].min() > -1e-9
    assert np.linalg.norm(velocity[np.linalg.norm(position - [2, 2, 1], axis=1).argmin()]) < 1e-3
    assert planned(tour([[1, 2, 3]], yaw="path"), 9.0).position == pytest.approx((1, 2, 3))


@pytest.mark.parametrize("shape", ["oval", "figure_eight"])
def test_a_lap_is_faced_along_its_velocity(shape):
    path = scenario_of(type=shape, yaw="path").trajectory
    for time in np.linspace(5.5, 21.5, 40):
        now, next_ = planned(path, time), planned(path, time + 1e-6)
        assert wrapped(now.yaw - math.atan2(now.velocity.y, now.velocity.x)) == pytest.approx(0)
        assert now.yaw_rate == pytest.approx(wrapped(next_.yaw - now.yaw) / 1e-6, abs=1e-4)


def test_straight_legs_are_faced_with_a_smooth_turn_between():
    path = tour(SQUARE, smooth=False, yaw="path")
    found = [planned(path, time).yaw for time in (0.0, 7.5, 12.5, 17.5, 23.0)]
    assert found == pytest.approx(np.radians([0, 0, 90, 180, 270]), abs=1e-3)
    assert max(abs(planned(path, time).yaw_rate) for time in np.arange(0, 26, 0.01)) < 1.7


def test_a_detour_keeps_the_heading_that_it_began_with():
    path = scenario_of(yaw="path").trajectory
    now = planned(path, 9.0)
    assert reference_at(path, stop(now, 9.0, 1.0, True), 12.0)[4:] == (now.yaw, 0.0)


@pytest.mark.parametrize("controller", ["geometric", "predictive"])
@pytest.mark.parametrize("yaw", [-2.5, "path"])
def test_both_controllers_hold_the_heading_while_they_can(controller, yaw):
    scenario = scenario_of(controller, yaw=yaw, start_time=1)
    log = fly(scenario).log
    errors = [
        wrapped(quat2euler(quat)[2] - planned(scenario.trajectory, time).yaw)
        for time, quat in zip(log.time[::50], log.quat_wxyz[::50], strict=True)
    ]
    assert np.abs(errors).max() < 0.1
    summary = fly(scenario_of("one_rotor", controller, yaw=yaw)).summary
    assert summary.outcome.name == "COMPLETED" and max(summary.rmse) < 0.1


def test_an_observation_has_the_heading():
    now = Simulator(scenario_of(yaw=1.0)).reset()
    assert (now.reference_yaw, now.reference_yaw_rate) == (1.0, 0.0)
    assert quat2euler(now.quat_wxyz) == pytest.approx((0, 0, 1))


def test_the_thrust_warning_comes_where_a_circle_asks_for_too_much():
    vehicle = load_scenario().vehicle
    most = 2 * vehicle.thrust_coefficient * vehicle.rotor_speed_max**2
    rate = ((most / vehicle.mass) ** 2 - 9.81**2) ** 0.25  # at the limit, with a radius of 1 m

    def warned(config, share, **more):
        keys = {"radii": [1, 1, 0], "lap_time": math.tau / rate / share, "laps": 20, "ramp_time": 9}
        overrides = {"trajectory": keys, "vehicle.translational_drag": 0, **more}
        texts = warnings_of(load_scenario(config, overrides=overrides))
        return [text for text in texts if "of thrust" in text]

    assert f"has {most:.3g} N after faults." in warned("two_rotors", 1.03)[0]
    assert not warned("two_rotors", 0.97)
    assert not warned("healthy", 1.03)
    assert not warned("two_rotors", 1.03, **{"controller.on_fault": "land"})
    assert warned("healthy", 2.0)
