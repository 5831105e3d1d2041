"""Other people's units, axes and order of rotors."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.logs.readers.signals import Signal

RPM = math.pi / 30.0
DEGREE = math.pi / 180.0
STANDARD_GRAVITY = 9.80665
FROM_Z_DOWN = np.array([1.0, -1.0, -1.0])  # half a turn about x, from x ahead, y right, z down
# Units as headings spell them, and each one's worth in rad/s.
TURNING = {"rad/s": 1.0, "rad/sec": 1.0, "1/s": 1.0, "deg/s": DEGREE, "°/s": DEGREE, "dps": DEGREE}
SPEEDS = {**TURNING, "rpm": RPM, "hz": 60.0 * RPM}
PULSES = ("us", "µs", "μs", "pwm")
_ARMS = {"x": (-45, 135, 45, -135), "plus": (0, 180, 90, -90)}  # degrees to the left of ahead


def arranged(hubs: Sequence[Vec3]) -> tuple[str, list[int]]:
    """The layout that these hubs are nearest to, and which of them is each of its rotors."""
    bearings = [math.atan2(hub.y, hub.x) for hub in hubs]

    def likeness(choice: tuple[str, list[int]]) -> float:
        placed = zip(_ARMS[choice[0]], (bearings[hub] for hub in choice[1]), strict=True)
        return sum(math.cos(math.radians(arm) - bearing) for arm, bearing in placed)

    return max(((name, list(o)) for name in _ARMS for o in permutations(range(4))), key=likeness)


def throttle_of(pulses: Array) -> Array:
    """From the width of an ESC's pulse in µs: 1000 stops the motor, and 2000 is full throttle."""
    return np.maximum((pulses - 1000.0) / 1000.0, 0.0)


def scaled(commands: Array, unit: str, full_speed: float) -> bool:
    """Turns commands that are throttle into rad/s, in place, and says whether they were."""
    if unit in PULSES:
        commands[:] = throttle_of(commands)
    elif unit != "%" and (unit in SPEEDS or (commands > 1.5).any() or not (commands > 0).any()):
        return False
    commands *= full_speed
    return True


def throttle_note(full_speed: float) -> str:
    return (
        "The commands are throttle. Speed is taken to be in proportion, "
        f"with {full_speed:g} rad/s at full throttle."
    )


def upright(gyro: Signal, accel: Signal | None, notes: list[str]) -> None:
    """For a format that declares no axes. Thrust and the ground both push along our z."""
    if accel is None or not len(push := accel.values[np.isfinite(accel.values).all(axis=1), 2]):
        return
    usual = float(np.median(push))
    if 0.7 < abs(usual) < 1.5 and np.percentile(np.abs(push), 90) < 4.0:
        accel.values[:] *= STANDARD_GRAVITY
        usual *= STANDARD_GRAVITY
        notes.append("The accelerometer reads about 1, so its unit is taken to be g.")
    if usual < -0.5 * STANDARD_GRAVITY:
        gyro.values[:] *= FROM_Z_DOWN
        accel.values[:] *= FROM_Z_DOWN
        notes.append("The accelerometer's z points down, so x is taken as ahead and y as right.")
