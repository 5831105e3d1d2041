"""The distributions of a campaign's random keys.

A draw depends only on the campaign's seed, its own number and its key. So every point of the grid
meets the same draws, and adding a key or more runs changes none of the others.
"""

import math
import random
from statistics import NormalDist
from typing import Any, NamedTuple

DISTRIBUTIONS = ("uniform", "log_uniform", "normal", "choice", "orientation")


def source(seed: int, draw: int, key: str) -> random.Random:
    """Python keeps `random()` the same from release to release, which numpy does not promise."""
    return random.Random(f"{seed}/{draw}/{key}")


class Distribution(NamedTuple):
    name: str
    # Two numbers, or two vectors that are drawn part by part. For `choice`, the values.
    parameters: tuple[Any, ...]
    whole: bool = False

    def draw(self, dice: random.Random) -> Any:
        if self.name == "choice":
            return self.parameters[int(dice.random() * len(self.parameters))]
        if self.name == "orientation":
            return _orientation(dice)
        a, b = self.parameters
        if isinstance(a, tuple):
            return tuple(self._quantile(x, y, dice.random()) for x, y in zip(a, b, strict=True))
        return self._quantile(a, b, dice.random())

    def _quantile(self, a: float, b: float, u: float) -> float:
        if self.name == "normal":
            value = a + b * NormalDist().inv_cdf(max(u, 1e-300))
        elif self.name == "log_uniform":
            value = a * (b / a) ** u
        elif self.whole:
            return math.floor(a + (b + 1 - a) * u)
        else:
            value = a + (b - a) * u
        return round(value) if self.whole else value


def _orientation(dice: random.Random) -> tuple[float, ...]:
    """Uniform over all rotations (Shoemake, Graphics Gems III), as x, y, z, w."""
    down, first, second = dice.random(), math.tau * dice.random(), math.tau * dice.random()
    a, b = math.sqrt(down), math.sqrt(1.0 - down)
    return a * math.sin(first), a * math.cos(first), b * math.sin(second), b * math.cos(second)
