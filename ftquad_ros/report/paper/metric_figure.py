"""Why the metrics differ: what each makes of a tilt, and of the same tilt at another heading."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from transforms3d.euler import euler2mat

from ftquad_ros.autopilot.controllers.geometric.metrics import Metric, attitude_error
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.rotations import Rotation
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.report.paper.style import COLUMN_WIDTH
from ftquad_ros.report.paper.tables import label
from ftquad_ros.report.style import color_of

TILT_DEG = 10.0


def _axes_of(matrix: Array) -> Rotation:
    return Rotation(*(Vec3(*axis) for axis in matrix.T.tolist()))


def response(metric: Metric, tilt_deg: float, yaw_deg: float) -> tuple[float, float]:
    """The size of e_R's roll and pitch part, and its angle in degrees from the axis of the tilt.

    The vehicle is tilted about world x and yawed about its own thrust axis, and should be level.
    """
    actual = euler2mat(math.radians(tilt_deg), 0.0, math.radians(yaw_deg), "rxyz")
    error = attitude_error(metric, _axes_of(actual), _axes_of(np.eye(3)))
    x, y, z = actual @ (error.x, error.y, 0.0)
    return math.hypot(error.x, error.y), math.degrees(math.atan2(math.hypot(y, z), x))


def metric_curves() -> Figure:
    figure = Figure(figsize=(COLUMN_WIDTH, 4.7))
    panels: Any = figure.subplots(3)
    figure.subplots_adjust(0.16, 0.085, 0.965, 0.9, hspace=0.48)
    angles = np.linspace(0.0, 179.5, 180)  # at 180° some metrics have no direction
    for metric in Metric:
        name = metric.name.lower()
        by_yaw = np.array([response(metric, TILT_DEG, yaw) for yaw in angles])
        curves = ([response(metric, tilt, 0.0)[0] for tilt in angles], *by_yaw.T)
        # Curves coincide, so their markers take turns along them.
        marks = {"marker": "osD^"[metric - 1], "markevery": (7 * metric - 3, 28), "markersize": 3.5}
        style = {**marks, "linewidth": 1.0}
        for axes, curve in zip(panels, curves, strict=True):
            axes.plot(angles, curve, color=color_of(name), label=label(name), **style)
    size, yaw = "roll-pitch error (rad)", f"yaw error (deg), at {TILT_DEG:g}° of tilt"
    labels = [("tilt (deg), with no yaw error", size), (yaw, size), (yaw, "misdirection (deg)")]
    for axes, (x, y) in zip(panels, labels, strict=True):
        axes.set(xlabel=x, ylabel=y, xlim=(0, 180), xticks=range(0, 181, 30))
        axes.yaxis.set_label_coords(-0.13, 0.5)
    panels[2].set_yticks(range(0, 91, 30))
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="upper center", ncol=2, handlelength=3
    )
    return figure
