"""How a figure for print looks: IEEE widths, and no text under 7 pt."""

from typing import Any

from ftquad_ros.report.style import BLACK, GRID

COLUMN_WIDTH, PAGE_WIDTH = 3.5, 7.16  # in
DESIRED: dict[str, Any] = {"color": BLACK, "linestyle": (0, (3, 2)), "linewidth": 0.7}
# It often lies exactly on another metric's line, which then shows through the gaps.
DASHES: dict[str, Any] = {"thrust_vector": (0, (2.5, 2.5))}
PRINT: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "axes.grid": True,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "pdf.fonttype": 42,  # IEEE refuses Type 3 fonts
}
