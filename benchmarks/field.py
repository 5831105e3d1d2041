"""Surviving a loss under `field` and `outdoor`, told of no fault, beside the paper's controller.

python benchmarks/field.py [losses] [floor] [alarms] [outdoor] [effects]
"""

import sys
from pathlib import Path

import numpy as np
from monte_carlo import ANY_LOSS, Row, column, ended, flown, share, show, worst_rmse

RUNS = 125  # for each vehicle
# Each has the geometric gains that `ftquad tune` found under `field`: two in their own layers.
HERE = Path(__file__).absolute().parent
VEHICLES = {
    "dragonfly": [str(HERE / "dragonfly_field.yaml")],
    "bebop2": ["bebop2", str(HERE / "bebop2_field.yaml")],
    "eth_hummingbird": ["eth_hummingbird"],
    "beihang250": ["beihang250"],
}
LAP = {"trajectory.lap_time": 8}
IN_THE_LAP = {"faults.first.time": {"uniform": [5, 14.9]}, "faults.first.rotors": ANY_LOSS}
EFFECTS = {
    "none": {},
    "rotor drag and inflow, for the linear drags": {
        "vehicle": {"rotor_drag": 1.19e-4, "rotor_inflow": 2.32e-4},
        "vehicle.rotational_drag": 0,
        "vehicle.translational_drag": 0,
    },
    "rotor inertia": {"vehicle.rotor_inertia": 1.5e-5},
    "unequal rotors": {"model_error.rotor_thrust": [0.06, -0.03, -0.06, 0.03]},
    "command delay": {"vehicle.command_delay": 0.004},
    "noisy, late speeds": {"sensors": {"rotor_speed_noise": 0.002, "rotor_speed_latency": 0.004}},
    "no speeds": {"sensors.rotor_speeds": False},
    "the IMU off the centre": {"vehicle.imu_position": [0.01, 0, 0.03]},
    "bias": {"sensors": {"gyro_bias": 0.003, "accel_bias": 0.15}},
    "vibration": {"sensors": {"gyro_vibration": [0.3, 0.1, 0.08], "accel_vibration": [4, 3, 2]}},
    "late odometry": {"sensors": {"odometry_rate": 100, "latency": 0.02}},
}


def each_vehicle(*layers: str, **campaign: object) -> dict[str, list[Row]]:
    rows = {name: flown(config=[*own, *layers], **campaign) for name, own in VEHICLES.items()}
    return rows | {"all": [row for part in rows.values() for row in part]}


def median_cm(values: np.ndarray) -> str:
    """A lost flight counts as infinitely bad."""
    return f"{100 * np.median(values):.1f}" if np.median(values) < np.inf else "lost"


def losses() -> None:
    for controller in ("predictive", "geometric"):
        table = [["", "completed", "RMSE", "one lost", "a pair", "height lost", "pinned in 30 ms"]]
        table[0] += ["median delay", "blamed another"]
        keys = LAP | {"controller.type": controller}
        for name, rows in each_vehicle("field", runs=RUNS, set=keys, random=IN_THE_LAP).items():
            rmse, delay = worst_rmse(rows), 1000 * column(rows, "detection_delay")
            pair = np.array(["," in row["faults.first.rotors"] for row in rows])
            medians = (rmse, rmse[~pair], rmse[pair], column(rows, "height_lost"))
            table.append([name, share(ended(rows, "completed")), *map(median_cm, medians)])
            table[-1] += [share(delay <= 30), f"{np.median(delay):.0f} ms"]
            table[-1].append(share(column(rows, "false_alarms") > 0))
        show(f"{controller}: a loss at a random time in the 8 s lap; medians in cm", table)


def floor() -> None:
    """What is left with exact sensors, a true model, no delay, and news of the fault at once."""
    keys = LAP | {"vehicle.assumed_motor_lag": 0.05, "world.wind": [3, 0, 0]}
    draws = IN_THE_LAP | {"faults.first.rotors": {"choice": [1, 2, 3, 4]}}
    found = each_vehicle("predictive", runs=20, set=keys, random=draws)
    table = [[name, median_cm(worst_rmse(rows))] for name, rows in found.items()]
    show("One rotor lost in a perfect world with the same motors: median RMSE in cm", table)


def alarms() -> None:
    keys = {"world.turbulence": 1, "trajectory.laps": 100, "sim.duration": 100}
    table = [["", "hours", "completed", "false alarms"]]
    for controller, runs in (("geometric", 45), ("predictive", 2)):
        grid = {"trajectory.lap_time": [8, 5], "controller.type": [controller]}
        rows = each_vehicle("field", runs=runs, set=keys, grid=grid)["all"]
        hours, count = column(rows, "sim_time").sum() / 3600, column(rows, "false_alarms").sum()
        table.append([controller, f"{hours:.1f}", share(ended(rows, "completed")), f"{count:.0f}"])
    show("Healthy under field in 1 m/s gusts, on the 8 s and 5 s laps", table)


def outdoor() -> None:
    keys = {"trajectory.center": [0, 0, 10], "controller.on_fault": "land"}
    draws = IN_THE_LAP | {"faults.first.time": {"uniform": [3, 6]}}
    for controller in ("predictive", "geometric"):
        table = [["", "landed at under 1 m/s", "median touchdown", "median delay"]]
        found = each_vehicle(
            "hover", "outdoor", runs=RUNS, set=keys | {"controller.type": controller}, random=draws
        )
        for name, rows in found.items():
            speed, delay = (
                np.median(column(rows, c)) for c in ("touchdown_speed", "detection_delay")
            )
            table.append(
                [name, share(ended(rows, "landed")), f"{speed:.2f} m/s", f"{1000 * delay:.0f} ms"]
            )
        show(f"{controller}: landing after a loss at 10 m, under outdoor", table)


def effects() -> None:
    pilots = [
        {"type": "geometric", "state_source": "odometry"},
        {"type": "predictive", "state_source": "odometry"},
        {"type": "predictive", "state_source": "estimated"},
    ]
    table = [["", *("{type} on {state_source}".format(**pilot) for pilot in pilots)]]
    cases = [(name, "realistic", keys) for name, keys in EFFECTS.items()] + [("field", "field", {})]
    for name, world, keys in cases:
        campaign = {"set": LAP | keys, "grid": {"controller": pilots}, "random": IN_THE_LAP}
        rows = flown(config=[world, "hummingbird"], runs=8, **campaign)
        parts = [worst_rmse(rows[start : start + 8]) for start in range(0, len(rows), 8)]
        lost = [f", {np.isinf(part).sum()} lost" * bool(np.isinf(part).any()) for part in parts]
        table.append(
            [name, *(median_cm(part) + text for part, text in zip(parts, lost, strict=True))]
        )
    show("Each effect alone, on the hummingbird under realistic: median RMSE in cm of 8", table)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (losses, floor, alarms, outdoor, effects)}
    for name in sys.argv[1:] or parts:
        parts[name]()
