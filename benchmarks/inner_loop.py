"""The predictive controller with Nan's INDI loop under it, to set beside our moment observer.

ftquad compare --only predictive --controller benchmarks/inner_loop.py:InnerLoop \
    --flights 0 --out DIR
"""

import math
from typing import NamedTuple

import numpy as np

from ftquad_ros.autopilot.controllers import predictive
from ftquad_ros.autopilot.controllers.allocation import allocate
from ftquad_ros.autopilot.controllers.cascade import coasting
from ftquad_ros.autopilot.controllers.predictive.hovers import hover_for
from ftquad_ros.autopilot.controllers.predictive.planner import (
    Planner,
    new_planner,
    predictive_command,
)
from ftquad_ros.geometry.arrays import Array, put, read_four, read_vec3
from ftquad_ros.geometry.vectors import Vec3, add_scaled, scale, sub, times
from ftquad_ros.kit import Briefing, kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Imu, Sensors
from ftquad_ros.model.vehicle import STOPPED, Four, Vehicle, Wrench, rotor_thrusts, wrench_of
from ftquad_ros.paths.detour import Detour
from ftquad_ros.paths.trajectory import Trajectory

_PLANNING = predictive.Settings(moment_observer=Vec3(0.0, 0.0, 4.0))
_BANDWIDTH = 25.0  # rad/s, of the subscript f, as the moment observer's
_RATE, _MISSING, _PLANNED = range(3)


class Memory(NamedTuple):
    planner: Planner
    planning: predictive.Settings
    rows: Array


class InnerLoop:
    LOSSES = predictive.LOSSES
    MODEL = predictive.MODEL

    @staticmethod
    def start(briefing: Briefing) -> Memory:
        return Memory(new_planner(_PLANNING, briefing.vehicle), _PLANNING, np.zeros((3, 4)))

    @staticmethod
    @kernel
    def step(
        memory: Memory,
        vehicle: Vehicle,
        path: Trajectory,
        sensors: Sensors,
        rate: float,
        time: float,
        imu: Imu,
        rotor_speeds: Four,
        state: Body,
        believed: Four,
        believed_stuck: Four,
        detour: Detour,
        motors_cut: bool,
    ) -> Four:
        """τ_d = τ_f + J (α_d − Ω̇_f), where α_d is what the plan's thrusts would give."""
        planner, planning, rows = memory
        if motors_cut:
            return STOPPED
        hover, last = hover_for(planner.hovers, vehicle, believed), read_four(rows, _PLANNED, 0)
        planned = predictive_command(
            planner,
            planning,
            vehicle,
            path,
            detour,
            sensors,
            1.0 / rate,
            time,
            state,
            imu.accel,
            rotor_speeds,
            last,
            believed,
            believed_stuck,
            hover,
        )[0]
        turning = scale(rate * (time > 0.0), sub(state.rate_body, read_vec3(rows, _RATE, 0)))
        drift = coasting(vehicle, state.rate_body, rotor_speeds, believed)
        given = wrench_of(vehicle, rotor_thrusts(vehicle, rotor_speeds, believed)).moment_body
        old, now = (
            read_vec3(rows, _MISSING, 0),
            sub(given, times(vehicle.inertia, sub(turning, drift))),
        )
        missing = add_scaled(old, 1.0 - math.exp(-_BANDWIDTH / rate), sub(now, old))
        put(rows[_RATE], 0, state.rate_body)
        put(rows[_MISSING], 0, missing)
        put(rows[_PLANNED], 0, planned)
        thrust, (x, y, z) = wrench_of(vehicle, rotor_thrusts(vehicle, planned, believed))
        return allocate(vehicle, Wrench(thrust, Vec3(x + missing.x, y + missing.y, z)), believed)
