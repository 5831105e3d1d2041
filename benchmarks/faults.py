"""Finding faults, surviving them and landing, under `realistic` with the paper's controller.

python benchmarks/faults.py
"""

import json

import numpy as np
from monte_carlo import ANY_LOSS, column, ended, flown, share, show

RUNS = 600
LOSS = ["one_rotor", "realistic"]


def detection() -> None:
    rows = flown(
        config=LOSS,
        runs=RUNS,
        set={"trajectory.lap_time": 8},
        random={"faults.first.time": {"uniform": [5, 14.9]}, "faults.first.rotors": ANY_LOSS},
    )
    delay = 1000 * column(rows, "detection_delay")
    show(
        "A total loss at a random time in the 8 s lap",
        [
            ["pinned on the right rotors within 20 ms", share(delay <= 20)],
            ["median and worst delay", f"{np.median(delay):.0f} ms, {delay.max():.0f} ms"],
            ["flights that blamed a healthy rotor", share(column(rows, "false_alarms") > 0)],
            ["completed", share(ended(rows, "completed"))],
        ],
    )


def partial_losses() -> None:
    # The lap's start moves and the fault stays, so that every flight ends 0.5 s after its fault.
    rows = flown(
        config=LOSS,
        runs=RUNS,
        set={"trajectory.lap_time": 8, "faults.first.time": 12, "sim.duration": 12.5},
        random={
            "trajectory.start_time": {"uniform": [2, 12]},
            "faults.first.rotors": ANY_LOSS,
            "faults.first.effectiveness": {"uniform": [0, 0.7]},
        },
    )
    errors = np.zeros(len(rows))
    for rotor in (1, 2, 3, 4):
        struck = [rotor in json.loads(row["faults.first.rotors"]) for row in rows]
        truth = np.where(struck, column(rows, "faults.first.effectiveness"), 1.0)
        errors = np.maximum(errors, abs(column(rows, f"believed_effectiveness_{rotor}") - truth))
    show(
        "A loss of 30% to 100%, half a second later",
        [
            ["all four rotors believed to within 0.1", share(errors <= 0.1)],
            ["median and worst error", f"{np.median(errors):.3f}, {errors.max():.3f}"],
        ],
    )


def false_alarms() -> None:
    rows = flown(
        config=["healthy", "realistic"],
        runs=200,
        set={"world.turbulence": 1, "trajectory.laps": 100, "sim.duration": 100},
        grid={"trajectory.lap_time": [15, 5]},
    )
    show(
        "Healthy flight in 1 m/s gusts, half of it on the 5 s lap",
        [
            ["hours flown", f"{column(rows, 'sim_time').sum() / 3600:.1f}"],
            ["false alarms", f"{column(rows, 'false_alarms').sum():.0f}"],
        ],
    )


def survival() -> None:
    table = [["", "completed", "median height lost"]]
    for name in ("one_rotor", "two_rotors"):
        rows = flown(config=[name, "realistic"], runs=RUNS)
        lost = np.median(column(rows, "height_lost"))
        table.append([name, share(ended(rows, "completed")), f"{lost:.2f} m"])
    show("The paper's experiment with s2", table)


def landing() -> None:
    rows = flown(
        config=LOSS,
        runs=RUNS,
        set={"trajectory.lap_time": 8, "controller.on_fault": "land"},
        random={"faults.first.time": {"uniform": [1, 14.9]}, "faults.first.rotors": ANY_LOSS},
    )
    speed = column(rows, "touchdown_speed")
    show(
        "on_fault: land, after a total loss at a random time before or in the 8 s lap",
        [
            ["landed at under 0.5 m/s", share(ended(rows, "landed") & (speed < 0.5))],
            ["median and worst touchdown", f"{np.median(speed):.2f} m/s, {speed.max():.2f} m/s"],
        ],
    )


if __name__ == "__main__":
    for part in (detection, partial_losses, false_alarms, survival, landing):
        part()
