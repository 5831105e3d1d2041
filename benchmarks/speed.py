"""How fast is it? Closed-loop steps a second beside RotorPy and crazyflow, start-up, and scaling.

python benchmarks/speed.py
"""

import argparse
import contextlib
import csv
import platform
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from common import FTQUAD
from in_peer.timing import best_time
from peers import ask, python_of

from ftquad_ros import __version__, fly, load_scenario
from ftquad_ros.scenario.shipped import share
from ftquad_ros.study.pool import cores

PEERS = ("rotorpy", "crazyflow")
WARM_UP = 6.0  # s: code is tailored to flights that have run a while, a heavy one's after 4 s
TURNS = 3
VARIED = """random:
  faults.first.time: {uniform: [1, 12]}
  faults.first.rotors: {choice: [[1], [2], [3], [4], [1, 2], [3, 4]]}
"""
FIELD = {"indi": 64, "predictive": 10}  # two that survive there, and flights of a small campaign
WORK = """What differs in the work:
  ftquad     RK4, float64. Geometric controller at 500 Hz, on a lap with a rotor lost. Linear drags,
             no motor lag; sensors, faults, ground and scoring at each step. One flight includes
             its set-up and log; a campaign includes each flight's set-up and row, but no log.
  crazyflow  Euler, float32. Mellinger controller to a fixed point: position at 100 Hz, attitude at
             500 Hz. Motor lag, drag and a floor; no sensors, faults, scoring or log. Chunks of 500
             steps. so_rpy is a fitted attitude response in place of the rotors and rigid body.
  RotorPy    One RK23 step in float64, or batched RK4 in torch, partly float32. SE(3) controller
             to a fixed point at 500 Hz. Motor lag; aerodynamics off; no sensors, scoring or log.
Each rate is that of the best call after warming up. A campaign's is a mean over its seconds."""


class Rate(NamedTuple):
    name: str
    batched: bool
    steps_a_second: float


class Cost(NamedTuple):
    flights: int
    steps: int
    seconds: float
    megabytes: float


def ftquad(*words: str) -> None:
    done = subprocess.run([*FTQUAD, *words], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stderr}ftquad {' '.join(words)} failed.")


def one_flight(*layers: str) -> float:
    scenario = load_scenario("one_rotor", *layers)
    best_time(lambda: fly(scenario), seconds=WARM_UP)
    return fly(scenario).summary.steps / best_time(lambda: fly(scenario))


def children_memory() -> float:
    """In MB. Proportional sizes, as forked workers share most of their pages."""
    total = 0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            memory = child.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 2**20


def campaign(flights: int, *layers: str, draws: str = "") -> Cost:
    samples, finished = [0.0], threading.Event()

    def watch() -> None:
        while not finished.wait(0.25):  # seldom, as it takes time from the workers
            samples.append(children_memory())

    with tempfile.TemporaryDirectory() as folder:
        file, out = Path(folder, "speed.yaml"), Path(folder, "out")
        file.write_text(f"config: {['one_rotor', *layers]}\nruns: {flights}\n{draws}")
        threading.Thread(target=watch, daemon=True).start()
        started = time.perf_counter()
        ftquad("campaign", str(file), "--out", str(out))
        seconds = time.perf_counter() - started
        finished.set()
        with (out / "runs.csv").open(newline="") as rows:
            steps = sum(int(row["steps"]) for row in csv.DictReader(rows))
    return Cost(flights, steps, seconds, max(samples))


def two_campaigns(flights: int, *layers: str, draws: str = "") -> tuple[Cost, Cost]:
    """The best of a few small ones and of a few large ones, as the first compile and tailor."""
    turns = [
        [campaign(size, *layers, draws=draws) for size in (flights, 10 * flights)]
        for _ in range(TURNS + 1)
    ]
    small, large = (min(costs, key=lambda cost: cost.seconds) for costs in zip(*turns, strict=True))
    return small, large


def marginal(small: Cost, large: Cost) -> float:
    """Steps a second, start-up aside."""
    return (large.steps - small.steps) / (large.seconds - small.seconds)


def trials_of(peer: str, thorough: bool) -> list[dict[str, Any]]:
    """Vehicles, and the cores that they are spread over. crazyflow compiles anew for each."""
    every = cores()
    if peer == "rotorpy":
        sizes = (1024, 4096, 16384) if thorough else (4096,)
        shapes = [(1, 1), *((size, n) for size in sizes for n in (1, every))]
        return [{"vehicles": size, "cores": n} for size, n in dict.fromkeys(shapes)]
    sizes = (16, 64, 256, 1024, 4096) if thorough else (64, 1024, 4096)
    shapes = [(1, 1), (1024, 1), *((size + -size % every, every) for size in sizes)]
    models = {"first_principles": shapes, "so_rpy": shapes if thorough else shapes[-1:]}
    return [
        {"vehicles": size, "cores": n, "dynamics": dynamics}
        for dynamics, tried in models.items()
        for size, n in dict.fromkeys(tried)
    ]


def peer_rates(peer: str, trials: list[dict[str, Any]], quiet: bool = False) -> list[Rate]:
    answer = ask(peer, f"{peer}_speed.py", trials)
    if not quiet:
        print(answer["versions"], flush=True)
    rates = []
    for trial, rate in zip(trials, answer["rates"], strict=True):
        size, n = trial["vehicles"], trial["cores"]
        words = [peer, f"{size:,} vehicles" if size > 1 else "one vehicle", trial.get("dynamics")]
        name = ", ".join(filter(None, [*words, n > 1 and f"over {n} cores"]))
        rates.append(Rate(name, size > 1, rate))
    return rates


def in_turns(known: list[Rate], trials: list[dict[str, Any]]) -> tuple[float, list[Rate]]:
    """Our best flight and crazyflow's best rates. They take turns, as a machine's pace drifts."""
    alone = [trial for trial in trials if trial["vehicles"] == 1]
    ours, theirs = 0.0, {rate.name: rate for rate in known}
    for _ in range(TURNS):
        ours = max(ours, one_flight())
        for rate in peer_rates("crazyflow", alone, quiet=True):
            theirs[rate.name] = max(theirs[rate.name], rate)
    return ours, list(theirs.values())


def print_rates(flight: float, many: float, varied: float, peers: dict[str, list[Rate]]) -> None:
    print(f"\n{'Closed loop at 500 Hz':<60}{'steps/s':>11}{'ours/theirs':>13}")
    for batched, name, ours in (
        (False, "ftquad, one flight with its log", flight),
        (True, f"ftquad, a campaign on {cores()} cores, start-up aside", many),
    ):
        print(f"{name:<60}{ours:11,.0f}")
        for rates in peers.values():
            alike = [rate for rate in rates if rate.batched == batched]
            best = max(rate.steps_a_second for rate in alike)
            for label, _, theirs in alike:
                mark = "  its best" if theirs == best and len(alike) > 1 else ""
                print(f"  {label:<58}{theirs:11,.0f}{ours / theirs:13,.2f}{mark}")
    best = max(rate.steps_a_second for rates in peers.values() for rate in rates)
    print(
        f"{'ftquad, with the time and the rotors drawn':<60}{varied:11,.0f}{varied / best:13,.2f}"
    )
    print(f"\n{WORK}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=600, help="in the smaller campaign")
    parser.add_argument("--thorough", action="store_true", help="try more modes of the peers")
    arguments = parser.parse_args()
    for peer in PEERS:
        python_of(peer)
    print(f"ftquad {__version__}, Python {platform.python_version()}, {cores()} cores", flush=True)
    trials = {peer: trials_of(peer, arguments.thorough) for peer in PEERS}
    peers = {peer: peer_rates(peer, trials[peer]) for peer in PEERS}
    small, large = two_campaigns(arguments.flights)
    varied = marginal(*two_campaigns(arguments.flights, draws=VARIED))
    flight, peers["crazyflow"] = in_turns(peers["crazyflow"], trials["crazyflow"])
    print_rates(flight, marginal(small, large), varied, peers)

    print(f"{'Steps a second of one_rotor under':<40}{'one flight':>12}{'a campaign':>12}")
    for name, flights in FIELD.items():
        layers = "field", str(share() / "config" / "compare" / f"{name}.field.yaml")
        rate = marginal(*two_campaigns(flights, *layers))
        print(f"  {'field, ' + name:<38}{one_flight(*layers):12,.0f}{rate:12,.0f}")
    print()
    for words in (["--help"], ["fly", "one_rotor"]):
        seconds = best_time(lambda words=words: ftquad(*words), warm_ups=1)
        print(f"ftquad {' '.join(words):<16}{seconds:6.2f} s")
    print("\nA campaign, with its start-up and its workers' memory:")
    for cost in (small, large):
        print(f"  {cost.flights:6,} flights {cost.seconds:7.2f} s {cost.megabytes:7.0f} MB")
    time_ratio, memory_ratio = large.seconds / small.seconds, large.megabytes / small.megabytes
    print(f"  {'ratio':>14} {time_ratio:7.2f}   {memory_ratio:7.2f}")


if __name__ == "__main__":
    main()
