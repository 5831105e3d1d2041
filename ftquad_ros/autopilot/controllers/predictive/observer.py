"""What the model does not explain: wind, a wrong mass, a fault that is not yet known."""

import math

import numpy as np

from ftquad_ros.autopilot.controllers.predictive.box_qp import Array
from ftquad_ros.autopilot.controllers.predictive.settings import Settings
from ftquad_ros.geometry.arrays import put, read_vec3
from ftquad_ros.geometry.rotations import to_rotation, to_world
from ftquad_ros.geometry.vectors import ZERO, Vec3, sub
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.dynamics import Body, angular_acceleration, specific_force
from ftquad_ros.model.vehicle import Four, Vehicle, rotor_thrusts, wrench_of

# The rows of an observer.
PUSH, TORQUE, _LAST_RATE, _LAST_TURN, _RECENT_PUSH, _OLD_PUSH, _SINCE_KEPT = range(7)
_KEEP_EVERY = 0.3  # s; news that is later than this finds some of the fault taken for wind


def new_observer() -> Array:
    return np.zeros((7, 3))


@kernel
def forget_fault(observer: Array) -> None:
    """What a fault did before it was known must not be counted again as a disturbance."""
    put(observer[PUSH], 0, read_vec3(observer, _OLD_PUSH, 0))
    put(observer[_RECENT_PUSH], 0, read_vec3(observer, _OLD_PUSH, 0))
    observer[TORQUE, :] = 0.0
    observer[_SINCE_KEPT, 0] = 0.0


@big_kernel
def observe(
    observer: Array,
    settings: Settings,
    vehicle: Vehicle,
    body: Body,
    accel: Vec3,
    rotor_speeds: Four,
    believed: Four,
    gyro_range: float,
    dt: float,
) -> None:
    """Low-passes the difference between what the IMU measures and what the model expects."""
    thrust, moment = wrench_of(vehicle, rotor_thrusts(vehicle, rotor_speeds, believed))
    measured = to_world(to_rotation(body.quat_wxyz), accel)
    push = sub(measured, specific_force(vehicle, body, thrust, ZERO))
    turn = angular_acceleration(vehicle, body.rate_body, moment)
    for axis in range(3):
        observer[PUSH, axis] -= math.expm1(-settings.force_observer * dt) * (
            push[axis] - observer[PUSH, axis]
        )
        saturated = 0.0 < gyro_range <= abs(body.rate_body[axis])
        if observer[_SINCE_KEPT, 0] and not saturated:
            # With no lag the last step was flown at the speeds that are measured now.
            lagging = vehicle.motor_time_constant > dt
            expected = 0.5 * (turn[axis] + observer[_LAST_TURN, axis]) if lagging else turn[axis]
            torque = vehicle.inertia[axis] * (
                (body.rate_body[axis] - observer[_LAST_RATE, axis]) / dt - expected
            )
            observer[TORQUE, axis] -= math.expm1(-settings.moment_observer[axis] * dt) * (
                torque - observer[TORQUE, axis]
            )
    put(observer[_LAST_RATE], 0, body.rate_body)
    put(observer[_LAST_TURN], 0, turn)
    observer[_SINCE_KEPT, 0] += dt
    if observer[_SINCE_KEPT, 0] > _KEEP_EVERY:
        observer[_SINCE_KEPT, 0] = dt
        put(observer[_OLD_PUSH], 0, read_vec3(observer, _RECENT_PUSH, 0))
        put(observer[_RECENT_PUSH], 0, read_vec3(observer, PUSH, 0))
