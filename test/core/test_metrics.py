"""The four attitude errors, against their definitions worked out with transforms3d."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from transforms3d.axangles import axangle2mat, mat2axangle
from transforms3d.quaternions import quat2mat

from ftquad_ros.autopilot.controllers.geometric.metrics import Metric, attitude_error
from ftquad_ros.geometry.rotations import Rotation
from ftquad_ros.geometry.vectors import Vec3

LEVEL = np.eye(3)
UPSIDE_DOWN = np.diag([1.0, -1.0, -1.0])
AXIS = np.array([0.6, -0.8, 0.0])
PAIRS = [(quat2mat(a), quat2mat(b)) for a, b in np.random.default_rng(0).normal(size=(100, 2, 4))]

each_metric = pytest.mark.parametrize("metric", Metric, ids=lambda metric: metric.name.lower())


def error(metric, actual, desired):
    pair = (Rotation(*(Vec3(*column) for column in r.T.tolist())) for r in (actual, desired))
    return np.array(attitude_error(metric, *pair))


def yawed(rotation, angle):
    return rotation @ axangle2mat([0, 0, 1], angle)


def shortest(start, end):
    """The axis and angle that take one unit vector to another."""
    axis = np.cross(start, end)
    return axis / np.linalg.norm(axis), np.arccos(np.dot(start, end))


def defined(metric, actual, desired):
    if metric == Metric.THRUST_VECTOR:
        axis, angle = shortest(desired[:, 2], actual[:, 2])
        return actual.T @ (np.sin(angle) * axis)
    if metric == Metric.S2:
        tilt, wanted = (axangle2mat(*shortest([0, 0, 1], r[:, 2])) for r in (actual, desired))
        axis, angle = mat2axangle(wanted.T @ tilt)
        return actual.T @ tilt @ (np.sin(np.clip(angle, -np.pi / 2, np.pi / 2)) * axis)
    axis, angle = mat2axangle(desired.T @ actual)
    return (np.sin(angle) if metric == Metric.FULL else 2 * np.sin(angle / 2)) * axis


@each_metric
def test_random_rotations_match_the_definition(metric):
    for pair in PAIRS:
        assert_allclose(error(metric, *pair), defined(metric, *pair), atol=1e-9)


@each_metric
def test_no_error_where_the_attitudes_agree(metric):
    for rotation in (LEVEL, UPSIDE_DOWN, *PAIRS[0]):
        assert_allclose(error(metric, rotation, rotation), 0, atol=1e-12)


@pytest.mark.parametrize(
    ("degrees", "sizes"),  # of full, half_angle, s2 and thrust_vector
    [(90, [1, 2**0.5, 1, 1]), (120, [0.75**0.5, 3**0.5, 1, 0.75**0.5])],
)
def test_a_pure_tilt_gives_an_error_along_its_axis(degrees, sizes):
    errors = [error(metric, axangle2mat(AXIS, np.radians(degrees)), LEVEL) for metric in Metric]
    assert_allclose(errors, np.outer(sizes, AXIS), atol=1e-12)


@pytest.mark.parametrize(
    "flipped", [UPSIDE_DOWN, np.diag([-1.0, 1.0, -1.0]), axangle2mat(AXIS, np.pi)]
)
def test_upside_down_only_half_angle_and_s2_still_push(flipped):
    for pair in ((flipped, LEVEL), (LEVEL, flipped)):
        errors = np.array([error(metric, *pair) for metric in Metric])
        assert_allclose(np.linalg.norm(errors, axis=1), [0, 2, 1, 0], atol=1e-12)
        assert_allclose(errors[:, 2], 0, atol=1e-12)


@pytest.mark.parametrize(("degrees", "sizes"), [(90, [1, 2**0.5, 0, 0]), (180, [0, 2, 0, 0])])
def test_only_full_and_half_angle_see_a_pure_yaw(degrees, sizes):
    errors = [error(metric, yawed(LEVEL, np.radians(degrees)), LEVEL) for metric in Metric]
    assert_allclose(np.abs(errors), np.outer(sizes, [0, 0, 1]), atol=1e-12)


@pytest.mark.parametrize("metric", [Metric.S2, Metric.THRUST_VECTOR])
def test_yaw_does_not_change_the_error_as_the_world_sees_it(metric):
    for yaw, (actual, desired) in enumerate(PAIRS, 1):
        spun = yawed(actual, yaw)
        seen = spun @ error(metric, spun, yawed(desired, -2 * yaw))
        assert_allclose(seen, actual @ error(metric, actual, desired), atol=1e-9)
