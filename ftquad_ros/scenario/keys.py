"""Every scenario key, gathered from the parts that declare them."""

import re
from typing import Annotated, Any, NamedTuple

from ftquad_ros.autopilot.assembly import SETTINGS
from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.errors import printable
from ftquad_ros.model.readings import Sensors
from ftquad_ros.model.vehicle import Vehicle
from ftquad_ros.paths import planning
from ftquad_ros.paths.trajectory import PLACE
from ftquad_ros.settings.declaration import Key, keys_of, section_of
from ftquad_ros.settings.kinds import (
    Flag,
    Mismatch,
    Number,
    Numbers,
    Orientation,
    Rotors,
    nearest,
    word_of,
)
from ftquad_ros.world.model_error import ModelError
from ftquad_ros.world.wind import Weather

_TIME = Number(0, 1e6)
_RATES = Numbers(Number(-300, 300))
_Given = tuple[float, ...] | None


# fmt: off
class Initial(NamedTuple):
    position: Annotated[_Given, Key(
        "In the world frame; unset: on the reference", "m", Numbers(Number(*PLACE)), True)]
    velocity: Annotated[_Given, Key("In the world frame; unset: at rest", "m/s", _RATES, True)]
    orientation: Annotated[_Given, Key(
        "Body to world, as x, y, z, w; unset: level, at the path's yaw", "", Orientation(), True)]
    angular_velocity: Annotated[_Given, Key("In the body frame", "rad/s", _RATES, True)]


class Sim(NamedTuple):
    rate: Annotated[float, Key("Steps of the simulator", "Hz", (1, 1e5))]
    control_rate: Annotated[float | None, Key(
        "Steps of the autopilot, a divisor of `sim.rate`; unset: the same", "Hz", (1, 1e5), True)]
    duration: Annotated[float | None, Key(
        "Cuts the flight short or holds it on", "s", (1e-3, 1e7), True)]
    seed: Annotated[int, Key("Seeds the gusts and the noise", "", (0, 2**53))]
    max_error: Annotated[float, Key("Straying farther is `diverged`", "m", (1e-3, 1e6))]
    real_time_factor: Annotated[float, Key(
        "The nodes' pace; 0 is as fast as they can", "", (0, 1e4))]
    lockstep: Annotated[bool, Key("The nodes wait for each command; false holds the last one")]
    command_timeout: Annotated[float, Key(
        "A node that is silent this long has hung; 0 is never", "s", _TIME)]


# Each fault has these under `faults.<any name>`.
FAULT_KEYS: dict[str, Key] = {
    "time": Key("When the fault starts", "s", _TIME),
    "rotors": Key("The rotors that it strikes", "", Rotors()),
    "effectiveness": Key(
        "What is left of them; unset: 0, or 1 if stuck or shaking", "", Number(0, 1), True),
    "ramp_time": Key("How long the change takes; unset: at once", "s", _TIME, True),
    "stuck": Key("The rotors keep their speed, whatever is commanded", "", Flag(), True),
    "stopped": Key("The motors wind down; otherwise they turn on with no load", "", Flag(), True),
    "shaking": Key("A chipped propeller: so many times its vibration", "", Number(0, 1e3), True),
}
# fmt: on


class ControllerName:
    """The kind of `controller.type`, whose choices grow as controllers are added."""

    @property
    def names(self) -> list[str]:
        return registry.names()

    @property
    def expected(self) -> str:
        return f"one of {', '.join(self.names)}"

    def read(self, raw: Any) -> str:
        word = re.sub(r"[-\s]", "_", word_of(raw))
        if word != registry.EXTERNAL and not registry.find(word):
            meant = nearest(word[:100], self.names)
            hint = "a controller of your own comes with --controller FILE.py:Class"
            raise Mismatch(f"did you mean {meant}?" if meant else hint)
        return word


# The sections of a Scenario, but for `controller` and `faults`.
PARTS: dict[str, type] = {
    "trajectory": planning.Settings,
    "vehicle": Vehicle,
    "model_error": ModelError,
    "world": Weather,
    "sensors": Sensors,
    "initial": Initial,
    "sim": Sim,
}
_WHO = "Who flies: one of ours, an installed one, or `external` for a node of your own"
CONTROLLER_KEYS: dict[str, Key] = {
    "controller.type": Key(_WHO, "", ControllerName(), default=registry.BUILT_IN[0]),
    **{name: key for kind in SETTINGS for name, key in keys_of(kind, str(section_of(kind)))},
    **{name: key for each in registry.built_in().values() for name, key in each.keys.items()},
}
KEYS = CONTROLLER_KEYS | {
    name: key for prefix, kind in PARTS.items() for name, key in keys_of(kind, prefix)
}

# The fault injector's own parameter.
EFFECTIVENESS = Numbers(Number(0, 1), ("rotor 1", "2", "3", "4"))

MAX_FAULTS = 1000
MAX_NAME = 64

SECTIONS = frozenset(
    {"faults"} | {name.rsplit(".", depth)[0] for name in KEYS for depth in (1, 2, 3)}
)


def key_of(name: str) -> Key | None:
    parts = name.split(".")
    if len(parts) == 3 and parts[0] == "faults":
        named = 0 < len(parts[1]) <= MAX_NAME and parts[1].isprintable()
        return FAULT_KEYS.get(parts[2]) if named else None
    return KEYS.get(name) or _own_keys(name).get(name)


def owner_of(name: str) -> str | None:
    """For a key or section under `controller` that is none of ours, whose it would be."""
    first, owner, *_ = (*name.split(".", 2), "")
    ours = f"controller.{owner}" in KEYS or f"controller.{owner}" in SECTIONS
    return owner if first == "controller" and owner and not ours else None


def _own_keys(name: str) -> dict[str, Key]:
    controller = registry.find(owner_of(name) or "")
    return controller.keys if controller else {}


def is_section(name: str) -> bool:
    own = any(key.startswith(name + ".") for key in _own_keys(name))
    return own or name in SECTIONS or (name.startswith("faults.") and name.count(".") == 1)


def is_ros_own(name: str) -> bool:
    """Parameters that every ROS node has, and that `ros2 param dump` therefore writes."""
    return name.split(".")[0] in ("use_sim_time", "qos_overrides", "start_type_description_service")


def why_unknown(name: str) -> str:
    """What was expected in place of `name`, with the nearest known key."""
    name = name[:200]
    parts = name.split(".")
    if parts[0] == "faults" and len(parts) == 3:
        if parts[2] in FAULT_KEYS:
            return f"expected a fault's name to be 1 to {MAX_NAME} printable characters"
        field = nearest(parts[2], FAULT_KEYS)
        hint = f"; did you mean faults.{parts[1]}.{field}?" if field else ""
        return f"unknown key, expected one of {', '.join(FAULT_KEYS)}{hint}"
    if name == "effectiveness":
        return "can only be set on a running fault injector; expected a fault under faults here"
    if parts[0] == "faults":
        return "expected named faults, such as first: {time: 1.0, rotors: [1]}"
    if own := _own_keys(name):
        meant = nearest(name, own, 0.8)
        hint = f"; did you mean {meant}?" if meant else ""
        return f"unknown key, expected one of {', '.join(own)}{hint}"
    if owner_of(name) and parts[2:] and not nearest(parts[1], _children("controller"), 0.75):
        return f"no controller here is named {printable(parts[1])}; yours comes with --controller"
    if name in SECTIONS:
        return f"a section, expected keys under it: {', '.join(_children(name))}"
    ending = [key for key in KEYS if key.endswith("." + name) or name.startswith(key + ".")]
    misplaced = [key for key in KEYS if key.endswith("." + parts[-1])]
    known = [*KEYS, *SECTIONS, *(f"faults.{parts[-2:][0]}.{field}" for field in FAULT_KEYS)]
    meant = next(iter(ending), None) or nearest(name, known, 0.8) or next(iter(misplaced), None)
    meant = meant or nearest(name, known) or _by_last_part(parts[-1])
    parent = name.rpartition(".")[0]
    options = ", ".join(_children(parent if parent in SECTIONS else ""))
    return f"unknown key, expected one of {options}" + (f"; did you mean {meant}?" if meant else "")


def _by_last_part(part: str) -> str | None:
    keys = {key.rpartition(".")[2]: key for key in reversed(KEYS)}
    return keys.get(nearest(part, keys, 0.75) or "")


def _children(section: str) -> list[str]:
    prefix = section + "." if section else ""
    names = (key for key in (*KEYS, "faults") if key.startswith(prefix))
    return list(dict.fromkeys(key.removeprefix(prefix).split(".")[0] for key in names))
