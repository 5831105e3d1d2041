"""Compiling and flying, beside the first release in the same run. It needs the git history.

python benchmarks/release.py [compiling] [flying]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import FTQUAD
from monte_carlo import show

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "653aca4e5e562e99662f72e7a1dbdefb5c23d7c6"
_FLY_ON_REQUEST = """
import math, sys, time
from ftquad_ros import fly, load_scenario
for line in sys.stdin:
    seed, *configs = line.split()
    scenario = load_scenario(*configs, overrides={"sim.seed": int(seed)})
    started = time.perf_counter()
    summary = fly(scenario).summary
    print(summary.steps / (time.perf_counter() - started), math.hypot(*summary.rmse), flush=True)
"""


def compiling(trees: dict[str, Path]) -> None:
    steps = {
        "the first `fly one_rotor`": ["one_rotor"],
        "then with the fault detector": ["one_rotor", "realistic"],
        "then with the predictive controller": ["one_rotor", "realistic", "predictive"],
        "then a new mix of those stages": ["one_rotor", "predictive", "sim.duration:=1"],
        "`fly one_rotor` again": ["one_rotor"],
    }
    table = [["", *trees], *([title] for title in steps)]
    for tree in trees.values():
        with tempfile.TemporaryDirectory() as cache:
            env = os.environ | {"XDG_CACHE_HOME": cache, "PYTHONPATH": str(tree)}
            for row, words in zip(table[1:], steps.values(), strict=True):
                started = time.perf_counter()
                subprocess.run(
                    [*FTQUAD, "fly", *words], cwd=tree, env=env, capture_output=True, check=True
                )
                row.append(f"{time.perf_counter() - started:.1f}")
    show("Seconds, from an empty store of compiled code", table)


def flying(trees: dict[str, Path]) -> None:
    """The two take turns, so that both meet the same load. Each is judged by its best flight."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    pilots = [
        subprocess.Popen([sys.executable, "-c", _FLY_ON_REQUEST], cwd=tree, **pipes)
        for tree in trees.values()
    ]
    table = [["", *trees, "ratio", "median RMSE, mm"]]
    # Enough for the code to be tailored, with half of them still to come.
    turns = {"one_rotor": 2000, "one_rotor realistic": 900, "one_rotor realistic predictive": 70}
    for configs, count in turns.items():
        rows = np.zeros((count, 2, 2))
        for seed, index in np.ndindex(count, 2):
            pilots[index].stdin.write(f"{seed} {configs}\n")
            rows[seed, index] = pilots[index].stdout.readline().split()
        best, errors = rows[..., 0].max(axis=0), 1000 * np.median(rows[..., 1], axis=0)
        table.append([configs, *(f"{rate:,.0f}" for rate in best), f"{best[0] / best[1]:.2f}"])
        table[-1].append(" and ".join(f"{error:.1f}" for error in errors))
    for pilot in pilots:
        pilot.communicate()
    show("Steps a second of one flight with its log, its set-up included", table)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as first:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", FIRST_RELEASE])
        subprocess.run(["tar", "-x", "-C", first], input=archive, check=True)
        for name in sys.argv[1:] or ["compiling", "flying"]:
            {"compiling": compiling, "flying": flying}[name](
                {"now": ROOT, "first release": Path(first)}
            )
