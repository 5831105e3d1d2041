"""Files as people write them."""

import numpy as np
import pytest

from ftquad_ros import ScenarioError, load_scenario
from ftquad_ros.scenario.reader import split_words

CLEAN = """\
/**:
  ros__parameters:
    controller:
      metric: half_angle  # écart d'attitude
      gains:
        rate: [0.1, 0.1, 0.004]
    vehicle:
      mass: 0.3
    sim:
      rate: 1000.0
    faults:
      left: {time: 2.0, rotors: [4], effectiveness: 0.0}
"""
BODY = "".join(line[4:] for line in CLEAN.splitlines(keepends=True)[2:])
WANTED = load_scenario(
    overrides={
        "controller": {"metric": "half_angle", "gains.rate": (0.1, 0.1, 0.004)},
        "vehicle.mass": 0.3,
        "sim.rate": 1000,
        "faults.left": {"time": 2, "rotors": [4]},
    }
)


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "my files" / "a flight.yaml"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scenario(path)

    return load


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(load, encoding, end):
    assert load(CLEAN.replace("\n", end).encode(encoding)) == WANTED


@pytest.mark.parametrize(
    "number",
    ["1000", "1e3", "1E+3", "+1000.", "1_000", "0x3e8", "01000", ".1e4", "'1000'", "!!float 1000"],
)
def test_ways_to_write_a_number(load, number):
    assert load(changed("1000.0", number)) == WANTED


SAME = {
    "letter case": CLEAN.upper(),
    "the paper's name": changed("half_angle", "E2"),
    "a hyphen": changed("half_angle", "Half-Angle"),
    "quotes": changed("metric: half_angle", "\"metric\": 'half_angle'"),
    "a word processor's quotes": changed("half_angle", "\u201chalf_angle\u201d"),
    "spaces pasted from a page": CLEAN.replace("  ", "\u00a0\u00a0"),
    "a tab after the colon": changed("mass: ", "mass:\t"),
    "dotted keys": changed("vehicle:\n      mass", "vehicle.mass"),
    "no wrapper": BODY,
    "a code fence": f"```yaml\n{CLEAN}```\n",
    "a bare rotor": changed("[4], effectiveness: 0.0", "4"),
    "a block list": changed(" [0.1, 0.1, 0.004]", "\n        - 0.1\n        - 0.1\n        - 4e-3"),
    "anchors": changed("[0.1, 0.1,", "[&k 0.1, *k,"),
    "a merge": changed("{time: 2.0,", "{<<: {time: 9, rotors: 1}, time: 2.0,"),
    "documents": "%YAML 1.1\n---\nvehicle: {mass: 9}\n---\n" + CLEAN + "...\n",
    "empty sections": CLEAN + "    world:\n    sensors: {}\n/visualizer:\n  ros__parameters:\n",
    "a node's name": changed("/**", "/drone_1/controller"),
    "a namespace's block": "drone_1:\n"
    + "".join("  " + line for line in changed("/**", "simulator").splitlines(True)),
    "launch_ros's tuples": changed("[4]", "!!python/tuple [4]"),
    "ros2 param dump": changed("/**", "/fault_injector")
    + "    use_sim_time: false\n    start_type_description_service: true\n"
    + "    effectiveness: [1.0, 1.0, 1.0, 0.0]\n"
    + "    initial: {position: null}\n"
    + "    qos_overrides:\n      /clock:\n        subscription: {depth: 1}\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_other_spellings(load, text):
    assert load(text) == WANTED


def test_an_empty_file_is_the_defaults_with_a_warning(load, caplog):
    assert load("# nothing yet\n") == load_scenario()
    assert "is empty" in caplog.text


REFUSED = [
    (changed("mass:", "mas:"), ":8: vehicle.mas: unknown key", "did you mean vehicle.mass?"),
    (changed("vehicle:", "sim.vehicle:"), ":8: sim.vehicle.mass", "did you mean vehicle.mass?"),
    (changed("rotors:", "rotor:"), ":12: faults.left.rotor:", "did you mean faults.left.rotors?"),
    (changed("ros__parameters", "ros_params"), ":2: ros_params", "did you mean ros__parameters?"),
    (changed("/**", "simulater"), ":1: simulater", "did you mean simulator?"),
    (changed("half_angle", "halfangel"), ":4: controller.metric", "did you mean half_angle?"),
    (changed("0.3", "0,3"), ":8: vehicle.mass", "with a point"),
    (changed("0.3", "300 g"), ":8: vehicle.mass", "leave the unit out"),
    (changed("0.3", ".inf"), ":8: vehicle.mass", "expected a number"),
    (changed("0.3", "yes"), ":8: vehicle.mass", "expected a number"),
    (changed("0.3", "-0.3"), ":8: vehicle.mass", "from 0.001"),
    (changed(" 0.3", ""), ":8: vehicle.mass", "got nothing"),
    (
        changed("effectiveness: 0.0", "effectiveness: 40"),
        ":12: faults.left.effectiveness",
        "40% is 0.4",
    ),
    (changed("[4]", "[0]"), ":12: faults.left.rotors", "from 1 to 4"),
    (changed("time: 2.0, ", ""), ":12: faults.left.time", "missing"),
    (changed(", 0.004", ""), ":6: controller.gains.rate", "expected 3 numbers"),
    (changed("      mass", "\tmass"), ":8: mass", "tab"),
    (changed("0.004]", "0.004"), "not YAML", "line 6"),
    (CLEAN + "    vehicle.mass: 0.3\n", ":13: vehicle.mass", "first on line 8"),
    (
        CLEAN + "simulator:\n  ros__parameters:\n    vehicle.mass: 1\n",
        ":15: vehicle.mass",
        "line 8",
    ),
    (CLEAN + "    vehicle.rotor_speed_min: 2000\n", ":13: vehicle.rotor_speed_min", "below"),
    ("- 1\n- 2\n", ":1:", "expected keys with values"),
    ("#" * 1_400_000, "a flight.yaml", "limit of 1310720 bytes"),
    ("sim: " + "[" * 5000, ":1:", "limit of 20 levels"),
    (
        "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(15)),
        ":6:",
        "limit of 50000 values",
    ),
    ("sim: &loop {rate: *loop}", ":1:", "no anchor"),
    ("trajectory: {laps: 100000}", ":1: trajectory.laps", "at most 10,000,000"),
]


@pytest.mark.parametrize(("text", "where", "what"), REFUSED, ids=[case[2] for case in REFUSED])
def test_a_mistake_is_placed_and_explained(load, text, where, what):
    with pytest.raises(ScenarioError) as refusal:
        load(text)
    assert all(part in str(refusal.value) for part in ("a flight.yaml", where, what))


def test_all_mistakes_come_at_once(load):
    with pytest.raises(ScenarioError) as refusal:
        load(changed("mass:", "mas:").replace("1000.0", "fast").replace("[4]", "[5]"))
    assert [line.split(":")[1] for line in str(refusal.value).splitlines()] == ["8", "10", "12"]


def test_a_file_cannot_run_code_or_drive_the_terminal(load, tmp_path):
    with pytest.raises(ScenarioError, match="is not allowed"):
        load(f"sim: !!python/object/apply:os.mkdir ['{tmp_path}/made']")
    assert not (tmp_path / "made").exists()
    with pytest.raises(ScenarioError) as refusal:
        load('faults: {"\\e[2J": {time: 1, rotors: 1}}')
    assert "\x1b" not in str(refusal.value)


@pytest.mark.parametrize("name", ["<b>x", "on", "007", "=1+1", "a: 'b\"", "überraschung"])
def test_any_faults_name_survives_being_written(load, name):
    scenario = load_scenario(overrides={f"faults.{name}": {"time": 1, "rotors": 2}})
    assert load(scenario.to_yaml()).faults[0].name == name


@pytest.mark.parametrize(
    "gains", ["[0.1, .1, 4e-3]", "0.1,0.1,0.004", "(0.1, 0.1, 0.004)", "0.1 0.1 0.004"]
)
def test_overrides_are_read_with_the_same_care(gains):
    words = [f"controller.gains.rate:={gains}", "Metric=E2", "Vehicle.Mass:='.3'", "sim.rate=1e3"]
    configs, overrides = split_words(
        ["hover", *words, "healthy", "faults.left:={time: 2, rotors: 4}"]
    )
    assert configs == ["hover", "healthy"]
    assert load_scenario(overrides=overrides) == WANTED


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (np.float64(-1.5), "-1.5"),
        ([np.float64(1.5), [np.int64(2), np.array([3.0])]], "[1.5, [2, [3.0]]]"),
        ((np.float32(0.5), {"a": np.True_}), "(0.5, {a: True})"),
    ],
)
def test_a_refused_numpy_value_is_shown_as_plain_numbers(value, shown):
    with pytest.raises(ValueError) as refusal:
        load_scenario(overrides={"vehicle.mass": value})
    assert str(refusal.value).endswith(f"got {shown}")
