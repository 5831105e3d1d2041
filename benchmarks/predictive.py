"""The predictive controller beside the paper's, with s2 and its motors led.

python benchmarks/predictive.py [laps] [losses] [late_news] [upsets] [no_hover] [timing]
"""

import sys
import time

import numpy as np
from monte_carlo import ANY_LOSS, SEED, Row, column, ended, flown, share, show, worst_rmse

from ftquad_ros import Autopilot, Simulator, load_scenario

TYPES = ["geometric", "predictive"]
BOTH = {"controller.type": TYPES}
REALISTIC = ["one_rotor", "realistic"]
LAG = {"vehicle.motor_time_constant": 0.05, "controller.motor_lead": 4}


def split(rows: list[Row], where: dict[str, object]) -> list[list[Row]]:
    """The rows that match, for each controller."""
    rows = [row for row in rows if all(row[key] == str(value) for key, value in where.items())]
    return [[row for row in rows if row["controller.type"] == kind] for kind in TYPES]


def laps() -> None:
    losses, times = [[1], [1, 2]], [15.0, 12.0, 8.0, 5.0]
    grid = BOTH | {"faults.first.rotors": losses, "trajectory.lap_time": times}
    rows = flown(config=REALISTIC, runs=5, grid=grid)
    table = [["rotors lost", "lap", *TYPES]]
    for rotors in losses:
        for lap in times:
            parts = split(rows, {"faults.first.rotors": rotors, "trajectory.lap_time": lap})
            table.append(
                [str(rotors), f"{lap:g} s", *(f"{worst_rmse(p).max():.4f}" for p in parts)]
            )
    show("RMSE in m under realistic: the worst axis of five seeds", table)


def losses() -> None:
    draws = {"faults.first.time": {"uniform": [5, 11.9]}, "faults.first.rotors": ANY_LOSS}
    rows = flown(
        config=REALISTIC, runs=120, set={"trajectory.lap_time": 5}, grid=BOTH, random=draws
    )
    parts = split(rows, {})
    heights = [column(part, "height_lost") for part in parts]
    show(
        "Any rotor or opposing pair lost at a random time in the 5 s lap, under realistic",
        [
            ["", *TYPES],
            ["completed", *(share(ended(part, "completed")) for part in parts)],
            [
                "height lost, median and worst",
                *(f"{np.median(h):.2f} m, {h.max():.2f} m" for h in heights),
            ],
            [
                "solver fallbacks",
                *(f"{column(part, 'solver_fallbacks').sum():.0f}" for part in parts),
            ],
        ],
    )


def late_news() -> None:
    delays = [0.0, 0.05, 0.1, 0.2, 0.3, 0.5]
    grid = BOTH | {"controller.announcement_delay": delays, "faults.first.rotors": [1, 2, 3, 4]}
    rows = flown(config=["one_rotor", "hover"], set=LAG | {"sim.duration": 6}, grid=grid)
    table = [["news", *TYPES]]
    for delay in delays:
        parts = split(rows, {"controller.announcement_delay": delay})
        table.append(
            [
                f"{1000 * delay:.0f} ms late",
                *(f"{column(p, 'height_lost').max():.2f}" for p in parts),
            ]
        )
    show("Height lost in m, for the worst single rotor lost in a hover, with motor lag", table)


def upsets() -> None:
    # A lap of no size, so that the RMSE is that of the ninth second.
    still = {"type": "oval", "radii": [0, 0, 0], "start_time": 8, "lap_time": 0.5, "ramp_time": 0.5}
    fixed = LAG | {"trajectory": still | {"center": [0, 0, 20]}, "sim.duration": 9}
    table = [["", *TYPES]]
    for name, rotors in (("one", [1, 2, 3, 4]), ("two", [[1, 2], [3, 4]])):
        draws = {"initial.orientation": "orientation", "faults.first.rotors": {"choice": rotors}}
        parts = split(flown(config=["upset"], runs=100, set=fixed, grid=BOTH, random=draws), {})
        heights = [column(part, "height_lost") for part in parts]
        table.append(
            [f"{name} lost: recovered", *(share(worst_rmse(part) < 0.1) for part in parts)]
        )
        table.append(
            [
                "  height lost, median and worst",
                *(f"{np.median(h):.2f} m, {h.max():.1f} m" for h in heights),
            ]
        )
    show("From a random attitude at rest, with motor lag: back within 0.1 m after 8 s", table)


def no_hover() -> None:
    table = [["", *TYPES]]
    cases = {
        "adjacent rotors lost": {"faults.first.rotors": [1, 3]},
        "three lost": {"faults.first.rotors": [1, 2, 3]},
        "one lost at 0.38 kg": {"vehicle.mass": 0.38},
        "one lost at 0.45 kg": {"vehicle.mass": 0.45},
    }
    for name, case in cases.items():
        rows = flown(config=["one_rotor", "hover"], set=LAG | case, grid=BOTH)
        table.append([name, *(f"{speed:.2f}" for speed in column(rows, "touchdown_speed"))])
    show("Touchdown speed in m/s from 2.5 m, where no hover exists", table)


def solve_times(*configs: str) -> np.ndarray:
    """The autopilot's ms at every fifth step, which is when the predictive one solves."""
    scenario = load_scenario(*configs, overrides={"trajectory.lap_time": 5, "sim.seed": SEED})
    sim, pilot, times = Simulator(scenario), Autopilot(scenario), []
    now = sim.reset()
    while not sim.done:
        readings, started = (now.gyro, now.accel, now.rotor_speeds, sim.fix), time.perf_counter()
        command = pilot.step(now.time, *readings)
        times.append(1000 * (time.perf_counter() - started))
        now = sim.step(command)
    return np.array(times[::5])


def timing() -> None:
    table = [["", *TYPES, "ratio of medians"]]
    for name in ("one_rotor", "two_rotors", "upset"):
        times = [solve_times(name, "realistic", *layer) for layer in ([], ["predictive"])]
        cells = [f"{np.median(t):.3f}, {np.quantile(t, 0.99):.3f}, {t.max():.2f}" for t in times]
        table.append([name, *cells, f"{np.median(times[1]) / np.median(times[0]):.0f}"])
    show("A step with a solve in it, in ms: median, 99th percentile, worst", table)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (laps, losses, late_news, upsets, no_hover, timing)}
    for name in sys.argv[1:] or parts:
        parts[name]()
