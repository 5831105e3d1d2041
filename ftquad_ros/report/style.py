"""The colours of every figure and page: Okabe and Ito's, which colour-blind readers tell apart."""

from collections.abc import Sequence
from itertools import cycle

BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, VERMILION, BLACK = "#56B4E9", "#D55E00", "#000000"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, BLACK)

METRIC_COLORS = {
    "full": ORANGE,
    "half_angle": PURPLE,
    "s2": BLUE,
    "thrust_vector": GREEN,
    "predictive": VERMILION,
}
ROTOR_COLORS = (VERMILION, ORANGE, SKY, BLACK)

INK, MUTED, GRID = "#1c2530", "#66717e", "#e6e9ed"
WORKING, WEAK, FAILED = SKY, ORANGE, "#E0191E"
FONT = "system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif"


def colors_of(controllers: Sequence[str]) -> list[str]:
    """A colour for each flight: its metric's for the first with that metric, else a spare one."""
    own = {name: METRIC_COLORS[name] for name in controllers if name in METRIC_COLORS}
    spare = cycle([color for color in PALETTE if color not in own.values()])
    return [own.pop(name, "") or next(spare) for name in controllers]


def rotor_color(effectiveness: float) -> str:
    """A rotor whose effectiveness is not known (NaN) is drawn as working."""
    return FAILED if effectiveness <= 0.0 else WEAK if effectiveness < 1.0 else WORKING
