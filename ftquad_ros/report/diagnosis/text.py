"""A diagnosis in words."""

from ftquad_ros.errors import printable
from ftquad_ros.logs.detection import Event
from ftquad_ros.logs.diagnosis.verdict import Diagnosis
from ftquad_ros.model.vehicle import Layout
from ftquad_ros.report.terminal import aligned

_PLACES = {
    Layout.X: ("front right", "rear left", "front left", "rear right"),
    Layout.PLUS: ("front", "rear", "left", "right"),
}
_CAUSES = {
    "lost": "its thrust went",
    "weakened": "it gives less thrust",
    "stopped": "its motor stopped",
    "commanded": "the autopilot cut it",
    "restored": "it works again",
}
_MOST_EVENTS = 20


def rotor_name(diagnosis: Diagnosis, rotor: int) -> str:
    """With where it is, and what the log's own system calls it."""
    premises = diagnosis.premises
    place = _PLACES[premises.layout][premises.order.index(rotor - 1)]
    return f"rotor {rotor} ({', '.join([place, *diagnosis.log.motor_names[rotor - 1 : rotor]])})"


def headline(diagnosis: Diagnosis) -> str:
    if diagnosis.events:
        first = diagnosis.events[0]
        return f"fault: {rotor_name(diagnosis, first.rotor)} at {first.time:.2f} s"
    if diagnosis.doubts:
        return "inconclusive: this log cannot tell"
    return f"healthy: no fault in {diagnosis.judged_time:.1f} s of flight"


def rows_of(diagnosis: Diagnosis) -> list[tuple[str, str]]:
    """Label and text of each line after the verdict."""
    log, events = diagnosis.log, diagnosis.events
    rows = [(f"{event.time:.3f} s", _told(diagnosis, event)) for event in events[:_MOST_EVENTS]]
    if len(events) > _MOST_EVENTS:
        rows.append(("", f"and {len(events) - _MOST_EVENTS} more, which --json lists"))
    rows += [("doubt" if events else "why", doubt.why) for doubt in diagnosis.doubts]
    advice = dict.fromkeys(doubt.advice for doubt in diagnosis.doubts)
    rows += [("next time", text) for text in advice if text]
    motors = [("measured speeds", log.rotor_speeds), ("commands", log.motor_commands)]
    has = " and ".join(name for name, values in motors if values is not None) or "no motors"
    span = f"{log.time[0]:.2f} to {log.time[-1]:.2f} s"
    rows.append(("log", f"{log.format}, {span} at {log.rate:.0f} Hz, with {has}"))
    if diagnosis.judged_time:
        vehicle = "a known vehicle" if diagnosis.premises.vehicle else "a vehicle learnt in flight"
        rows.append(("judged", f"{diagnosis.judged_time:.1f} s, against {vehicle}"))
    return rows


def diagnosis_lines(diagnosis: Diagnosis) -> list[str]:
    notes = [("note", printable(note)) for note in diagnosis.notes]
    return aligned([("verdict", headline(diagnosis)), *rows_of(diagnosis), *notes])


def _told(diagnosis: Diagnosis, event: Event) -> str:
    name = rotor_name(diagnosis, event.rotor)
    return f"{name} {event.cause}: {_CAUSES[event.cause]}; effectiveness {event.effectiveness:.2f}"
