import numpy as np
import pytest

from ftquad_ros import load_scenario
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.paths.detour import go_to, reference_at, stop
from ftquad_ros.paths.trajectory import planned

PATH = load_scenario(overrides={"trajectory.lap_time": 8}).trajectory


@pytest.mark.parametrize("time", [0.0, 6.0, 9.0])
@pytest.mark.parametrize("landing", [False, True])
def test_a_detour_is_smooth_and_no_faster_than_it_began_or_is_allowed(time, landing):
    now = planned(PATH, time)
    goal = Vec3(-4.0, 3.0, 1.0)
    detour = stop(now, time, PATH.speed, True) if landing else go_to(now, time, goal, PATH.speed)
    # Braking starts with the acceleration that there was, which adds up to 4/27 a T of speed.
    speed, pull = np.linalg.norm(now.velocity), np.linalg.norm(now.acceleration)
    coasting = speed + 4 / 27 * pull * (2.0 + 0.75 * speed)
    times = np.arange(time - 0.1, detour.arrival_time + 2, 0.002)
    p, v, a, j = np.array([reference_at(PATH, detour, t)[:4] for t in times]).transpose(1, 0, 2)
    assert np.abs(np.gradient(p, times, axis=0) - v).max() < 0.01
    assert np.abs(np.gradient(v, times, axis=0) - a).max() < 0.02
    assert np.median(np.abs(np.gradient(a, times, axis=0) - j)) < 1e-3
    assert np.linalg.norm(v, axis=1).max() <= max(PATH.speed, coasting) + 1e-9
    assert v[-1] == pytest.approx([0, 0, -0.2 * landing])
    assert landing or p[-1] == pytest.approx(goal)
