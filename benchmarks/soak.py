"""Does it hold up? Fifty runs in a row, and memory over a flight ten times the usual length.

python benchmarks/soak.py
"""

import argparse
import contextlib
import json
import subprocess
import sys
import time
from collections import Counter

import psutil
from common import FTQUAD, isolate

FAST = "sim.real_time_factor:=0"
FLY = """
import resource, sys
from ftquad_ros import fly, load_scenario
fly(load_scenario("one_rotor", overrides={"sim.duration": sys.argv[1]}))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def repeat(runs: int) -> None:
    results: Counter[str] = Counter()
    for _ in range(runs):
        words = ["run", "one_rotor", "lap_time:=5", "trajectory.start_time:=1.5", FAST, "--json"]
        done = subprocess.run([*FTQUAD, *words], capture_output=True, text=True)
        summary = json.loads(done.stdout or "{}") | {"wall_time": None, "status": done.returncode}
        results[json.dumps(summary)] += 1
    print(f"{runs} runs gave {len(results)} different result(s):")
    for result, count in results.items():
        print(f"  {count} times: {result}")


def node_memory() -> None:
    command = [*FTQUAD, "run", "one_rotor", "sim.duration:=220", FAST]
    run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    while b"flying" not in run.stderr.readline():
        pass
    nodes = {child.cmdline()[3]: child for child in run.children()}
    samples = []
    while run.poll() is None:
        with contextlib.suppress(psutil.Error):
            samples.append({name: node.memory_info().rss / 2**20 for name, node in nodes.items()})
        time.sleep(0.5)
    early, late = samples[len(samples) // 10], samples[-3]
    print("Resident memory of each node after 22 s and after 220 s of flight:")
    for name in nodes:
        before, after = early[name], late[name]
        print(f"  {name:<15}{before:6.1f} MB {after:6.1f} MB  ratio {after / before:.3f}")


def fly_memory() -> None:
    def peak(seconds: float) -> float:
        return float(subprocess.check_output([sys.executable, "-c", FLY, str(seconds)]))

    peak(0.1)  # the first may have to compile
    base = peak(0.1)
    print(f"Peak memory of fly, above its {base:.0f} MB with no flight:")
    for seconds in (220, 2200):
        extra = peak(seconds) - base
        print(
            f"  {seconds:5} s: {extra:6.1f} MB, {extra * 2**20 / (500 * seconds):.0f} bytes a step"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    runs = parser.parse_args().runs
    isolate()
    fly_memory()
    node_memory()
    repeat(runs)
