"""Summaries as text."""

from collections.abc import Iterable, Sequence
from itertools import product

from ftquad_ros.errors import printable
from ftquad_ros.flight.summary import Summary
from ftquad_ros.model.hover import (
    drag_for_spin,
    drag_of_rotors,
    has_tilted_hover_only,
    hover_spin,
    level_thrust,
    why_no_hover,
    without,
)
from ftquad_ros.model.vehicle import GRAVITY, Vehicle, pairs


def _numbers(values: Iterable[float], form: str) -> str:
    return "  ".join(format(value, form) for value in values)


def _all_rows(summary: Summary) -> dict[str, str]:
    """Label and text of each line. One that has nothing to say is empty."""
    s = summary
    believed = s.believed_effectiveness or [1.0]
    rows = {
        "outcome": str(s.outcome),
        "reason": s.reason and printable(s.reason),
        "RMSE x y z": s.rmse and f"{_numbers(s.rmse, '.4f')} m",
        "max error": s.max_error is not None and f"{s.max_error:.3f} m",
        "height lost": s.height_lost is not None and f"{s.height_lost:.3f} m",
        "mean yaw rate": s.mean_yaw_rate is not None and f"{s.mean_yaw_rate:.2f} rad/s",
        "max tilt": f"{s.max_tilt_deg:.1f} deg",
        "estimate's RMSE": s.estimate_position_rmse is not None
        and f"{s.estimate_position_rmse:.4f} m  {s.estimate_velocity_rmse or 0:.3f} m/s  "
        f"{s.estimate_attitude_rmse_deg or 0:.2f} deg",
        "believed health": min(believed) < 1.0 and _numbers(believed, ".2f"),
        "detection delay": s.detection_delay and f"{1000 * s.detection_delay:.0f} ms",
        "false alarms": s.false_alarms and str(s.false_alarms),
        "touchdown": s.touchdown_speed is not None and f"{s.touchdown_speed:.2f} m/s",
        "solver fallbacks": s.solver_fallbacks and str(s.solver_fallbacks),
        "flown": f"{s.sim_time:.2f} s, {s.steps} steps",
        "wall time": s.wall_time is not None and f"{s.wall_time:.3f} s",
    }
    return {label: str(text or "") for label, text in rows.items()}


def summary_rows(summary: Summary) -> dict[str, str]:
    """Label and text of each line that has something to say."""
    return {label: text for label, text in _all_rows(summary).items() if text}


def compared_rows(summaries: Sequence[Summary]) -> list[list[str]]:
    """A label and each flight's text, for the lines on which any has something to say."""
    columns = [_all_rows(summary) for summary in summaries]
    return [
        [label, *(column[label] or "-" for column in columns)]
        for label in columns[0]
        if any(column[label] for column in columns)
    ]


def summary_lines(summary: Summary) -> list[str]:
    return [f"{label:<17}{text}" for label, text in summary_rows(summary).items()]


def hover_lines(vehicle: Vehicle) -> list[str]:
    """Which losses `vehicle` can hover with, and how fast it then spins."""
    a, b, c, d = (index + 1 for index in pairs(vehicle))
    rows = {"no loss": _hover(vehicle)}
    for one, other in ((a, b), (c, d)):
        each = {loss_name(lost): _hover(vehicle, *lost) for lost in ([one], [other], [one, other])}
        alike = len(set(each.values())) == 1
        rows |= {f"rotor {one}, {other} or both lost": _hover(vehicle, one)} if alike else each
    adjacent = [sorted(lost) for lost in product((a, b), (c, d))]
    if any(has_tilted_hover_only(vehicle, without(lost)) for lost in adjacent):
        rows |= {loss_name(lost): _hover(vehicle, *lost) for lost in adjacent}
    else:
        rows["two adjacent rotors lost"] = _hover(vehicle, *adjacent[0])
    return aligned((f"With {name}:", text) for name, text in rows.items())


def loss_name(lost: Sequence[int]) -> str:
    return (
        f"rotor{'s' * (len(lost) > 1)} {' and '.join(map(str, lost))} lost" if lost else "no loss"
    )


def _hover(vehicle: Vehicle, *lost: int) -> str:
    health = without(lost)
    if why := why_no_hover(vehicle, health):
        return why if has_tilted_hover_only(vehicle, health) else f"no hover: {why}"
    lift = sum(level_thrust(vehicle, health)) / (vehicle.mass * GRAVITY)
    spin = hover_spin(vehicle, health)
    return f"hovers, can lift {lift:.2f} times its weight, spins at {spin:.1f} rad/s"


def drag_line(vehicle: Vehicle) -> str:
    return (
        f"A first vehicle.rotational_drag: {drag_for_spin(vehicle, 25.0):.3g} for a usual spin of "
        f"25 rad/s; the rotors' drag alone gives about {drag_of_rotors(vehicle):.2g}"
    )


def aligned(rows: Iterable[Iterable[str]]) -> list[str]:
    """Columns padded with spaces, which reads the same on a terminal and in a pipe."""
    table = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["   ".join(map(str.ljust, row, widths)).rstrip() for row in table]
