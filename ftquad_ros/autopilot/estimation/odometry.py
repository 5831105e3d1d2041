"""The plainest state estimator: the latest fix as it is, with the gyro's rates."""

from ftquad_ros.autopilot.briefing import Briefing
from ftquad_ros.jit import kernel
from ftquad_ros.model.dynamics import Body
from ftquad_ros.model.readings import Fix, Imu

WRITES = ("state",)


def spares(briefing: Briefing) -> list[str]:
    """Odometry that is not late has the gyro's reading in it."""
    return [] if briefing.sensors.latency or briefing.sensors.odometry_rate else ["imu"]


@kernel
def step(fix: Fix, imu: Imu) -> Body:
    return Body(fix.position, fix.velocity, fix.quat_wxyz, imu.gyro)
