"""The fault detector on real flights, beside a plain baseline.

    python benchmarks/real_logs.py FOLDER

FOLDER has CSV logs that start in the air, in the rotor order of `vehicle.layout: x`.
docs/benchmarks.md says where to get them. A log is taken to be healthy unless it is in LOSSES, or
in FOLDER/losses.json, which maps more names to [rotor, time].
"""

import json
import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from monte_carlo import show
from scipy.signal import butter, lfilter

from ftquad_ros.logs.detection import detect
from ftquad_ros.logs.readers import FlightLog, read_log

# The rotor, and when it was lost. The times are model-labelled, from the logs.
LOSSES = {
    "bebop": (1, 12.45),
    "rfly_pwm_r112": (1, 9.149),
    "rfly_pwm_r114": (1, 16.147),
    "rfly_10hz_r116": (1, 15.934),
    "rfly_10hz_r125": (1, 15.994),
    "rfly_10hz_r128": (1, 11.062),
    "rfly_10hz_r137": (1, 13.305),
    "rfly_10hz_r146": (1, 14.782),
    "rfly_10hz_r150": (1, 14.378),
}
LEVERS = np.array([[-1.0, 1.0, 1.0, -1.0], [-1.0, 1.0, -1.0, 1.0]])  # roll and pitch, by rotor
TRIMMING, MOTOR_LAG = 2.0, 0.03  # s
BASELINES = {"baseline, 8 Hz": (8.0, 0.4), "baseline, 3 Hz": (3.0, 0.5)}


class Flight(NamedTuple):
    name: str
    log: FlightLog
    rotor: int
    lost_at: float


def ours(flight: Flight) -> np.ndarray:
    log = flight.log
    return detect(log.time, log.gyro, log.accel, log.rotor_speeds, log.motor_commands).believed


def low_passed(log: FlightLog, cutoff: float) -> tuple[np.ndarray, np.ndarray]:
    """The roll and pitch accelerations, and each rotor's trimmed squared speed."""
    speeds = log.motor_commands if log.rotor_speeds is None else log.rotor_speeds
    if log.rotor_speeds is None:
        share = 1.0 - math.exp(-np.median(np.diff(log.time)) / MOTOR_LAG)
        speeds = lfilter([share], [1.0, share - 1.0], speeds - speeds[0], axis=0) + speeds[0]
    squares = np.square(speeds)
    squares /= np.nanmean(squares[log.time < log.time[0] + TRIMMING], axis=0)
    passing = butter(2, cutoff, fs=1.0 / np.median(np.diff(log.time)))
    signals = np.column_stack([log.gyro[:, :2], np.nan_to_num(squares, nan=1.0)])
    signals = lfilter(*passing, signals - signals[0], axis=0) + signals[0]
    steps = np.diff(log.time, prepend=-math.inf)[:, None]
    return np.diff(signals[:, :2], axis=0, prepend=0.0) / steps, signals[:, 2:]


def baseline(flights: list[Flight], cutoff: float, least: float) -> list[np.ndarray]:
    """Names the one rotor whose loss best explains what a regression on the speeds leaves.

    It is favoured: its two gains are fitted on all of a set's flights, up to 0.1 s after the loss
    and with the lost rotor known, since a hover alone hardly shows them. Each is a ratio of two
    rms values, as least squares in a closed loop would make it far too small.
    """
    passed = [low_passed(flight.log, cutoff) for flight in flights]
    felt, squares = np.zeros(2), np.zeros(2)
    for flight, (turning, thrusts) in zip(flights, passed, strict=True):
        time = flight.log.time
        gone = lfilter(*butter(2, cutoff, fs=1 / np.median(np.diff(time))), time >= flight.lost_at)
        left = 1.0 - np.outer(gone, np.arange(1, 5) == flight.rotor)
        rows = time < flight.lost_at + 0.1
        moments = (left * thrusts)[rows] @ LEVERS.T
        felt += np.square(turning[rows]).sum(axis=0)
        squares += (moments * moments).sum(axis=0)
    levers, beliefs = np.sqrt(felt / squares)[:, None] * LEVERS, []
    for flight, (turning, thrusts) in zip(flights, passed, strict=True):
        along = (thrusts @ levers.T - turning) @ levers / np.square(levers).sum(axis=0)
        losses = np.clip(along / np.maximum(thrusts, 0.1), 0.0, 1.0)
        named = (along == along.max(axis=1, keepdims=True)) & (losses >= least)
        named[flight.log.time < flight.log.time[0] + TRIMMING] = False
        beliefs.append(1.0 - losses * named)
    return beliefs


def scored(flights: list[Flight], beliefs: list[np.ndarray]) -> list[str]:
    alarms, first, held, delays = 0, 0, 0, []
    for flight, believed in zip(flights, beliefs, strict=True):
        time, accused = flight.log.time, believed < 1.0
        after = time >= flight.lost_at
        alarms += int((np.diff(accused[~after].astype(int), axis=0) > 0).sum())
        if not flight.rotor:
            continue
        truth, named = np.arange(1, 5) == flight.rotor, accused[after & accused.any(axis=1)]
        first += len(named) > 0 and bool((named[0] == truth).all())
        found = np.flatnonzero(after & (believed[:, flight.rotor - 1] < 0.5))
        delays.append(time[found[0]] - flight.lost_at if len(found) else math.inf)
        held += len(found) > 0 and bool((accused[found[0] :] == truth).all())
    if not delays:
        return [str(alarms), "", "", ""]
    delay = f"{1000 * np.median(delays):.0f}, {1000 * max(delays):.0f} ms"
    return [str(alarms), f"{first} of {len(delays)}", delay, f"{held} of {len(delays)}"]


def main(folder: Path) -> None:
    more = folder / "losses.json"
    losses = LOSSES | (json.loads(more.read_text()) if more.exists() else {})
    sets: dict[str, list[Flight]] = {}
    for path in sorted(folder.glob("*.csv")):
        flight = Flight(path.stem, read_log(path), *losses.get(path.stem, (0, math.inf)))
        sets.setdefault(path.stem.rsplit("_", 1)[0], []).append(flight)
    if not sets:
        raise SystemExit(f"{folder}: no CSV logs")
    for name, flights in sets.items():
        healthy = sum(min(f.log.time[-1], f.lost_at) - f.log.time[0] for f in flights)
        table = [["", "false alarms", "right rotor first", "median, worst delay", "belief holds"]]
        table.append(["ftquad", *scored(flights, [ours(flight) for flight in flights])])
        for label, settings in BASELINES.items():
            table.append([label, *scored(flights, baseline(flights, *settings))])
        show(f"{name}: {len(flights)} logs, {healthy:.0f} s of healthy flight", table)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
