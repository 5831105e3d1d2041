"""RotorPy's flight, with its aerodynamics on, on the commands that field_check.py sends."""

import json
import sys
from importlib.metadata import version
from typing import Any

import numpy as np
from rotorpy.vehicles.multirotor import Multirotor

TIGHT = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-12}


def trace(
    vehicle: dict[str, Any],
    start: dict[str, list],
    dt: float,
    commands: list,
    wind: list,
    lost: list,
) -> list:
    """Position and quaternion (w first) after each step."""
    parameters = {
        "mass": vehicle["mass"],
        **dict(zip(("Ixx", "Iyy", "Izz"), vehicle["inertia"], strict=True)),
        **dict.fromkeys(("Ixy", "Ixz", "Iyz"), 0.0),
        "num_rotors": 4,
        "rotor_pos": {f"r{i}": np.array(hub) for i, hub in enumerate(vehicle["hubs"], 1)},
        "rotor_directions": -np.array(vehicle["spins"]),  # those of the torques on the body
        "k_eta": vehicle["thrust_coefficient"],
        "k_m": vehicle["moment_coefficient"],
        "tau_m": vehicle["motor_time_constant"],
        "rotor_speed_min": vehicle["rotor_speed_min"],
        "rotor_speed_max": vehicle["rotor_speed_max"],
        **dict(zip(("c_Dx", "c_Dy", "c_Dz"), vehicle["body_drag"], strict=True)),
        "k_d": vehicle["rotor_drag"],
        "k_z": vehicle["rotor_inflow"],
        "k_flap": -vehicle["rotor_flapping"],  # above 0, its own is nose down
        "k_h": 0.0,
        "motor_noise_std": 0.0,
    }
    state = {
        "x": np.array(start["position"]),
        "v": np.array(start["velocity"]),
        "q": np.roll(start["quat_wxyz"], -1),
        "w": np.array(start["angular_velocity"]),
        "wind": np.array(wind),
        "rotor_speeds": np.array(start["rotor_speeds"]),
    }
    model, rows = Multirotor(parameters, state, aero=True, integrator_kwargs=TIGHT), []
    for command, gone in zip(commands, lost, strict=True):
        state["rotor_speeds"][gone] = 0.0  # it has no faults, but a rotor at rest does nothing
        state = model.step(state, {"cmd_motor_speeds": np.array(command)}, dt)
        rows.append([*state["x"], *np.roll(state["q"], 1)])
    return rows


if __name__ == "__main__":
    print(json.dumps({"version": version("rotorpy"), "trace": trace(**json.load(sys.stdin))}))
