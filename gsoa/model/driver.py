"""The time loop: process after process, through one interval of meteorology after another."""

import time
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from functools import partial
from typing import Any

from gsoa.base.errors import RunStopped
from gsoa.forcing.weather import Weather
from gsoa.model.assembly import Model, PreparedInterval
from gsoa.model.checkpoints import Checkpoints
from gsoa.model.helper_processes import intervals_from_helpers
from gsoa.model.initial import first_state
from gsoa.model.output.layers import Tops
from gsoa.model.output.writer import OutputWriter
from gsoa.model.stopping import STOP
from gsoa.processes.passes import Passes
from gsoa.storage.folder import RunFolder
from gsoa.storage.restart import Restart


class Driver:
    def __init__(self, model: Model, folder: RunFolder, checkpoint: Restart | None) -> None:
        self.model, self.folder, self.clock = model, folder, model.clock
        self.writer = OutputWriter(model, folder)
        self.checkpoints = Checkpoints(model, folder, self.writer)
        self.seconds: dict[str, float] = defaultdict(float)
        if checkpoint:
            self.state = self.checkpoints.restore(checkpoint)
        else:
            self.state = first_state(model)
            self.writer.open(self.state)

    @property
    def now(self) -> datetime:
        return self.clock.time(self.state.clock)

    def run(self, report: Callable[[datetime], None]) -> None:
        """Step to the end of the case, and `report` the time after every few steps."""
        for _ in self.turns(report):
            pass

    def turns(
        self, report: Callable[[datetime], None] = lambda now: None
    ) -> Generator[None, None, None]:
        """Run the case with a pause between intervals, in which other cases may take their turn."""
        with closing(self._intervals()) as intervals:
            while self.now < self.clock.end:
                with self._timing("waiting for inputs"):
                    weather, (prepared, tops) = next(intervals)
                self._go_through(weather, prepared, tops, report)
                del weather, prepared, tops  # before the next are made
                if self.now < self.clock.end:
                    yield
        with self._timing("ledger and output"):
            self.writer.finish(self.state)

    def _intervals(self) -> Generator[tuple[Weather, PreparedInterval], None, None]:
        """Yield the remaining intervals, each with what is prepared for it.

        Cases that run in step share their fields, and so each prepares them in its turn.
        """
        model = self.model
        if model.inputs.pool:
            return model.inputs.intervals(self.now, model.prepare_all, ahead=0)
        if model.helper_count:
            return intervals_from_helpers(model, self.now, model.helper_count)
        return model.inputs.intervals(self.now, model.prepare_all, model.intervals_ahead)

    def _go_through(
        self,
        weather: Weather,
        prepared: list[Any],
        tops: Tops | None,
        report: Callable[[datetime], None],
    ) -> None:
        meter, weighings = self.model.layer_meter, None
        make_passes = partial(Passes, self.model.processes, self.state, prepared, self.seconds)
        passes = None
        while self.now < weather.end:
            number = (self.now - weather.start) // self.clock.step
            if tops and not weighings and self.now >= self.clock.start:
                if not meter.is_open:
                    meter.open(self.state, tops, number)
                weighings, passes = meter.weighings(tops), None
            passes = passes or make_passes(weighings)
            steps, wind_steps = self._next_steps(weather, number)
            passes.advance(number, steps, wind_steps)
            self.state.clock += steps
            self._keep_books(weather, prepared)
            report(self.now)

    def _next_steps(self, weather: Weather, number: int) -> tuple[int, int]:
        """Count the steps that can be taken in one go, and those for which the winds act first.

        The winds' turns are counted from the start of the interval. They also act in a run's first
        step, and neither a pause nor the run's end cuts their turn short. So no output, checkpoint
        or end changes a result.
        """
        clock, into_turn = self.clock, number % self.clock.wind_steps
        left = min(clock.wind_steps - into_turn, weather.whole_steps - number)
        steps = 1
        while steps < left and not self._pauses_at(self.now + steps * clock.step):
            steps += 1
        return steps, left if into_turn == 0 or self.now == clock.first else 0

    def _pauses_at(self, moment: datetime) -> bool:
        return self.checkpoints.is_due(moment) or self.writer.must_see(moment)

    def _keep_books(self, weather: Weather, prepared: list[Any]) -> None:
        stopping = STOP.is_set() and self.now < self.clock.end
        with self._timing("ledger and output"):
            self.writer.after_step(self.state, weather, prepared)
            if stopping or self.checkpoints.is_due(self.now):
                self.checkpoints.write(self.state, weather["PS"])
        if stopping:
            raise RunStopped(
                f"A signal stopped the run at {self.now}. Go on with "
                f"`gsoa run --resume --out {self.folder.path}`."
            )

    @contextmanager
    def _timing(self, work: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds[work] += time.perf_counter() - began
