"""What is legal in a path, but probably not meant, or more than the vehicle can fly."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ftquad_ros.autopilot.briefing import FaultSource, OnFault
from ftquad_ros.geometry.vectors import Vec3, add_scaled, norm, sub
from ftquad_ros.model.hover import can_hover, level_thrust
from ftquad_ros.model.vehicle import GRAVITY, HEALTHY
from ftquad_ros.paths.pieces import sampled, times_in
from ftquad_ros.paths.trajectory import Shape, Trajectory, end_time, planned
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.world.faults import health_at, schedule_of
from ftquad_ros.world.model_error import with_error


def path_warnings(scenario: Scenario) -> Iterator[str]:
    path, values = scenario.trajectory, scenario.values
    for key, shape in (("waypoints", "waypoints"), ("smooth", "waypoints"), ("file", "file")):
        if values[f"trajectory.{key}"] and values["trajectory.type"] != shape:
            yield f"trajectory.{key} is not used, since trajectory.type is not {shape}"
    yield from _underground(path)
    if path.type == Shape.FILE and path.pieces[0, 0] == 0.0 and not scenario.initial.velocity:
        speed = norm(planned(path, path.start_time).velocity)
        if speed > 0.2:
            yield (
                f"the path starts at {speed:.2g} m/s and the vehicle at rest: a run-up needs a "
                "start above the ground, and a later trajectory.start_time"
            )
    yield from _thrust(scenario)


def _underground(path: Trajectory) -> Iterator[str]:
    lowest = path.center.z - (0.0 if path.type == Shape.HOVER else abs(path.radii.z))
    if len(path.pieces):  # to the centimetre, since a fit may dip a little at a takeoff
        lowest = round(float(sampled(path.pieces, times_in(path.pieces, 17))[:, 2].min()), 2)
    elif path.type == Shape.WAYPOINTS:
        lowest = float(path.waypoints[:, 2].min())
    # Waypoints and files may touch the ground, for a takeoff or a landing.
    if lowest < 0.0 or (lowest == 0.0 and path.type not in (Shape.WAYPOINTS, Shape.FILE)):
        yield f"the reference goes down to z = {lowest:g} m, on or below the ground"


def _thrust(scenario: Scenario) -> Iterator[str]:
    """Each stretch between faults, against the most that the rotors give with no moment."""
    path, vehicle = scenario.trajectory, with_error(scenario.vehicle, scenario.model_error)
    policy, schedule = scenario.controller, schedule_of(scenario.faults)
    leaves = policy.on_fault != OnFault.CONTINUE and policy.fault_source != FaultSource.NONE
    faults = sorted((fault.time + fault.ramp_time, fault.name) for fault in scenario.faults[:20])
    for (start, name), (end, _) in pairwise([(0.0, ""), *faults, (math.inf, "")]):
        if name and leaves:
            return
        health = health_at(schedule, start).effectiveness if name else HEALTHY
        end = min(end, scenario.duration, end_time(path))
        if path.type == Shape.HOVER or start >= end or not can_hover(vehicle, health):
            continue
        asked = []
        for time in _looks(path, start, end):
            now = planned(path, time)
            force = add_scaled(
                Vec3(0.0, 0.0, vehicle.mass * GRAVITY), vehicle.mass, now.acceleration
            )
            airspeed = sub(now.velocity, scenario.world.wind)
            asked.append((norm(add_scaled(force, vehicle.translational_drag, airspeed)), time))
        (need, time), most = max(asked), sum(level_thrust(vehicle, health))
        if need > most:
            after = f" after faults.{name}" if name else ""
            yield (
                f"the path asks for {need:.3g} N of thrust at {time:.1f} s, and the vehicle has "
                f"{most:.3g} N{after}"
            )
            return


def _looks(path: Trajectory, start: float, end: float) -> list[float]:
    """Times that are close enough together to find the peak."""
    if len(path.pieces):
        times = times_in(path.pieces, max(4, min(50, 4000 // len(path.pieces))))
    elif path.type == Shape.WAYPOINTS:
        cruises = np.linalg.norm(np.diff(path.waypoints, axis=0), axis=1) / path.speed
        starts = np.cumsum(cruises + path.ramp_time) - cruises - path.ramp_time
        times = np.add.outer(np.r_[starts, starts + cruises], np.linspace(0, path.ramp_time, 17))
    else:  # the ramps, and one lap at full speed
        ramps = np.add.outer([0.0, path.laps * path.lap_time], np.linspace(0, path.ramp_time, 33))
        first = max(start - path.start_time, path.ramp_time)
        times = np.r_[ramps.ravel(), first + np.linspace(0.0, path.lap_time, 97)]
    times = times.ravel() + path.start_time
    return [start, *times[(times > start) & (times < end)].tolist()]
