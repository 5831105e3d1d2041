"""The simulated IMU's vibration beside a real one's: its rms, and how much the rotors explain.

python benchmarks/imu_spectrum.py LOG [--until SECONDS]

LOG is a flight with measured rotor speeds, in any format that ftquad reads. docs/field.md says
where the Bebop 2's is.
"""

import argparse
import math
import sys

import numpy as np

from ftquad_ros import fly, load_scenario
from ftquad_ros.errors import InputError
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.readers import read_log
from ftquad_ros.report.terminal import aligned

WINDOW = 256  # samples
LOWEST, NEAR = 20.0, 4.0  # Hz: what counts as vibration, and as a rotor's own frequency
AXES = [f"{sensor} {axis}" for sensor in ("gyro", "accel") for axis in "xyz"]


def vibration(imu: Array, speeds: Array, rate: float) -> tuple[Array, Array, float]:
    """Each axis's rms, its share of power near the rotors, and the share that white noise has."""
    hertz, taper = np.fft.rfftfreq(WINDOW, 1.0 / rate), np.hanning(WINDOW)[:, None]
    high, whole, near, bins = hertz > LOWEST, [], [], []
    for start in range(0, len(imu) - WINDOW + 1, WINDOW // 2):
        part, turning = imu[start : start + WINDOW], speeds[start : start + WINDOW] / math.tau
        if not (np.isfinite(part).all() and np.isfinite(turning).all()):
            continue
        power = abs(np.fft.rfft(taper * (part - part.mean(axis=0)), axis=0)) ** 2
        power *= 2.0 / (WINDOW * (taper**2).sum())
        aliased = abs(turning.mean(axis=0) - rate * np.round(turning.mean(axis=0) / rate))
        theirs = high & (abs(hertz[:, None] - aliased).min(axis=1) <= NEAR)
        whole.append(power[high].sum(axis=0))
        near.append(power[theirs].sum(axis=0))
        bins.append(theirs.sum() / high.sum())
    if not whole:
        raise InputError(f"expected at least {WINDOW} whole rows in a run")
    mean = np.mean(whole, axis=0)
    return np.sqrt(mean), np.mean(near, axis=0) / mean, float(np.mean(bins))


def compare(path: str, until: float) -> None:
    real = read_log(path)
    if real.rotor_speeds is None:
        raise InputError(f"{path}: expected measured rotor speeds")
    rows = real.time < until
    theirs = vibration(np.hstack([real.gyro, real.accel])[rows], real.rotor_speeds[rows], real.rate)
    overrides = {"sim.duration": 10.0, "controller.fault_source": "none"}
    flight = fly(load_scenario("hover", "field", "bebop2", "predictive", overrides=overrides))
    log = flight.log
    ours = vibration(np.hstack([log.gyro, log.accel]), log.rotor_speeds, flight.scenario.sim.rate)
    table = [["", *AXES, "white noise"]]
    for name, (rms, share, chance) in (("real", theirs), ("field bebop2", ours)):
        table.append([f"{name}: rms above {LOWEST:g} Hz", *(f"{each:.2f}" for each in rms), ""])
        shares = (f"{each:.0%}" for each in (*share, chance))
        table.append([f"  within {NEAR:g} Hz of a rotor", *shares])
    print(*aligned(table), f"The simulated hover: {flight.summary.outcome}", sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log")
    parser.add_argument("--until", type=float, default=math.inf, help="the end of healthy flight")
    arguments = parser.parse_args()
    try:
        compare(arguments.log, arguments.until)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
