"""The choices and numbers under the key `controller`."""

from enum import IntEnum
from typing import NamedTuple

from ftquad_ros.control.metrics import Metric
from ftquad_ros.geometry.vectors import Vec3


class ControllerType(IntEnum):
    GEOMETRIC = 0
    EXTERNAL = 1
    PREDICTIVE = 2


class FaultSource(IntEnum):
    ANNOUNCED = 0
    NONE = 1
    ESTIMATED = 2


class OnFault(IntEnum):
    CONTINUE = 0
    HOVER = 1
    LAND = 2


class ForceRate(IntEnum):
    """Readings of Ḟ, each named for the last term that it keeps."""

    VELOCITY = 0
    ACCELERATION = 1
    JERK = 2
    ZERO = 3


class Gains(NamedTuple):
    position: Vec3
    velocity: Vec3
    attitude: Vec3
    rate: Vec3


class Estimator(NamedTuple):
    gyro_noise: float
    accel_noise: float
    threshold: float
    least_loss: float


class Weights(NamedTuple):
    position: Vec3
    velocity: Vec3
    tilt: float
    rate: Vec3
    heading: float
    thrust: float


class Predictive(NamedTuple):
    stages: int
    stage_time: float
    solve_rate: float
    passes: int
    trouble: float
    tail: float
    reach: float
    force_observer: float
    moment_observer: Vec3
    weights: Weights


class Controller(NamedTuple):
    type: ControllerType
    metric: Metric
    gains: Gains
    force_rate: ForceRate
    motor_lead: float
    max_tilt_deg: float
    min_lift: float
    limit_force: bool
    fault_source: FaultSource
    announcement_delay: float
    on_fault: OnFault
    estimator: Estimator
    predictive: Predictive

    @property
    def label(self) -> str:
        """The metric's name, or the type's where there is no metric."""
        return (self.metric if self.type == ControllerType.GEOMETRIC else self.type).name.lower()
