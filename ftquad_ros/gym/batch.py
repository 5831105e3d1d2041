"""Flights under somebody else's loop, all at once. Each is what `Simulator` would fly."""

from collections import OrderedDict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftquad_ros.autopilot.assembly import before_controller
from ftquad_ros.errors import InputError
from ftquad_ros.flight.referee import FLYING
from ftquad_ros.flight.setup import Setup, summary_in
from ftquad_ros.flight.stages import around
from ftquad_ros.flight.summary import Summary
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.gym.task import features
from ftquad_ros.pipeline.pipelines import Misfit, pipeline_of
from ftquad_ros.pipeline.stage import Stage
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.study.campaign.campaign import Campaign
from ftquad_ros.world.noise import MOST_STEPS, Stream

_KEPT = 4096  # starts, each of which takes far longer to make than to copy
_WAITING = -1  # a verdict, for a lane that sits out the others' first look
_OBSERVER = Stage("the observation", features, ("seen",))
_OBSERVED = _OBSERVER.reads[1:]


class _Start(NamedTuple):
    saved: Any
    streams: list[Stream]


def _setup(scenario: Scenario) -> Setup:
    return Setup(scenario, around(before_controller(scenario.briefing), scenario.steps_a_command))


class Batch:
    def __init__(self, episodes: Campaign, lanes: int) -> None:
        self.episodes, self.first = episodes, self._scenario(episodes, 0)
        self._every = self.first.steps_a_command
        if self._every > MOST_STEPS:
            raise InputError(f"expected sim.rate to be at most {MOST_STEPS} times sim.control_rate")
        self._model = setup = _setup(self.first)
        # A step begins with the command, so the two stages that follow a controller go first.
        stages = [*_turned(setup.stages), _OBSERVER]
        self.pipeline = pipeline_of(stages, self._signals(setup), lanes)
        slow = [*before_controller(self.first.briefing), _OBSERVER]
        self._run = self.pipeline.runner("verdict", slow, self._every)
        self._look = self.pipeline.part(2, stop="verdict")
        self._starts: OrderedDict[int, _Start] = OrderedDict()
        self._streams: list[list[Stream]] = [[] for _ in range(lanes)]
        self._drawn_for = np.zeros(lanes)  # steps
        # Once glibc has freed a block this large, it stops handing each step's arrays back to the
        # system, to be faulted in again at the next.
        np.empty(min(512 * lanes, 3 * 2**20))

    @property
    def verdicts(self) -> Array:
        return self.pipeline.numbers("verdict")[:, 0]

    @property
    def default_observations(self) -> Array:
        return self.pipeline.own_numbers(len(self.pipeline.stages) - 1, "seen")

    def start(self, lanes: NDArray[np.intp], episodes: list[int]) -> None:
        for lane, episode in zip(lanes.tolist(), episodes, strict=True):
            saved, streams = self._starts.get(episode) or self._made(episode, lane)
            self._streams[lane] = [stream.copy() for stream in streams]
            swaps = {
                id(a.draws): b.draws for a, b in zip(streams, self._streams[lane], strict=True)
            }
            self.pipeline.restore(saved, lane, swaps)
            self._drawn_for[lane] = 0 if streams else np.inf
        self._draw(1)
        verdicts = self.verdicts
        only = np.full_like(verdicts, _WAITING)
        only[lanes] = FLYING
        self.pipeline.set_numbers("verdict", only[:, None])
        self._look()
        self.pipeline.set_numbers("verdict", verdicts[:, None])

    def step(self, speeds: Array) -> None:
        """A flight that has ended stays as it is."""
        self._draw(self._every)
        self.pipeline.set_numbers("command", speeds)
        self._run(self._every, self._every - 1)

    def summary(self, lane: int) -> Summary:
        return summary_in(self.pipeline, 0.0, lane)

    def _draw(self, steps: int) -> None:
        for lane in np.flatnonzero(self._drawn_for < steps).tolist():
            self._drawn_for[lane] = ahead = max(MOST_STEPS // 2, steps)
            for stream in self._streams[lane]:
                stream.refill(ahead)
        self._drawn_for -= steps

    def _made(self, episode: int, lane: int) -> _Start:
        scenario = self._scenario(self.episodes, episode)
        setup = _setup(scenario)
        try:
            if (setup.stages, scenario.steps_a_command) != (self._model.stages, self._every):
                raise Misfit
            self.pipeline.put(self._signals(setup), lane)
        except Misfit:
            raise InputError(
                f"flight {episode} of the campaign needs other stages than its first; expected all "
                "to have the same estimators and rates, and the field's effects in all or in none"
            ) from None
        if len(self._starts) == _KEPT:
            self._starts.popitem(last=False)
        self._starts[episode] = _Start(self.pipeline.saved(lane), setup.streams)
        return self._starts[episode]

    @staticmethod
    def _scenario(episodes: Campaign, number: int) -> Scenario:
        return episodes.base.with_overrides(episodes.overrides(number))

    def _signals(self, setup: Setup) -> Any:
        """Actions and observations are scaled by the first flight's vehicle, whichever flies."""
        own: dict[str, Any] = {"top_speed": self.first.vehicle.rotor_speed_max}
        own["seen"] = features(**own, **{n: getattr(setup.signals.wires, n) for n in _OBSERVED})
        return setup.signals._replace(own=[*_turned(setup.signals.own), own])


def _turned(items: Any) -> list[Any]:
    return [*items[-2:], *items[:-2]]
