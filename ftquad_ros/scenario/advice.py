"""What is legal in a scenario, but probably not meant."""

import math
from collections.abc import Iterator

import numpy as np

from ftquad_ros.control.settings import ControllerType, FaultSource
from ftquad_ros.control.trajectory import Shape
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.model.faults import health_at, schedule_of
from ftquad_ros.model.hover import hover_spin, why_no_hover
from ftquad_ros.model.vehicle import GRAVITY, HEALTHY, max_rotor_thrust, with_error
from ftquad_ros.scenario.scenario import Scenario


def warnings_of(scenario: Scenario) -> list[str]:
    checks = (_late_faults, _lift_and_spin, _rpm, _unstable_gains, _underground, _noise)
    return list(dict.fromkeys(text for check in checks for text in check(scenario)))


def _late_faults(scenario: Scenario) -> Iterator[str]:
    endless = scenario.trajectory.type == Shape.HOVER and scenario.sim.duration is None
    for fault in scenario.faults:
        if fault.time >= scenario.duration:
            yield (
                f"faults.{fault.name}.time is {fault.time:g} s, after the flight ends at "
                f"{scenario.duration:g} s" + " (a hover's length without ROS)" * endless
            )


def _lift_and_spin(scenario: Scenario) -> Iterator[str]:
    vehicle = with_error(scenario.vehicle, scenario.model_error)
    schedule, gyro_range = schedule_of(scenario.faults), scenario.sensors.gyro_range
    stages = [("the vehicle", HEALTHY)] + [
        (
            f"after faults.{f.name} the vehicle",
            health_at(schedule, f.time + f.ramp_time).effectiveness,
        )
        for f in scenario.faults[:20]
    ]
    for who, health in stages:
        if why := why_no_hover(vehicle, health):
            yield f"{who} cannot hover: {why}"
        elif 0.0 < gyro_range < (spin := abs(hover_spin(vehicle, health))):
            yield f"{who} will spin at {spin:.3g} rad/s, past sensors.gyro_range of {gyro_range:g}"


def _rpm(scenario: Scenario) -> Iterator[str]:
    vehicle = scenario.vehicle
    speed = vehicle.rotor_speed_max
    ratio = 4 * max_rotor_thrust(vehicle) / (vehicle.mass * GRAVITY)
    if ratio > 30 or speed > 8000:
        yield (
            f"vehicle.rotor_speed_max looks like rpm, and is in rad/s: it lifts {ratio:.3g} times "
            f"the weight ({speed:g} rpm is {speed * math.pi / 30:.5g} rad/s)"
        )


def _unstable_gains(scenario: Scenario) -> Iterator[str]:
    controller, vehicle, rate = scenario.controller, scenario.vehicle, scenario.sim.rate
    if controller.type != ControllerType.GEOMETRIC:
        return
    gains, lag = controller.gains, vehicle.motor_time_constant
    loops = [
        ("attitude and rate", gains.attitude, gains.rate, vehicle.inertia, vehicle.rotational_drag)
    ]
    loops += [("position and velocity", gains.position, gains.velocity, Vec3(1.0, 1.0, 1.0), 0.0)]
    for names, stiffness, damping, inertia, drag in loops:
        axes = [
            axis
            for axis, k, c, j in zip("xyz", stiffness, damping, inertia, strict=True)
            if _growth(k / j, c / j, drag / j, lag, controller.motor_lead, 1.0 / rate) > 1.0 + 1e-9
        ]
        if axes:
            yield (
                f"the {names} gains are unstable in {', '.join(axes)} at sim.rate {rate:g} Hz"
                + f" with {lag:g} s of motor lag" * (lag > 0.0)
            )


def _growth(k: float, c: float, drag: float, lag: float, lead: float, dt: float) -> float:
    """The growth per step of one axis in a hover: a double integrator behind a lagging motor."""
    left = math.exp(-dt / lag) if lag else 0.0
    # What the motor's distance from its command adds to the rate and to the angle over a step.
    to_rate = lag * (1.0 - left)
    to_angle = lag * (dt - to_rate)
    free = np.array([[1.0, dt, to_angle], [0.0, math.exp(-drag * dt), to_rate], [0.0, 0.0, left]])
    driven = np.array([0.5 * dt * dt - to_angle, dt - to_rate, 1.0 - left])
    law = np.array([-lead * k, -lead * c, 1.0 - lead])
    return float(max(abs(np.linalg.eigvals(free + np.outer(driven, law)))))


def _underground(scenario: Scenario) -> Iterator[str]:
    path = scenario.trajectory
    lowest = path.center.z - (0.0 if path.type == Shape.HOVER else abs(path.radii.z))
    if path.type == Shape.WAYPOINTS:
        lowest = float(path.waypoints[:, 2].min())
    elif len(path.waypoints):
        yield "trajectory.waypoints is not used, since trajectory.type is not waypoints"
    if lowest <= 0.0:
        yield f"the reference goes down to z = {lowest:g} m, on or below the ground"


def _noise(scenario: Scenario) -> Iterator[str]:
    for name in ("gyro_noise", "accel_noise"):
        true, assumed = (
            getattr(scenario.sensors, name),
            getattr(scenario.controller.estimator, name),
        )
        if scenario.controller.fault_source == FaultSource.ESTIMATED and true > 1.2 * assumed:
            yield f"sensors.{name} is above controller.estimator.{name}, so expect false alarms"
