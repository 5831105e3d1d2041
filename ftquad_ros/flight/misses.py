"""The state's estimate against the truth. Only a flight that estimates has these stages."""

import math
from typing import NamedTuple

from ftquad_ros.flight.log import COLUMNS
from ftquad_ros.flight.referee import FLYING
from ftquad_ros.geometry.arrays import Array, put
from ftquad_ros.geometry.rotations import inverse, product
from ftquad_ros.geometry.vectors import Vec3, dot, norm, sub
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Odometry, fix_of
from ftquad_ros.pipeline.stage import Stage
from ftquad_ros.world.sensors import exact_odometry
from ftquad_ros.world.world import State, World

_FIRST_COLUMN = len(COLUMNS)


class Misses(NamedTuple):
    """Sums of squares."""

    samples: int = 0
    position: float = 0.0
    velocity: float = 0.0
    attitude: float = 0.0

    def fields(self) -> dict[str, float]:
        """Those of a summary."""
        if not (self.samples and math.isfinite(sum(self))):
            return {}
        position, velocity, attitude = (math.sqrt(total / self.samples) for total in self[1:])
        return {
            "estimate_position_rmse": position,
            "estimate_velocity_rmse": velocity,
            "estimate_attitude_rmse_deg": math.degrees(attitude),
        }


@kernel
def missed(misses: Misses, truth: Body, estimate: Odometry) -> Misses:
    """The estimate comes as the nodes send it, so that they get the same bits."""
    state = fix_of(0.0, estimate)
    position, velocity = sub(state.position, truth.position), sub(state.velocity, truth.velocity)
    w, x, y, z = product(state.quat_wxyz, inverse(truth.quat_wxyz))
    angle = 2.0 * math.atan2(norm(Vec3(x, y, z)), abs(w))
    return Misses(
        misses.samples + 1,
        misses.position + dot(position, position),
        misses.velocity + dot(velocity, velocity),
        misses.attitude + angle * angle,
    )


@kernel
def _score(
    world: World, true_state: State, verdict: int, misses: Misses, rate: float, state: Body
) -> Misses:
    if verdict != FLYING or true_state.step % round(world.rate / rate):
        return misses
    return missed(misses, true_state.body, exact_odometry(state))


@kernel
def _log(table: Array, true_state: State, state: Body) -> None:
    row = table[true_state.step]
    put(row, _FIRST_COLUMN, state.position)
    put(row, _FIRST_COLUMN + 3, state.velocity)
    put(row, _FIRST_COLUMN + 6, state.quat_wxyz)
    put(row, _FIRST_COLUMN + 10, state.rate_body)


MISSES = Stage("the estimate's score", _score, ("misses",), sees_truth=True)
ESTIMATE_LOG = Stage("the estimate's log", _log, (), sees_truth=True)
