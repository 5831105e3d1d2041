"""One step's readings, as they go into the low-passes: at the centre of mass, and in rotors.

The gyro's change tells of the middle of a step, so the other readings are taken there too.
"""

from ftquad_ros.autopilot.estimation.faults.memory import (
    BLIND_FOR,
    GYRO_RANGE,
    HOVER,
    KICKS,
    LAST_ACCEL,
    LAST_GYRO,
    LAST_SPEED,
    LATEST,
    LIFT,
    OTHER,
    RATES,
    RUNNING_FOR,
    SIDEWAYS,
    SPEED,
    SQUARES,
    UNIT,
    UNKNOWN,
    YAW,
    Memory,
)
from ftquad_ros.geometry.arrays import put, read_vec3
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, add_scaled, cross, scale, sub, times
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.aerodynamics import body_load
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import Vehicle, hubs, spins

_AIRSPEED = 4.0  # m/s, at which the body's drag is taken as linear
_RECOVERY = 0.15  # s, for a saturated reading to leave the taps
_LEAST_RANGE = 8.0  # rad/s; an unknown gyro that repeats itself above this is saturated


@kernel
def _flapping(vehicle: Vehicle, speeds: float, accel: Vec3) -> Vec3:
    """What is felt sideways is drag, which gives the airspeed. `speeds` is the rotors' sum."""
    if vehicle.rotor_drag == 0.0:
        return ZERO
    drag = (
        speeds * vehicle.rotor_drag + vehicle.translational_drag + _AIRSPEED * vehicle.body_drag.x
    )
    flap = vehicle.mass * speeds * vehicle.rotor_flapping / (drag + 1e-9)
    return Vec3(-flap * accel.y, flap * accel.x, 0.0)


@big_kernel
def read_inputs(m: Memory, vehicle: Vehicle, imu: Imu, dt: float) -> None:
    """Fills `inputs`."""
    x, rate, j = m.inputs, imu.gyro, vehicle.inertia
    running = m.scalars[RUNNING_FOR] > 0.0
    back = 0.5 if running and vehicle.motor_time_constant > 0.0 else 0.0
    last = read_vec3(m.channels, LAST_GYRO, 1) if running else rate
    accel = add_scaled(imu.accel, back, sub(read_vec3(m.channels, LAST_ACCEL, 1), imu.accel))
    accel = sub(accel, cross(rate, cross(rate, vehicle.imu_position)))
    accel = add_scaled(accel, -1.0 / dt, cross(sub(rate, last), vehicle.imu_position))
    put(m.channels[LAST_GYRO], 1, rate)
    put(m.channels[LAST_ACCEL], 1, imu.accel)

    momentum, speeds, other = 0.0, 0.0, scale(vehicle.rotational_drag, rate)
    drag = Vec3(vehicle.rotor_drag, vehicle.rotor_drag, vehicle.rotor_inflow)
    turns, places = spins(vehicle), hubs(vehicle)
    for rotor in range(4):
        speed, eta, hub = m.rotors[SPEED, rotor], m.rotors[LATEST, rotor], places[rotor]
        gained = speed - m.rotors[LAST_SPEED, rotor] if running else 0.0
        m.rotors[LAST_SPEED, rotor] = speed
        speed -= back * gained
        speeds += eta * speed
        momentum += eta * vehicle.rotor_inertia * turns[rotor] * speed
        other = add_scaled(other, eta * speed, cross(hub, times(drag, cross(rate, hub))))
        if vehicle.blades_feel_spin:
            speed += turns[rotor] * rate.z
        x[SQUARES + rotor] = (speed / m.scalars[HOVER]) ** 2
        x[KICKS + rotor] = vehicle.rotor_inertia * gained / (dt * j.z * m.channels[UNIT, YAW])
    other = add(other, cross(rate, add(times(j, rate), Vec3(0.0, 0.0, momentum))))
    other = sub(
        other, add(body_load(vehicle, ZERO, rate).moment, _flapping(vehicle, speeds, accel))
    )

    x[LIFT], x[SIDEWAYS], x[SIDEWAYS + 1] = accel.z / m.channels[UNIT, LIFT], accel.x, accel.y
    for axis in range(3):
        channel, size = axis + 1, abs(rate[axis])
        x[RATES + axis] = rate[axis]
        x[OTHER + axis] = other[axis] / (j[axis] * m.channels[UNIT, channel])
        flat = m.scalars[UNKNOWN] > 0.0 and size > _LEAST_RANGE and rate[axis] == last[axis]
        left = max(m.channels[BLIND_FOR, channel] - dt, 0.0)
        saturated = flat or 0.0 < m.scalars[GYRO_RANGE] <= size
        m.channels[BLIND_FOR, channel] = _RECOVERY if saturated else left
