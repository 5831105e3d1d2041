"""The two environments: many flights at once, and one."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from gymnasium import Env
from gymnasium.error import ResetNeeded
from gymnasium.spaces import Box
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from ftquad_ros.errors import InputError
from ftquad_ros.flight import referee
from ftquad_ros.flight.summary import Summary
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.gym import task
from ftquad_ros.gym.batch import Batch
from ftquad_ros.gym.episodes import Source, episodes_of
from ftquad_ros.gym.views import Observations, Truths
from ftquad_ros.model.vehicle import Vehicle

# Verdicts that end a flight before its time is up.
_TERMINAL = (referee.LANDED, referee.HIT_GROUND, referee.TOO_FAR, referee.UNSTABLE)
_LARGEST = float(np.finfo(np.float32).max)

Info = dict[str, Any]


class RotorLossVector(VectorEnv[Any, Any, Any]):
    """A flight that has ended is replaced at the next step, whose action it ignores."""

    def __init__(
        self,
        num_envs: int = 1,
        scenario: Source = "one_rotor",
        overrides: Mapping[str, Any] | None = None,
        observe: Callable[[Any, Vehicle], ArrayLike] = task.observe,
        reward: Callable[[Any, Array], ArrayLike] = task.reward,
        render_mode: None = None,
    ) -> None:
        if num_envs < 1 or render_mode is not None:
            raise InputError("expected num_envs to be at least 1, and no render_mode")
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}
        self.num_envs, self._observe, self._reward = num_envs, observe, reward
        self._batch = Batch(episodes_of(scenario, overrides or {}), num_envs)
        self.vehicle, self.rate = self._batch.first.vehicle, self._batch.first.briefing.rate
        self._numbers = np.zeros(num_envs, dtype=int)
        self._ended: Any = None
        self._batch.start(np.arange(num_envs), self._numbers.tolist())
        shape = self._observation().shape[1:]
        self.single_observation_space = Box(-_LARGEST, _LARGEST, shape, np.float32)
        self.single_action_space = Box(-1.0, 1.0, (4,), np.float32)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        """`options={"flight": n}` starts that flight of the campaign, or a list of them."""
        super().reset(seed=seed)
        self._start(np.arange(self.num_envs), (options or {}).get("flight"))
        self._ended = np.zeros(self.num_envs, dtype=bool)
        return self._observation(), {}

    def step(self, actions: ArrayLike) -> tuple[Any, Any, Any, Any, Info]:
        if self._ended is None:
            raise ResetNeeded("call reset() before step()")
        given = np.asarray(actions, dtype=float)
        if given.shape != (self.num_envs, 4) or not np.isfinite(given).all():
            raise InputError(f"expected 4 finite actions for each flight, got {actions!r:.200}")
        self._batch.step(task.speeds_of(given, self.vehicle))
        if (fresh := np.flatnonzero(self._ended)).size:
            self._start(fresh)
        rewards = self._rows("reward", self._reward(Truths(self._batch.pipeline), given), float)
        rewards[fresh] = 0.0
        verdicts = self._batch.verdicts
        self._ended, terminated = verdicts != referee.FLYING, np.isin(verdicts, _TERMINAL)
        return self._observation(), rewards, terminated, self._ended & ~terminated, {}

    def flight(self, index: int) -> int:
        """The number in the campaign of the flight that this environment is on."""
        return int(self._numbers[index])

    def summary(self, index: int) -> Summary:
        """Of that flight so far, as `ftquad fly` would give it."""
        return self._batch.summary(range(self.num_envs)[index])

    def _start(self, lanes: Any, wanted: Any = None) -> None:
        flights = self._batch.episodes.flights
        if wanted is None:
            wanted = self.np_random.integers(flights, size=len(lanes))
        elif not all(number in range(flights) for number in np.ravel(wanted).tolist()):
            raise InputError(f"expected a flight from 0 to {flights - 1}, got {wanted!r:.200}")
        self._numbers[lanes] = wanted
        self._batch.start(lanes, self._numbers[lanes].tolist())

    def _observation(self) -> Any:
        if self._observe is task.observe:  # a stage has made it, while each flight was at hand
            return self._batch.default_observations.astype(np.float32)
        seen = self._observe(Observations(self._batch.pipeline), self.vehicle)
        return self._rows("observe", seen, np.float32)

    def _rows(self, source: str, answer: ArrayLike, kind: type) -> Any:
        rows: Any = np.array(answer, dtype=kind, order="C")
        if rows.shape[:1] != (self.num_envs,):
            raise InputError(f"expected {source} to give a row for each flight, got {rows.shape}")
        return rows


class RotorLoss(Env[Any, Any]):
    """`info` has the flight's `summary` at its last step."""

    def __init__(self, scenario: Source = "one_rotor", **options: Any) -> None:
        self._one = one = RotorLossVector(1, scenario, **options)
        self.vehicle, self.rate, self._over = one.vehicle, one.rate, True
        self.observation_space = one.single_observation_space
        self.action_space = one.single_action_space

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        super().reset(seed=seed)
        self._one.np_random, self._over = self.np_random, False
        return self._one.reset(options=options)[0][0], {"flight": self._one.flight(0)}

    def step(self, action: ArrayLike) -> tuple[Any, float, bool, bool, Info]:
        if self._over:
            raise ResetNeeded("the flight is over; call reset()")
        seen, rewards, terminated, truncated, _ = self._one.step(np.asarray(action)[None])
        self._over = bool(terminated[0] or truncated[0])
        info = {"summary": self._one.summary(0).to_dict()} if self._over else {}
        return seen[0], float(rewards[0]), bool(terminated[0]), bool(truncated[0]), info
