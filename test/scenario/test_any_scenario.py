"""Whatever the reader accepts can be flown, and whatever it refuses gets a message."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ftquad_ros import Outcome, ScenarioError, fly, load_scenario
from ftquad_ros.flight.store import summary_json
from ftquad_ros.jit import can_compile
from ftquad_ros.scenario.advice import warnings_of
from ftquad_ros.scenario.keys import FAULT_KEYS, KEYS, ControllerName
from ftquad_ros.scenario.reader import read_file
from ftquad_ros.scenario.scenario import resolve
from ftquad_ros.settings import kinds

SEEDED = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
UNFLOWN = {"external"} if can_compile() else {"external", "predictive"}


def values(kind):
    """Anything in range, the ends above all."""
    if isinstance(kind, kinds.Number):
        inside = (
            st.integers(int(kind.low), int(kind.high))
            if kind.whole
            else st.floats(kind.low, kind.high)
        )
        return st.sampled_from([kind.low, kind.high]) | inside
    if isinstance(kind, kinds.Numbers):
        return st.tuples(*[values(kind.each)] * len(kind.parts))
    if isinstance(kind, kinds.Points):
        return st.lists(st.tuples(*[values(kind.each)] * 3), min_size=1, max_size=3)
    if isinstance(kind, kinds.Choice | ControllerName):
        return st.sampled_from([name for name in kind.names if name not in UNFLOWN])
    if isinstance(kind, kinds.Hubs):
        corners = [(1, 1), (-1, 1), (1, -1), (-1, -1)]
        hub = [
            st.tuples(*(st.floats(0.05, 0.3).map(s.__rmul__) for s in map(float, (*c, 1))))
            for c in corners
        ]
        return st.tuples(*hub).flatmap(st.permutations)
    if isinstance(kind, kinds.Directions):
        return st.tuples(*[st.sampled_from(["cw", "ccw"])] * 4)
    if isinstance(kind, kinds.Rotors):
        return st.sets(st.integers(1, 4), min_size=1).map(list)
    if isinstance(kind, kinds.Orientation):
        return st.sampled_from(
            [(1, 0, 0, 0), (0, 0, 1, 0), (0.5, 0.5, 0.5, 0.5), (0.7071, 0, 0, 0.7071)]
        )
    return st.booleans()


KINDS = {name: key.kind for name, key in KEYS.items()}
KINDS |= {f"faults.first.{name}": key.kind for name, key in FAULT_KEYS.items()}
PLANNING = [name for name in KINDS if name.startswith("controller.predictive.")]
BASE = load_scenario("one_rotor", overrides={"faults.first.time": 0.02, "trajectory.start_time": 0})


def entries(names):
    return st.sampled_from(list(names)).flatmap(
        lambda name: st.tuples(st.just(name), values(KINDS[name]))
    )


def check_flight(overrides):
    try:
        scenario = BASE.with_overrides(
            overrides | {"sim.duration": 60 / overrides.get("sim.rate", 500) + 1e-3}
        )
    except ScenarioError as refusal:
        assert "expected" in str(refusal)
        return
    assert all(warnings_of(scenario))
    flight = fly(scenario)
    assert json.loads(summary_json(flight.summary))["outcome"] in set(Outcome) - {
        Outcome.INTERRUPTED
    }
    assert np.isfinite(flight.log.table()).all()
    assert resolve([read_file(scenario.to_yaml(), "again")]) == scenario


@settings(SEEDED, max_examples=250)
@given(st.lists(entries(KINDS), min_size=3, max_size=25).map(dict))
def test_an_accepted_scenario_ends_in_a_named_outcome_with_finite_numbers(overrides):
    check_flight(overrides)


# Among all the keys, the type and its own settings are seldom drawn together.
@pytest.mark.numba
@settings(SEEDED, max_examples=60)
@given(st.lists(entries(KINDS) | entries(PLANNING), min_size=3, max_size=25).map(dict))
def test_so_does_one_with_the_predictive_controller(overrides):
    check_flight(overrides | {"controller.type": "predictive"})


TEXT = BASE.to_yaml()[-700:].partition("\n    sim:")[2]
SCRAPS = st.sampled_from(
    [
        *"[]{}:,&*!|>'\"%@`#-?\t\n \\\x00\x85",
        "<<: ",
        "*a",
        "&a ",
        "---\n",
        "1e999",
        "9" * 5000,
        '"\\U99999999"',
    ]
)


@settings(SEEDED, max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, len(TEXT)), SCRAPS | st.text(max_size=3)), min_size=1, max_size=3
    )
)
def test_a_damaged_file_gets_a_message_and_no_exception(damage):
    text = TEXT
    for at, scrap in damage:
        text = text[:at] + scrap + text[at:]
    try:
        resolve([read_file("/**:\n  ros__parameters:\n    sim:" + text, "damaged.yaml")])
    except ScenarioError as refusal:
        assert str(refusal).startswith("damaged.yaml:")


JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=8) | SCRAPS,
    st.lists,
    max_leaves=4,
)


@settings(SEEDED, max_examples=300)
@given(st.sampled_from(list(KINDS)) | st.text(max_size=12), JUNK)
def test_any_override_is_taken_or_refused(name, value):
    try:
        assert BASE.with_overrides({name: value}).duration > 0
    except ScenarioError as refusal:
        assert str(refusal).startswith("override")
