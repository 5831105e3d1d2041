"""The state estimator beside the readings that it is made from, and what it costs.

python benchmarks/estimation.py
"""

import time

import numpy as np

from ftquad_ros import Flight, fly, load_scenario
from ftquad_ros.flight.loop import Flying
from ftquad_ros.model.readings import sampled_step
from ftquad_ros.report.terminal import aligned

VEHICLES = ["dragonfly", "eth_hummingbird", "bebop2", "beihang250"]
PAIR_LOST = {
    "faults.first": {"time": 6, "rotors": [1, 2]},
    "trajectory.lap_time": 8,
    "sim.seed": 41,
}


def errors(flight: Flight, estimated: bool) -> list[str]:
    """RMS from the fault on. The odometry is only late here, and is spared its noise."""
    log, sensors, rate = flight.log, flight.scenario.sensors, flight.scenario.sim.rate
    now = np.flatnonzero(log.time >= 6)
    then = [sampled_step(step, rate, sensors.odometry_rate, sensors.latency) for step in now]
    position, velocity, quat = (
        getattr(log, f"estimated_{name}")[now] if estimated else getattr(log, name)[then]
        for name in ("position", "velocity", "quat_wxyz")
    )
    alike = np.abs((quat * log.quat_wxyz[now]).sum(axis=1, keepdims=True))
    parts = (
        1000 * (position - log.position[now]),
        1000 * (velocity - log.velocity[now]),
        np.degrees(2 * np.arccos(np.minimum(alike, 1))),
        ((log.estimated_angular_velocity if estimated else log.gyro) - log.angular_velocity)[now],
    )
    return [f"{np.sqrt(np.square(part).sum() / len(now)):.3g}" for part in parts]


def step_time(source: str) -> float:
    keys = {"controller.state_source": source, "controller.fault_source": "announced"}
    flying = Flying(load_scenario("hover", "field", overrides=keys | {"sim.duration": 60}), False)
    started = time.process_time()
    steps = flying.run().steps
    return (time.process_time() - started) / steps


def main() -> None:
    table = [["", "", "outcome", "spin, rad/s", "mm", "mm/s", "degrees", "rad/s"]]
    for vehicle in VEHICLES:
        for world in ("field", "outdoor"):
            flight = fly(load_scenario(vehicle, world, "predictive", overrides=PAIR_LOST))
            spin = abs(flight.log.angular_velocity[-1, 2])
            table.append(
                [vehicle, world, flight.summary.outcome, f"{spin:.0f}", *errors(flight, True)]
            )
            if world == "field":
                table.append([vehicle, "its readings", "", "", *errors(flight, False)])
    print("\n".join(aligned(table)))
    plain, estimating = (min(map(step_time, [source] * 5)) for source in ("odometry", "estimated"))
    print(f"a step of `field`: {1e6 * estimating:.1f} µs, {estimating / plain:.1f} times as long")


if __name__ == "__main__":
    main()
