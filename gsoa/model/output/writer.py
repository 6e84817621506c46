"""When a run's output is written: at the end of each output period, each month and the run."""

import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.forcing.weather import Weather
from gsoa.mechanisms.values import parameters_text
from gsoa.model.assembly import Model
from gsoa.model.clock import begins_period, period_start
from gsoa.model.output.field_means import FieldMeans
from gsoa.model.output.ledger import Ledger
from gsoa.model.output.samples import sampler_for
from gsoa.model.preflight.listing import provenance
from gsoa.processes.process import State
from gsoa.storage.folder import RunFolder
from gsoa.storage.netcdf import read_period


class OutputWriter:
    """Keeps a run's ledger, means and samples up to date, and writes each when it is due."""

    def __init__(self, model: Model, folder: RunFolder) -> None:
        self.model, self.folder, self.clock = model, folder, model.clock
        self.ledger, self.field_means = Ledger(model), FieldMeans(model)
        self.frequency, case = model.outputs.frequency, model.case
        self.attrs = {
            "mechanism": model.mechanism.name,
            "resolution": case.grid.resolution,
            "levels": case.grid.levels,
            "precision": case.precision,
            "components": " ".join(model.mechanism.components),
            "source_tags": json.dumps(model.mechanism.tags),
            "releases": " ".join(model.identity.releases),
            "parameters": parameters_text(model.mechanism, case.parameters),
            **provenance(model),
        }
        self.samplers = [
            sampler_for(model, table, folder.samples / f"{table.name}.nc", self.attrs)
            for table in model.sample_tables
        ]

    def open(self, state: State) -> None:
        self._empty_accounts()
        self.ledger.open_month(state)

    def must_see(self, moment: datetime) -> bool:
        """Whether `after_step` has work at this moment, beside that at an interval's end."""
        if moment <= self.clock.start:
            return moment == self.clock.start
        return begins_period(moment, self.frequency) or any(
            sampler.is_due(moment) for sampler in self.samplers
        )

    def after_step(self, state: State, weather: Weather, prepared: list[Any]) -> None:
        now = self.clock.time(state.clock)
        if now == self.clock.start:  # the spin-up counts in no figure
            self.open(state)
        elif now > self.clock.start:
            for sampler in self.samplers:
                sampler.after_step(state, prepared, (now - weather.start) // self.clock.step - 1)
            if now == weather.end or begins_period(now, self.frequency):
                first = max(weather.start, self._period_start(now))
                steps = range(*((t - weather.start) // self.clock.step for t in (first, now)))
                self.field_means.add_steps(weather, prepared, steps)
            self._close(state, final=False)

    def finish(self, state: State) -> None:
        """Close the periods that the last checkpoint left open, so that the run can be extended."""
        self._close(state, final=True)
        for sampler in self.samplers:
            sampler.write()
        self.ledger.write(self.folder.budget, self.attrs | {"status": "complete"})
        self.folder.finished.unlink(missing_ok=True)

    def mark_unfinished(self) -> None:
        """Leave a budget of the whole months so far, unless a finished run's reaches as far."""
        folder, months = self.folder, self.ledger.months
        reached = self.clock.time(months["last"][-1, 0]) if months else self.clock.start
        if folder.finished.exists() and reached <= read_period(folder.budget)[1]:
            return
        if months:
            self.ledger.write(folder.budget, self.attrs | {"status": "unfinished"})
        else:
            folder.budget.unlink(missing_ok=True)
        folder.finished.unlink(missing_ok=True)

    def carried(self) -> dict[str, dict[str, Array]]:
        """The running sums that a checkpoint must hold."""
        return {
            "month": self.ledger.current,
            "months": self.ledger.months,
            "columns": self.ledger.columns,
            "layers": self.model.layer_meter.carried(),
            "sums": self.field_means.sums,
            "records": {name: np.stack(means) for name, means in self.field_means.records.items()},
            **{f"samples{n}": sampler.carried() for n, sampler in enumerate(self.samplers)},
        }

    def restore(self, carried: Mapping[str, dict[str, Array]], now: datetime) -> None:
        self.ledger.current, self.ledger.months = carried["month"], carried["months"]
        self.ledger.columns = carried["columns"]
        self.model.layer_meter.restore(carried["layers"])
        self.field_means.sums = carried["sums"]
        for number, sampler in enumerate(self.samplers):
            sampler.restore(carried[f"samples{number}"], now)
        self.field_means.records = {name: list(means) for name, means in carried["records"].items()}

    def _period_start(self, now: datetime) -> datetime:
        """The start of the output period that the last step lay in."""
        return max(period_start(now - self.clock.step, self.frequency), self.clock.start)

    def _close(self, state: State, final: bool) -> None:
        """The periods that end now or, if `final`, those that do not."""
        now = self.clock.time(state.clock)
        if begins_period(now, self.frequency) != final:
            self.field_means.close_period(self._period_start(now), now, self.ledger.collect())
            self._empty_accounts()
        if self.field_means.records and (final or begins_period(now, "daily")):
            self.field_means.write(self.folder.fields, self.attrs)
        if begins_period(now, "monthly") != final:
            self.ledger.close_month(state, self.folder, self.attrs)

    def _empty_accounts(self) -> None:
        for process in self.model.processes:
            for account in process.accounts.values():
                account[...] = 0
