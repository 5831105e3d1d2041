"""Quaternions and rotation matrices, against transforms3d."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from transforms3d.axangles import axangle2mat
from transforms3d.quaternions import axangle2quat, qmult, quat2mat

from ftquad_ros.geometry import rotations
from ftquad_ros.geometry.rotations import Quat, to_rotation
from ftquad_ros.geometry.vectors import Vec3

RANDOM = [q / np.linalg.norm(q) for q in np.random.default_rng(0).normal(size=(100, 4))]
AXES = [*np.eye(3), (1, 1, 0), (1, -2, 3)]
SPECIAL = [axangle2quat(axis, angle) for axis in AXES for angle in (0, np.pi / 2, np.pi)]
QUATS = [Quat(*q) for q in RANDOM + SPECIAL]
V = Vec3(0.3, -1.2, 2.0)


def same(actual, expected, tolerance=1e-12):
    assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def test_a_quaternion_turns_vectors_as_its_matrix_does():
    for q in QUATS:
        same(np.transpose(to_rotation(q)), quat2mat(q))
        same(rotations.to_world(to_rotation(q), V), quat2mat(q) @ V)
        same(rotations.to_body(to_rotation(q), V), quat2mat(q).T @ V)


def test_a_matrix_gives_back_its_quaternion_with_w_not_negative():
    for q in QUATS:
        back = rotations.to_quat(to_rotation(q))
        assert back.w >= 0
        same(back, np.sign(np.dot(back, q)) * np.array(q))


def test_rotations_compose_and_invert():
    for a, b in zip(QUATS, reversed(QUATS), strict=True):
        same(rotations.product(a, b), qmult(a, b))
        same(quat2mat(rotations.inverse(a)), quat2mat(a).T)
        between = rotations.relative(to_rotation(a), to_rotation(b))
        same(np.transpose(between), quat2mat(a).T @ quat2mat(b))


@pytest.mark.parametrize("angle", [0.0, 1e-9, 1.0, np.pi, 5.0])
def test_a_rotation_vector_is_angle_times_axis(angle):
    axis = V / np.linalg.norm(V)
    same(rotations.from_rotation_vector(Vec3(*(angle * axis))), axangle2quat(axis, angle))


def test_the_quaternion_rate_turns_about_a_body_axis():
    dt = 1e-6
    for q in QUATS:
        later, earlier = (qmult(q, axangle2quat(V, t * np.linalg.norm(V))) for t in (dt, -dt))
        same(rotations.quat_rate(q, V), (later - earlier) / (2 * dt), 1e-9)


@pytest.mark.parametrize("tilt", [0.0, 1e-9, 0.7, np.pi / 2, 2.5, np.pi - 1e-9])
def test_tilt_to_turns_about_a_level_axis(tilt):
    for heading in range(7):
        expected = axangle2mat([np.cos(heading), np.sin(heading), 0], tilt)
        same(quat2mat(rotations.tilt_to(Vec3(*expected[:, 2]))), expected)


def test_tilt_to_upside_down_is_a_half_turn_about_x():
    same(quat2mat(rotations.tilt_to(Vec3(0.0, 0.0, -1.0))), np.diag([1, -1, -1]))


def test_a_zero_quaternion_normalizes_to_no_rotation():
    assert rotations.normalized(Quat(0.0, 0.0, 0.0, 0.0)) == (1, 0, 0, 0)
