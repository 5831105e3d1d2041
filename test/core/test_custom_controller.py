import math
import subprocess
import sys

import pytest
from support import ROOT

from ftquad_ros import fly, load_scenario


class Constant:
    def __init__(self, answer):
        self.answer, self.seen = answer, []

    def step(self, observation):
        self.seen.append(observation)
        return self.answer


def test_the_example_completes_its_lap():
    out = subprocess.check_output(
        [sys.executable, ROOT / "examples" / "python_controller.py"], text=True
    )
    assert out.startswith("completed")


def test_stopped_motors_fall_as_a_stone_does():
    controller = Constant([0, 0, 0, 0])
    flight = fly(load_scenario("hover", overrides={"vehicle.translational_drag": 0}), controller)
    assert flight.summary.outcome == "crashed"
    assert flight.summary.sim_time == pytest.approx(math.sqrt(2 * 2.5 / 9.81), abs=0.003)
    assert controller.seen[100].velocity == pytest.approx([0, 0, -9.81 * 0.2])


@pytest.mark.parametrize("answer", [None, [1, 2, 3], [1, 2, 3, math.nan], "fast"])
def test_a_bad_answer_is_named(answer):
    with pytest.raises(ValueError, match="expected 4 finite speeds"):
        fly(load_scenario("hover"), Constant(answer))
