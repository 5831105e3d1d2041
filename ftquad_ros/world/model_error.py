"""How the true vehicle differs from the one that the autopilot is told of."""

from typing import Annotated, NamedTuple

from ftquad_ros.geometry.vectors import ZERO, Vec3, add, scale
from ftquad_ros.model.vehicle import Four, Vehicle
from ftquad_ros.settings.declaration import Key
from ftquad_ros.settings.kinds import Number, Numbers

_ERROR = (-0.9, 10)


class ModelError(NamedTuple):
    """The true value is (1 + this) times the one that the controller has."""

    mass: Annotated[float, Key("The true mass is (1 + this) times the controller's", "", _ERROR)]
    inertia: Annotated[float, Key("The error in all three moments of inertia", "", _ERROR)]
    translational_drag: Annotated[float, Key("The error in k_td, k_d, k_z and c_D", "", _ERROR)]
    rotational_drag: Annotated[float, Key("The error in k_rd and K", "", _ERROR)]
    motor_time_constant: Annotated[float, Key("The error in the motors' lag", "", _ERROR)] = 0.0
    thrust_coefficient: Annotated[float, Key("The error in k_f", "", _ERROR)] = 0.0
    rotor_thrust: Annotated[
        Four, Key("The error in each rotor's thrust", "", Numbers(Number(*_ERROR), tuple("1234")))
    ] = (0.0, 0.0, 0.0, 0.0)
    imu_position: Annotated[Vec3, Key("Added to the IMU's place", "m", (-1, 1))] = ZERO


def with_error(vehicle: Vehicle, error: ModelError) -> Vehicle:
    drag, spin = 1.0 + error.translational_drag, 1.0 + error.rotational_drag
    lag = 1.0 + error.motor_time_constant
    return vehicle._replace(
        mass=(1.0 + error.mass) * vehicle.mass,
        inertia=scale(1.0 + error.inertia, vehicle.inertia),
        thrust_coefficient=(1.0 + error.thrust_coefficient) * vehicle.thrust_coefficient,
        translational_drag=drag * vehicle.translational_drag,
        rotor_drag=drag * vehicle.rotor_drag,
        rotor_inflow=drag * vehicle.rotor_inflow,
        body_drag=scale(drag, vehicle.body_drag),
        rotational_drag=spin * vehicle.rotational_drag,
        spin_drag=scale(spin, vehicle.spin_drag),
        axis_drag=scale(spin, vehicle.axis_drag),
        motor_time_constant=lag * vehicle.motor_time_constant,
        motor_time_constant_down=lag * vehicle.motor_time_constant_down,
        imu_position=add(vehicle.imu_position, error.imu_position),
    )
