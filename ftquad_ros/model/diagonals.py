"""A frame as its two diagonals. About the point where they cross, each pair tilts it one way."""

import math
from typing import NamedTuple

from ftquad_ros.geometry.vectors import Vec3, add_scaled, scale, sub
from ftquad_ros.jit import kernel
from ftquad_ros.model.vehicle import Four, Vehicle, by_pairs, hubs


class Diagonals(NamedTuple):
    crossing: Vec3
    first: Vec3  # the direction from there to the first rotor of the first pair
    second: Vec3
    arms: Four  # each hub's distance from there, in the order of the pairs


@kernel
def diagonals(vehicle: Vehicle) -> Diagonals:
    p, q, r, s = hubs(vehicle)
    x, y = by_pairs(vehicle, (p.x, q.x, r.x, s.x)), by_pairs(vehicle, (p.y, q.y, r.y, s.y))
    a, b = Vec3(x[0] - x[1], y[0] - y[1], 0.0), Vec3(x[2] - x[3], y[2] - y[3], 0.0)
    start = Vec3(x[1], y[1], 0.0)
    gap, area = sub(Vec3(x[3], y[3], 0.0), start), a.x * b.y - a.y * b.x
    u, v = (gap.x * b.y - gap.y * b.x) / area, (gap.x * a.y - gap.y * a.x) / area
    long_a, long_b = math.sqrt(a.x * a.x + a.y * a.y), math.sqrt(b.x * b.x + b.y * b.y)
    arms = ((1.0 - u) * long_a, u * long_a, (1.0 - v) * long_b, v * long_b)
    return Diagonals(add_scaled(start, u, a), scale(1.0 / long_a, a), scale(1.0 / long_b, b), arms)
