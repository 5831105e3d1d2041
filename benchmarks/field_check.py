"""Do the field's dynamics agree with RotorPy's aerodynamics, and with MuJoCo's spinning rotors?

python benchmarks/field_check.py [--save]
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

from ftquad_ros import Observation, fly, load_scenario
from ftquad_ros.model.vehicle import hubs, spins

LIMIT = 1e-4  # m
STEPS, THINNING = 1000, 50
DATA = Path(__file__).parents[1] / "test" / "data"
WAVES = {"depth": 0.1, "hertz": [1.3, 1.7, 2.3, 2.9], "phase": [0.0, 1.0, 2.0, 3.0]}
FORMULA = "command = first speed * (1 + depth * sin(2 pi hertz t + phase)), held for a step from t"
_BOTH = {
    "sim.duration": 2.01,
    "sim.max_error": 1000.0,
    "initial.position": [0.0, 0.0, 100.0],
    "initial.velocity": [4.0, -2.0, 3.0],
    "vehicle.rotational_drag": 0.0,
    "vehicle.translational_drag": 0.0,
    "vehicle.mass": 0.5,
    "vehicle.arm_length": 0.17,
    "vehicle.rotor_speed_max": 1500.0,
}
CASES = {
    # Its own Hummingbird, but with flapping, a longer lag, and the rotors above the centre.
    "rotorpy": _BOTH
    | {
        "vehicle.inertia": [3.65e-3, 3.68e-3, 7.03e-3],
        "vehicle.rotor_positions": [
            *(0.12, -0.12, 0.02, -0.12, 0.12, 0.02),
            *(0.12, 0.12, 0.02, -0.12, -0.12, 0.02),
        ],
        "vehicle.thrust_coefficient": 5.57e-6,
        "vehicle.moment_coefficient": 1.36e-7,
        "vehicle.motor_time_constant": 0.025,
        "vehicle.rotor_drag": 1.19e-4,
        "vehicle.rotor_inflow": 2.32e-4,
        "vehicle.rotor_flapping": 1e-5,
        "vehicle.body_drag": [0.005, 0.005, 0.01],
        "world.wind": [3.0, 1.0, 0.0],
        "initial.angular_velocity": [5.0, -7.0, 3.0],
        "faults.lost": {"time": 1.0, "rotors": [1]},
        "faults.stopped": {"time": 1.3, "rotors": [2], "stopped": True},
    },
    # Mueller and D'Andrea's Hummingbird, with no drag.
    "mujoco": _BOTH
    | {
        "vehicle.inertia": [2.7e-3, 2.7e-3, 5.2e-3],
        "vehicle.thrust_coefficient": 6.41e-6,
        "vehicle.moment_coefficient": 1.1e-7,
        "vehicle.motor_time_constant": 0.015,
        "vehicle.rotor_inertia": 1.5e-5,
        "vehicle.blades_feel_spin": True,
        "initial.angular_velocity": [3.0, -4.0, -15.0],
        "faults.stopped": {"time": 0.5, "rotors": [1, 2], "stopped": True},
    },
}
SCRIPTS = {"rotorpy": "rotorpy_air.py", "mujoco": "mujoco_rotors.py"}
# To show that the flight would tell.
SPOILERS = {
    "rotorpy": ("flapping of the other sign", {"vehicle.rotor_flapping": -1e-5}),
    "mujoco": ("no rotor inertia", {"vehicle.rotor_inertia": 0.0}),
}


class Waves:
    first: Any = None

    def step(self, now: Observation) -> Any:
        self.first = now.rotor_speeds if self.first is None else self.first
        angles = math.tau * np.array(WAVES["hertz"]) * now.time + WAVES["phase"]
        return self.first * (1 + WAVES["depth"] * np.sin(angles))


def save(peer: str, answer: dict[str, Any]) -> None:
    rows = [
        [count, *(round(value, 10) for value in answer["trace"][count - 1])]
        for count in range(THINNING, STEPS + 1, THINNING)
    ]
    saved = {peer: answer["version"], "overrides": CASES[peer], "formula": FORMULA, "waves": WAVES}
    saved |= {"columns": ["steps", "x", "y", "z", "qw", "qx", "qy", "qz"], "trace": rows}
    text = json.dumps(saved, indent=2)
    a_line_a_list = re.sub(r"\[[^][{]*\]", lambda found: json.dumps(json.loads(found[0])), text)
    (DATA / f"field_{peer}.json").write_text(a_line_a_list + "\n")


def agrees(peer: str, saving: bool) -> bool:
    scenario = load_scenario(overrides=CASES[peer])
    vehicle, log = scenario.vehicle, fly(scenario, Waves()).log
    commands, lost = log.motor_commands[:STEPS].copy(), np.zeros((STEPS, 4), bool)
    for fault in scenario.faults:
        after = np.s_[round(fault.time * scenario.sim.rate) :, np.array(fault.rotors) - 1]
        commands[after], lost[after] = 0.0, not fault.stopped
    start = ("position", "velocity", "quat_wxyz", "angular_velocity", "rotor_speeds")
    request = {
        "vehicle": vehicle._asdict() | {"hubs": hubs(vehicle), "spins": spins(vehicle)},
        "start": {name: getattr(log, name)[0].tolist() for name in start},
        "dt": 1.0 / scenario.sim.rate,
        "commands": commands.tolist(),
    }
    if peer == "rotorpy":
        request |= {"wind": scenario.world.wind, "lost": lost.tolist()}
    answer = ask(peer, SCRIPTS[peer], request, light=peer == "rotorpy")
    if saving:
        save(peer, answer)

    theirs, steps = np.array(answer["trace"]), np.s_[1 : STEPS + 1]
    name, change = SPOILERS[peer]
    apart, spoiled = (
        np.linalg.norm(each.position[steps] - theirs[:, :3], axis=1).max()
        for each in (log, fly(scenario.with_overrides(change), Waves()).log)
    )
    chord = np.linalg.norm(log.quat_wxyz[steps] - theirs[:, 3:], axis=1).max()
    print(
        f"{peer} {answer['version']}: 2 s at up to "
        f"{np.linalg.norm(log.angular_velocity, axis=1).max():.0f} rad/s, tilted by up to "
        f"{log.tilt_deg.max():.0f}°\n"
        f"  greatest difference in position  {apart:.1e} m (limit {LIMIT:.0e})\n"
        f"  greatest difference in attitude  {4 * np.arcsin(chord / 2):.1e} rad\n"
        f"  with {name} on our side, {spoiled:.2f} m"
    )
    return bool(apart <= LIMIT)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help="rewrite the traces that the tests use")
    saving = parser.parse_args().save
    agreed = [agrees(peer, saving) for peer in CASES]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
