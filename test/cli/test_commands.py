import json

import numpy as np
import pytest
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


def test_each_key_has_a_default_unless_it_is_optional():
    values = load_scenario().values
    assert [name for name, key in KEYS.items() if (values[name] is None) != key.optional] == []


@pytest.mark.parametrize("layer", ["geometric", *DEFAULT_LAYERS])
def test_a_layer_of_defaults_agrees_with_the_declarations(layer):
    given = read_layer(shipped()[layer]).values
    declared = {name: KEYS[name].default for name in given if KEYS[name].default is not None}
    assert {name: given[name] for name in declared} == declared
    assert load_scenario(layer) == load_scenario()


def test_the_manuals_table_of_keys_is_current():
    printed = ftquad("config", "--keys").stdout
    page = (ROOT / "docs" / "keys.md").read_text("utf-8")
    assert page == printed, "renew it with: ftquad config --keys > docs/keys.md"
    for name in (*KEYS, *(f"faults.NAME.{name}" for name in FAULT_KEYS)):
        assert page.count(f"\n| `{name}` |") == 1
    assert "| `trajectory.lap_time` | s | `15.0` | a number from 0.1 to 1000000 |  |" in page


def test_a_misspelt_key_stops_the_flight():
    result = ftquad("fly", "one_rotor", "trajectory.laptime:=5")
    assert (result.returncode, result.stdout) == (2, "")
    assert "did you mean trajectory.lap_time" in result.stderr
