"""The field's sensors, each against a closed form or the statistics that its keys promise."""

import math

import numpy as np
import pytest
from flights import RATE
from transforms3d.quaternions import quat2mat

from ftquad_ros import load_scenario
from ftquad_ros.autopilot.assembly import SPEEDS
from ftquad_ros.flight.setup import Setup
from ftquad_ros.flight.stages import REFEREE, SENSORS
from ftquad_ros.model.readings import EARTH_FIELD
from ftquad_ros.model.vehicle import GRAVITY, hover_speed
from ftquad_ros.pipeline.pipelines import pipeline_of

HOVER = hover_speed(load_scenario().vehicle)
SIGNALS = ("true_state", "imu", "fix", "measured_speeds", "rotor_speeds")
SIGNALS += ("satellite", "barometer", "compass")
GLIDE = {"vehicle.translational_drag": 0, "initial.velocity": [2, -1, 0.5]}


def sensed(overrides, steps, *configs, command=lambda step: (HOVER,) * 4, compile=True):
    """Each signal at every step of an open-loop flight from 100 m up."""
    aloft = {"initial.position": [0, 0, 100], "sim.max_error": 1000, "sim.duration": 1000}
    scenario = load_scenario("hover", *configs, overrides=aloft | overrides)
    setup = Setup(scenario, [SENSORS, SPEEDS, REFEREE])
    pipeline = pipeline_of(setup.stages, setup.signals, compile=compile)
    sense, move, rows = pipeline.part(0, 2), pipeline.part(2), []
    for step in range(steps):
        setup.refill(1)
        sense()
        rows.append([pipeline.get(name) for name in SIGNALS])
        pipeline.set("command", command(step))
        move()
    return dict(zip(SIGNALS, zip(*rows, strict=True), strict=True))


def column(readings, name):
    return np.array([getattr(reading, name) for reading in readings])


def truth(flight, name):
    return column([state.body for state in flight["true_state"]], name)


def fresh(readings):
    return list({reading.time: reading for reading in readings}.values())


def wavy(step):
    return tuple(HOVER * (1 + 0.1 * math.sin(0.2 * step + rotor)) for rotor in range(4))


def test_an_imu_off_the_centre_feels_the_second_derivative_of_its_own_place():
    overrides = {
        "vehicle.imu_position": [0.01, -0.02, 0.03],
        "model_error.imu_position": [0.01, 0, 0.01],
        "vehicle.rotor_inertia": 2e-6,
        "vehicle.rotor_drag": 1e-5,
        "vehicle.motor_time_constant": 0.05,
        "initial.angular_velocity": [4, -3, 20],
        "sim.rate": 5000,
    }
    flight = sensed(overrides, 200, command=lambda step: (800.0, 1100.0, 1300.0, 1200.0))
    turns = np.array([quat2mat(quat) for quat in truth(flight, "quat_wxyz")])
    place = truth(flight, "position") + turns @ [0.02, -0.02, 0.04]
    felt = np.diff(place, 2, axis=0) * 5000**2 + [0, 0, GRAVITY]
    accel = column(flight["imu"], "accel")[1:-1]
    assert abs(accel[:, :2]).max() > 5.0
    assert accel == pytest.approx(np.einsum("nji,nj->ni", turns[1:-1], felt), abs=5e-3)


def test_biases_hold_through_a_flight_and_have_their_deviation_over_seeds():
    biases = []
    for seed in range(60):
        overrides = {"sensors.gyro_bias": 0.01, "sensors.accel_bias": 0.2, "sim.seed": seed}
        first, last = np.array(sensed(overrides, 2)["imu"]) - [[0, 0, 0], [0, 0, GRAVITY]]
        assert first == pytest.approx(last)
        biases.append(first)
    assert np.sqrt(np.mean(np.square(biases), axis=(0, 2))) == pytest.approx([0.01, 0.2], rel=0.15)


def shaking(hertz, **more):
    """The amplitude at each whole frequency, for rotors at these, which neither lift nor turn."""
    vehicle = {"mass": 1e4, "inertia": [1e5] * 3, "thrust_coefficient": 1e4 * GRAVITY / 4e6}
    overrides = {"vehicle": vehicle | {"arm_length": 0.001}, **more}
    overrides["sensors"] = {"gyro_vibration": [0.3, 0.1, 0.08], "accel_vibration": [4, 3, 2]}
    speeds = tuple(math.tau * each for each in hertz)
    imu = np.array(sensed(overrides, RATE + 2, command=lambda step: speeds)["imu"][2:])
    return abs(np.fft.rfft(imu.reshape(RATE, 6), axis=0)) * 2 / RATE


def test_each_rotor_shakes_at_its_own_frequency_as_its_speed_squared_and_is_aliased():
    hertz, seen = np.array([100, 150, 200, 270]), [100, 150, 200, RATE - 270]
    lines = shaking(hertz)
    # Four such lines have the key's rms at the hover's 1000 rad/s.
    expected = np.outer((math.tau * hertz / 1000) ** 2, [0.3, 0.1, 0.08, 4, 3, 2]) / math.sqrt(2)
    assert lines[seen] == pytest.approx(expected, rel=0.01)
    assert np.delete(lines, seen, axis=0)[20:].max() < 0.01


def test_a_chipped_propeller_shakes_more_and_a_lost_one_not_at_all():
    faults = {
        "chipped": {"time": 0, "rotors": [2], "shaking": 5},
        "lost": {"time": 0, "rotors": [3]},
    }
    hertz = [100, 150, 200, 220]
    ratio = shaking(hertz, faults=faults)[hertz, 3] / shaking(hertz)[hertz, 3]
    assert ratio == pytest.approx([1, 5, 0, 1], abs=0.01)
    assert load_scenario(overrides={"faults": faults}).faults[0].effectiveness == 1.0


def test_rotor_speeds_are_late_noisy_and_missing_as_asked():
    sensors = {"rotor_speed_latency": 0.006, "rotor_speed_noise": 0.01, "rotor_speed_dropout": 0.2}
    flight = sensed({"sensors": sensors}, 600, command=wavy)
    error = flight["measured_speeds"][3:] / column(flight["true_state"], "rotor_speeds")[:-3] - 1
    assert np.isnan(error).mean() == pytest.approx(0.2, abs=0.03)
    assert np.nanstd(error) == pytest.approx(0.01, rel=0.06)
    assert np.isnan(sensed({"sensors.rotor_speeds": False}, 3)["measured_speeds"]).all()


@pytest.mark.parametrize(
    "sensors",
    [
        {"rotor_speed_latency": 0.01},
        {"rotor_speed_dropout": 0.5},
        {"rotor_speed_latency": 0.004, "rotor_speed_dropout": 0.5},
        {"rotor_speeds": False},
    ],
    ids=" ".join,
)
def test_the_autopilot_carries_old_or_missing_speeds_on_to_the_present(sensors):
    motors = {"motor_time_constant": 0.03, "motor_time_constant_down": 0.05, "command_delay": 0.004}
    flight = sensed({"sensors": sensors, "vehicle": motors}, 100, command=wavy)
    true = column(flight["true_state"], "rotor_speeds")
    assert np.ptp(true, axis=0).min() > 30.0
    assert np.array(flight["rotor_speeds"]) == pytest.approx(true, rel=1e-12)


def test_a_late_reading_still_shows_the_autopilot_a_stopped_motor():
    overrides = {"sensors.rotor_speed_latency": 0.004, "vehicle.motor_time_constant": 0.02}
    overrides["faults.first"] = {"time": 0, "rotors": [1, 2], "stopped": True}
    speeds = sensed(overrides, 150)["rotor_speeds"][-1]
    commanded_since = HOVER * (1 - math.exp(-0.004 / 0.02))
    assert speeds == pytest.approx([commanded_since] * 2 + [HOVER] * 2, rel=1e-4)


@pytest.mark.parametrize(("rate", "age"), [(100, 0.02), (30, 0.0), (120, 0.05)])
@pytest.mark.parametrize("sensor", ["fix", "satellite"])
def test_a_fix_comes_at_its_rate_and_age_and_is_of_the_time_that_it_bears(sensor, rate, age):
    keys = ("odometry_rate", "latency")
    keys = keys if sensor == "fix" else ("satellite_rate", "satellite_latency")
    fixes = sensed({"sensors": dict(zip(keys, (rate, age), strict=True)), **GLIDE}, 300)[sensor]
    times = column(fixes, "time")
    arrivals = np.flatnonzero(np.diff(times)) + 1
    assert len(arrivals) == math.floor((299 / RATE - age) * rate)
    assert arrivals / RATE - times[arrivals] == pytest.approx(age, abs=1e-12)
    assert abs(times[arrivals] - np.arange(1, len(arrivals) + 1) / rate).max() < 1 / RATE
    path = np.outer(times, [2, -1, 0.5]) + np.array([0, 0, 100])
    assert column(fixes, "position") == pytest.approx(path, abs=1e-9)


def test_a_sensor_that_is_not_there_never_reads():
    flight = sensed({}, 20, "outdoor")
    assert {fix.time for fix in flight["fix"]} == {-math.inf}
    flight = sensed({}, 20, "field")
    for name in ("satellite", "barometer", "compass"):
        assert {reading.time for reading in flight[name]} == {-math.inf}


def test_the_outdoor_sensors_have_their_rates_and_their_noise():
    sensors = {"satellite_rate": 250, "satellite_velocity_noise": 0.1, "barometer_rate": 125}
    sensors |= {"barometer_noise": 0.2, "compass_rate": 100, "compass_noise": 1e-6}
    overrides = {"sensors": sensors, "initial.angular_velocity": [0, 0, 9], **GLIDE}
    flight = sensed(overrides, 2 * RATE)
    fixes, heights, fields = (fresh(flight[name]) for name in ("satellite", "barometer", "compass"))
    assert (len(fixes), len(heights), len(fields)) == (500, 250, 200)
    seen = [quat2mat(quat).T @ EARTH_FIELD for quat in truth(flight, "quat_wxyz")[::5]]
    errors = (
        column(fixes, "velocity") - [2, -1, 0.5],
        column(heights, "height") - truth(flight, "position")[::4, 2],
        column(fields, "field") - seen,
    )
    assert [np.sqrt(np.mean(e**2)) for e in errors] == pytest.approx([0.1, 0.2, 1e-6], rel=0.12)


def test_a_drift_starts_at_its_deviation_and_is_forgotten_in_a_minute():
    sensors = {"satellite_rate": 10, "satellite_drift": 5, "barometer_rate": 10}
    sensors["barometer_drift"] = 3
    drifts = []
    for seed in range(40):
        flight = sensed({"sensors": sensors, "sim.seed": seed, "sim.rate": 20}, 20)
        places = column(fresh(flight["satellite"]), "position") - [0, 0, 100]
        heights = column(fresh(flight["barometer"]), "height") - 100
        drifts.append(np.column_stack([places / 5, heights / 3]))
    drifts = np.array(drifts)
    assert np.sqrt(np.mean(drifts[:, 0] ** 2, axis=0)) == pytest.approx(1.0, rel=0.3)
    wander = math.sqrt(2 * (1 - math.exp(-0.1 / 60)))
    assert np.diff(drifts, axis=1).std(axis=(0, 1)) == pytest.approx(wander, rel=0.12)


@pytest.mark.numba
@pytest.mark.parametrize("layer", ["field", "outdoor"])
def test_compiled_and_plain_give_the_same_bits(layer):
    overrides = {
        "faults.chipped": {"time": 0.02, "rotors": [3], "shaking": 4},
        "faults.stopped": {"time": 0.1, "rotors": [1], "stopped": True},
        "sensors.rotor_speed_dropout": 0.1,
        "vehicle.motor_time_constant_down": 0.05,
        "vehicle.spin_drag": [1e-5] * 3,
    }
    compiled, plain = (
        sensed(overrides, 150, layer, "bebop2", command=wavy, compile=way) for way in (True, False)
    )
    for name in SIGNALS:
        np.testing.assert_equal(compiled[name], plain[name], err_msg=name)
