"""A controller of your own as a Python object: python examples/python_controller.py"""

import numpy as np

from ftquad_ros import Observation, Scenario, fly, load_scenario
from ftquad_ros.kit import hubs, spins


class TiltController:
    """Points the thrust where a PD law wants it, and lets the vehicle spin after a fault."""

    def __init__(self, scenario: Scenario) -> None:
        self.vehicle = vehicle = scenario.vehicle
        ahead, left, _ = np.transpose(hubs(vehicle))
        yaw = -vehicle.moment_coefficient / vehicle.thrust_coefficient * np.array(spins(vehicle))
        self.mixer = np.array([np.ones(4), left, -ahead, yaw])

    def step(self, now: Observation) -> np.ndarray:
        error, drift = now.position - now.reference_position, now.velocity - now.reference_velocity
        return self.speeds(
            error, drift, now.rotation, now.angular_velocity, now.announced_effectiveness
        )

    def speeds(
        self,
        error: np.ndarray,
        drift: np.ndarray,
        rotation: np.ndarray,
        rate: np.ndarray,
        health: np.ndarray,
    ) -> np.ndarray:
        force = self.vehicle.mass * (np.array([0, 0, 9.81]) - 9.0 * error - 4.0 * drift)
        x, y, z = rotation.T @ force
        moment = np.array([-y, x, 0.0]) / np.linalg.norm(force) - [0.1, 0.1, 0.005] * rate
        rows = 4 if health.all() else 3  # with a rotor lost, yaw is given up
        thrusts = np.linalg.pinv(self.mixer[:rows] * health) @ np.array([z, *moment])[:rows]
        return np.sqrt(thrusts.clip(0) / self.vehicle.thrust_coefficient)


if __name__ == "__main__":
    scenario = load_scenario("one_rotor", overrides={"trajectory.lap_time": 8})
    summary = fly(scenario, controller=TiltController(scenario)).summary
    print(summary.outcome, "with an RMSE in m of", np.round(summary.rmse, 3))
