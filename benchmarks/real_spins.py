"""How fast do the published vehicles spin here, with nothing fitted, and in real flight?

python benchmarks/real_spins.py
"""

from typing import Any

import numpy as np

from ftquad_ros import fly, load_scenario
from ftquad_ros.model.hover import without
from ftquad_ros.model.relaxed_hover import relaxed_hover
from ftquad_ros.report.terminal import aligned

# The vehicle, the rotors lost, and the least and the most of the real spin in rad/s.
# docs/field.md has the sources.
REAL = (
    ("eth_hummingbird", (1, 2), 27.1, 27.1),
    ("bebop2", (1, 2), 26.0, 26.0),
    ("beihang250", (1, 2), 42.0, 42.0),
    ("beihang250", (1,), 22.0, 29.0),
)
HOVER = {"sim.duration": 20.0, "trajectory.center": [0.0, 0.0, 10.0]}


def compared(rate: Any, least: float, most: float) -> str:
    p, q, spin = np.abs(rate)
    off = spin / np.clip(spin, least, most) - 1.0
    return f"{spin:.1f} ({off:+.0%}), across {np.hypot(p, q):.1f}"


def main() -> None:
    rows = [("Vehicle", "Rotors", "Real", "The hover of least power", "Flown")]
    for name, lost, least, most in REAL:
        overrides = HOVER | {"faults.first": {"time": 1.0, "rotors": lost}}
        flight = fly(load_scenario("hover", name, "predictive", overrides=overrides))
        log, outcome = flight.log, flight.summary.outcome
        flown, steady = str(outcome), "none"
        if not outcome.lost:
            flown = compared(log.angular_velocity[log.time > 18.0].mean(axis=0), least, most)
        if hover := relaxed_hover(flight.scenario.vehicle, without(lost)):
            steady = compared(hover.rate_body, least, most)
        real = f"{least:g}" + f" to {most:g}" * (most > least)
        rows.append((name, str(4 - len(lost)), real, steady, flown))
    print("In rad/s. Flown is the last 2 s of a 20 s hover with the predictive controller.")
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
