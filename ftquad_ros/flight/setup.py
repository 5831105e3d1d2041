"""From a Scenario to the simulator's side and the autopilot's side of a flight."""

import logging
import math
from functools import cache

import numpy as np

from ftquad_ros.control.autopilot import Autopilot
from ftquad_ros.control.estimator import Filter, new_filter
from ftquad_ros.control.predictive.planner import Planner, new_planner
from ftquad_ros.control.settings import ControllerType, FaultSource
from ftquad_ros.control.trajectory import Shape, end_time, landing_time, planned
from ftquad_ros.flight.referee import Rules
from ftquad_ros.geometry.rotations import Quat, normalized
from ftquad_ros.geometry.vectors import ZERO, Vec3
from ftquad_ros.jit import can_compile
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.faults import schedule_of
from ftquad_ros.model.vehicle import hover_speed, with_error, within_limits
from ftquad_ros.model.wind import air_of, first_gust
from ftquad_ros.model.world import State, World
from ftquad_ros.scenario.scenario import Scenario


def world_of(scenario: Scenario) -> tuple[World, State]:
    """The truth, and its state at time 0: by default a steady hover on the reference."""
    sim, initial = scenario.sim, scenario.initial
    start = planned(scenario.trajectory, 0.0).position
    world = World(
        vehicle=with_error(scenario.vehicle, scenario.model_error),
        schedule=schedule_of(scenario.faults),
        air=air_of(scenario.world, start.z, 1.0 / sim.rate),
        sensors=scenario.sensors,
        rate=sim.rate,
        odometry_history=np.zeros((1 + round(scenario.sensors.latency * sim.rate), 13)),
        gust_random=np.random.default_rng([sim.seed, 0]),
        sensor_random=np.random.default_rng([sim.seed, 1]),
    )
    x, y, z, w = initial.orientation or (0.0, 0.0, 0.0, 1.0)
    body = Body(
        Vec3(*(initial.position or (start.x, start.y, max(start.z, 0.0)))),
        Vec3(*(initial.velocity or ZERO)),
        normalized(Quat(w, x, y, z)),
        Vec3(*(initial.angular_velocity or ZERO)),
    )
    speed = hover_speed(world.vehicle)
    speeds = within_limits(world.vehicle, (speed, speed, speed, speed))
    gust = first_gust(world.air, world.gust_random)
    return world, State(0, body, speeds, gust, body.position.z <= 0.0)


def lap_of(scenario: Scenario) -> tuple[float, float]:
    """The span of time that the RMSE is taken over."""
    path = scenario.trajectory
    return 0.0 if path.type == Shape.HOVER else path.start_time, end_time(path)


def rules_of(scenario: Scenario, endless_hover: bool = False) -> Rules:
    fixed = scenario.sim.duration is not None
    endless = endless_hover and not fixed and scenario.trajectory.type == Shape.HOVER
    end = math.inf if endless else scenario.duration
    return Rules(lap_of(scenario), end, fixed, scenario.sim.max_error, scenario.trajectory)


def news_delay_of(scenario: Scenario) -> float:
    """How long a fault takes to be announced: for ever, where the controller is not told."""
    told = scenario.controller.fault_source == FaultSource.ANNOUNCED
    return scenario.controller.announcement_delay if told else math.inf


def autopilot_of(scenario: Scenario) -> Autopilot:
    rate, gyro_range = scenario.sim.rate, scenario.sensors.gyro_range
    path = scenario.trajectory
    return Autopilot(
        scenario.controller, scenario.vehicle, path, rate, gyro_range, landing_time(path)
    )


def workspaces_of(scenario: Scenario) -> tuple[Filter | None, Planner | None]:
    """The estimator's and the predictive controller's. numba compiles no code for a None."""
    controller = scenario.controller
    if controller.type == ControllerType.PREDICTIVE:
        if not can_compile():
            _warn_once("without numba the predictive controller runs far slower than real time")
        return new_filter(), new_planner(controller.predictive, scenario.vehicle)
    return new_filter() if controller.fault_source == FaultSource.ESTIMATED else None, None


@cache
def _warn_once(text: str) -> None:
    logging.getLogger(__name__).warning(text)
