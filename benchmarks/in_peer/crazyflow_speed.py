"""crazyflow's closed-loop steps a second: its Mellinger controller flying to a point, no log."""

import json
import sys
from importlib.metadata import version
from pathlib import Path

import jax
import numpy as np
from crazyflow import Control, Dynamics, Sim
from crazyflow.sim.sharding import world_mesh
from timing import best_time

CHUNK = 500
GOAL = np.array([0.2, -0.2, 1.0])


def rate(vehicles: int, cores: int, dynamics: str) -> float:
    mesh = world_mesh(jax.devices("cpu")[:cores]) if cores > 1 else None
    sim = Sim(vehicles, dynamics=Dynamics(dynamics), control=Control.state, freq=500, mesh=mesh)
    command = np.zeros((vehicles, 1, 16))
    command[..., :3], command[..., 12] = GOAL, 1.0  # the place, and the w of a level attitude
    sim.state_control(command)

    def chunk() -> None:
        sim.step(CHUNK)
        jax.block_until_ready(sim.data)

    seconds = best_time(chunk, warm_ups=3)  # it compiles on each of its first two calls
    if not np.linalg.norm(np.asarray(sim.data.states.pos) - GOAL, axis=-1).max() < 0.3:
        sys.exit("crazyflow did not reach its goal.")
    return vehicles * CHUNK / seconds


if __name__ == "__main__":
    trials = json.load(sys.stdin)
    # To shard a batch over the cores, each has to be a device.
    jax.config.update("jax_num_cpu_devices", max(trial["cores"] for trial in trials))
    jax.config.update("jax_compilation_cache_dir", str(Path(sys.prefix) / "compiled"))
    rates = [rate(**trial) for trial in trials]
    versions = f"crazyflow {version('crazyflow')}, JAX {version('jax')}"
    print(json.dumps({"versions": versions, "rates": rates}))
