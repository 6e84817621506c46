"""What drives a box: constants and measured columns, in the model's units, at any time."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import WARNING
from gsoa.case.box import MAX_STEPS, Box, Signal
from gsoa.tables.measurements import read_measurements
from gsoa.tables.table import Column, Measurements
from gsoa.tables.times import ELAPSED_NAMES, read_elapsed_hours

ROUNDING = 1e-9  # h
Convert = Callable[[Array, str], Array | None]  # values and their units; None if they do not fit


class Signals:
    """Values at the edges and middles of the steps, in turn. The table is interpolated linearly."""

    def __init__(self, box: Box, names: Sequence[str] = ()) -> None:
        """Read the box's table, which may have columns of these `names` beside its times."""
        self.box, self.notes = box, list[str]()
        self.table: Measurements | None = None
        if box.table:
            self.table = read_measurements(Path(box.table), [*ELAPSED_NAMES, *names])
            self._row_hours = _rising_hours(self.table, box.date_order)
            first, hours = self._span_within_table()
        elif box.hours is None:
            raise InputError("box.hours is missing. Add it, or a box.table.")
        else:
            first, hours = box.start_hour or 0.0, box.hours
        steps = int(np.ceil(hours * 60 / box.step_minutes - 1e-9))
        if steps > MAX_STEPS:
            raise InputError(f"The box would take over {MAX_STEPS} steps. Raise box.step_minutes.")
        self.hours = np.linspace(first, first + hours, 2 * steps + 1)

    def _span_within_table(self) -> tuple[float, float]:
        """Return the run's first hour and its length, which are the table's unless given."""
        box, (earliest, latest) = self.box, self._row_hours[[0, -1]]
        first = earliest if box.start_hour is None else box.start_hour
        hours = box.hours or latest - first
        if not earliest - ROUNDING <= first < first + hours <= latest + ROUNDING:
            raise InputError(
                f"{box.table} covers the hours {earliest:g} to {latest:g}, and the case "
                f"{first:g} to {first + hours:g}. Change box.start_hour or box.hours."
            )
        return first, hours

    def read(
        self, key: str, signal: Signal, names: Sequence[str], convert: Convert, expected: str
    ) -> Array | None:
        """Read a signal at each of `hours`, as the sum of its constant or its columns.

        Returns None if the signal names nothing and the table has no column among `names`.
        """
        if signal.value is not None:
            parts = [
                (np.full(len(self.hours), signal.value), signal.units or "", f"{signal.value:g}")
            ]
        elif self.table is None:
            if signal.column:
                raise InputError(f"{key} names a column, but there is no box.table. Add one.")
            return None
        else:
            wanted = [self.table.require([name]) for name in signal.column or []]
            columns = wanted or list(filter(None, [self.table.find(names)]))
            parts = [
                (
                    self._interpolated(self.table, column),
                    signal.units or column.units,
                    f"the column {column.name}",
                )
                for column in columns
            ]
        total = np.zeros(len(self.hours))
        for values, units, origin in parts:
            if not units:
                raise InputError(
                    f"{key}: {origin} has no unit. Add it to the heading, or set {key}.units."
                )
            if (converted := convert(values, units)) is None:
                raise InputError(
                    f"{key}: {units!r} cannot be converted to {expected}. Set {key}.units."
                )
            if converted.min() < 0:
                raise InputError(
                    f"{key}: {origin} falls below zero. Set such values to 0 or leave them empty."
                )
            total += converted * signal.scale
            scaled = f", scaled by {signal.scale:g}" if signal.scale != 1 else ""
            self.notes.append(f"{key}: {origin} ({units}){scaled}")
        return total if parts else None

    def _interpolated(self, table: Measurements, column: Column) -> Array:
        """Interpolate a column to `hours`. Gaps are refused, or bridged with a warning."""
        values, rows = table.numbers(column), self._row_hours
        known = np.flatnonzero(~np.isnan(values)).tolist()
        usual = np.median(np.diff(rows))
        unmeasured = "nothing is measured at that end of the run. Shorten the run"
        if not known or rows[known[0]] > self.hours[0] + ROUNDING:
            table.refuse(column, 0, unmeasured)
        if rows[known[-1]] < self.hours[-1] - ROUNDING:
            table.refuse(column, known[-1] + 1, unmeasured)
        for before, after in pairwise(known):
            minutes = 60 * (rows[after] - rows[before])
            is_gap = after > before + 1 or minutes > 60 * 1.5 * usual
            if is_gap and rows[after] > self.hours[0] and rows[before] < self.hours[-1]:
                if minutes > self.box.longest_gap_minutes + 1e-6:
                    table.refuse(
                        column,
                        before + 1,
                        f"there is a gap of {minutes:g} min. Fill it, or raise "
                        "box.longest_gap_minutes to bridge it with a straight line",
                    )
                self.notes.append(
                    f"{WARNING}{column.name} is bridged from hour {rows[before]:g} to "
                    f"{rows[after]:g}."
                )
        return np.interp(self.hours, rows[known], values[known])

    def unused_columns(self) -> list[str]:
        return [column.name for column in self.table.unused()] if self.table else []


def _rising_hours(table: Measurements, date_order: str | None) -> Array:
    hours, column = read_elapsed_hours(table, date_order)
    rises = np.diff(hours, prepend=-np.inf) > 0
    table.refuse_where(column, ~rises, "times must rise from row to row. Sort or correct them")
    return hours
