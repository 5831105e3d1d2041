"""Where a PX4 vehicle's motors are, and which outputs drive them, from its parameters."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, cast

from ftquad_ros.errors import InputError
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.logs.readers.conventions import arranged
from ftquad_ros.model.vehicle import Four, FourPlaces

Parameters = Mapping[str, Any]

MOTOR_1 = 101  # the output function; the other motors follow
_QUADROTORS = (0, 2)  # MAV_TYPE: generic, and quadrotor
_BETAFLIGHT = [1, 2, 3, 0]  # the output of each motor, with MOT_ORDERING 1


class Frame(NamedTuple):
    order: list[int]  # PX4's index of each of our rotors
    layout: str
    hubs: FourPlaces | None
    spins: Four | None
    note: str


def frame_of(parameters: Parameters) -> Frame:
    if parameters.get("MAV_TYPE", 0) not in _QUADROTORS:
        raise InputError(f"its MAV_TYPE is {parameters['MAV_TYPE']}, expected a quadrotor's 2")
    if _allocates(parameters):
        return _from_geometry(parameters)
    # A mixer file is not logged, so its airframe's number has to stand for it.
    number = parameters.get("SYS_AUTOSTART", 0)
    if number == 5001:
        note = "Airframe 5001 is a quadrotor +, with motor 3 ahead."
        return Frame([2, 3, 1, 0], "plus", None, (-1.0, -1.0, 1.0, 1.0), note)
    if number in (4040, 4041):
        note = f"Airframe {number} is a quadrotor H: an X whose rotors turn the other way."
        return Frame([0, 1, 2, 3], "x", None, (-1.0, -1.0, 1.0, 1.0), note)
    note = f"Airframe {number} is taken for a quadrotor X, with motor 1 ahead and to the right."
    return Frame([0, 1, 2, 3], "x", None, (1.0, 1.0, -1.0, -1.0), note)


def wirings(parameters: Parameters) -> dict[str, list[int]]:
    """For each bus that drives all four motors, such as PWM_MAIN, the channel of each motor."""
    if not _allocates(parameters):
        return {"PWM": _BETAFLIGHT if parameters.get("MOT_ORDERING") == 1 else [0, 1, 2, 3]}
    buses: dict[str, dict[int, int]] = {}
    for name, function in sorted(parameters.items()):
        if match := re.fullmatch(r"(\w+)_FUNC([1-9]\d?)", name):
            buses.setdefault(match[1], {})[function] = int(match[2]) - 1
    motors = range(MOTOR_1, MOTOR_1 + 4)
    return {
        bus: [channels[motor] for motor in motors]
        for bus, channels in buses.items()
        if all(motor in channels for motor in motors)
    }


def is_dshot(parameters: Parameters, bus: str) -> bool:
    """A timer's setting is a rate in Hz, −1 for OneShot, or below that a kind of DShot."""
    return any(parameters.get(f"{bus}_TIM{timer}", 0) < -1 for timer in range(8))


def throttle_range(parameters: Parameters) -> tuple[float, float]:
    """What an ESC is sent at no thrust and at full thrust, as shares of full throttle."""
    for bus, (channel, *_) in wirings(parameters).items():
        if is_dshot(parameters, bus):
            return parameters.get("DSHOT_MIN", 0.0), 1.0
        least, most = (parameters.get(f"{bus}_{end}{channel + 1}", 0) for end in ("MIN", "MAX"))
        if bus.startswith("PWM") and 1000 <= least < most:
            return (least - 1000) / 1000, (most - 1000) / 1000
    return 0.0, 1.0


def _allocates(parameters: Parameters) -> bool:
    """Control allocation was a choice in PX4 1.13, and has replaced the mixers since."""
    return bool(parameters.get("SYS_CTRL_ALLOC", 1) and parameters.get("CA_ROTOR_COUNT"))


def _from_geometry(parameters: Parameters) -> Frame:
    if (count := parameters["CA_ROTOR_COUNT"]) != 4:
        raise InputError(f"its CA_ROTOR_COUNT is {count}, expected a quadrotor's 4")

    def of(motor: int, name: str, default: float = 0.0) -> float:
        return round(float(parameters.get(f"CA_ROTOR{motor}_{name}", default)), 6)

    hubs = [Vec3(of(motor, "PX"), -of(motor, "PY"), -of(motor, "PZ")) for motor in range(4)]
    if not all(0.0 < math.hypot(hub.x, hub.y) < math.inf for hub in hubs):
        raise InputError("its CA_ROTOR*_PX and _PY do not place four rotors around the centre")

    layout, order = arranged(hubs)
    spins = tuple(math.copysign(1.0, of(motor, "KM", 0.05)) for motor in order)
    return Frame(
        order,
        layout,
        cast(FourPlaces, tuple(hubs[motor] for motor in order)),
        cast(Four, spins) if sum(spins) == 0.0 else None,
        "The hubs and their spins are from the CA_ROTOR parameters.",
    )
