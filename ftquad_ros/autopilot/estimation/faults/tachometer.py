"""Each rotor's speed, and the faults that it shows by itself: a stopped motor and a stuck one."""

import math

from ftquad_ros.autopilot.estimation.faults.memory import (
    FASTEST,
    HOVER,
    IS_STOPPED,
    IS_STUCK,
    MODELLED,
    RECENT,
    RUNNING_FOR,
    SLOWEST,
    SPEED,
    STEADY_FOR,
    STEADY_SPEED,
    STOPPED_FOR,
    TRIM,
    UNKNOWN,
    UNREAD_FOR,
    Memory,
)
from ftquad_ros.geometry.vectors import clip
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.vehicle import STOPPED, Four, Vehicle

_LAG_ERROR = 1.5  # the factor by which a motor may be quicker or slower than is thought
_GLITCH = 0.25  # of hover speed: no rotor with a lag changes so much between two readings
_PATIENCE = 0.03  # s, for which a missing or incredible reading is bridged
_STEADY = 0.02  # of hover speed


@kernel
def _towards(value: float, goal: float, up: float, down: float, dt: float) -> float:
    lag = up if goal > value else down
    if lag == 0.0:
        return goal
    return value + (goal - value) * dt / (lag + 0.5 * dt + dt * dt / (12.0 * lag))  # Padé


@kernel
def _watch(m: Memory, rotor: int, hover: float, dt: float) -> None:
    """Holds a measured speed against those that the commands allow."""
    r = m.rotors[:, rotor]
    speed, slack = r[SPEED], (0.2 if m.scalars[UNKNOWN] else 0.04) * hover
    r[STEADY_FOR] += dt
    if abs(speed - r[STEADY_SPEED]) > _STEADY * hover * (2.0 if r[IS_STUCK] else 1.0):
        r[STEADY_SPEED], r[STEADY_FOR], r[IS_STUCK] = speed, 0.0, 0.0
    slow = speed < 0.95 * r[SLOWEST] - slack
    falling = speed < 0.93 * r[RECENT] or speed < 0.1 * hover
    r[STOPPED_FOR] = r[STOPPED_FOR] + dt if slow and falling else 0.0
    if r[STOPPED_FOR] > (0.02 if m.scalars[UNKNOWN] else 0.003):
        r[IS_STOPPED] = 1.0
    elif speed > 0.3 * hover and speed > r[RECENT] and not slow:
        r[IS_STOPPED] = 0.0
    astray = not r[SLOWEST] - slack < speed < r[FASTEST] + slack
    # An unknown motor that stays below its command may only be at its limit.
    limited = m.scalars[UNKNOWN] and not 0.7 * hover < speed < 1.2 * hover
    if astray and r[STEADY_FOR] > 0.1 and not (r[IS_STOPPED] or limited):
        r[IS_STUCK] = 1.0


@kernel
def _follow(m: Memory, vehicle: Vehicle, rotor: int, wanted: float, dt: float) -> None:
    """Moves the model on. Its bounds allow for any delay up to a step more than is thought."""
    r, queue, up = m.rotors[:, rotor], m.commands[:, rotor], vehicle.motor_time_constant
    down, least, most = vehicle.motor_time_constant_down or up, wanted, wanted
    for age in range(len(queue) - 1, 0, -1):
        queue[age] = queue[age - 1]
        least, most = min(least, queue[age]), max(most, queue[age])
    queue[0], before = wanted, r[MODELLED]
    r[MODELLED] = _towards(before, queue[len(queue) - 2], up, down, dt)
    r[SPEED] = max(r[SPEED] + r[MODELLED] - before, 0.0)
    error = _LAG_ERROR**2 if m.scalars[UNKNOWN] else _LAG_ERROR
    r[SLOWEST] = _towards(r[SLOWEST], least, up * error, down / error, dt)
    r[FASTEST] = _towards(r[FASTEST], most, up / error, down * error, dt)


@big_kernel
def read_speeds(m: Memory, vehicle: Vehicle, measured: Four, command: Four, dt: float) -> float:
    """Sets each rotor's speed. Returns how far off their timing may be: inf if one is unknown."""
    lag, least_error = vehicle.motor_time_constant, 0.003 if m.scalars[UNKNOWN] else 0.002
    timing = least_error
    for rotor in range(4):
        r, reading, wanted = m.rotors[:, rotor], measured[rotor], command[rotor]
        hover = m.scalars[HOVER] / math.sqrt(r[TRIM])
        if not math.isnan(wanted) and command != STOPPED:  # a controller may ask for below 0
            wanted = clip(wanted, vehicle.rotor_speed_min, vehicle.rotor_speed_max)
        if m.scalars[RUNNING_FOR] == 0.0:
            first = reading if reading >= 0.0 else wanted
            if not first >= 0.0:
                return math.inf
            r[SPEED] = r[MODELLED] = r[SLOWEST] = r[FASTEST] = r[RECENT] = first
            for age in range(len(m.commands)):
                m.commands[age, rotor] = first
            continue
        if wanted >= 0.0:
            _follow(m, vehicle, rotor, wanted, dt)
        r[UNREAD_FOR] += dt
        bridging = r[UNREAD_FOR] < _PATIENCE
        glitch = lag > 2.0 * dt and abs(reading - r[SPEED]) > _GLITCH * hover
        if reading >= 0.0 and not (glitch and bridging):
            r[SPEED], r[UNREAD_FOR] = reading, 0.0
            if wanted >= 0.0:
                _watch(m, rotor, hover, dt)
        elif not bridging:
            r[SPEED] = r[MODELLED]
            timing = max(timing, least_error + 0.1 * lag if wanted >= 0.0 else math.inf)
        r[RECENT] += (r[SPEED] - r[RECENT]) * dt / (0.05 + dt)
    return timing
