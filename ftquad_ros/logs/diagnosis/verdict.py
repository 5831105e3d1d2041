"""Runs the detector over a log, and draws the conclusion."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ftquad_ros.logs.detection import Detection, Event, detect
from ftquad_ros.logs.diagnosis import doubts
from ftquad_ros.logs.diagnosis.doubts import Doubt
from ftquad_ros.logs.diagnosis.premises import Premises
from ftquad_ros.logs.readers import FlightLog

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Diagnosis:
    log: FlightLog
    premises: Premises
    detection: Detection
    doubts: tuple[Doubt, ...]

    @property
    def events(self) -> tuple[Event, ...]:
        return self.detection.events

    @property
    def verdict(self) -> Literal["fault", "healthy", "inconclusive"]:
        return "fault" if self.events else "inconclusive" if self.doubts else "healthy"

    @property
    def judged_time(self) -> float:
        return doubts.duration_of(self.log, self.detection.judged)

    @property
    def notes(self) -> list[str]:
        return [*self.log.notes, *self.premises.notes]

    def to_dict(self) -> dict[str, Any]:
        log = self.log
        return {
            "format_version": FORMAT_VERSION,
            "verdict": self.verdict,
            "events": [
                {
                    "time": round(event.time, 6),
                    "rotor": event.rotor,
                    "effectiveness": round(event.effectiveness, 3),
                    "cause": event.cause,
                }
                for event in self.events
            ],
            "doubts": [doubt._asdict() for doubt in self.doubts],
            "log_format": log.format,
            "start_time": round(float(log.time[0]), 6),
            "end_time": round(float(log.time[-1]), 6),
            "judged_time": round(self.judged_time, 3),
            "rate": round(log.rate, 1),
            "layout": self.premises.layout.name.lower(),
            "motor_names": list(log.motor_names),
            "notes": self.notes,
        }


def diagnose(log: FlightLog, premises: Premises) -> Diagnosis:
    found = list(doubts.of_contents(log))
    if found:
        rows = len(log.time)
        unseen = np.zeros((rows, 4), bool)
        detection = Detection((), np.ones((rows, 4)), unseen[:, 0], unseen)
    else:
        detection = _detected(log, premises)
        if times := [event.time for event in detection.events]:
            found += doubts.of_events(log, detection.judged, times)
        else:
            found += doubts.of_silence(log, detection.judged, learnt=premises.vehicle is None)
            found += _stuck(log, detection)
    return Diagnosis(log, premises, detection, (*found, *doubts.of_damage(log)))


def _detected(log: FlightLog, premises: Premises) -> Detection:
    scenario, vehicle = premises.scenario, premises.vehicle
    # A known vehicle has its own hubs. A learnt one has its layout's, in that order.
    order = [0, 1, 2, 3] if vehicle else premises.order
    rotors = slice(None) if order == sorted(order) else order  # a slice makes no copy
    speeds, commands = (
        None if values is None else values[:, rotors]
        for values in (log.rotor_speeds, log.motor_commands)
    )
    found = detect(
        log.time,
        log.gyro,
        log.accel,
        speeds,
        commands,
        vehicle=vehicle,
        layout=premises.layout,
        settings=scenario.controller.estimator,
        sensors=scenario.sensors if vehicle else None,
    )
    back = np.argsort(order)
    events = tuple(event._replace(rotor=order[event.rotor - 1] + 1) for event in found.events)
    return Detection(events, found.believed[:, back], found.judged, found.stuck[:, back])


def _stuck(log: FlightLog, detection: Detection) -> list[Doubt]:
    """Such a rotor has all its effectiveness, so it is no event. But it is not healthy."""
    return [
        Doubt(
            "stuck",
            f"From {log.time[np.argmax(stuck)]:.2f} s the speed of rotor {rotor} stays as it is, "
            "whatever its command.",
            "Check that motor's ESC, and what measures its speed.",
        )
        for rotor, stuck in enumerate(detection.stuck.T, 1)
        if doubts.duration_of(log, stuck) > 0.5
    ]
