"""RotorPy's closed-loop steps a second: its SE(3) controller flying to a point, with no log."""

import json
import sys
from importlib.metadata import version
from typing import Any

import numpy as np
import torch
from rotorpy.controllers.quadrotor_control import BatchedSE3Control, SE3Control
from rotorpy.trajectories.hover_traj import BatchedHoverTraj, HoverTraj
from rotorpy.vehicles.hummingbird_params import quad_params
from rotorpy.vehicles.multirotor import BatchedMultirotor, BatchedMultirotorParams, Multirotor
from timing import best_time

DT = 1 / 500
HOVER = np.sqrt(quad_params["mass"] * 9.81 / (4 * quad_params["k_eta"]))
START = {
    "x": np.array([0.2, -0.2, -0.2]),
    "v": np.zeros(3),
    "q": np.array([0.0, 0.0, 0.0, 1.0]),
    "w": np.zeros(3),
    "wind": np.zeros(3),
    "rotor_speeds": np.full(4, HOVER),
}


def rate(model: Any, controller: Any, goal: Any, state: dict, steps: int, **which: Any) -> float:
    def chunk() -> None:
        nonlocal state
        for _ in range(steps):
            state = model.step(state, controller.update(0.0, state, goal, **which), DT, **which)

    seconds = best_time(chunk, seconds=0.5)
    if not np.linalg.norm(np.asarray(state["x"]), axis=-1).max() < np.linalg.norm(START["x"]):
        sys.exit("RotorPy did not fly towards its goal.")
    return steps / seconds


def single() -> float:
    # Its cheapest solver, spared the search for a first step.
    solver = {"method": "RK23", "first_step": DT}
    model = Multirotor(quad_params, START, aero=False, integrator_kwargs=solver)
    return rate(model, SE3Control(quad_params), HoverTraj().update(0.0), START, 50)


def batched(size: int, threads: int) -> float:
    torch.set_num_threads(threads)
    cpu = torch.device("cpu")
    parameters = BatchedMultirotorParams([quad_params] * size, size, cpu)
    state = {name: torch.from_numpy(np.tile(value, (size, 1))) for name, value in START.items()}
    model = BatchedMultirotor(parameters, size, state, cpu, aero=False, integrator="rk4")
    controller, goal = BatchedSE3Control(parameters, size, cpu), BatchedHoverTraj(size).update(0.0)
    # Left to itself, it indexes with a Python list, which costs more than the physics.
    with torch.inference_mode():
        return size * rate(model, controller, goal, state, 1, idxs=torch.arange(size))


if __name__ == "__main__":
    trials = json.load(sys.stdin)
    rates = [batched(t["vehicles"], t["cores"]) if t["vehicles"] > 1 else single() for t in trials]
    versions = f"RotorPy {version('rotorpy')}, torch {version('torch')}"
    print(json.dumps({"versions": versions, "rates": rates}))
