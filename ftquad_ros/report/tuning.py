"""What `ftquad tune` found, as text and as a layer."""

import math
import textwrap
from collections.abc import Iterable, Iterator

from ftquad_ros import __version__
from ftquad_ros.errors import printable
from ftquad_ros.report.terminal import aligned
from ftquad_ros.scenario.scenario import yaml_text
from ftquad_ros.study.tuning.trials import FLIES, MARGIN, Loss
from ftquad_ros.study.tuning.tuner import Tuning


def tuning_lines(tuning: Tuning) -> list[str]:
    rows = [["rotors lost", "before", "after", f"after, {MARGIN:.0%} off"]]
    rows += [[_rotors(loss), *map(_error, errors)] for loss, *errors in tuning.rows]
    title = "The worst RMSE, on a path and seeds that were not tuned on:"
    notes = [line for note in _notes(tuning) for line in textwrap.wrap(note, 96)]
    return [title, *aligned(rows), *notes]


def layer_text(tuning: Tuning, command: str) -> str:
    header = [f"Gains from ftquad_ros {__version__}, written by", f"  {printable(command)}"]
    lines = [f"# {line}" for line in (*header, *tuning_lines(tuning))]
    lines += ["/**:", "  ros__parameters:"]
    set_keys = {key: value for key, value in tuning.gains.items() if value is not None}
    lines += [f"    {key}: {yaml_text(value)}" for key, value in set_keys.items()]
    return "\n".join(lines) + "\n"


def _rotors(loss: Loss) -> str:
    return " and ".join(map(str, loss)) or "none"


def _error(rmse: float) -> str:
    return f"{rmse:.3f} m" if rmse < math.inf else "lost"


def _with(losses: Iterable[Loss]) -> str:
    """As `healthy, or with rotors 1; 3; 1 and 2 lost`."""
    names = [_rotors(loss) for loss in losses]
    lost = [name for name in names if name != "none"]
    rotors = "rotor" if len(lost) == 1 and lost[0].isdigit() else "rotors"
    parts = ["healthy"] * ("none" in names) + [f"with {rotors} {'; '.join(lost)} lost"] * bool(lost)
    return ", or ".join(parts)


def _notes(tuning: Tuning) -> Iterator[str]:
    reasons: dict[str, list[Loss]] = {}
    for loss, why in tuning.no_hover.items():
        if len(loss) == 1:
            reasons.setdefault(why, []).append(loss)
    for why, losses in reasons.items():
        yield f"Not tuned {_with(losses)}, since there is no level hover: {why}."
    if tuning.given_up:
        yield f"Found no gains that fly it {_with(tuning.given_up)}. {_cause(tuning)}"
    if late := [r.loss for r in tuning.rows if not r.flies and r.loss not in tuning.given_up]:
        yield f"These gains flew in the search, but fail the check {_with(late)}."
    if thin := [row.loss for row in tuning.rows if row.flies and row.off > FLIES]:
        yield (
            f"The margin is not met {_with(thin)}: it does not always fly with the lag, the "
            f"inertia and the delay {MARGIN:.0%} off."
        )
    if tuning.at_an_end and tuning.is_usable:
        yield f"At an end of the range searched: {', '.join(tuning.at_an_end)}."


def _cause(tuning: Tuning) -> str:
    first = "it" if len(tuning.given_up) == 1 else "the first of those"
    if tuning.flies_alone:
        return f"Other gains fly {first} alone, so a search with more --flights may do better."
    if cause := tuning.cause:
        remedy = " ".join(f"{key}:={yaml_text(value)}" for key, value in cause.remedy.items())
        return f"A cause is {cause.name}: with {remedy} the search finds gains for {first}."
    tried = "; ".join(cause.name for cause in tuning.cleared)
    return f"The cause was not found. It did not help to ease any one of: {tried}."
