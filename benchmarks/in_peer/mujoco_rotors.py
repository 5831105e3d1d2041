"""MuJoCo's flight of five bodies, a frame and four rotors on hinges, for field_check.py.

It is given each rotor's thrust and drag torque, and nothing gyroscopic.
"""

import json
import sys
from typing import Any

import mujoco
import numpy as np

ROTOR_MASS = 0.005  # kg
SUBSTEPS = 20  # since its RK4 is only of second order in the attitude


def model_of(vehicle: dict[str, Any], dt: float) -> Any:
    """The frame is the whole vehicle less its rotors, which are flat discs."""
    hubs, spins = np.array(vehicle["hubs"]), vehicle["spins"]
    disc = vehicle["rotor_inertia"] * np.array([0.5, 0.5, 1.0])
    carried = ROTOR_MASS * ((hubs**2).sum() - (hubs**2).sum(axis=0))

    def inertial(mass: float, inertia: Any) -> str:
        return f'<inertial pos="0 0 0" mass="{mass}" diaginertia="{" ".join(map(str, inertia))}"/>'

    rotors = "".join(
        f'<body pos="{x} {y} {z}"><joint axis="0 0 {spin}"/>{inertial(ROTOR_MASS, disc)}</body>'
        for (x, y, z), spin in zip(hubs, spins, strict=True)
    )
    frame = inertial(vehicle["mass"] - 4 * ROTOR_MASS, vehicle["inertia"] - 4 * disc - carried)
    return mujoco.MjModel.from_xml_string(
        f'<mujoco><option timestep="{dt / SUBSTEPS}" integrator="RK4" gravity="0 0 -9.81"/>'
        f"<worldbody><body><freejoint/>{frame}{rotors}</body></worldbody></mujoco>"
    )


def trace(vehicle: dict[str, Any], start: dict[str, list], dt: float, commands: list) -> list:
    """Position and quaternion (w first) after each step."""
    model = model_of(vehicle, dt)
    data, command = mujoco.MjData(model), np.zeros(4)
    data.qpos[:7] = [*start["position"], *start["quat_wxyz"]]
    data.qvel = [*start["velocity"], *start["angular_velocity"], *start["rotor_speeds"]]

    def push(*_: Any) -> None:
        forces, up = np.zeros(model.nv), data.xmat[1, 2::3].copy()
        for body, spin in enumerate(vehicle["spins"], 2):
            in_air = spin * data.cvel[body, :3] @ up
            lift = in_air * abs(in_air) * up
            thrust = vehicle["thrust_coefficient"] * lift
            drag = -spin * vehicle["moment_coefficient"] * lift
            mujoco.mj_applyFT(model, data, thrust, drag, data.xpos[body], body, forces)
        # Each motor gives whatever torque makes its speed follow the first-order lag.
        wanted = (command - data.qvel[6:]) / vehicle["motor_time_constant"]
        pushes, answers = np.vstack([forces - data.qfrc_bias, np.eye(10)[6:]]), np.empty((5, 10))
        mujoco.mj_solveM(model, data, answers, pushes)
        forces[6:] += np.linalg.solve(answers[1:, 6:].T, wanted - answers[0, 6:])
        data.qfrc_applied = forces

    mujoco.set_mjcb_control(push)
    rows = []
    for command[:] in commands:
        mujoco.mj_step(model, data, SUBSTEPS)
        rows.append(data.qpos[:7].tolist())
    mujoco.set_mjcb_control(None)
    return rows


if __name__ == "__main__":
    print(json.dumps({"version": mujoco.__version__, "trace": trace(**json.load(sys.stdin))}))
