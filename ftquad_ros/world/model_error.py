"""How the true vehicle differs from the one that the autopilot is told of."""

from typing import Annotated, NamedTuple

from ftquad_ros.geometry.vectors import scale
from ftquad_ros.model.vehicle import Vehicle
from ftquad_ros.settings.declaration import Key

_ERROR = (-0.9, 10)


class ModelError(NamedTuple):
    """The true value is (1 + this) times the one that the controller has."""

    mass: Annotated[float, Key("The true mass is (1 + this) times the controller's", "", _ERROR)]
    inertia: Annotated[float, Key("The same for all three moments of inertia", "", _ERROR)]
    translational_drag: Annotated[float, Key("The same for k_td", "", _ERROR)]
    rotational_drag: Annotated[float, Key("The same for k_rd", "", _ERROR)]
    motor_time_constant: Annotated[float, Key("The same for the motors' lag", "", _ERROR)] = 0.0


def with_error(vehicle: Vehicle, error: ModelError) -> Vehicle:
    return vehicle._replace(
        mass=(1.0 + error.mass) * vehicle.mass,
        inertia=scale(1.0 + error.inertia, vehicle.inertia),
        translational_drag=(1.0 + error.translational_drag) * vehicle.translational_drag,
        rotational_drag=(1.0 + error.rotational_drag) * vehicle.rotational_drag,
        motor_time_constant=(1.0 + error.motor_time_constant) * vehicle.motor_time_constant,
    )
