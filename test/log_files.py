"""Writes a flight in other people's formats, from their specifications and not our readers."""

import struct
import zlib
from functools import cache
from typing import NamedTuple

import numpy as np

RPM = 60 / (2 * np.pi)


class Sensed(NamedTuple):
    """In our axes and our X's order: front right, rear left, front left, rear right."""

    time: np.ndarray
    gyro: np.ndarray
    accel: np.ndarray
    speeds: np.ndarray
    commands: np.ndarray

    def rows(self, which):
        return Sensed(*(part[which] for part in self))


@cache
def made_up(rows=200, rate=250):
    """No flight, but no two columns are alike."""
    time = np.arange(rows) / rate
    waves = np.sin(np.outer(time, np.arange(5, 19)))
    speeds, commands = np.hsplit(np.arange(400, 800, 50) + 20 * waves[:, 6:], 2)
    return Sensed(time, waves[:, :3], waves[:, 3:6] + [0, 0, 9.8], speeds, commands)


def csv_text(flight, motors="rotor_speeds"):
    names = [f"{part}_{axis}" for part in ("gyro", "accel") for axis in "xyz"]
    names = ["time", *names, *(f"{motors}_{n}" for n in range(1, 5))]
    values = flight.speeds if motors == "rotor_speeds" else flight.commands
    table = np.column_stack([flight.time, flight.gyro, flight.accel, values])
    return "\n".join(",".join(map(str, row)) for row in [names, *table.tolist()]) + "\n"


def crazyflie_bytes(flight, version=2, boot=20.0):
    """Motors are M1 front right, M2 rear right, M3 rear left and M4 front left."""
    imu = [f"{part}.{axis}(f)" for part in ("gyro", "acc") for axis in "xyz"]
    motors = [f"{part}.m{n}(H)" for part in ("rpm", "motor") for n in "1234"]
    events = {0xFFFF: ("fixedFrequency", imu + motors), 9: ("estTOF", ["range.zrange(h)"])}
    data = struct.pack("<BHH", 0xBC, version, len(events))
    for number, (name, variables) in events.items():
        data += struct.pack("<H", number) + name.encode() + b"\0"
        data += struct.pack("<H", len(variables)) + "".join(f"{v}\0" for v in variables).encode()
    head, tick = ("<HI", 1e3) if version == 1 else ("<HQ", 1e6)
    records = [data]
    for row, (time, gyro, accel, speeds, commands) in enumerate(zip(*flight, strict=True)):
        stamp, clockwise = round((boot + time) * tick), [0, 3, 1, 2]
        counts = np.round([*speeds[clockwise] * RPM, *commands[clockwise] * 65.535]).astype(int)
        values = (*np.degrees(gyro), *accel / 9.80665, *np.minimum(counts, 65535))
        records.append(struct.pack(head + "6f8H", 0xFFFF, stamp, *values))
        if row % 7 == 0:
            records.append(struct.pack(head + "h", 9, stamp, -row % 1000))
    data = b"".join(records)
    return data + struct.pack("<I", zlib.crc32(data))


_ULOG_FORMATS = (
    "sensor_combined:uint64_t timestamp;float[3] gyro_rad;float[3] accelerometer_m_s2;",
    "actuator_outputs:uint64_t timestamp;uint32_t noutputs;float[8] output;",
    "actuator_motors:uint64_t timestamp;float[6] control;",
    "esc_report:uint64_t timestamp;int32_t esc_rpm;uint8_t actuator_function;uint8_t[3] _padding0;",
    "esc_status:uint64_t timestamp;esc_report[4] esc;uint8_t esc_count;",
    "vehicle_land_detected:uint64_t timestamp;bool landed;",
)


class ULogFile:
    BOOT = 30.0

    def __init__(self, flight, **parameters):
        self._parameters, self._topics, self._rows = parameters, [], []
        down = np.column_stack([flight.gyro, flight.accel]) * [1, -1, -1, 1, -1, -1]
        self.add("sensor_combined", "6f", flight.time, down)

    def stamp(self, time):
        return round((self.BOOT + time) * 1e6)

    def add(self, name, form, times, rows, instance=0):
        if (name, instance) not in self._topics:
            self._topics.append((name, instance))
        number = self._topics.index((name, instance))
        self._rows += [
            (time, struct.pack(f"<HQ{form}", number, self.stamp(time), *row))
            for time, row in zip(times, rows, strict=True)
        ]
        return self

    def outputs(self, times, values, instance=0, count=8):
        rows = [(count, *row, *[0] * (8 - len(row))) for row in values]
        return self.add("actuator_outputs", "I8f", times, rows, instance)

    def motors(self, times, controls):
        return self.add("actuator_motors", "6f", times, [(*c, np.nan, np.nan) for c in controls])

    def escs(self, times, speeds, functions=(0, 0, 0, 0), reported=None):
        reported = np.tile(times, (4, 1)).T if reported is None else reported
        rows = [
            [x for esc in zip(map(self.stamp, at), rpm, functions, strict=True) for x in esc] + [4]
            for at, rpm in zip(reported, np.round(speeds * RPM).astype(int), strict=True)
        ]
        return self.add("esc_status", "QiB3x" * 4 + "B", times, rows)

    def __bytes__(self):
        messages = [("B", bytes(40)), *(("F", text.encode()) for text in _ULOG_FORMATS)]
        for name, value in self._parameters.items():
            kind, form = ("float", "<f") if isinstance(value, float) else ("int32_t", "<i")
            key = f"{kind} {name}".encode()
            messages.append(("P", bytes([len(key)]) + key + struct.pack(form, value)))
        for number, (name, instance) in enumerate(self._topics):
            messages.append(("A", struct.pack("<BH", instance, number) + name.encode()))
        messages += [("D", row) for _, row in sorted(self._rows, key=lambda each: each[0])]
        body = (struct.pack("<Hc", len(data), kind.encode()) + data for kind, data in messages)
        return b"ULog\x01\x12\x35\x01" + struct.pack("<Q", self.stamp(0)) + b"".join(body)


_ACTUATORS = "std_msgs/Header header\nfloat64[] angles\nfloat64[] angular_velocities"
_ESC = "std_msgs/Header header\nint32 rpm\nfloat32 voltage\nfloat32 current"


def write_bag(path, flight, topics, storage, packing=None, epoch=0):
    """`topics` has a kind and values for each name. `storage` is `ros1`, `mcap` or `sqlite3`."""
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    ros1 = storage == "ros1"
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    for name, text in {
        "mav_msgs/msg/Actuators": _ACTUATORS,
        "mavros_msgs/msg/ESCStatusItem": _ESC,
        "mavros_msgs/msg/ESCStatus": "std_msgs/Header header\nESCStatusItem[] esc_status",
        "mavros_msgs/msg/RCOut": "std_msgs/Header header\nuint16[] channels",
    }.items():
        store.register(get_types_from_msg(text, name))
    new = {name.split("/")[-1]: kind for name, kind in store.types.items()}

    def message(kind, stamp, row):
        header = new["Header"](
            *[0] * ros1, store.types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9)), "body"
        )
        none, nine, vector = np.zeros(0), np.zeros(9), new["Vector3"]
        fields = {
            "Imu": lambda: (
                *(header, new["Quaternion"](0, 0, 0, 1), nine),
                *(vector(*row[:3]), nine, vector(*row[3:]), nine),
            ),
            "JointState": lambda: (
                *(header, ["gimbal", *(f"prop_{n}" for n in "3210")]),
                *(none, np.append(7.0, row[::-1]), none),
            ),
            "Actuators": lambda: (header, none, np.array(row)),
            "ESCStatus": lambda: (
                header,
                [new["ESCStatusItem"](header, int(r), 0, 0) for r in row],
            ),
            "RCOut": lambda: (header, np.array([*row, 1500, 0], np.uint16)),
            "Float64MultiArray": lambda: (new["MultiArrayLayout"]([], 0), np.array(row)),
        }
        return new[kind](*fields[kind]())

    if ros1:
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 8000
        if packing:
            writer.set_compression(writer.CompressionFormat[packing])
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
        if packing:
            writer.set_compression(rosbag2.CompressionMode.STORAGE, rosbag2.CompressionFormat.ZSTD)
    serialize = store.serialize_ros1 if ros1 else store.serialize_cdr
    with writer:
        links = {
            name: writer.add_connection(name, new[kind].__msgtype__, typestore=store)
            for name, (kind, _) in topics.items()
        }
        for row, time in enumerate(flight.time):
            stamp = epoch * 10**9 + round(time * 1e9)
            for name, (kind, values) in topics.items():
                data = serialize(message(kind, stamp, values[row]), links[name].msgtype)
                writer.write(links[name], stamp + 5 * 10**11, data)  # the recorder's own clock
    return path
