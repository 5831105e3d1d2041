"""The paper's control law, an equation a function."""

import math
from typing import NamedTuple

from ftquad_ros.autopilot.controllers.allocation import allocate
from ftquad_ros.autopilot.controllers.geometric.metrics import attitude_error, full
from ftquad_ros.autopilot.controllers.geometric.settings import ForceRate, Gains, Settings
from ftquad_ros.geometry.rotations import Rotation, to_body, to_rotation, to_world
from ftquad_ros.geometry.vectors import (
    E1,
    E2,
    ZERO,
    Vec3,
    add,
    add_scaled,
    cross,
    dot,
    norm,
    scale,
    sub,
    times,
)
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import (
    GRAVITY,
    STOPPED,
    Four,
    Vehicle,
    Wrench,
    blend,
    by_pairs,
    within_limits,
)
from ftquad_ros.paths.trajectory import Reference

_TINY = 1e-6


class Attitude(NamedTuple):
    rotation: Rotation
    rate_body: Vec3


@kernel
def desired_force(gains: Gains, e_p: Vec3, e_v: Vec3, acceleration: Vec3) -> Vec3:
    """F = −k_p e_p − k_v e_v + p̈_d + g e₃, per unit mass: eq. (8)."""
    feedback = add(times(gains.position, e_p), times(gains.velocity, e_v))
    return sub(Vec3(acceleration.x, acceleration.y, acceleration.z + GRAVITY), feedback)


@kernel
def limited_force(settings: Settings, force: Vec3) -> Vec3:
    """F, never downward and within the greatest tilt. Height comes first. The paper has no such."""
    up = max(force.z, settings.min_lift * GRAVITY)
    across = math.sqrt(force.x * force.x + force.y * force.y)
    if across > up * math.radians(settings.max_tilt_deg):  # a bound on the tangent, and cheaper
        share = min(up * math.tan(math.radians(settings.max_tilt_deg)) / across, 1.0)
        return Vec3(share * force.x, share * force.y, up)
    return Vec3(force.x, force.y, up)


@kernel
def desired_force_rate(settings: Settings, e_v: Vec3, e_a: Vec3, jerk: Vec3) -> Vec3:
    """Ḟ, which the paper leaves open. The exact derivative is jerk − k_p e_v − k_v e_a."""
    if settings.force_rate == ForceRate.ZERO:
        return ZERO
    if settings.force_rate == ForceRate.JERK:
        return jerk
    rate = sub(jerk, times(settings.gains.position, e_v))
    if settings.force_rate == ForceRate.ACCELERATION:
        return sub(rate, times(settings.gains.velocity, e_a))
    return rate


@kernel
def desired_attitude(
    force: Vec3, force_rate: Vec3, actual: Rotation, yaw: float = 0.0, yaw_rate: float = 0.0
) -> Attitude:
    """R_d from eqs. (5) to (7), and Ω_d from Ω̂_d = R_dᵀ Ṙ_d, eq. (11). `yaw` turns e₁ and e₂."""
    length = norm(force)
    if length < _TINY:  # free fall is asked for, and any attitude gives it
        return Attitude(actual, ZERO)
    b3 = scale(1.0 / length, force)
    b3_rate = scale(1.0 / length, add_scaled(force_rate, -dot(b3, force_rate), b3))
    ahead, left = E1, E2
    if yaw != 0.0:
        sine, cosine = math.sin(yaw), math.cos(yaw)
        ahead, left = Vec3(cosine, sine, 0.0), Vec3(-sine, cosine, 0.0)
    heading = cross(left, b3)
    width = norm(heading)
    if width < _TINY:  # b₃ lies along e₂
        b1, b1_rate = cross(cross(b3, ahead), b3), ZERO
    else:
        # The part of ḃ₁ along b₁ is left in, since only b₂ · ḃ₁ is used.
        b1, b1_rate = scale(1.0 / width, heading), scale(1.0 / width, cross(left, b3_rate))
        if yaw_rate != 0.0:
            b1_rate = add_scaled(b1_rate, yaw_rate / width, cross(b3, ahead))
    b2 = cross(b3, b1)
    rate = Vec3(-dot(b2, b3_rate), dot(b1, b3_rate), dot(b2, b1_rate))
    return Attitude(Rotation(b1, b2, b3), rate)


@kernel
def moment(settings: Settings, inertia: Vec3, actual: Attitude, desired: Attitude) -> Vec3:
    """M = −k_R e_R − k_Ω e_Ω + Ω × JΩ, eqs. (12) and (13). Yaw always uses `full`."""
    tilt = attitude_error(settings.metric, actual.rotation, desired.rotation)
    e_r = Vec3(tilt.x, tilt.y, full(actual.rotation, desired.rotation).z)
    rate = actual.rate_body
    e_rate = sub(rate, to_body(actual.rotation, to_world(desired.rotation, desired.rate_body)))
    feedback = add(times(settings.gains.attitude, e_r), times(settings.gains.rate, e_rate))
    return sub(cross(rate, times(inertia, rate)), feedback)


@kernel
def geometric_command(
    settings: Settings,
    vehicle: Vehicle,
    state: Body,
    rotor_speeds: Four,
    reference: Reference,
    believed: Four,
) -> Four:
    """The rotor speeds to command. Without one working opposing pair it stops the motors."""
    eta = by_pairs(vehicle, believed)
    if min(eta[0], eta[1]) == 0.0 and min(eta[2], eta[3]) == 0.0:
        return STOPPED
    rotation = to_rotation(state.quat_wxyz)
    e_p = sub(state.position, reference.position)
    e_v = sub(state.velocity, reference.velocity)
    free = desired_force(settings.gains, e_p, e_v, reference.acceleration)
    force = limited_force(settings, free) if settings.limit_force else free
    lift = dot(force, rotation.b3)
    # The acceleration error that the commanded thrust would leave, with no drag.
    e_a = sub(add_scaled(Vec3(0.0, 0.0, -GRAVITY), lift, rotation.b3), reference.acceleration)
    force_rate = desired_force_rate(settings, e_v, e_a, reference.jerk) if force == free else ZERO
    desired = desired_attitude(force, force_rate, rotation, reference.yaw, reference.yaw_rate)
    actual = Attitude(rotation, state.rate_body)
    wrench = Wrench(vehicle.mass * lift, moment(settings, vehicle.inertia, actual, desired))
    wanted = allocate(vehicle, wrench, believed)
    if settings.motor_lead == 1.0:
        return wanted
    return within_limits(vehicle, blend(rotor_speeds, wanted, settings.motor_lead))
