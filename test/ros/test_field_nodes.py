"""The field's sensors and faults, on real nodes."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import TwistStamped
from probe import LATCHED, seconds
from sensor_msgs.msg import FluidPressure, Imu, JointState, MagneticField, NavSatFix
from support import FAST, FTQUAD, NODE, SLOW, ftquad, summary

from ftquad_ros import fly, load_scenario
from ftquad_ros.logs.bags import read_bag
from ftquad_ros.logs.names import ROTORS

pytestmark = [pytest.mark.usefixtures("domain"), pytest.mark.numba]
OUTDOOR = {
    "/gnss/fix": NavSatFix,
    "/gnss/velocity": TwistStamped,
    "/air_pressure": FluidPressure,
    "/imu/mag": MagneticField,
}


def stamps_in(bag):
    """By topic, when each message was sent and what it was stamped, in ms."""
    from rosbags.highlevel import AnyReader

    found = {}
    with AnyReader([bag]) as reader:
        wanted = [c for c in reader.connections if c.topic in (*OUTDOOR, "/odom", "/motor_speeds")]
        for connection, sent, data in reader.messages(wanted):
            stamp = seconds(reader.deserialize(data, connection.msgtype))
            found.setdefault(connection.topic, []).append((sent // 10**6, round(stamp * 1e3)))
    return found


def every(period, age=0, end=1200):
    return [(0, 0)] + [(taken + age, taken) for taken in range(period, end - age, period)]


@pytest.mark.parametrize(
    ("layer", "keys", "expected"),
    [
        (
            "field",
            {"sensors.rotor_speed_dropout": 0.2},
            {"/odom": every(10, 20), "/motor_speeds": every(2)},
        ),
        (
            "outdoor",
            {},
            dict(zip(OUTDOOR, [*[every(100, 100)] * 2, every(20), every(10)], strict=True)),
        ),
        ("field", {"sim.rate": 1500, "sim.control_rate": 500, "sensors.odometry_rate": 70}, None),
    ],
    ids=["field", "outdoor", "odd rates"],
)
def test_run_fly_and_the_bag_agree_to_the_bit(tmp_path, layer, keys, expected):
    pytest.importorskip("rosbags")
    layers = ("hover", "two_rotors", layer, "predictive")
    keys = keys | {"sim.duration": 1.2, "faults.first.time": 0.6}
    words = (*layers, FAST, *(f"{key}:={value}" for key, value in keys.items()))
    scenario = load_scenario(*layers, overrides=keys)
    log, rows = fly(scenario).log, np.s_[:: scenario.steps_a_command]
    offline = summary("fly", *words)
    assert summary("run", *words, "--record", tmp_path / "bag") == offline
    assert summary("report", tmp_path / "bag") == offline
    (recorded,) = read_bag(tmp_path / "bag", "bag")
    for name in ("position", "gyro", "accel", "motor_commands"):
        np.testing.assert_array_equal(getattr(recorded.log, name), getattr(log, name)[rows], name)
    assert not expected or stamps_in(tmp_path / "bag") == expected
    missing = np.isnan(recorded.log.rotor_speeds).mean()
    share = scenario.sensors.rotor_speed_dropout if scenario.sensors.rotor_speeds else 1.0
    assert missing == pytest.approx(share, abs=0.03)


def test_an_external_node_answers_the_imu_outdoors_and_again_after_a_reset(start, probe):
    exact = [f"sensors.{name}:=0" for name in ("satellite_drift", "barometer_drift")]
    exact += ["sensors.barometer_noise:=0", "initial.position:=[100, 200, 1000]"]
    heard = {topic: probe.watch(topic, kind, 100) for topic, kind in OUTDOOR.items()}
    commands = probe.node.create_publisher(JointState, "/motor_commands", 10)

    def answer(imu):
        commands.publish(JointState(header=imu.header, name=ROTORS, velocity=[1036.0] * 4))

    probe.node.create_subscription(Imu, "/imu/data", answer, 10)
    far = ("sim.max_error:=10000", "sim.command_timeout:=0", "controller.type:=external")
    start(*FTQUAD, "run", "hover", "outdoor", *far, *exact)
    probe.until(lambda: all(len(each) > 1 for each in heard.values()), "the sensors", 120)
    fix, _, air, compass = (each[0] for each in heard.values())
    # A degree is 111,171 m northwards and 76,056 m eastwards at 47°. The rest is in any table too.
    north, east = (fix.latitude - 47) * 111_171, (fix.longitude - 8) * 76_056
    assert (east, north, fix.altitude) == pytest.approx((100, 200, 1000), abs=0.2)
    assert air.fluid_pressure == pytest.approx(89_875, abs=3)
    assert compass.magnetic_field.z == pytest.approx(-44e-6, abs=6e-6)
    assert not probe.node.count_publishers("/odom") + probe.node.count_publishers("/motor_speeds")
    before = seconds(heard["/gnss/fix"][-1])
    assert probe.call("/simulator/reset").success
    probe.until(lambda: seconds(heard["/gnss/fix"][-1]) > before + 0.5, "the next flight")


def test_a_stopped_motor_and_a_chipped_propeller_are_injected_in_the_field(start, probe):
    quiet = ("sensors.accel_vibration:=[1, 0, 0]", "vehicle.motor_time_constant:=0.01")
    start(*FTQUAD, "run", "hover", SLOW, *quiet).flying()
    imu, speeds = probe.watch("/imu/data", Imu, 100), probe.watch("/motor_speeds", JointState)
    assert "rotor 1 shaking 20 times" in ftquad("inject", "1", "--shaking", "20").stdout
    probe.until(lambda: imu and abs(imu[-1].linear_acceleration.x) > 10, "the shaking")
    assert probe.call("/simulator/reset").success
    assert "rotors 1, 2 stopped" in ftquad("inject", "1", "2", "--stopped").stdout
    truth = probe.watch("/rotor_health", JointState, LATCHED)
    probe.until(lambda: truth and list(truth[-1].effort) == [0, 0, 1, 1], "the truth")
    probe.until(lambda: speeds and max(speeds[-1].velocity[:2]) < 1, "the motors to stop")


def test_elsewhere_they_are_refused_with_the_reason(start):
    start(*FTQUAD, "run", "hover", SLOW).flying()
    for flags, why in (["--stopped"], "no stopped motor"), (["--shaking", "5"], "would do nothing"):
        result = ftquad("inject", "1", *flags)
        assert (result.returncode, why in result.stderr) == (3, True)
    assert ftquad("inject", "1", "--stopped", "--stuck").returncode == 2


def test_with_another_simulator_the_controller_starts_at_the_first_satellite_fix(start, probe):
    node = start(
        *NODE, "controller", "--ros-args", "--params-file", "hover", "--params-file", "outdoor"
    )
    commands = probe.watch("/motor_commands", JointState, 10)
    probe.until(lambda: probe.node.count_subscribers("/imu/data"), "the node", 120)
    send = {topic: probe.publisher(topic, kind).publish for topic, kind in OUTDOOR.items()}
    send_imu, imu = probe.publisher("/imu/data", Imu).publish, Imu()
    imu.linear_acceleration.z = 9.81
    fix = NavSatFix(latitude=47.0, longitude=8.0, altitude=1.5)  # a metre too low

    def sent(status):
        fix.status.status = status
        send["/gnss/fix"](fix)
        send["/gnss/velocity"](TwistStamped())
        send_imu(imu)
        return True

    probe.until(lambda: sent(-1) and "there is no fix" in node.err, "the warning")
    assert not commands
    probe.until(lambda: sent(0) and commands, "a command")
    assert min(commands[0].velocity) > 1.1 * math.sqrt(0.25 * 9.81 / 4 / 5.99315e-7)
