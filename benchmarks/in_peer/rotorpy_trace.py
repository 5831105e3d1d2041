"""RotorPy's flight on the open-loop commands that rotorpy_check.py sends."""

import json
import sys
from importlib.metadata import version
from typing import Any

import numpy as np
from rotorpy.vehicles.multirotor import Multirotor

TIGHT = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-12}


def trace(
    case: dict[str, Any], commands: list, effectiveness: list, arms: list, spins: list
) -> list:
    """Position and quaternion (w first) after each step."""
    vehicle, start = case["vehicle"], case["start"]
    parameters = {
        "mass": vehicle["mass"],
        **dict(zip(("Ixx", "Iyy", "Izz"), vehicle["inertia"], strict=True)),
        **dict.fromkeys(("Ixy", "Ixz", "Iyz"), 0.0),
        "num_rotors": 4,
        "rotor_pos": {f"r{i}": np.array(arm) for i, arm in enumerate(arms, 1)},
        "rotor_directions": -np.array(spins),  # theirs is the sign of the moment on the body
        "k_eta": vehicle["thrust_coefficient"],
        "k_m": vehicle["moment_coefficient"],
        "tau_m": vehicle["motor_time_constant"],
        "rotor_speed_min": vehicle["rotor_speed_min"],
        "rotor_speed_max": vehicle["rotor_speed_max"],
        **dict.fromkeys(("c_Dx", "c_Dy", "c_Dz", "k_d", "k_z", "k_h", "k_flap"), 0.0),
        "motor_noise_std": 0.0,
    }
    state = {
        "x": np.array(start["position"]),
        "v": np.array(start["velocity"]),
        "q": np.roll(start["quat_wxyz"], -1),
        "w": np.array(start["rate_body"]),
        "wind": np.zeros(3),
        "rotor_speeds": np.array(case["start_speeds"]),
    }
    model = Multirotor(parameters, state, aero=False, integrator_kwargs=TIGHT)
    rows, before = [], np.ones(4)
    for command, share in zip(commands, np.sqrt(effectiveness), strict=True):
        # It has no faults, but a rotor of effectiveness η is a whole one at √η of the speed.
        state["rotor_speeds"] *= np.divide(share, before, out=np.zeros(4), where=before > 0)
        state = model.step(state, {"cmd_motor_speeds": share * command}, case["dt"])
        rows.append([*state["x"], *np.roll(state["q"], 1)])
        before = share
    return rows


if __name__ == "__main__":
    print(json.dumps({"version": version("rotorpy"), "trace": trace(**json.load(sys.stdin))}))
