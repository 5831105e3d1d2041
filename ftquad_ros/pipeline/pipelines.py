"""Stages run in order over shared signals: as plain Python, or as machine code. The bits agree."""

import time
from array import array
from collections.abc import Callable, Container, Mapping, Sequence
from copy import deepcopy
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ftquad_ros.errors import InputError
from ftquad_ros.geometry.arrays import Array
from ftquad_ros.jit import can_compile
from ftquad_ros.pipeline.board import Board, Layout
from ftquad_ros.pipeline.mix import Code, mix_of
from ftquad_ros.pipeline.packing import flat, shape_of, unpacker
from ftquad_ros.pipeline.stage import Stage

_ALL = slice(None)


class Signals(NamedTuple):
    """What one flight starts with."""

    own: Sequence[Mapping[str, Any]]  # for each stage
    wires: Any  # a NamedTuple, which every stage sees
    truth: Any = None  # another, for the stages that may


class Misfit(ValueError):
    """A flight whose signals have other shapes than those of its block."""


class Pipeline:
    """A block of flights, a lane each, in plain Python."""

    def __init__(self, stages: Sequence[Stage], lanes: int = 1) -> None:
        self.stages, self.lanes = tuple(stages), lanes
        self._own: dict[int, Sequence[dict[str, Any]]] = {}
        self._shared: dict[int, dict[str, Any]] = {}

    def put(self, signals: Signals, lane: int = 0) -> None:
        """Starts a flight in that lane. They are first taken in order."""
        self._own[lane] = [dict(values) for values in signals.own]
        self._shared[lane] = signals.wires._asdict() | (
            signals.truth._asdict() if signals.truth else {}
        )

    def saved(self, lane: int) -> Any:
        """For `restore`, which is far quicker than `put`. That flight must not go on until then."""
        return self._own[lane], self._shared[lane]

    def restore(self, saved: Any, lane: int, swaps: dict[int, Array]) -> None:
        """Puts a copy of a flight in that lane. `swaps` has, by id, arrays to use instead."""
        self._own[lane], self._shared[lane] = deepcopy(saved, swaps)

    def get(self, name: str, lane: int = 0) -> Any:
        return self._shared[lane][name]

    def set(self, name: str, value: Any, lane: int = 0) -> None:
        self._shared[lane][name] = value

    def get_own(self, stage: int, name: str, lane: int = 0) -> Any:
        return self._own[lane][stage][name]

    def set_own(self, stage: int, name: str, value: Any, lane: int = 0) -> None:
        self._own[lane][stage][name] = value

    def numbers(self, name: str, part: slice = _ALL) -> Array:
        """A signal of every flight, a row each."""
        values = [self.get(name, lane) for lane in self._own]
        return np.array(list(map(flat, values)))[:, part]

    def own_numbers(self, stage: int, name: str) -> Array:
        return np.array([flat(self.get_own(stage, name, lane)) for lane in self._own])

    def set_numbers(self, name: str, rows: Array) -> None:
        unpack = unpacker(shape_of(self.get(name)))
        for lane in self._own:
            self.set(name, unpack(rows[lane].tolist(), iter(())), lane)

    def part(self, first: int = 0, last: int | None = None, stop: str = "") -> Callable[[], Any]:
        """A function that runs these stages once, but not in a lane whose `stop` is not 0."""
        return self._pass(range(len(self.stages))[first:last], stop)

    def runner(
        self, stop: str, slow: Container[Stage] = (), every: int = 1
    ) -> Callable[[int, int], int]:
        """A function of `steps` and `due_in`, which gives the most steps that any lane took.

        A lane takes none once its `stop` is not 0. The `slow` stages run after `due_in` steps, and
        then at one in `every`.
        """
        whole = self.part(stop=stop)
        between = self._pass([i for i, stage in enumerate(self.stages) if stage not in slow], stop)

        def run(steps: int, due_in: int) -> int:
            for step in range(steps):
                if not self._live(stop):
                    return step
                (between if (step - due_in) % every else whole)()
            return steps

        return run

    def _live(self, stop: str) -> list[int]:
        return [lane for lane in self._own if not (stop and self.get(stop, lane))]

    def _pass(self, stages: Sequence[int], stop: str) -> Callable[[], Any]:
        return partial(self._interpret, stages, stop)

    def _interpret(self, stages: Sequence[int], stop: str) -> None:
        for lane in self._live(stop):
            for index in stages:
                stage, own, get = self.stages[index], self._own[lane][index], self.get
                result = stage.step(*[own[n] if n in own else get(n, lane) for n in stage.reads])
                results = (result,) if len(stage.writes) == 1 else result or ()
                for name, value in zip(stage.writes, results, strict=True):
                    if name in own:
                        own[name] = value
                    else:
                        self.set(name, value, lane)


class CompiledPipeline(Pipeline):
    """The kernels are machine code. A stage in plain Python runs between them, in its place."""

    def __init__(self, stages: Sequence[Stage], lanes: int = 1) -> None:
        super().__init__(stages, lanes)
        self._kind = b""
        self._code: Code | None = None

    def put(self, signals: Signals, lane: int = 0) -> None:
        kept = zip(self.stages, signals.own, strict=True)
        own = [values if stage.is_kernel else {} for stage, values in kept]
        layouts = [tuple([(name, shape_of(value)) for name, value in each.items()]) for each in own]
        wanted = (*layouts, *map(_shared_layout, signals[1:]))
        if self._code is None:
            self._board = Board(wanted, self.lanes)
            self._mix = mix_of(self.stages, wanted, self._board.width)
            self._use(self._mix.code())
        elif wanted != self._mix.layouts:
            raise Misfit
        shared = (each or () for each in signals[1:])
        self._board.fill(lane, [*(values.values() for values in own), *shared])
        self._own[lane] = [dict(values) for values in signals.own]
        self._settings_changed(lane)

    def saved(self, lane: int) -> Any:
        return self._own[lane], *self._board.saved(lane)

    def restore(self, saved: Any, lane: int, swaps: dict[int, Array]) -> None:
        own, numbers, arrays = saved
        self._own[lane] = own if len(self._mix.kernels) == len(own) else deepcopy(own)
        self._board.restore(lane, numbers, arrays, swaps)
        if self._board.width == 1:  # a block's kind already takes it in
            self._settings_changed(lane)

    def get(self, name: str, lane: int = 0) -> Any:
        return self._board.get(self._mix.homes[name], name, lane)

    def set(self, name: str, value: Any, lane: int = 0) -> None:
        self._board.set(self._mix.homes[name], name, value, lane)
        if name not in self._mix.written:
            self._settings_changed(lane)

    def get_own(self, stage: int, name: str, lane: int = 0) -> Any:
        if self.stages[stage].is_kernel:
            return self._board.get(stage, name, lane)
        return super().get_own(stage, name, lane)

    def set_own(self, stage: int, name: str, value: Any, lane: int = 0) -> None:
        super().set_own(stage, name, value, lane)
        if self.stages[stage].is_kernel:
            self._board.set(stage, name, value, lane)
            self._settings_changed(lane)

    def numbers(self, name: str, part: slice = _ALL) -> Array:
        return self._by_lane(self._rows(name)[..., part])

    def own_numbers(self, stage: int, name: str) -> Array:
        if self.stages[stage].is_kernel:
            return self._by_lane(self._board.rows(stage, name))
        return super().own_numbers(stage, name)

    def set_numbers(self, name: str, rows: Array) -> None:
        place = self._rows(name)
        spare = np.zeros((len(place) * self._board.width - len(rows), place.shape[2]))
        place[:] = np.concatenate([rows, spare]).reshape(place.shape)

    def runner(
        self, stop: str, slow: Container[Stage] = (), every: int = 1
    ) -> Callable[[int, int], int]:
        if len(self._mix.kernels) < len(self.stages):
            return super().runner(stop, slow, every)
        mix, flags, due = self._mix, self._rows(stop).ctypes.data, self._bits(self._mix.kernels)
        between = self._bits([index for index in mix.kernels if self.stages[index] not in slow])

        def run(steps: int, due_in: int) -> int:
            code, started = mix.code(self._kind), time.perf_counter()
            taken = self._run(code, due, between, flags, steps, every, due_in)
            mix.flown[self._kind] += time.perf_counter() - started
            return taken

        return run

    def _settings_changed(self, lane: int) -> None:
        self._kind = self._mix.kind_of(self._board.column(lane))

    def _by_lane(self, rows: Any) -> Array:
        return np.array(rows, order="C").reshape(-1, rows.shape[2])[: len(self._own)]

    def _rows(self, name: str) -> Any:
        return self._board.rows(self._mix.homes[name], name)

    def _pass(self, stages: Sequence[int], stop: str) -> Callable[[], Any]:
        calls: list[Callable[[], Any]] = []
        code, flags = self._mix.code(), self._rows(stop).ctypes.data if stop else 0
        for are_kernels, run in groupby(stages, lambda index: self.stages[index].is_kernel):
            group = list(run)
            if are_kernels:
                calls.append(partial(self._run, code, self._bits(group), 0, flags, 1, 1, 0))
            else:
                calls.append(super()._pass(group, stop))
        return lambda: [call() for call in calls]

    def _bits(self, stages: Container[int]) -> int:
        return sum(1 << bit for bit, index in enumerate(self._mix.kernels) if index in stages)

    def _use(self, code: Code) -> None:
        """A stage that may not see the truth is not even given its address."""
        *own, wires, truth = self._board.addresses
        cells: list[int] = []
        for index, address in zip(self._mix.kernels, code.addresses, strict=True):
            cells += own[index], wires, truth * self.stages[index].sees_truth, address
        self._code, self._table = code, array("q", cells)

    def _run(self, code: Code, due: int, between: int, flags: int, *steps: int) -> int:
        if code is not self._code:
            self._use(code)
        table = self._table.buffer_info()[0]
        taken: int = code.loop(table, due, between, flags, len(self._own), *steps)
        if taken < 0:
            raise InputError(
                f"{self.stages[self._mix.kernels[-1 - taken]].name} raised an exception in "
                "compiled code, such as for an index out of range; FTQUAD_NO_NUMBA=1 shows where"
            )
        return taken


_layouts: dict[type, Layout] = {type(None): ()}


def _shared_layout(signals: Any) -> Layout:
    if type(signals) not in _layouts:
        _layouts[type(signals)] = tuple(zip(signals._fields, shape_of(signals).parts, strict=True))
    return _layouts[type(signals)]


def pipeline_of(
    stages: Sequence[Stage], first: Signals, lanes: int = 1, compile: bool = True
) -> Pipeline:
    """With that flight in its first lane."""
    pipeline = (CompiledPipeline if compile and can_compile() else Pipeline)(stages, lanes)
    pipeline.put(first)
    return pipeline
