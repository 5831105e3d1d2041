"""The running totals behind a summary. The loop, the simulator node and reports all use them."""

import math
from typing import NamedTuple

from ftquad_ros.geometry.rotations import thrust_axis
from ftquad_ros.geometry.vectors import ZERO, Vec3, add, dot, sub, times
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.vehicle import HEALTHY, Four

# A rotor counts as faulty, in truth or in belief, below this effectiveness or when it is stuck.
FAULTY = 1.0
NO_NEWS_OF_STUCK = ((0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0))


class Sums(NamedTuple):
    samples: int
    squared_error: Vec3
    yaw_rate: float


class Watch(NamedTuple):
    """Belief against truth. Sets of rotors are bit masks."""

    believed: Four
    accused: int
    ever_faulty: int
    fault_time: float
    detection_time: float
    false_alarms: int


class Score(NamedTuple):
    lap: Sums
    whole: Sums
    max_squared_error: float
    height_lost: float
    min_upright: float  # the cosine of the greatest tilt
    watch: Watch


_NO_SUMS = Sums(0, ZERO, 0.0)
NO_SCORE = Score(_NO_SUMS, _NO_SUMS, 0.0, 0.0, 1.0, Watch(HEALTHY, 0, 0, math.inf, math.inf, 0))


@kernel
def _summed(sums: Sums, error: Vec3, yaw_rate: float) -> Sums:
    return Sums(
        sums.samples + 1, add(sums.squared_error, times(error, error)), sums.yaw_rate + yaw_rate
    )


@kernel
def _faulty(eta: Four, stuck: Four) -> int:
    rotors = 0
    for rotor in range(4):
        rotors += (eta[rotor] < FAULTY or stuck[rotor] > 0.0) << rotor
    return rotors


@kernel
def _watched(
    watch: Watch, time: float, truth: Four, believed: Four, stuck: tuple[Four, Four]
) -> Watch:
    faulty, accused = _faulty(truth, stuck[0]), _faulty(believed, stuck[1])
    ever_faulty = watch.ever_faulty | faulty
    fault_time = min(watch.fault_time, time) if faulty else watch.fault_time
    found = faulty != 0 and accused == faulty
    detection_time = min(watch.detection_time, time) if found else watch.detection_time
    # Late news of a real fault is no false alarm, even if the rotor has since been restored.
    false_alarm = (accused & ~watch.accused & ~ever_faulty) != 0
    alarms = watch.false_alarms + false_alarm
    return Watch(believed, accused, ever_faulty, fault_time, detection_time, alarms)


@kernel
def scored(
    score: Score,
    lap: tuple[float, float],
    time: float,
    body: Body,
    reference: Vec3,
    truth: Four,
    believed: Four,
    stuck: tuple[Four, Four],
) -> Score:
    """`score` with one more step in it. `lap` is the span that the RMSE is taken over.

    `stuck` has a 1 for each rotor that is stuck, and then for each that is believed to be.
    """
    error = sub(body.position, reference)
    in_lap = lap[0] <= time < lap[1]
    return Score(
        _summed(score.lap, error, body.rate_body.z) if in_lap else score.lap,
        _summed(score.whole, error, body.rate_body.z),
        max(score.max_squared_error, dot(error, error)),
        max(score.height_lost, -error.z),
        min(score.min_upright, thrust_axis(body.quat_wxyz).z),
        _watched(score.watch, time, truth, believed, stuck),
    )
