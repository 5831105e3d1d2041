"""The planned paths, against their formulas and finite differences."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ftquad_ros import load_scenario
from ftquad_ros.paths.trajectory import end_time, planned

CENTER, RADII = np.array([1.0, -2.0, 3.0]), np.array([2.0, 1.5, 0.5])
POINTS = [[0, 0, 1], [3, 4, 1], [3, 4, 1], [3, 4, 1.5]]  # a long leg, none, and a short one


def path(**keys):
    usual = {"center": list(CENTER), "radii": list(RADII), "start_time": 5, "lap_time": 8}
    return load_scenario(overrides={"trajectory": {**usual, "ramp_time": 2, **keys}}).trajectory


def on_oval(theta):
    return CENTER + RADII * [math.cos(theta), math.sin(theta), math.sin(theta)]


def test_the_angle_is_the_integral_of_the_ramped_rate():
    oval = path()
    times, dt = np.linspace(0, 16, 160_001, retstep=True)
    middles = times[1:] - dt / 2
    u = np.clip(np.minimum(middles - 5, 15 - middles) / 2, 0, 1)
    angles = np.cumsum(2 * np.pi / 8 * (10 * u**3 - 15 * u**4 + 6 * u**5)) * dt
    for time, theta in zip(times[1::1000], angles[::1000], strict=True):
        assert_allclose(planned(oval, time).position, on_oval(theta), atol=1e-8)


@pytest.mark.parametrize("ramp_time", [2, 9])  # the long ramps overlap
@pytest.mark.parametrize("shape", ["oval", "figure_eight", "waypoints"])
def test_each_derivative_is_the_slope_of_the_one_before(shape, ramp_time):
    route, dt = path(type=shape, ramp_time=ramp_time, waypoints=POINTS), 1e-6
    for time in np.arange(4, 23, 0.25):  # these land on the joints of the ramps too
        slope = np.subtract(planned(route, time + dt)[:4], planned(route, time - dt)[:4]) / (2 * dt)
        assert_allclose(planned(route, time)[1:4], slope[:3], atol=1e-5)


@pytest.mark.parametrize(("laps", "end"), [(1, 15), (3, 31)])
def test_the_oval_starts_and_ends_at_rest_in_one_place(laps, end):
    oval = path(laps=laps)
    assert end_time(oval) == end
    for time in (0, 5, end, end + 100):
        assert_allclose(planned(oval, time)[:4], [on_oval(0), *np.zeros((3, 3))], atol=1e-12)
    assert_allclose(planned(oval, (5 + end) / 2).position, on_oval(np.pi))


def test_a_hover_stays_at_the_center_for_ever():
    hover = path(type="hover")
    assert end_time(hover) == math.inf
    for time in (0, 7, 1e6):
        assert_allclose(planned(hover, time)[:4], [CENTER, *np.zeros((3, 3))])


def test_the_figure_of_eight_is_the_oval_with_twice_the_angle_in_y():
    oval, eight = path(), path(type="figure_eight")
    assert end_time(eight) == end_time(oval)
    for time in np.arange(4, 16, 0.25):
        cosine, sine, _ = (planned(oval, time).position - CENTER) / RADII
        expected = CENTER + RADII * [cosine, math.sin(2 * math.atan2(sine, cosine)), sine]
        assert_allclose(planned(eight, time).position, expected, atol=1e-12)


def test_waypoints_are_reached_at_rest_along_straight_legs_at_the_given_speed():
    tour = path(type="waypoints", waypoints=POINTS, speed=2)
    arrivals = [5, 9.5, 11.5, 13.75]  # a leg takes its length / speed + ramp_time
    assert end_time(tour) == arrivals[-1]
    for time, point in zip([0, *arrivals, 99], [POINTS[0], *POINTS, POINTS[-1]], strict=True):
        assert_allclose(planned(tour, time)[:4], [point, *np.zeros((3, 3))], atol=1e-12)
    velocities = np.array([planned(tour, time).velocity for time in np.arange(5, 9.5, 0.05)])
    assert_allclose(np.cross(velocities, [3, 4, 0]), 0, atol=1e-12)
    assert np.linalg.norm(velocities, axis=1).max() == pytest.approx(2)
