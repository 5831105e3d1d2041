"""The declared keys as a Markdown page, which is docs/keys.md."""

from collections.abc import Iterator, Mapping
from typing import Any

from ftquad_ros.autopilot.controllers import registry
from ftquad_ros.scenario.keys import FAULT_KEYS, KEYS, ControllerName
from ftquad_ros.scenario.scenario import Scenario, defaults, yaml_text
from ftquad_ros.settings.declaration import Key

_HEAD = """# Keys

<!-- Not edited by hand: ftquad config --keys > docs/keys.md -->

`ftquad config --keys` prints this page from the declarations in the code, and with `--controller`
adds the keys of your own. [Scenarios](scenarios.md#keys) says how to set them, and
[the model](model.md) defines the symbols and frames. A key marked *live* can change in flight, as a
parameter of the controller node."""
_COLUMNS = "| Key | Unit | Default | Allowed | Live | Meaning |\n" + "| --- " * 6 + "|"


def key_page(scenario: Scenario) -> str:
    """Our keys, and those of the scenario's controller. The defaults are not the scenario's."""
    chosen = registry.find(scenario.values["controller.type"])
    faults = {f"faults.NAME.{name}": key for name, key in FAULT_KEYS.items()}
    keys = KEYS | faults | (chosen.keys if chosen else {})
    sections: dict[str, dict[str, Key]] = {}
    for name, key in keys.items():
        sections.setdefault(_section_of(name), {})[name] = key
    tables = (
        "\n".join([f"## {section}\n", _COLUMNS, *_rows(members)])
        for section, members in sections.items()
    )
    return "\n\n".join([_HEAD, *tables])


def _section_of(name: str) -> str:
    first, second, *below = name.split(".")
    own_part = first == "controller" and below and second != "gains"
    return f"{first}.{second}" if own_part else first


def _rows(keys: Mapping[str, Key]) -> Iterator[str]:
    for name, key in keys.items():
        default = _default(key, defaults().values.get(name, key.default))
        cells = (f"`{name}`", key.unit, default, _allowed(key), "live" * key.live, key.meaning)
        escaped = (" ".join(cell.replace("|", r"\|").split()) for cell in cells)
        yield f"| {' | '.join(escaped)} |"


def _default(key: Key, value: Any) -> str:
    if value is None:
        return "unset" if key.optional else "required"
    return f"`{yaml_text(value)}`"


def _allowed(key: Key) -> str:
    if isinstance(key.kind, ControllerName):  # the same page whatever is installed
        return f"one of {', '.join(registry.BUILT_IN)}, {registry.EXTERNAL}, or your own"
    return key.kind.expected
