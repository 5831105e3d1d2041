import json
import re

import numpy as np
from support import ROOT, SHORT, ftquad, summary

from ftquad_ros import fly, load_scenario
from ftquad_ros.flight.store import load_flight
from ftquad_ros.scenario.keys import FAULT_KEYS, KEYS
from ftquad_ros.scenario.scenario import read_layer
from ftquad_ros.scenario.shipped import DEFAULT_LAYERS, shipped


def test_fly_writes_a_folder_that_reads_back_and_flies_again(tmp_path):
    out = tmp_path / "a flight"
    printed = summary("fly", "two_rotors", *SHORT, "metric=e4", "--out", out)
    stored = load_flight(out)
    assert json.loads((out / "summary.json").read_text())["rmse"] == printed["rmse"]
    assert np.array_equal(stored.log.table(), fly(stored.scenario).log.table())
    assert summary("fly", out) == printed


def test_a_crash_exits_1_with_valid_json_and_a_reason():
    result = ftquad("fly", "one_rotor", "faults.first.rotors:=[1,2,3]", "--json")
    assert result.returncode == 1
    assert json.loads(result.stdout)["rmse"] is None
    assert "three rotors are lost" in result.stderr


def test_config_prints_a_file_that_gives_the_same_scenario(tmp_path):
    file = tmp_path / "resolved.yaml"
    file.write_text(ftquad("config", "one_rotor", "vehicle.moment_coefficient:=4e-9").stdout)
    assert load_scenario(file) == load_scenario(
        "one_rotor", overrides={"vehicle.moment_coefficient": 4e-9}
    )


def test_config_lists_what_ships_and_all_of_it_loads():
    listing = ftquad("config").stdout
    for name in shipped():
        assert f"  {name} " in listing
        load_scenario(name)


def test_each_default_stands_once():
    given = [key for name in DEFAULT_LAYERS for key in read_layer(shipped()[name]).values]
    given.remove("controller.type")  # each controller's layer names its own
    assert sorted(given) == sorted(name for name, key in KEYS.items() if not key.optional)


def test_every_key_is_in_the_manual():
    documented = set(re.findall(r"`([\w.]+)`", (ROOT / "docs" / "scenarios.md").read_text()))
    assert {*KEYS, *FAULT_KEYS} <= documented


def test_a_misspelt_key_stops_the_flight():
    result = ftquad("fly", "one_rotor", "trajectory.laptime:=5")
    assert (result.returncode, result.stdout) == (2, "")
    assert "did you mean trajectory.lap_time" in result.stderr
