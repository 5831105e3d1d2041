"""A real flight as every reader gives it, and the choices that a user has in reading one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.model.vehicle import Four, FourPlaces
from ftquad_ros.scenario.scenario import Scenario

FULL_SPEED = 1000.0  # rad/s, which stands for full throttle where no vehicle says better


@dataclass(frozen=True)
class Options:
    topics: Mapping[str, str] = field(default_factory=dict)  # the log's name for each of ours
    full_speed: float = FULL_SPEED


@dataclass(frozen=True, eq=False)
class FlightLog:
    """A row for each reading of the gyro, in SI units, with x ahead, y to the left and z up.

    No row holds anything that was logged after its time. Rates may be uneven, and time on the
    ground is kept. Except in `time` and `gyro`, NaN means that there is no recent reading.
    """

    format: str
    time: Array  # rising, on the log's own clock
    gyro: Array
    accel: Array
    rotor_speeds: Array | None = None
    motor_commands: Array | None = None
    motor_rate: float = 0.0  # Hz, at which `speeds` were logged
    # The commands were logged as throttle, so they are rad/s only by `Options.full_speed`.
    from_throttle: bool = False
    layout: str | None = None  # `x` or `plus`, where the log says; its rotors are in that order
    hubs: FourPlaces | None = None  # in m from the centre of mass, or only to scale
    spins: Four | None = None  # 1 for anticlockwise from above, and −1 for clockwise
    motor_names: tuple[str, ...] = ()  # what the log's own system calls rotors 1 to 4
    scenario: Scenario | None = None  # of a flight that we simulated
    never_flew: bool = False  # by the autopilot's own word
    damaged: bool = False  # a part could not be read, and not merely the end
    notes: tuple[str, ...] = ()  # what was assumed, and what was left out
    advice: str = ""  # what to record next time, in this system's own words

    @property
    def rate(self) -> float:
        """The gyro's usual rate, in Hz."""
        return float(1.0 / np.median(np.diff(self.time)))

    @property
    def speeds(self) -> Array | None:
        """The measured speeds, or else the commanded ones."""
        return self.motor_commands if self.rotor_speeds is None else self.rotor_speeds
