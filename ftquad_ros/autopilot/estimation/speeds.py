"""The rotors' speeds: as measured, or with no reading, as the commands would make them."""

from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import lagged
from ftquad_ros.model.vehicle import STOPPED, Four, Vehicle, within_limits

WRITES = ("rotor_speeds",)


@kernel
def step(
    vehicle: Vehicle, rate: float, measured_speeds: Four, rotor_speeds: Four, command: Four
) -> Four:
    a, b, c, d = measured_speeds
    if a + b + c + d >= 0.0:  # false for NaN
        return measured_speeds
    if command != STOPPED:
        command = within_limits(vehicle, command)
    model = lagged(vehicle, rotor_speeds, command, 1.0 / rate)[2]
    return (
        a if a >= 0.0 else model[0],
        b if b >= 0.0 else model[1],
        c if c >= 0.0 else model[2],
        d if d >= 0.0 else model[3],
    )
