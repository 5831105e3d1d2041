"""Each verdict on made-up results, in a world where it is true and in worlds where it is not."""

import pytest

from ftquad_ros.flight.summary import Outcome, Summary
from ftquad_ros.study.paper.claims import verdicts
from ftquad_ros.study.paper.columns import FULL, LAPS, REDUCED
from ftquad_ros.study.paper.experiment import Case, published
from ftquad_ros.study.paper.sensitivity import change_between

COUNTS = {"steps": 500, "sim_time": 1.0, "solver_fallbacks": 0}


def flown(error, spin=-12.0, tilt=30.0):
    fields = {"rmse": [error, 0.0, 0.0], "mean_yaw_rate": spin, "max_tilt_deg": tilt}
    return Summary.from_dict({"outcome": Outcome.COMPLETED, **COUNTS, **fields})


def lost(tilt=120.0):
    return Summary.from_dict({"outcome": Outcome.DIVERGED, "max_tilt_deg": tilt, **COUNTS})


SIZES = {"full": 0.2, "half_angle": 0.1, "s2": 0.03, "thrust_vector": 0.035}
RESULTS = {
    case: flown(SIZES[case.metric] * case.failed_rotors or 0.02) if rmse else lost()
    for case, rmse in published().items()
}
OFFSETS = {Case(n, LAPS[0], m): 0.1 if m in FULL else 0.002 for n in (1, 2) for m in FULL + REDUCED}
COUNTEREXAMPLES = [
    ("spin", {Case(2, 15, "s2"): flown(0.06, spin=12.0)}, {}),
    ("spin", {Case(1, 15, "s2"): flown(0.03, spin=-13.5)}, {}),
    ("reduced_win", {Case(1, 12, "half_angle"): flown(0.0353)}, {}),
    ("near_healthy", {Case(1, 8, "s2"): flown(0.041)}, {}),
    ("two_worse", {Case(2, 12, "full"): flown(0.19)}, {}),
    ("fast_crashes", {Case(1, 5, "half_angle"): flown(0.1)}, {}),
    ("tilt_limit", {Case(1, 8, "full"): flown(0.2, tilt=80.0)}, {}),
    ("tilt_limit", {Case(2, 5, "full"): lost(tilt=40.0)}, {}),
    ("final_offset", {}, {Case(1, 15, "half_angle"): 0.009}),
    ("final_offset", {}, {Case(2, 15, "s2"): 0.05}),
    ("final_offset", {}, {Case(2, 15, "full"): None}),
    ("s2_wins", {Case(2, 8, "s2"): flown(0.0695)}, {}),
]


def refuted(results, offsets):
    return {verdict.name for verdict in verdicts(results, offsets) if not verdict.holds}


def test_every_claim_can_hold():
    assert refuted(RESULTS, OFFSETS) == set()


@pytest.mark.parametrize(("name", "results", "offsets"), COUNTEREXAMPLES)
def test_one_counterexample_refutes_its_claim_and_no_other(name, results, offsets):
    assert refuted(RESULTS | results, OFFSETS | offsets) == {name}


def test_nothing_holds_when_every_flight_is_lost():
    names = refuted(dict.fromkeys(RESULTS, lost()), dict.fromkeys(OFFSETS))
    assert names == {name for name, *_ in COUNTEREXAMPLES}
    assert len(names) == len(verdicts(RESULTS, OFFSETS))


def test_a_ranking_is_reversed_only_by_more_than_a_tie():
    case = Case(1, 12, "s2")
    assert change_between(RESULTS, RESULTS | {case: flown(0.0353)}).ranking_survives
    change = change_between(RESULTS, RESULTS | {case: flown(0.04)})
    assert change.overtaken == [(case, "thrust_vector")]
    assert change.crashes_survive and not change.ranking_survives


def test_crashes_that_come_and_go_are_both_noticed():
    comes, goes = Case(1, 8, "full"), Case(2, 8, "full")
    change = change_between(RESULTS, RESULTS | {comes: lost(), goes: flown(1.0)})
    assert (change.newly_lost, change.newly_flown) == ([comes], [goes])
    assert change.ranking_survives and not change.crashes_survive


def test_no_ranking_survives_the_loss_of_every_flight():
    assert not change_between(RESULTS, dict.fromkeys(RESULTS, lost())).ranking_survives
