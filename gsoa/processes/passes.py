"""Steps as a few passes over the globe, each of which takes a tile through many processes."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from gsoa.processes.process import Process, Setup, State
from gsoa.vectors.tasks import Call, run_tasks
from gsoa.vectors.tiles import read_tile, write_tile

TURNING, WEIGHING, UNTIMED = "turning tiles", "layer budgets", "processes within columns"
Action = Callable[[int], None]  # it is given the number of the first step within the interval


class Weighings(NamedTuple):
    """Calls that measure a tile and change nothing: before a step, and after each process."""

    before: list[Call]
    after: list[list[Call]]


class Passes:
    """The steps of some processes during one interval. It adds the time of each to `seconds`.

    Only the winds cross from one tile to another. Until they act again, each tile stays in the
    cache through all its steps. The result is that of taking the steps and the processes one by
    one, bit for bit.
    """

    def __init__(
        self,
        processes: Sequence[Process],
        state: State,
        prepared: Sequence[Any],
        seconds: dict[str, float] | None = None,
        weighings: Weighings | None = None,
    ) -> None:
        self.state, self.setup = state, processes[0].setup
        self.seconds = defaultdict(float) if seconds is None else seconds
        self._prepared = list(zip(processes, prepared, strict=True))
        self._each_step = [process.on_tile(state, inputs) for process, inputs in self._prepared]
        self._weighings = weighings or Weighings([], [[] for _ in processes])
        self._read = TURNING, read_tile(self.setup.tiles, state.q, state.air)
        self._write = TURNING, write_tile(self.setup.tiles, state.q)
        self._plans: dict[tuple[int, int], list[Action]] = {}

    def advance(self, number: int, steps: int = 1, wind_steps: int = 1) -> None:
        """Take `steps` steps from the interval's step `number` on.

        In the first of them the winds act, for as long as `wind_steps` steps last. That may be 0.
        """
        if (steps, wind_steps) not in self._plans:
            self._plans[steps, wind_steps] = self._plan(steps, wind_steps)
        for action in self._plans[steps, wind_steps]:
            action(number)

    def _plan(self, steps: int, wind_steps: int) -> list[Action]:
        actions: list[Action] = []
        waiting: list[tuple[str, Call]] = []  # each with the name under which it is timed

        def add(name: str, calls: list[Call], step: int) -> None:
            waiting.extend((name, call._replace(delay=step)) for call in calls)

        def end_pass() -> None:
            if waiting:
                names, calls = zip(self._read, *waiting, self._write)
                actions.append(partial(_pass, self.setup, self.seconds, names, calls))
            waiting.clear()

        def on_the_globe(name: str, work: Action) -> None:
            end_pass()
            actions.append(partial(_timed, self.seconds, name, work))

        for step in range(steps):
            add(WEIGHING, self._weighings.before, step)
            for n, (process, inputs) in enumerate(self._prepared):
                if step == 0 and wind_steps:
                    if process.crosses_columns:
                        across = partial(_across, process, self.state, inputs, wind_steps)
                        on_the_globe(process.name, across)
                    add(process.name, process.with_the_winds(self.state, inputs, wind_steps), step)
                if process.has_its_own_step:
                    on_the_globe(process.name, partial(_step, process, self.state, inputs, step))
                add(process.name, self._each_step[n], step)
                add(WEIGHING, self._weighings.after[n], step)
        end_pass()
        return actions


# These are functions and not methods. A plan that referred to its `Passes` would form a cycle, and
# keep the interval's arrays in memory until the next garbage collection.
def _timed(seconds: dict[str, float], name: str, work: Action, number: int) -> None:
    began = time.perf_counter()
    work(number)
    seconds[name] += time.perf_counter() - began


def _across(process: Process, state: State, prepared: Any, steps: int, number: int) -> None:
    process.across(state, prepared, steps)


def _step(process: Process, state: State, prepared: Any, delay: int, number: int) -> None:
    process.step(state, prepared, number + delay)


def _pass(
    setup: Setup,
    seconds: dict[str, float],
    names: Sequence[str],
    calls: Sequence[Call],
    number: int,
) -> None:
    began = time.perf_counter()
    ticks = run_tasks(calls, setup.tile_count, number, setup.threads).tolist()
    elapsed, total = time.perf_counter() - began, sum(ticks)
    if not total:
        seconds[UNTIMED] += elapsed
        return
    for name, count in zip(names, ticks):
        seconds[name] += elapsed * count / total
