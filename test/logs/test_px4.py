"""ULogs of the old mixers and of control allocation."""

import numpy as np
import pytest
from log_files import ULogFile, made_up

from ftquad_ros.errors import InputError
from ftquad_ros.logs.readers import read_log

pytest.importorskip("pyulog")

FLIGHT = made_up()
TIME, PULSES = FLIGHT.time, 1000 + FLIGHT.commands
# Motors 1 to 4 are rear right, front right, rear left and front left, as Betaflight has them.
OURS_BY_MOTOR = [3, 0, 1, 2]
GEOMETRY = {"CA_ROTOR_COUNT": 4} | {
    f"CA_ROTOR{motor}_{name}": value
    for motor, values in enumerate(
        [(-0.1, 0.2, -0.05), (0.15, 0.25, 0.05), (-0.1, -0.2, 0.05), (0.15, -0.25, -0.05)]
    )
    for name, value in zip(("PX", "PY", "KM"), values, strict=True)
}


@pytest.fixture
def read(tmp_path):
    def read(ulog):
        (tmp_path / "log.csv").write_bytes(bytes(ulog))  # the name is not believed
        return read_log(tmp_path / "log.csv")

    return read


def close(found, written, within=1e-3):
    np.testing.assert_allclose(found, written, rtol=0, atol=within)


def test_the_imu_comes_in_our_axes_and_from_the_start_of_logging(read):
    log = read(ULogFile(FLIGHT, SYS_AUTOSTART=4001).outputs(TIME, PULSES))
    close(log.time, TIME, 1e-6)
    close(log.gyro, FLIGHT.gyro)
    close(log.accel, FLIGHT.accel)
    close(log.motor_commands, FLIGHT.commands)
    assert (log.layout, log.spins, log.from_throttle) == ("x", (1, 1, -1, -1), True)


def test_the_motors_are_found_among_other_instances_and_publishers(read):
    ulog = ULogFile(FLIGHT).outputs(TIME, PULSES * [1, 0, 0, 0] + [0, 1100, 1100, 1100])
    ulog.outputs(TIME, PULSES, instance=1)
    ulog.outputs(TIME[::2] - 0.001, [[1500] * 4] * 100, instance=1)
    ulog.outputs(TIME[::2] + 0.003, [[1000, 2000, 1000, 2000]] * 100, instance=1, count=4)
    log = read(ulog)
    close(log.motor_commands, FLIGHT.commands)
    assert "actuator_outputs 1, without 200 rows" in " ".join(log.notes)


def test_outputs_that_are_no_motors_are_not_taken_for_them(read):
    log = read(
        ULogFile(FLIGHT).outputs(TIME, [[pulse, 1500, 1500, 1500] for pulse in PULSES[:, 0]])
    )
    assert log.speeds is None and "SDLOG_PROFILE" in log.advice


@pytest.mark.parametrize(
    ("parameters", "ours_by_output", "layout"),
    [
        ({"SYS_AUTOSTART": 5001}, [3, 2, 0, 1], "plus"),  # right, left, front, rear
        ({"SYS_AUTOSTART": 4001, "MOT_ORDERING": 1}, OURS_BY_MOTOR, "x"),
        ({"SYS_CTRL_ALLOC": 0, **GEOMETRY}, [0, 1, 2, 3], "x"),
    ],
)
def test_a_mixers_order_becomes_ours(read, parameters, ours_by_output, layout):
    log = read(ULogFile(FLIGHT, **parameters).outputs(TIME, PULSES[:, ours_by_output]))
    close(log.motor_commands, FLIGHT.commands)
    assert log.layout == layout


@pytest.mark.parametrize(
    ("bus", "timer", "outputs"),
    [
        ("PWM_AUX", 400, PULSES),
        ("PWM_AUX", -3, 1.999 * FLIGHT.commands),
        ("UAVCAN_EC", 0, 8.191 * FLIGHT.commands),
    ],
)
def test_allocation_gives_the_hubs_and_the_wiring(read, bus, timer, outputs):
    wiring = {f"{bus}_FUNC{channel}": 107 - channel for channel in (3, 4, 5, 6)}
    channels = np.column_stack([np.zeros((200, 2)), outputs[:, OURS_BY_MOTOR[::-1]]])
    ulog = ULogFile(FLIGHT, **GEOMETRY, **wiring, **{f"{bus}_TIM0": timer})
    log = read(ulog.outputs(TIME, channels))
    close(log.motor_commands, FLIGHT.commands)
    close(log.hubs, [(0.15, -0.25, 0), (-0.1, 0.2, 0), (0.15, 0.25, 0), (-0.1, -0.2, 0)])
    assert log.spins == (1, 1, -1, -1)
    assert log.motor_names == ("motor 2", "motor 3", "motor 4", "motor 1")


def test_actuator_motors_go_through_the_thrust_curve_and_the_idle_and_nan_stops(read):
    wiring = {f"PWM_MAIN_FUNC{n}": 100 + n for n in (1, 2, 3, 4)}
    limits = {"PWM_MAIN_MIN1": 1100, "PWM_MAIN_MAX1": 1900, "THR_MDL_FAC": 0.3}
    share = (PULSES - 1100) / 800
    thrust = 0.3 * share**2 + 0.7 * share
    thrust[150:, 2] = np.nan
    ulog = ULogFile(FLIGHT, **GEOMETRY, **wiring, **limits).motors(TIME, thrust[:, OURS_BY_MOTOR])
    log = read(ulog.outputs(TIME[::25], PULSES[::25]))
    close(log.motor_commands, np.where(np.isnan(thrust), 0, FLIGHT.commands))


def test_escs_are_placed_by_their_functions_and_a_silent_one_is_unknown(read):
    reported = np.tile(TIME, (4, 1)).T
    reported[100:, 0] = TIME[99]
    ulog = ULogFile(FLIGHT, **GEOMETRY)
    log = read(ulog.escs(TIME, -FLIGHT.speeds[:, ::-1], (101, 104, 103, 102), reported))
    close(log.rotor_speeds[:100], FLIGHT.speeds[:100], 0.06)
    assert np.isnan(log.rotor_speeds[120:]).tolist() == [[False, False, False, True]] * 80


def test_slow_telemetry_gives_way_to_fast_commands(read):
    log = read(ULogFile(FLIGHT).outputs(TIME, PULSES).escs(TIME[::50], FLIGHT.speeds[::50]))
    assert log.rotor_speeds is None and log.motor_rate == pytest.approx(250)


def test_a_file_that_ends_within_a_message_is_read_up_to_it(read):
    log = read(bytes(ULogFile(FLIGHT).outputs(TIME, PULSES))[:-60])
    assert len(log.time) == 199 and not log.damaged


@pytest.mark.parametrize("parameters", [{"MAV_TYPE": 13}, {"CA_ROTOR_COUNT": 6}])
def test_a_hexarotor_is_refused(read, parameters):
    with pytest.raises(InputError, match="expected a quadrotor"):
        read(ULogFile(FLIGHT, **parameters))
