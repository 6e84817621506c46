"""The tables of `[output.samples]`, read and checked before the run."""

import re
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gsoa.base.errors import InputError
from gsoa.base.units import linear_map, normalised, without_carbon, without_standard_volume
from gsoa.base.version import __version__
from gsoa.case.schema import Samples
from gsoa.model.clock import Clock
from gsoa.storage.folder import SAMPLES_TITLE, RunFolder
from gsoa.storage.netcdf import Variables, read_attributes, releases_of, variable
from gsoa.storage.sample_files import stored_places
from gsoa.tables.pieces import pairs_any_year, pieces_within
from gsoa.tables.table import Measurements

if TYPE_CHECKING:
    from gsoa.tables.places import Places

LONGEST_NAME = 100
CELLS_SEEN = 200  # of a column, to tell one of numbers from one of words
NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")
LONGEST_TRIAL = timedelta(days=31)


@dataclass
class SampleTable:
    name: str
    places: "Places"
    variables: list[str]
    any_year: bool  # whether rows are sampled on their day and month of each year of the run
    warnings: list[str]
    observed: Variables  # the table's own columns of numbers, if it has times

    def bytes_on_disk(self, clock: Clock) -> int:
        records = 1 if self.places.periods else (clock.end - clock.start) // clock.step
        return len(self.places.lat) * (4 * records * len(self.variables) + 8 * len(self.observed))


def read_sample_table(
    name: str,
    settings: Samples,
    variables: tuple[list[str], list[str]],
    clock: Clock,
    all_inputs_from_sample: bool,
    going_on_in: RunFolder | None,
) -> SampleTable:
    """Read a table of places, and check that the run reaches its times.

    The first list of `variables` is sampled if the table has times, and the second if it has none.
    A run that an earlier release began in `going_on_in` keeps that release's reading of the table,
    so that one series never joins two places.
    """
    key = f"output.samples.{name}"
    kept = _earlier_reading(going_on_in.samples / f"{name}.nc") if going_on_in else None
    try:
        places, any_year, notes, observed = _read_table(settings, clock, all_inputs_from_sample)
        difference = "reads it otherwise" if kept and not kept.are_sampled_as(places) else ""
    except InputError as problem:
        if not (kept and Path(settings.path).is_file()):
            raise InputError(f"{key}: {problem}") from None
        difference = f"would refuse it ({problem})"
    if kept and difference:
        places, any_year, observed = kept, settings.any_year, {}
        notes = [
            "The run goes on at the places and times that an earlier release read in the table. "
            f"This release {difference}, so check them, and run the case again if they are wrong."
        ]
    chosen = variables[0] if places.periods else variables[1]
    return SampleTable(
        name, places, chosen, any_year, [f"{key}: {note}" for note in notes], observed
    )


def _read_table(
    settings: Samples, clock: Clock, all_inputs_from_sample: bool
) -> tuple["Places", bool, list[str], Variables]:
    """Read the places, whether they are sampled in any year, the warnings and the observations."""
    # The readers need pandas, which is slow to import. A run without samples starts without it.
    from gsoa.tables.measurements import read_measurements
    from gsoa.tables.places import PLACE_NAMES, read_places

    table = read_measurements(Path(settings.path), PLACE_NAMES)
    places = read_places(table, settings.date_order, settings.time_zone, settings.at_elevation)
    any_year, notes = settings.any_year, list(places.notes)
    if places.periods:
        any_year, notice = pairs_any_year(
            places.periods, clock.start, clock.end, any_year, all_inputs_from_sample
        )
        notes += filter(None, [notice, _rows_outside(table, places, clock, any_year)])
    return places, any_year, notes, _observed_columns(table, notes) if places.periods else {}


def _observed_columns(table: Measurements, notes: list[str]) -> Variables:
    """Read each column of numbers that is no place or time, as `observed_<its name>`."""
    observed = {}
    for column in table.unused():
        try:
            values = table.numbers(column)
        except InputError as problem:
            if np.mean([bool(NUMBER.fullmatch(cell)) for cell in column.cells[:CELLS_SEEN]]) > 0.5:
                notes.append(f"A column is not kept among the observed ones. {problem}")
            continue
        named = column.with_trailing_unit()
        name = "observed_" + re.sub(r"[^A-Za-z0-9]+", "_", named.name).strip("_")[:LONGEST_NAME]
        name += "column" if name.endswith("_") else ""
        while name in observed:
            name += "_again"
        # CF knows neither ugC/m3 nor ug/sm3, so those stand in the long name alone.
        is_plain = not (without_carbon(named.units)[1] or without_standard_volume(named.units)[1])
        is_known = is_plain and named.units and linear_map(named.units, named.units)
        units = normalised(named.units) if is_known and "molec" not in named.units else None
        if not np.isnan(values).all():
            title = f"{named.heading}, as the table has it"
            observed[name] = variable(
                "sample", values, units, title, coordinates="time site lat lon"
            )
    return observed


def _earlier_reading(path: Path) -> "Places | None":
    """Read the places in a file of samples, if an earlier release began it."""
    attrs = read_attributes(path)
    if attrs.get("title") != SAMPLES_TITLE or releases_of(attrs)[0] == __version__:
        return None
    return stored_places(path)


def _rows_outside(table: Measurements, places: "Places", clock: Clock, any_year: bool) -> str:
    """Return a warning of the rows that the run does not reach, or refuse if it reaches none."""
    periods = places.periods
    assert periods is not None
    outside = places.placed.copy()
    outside[pieces_within(periods, clock.start, clock.end, any_year).row] = False
    period = f"the run, which is from {clock.start} to {clock.end}"
    # `--days` must be able to try a case whose samples come later.
    is_trial = clock.first == clock.start and clock.end - clock.start <= LONGEST_TRIAL
    come_later = any_year or periods.start.max().item() >= clock.end
    if outside.sum() == places.placed.sum() and not (is_trial and come_later):
        remedy = "Change the run's dates"
        if not any_year:
            remedy += ", or set any_year = true to take them by day and month"
        raise InputError(
            f"all of {table.path} lies outside {period}. Its rows are from "
            f"{periods.start.min().item()} to {periods.end.max().item()}. {remedy}."
        )
    if not outside.any():
        return ""
    return (
        f"{outside.sum()} of its {len(outside)} rows lie outside {period}, and stay empty; the "
        f"first is on line {table.lines[np.argmax(outside)]}."
    )
