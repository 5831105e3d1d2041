"""The nodes' speed beside an empty loop of the same messages, and whether they keep real time.

python benchmarks/nodes.py
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from common import FTQUAD, isolate

LOOP = (sys.executable, str(Path(__file__).with_name("empty_loop.py")))
# Keeps the visualizer drawing, as RViz would.
VIEWER = """
import rclpy, visualization_msgs.msg as v
rclpy.init()
node = rclpy.create_node("viewer")
node.create_subscription(v.MarkerArray, "markers", lambda _: None, 1, raw=True)
rclpy.spin(node)
"""


def beside(command: list[str], work: Any) -> Any:
    process = subprocess.Popen(command)
    try:
        return work()
    finally:
        process.kill()
        process.wait()


def empty_rate(driver: str) -> float:
    ask = [*LOOP, "ask", driver]
    return beside(
        [*LOOP, "answer", driver], lambda: float(subprocess.check_output(ask, timeout=60))
    )


def run(*words: str) -> dict[str, Any]:
    started = time.monotonic()
    output = subprocess.check_output([*FTQUAD, "run", *words, "--json"], stderr=subprocess.DEVNULL)
    summary = json.loads(output)
    return {**summary, "overhead": time.monotonic() - started - summary["wall_time"]}


def unpaced_rate() -> float:
    summary = run("one_rotor", "lap_time:=8", "sim.real_time_factor:=0")
    return float(summary["steps"] / summary["wall_time"])


def pace(name: str, summary: dict[str, Any]) -> None:
    factor = summary["sim_time"] / summary["wall_time"]
    print(
        f"  {name:<44}{factor:.3f} times real time; {summary['overhead']:.1f} s to start and stop"
    )


if __name__ == "__main__":
    isolate()
    rounds = [(unpaced_rate(), empty_rate("executor"), empty_rate("pump")) for _ in range(3)]
    ours, plain, lean = map(statistics.median, zip(*rounds, strict=True))
    print("Round trips a second, unpaced, the median of three")
    print(f"  the nodes                           {ours:6.0f}")
    print(f"  an empty loop on rclpy's executor   {plain:6.0f}   ratio {ours / plain:.2f}")
    print(f"  an empty loop on the nodes' pump    {lean:6.0f}   ratio {ours / lean:.2f}")
    print("Paced at 500 Hz")
    pace("one_rotor", run("one_rotor"))
    with tempfile.TemporaryDirectory() as scratch:
        watched = beside(
            [sys.executable, "-c", VIEWER], lambda: run("two_rotors", "--record", f"{scratch}/bag")
        )
    pace("two_rotors, recorded and watched", watched)
    run("hover", "predictive", "sim.duration:=0.1")  # compiles, if it has to
    pace("two_rotors predictive", run("two_rotors", "predictive"))
    run("hover", "field", "predictive", "sim.duration:=0.1")
    pace("two_rotors field predictive", run("two_rotors", "field", "predictive"))
    pace("two_rotors outdoor predictive", run("two_rotors", "outdoor", "predictive"))
