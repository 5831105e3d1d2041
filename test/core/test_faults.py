"""The kinds of fault, and what a controller can learn of one."""

import numpy as np
import pytest
from flights import RATE, flown, health, observed
from numpy.testing import assert_allclose, assert_array_equal

from ftquad_ros import load_scenario

VEHICLE = load_scenario().vehicle
BRIEF = {"duration": 0.2}


def bits(seen):
    return [b"".join(np.asarray(part).tobytes() for part in vars(one).values()) for one in seen]


def test_each_fault_ramps_from_where_the_last_left_its_rotor():
    faults = {  # not in order of time
        "back": {"time": 0.1, "rotors": [1], "effectiveness": 1, "ramp_time": 0.05},
        "fading": {"time": 0.02, "rotors": [1, 2], "effectiveness": 0.2, "ramp_time": 0.16},
        "sudden": {"time": 0.06, "rotors": [4], "effectiveness": 0.7},
    }
    log, _ = observed("hover", faults=faults, sim=BRIEF)
    expected = [
        np.interp(log.time, [0.02, 0.1, 0.15], [1, 0.6, 1]),
        np.interp(log.time, [0.02, 0.18], [1, 0.2]),
        np.ones_like(log.time),
        np.where(log.time < 0.059, 1, 0.7),
    ]
    assert_allclose(log.effectiveness.T, expected)


def test_a_partial_loss_takes_its_share_of_thrust_and_of_yaw_moment():
    faults = {"weak": {"time": 0, "rotors": [1, 2], "effectiveness": 0.6}}
    log, _ = observed("hover", faults=faults, vehicle={"rotational_drag": 0}, sim=BRIEF)
    missing = 0.4 * VEHICLE.mass * 9.81 / 2
    moment = -missing * VEHICLE.moment_coefficient / VEHICLE.thrust_coefficient
    assert log.accel[0, 2] == pytest.approx(9.81 - missing / VEHICLE.mass)
    assert_allclose(log.angular_velocity[:, 2], moment / VEHICLE.inertia.z * log.time)


def test_a_stuck_rotor_keeps_its_speed_until_it_is_freed_and_is_not_announced():
    faults = {
        "stuck": {"time": 0.05, "rotors": [3], "stuck": True},
        "freed": {"time": 0.15, "rotors": [3], "effectiveness": 1},
    }
    lag = {"motor_time_constant": 0.1}
    log, seen = observed("hover", command=[1500] * 4, faults=faults, vehicle=lag, sim=BRIEF)
    obeying = log.time - np.clip(log.time - 0.05, 0, 0.1)
    for rotor, time in ((2, obeying), (3, log.time)):
        expected = 1500 + (log.rotor_speeds[0, rotor] - 1500) * np.exp(-time / 0.1)
        assert_allclose(log.rotor_speeds[:, rotor], expected)
    assert all(list(one.announced_effectiveness) == health() for one in seen)


@pytest.mark.parametrize(
    ("source", "speed", "first_change"),
    [
        ("none", 0, None),
        ("estimated", 0, None),
        ("estimated", 900, 50),  # the physical effect, at once
        ("announced", 0, 55),  # the news, after its delay
    ],
)
def test_a_silent_fault_leaves_no_trace_but_its_physical_effect(source, speed, first_change):
    """A rotor that stands still has no effect to lose."""
    keys = {
        "command": [speed, 0, 1400, 1400],
        "controller": {"fault_source": source, "announcement_delay": 0.01},
        "vehicle": {"motor_time_constant": 0},
        "world": {"turbulence": 1},
        "sim": BRIEF,
    }
    fault = {"first": {"time": 0.1, "rotors": [1]}}
    (_, healthy), (log, faulty) = (observed("realistic", faults=f, **keys) for f in ({}, fault))
    assert list(log.effectiveness[-1]) == health(1)
    pairs = enumerate(zip(bits(healthy), bits(faulty), strict=True))
    assert next((step for step, (a, b) in pairs if a != b), None) == first_change


@pytest.mark.numba
@pytest.mark.parametrize("source", ["none", "estimated"])
def test_the_autopilot_is_not_told_of_a_silent_fault(source):
    """An estimator that nothing can surprise leaves only news to change the belief."""
    controller = {"fault_source": source, "estimator": {"threshold": 1000, "gyro_noise": 100}}
    log = flown("one_rotor", controller=controller, sim={"duration": 1.2}).log
    assert list(log.effectiveness[-1]) == health(1)
    assert_array_equal(log.believed_effectiveness, 1)


@pytest.mark.numba
def test_an_announced_fault_is_believed_after_its_delay():
    flight = flown("one_rotor", controller={"announcement_delay": 0.03}, sim={"duration": 2})
    late = round(0.03 * RATE)
    assert_array_equal(flight.log.believed_effectiveness[late:], flight.log.effectiveness[:-late])
    assert flight.summary.detection_delay == 0.03
