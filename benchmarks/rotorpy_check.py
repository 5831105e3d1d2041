"""Do our dynamics agree with RotorPy's? Two seconds of tumbling on the same motor commands.

python benchmarks/rotorpy_check.py [--save]
"""

import argparse
import json
import math
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
from peers import ask

from ftquad_ros import load_scenario
from ftquad_ros.geometry.rotations import Quat, thrust_axis
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.model.dynamics import Body, step
from ftquad_ros.model.vehicle import Four, Layout, Vehicle, hover_speed, hubs, spins

LIMIT = 1e-5  # m
DT, STEPS, THINNING = 0.002, 1000, 50
DATA = Path(__file__).parents[1] / "test" / "data"
# RotorPy has neither of our linear drags, and cannot do without a lag.
VEHICLE = load_scenario().vehicle._replace(
    layout=Layout.X, translational_drag=0.0, rotational_drag=0.0, motor_time_constant=0.03
)
RECTANGLE = VEHICLE._replace(
    rotor_positions=(
        Vec3(0.06, -0.09, 0),
        Vec3(-0.06, 0.09, 0),
        Vec3(0.06, 0.09, 0),
        Vec3(-0.06, -0.09, 0),
    ),
    rotor_directions=(1.0, 1.0, -1.0, -1.0),
)
FRAMES = {
    "A square frame": (VEHICLE, DATA / "rotorpy_trace.json"),
    "A rectangular frame with PX4's spins": (RECTANGLE, DATA / "rotorpy_rectangle.json"),
}
START = Body(ZERO, Vec3(1.0, -2.0, 3.0), Quat(0.5, 0.5, -0.5, 0.5), Vec3(5.0, -7.0, 3.0))
SPEED = float(round(hover_speed(VEHICLE)))
WAVES = {"mean": SPEED, "depth": 0.1, "hertz": [1.3, 1.7, 2.3, 2.9], "phase": [0.0, 1.0, 2.0, 3.0]}
FAULTS = [
    {"step": 500, "effectiveness": [1.0, 1.0, 0.8, 1.0]},
    {"step": 850, "effectiveness": [0.0, 1.0, 0.8, 1.0]},
]
CASE = {
    "start": START._asdict(),
    "start_speeds": [SPEED] * 4,
    "dt": DT,
    "formula": "command = mean * (1 + depth * sin(2 pi hertz t + phase)), held for a step from t",
    "waves": WAVES,
    "faults": FAULTS,
}


def command_at(index: int) -> Four:
    angles = 2 * np.pi * np.array(WAVES["hertz"]) * index * DT + WAVES["phase"]
    return tuple((WAVES["mean"] * (1 + WAVES["depth"] * np.sin(angles))).tolist())


def effectiveness_at(index: int) -> Four:
    begun = [fault["effectiveness"] for fault in FAULTS if fault["step"] <= index]
    return tuple(begun[-1]) if begun else (1.0, 1.0, 1.0, 1.0)


def our_flight(vehicle: Vehicle, commands: list[Four], effectiveness: list[Four]) -> list[Body]:
    body, speeds, bodies = START, (SPEED,) * 4, []
    for command, health in zip(commands, effectiveness, strict=True):
        body, speeds = step(vehicle, body, speeds, command, health, ZERO, DT)
        bodies.append(body)
    return bodies


def save(path: Path, case: dict[str, Any], answer: dict[str, Any]) -> None:
    rows = [
        [count, *(round(value, 10) for value in answer["trace"][count - 1])]
        for count in range(THINNING, STEPS + 1, THINNING)
    ]
    columns = ["steps", "x", "y", "z", "qw", "qx", "qy", "qz"]
    saved = {"rotorpy": answer["version"], **case, "columns": columns, "trace": rows}
    text = json.dumps(saved, indent=2)
    a_line_a_list = re.sub(r"\[[^][{]*\]", lambda found: json.dumps(json.loads(found[0])), text)
    path.write_text(a_line_a_list + "\n")


def agrees(name: str, saving: bool) -> bool:
    vehicle, path = FRAMES[name]
    case = {"vehicle": vehicle._asdict(), **CASE}
    commands = [command_at(index) for index in range(STEPS)]
    effectiveness = [effectiveness_at(index) for index in range(STEPS)]
    request = {"case": case, "commands": commands, "effectiveness": effectiveness}
    request |= {"arms": hubs(vehicle), "spins": spins(vehicle)}
    answer = ask("rotorpy", "rotorpy_trace.py", request, light=True)
    if saving:
        save(path, case, answer)

    theirs, ours = np.array(answer["trace"]), our_flight(vehicle, commands, effectiveness)
    apart = np.linalg.norm([body.position for body in ours] - theirs[:, :3], axis=1).max()
    # From the chord, as the arc cosine of a dot product loses angles this small.
    chord = np.linalg.norm([body.quat_wxyz for body in ours] - theirs[:, 3:], axis=1).max()
    rates = np.linalg.norm([body.rate_body for body in ours], axis=1)
    lowest = min(thrust_axis(body.quat_wxyz).z for body in ours)
    print(
        f"{name}:\n"
        f"RotorPy {answer['version']} (DOP853, tolerances 1e-12) and our RK4 at {1 / DT:.0f} Hz, "
        f"for {STEPS * DT:g} s, with motor lag,\none rotor weakened and then another lost. "
        "Off: our two drags; its drags, flapping, k_h and noise.\n"
        f"  tumbled through {rates.sum() * DT / math.tau:.1f} turns at up to {rates.max():.0f} "
        f"rad/s, tilted by up to {math.degrees(math.acos(lowest)):.0f}°, "
        f"ended {math.hypot(*ours[-1].position):.1f} m away\n"
        f"  greatest difference in position  {apart:.1e} m (limit {LIMIT:.0e})\n"
        f"  greatest difference in attitude  {4 * np.arcsin(chord / 2):.1e} rad"
    )
    return bool(apart <= LIMIT)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help="rewrite the traces that the tests use")
    saving = parser.parse_args().save
    agreed = [agrees(name, saving) for name in FRAMES]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
