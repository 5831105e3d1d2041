"""The keys under `trajectory`, and the Trajectory that is made of them before the flight."""

import math
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

import numpy as np

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.geometry.vectors import Vec3
from ftquad_ros.paths.pieces import NO_PIECES, knots_of, motions_of, pieces_of, sampled
from ftquad_ros.paths.stored import PathFile, knots_in
from ftquad_ros.paths.tours import smooth_tour
from ftquad_ros.paths.trajectory import ON_GROUND, PLACE, Shape, Trajectory
from ftquad_ros.settings.declaration import Key
from ftquad_ros.settings.kinds import Mismatch, Number, Points, word_of

ALONG_THE_PATH = "path"
_SWING = 1.5  # s for each m/s, which keeps a run-up or a run-out to about 3.5 m/s²
_TURN = 0.4  # s, the deviation of the Gaussian that rounds a sudden change of direction


class Yaw:
    expected = f"an angle from -6.3 to 6.3, or {ALONG_THE_PATH}"

    def read(self, raw: Any) -> float | str:
        if isinstance(raw, str) and word_of(raw) == ALONG_THE_PATH:
            return ALONG_THE_PATH
        angle = Number(-math.inf, math.inf).read(raw)
        if abs(angle) > 6.3:
            raise Mismatch(f"{angle:g}° is {math.radians(angle):.4g} rad")
        return angle


# fmt: off
class Settings(NamedTuple):
    type: Annotated[Shape, Key("The planned path; `figure_eight` is the oval with sin 2θ in y")]
    center: Annotated[Vec3, Key("The middle of a lap, or the place of a hover", "m", PLACE)]
    radii: Annotated[Vec3, Key("A lap's reach along each axis", "m", (-1e4, 1e4))]
    start_time: Annotated[float, Key("The hover before the path starts", "s", (0, 1e6))]
    lap_time: Annotated[float, Key("One lap at full speed", "s", (0.1, 1e6))]
    ramp_time: Annotated[float, Key("From rest to full speed, and back", "s", (0.01, 1e4))]
    laps: Annotated[int, Key("How many laps", "", (1, 1e6))]
    waypoints: Annotated[Array, Key(
        "Places to visit in turn; the first is the start", "m", Points(Number(*PLACE)), True)]
    speed: Annotated[float, Key("The top speed to a waypoint, goal or landing", "m/s", (0.01, 100))]
    smooth: Annotated[bool, Key("Fly through the waypoints without stopping")] = False
    file: Annotated[Any, Key(
        "A [timed path](paths.md), relative to the file that names it", "", PathFile(), True,
    )] = None
    yaw: Annotated[Any, Key(
        "The heading; `path` faces the way of travel; unset: the file's, or 0", "rad", Yaw(), True,
    )] = None
# fmt: on


def trajectory_of(keys: Settings) -> Trajectory:
    """What is fitted is kept, so the flights of a campaign share it."""
    facing = keys.yaw == ALONG_THE_PATH
    yaw = 0.0 if facing else keys.yaw or 0.0
    pieces = turns = NO_PIECES
    if keys.type == Shape.FILE and keys.file:
        pieces, turns = _from_file(keys.file, keys.start_time, keys.ramp_time, facing)
        turns = turns if facing or keys.yaw is None else NO_PIECES
    elif keys.type == Shape.WAYPOINTS and len(keys.waypoints) and (keys.smooth or facing):
        places = keys.waypoints.tobytes()
        pieces, turns = _from_waypoints(places, keys.speed, keys.ramp_time, keys.smooth, facing)
    lap = keys.type in (Shape.OVAL, Shape.FIGURE_EIGHT)
    if facing and lap and keys.radii.x * keys.radii.y == 0.0:
        # To and fro along a line, it keeps facing the way that it sets out.
        facing, yaw = False, math.atan2(keys.radii.y, 0.0 - keys.radii.x)
    shared = {name: getattr(keys, name) for name in Trajectory._fields if name in keys._fields}
    made: dict[str, Any] = {"yaw": yaw, "facing": facing and lap, "pieces": pieces, "turns": turns}
    return Trajectory(**(shared | made))


@lru_cache(maxsize=64)
def _from_file(text: str, start_time: float, ramp: float, facing: bool) -> tuple[Array, Array]:
    knots = own = knots_in(text)
    if (span := _swing_time(own[0], ramp)) and start_time >= 0.5 * span:
        knots = np.vstack([_at_rest(own[0], -min(span, start_time)), knots])
    if span := _swing_time(own[-1], ramp):
        knots = np.vstack([knots, _at_rest(own[-1], span)])
    pieces = pieces_of(knots[:, :13])
    if facing:
        times = _grid(own[-1, 0])
        return pieces, _facing(times, sampled(pieces, times, 1))
    has_yaw = knots.shape[1] > 13
    return pieces, pieces_of(knots[:, [0, 13, 14, 15, 16]]) if has_yaw else NO_PIECES


def _swing_time(knot: Array, ramp: float) -> float:
    """How long an end of a path needs to come from rest at its own place, or to return to it."""
    motion = motions_of(knot[None])[0]
    speed, acceleration = np.sqrt(np.sum(motion[:3, 1:3] ** 2, axis=0))
    if motion[2, 0] <= ON_GROUND or (speed < 0.02 and acceleration < 0.2):
        return 0.0
    return max(ramp, _SWING * float(speed), 1.0)


def _at_rest(knot: Array, later: float) -> Array:
    resting = np.zeros_like(knot)
    resting[0], resting[1::4] = knot[0] + later, knot[1::4]
    return resting


@lru_cache(maxsize=64)
def _from_waypoints(
    places: bytes, speed: float, ramp: float, smooth: bool, facing: bool
) -> tuple[Array, Array]:
    waypoints = np.frombuffer(places).reshape(-1, 3)
    if smooth:
        pieces = pieces_of(smooth_tour(waypoints, speed, ramp))
        times = _grid(pieces[-1, 0] + pieces[-1, 1])
        return pieces, _facing(times, sampled(pieces, times, 1)) if facing else NO_PIECES
    legs = np.diff(waypoints, axis=0)
    if not len(legs):
        return NO_PIECES, NO_PIECES
    lengths = np.linalg.norm(legs, axis=1)
    arrivals = np.cumsum(lengths / speed + ramp)
    times = _grid(arrivals[-1])
    directions = legs / np.maximum(lengths, 1e-9)[:, None]
    return NO_PIECES, _facing(times, directions[np.searchsorted(arrivals[:-1], times)])


def _grid(duration: float) -> Array:
    return np.linspace(0.0, duration, min(math.ceil(duration / 0.05), 100_000) + 2)


def _facing(times: Array, velocities: Array) -> Array:
    """Pieces of the direction of travel. Where there is none, it turns towards the next."""
    from scipy.ndimage import gaussian_filter1d

    speeds = np.hypot(velocities[:, 0], velocities[:, 1])
    moving = speeds > max(0.05 * speeds.max(), 0.005)
    if not moving.any():
        return NO_PIECES
    angles = np.unwrap(np.arctan2(velocities[moving, 1], velocities[moving, 0]))
    width = _TURN / max(times[1], 0.01)
    margin = math.ceil(4.0 * width) + 1
    # Mirrored through its ends, a steady turn stays one to the last.
    yaw = np.pad(np.interp(times, times[moving], angles), margin, "reflect", reflect_type="odd")
    motion = [gaussian_filter1d(yaw, width)]
    for _ in range(3):
        motion.append(np.gradient(motion[-1], times[1]))
    return pieces_of(knots_of(times, np.column_stack(motion)[margin:-margin]))
