"""PX4's ULog, through pyulog."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.errors import InputError, missing_package, printable
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.readers import px4_frame
from ftquad_ros.logs.readers.conventions import FROM_Z_DOWN, RPM, throttle_note, throttle_of
from ftquad_ros.logs.readers.flight_log import FlightLog, Options
from ftquad_ros.logs.readers.px4_frame import MOTOR_1, Parameters
from ftquad_ros.logs.readers.signals import Signal, assemble

MAGIC = b"ULog\x01\x12\x35"
_GYROS = {"sensor_combined": "gyro_rad", "vehicle_angular_velocity": "xyz"}
_ACCELS = {"sensor_combined": "accelerometer_m_s2", "vehicle_acceleration": "xyz"}
_MOTORS = ("esc_status", "actuator_motors", "actuator_outputs")
_NEUTRAL = 1500.0  # µs, where a servo's output rests
_ADVICE = (
    "Set the High rate bit of SDLOG_PROFILE, or list sensor_combined, actuator_motors "
    "(actuator_outputs before PX4 1.14) and esc_status in etc/logging/logger_topics.txt on the "
    "card. ESC telemetry or bidirectional DShot adds measured speeds."
)


class _Topic(NamedTuple):
    name: str
    instance: int
    time: Array
    fields: dict[str, Any]

    def columns(self, pattern: str, indices: Iterable[int]) -> Array | None:
        names = [pattern.format(index) for index in indices]
        if not all(name in self.fields for name in names):
            return None
        return np.column_stack([self.fields[name] for name in names]).astype(float)


class _Source(NamedTuple):
    name: str
    throttle: Signal  # in PX4's order of motors


def read_ulog(path: Path, options: Options) -> FlightLog:
    ulog = _parsed(path)
    topics = [
        _Topic(
            d.name, d.multi_id, (d.data["timestamp"] - float(ulog.start_timestamp)) / 1e6, d.data
        )
        for d in ulog.data_list
        if "timestamp" in d.data
    ]
    parameters = {k: v for k, v in ulog.initial_parameters.items() if isinstance(v, int | float)}
    frame = px4_frame.frame_of(parameters)
    if (gyro := _vector(topics, _GYROS)) is None:
        raise InputError(f"it has no readings of the gyro, in {' or '.join(_GYROS)}")
    began = ulog.start_timestamp / 1e6
    notes = [f"Time runs from the start of logging, {began:.3f} s after boot.", frame.note]

    speeds, commands = _speeds(topics, parameters), None
    if speeds:
        speeds = Signal(speeds.time, speeds.values[:, frame.order])
    sources = [*_allocated(topics, parameters), *_outputs(topics, parameters)]
    if sources:
        # The allocator's own topic needs no guess at the wiring, so it wins unless much slower.
        most = max(len(source.throttle.time) for source in sources)
        name, (time, throttle) = next(s for s in sources if 1.5 * len(s.throttle.time) >= most)
        commands = Signal(time, options.full_speed * throttle[:, frame.order])
        notes += [f"The commands are from {name}.", throttle_note(options.full_speed)]
    elif any(topic.name == "actuator_outputs" for topic in topics):
        notes.append("actuator_outputs is left out: no instance of it has four moving motors.")
    landed = [t.fields["landed"].all() for t in topics if "landed" in t.fields]
    return assemble(
        "PX4 ULog",
        gyro,
        _vector(topics, _ACCELS),
        speeds,
        commands,
        notes,
        from_throttle=commands is not None,
        layout=frame.layout,
        hubs=frame.hubs,
        spins=frame.spins,
        motor_names=tuple(f"motor {motor + 1}" for motor in frame.order),
        never_flew=bool(landed) and all(landed),
        damaged=bool(ulog.file_corruption),
        advice=_ADVICE,
    )


def _parsed(path: Path) -> Any:
    try:
        from pyulog import ULog
    except ImportError:
        raise missing_package("reading a PX4 log", "pyulog") from None
    wanted = [*_GYROS, *_ACCELS, *_MOTORS, "vehicle_land_detected"]
    with path.open("rb") as file, redirect_stdout(io.StringIO()):  # pyulog prints its warnings
        try:
            return ULog(file, wanted)
        except Exception as error:  # a damaged file fails wherever the parser meets the damage
            why = printable(error)[:200] or type(error).__name__
            raise InputError(f"this ULog is damaged: {why}") from None


def _vector(topics: Sequence[_Topic], fields: dict[str, str]) -> Signal | None:
    for name, field in fields.items():
        for topic in topics:
            if topic.name == name and (xyz := topic.columns(field + "[{}]", range(3))) is not None:
                return Signal(topic.time, xyz * FROM_Z_DOWN)
    return None


def _speeds(topics: Sequence[_Topic], parameters: Parameters) -> Signal | None:
    for topic in (topic for topic in topics if topic.name == "esc_status"):
        slots = next(iter(px4_frame.wirings(parameters).values()), [0, 1, 2, 3])
        functions = {
            int(np.median(topic.fields[name])): slot
            for slot in range(16)
            if (name := f"esc[{slot}].actuator_function") in topic.fields
        }
        if all(MOTOR_1 + motor in functions for motor in range(4)):
            slots = [functions[MOTOR_1 + motor] for motor in range(4)]
        if (rpm := topic.columns("esc[{}].esc_rpm", slots)) is None or not rpm.any():
            continue
        # An ESC that has fallen silent keeps its last report, under the old stamp.
        if (stamps := topic.columns("esc[{}].timestamp", slots)) is not None and stamps.any():
            rpm[np.diff(stamps, axis=0, prepend=0.0) == 0.0] = np.nan
        return Signal(topic.time, rpm * RPM)
    return None


def _allocated(topics: Sequence[_Topic], parameters: Parameters) -> Iterator[_Source]:
    for topic in (topic for topic in topics if topic.name == "actuator_motors"):
        thrust = topic.columns("control[{}]", range(4))
        if thrust is None or not (thrust > 0.0).any():
            continue
        share = np.clip(thrust, 0.0, 1.0)
        if 0.0 < (bend := parameters.get("THR_MDL_FAC", 0.0)) <= 1.0:  # thrust = b u² + (1 − b) u
            share = (np.sqrt((1.0 - bend) ** 2 + 4.0 * bend * share) - (1.0 - bend)) / (2.0 * bend)
        idle, full = px4_frame.throttle_range(parameters)
        throttle = np.nan_to_num(idle + (full - idle) * share)  # NaN stops a motor
        yield _Source(topic.name, Signal(topic.time, throttle))


def _outputs(topics: Sequence[_Topic], parameters: Parameters) -> Iterator[_Source]:
    """The log does not say which instance is which bus, so motors are told by their moving."""
    found = []
    for topic in (topic for topic in topics if topic.name == "actuator_outputs"):
        # Two publishers may share an instance. They differ in their count of outputs.
        counts = topic.fields.get("noutputs", np.zeros(len(topic.time)))
        for bus, channels in px4_frame.wirings(parameters).items():
            if (outputs := topic.columns("output[{}]", channels)) is None:
                continue
            driven = np.isfinite(outputs).all(axis=1) & ((outputs == _NEUTRAL).sum(axis=1) < 3)
            for count in np.unique(counts)[:20]:
                rows = driven & (counts == count)
                values = outputs[rows]
                if (moves := np.count_nonzero(np.diff(values, axis=0), axis=0).min()) > 0:
                    throttle = _throttle(values, px4_frame.is_dshot(parameters, bus))
                    name = f"actuator_outputs {topic.instance}"
                    if strays := len(rows) - len(values):
                        name += f", without {strays} rows that another publisher mixed in"
                    found.append((moves, _Source(name, Signal(topic.time[rows], throttle))))
    if found:
        yield max(found, key=lambda each: each[0])[1]


def _throttle(outputs: Array, dshot: bool) -> Array:
    """Outputs are in their driver's unit: a share, µs, DShot's 0 to 1999 or DroneCAN's 8191."""
    least, most = np.percentile(outputs[outputs != 0.0], [0.1, 99.9])
    if most <= 1.0:
        return np.maximum(outputs, 0.0)
    if most > 2200.0:
        return outputs / 8191.0
    return outputs / 1999.0 if dshot or least < 800.0 else throttle_of(outputs)
