"""An identification as a layer, with each value's uncertainty or rule of thumb beside it."""

from typing import Any

from ftquad_ros.errors import printable
from ftquad_ros.logs.identification import Identification
from ftquad_ros.logs.identification.airframe import SECTIONS
from ftquad_ros.logs.identification.estimates import Finding, Source
from ftquad_ros.scenario.keys import KEYS
from ftquad_ros.scenario.scenario import defaults, yaml_text

# What to fly for each key that a flight can show.
_TO_FLY = {
    "vehicle.inertia": "sharp rolls and pitches",
    "vehicle.moment_coefficient": "sharp turns of the heading each way",
    "vehicle.rotational_drag": "sharp turns of the heading each way",
    "vehicle.rotor_drag": "dashes to and fro",
}


def rounded(value: Any, digits: int = 4) -> Any:
    if isinstance(value, tuple):
        return tuple(rounded(each, digits) for each in value)
    return float(f"{value:.{digits}g}") + 0.0 if isinstance(value, float) else value


def value_text(found: Finding, digits: int = 4) -> str:
    return yaml_text(found.value if found.source == Source.GIVEN else rounded(found.value, digits))


def sigma_text(found: Finding) -> str:
    if found.sigma is None:
        return ""
    sigmas = found.sigma if isinstance(found.sigma, tuple) else (found.sigma,)
    return "± " + ", ".join(f"{each:.2g}" for each in sigmas)


def source_text(found: Finding) -> str:
    return f"{found.source.value}: {found.note}" if found.note else found.source.value


def used_text(result: Identification) -> str:
    spans = [f"{start:.1f} to {end:.1f} s" for start, end in result.spans]
    listed = ", ".join(spans) if len(spans) <= 4 else f"{len(spans)} parts, {spans[0]} first"
    total = sum(end - start for start, end in result.spans)
    return f"Used {total:.0f} s of healthy flight: {listed}."


def advice_text(result: Identification) -> str:
    hidden = (key for key in _TO_FLY if result.findings[key].source == Source.ASSUMED)
    wanted = list(dict.fromkeys(_TO_FLY[key] for key in hidden))
    return f"To show more, fly 30 s in still air with {', and '.join(wanted)}." if wanted else ""


def _unused(found: dict[str, Finding]) -> dict[str, Any]:
    """The rest of the vehicle's keys, so that none is left over from another vehicle."""
    taken = {*found, "vehicle.assumed_motor_lag"}
    rest = [key for key in KEYS if key.startswith("vehicle.") and key not in taken]
    return {name: None if KEYS[name].optional else defaults().values[name] for name in rest}


def layer_text(result: Identification, command: str) -> str:
    heading = [command, used_text(result), *result.notes]
    heading.append("± is one standard deviation. Name this after `field` or another world.")
    lines = [*(f"# {printable(line)}" for line in heading), "/**:", "  ros__parameters:"]
    for section in SECTIONS:
        lines.append(f"    {section}:")
        for key, found in result.findings.items():
            if key.startswith(f"{section}."):
                size = f"{sigma_text(found)} {KEYS[key].unit}".strip()
                said = "; ".join(filter(None, (size, source_text(found))))
                lines.append(f"      {key.partition('.')[2]}: {value_text(found)}".ljust(50))
                lines[-1] += f"  # {said}"
        if section == "vehicle":
            lines.append("      # Not looked for, and so off or unused.")
            for key, value in _unused(result.findings).items():
                lines.append(f"      {key.partition('.')[2]}: {yaml_text(value)}")
    return "\n".join(lines) + "\n"
