"""The time and memory of `ftquad diagnose` on long logs, beside only loading the same files."""

import json
import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

from common import FTQUAD

MINUTES, RATE = (6, 60), 250
PEERS = {
    "csv": ("numpy.loadtxt", "import numpy; numpy.loadtxt({!r}, delimiter=',', skiprows=1)"),
    "ulg": ("pyulog", "import pyulog; pyulog.ULog({!r})"),
}


def make(stem: str, seconds: float) -> None:
    """A hover in gusts that loses rotor 2 in its last second, as a CSV and as a ULog."""
    import numpy as np

    from ftquad_ros import fly, load_scenario

    overrides = {
        "vehicle": {"layout": "x"},
        "world": {"turbulence": 0.5},
        "sim": {"rate": RATE, "duration": seconds},
        "faults": {"cut": {"time": seconds - 1, "rotors": [2]}},
    }
    log = fly(load_scenario("hover", "realistic", overrides=overrides)).log
    names = [f"{part}_{axis}" for part in ("gyro", "accel") for axis in "xyz"]
    header = ",".join(["time", *names, *(f"rotor_speeds_{n}" for n in "1234")])
    table = np.column_stack([log.time, log.gyro, log.accel, log.rotor_speeds])
    np.savetxt(f"{stem}.csv", table, "%.4f", ",", header=header, comments="")

    def message(kind: bytes, body: bytes) -> bytes:
        return struct.pack("<Hc", len(body), kind) + body

    topics = {
        "sensor_combined": (
            "float[3] gyro_rad;float[3] accelerometer_m_s2;",
            table[:, 1:7] * [1, -1, -1, 1, -1, -1],
        ),
        "actuator_motors": ("float[4] control;", log.motor_commands / log.motor_commands.max()),
    }
    formats, additions, rows = [], [], []
    for number, (name, (fields, values)) in enumerate(topics.items()):
        formats.append(message(b"F", f"{name}:uint64_t timestamp;{fields}".encode()))
        additions.append(message(b"A", struct.pack("<BH", 0, number) + name.encode()))
        data = np.zeros(len(values), f"<u2,S1,<u2,<u8,({values.shape[1]},)<f4")
        data["f0"], data["f1"], data["f2"] = data.itemsize - 3, b"D", number
        data["f3"], data["f4"] = np.round(log.time * 1e6), values
        rows.append(data.view(np.uint8).reshape(len(values), -1))
    start = b"ULog\x01\x12\x35\x00" + bytes(8)
    Path(f"{stem}.ulg").write_bytes(b"".join([start, *formats, *additions, np.hstack(rows).data]))


def measured(*command: str) -> tuple[float, float, str]:
    """Seconds of processor time, the peak of memory in MB, and what was printed."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output


def main() -> None:
    print("| Log | Size | `diagnose` | Loading alone | Ours over theirs | Found |")
    print("| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (0.2, *MINUTES):  # the first only compiles the detector
            stem = f"{folder}/{minutes}"
            # In a process of its own, since a child's peak of memory starts at its parent's.
            subprocess.run([sys.executable, __file__, stem, str(60 * minutes)], check=True)
            for suffix, (peer, program) in PEERS.items():
                file = f"{stem}.{suffix}"
                words = ("diagnose", file, "vehicle.layout:=x", "--json", "--out", f"{stem}.html")
                time, memory, output = measured(*FTQUAD, *words)
                their_time, their_memory, _ = measured(sys.executable, "-c", program.format(file))
                events = json.loads(output)["events"]
                found = ", ".join(f"rotor {e['rotor']} at {e['time']:.2f} s" for e in events)
                if minutes in MINUTES:
                    print(
                        f"| {minutes} min, .{suffix} | {os.path.getsize(file) / 1e6:.0f} MB "
                        f"| {time:.1f} s, {memory:.0f} MB "
                        f"| {peer}: {their_time:.1f} s, {their_memory:.0f} MB "
                        f"| {time / their_time:.1f}, {memory / their_memory:.1f} | {found} |"
                    )


if __name__ == "__main__":
    make(sys.argv[1], float(sys.argv[2])) if sys.argv[1:] else main()
