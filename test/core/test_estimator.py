"""The fault detector's belief against the truth in flight."""

import pytest
from flights import RATE, flown, health
from numpy.testing import assert_allclose, assert_array_equal

each_loss = pytest.mark.parametrize("lost", [(1,), (2,), (3,), (4,), (1, 2), (3, 4)], ids=str)
SEEDS = range(3)


def lap(seed, **faults):
    return flown("realistic", trajectory={"lap_time": 8}, sim={"seed": seed}, faults=faults)


def assert_believed(flight, start, end, expected, atol=0.0):
    beliefs = flight.log.believed_effectiveness[round(start * RATE) : round(end * RATE)]
    assert len(beliefs) == round((end - start) * RATE), flight.summary.reason
    assert_allclose(beliefs - expected, 0, atol=atol)


@pytest.mark.numba
@each_loss
def test_a_loss_is_pinned_on_the_right_rotors_within_40_ms(lost):
    for seed in SEEDS:
        time = 6 + 2.5 * seed
        flight = lap(seed, first={"time": time, "rotors": list(lost)})
        assert_believed(flight, 0, time, health())
        assert_believed(flight, time + 0.2, 15, health(*lost))
        assert flight.summary.detection_delay <= 0.04
        assert flight.summary.false_alarms == 0


@pytest.mark.numba
@pytest.mark.parametrize("left", [0.7, 0.5, 0.2])
@pytest.mark.parametrize("weak", [(2,), (3, 4)], ids=str)
def test_a_partial_loss_is_sized_to_a_tenth_in_half_a_second(weak, left):
    for seed in SEEDS:
        flight = lap(seed, first={"time": 8, "rotors": list(weak), "effectiveness": left})
        assert_believed(flight, 8.5, 15, health(*weak, left=left), atol=0.1)


@pytest.mark.numba
def test_a_fading_rotor_is_followed():
    for seed in SEEDS:
        flight = lap(seed, first={"time": 6, "rotors": [3], "effectiveness": 0.4, "ramp_time": 4})
        assert_believed(flight, 8, 15, flight.log.effectiveness[8 * RATE :], atol=0.1)


@pytest.mark.numba
@pytest.mark.parametrize(("first", "second"), [(1, 2), (4, 3)])
def test_a_second_loss_is_found_while_spinning(first, second):
    for seed in SEEDS:
        flight = lap(seed, a={"time": 1, "rotors": [first]}, b={"time": 9, "rotors": [second]})
        assert abs(flight.log.angular_velocity[9 * RATE, 2]) > 10
        assert_believed(flight, 1.2, 9, health(first))
        assert_believed(flight, 9.5, 15, health(first, second))


@pytest.mark.numba
@pytest.mark.parametrize("lost", [[1], [3, 4]], ids=str)
def test_a_restored_rotor_is_seen_and_the_spin_stops(lost):
    for seed in SEEDS:
        back = {"time": 8, "rotors": lost, "effectiveness": 1}
        flight = lap(seed, first={"time": 1, "rotors": lost}, back=back)
        assert_believed(flight, 1.2, 8, health(*lost))
        assert_believed(flight, 9, 15, health())
        assert abs(flight.log.angular_velocity[-1, 2]) < 0.5


@pytest.mark.numba
@pytest.mark.parametrize("seed", SEEDS)
def test_fast_laps_in_gusts_raise_no_alarm(seed):
    path = {"lap_time": 5, "laps": 10}
    flight = flown("realistic", trajectory=path, world={"turbulence": 1}, sim={"seed": seed})
    assert flight.summary.outcome == "completed"
    assert_array_equal(flight.log.believed_effectiveness, 1)


@pytest.mark.numba
def test_a_saturated_gyro_raises_no_alarm():
    flight = flown("realistic", "two_rotors", sensors={"gyro_range": 12})
    assert flight.log.angular_velocity[-1, 2] < -12.5
    assert_believed(flight, 1.2, 22, health(1, 2))


VEHICLES = ["dragonfly", "bebop2", "eth_hummingbird", "beihang250"]


def in_field(vehicle, duration, sensors=(), **fault):
    keys = {"trajectory": {"lap_time": 8, "start_time": 1}, "sensors": dict(sensors)}
    return flown(vehicle, "field", faults={"first": fault}, sim={"duration": duration}, **keys)


@pytest.mark.numba
@pytest.mark.parametrize("vehicle", VEHICLES)
@pytest.mark.parametrize("lost", [(3,), (1, 2)], ids=str)
@pytest.mark.parametrize(
    "sensors", [{}, {"rotor_speeds": False}, {"rotor_speed_dropout": 0.3}], ids=str
)
def test_a_loss_is_found_through_vibration_and_believed_as_zero(vehicle, lost, sensors):
    flight = in_field(vehicle, 3.3, sensors, time=3, rotors=list(lost))
    assert_believed(flight, 0, 3, health())
    assert_believed(flight, 3.1, 3.3, health(*lost))
    assert flight.summary.detection_delay <= 0.04


@pytest.mark.numba
def test_a_rotor_that_is_lost_from_the_start_is_found():
    assert_believed(in_field("dragonfly", 0.3, time=0, rotors=[1]), 0.1, 0.3, health(1))


@pytest.mark.numba
@pytest.mark.parametrize("vehicle", VEHICLES)
def test_a_stopped_motor_is_believed_lost(vehicle):
    flight = in_field(vehicle, 3.3, time=3, rotors=[2], stopped=True)
    assert_believed(flight, 0, 3, health())
    assert_believed(flight, 3.05, 3.3, health(2))


@pytest.mark.numba
def test_a_stuck_rotor_is_found_and_keeps_its_effectiveness():
    flight = in_field("dragonfly", 5, time=3, rotors=[2], stuck=True)
    assert flight.summary.detection_delay < 2
    assert flight.summary.false_alarms == 0
    assert_believed(flight, 0, 5, health())


@pytest.mark.numba
@pytest.mark.parametrize("vehicle", VEHICLES)
def test_a_slowly_fading_pair_is_found_before_a_third_is_gone(vehicle):
    flight = in_field(vehicle, 9, time=3, rotors=[1, 2], ramp_time=15)
    assert_believed(flight, 8, 9, flight.log.effectiveness[8 * RATE :], atol=0.1)


@pytest.mark.numba
@pytest.mark.parametrize("vehicle", VEHICLES)
def test_fast_laps_in_the_field_raise_no_alarm(vehicle):
    path = {"lap_time": 5, "laps": 4}
    flight = flown(vehicle, "field", trajectory=path, world={"turbulence": 1.5})
    assert (flight.summary.outcome, flight.summary.false_alarms) == ("completed", 0)
