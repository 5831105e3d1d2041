"""A flight as a small looping GIF."""

import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from PIL import Image
from transforms3d.quaternions import quat2mat

from ftquad_ros.flight.log import Array, Log
from ftquad_ros.logs.recording import Recording
from ftquad_ros.report import style
from ftquad_ros.report.flight.replay import DISC, frames_of, hubs_of, room_of
from ftquad_ros.report.pages import SIGNATURE

_WIDTH, _HEIGHT = 720, 400  # pixels
_FRAME_RATE, _MAX_FRAMES = 25, 500  # a longer flight plays faster
_AZIMUTH, _ELEVATION = math.radians(25.0), math.radians(27.0)
_RIGHT = np.array([math.cos(_AZIMUTH), math.sin(_AZIMUTH), 0.0])
_AWAY = np.array([-math.sin(_AZIMUTH), math.cos(_AZIMUTH), 0.0])
_UP = math.sin(_ELEVATION) * _AWAY + [0.0, 0.0, math.cos(_ELEVATION)]
# A fixed, parallel view: all but the vehicle stays still, which is what keeps the file small.
_VIEW = np.column_stack([_RIGHT, _UP])
_NO_DITHER: Any = 0  # Pillow 9.0 has no enum for it
_ANGLES = np.linspace(0.0, 2.0 * math.pi, 32)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), 0.0 * _ANGLES])


def animation_gif(flight: Recording) -> bytes:
    rows = frames_of(flight.log, _FRAME_RATE, _MAX_FRAMES)
    # One palette for all frames, from a sample of them, so that a frame stores only its changes.
    sample = np.vstack(list(_pictures(flight, rows[:: -max(len(rows) // 8, 1)][::-1].tolist())))
    palette = Image.fromarray(sample).quantize(48, method=1)  # maximum coverage keeps rare hues
    first, *rest = (
        Image.fromarray(picture).quantize(palette=palette, dither=_NO_DITHER)
        for picture in _pictures(flight, rows.tolist())
    )
    file = io.BytesIO()
    first.save(
        file,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=1000 // _FRAME_RATE,
        loop=0,
        comment=SIGNATURE,
    )
    return file.getvalue()


def _floor(low: Array, high: Array) -> Array:
    """The lines of a grid on the bottom of the box."""
    lines = [
        line
        for x, y, _ in np.linspace(low, high, 9)
        for line in ([(x, low[1]), (x, high[1])], [(low[0], y), (high[0], y)])
    ]
    return np.dstack([np.array(lines), np.full((len(lines), 2), low[2])])


def _pictures(flight: Recording, rows: list[int]) -> Iterator[np.ndarray]:
    log, hubs = flight.log, hubs_of(flight)
    low, high, arm = room_of([flight])
    (color,) = style.colors_of([flight.controller])
    figure = Figure(figsize=(_WIDTH / 100, _HEIGHT / 100), dpi=100, facecolor="white")
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0.0, 0.0, 1.0, 1.0))
    axes.set_axis_off()
    every = max(len(log.time) // 2000, 1)
    floor, path = _floor(low, high) @ _VIEW, log.position @ _VIEW
    seen = np.vstack([*floor, path + 1.5 * arm, path - 1.5 * arm])
    middle, size = (seen.max(axis=0) + seen.min(axis=0)) / 2, np.ptp(seen, axis=0)
    half = 0.52 * max(size / (_WIDTH, _HEIGHT)) * np.array([_WIDTH, _HEIGHT])
    axes.set_xlim(middle[0] - half[0], middle[0] + half[0])
    axes.set_ylim(middle[1] - half[1], middle[1] + half[1])
    axes.add_collection(LineCollection(list(floor), colors=style.GRID, linewidths=1.0))
    axes.plot(*(log.reference[::every] @ _VIEW).T, color=style.MUTED, lw=1.0, dashes=(4, 4))
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    shadow = PolyCollection([], facecolors=style.GRID, edgecolors="none")
    discs = PolyCollection([], edgecolors=style.INK, linewidths=0.8)
    axes.add_collection(shadow)
    axes.add_collection(discs)
    (trail,) = axes.plot([], [], color=color, lw=2.0)
    (arms,) = axes.plot([], [], color=style.INK, lw=3.5, solid_capstyle="round")
    (body,) = axes.plot([], [], "o", color=style.INK, ms=10)
    (axles,) = axes.plot([], [], "o", color=style.INK, ms=2.5)
    clock = figure.text(0.025, 0.95, "", color=style.MUTED, size=10, family="monospace", va="top")
    news = figure.text(0.975, 0.95, "", color=style.FAILED, size=12, ha="right", va="top")
    for row in rows:
        centre = log.position[row]
        turn = arm * quat2mat(log.quat_wxyz[row]).T  # a body axis in each row
        tops = hubs + np.array([0.0, 0.0, 0.12])
        rims = centre + (tops[:, None] + DISC * _CIRCLE) @ turn
        shadow.set_verts(list((rims * (1, 1, 0) + (0, 0, low[2])) @ _VIEW))
        trail.set_data(*np.vstack([path[:row:every], path[row]]).T)
        ends = centre + np.insert(hubs, [1, 2, 3], 0.0, axis=0) @ turn
        arms.set_data(*(ends @ _VIEW).T)
        body.set_data(*path[row : row + 1].T)
        discs.set_verts(list(rims @ _VIEW))
        discs.set_facecolor([style.rotor_color(eta) for eta in log.effectiveness[row]])
        axles.set_data(*((centre + tops @ turn) @ _VIEW).T)
        clock.set_text(
            f"time {log.time[row]:5.1f} s\nspin {log.angular_velocity[row, 2]:5.0f} rad/s"
        )
        news.set_text(_news(log, row))
        canvas.restore_region(background)
        for artist in (shadow, trail, arms, body, discs, axles, clock, news):
            figure.draw_artist(artist)
        yield np.array(canvas.buffer_rgba())[:, :, :3]


def _news(log: Log, row: int) -> str:
    eta = log.effectiveness[row]
    faulty = [str(index + 1) for index in np.flatnonzero(eta < 1.0)]
    if not faulty:
        return ""
    state = "failed" if eta[eta < 1.0].max() <= 0.0 else "faulty"
    return f"rotor{'s' * (len(faulty) > 1)} {', '.join(faulty)} {state}"
