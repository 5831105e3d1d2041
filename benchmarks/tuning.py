"""Tunes five vehicles that are entered with no gains, and flies each loss with what was found.

    python benchmarks/tuning.py [VEHICLE ...] [--with LAYER|KEY:=VALUE ...]

The flights are the default 15 s oval, on which nothing was tuned. The baseline is the Pelican's
gains, scaled by the inertia and the lag. It exits with 1 if a time or an error misses its target.
"""

import argparse
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from common import FTQUAD

from ftquad_ros import load_scenario
from ftquad_ros.flight.loop import summary_only
from ftquad_ros.model.vehicle import GRAVITY
from ftquad_ros.report.terminal import aligned
from ftquad_ros.scenario.reader import split_words
from ftquad_ros.scenario.scenario import Scenario, yaml_text
from ftquad_ros.study.tuning.trials import corners, losses_of

MOST_TIME, MOST_ERROR = 60.0, 0.1  # s, m
RPM = math.pi / 30


def vehicle(
    mass: float,
    inertia: tuple[float, float, float],
    arm: float,
    k_f: float,
    torque_ratio: float,
    top_speed: float,
    lag: float,
) -> dict[str, Any]:
    """Both drags are estimates, by one rule for all, and the motors can stop.

    On two rotors it spins at the 26 rad/s that the Hummingbird's rotor drag gives, or where its
    arm is longer than that one's 0.17 m, with its hubs as fast.
    """
    spin = 26.0 * min(1.0, 0.17 / arm)
    return {
        "vehicle.mass": mass,
        "vehicle.inertia": inertia,
        "vehicle.layout": "x",
        "vehicle.arm_length": arm,
        "vehicle.thrust_coefficient": k_f,
        "vehicle.moment_coefficient": torque_ratio * k_f,
        "vehicle.rotor_speed_max": top_speed,
        "vehicle.motor_time_constant": lag,
        "vehicle.rotational_drag": torque_ratio * mass * GRAVITY / spin,
        "vehicle.translational_drag": 0.3 * mass,
    }


def disc(mass: float, radius: float, height: float) -> tuple[float, float, float]:
    """An estimate of the inertia, for a file that has none."""
    across = mass * (3 * radius**2 + height**2) / 12
    return across, across, mass * radius**2 / 2


# fmt: off
VEHICLES = {
    # utiasDSL/gym-pybullet-drones, assets/cf2x.urdf, whose thrust of 2.25 weights sets the top
    # speed. The lag is an estimate.
    "crazyflie": vehicle(0.027, (1.4e-5, 1.4e-5, 2.17e-5), 0.0397, 3.16e-10 / RPM**2,
                         7.94e-12 / 3.16e-10, 21714 * RPM, 0.03),
    # SihaoSun/INDI_Quadrotor_FTC. Its frame is a rectangle.
    "bebop2": vehicle(0.374, (1.448e-3, 1.255e-3, 2.52e-3), math.hypot(0.0875, 0.115), 1.9035e-6,
                      1.92e-8 / 1.9035e-6, 1200.0, 0.033) | {"vehicle.rotor_positions": (
        0.0875, -0.115, 0, -0.0875, 0.115, 0, 0.0875, 0.115, 0, -0.0875, -0.115, 0)},
    # spencerfolk/rotorpy, vehicles/hummingbird_params.py.
    "hummingbird": vehicle(0.5, (3.65e-3, 3.68e-3, 7.03e-3), 0.17, 5.57e-6,
                           1.36e-7 / 5.57e-6, 1500.0, 0.005),
    # ctu-mrs/mrs_multirotor_simulator, config/uavs/f450.yaml.
    "f450": vehicle(1.7, disc(1.7, 0.225, 0.1), 0.225, 1.2216e-7 / RPM**2, 0.07, 9068 * RPM, 0.03),
    # The same, t650.yaml: 3.5 kg, and a payload of 0.5 kg that is added here.
    "t650": vehicle(4.0, disc(3.5, 0.325, 0.15), 0.325, 7.3385e-7 / RPM**2, 0.07, 5832 * RPM, 0.03),
}
# fmt: on


def scaled_gains(scenario: Scenario) -> dict[str, Any]:
    model, own = load_scenario("pelican"), scenario.vehicle
    gains = {f"controller.gains.{k}": v for k, v in model.controller.gains._asdict().items()}
    for key in ("controller.gains.attitude", "controller.gains.rate"):
        axes = zip(gains[key], own.inertia, model.vehicle.inertia, strict=True)
        gains[key] = [gain * mine / theirs for gain, mine, theirs in axes]
    return gains | {"controller.motor_lead": max(1.0, own.motor_time_constant / 0.0125)}


def errors(scenario: Scenario, truths: list[dict[str, Any]]) -> list[float]:
    """The RMSE of the distance from the path, for each loss that it can hover with."""
    found = []
    for loss in losses_of(scenario)[0]:
        fault = {"faults.first.time": 1.0, "faults.first.rotors": loss} if loss else {}
        for truth in truths:
            rmse = summary_only(scenario.with_overrides(fault | truth)).rmse
            found.append(math.hypot(*rmse) if rmse else math.inf)
    return found


def worst(found: list[float]) -> str:
    lost = found.count(math.inf)
    return f"{lost} of {len(found)} lost" if lost else f"{max(found):.3f} m"


def cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="VEHICLE", help=", ".join(VEHICLES))
    parser.add_argument("--with", dest="words", nargs="+", default=[], metavar="WORD")
    args = parser.parse_args()
    if unknown := set(args.names) - set(VEHICLES):
        parser.error(f"no vehicle is named {', '.join(sorted(unknown))}")
    layers, overrides = split_words(args.words)
    summary_only(load_scenario(*layers, overrides=overrides))  # compiling is not timed
    rows = [["vehicle", "mass", "time", "CPU", "cases", "scaled gains", "tuned", "tuned, 30% off"]]
    missed = False
    for name in args.names or VEHICLES:
        keys = VEHICLES[name] | overrides
        words = [*layers, *(f"{key}:={yaml_text(value)}" for key, value in keys.items())]
        with tempfile.TemporaryDirectory() as folder:
            out, started, cpu = Path(folder, "gains.yaml"), time.perf_counter(), cpu_seconds()
            run = subprocess.run([*FTQUAD, "tune", *words, "--out", out], capture_output=True)
            took, cpu = time.perf_counter() - started, cpu_seconds() - cpu
            print(name, (out.read_bytes() if out.exists() else run.stdout + run.stderr).decode())
            scenario = load_scenario(*layers, *[out] * out.exists(), overrides=keys)
        tuned, off = errors(scenario, [{}]), errors(scenario, corners(scenario))
        scaled = errors(scenario.with_overrides(scaled_gains(scenario)), [{}])
        missed |= took > MOST_TIME or max(tuned) > MOST_ERROR or max(off) == math.inf
        figures = [f"{scenario.vehicle.mass:g} kg", f"{took:.0f} s", f"{cpu:.0f} s", len(tuned)]
        rows.append([name, *map(str, figures), *map(worst, (scaled, tuned, off))])
    print("\n".join(aligned(rows)))
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
