"""The budget as it grows: terms from the kernels' accounts, and burdens apart from the state."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import TRACER_UNIT
from gsoa.model.assembly import Model
from gsoa.processes.process import State
from gsoa.storage.budgets.terms import ADVECTED, MEAN_BURDENS, SCAVENGING, TERMS
from gsoa.storage.budgets.writing import write_budget, write_budget_maps
from gsoa.storage.folder import WHOLE_COLUMN, RunFolder


def burdens(state: State, species: int) -> Array:
    """The mass in each column, in kg on (species, column)."""
    total = np.zeros((len(state.q), species))
    for level, air in enumerate(state.air):
        total += state.q[:, level, :species] * air[:, None]
    return np.ascontiguousarray(TRACER_UNIT * total.T)


def net_inflow(maps: Mapping[str, Array]) -> Array:
    """The burden of each column after advection less that before it, summed over the steps.

    A step's advection begins from the burden with which the step before it ended.
    """
    before = maps["burden"] - maps["burden_end"] + maps["burden_start"]
    return maps[ADVECTED] - before


class Ledger:
    """The account of each species' gains and losses, month by month. All amounts are kg."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.current: dict[str, Array] = {}
        self.months: dict[str, Array] = {}  # the closed ones, with the month first
        # The open month on (species, column). Empty if its checkpoint is of a release without it.
        self.columns: dict[str, Array] = {}

    def open_month(self, state: State) -> None:
        count = self.model.setup.species
        self.current = {name: np.zeros(count) for name in (*TERMS, *MEAN_BURDENS)}
        self.columns = {"burden_start": burdens(state, count)}
        self.current["burden_start"] = self.columns["burden_start"].sum(axis=1)
        self.current["first"] = np.array([state.clock])

    def collect(self) -> dict[str, Array]:
        """Book the processes' accounts. Returns each term on (species, column)."""
        setup = self.model.setup
        maps: dict[str, Array] = defaultdict(lambda: np.zeros((setup.species, setup.columns)))
        totals: dict[str, Array] = {}
        for process in self.model.processes:
            totals |= process.broken_down()
            for name, values in process.terms().items():
                maps[name] += values
        totals |= {name: values.sum(axis=1) for name, values in maps.items() if name != ADVECTED}
        for name, total in totals.items():
            self.current[name] = self.current.get(name, 0.0) + total
        if self.columns:
            for name, values in maps.items():
                self.columns[name] = self.columns.get(name, 0.0) + values
        return maps

    def close_month(self, state: State, folder: RunFolder, attrs: Mapping[str, Any]) -> None:
        """Add the month to the closed ones, and write its maps."""
        model, month, columns = self.model, self.current, self.columns
        steps = state.clock - month["first"][0]
        period = model.clock.time(month["first"][0]), model.clock.time(state.clock)
        self.open_month(state)
        for layer, maps in self._maps(columns).items():
            maps |= {name: maps[name] / steps for name in MEAN_BURDENS if name in maps}
            path = folder.budget_maps(layer, period[0])
            write_budget_maps(path, model.mechanism.species, model.cells, period, maps, attrs)
        month |= {name: month[name] / steps for name in MEAN_BURDENS}
        month |= {"burden_end": self.current["burden_start"], "last": self.current["first"]}
        closed = len(self.months.get("last", ()))
        for name, values in month.items():
            # A series that an earlier release did not keep is unknown in its months.
            unknown = np.full((closed, *values.shape), np.nan) if closed else values[None][:0]
            self.months[name] = np.concatenate([self.months.get(name, unknown), [values]])

    def _maps(self, columns: dict[str, Array]) -> dict[str, dict[str, Array]]:
        """Gather the maps of the whole column and of each layer, for the month that has ended."""
        if not columns:
            return {}
        columns["burden_end"] = self.columns["burden_start"]
        if ADVECTED in columns:
            columns["transport"] = net_inflow(columns)
            del columns[ADVECTED]
        if scavenged := [columns.pop(name) for name in SCAVENGING if name in columns]:
            columns["wet_deposition"] = np.sum(scavenged, axis=0)
        deposited = {name: maps for name, maps in columns.items() if name.endswith("deposition")}
        meter = self.model.layer_meter
        layers = meter.close_month() if meter.layers else {}
        return {WHOLE_COLUMN: columns} | {name: terms | deposited for name, terms in layers.items()}

    def write(self, path: Path, attrs: Mapping[str, Any]) -> None:
        def moments(name: str) -> list[datetime]:
            return [self.model.clock.time(count) for count in self.months[name][:, 0]]

        periods = list(zip(moments("first"), moments("last")))
        breakdowns = {n: b for p in self.model.processes for n, b in p.breakdowns.items()}
        write_budget(path, self.model.mechanism, periods, self.months, breakdowns, attrs)
