"""Stages run in order over shared signals: as plain Python, or as machine code. The bits agree."""

import ctypes
from collections.abc import Callable, Container, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from ftquad_ros.jit import can_compile
from ftquad_ros.pipeline.board import LANES, Board, Layout
from ftquad_ros.pipeline.machine_code import machine_code
from ftquad_ros.pipeline.packing import shape_of
from ftquad_ros.pipeline.stage import Stage


class Signals(NamedTuple):
    """What one flight starts with."""

    own: Sequence[Mapping[str, Any]]  # for each stage
    wires: Any  # a NamedTuple, which every stage sees
    truth: Any = None  # another, for the stages that may


class Pipeline:
    """A block of flights, a lane each, in plain Python."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = tuple(stages)
        self._own: list[Sequence[dict[str, Any]]] = []
        self._shared: list[dict[str, Any]] = []

    @property
    def lanes(self) -> int:
        return len(self._own)

    def add(self, signals: Signals) -> None:
        self._own.append([dict(values) for values in signals.own])
        self._shared.append(
            signals.wires._asdict() | (signals.truth._asdict() if signals.truth else {})
        )

    def remove(self, lane: int) -> None:
        """The last flight takes over the lane."""
        self._own[lane], self._shared[lane] = self._own[-1], self._shared[-1]
        del self._own[-1], self._shared[-1]

    def get(self, name: str, lane: int = 0) -> Any:
        return self._shared[lane][name]

    def set(self, name: str, value: Any, lane: int = 0) -> None:
        self._shared[lane][name] = value

    def get_own(self, stage: int, name: str, lane: int = 0) -> Any:
        return self._own[lane][stage][name]

    def set_own(self, stage: int, name: str, value: Any, lane: int = 0) -> None:
        self._own[lane][stage][name] = value

    def part(self, first: int = 0, last: int | None = None) -> Callable[[], Any]:
        """A function that runs these stages once."""
        calls = self._calls(range(len(self.stages))[first:last])
        return lambda: [call() for call in calls]

    def runner(
        self, stop: str, slow: Container[Stage] = (), every: int = 1
    ) -> Callable[[int], int]:
        """A function that takes so many steps, or fewer if a lane's `stop` is no longer 0.

        The `slow` stages run at the first step, and then at one in `every`.
        """
        loop, taken = self._looping(stop, slow, every), 0

        def run(steps: int) -> int:
            nonlocal taken
            taken += (now := loop(steps, -taken % every))
            return now

        return run

    def _looping(self, stop: str, slow: Container[Stage], every: int) -> Callable[[int, int], int]:
        whole = self._calls(range(len(self.stages)))
        between = self._calls([i for i, stage in enumerate(self.stages) if stage not in slow])

        def loop(steps: int, due_in: int) -> int:
            for step in range(steps):
                for call in between if (step - due_in) % every else whole:
                    call()
                if any(self.get(stop, lane) for lane in range(self.lanes)):
                    return step + 1
            return steps

        return loop

    def _calls(self, stages: Sequence[int]) -> list[Callable[[], Any]]:
        return [partial(self._interpret, index) for index in stages]

    def _interpret(self, index: int) -> None:
        stage = self.stages[index]
        for lane, owns in enumerate(self._own):
            own, get = owns[index], self.get
            result = stage.step(*[own[n] if n in own else get(n, lane) for n in stage.reads])
            results = (result,) if len(stage.writes) == 1 else result or ()
            for name, value in zip(stage.writes, results, strict=True):
                if name in own:
                    own[name] = value
                else:
                    self.set(name, value, lane)


class CompiledPipeline(Pipeline):
    """The kernels are machine code. A stage in plain Python runs between them, in its place."""

    def __init__(self, stages: Sequence[Stage], width: int) -> None:
        super().__init__(stages)
        self._width = width

    def add(self, signals: Signals) -> None:
        lane = self.lanes
        if not lane:
            self._link(signals)
        self._own.append([dict(values) for values in signals.own])
        shared: list[Any] = [each._asdict() if each else {} for each in signals[1:]]
        for board, values in zip(
            [*self._boards, *self._common], [*signals.own, *shared], strict=True
        ):
            for name, _ in board.layout:
                board.set(name, values[name], lane)

    def remove(self, lane: int) -> None:
        for board in (*self._boards, *self._common):
            board.move(self.lanes - 1, lane)
        self._own[lane] = self._own[-1]
        del self._own[-1]

    def get(self, name: str, lane: int = 0) -> Any:
        return self._homes[name].get(name, lane)

    def set(self, name: str, value: Any, lane: int = 0) -> None:
        self._homes[name].set(name, value, lane)

    def get_own(self, stage: int, name: str, lane: int = 0) -> Any:
        if self.stages[stage].is_kernel:
            return self._boards[stage].get(name, lane)
        return super().get_own(stage, name, lane)

    def set_own(self, stage: int, name: str, value: Any, lane: int = 0) -> None:
        super().set_own(stage, name, value, lane)
        if self.stages[stage].is_kernel:
            self._boards[stage].set(name, value, lane)

    def _looping(self, stop: str, slow: Container[Stage], every: int) -> Callable[[int, int], int]:
        if not all(stage.is_kernel for stage in self.stages):
            return super()._looping(stop, slow, every)
        board, count = self._homes[stop], len(self.stages)
        program, flags = (
            self._program(range(count), slow),
            board.numbers[board.rows[stop]].ctypes.data,
        )
        return lambda steps, due_in: self._loop(
            program, count, flags, self.lanes, steps, every, due_in
        )

    def _link(self, signals: Signals) -> None:
        self._common = [Board(_shared_layout(each), self._width) for each in signals[1:]]
        self._homes = {name: board for board in self._common for name in board.rows}
        self._boards = [
            Board(
                tuple((name, shape_of(value)) for name, value in own.items() if stage.is_kernel),
                self._width,
            )
            for stage, own in zip(self.stages, signals.own, strict=True)
        ]
        seen = {
            index: [self._boards[index], *self._common[: 1 + stage.sees_truth]]
            for index, stage in enumerate(self.stages)
            if stage.is_kernel
        }
        self._loop, addresses = machine_code(
            [
                (self.stages[i], tuple(board.layout for board in boards), self._width)
                for i, boards in seen.items()
            ]
        )
        # A stage that may not see the truth is not even given its address.
        self._rows = {
            index: [address, *(board.address for board in boards), 0][:4]
            for (index, boards), address in zip(seen.items(), addresses, strict=True)
        }

    def _calls(self, stages: Sequence[int]) -> list[Callable[[], Any]]:
        calls: list[Callable[[], Any]] = []
        for are_kernels, run in groupby(stages, lambda index: self.stages[index].is_kernel):
            group = list(run)
            if are_kernels:
                calls.append(partial(self._run_once, self._program(group), len(group)))
            else:
                calls += super()._calls(group)
        return calls

    def _run_once(self, program: Any, count: int) -> None:
        self._loop(program, count, 0, self.lanes, 1, 1, 0)

    def _program(self, stages: Sequence[int], slow: Container[Stage] = ()) -> Any:
        cells = [cell for i in stages for cell in (*self._rows[i], self.stages[i] in slow)]
        return (ctypes.c_int64 * len(cells))(*cells)


_layouts: dict[type, Layout] = {type(None): ()}


def _shared_layout(signals: Any) -> Layout:
    if type(signals) not in _layouts:
        _layouts[type(signals)] = tuple(zip(signals._fields, shape_of(signals).parts, strict=True))
    return _layouts[type(signals)]


def pipeline_of(stages: Sequence[Stage], *flights: Signals, compile: bool = True) -> Pipeline:
    width = LANES if len(flights) > 1 else 1
    pipeline = CompiledPipeline(stages, width) if compile and can_compile() else Pipeline(stages)
    for signals in flights:
        pipeline.add(signals)
    return pipeline
