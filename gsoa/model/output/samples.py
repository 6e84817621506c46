"""Sampling as the model runs, from the state after each whole step, into `samples/`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array, weighted_sums
from gsoa.base.constants import TRACER_UNIT, UG_PER_KG
from gsoa.grid.points import columns_holding, layers_holding
from gsoa.model.assembly import Model
from gsoa.model.clock import begins_period
from gsoa.model.output import optics
from gsoa.model.output.sample_tables import SampleTable
from gsoa.processes.process import State
from gsoa.storage import sample_files as files
from gsoa.storage.netcdf import Variable, Variables
from gsoa.tables.pieces import pieces_within

SPECIES = "_species"  # no variable's name starts like this


def sampler_for(
    model: Model, table: SampleTable, path: Path, attrs: Mapping[str, Any]
) -> "Sampler":
    """Make the sampler that suits a table."""
    return (RowSampler if table.places.periods else SiteSampler)(model, table, path, attrs)


class Sampler(ABC):
    """Takes the model's values at the rows of one table, and writes them to its file."""

    def __init__(
        self, model: Model, table: SampleTable, path: Path, attrs: Mapping[str, Any]
    ) -> None:
        self.model, self.table, self.path, self.attrs = model, table, path, attrs
        self.clock, self.composition, places = model.clock, model.outputs.composition, table.places
        lat, lon = np.nan_to_num(places.lat), np.nan_to_num(places.lon)
        self.columns = columns_holding(model.cells.lat_bounds, model.cells.lon_bounds, lat, lon)
        self.others = [name for name in table.variables if name not in self.composition.attrs]
        self.kinds = (
            optics.dry_and_growing(model.mechanism) if "OA" in model.mechanism.groups else None
        )

    @abstractmethod
    def is_due(self, now: datetime) -> bool:
        """Tell whether any row needs the step that ends `now`."""

    @abstractmethod
    def after_step(self, state: State, prepared: list[Any], number: int) -> None:
        """Sample the step that has just ended, which is `number` in its interval of weather."""

    @abstractmethod
    def write(self) -> None:
        """Bring the file up to date."""

    @abstractmethod
    def carried(self) -> dict[str, Array]:
        """Return what a checkpoint must hold."""

    @abstractmethod
    def restore(self, carried: Mapping[str, Array], now: datetime) -> None:
        """Go on from what `carried` returned at the moment `now`."""

    def _take(
        self, rows: Array, state: State, prepared: list[Any], number: int
    ) -> dict[str, Array]:
        """Take the species in µg m-3 on (species, row), and the variables not made of them."""
        model, places, columns = self.model, self.table.places, self.columns[rows]
        extras = model.extras
        assert extras is not None
        kept, count = prepared[model.processes.index(extras)], model.setup.species
        layers = np.zeros(len(rows), int)
        if places.at_height:
            edges = kept["edge_pressure"][:, columns], kept["edge_height"][:, columns]
            layers = layers_holding(*edges, places.pressure[rows], places.target_altitude[rows])

        def species(layer: Array | int) -> Array:
            weight = kept["density"][layer, columns] * (TRACER_UNIT * UG_PER_KG)
            ratios = state.q[columns, layer].T[:count]
            return np.multiply(ratios, weight.astype(ratios.dtype), order="C")

        def optical(name: str, layer: Array | int) -> Array:
            assert self.kinds is not None
            masses = weighted_sums(self.kinds, species(layer))
            return (kept[name][:, layer, columns] * masses).sum(axis=0)

        def other(name: str) -> Array:
            if name == "OA_AOD550":
                return np.sum([optical(name, n) for n in range(model.setup.levels)], axis=0)
            if name in optics.OPTICS:
                return optical(name, layers)
            for process, inputs in zip(model.processes, prepared):
                if name in process.diagnostics:
                    values = process.diagnose(name, inputs, range(number, number + 1))
                    break
            else:
                values = extras.changing[name]
            return values[layers, columns] if values.ndim == 2 else values[columns]

        return {SPECIES: species(layers)} | {name: other(name) for name in self.others}

    def _values(self, taken: Mapping[str, Array]) -> dict[str, Array]:
        return {
            name: taken[name] if name in taken else self.composition.value(name, taken[SPECIES])
            for name in self.table.variables
        }

    def _variables(self, dims: tuple[str, ...], values: Mapping[str, Array]) -> Variables:
        placed, attrs = self.table.places.placed, self.model.outputs.attrs
        return {
            name: Variable(dims, np.where(placed, series, np.nan).astype(np.float32), attrs[name])
            for name, series in values.items()
        }


class RowSampler(Sampler):
    """Samples a table with times: a row gets the step that holds it, or its period's mean."""

    def __init__(
        self, model: Model, table: SampleTable, path: Path, attrs: Mapping[str, Any]
    ) -> None:
        super().__init__(model, table, path, attrs)
        count = len(self.columns)
        self.sums = {name: np.zeros(count) for name in (*self.others, "_seconds")}
        self.sums[SPECIES] = np.zeros((model.setup.species, count))
        self._pair(table.any_year)

    def _pair(self, any_year: bool) -> None:
        places, self.any_year = self.table.places, any_year
        assert places.periods is not None
        pieces = pieces_within(places.periods, self.clock.start, self.clock.end, any_year)
        pieces = pieces.in_steps(np.datetime64(self.clock.start, "s"))
        self.row, start, end = (part[places.placed[pieces.row]] for part in pieces)
        self.start, self.end = start.astype(np.int64), end.astype(np.int64)

    def _overlaps(self, now: datetime) -> tuple[Array, Array]:
        """Find the pieces that lie in the step that ends `now`, and their seconds in it."""
        first, last = (np.datetime64(t, "s").astype(np.int64) for t in (now - self.clock.step, now))
        due = np.flatnonzero((self.start < last) & (self.end > first))
        return due, np.minimum(self.end[due], last) - np.maximum(self.start[due], first)

    def is_due(self, now: datetime) -> bool:
        return len(self._overlaps(now)[0]) > 0

    def after_step(self, state: State, prepared: list[Any], number: int) -> None:
        now = self.clock.time(state.clock)
        due, overlap = self._overlaps(now)
        if len(due):
            rows, row_of_piece = np.unique(self.row[due], return_inverse=True)
            seconds = np.bincount(row_of_piece, overlap)
            self.sums["_seconds"][rows] += seconds
            for name, values in self._take(rows, state, prepared, number).items():
                self.sums[name][..., rows] += values * seconds
        if begins_period(now, "monthly"):
            self.write()

    def write(self) -> None:
        seconds = self.sums["_seconds"]
        divisor = np.where(seconds > 0, seconds, np.nan)
        means = {name: total / divisor for name, total in self.sums.items()}
        values = self._variables(("sample",), self._values(means))
        files.write_rows(
            self.path,
            self.table.places,
            values,
            self.table.observed,
            seconds,
            self.any_year,
            self.attrs,
        )

    def carried(self) -> dict[str, Array]:
        return self.sums | {"_any_year": np.array([self.any_year], np.int8)}

    def restore(self, carried: Mapping[str, Array], now: datetime) -> None:
        self.sums = {name: np.array(carried[name]) for name in self.sums}
        self._pair(bool(carried["_any_year"][0]))  # a later end must not change the pairing
        # Up to release 0.2.0, an instant on the edge between two steps waited for the later one.
        edge = np.datetime64(now, "s").astype(np.int64)
        is_waiting = (self.end == edge) & (self.sums["_seconds"][self.row] == 0)
        self.start[is_waiting], self.end[is_waiting] = edge, edge + 1


class SiteSampler(Sampler):
    """Samples a table without times at every step. The file grows by a day at a time."""

    def __init__(
        self, model: Model, table: SampleTable, path: Path, attrs: Mapping[str, Any]
    ) -> None:
        super().__init__(model, table, path, attrs)
        self.rows = np.arange(len(self.columns))
        self.written = 0  # steps
        self.waiting: list[Array] = []  # each on (variable, site)

    def is_due(self, now: datetime) -> bool:
        return True

    def after_step(self, state: State, prepared: list[Any], number: int) -> None:
        values = self._values(self._take(self.rows, state, prepared, number))
        self.waiting.append(np.array(list(values.values()), np.float32))
        if begins_period(self.clock.time(state.clock), "daily"):
            self.write()

    def write(self) -> None:
        if not self.waiting:
            return
        steps = range(self.written, self.written + len(self.waiting))
        periods = [(self._time(n), self._time(n + 1)) for n in steps]
        series = dict(zip(self.table.variables, np.stack(self.waiting, axis=1)))
        values = self._variables(("time", "sample"), series)
        files.write_steps(self.path, self.table.places, values, self.written, periods, self.attrs)
        self.written, self.waiting = steps.stop, []

    def _time(self, steps: int) -> datetime:
        return self.clock.start + steps * self.clock.step

    def carried(self) -> dict[str, Array]:
        waiting = {"_waiting": np.stack(self.waiting)} if self.waiting else {}
        return {"_written": np.array([self.written])} | waiting

    def restore(self, carried: Mapping[str, Array], now: datetime) -> None:
        self.written, self.waiting = int(carried["_written"][0]), list(carried.get("_waiting", []))
        files.check_steps(self.path, self.written)
