"""A flight in a vector lane has the bits that it has alone."""

import math
from typing import NamedTuple

import numpy as np
import pytest
from support import timeless

from ftquad_ros import load_scenario
from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.flight.blocks import suits_a_block, summaries
from ftquad_ros.flight.loop import summary_only
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.pipeline import mix
from ftquad_ros.pipeline.board import LANES
from ftquad_ros.pipeline.pipelines import Signals, pipeline_of
from ftquad_ros.pipeline.stage import Stage

pytestmark = pytest.mark.numba


class Wires(NamedTuple):
    x: float
    count: int
    table: Array


@big_kernel
def apart(x):
    return math.atan2(x, 0.3)


@kernel
def winding(x, count, table):
    """Each lane takes its own branches, its own number of turns and its own place in an array."""
    for turn in range(count % 7):
        if x > 2.0:
            x = apart(x) - turn
            continue
        while x < -0.5:
            x = x * 0.5 + math.sin(x) ** 2
        if abs(x) < 0.1:
            break
        table[turn % 3] += x
        x = math.sqrt(abs(x)) * table[count % 3]
    return x + 0.7, count + int(abs(x) * 10.0) % 5 + 1


def test_lanes_that_part_ways_each_do_what_plain_python_does():
    starts = np.random.default_rng(0).normal(0, 3, LANES + 3).tolist()
    flights = [Signals([{}], Wires(x, lane, np.ones(3))) for lane, x in enumerate(starts)]
    block = pipeline_of([Stage("winding", winding, ("x", "count"))], flights[0], len(flights))
    for lane, flight in enumerate(flights):
        block.put(flight, lane)
    for _ in range(20):
        block.part()()
    for lane, x in enumerate(starts):
        count, table = lane, np.ones(3)
        for _ in range(20):
            x, count = winding(x, count, table)
        assert (block.get("x", lane), block.get("count", lane)) == (x, count)
        assert flights[lane].wires.table.tolist() == table.tolist()


def of_many_lengths(*layers, controller="geometric"):
    keys = {"trajectory.start_time": 0, "world.turbulence": 1, "controller.type": controller}
    base = load_scenario("one_rotor", *layers, overrides=keys | {"faults.first.time": 0.2})
    assert suits_a_block(base)
    return [
        base.with_overrides(
            {"sim": {"duration": 3 - 0.1 * n, "seed": n}, "faults.first.rotors": lost}
        )
        for n, lost in enumerate([[1], [1, 3], [3, 4]] * 7)
    ]


@pytest.mark.parametrize("name", [n for n in registry.BUILT_IN if not registry.find(n).stage.heavy])
def test_a_controller_flies_in_a_block_as_alone_whenever_its_neighbours_end(name):
    scenarios = of_many_lengths("realistic", controller=name)
    alone = [timeless(summary_only(scenario).to_dict()) for scenario in scenarios]
    assert [timeless(summary.to_dict()) for summary in summaries(scenarios)] == alone
    assert len({summary["steps"] for summary in alone}) > 10


def test_so_it_does_in_tailored_code_whether_all_lanes_are_on_or_some(monkeypatch):
    scenarios = of_many_lengths()
    alone = [timeless(summary_only(scenario).to_dict()) for scenario in scenarios]
    monkeypatch.setattr(mix, "WORTH_TAILORING", 0.0)
    assert [timeless(summary.to_dict()) for summary in summaries(scenarios)] == alone
