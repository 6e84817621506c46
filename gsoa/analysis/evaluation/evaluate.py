"""A run against a table of observations, at stations or aloft."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from gsoa.analysis.evaluation.modelled import heights_above_ground, modelled_values, sea_in_cells
from gsoa.analysis.evaluation.options import TableOptions
from gsoa.analysis.evaluation.quantities import Quantity, Variables, read_quantity
from gsoa.analysis.evaluation.statistics import by_altitude, by_season
from gsoa.analysis.selection import MOSTLY
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import some, warn
from gsoa.base.periods import seasons_of, years_of
from gsoa.base.system.progress import progress_bar
from gsoa.grid.standard_atmosphere import standard_altitude
from gsoa.storage.budgets.spinup import days_unfilled, unfilled_text
from gsoa.storage.folder import RunFolder
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.provenance import Provenance, sample_note
from gsoa.storage.result import Result, RunLike, as_global
from gsoa.storage.sample_files import ANY_YEAR
from gsoa.tables.measurements import read_measurements
from gsoa.tables.pieces import (
    Pieces,
    RowPeriods,
    pairs_any_year,
    pieces_within,
    within_years,
)
from gsoa.tables.places import PLACE_NAMES, Places, read_places

MOUNTAIN_M = 500  # above the ground of the cell; its lowest layer is about 130 m deep
MOST_STATIONS_NAMED = 8
LEAST_COVERED = 0.9  # of a sampling period
LARGE_TABLE_BYTES = 10_000_000  # progress is shown for tables that take more than a moment


def evaluate(
    run: RunLike,
    observations: str | Path,
    *,
    any_year: bool = False,
    date_order: str | None = None,
    units: str | None = None,
    exclude: Sequence[str] = (),
    quantity: str | None = None,
    column: str | None = None,
    standard_volume: bool = False,
    time_zone: str | None = None,
    at_elevation: bool = False,
) -> xr.Dataset:
    """Pair each row of a table with the model, in the cell and over the period of that row.

    Parameters
    ----------
    run
        A run's folder or its `Result`.
    observations
        A CSV, ICARTT or EBAS file. With a pressure or altitude and no site, it is aloft. A large
        one shows its progress on standard error.
    any_year
        Pair by the day and month, as a run on the sample does unasked.
    date_order
        "dmy" or "mdy", for dates like 01/02/2005.
    units
        Of the observations, in place of those in their heading.
    exclude
        Sites to leave out.
    quantity
        A variable of the run, its description, or a sum such as "MTPA+LIMO". OC or OA unless given.
    column
        The column to compare, if its name is not the quantity's.
    standard_volume
        The masses are per m3 at 273.15 K and 1 atm, whatever their heading says.
    time_zone
        Of the table's times: "UTC+8", "Asia/Shanghai" or "solar".
    at_elevation
        Take the model at each station's elevation, and not in its lowest layer.

    Returns
    -------
    xarray.Dataset
        `observed` and `modelled` on (sample), their statistics on (season) and, aloft, their
        medians and quartiles on (altitude). Masses are in µg m-3; mixing ratios keep their unit.
    """
    result = as_global(run)
    if days := days_unfilled(RunFolder(result.path)):
        warn(unfilled_text("The run", days))
    options = TableOptions(
        any_year=any_year,
        date_order=date_order,
        units=units,
        exclude=exclude,
        quantity=quantity,
        column=column,
        standard_volume=standard_volume,
        time_zone=time_zone,
        at_elevation=at_elevation,
    )
    pairs = pair(result, observations, options).pairs
    aloft = "sample_altitude" in pairs.coords
    return pairs.merge(by_season(pairs)).merge(by_altitude(pairs) if aloft else {})


class Pairing(NamedTuple):
    """A table paired with one run, and so with any other of the same period and output."""

    pairs: xr.Dataset
    quantity: Quantity
    places: Places
    pieces: Pieces
    used: Array  # the rows of the table that are in `pairs`

    def modelled(self, fields: xr.Dataset, samples: Mapping[str, xr.Dataset]) -> Array:
        """Look up another run's values for the rows in `pairs`."""
        found = modelled_values(fields, samples, self.places, self.pieces, self.quantity)
        return found.values[self.used]


def samples_of(result: Result) -> dict[str, xr.Dataset]:
    """List what a run has sampled, by the names of its files."""
    return {f"samples/{name}.nc": table for name, table in result.samples.items()}


def pair(result: Result, observations: str | Path, options: TableOptions) -> Pairing:
    """Read a table, and find the run's value for each of its rows."""
    fields, samples, path = result.fields, samples_of(result), Path(observations)
    bounds = time_bounds(fields)
    first, last = bounds[0, 0].item(), bounds[-1, 1].item()
    with progress_bar(path.is_file() and path.stat().st_size > LARGE_TABLE_BYTES) as advance:
        advance(0, f"Reading {path.name}")
        table = read_measurements(path, PLACE_NAMES)
        advance(0.3, f"Reading the values of {len(table.lines)} rows")
        observed = read_quantity(table, _comparable(fields, samples), options)
        advance(0.4, "Reading their places and times")
        places = read_places(
            table, options.date_order, options.time_zone, options.at_elevation, options.exclude
        )
        if (periods := places.periods) is None:
            raise InputError(f"{path} has no times. Add a column date, month, or start and end.")
        for note in places.notes:
            warn(note)
        advance(0.8, "Pairing them with the run")
        any_year = _by_day_and_month(result, periods, first, last, options.any_year)
        pieces = pieces_within(periods, first, last, any_year)
        modelled = modelled_values(fields, samples, places, pieces, observed)
        advance(1, "Paired")
    if not (used := ~np.isnan(modelled.values)).any():
        raise InputError(
            f"{observations} has no value within the run, which is from {first} to {last}. Its "
            f"measurements are from {periods.start.min().item()} to {periods.end.max().item()}; "
            "check these dates, and the table's flags."
        )
    if not any_year:
        _warn_of_other_years(samples, modelled.sources, used, periods, first, last)
    lengths = (periods.end - periods.start) / np.timedelta64(1, "s")
    if (modelled.seconds < LEAST_COVERED * lengths)[used].any():
        warn("The run covers only a part of the periods of some measurements.")
    if not places.at_height:
        _warn_of_mountains(places.sites[used], heights_above_ground(fields, places)[used])
    if not places.aloft:
        _warn_of_coasts(places.sites[used], sea_in_cells(fields, places)[used])
    missing = int(np.isnan(observed.values[places.placed]).sum())
    attrs = {
        "quantity": observed.name,
        "column": observed.column,
        "units": observed.units,
        "mechanism": result.summary["mechanism"],
        "taken_from": " and ".join(modelled.sources),
        "missing": missing,
        "outside_the_run": int(places.placed.sum() - missing - used.sum()),
        "sample_note": sample_note(result.budget.attrs),
    }
    sides = {"observed": observed.values, "modelled": modelled.values}
    pairs = xr.Dataset(
        {name: ("sample", side[used], {"units": observed.units}) for name, side in sides.items()},
        {name: ("sample", labels[used]) for name, labels in _coordinates(places, periods).items()},
        attrs,
    )
    return Pairing(pairs, observed, places, pieces, used)


def _comparable(fields: xr.Dataset, samples: Mapping[str, xr.Dataset]) -> Variables:
    """List the variables that have a value at a place and a time, with their attributes."""
    return {
        str(name): values.attrs
        for data in (fields, *samples.values())
        for name, values in data.data_vars.items()
        if "cell_methods" in values.attrs
        and set(values.dims) <= {"time", "lev", "lat", "lon", "sample"}
    }


def _by_day_and_month(
    result: Result, periods: RowPeriods, first: datetime, last: datetime, asked: bool
) -> bool:
    """Decide whether rows are paired in any year. If not, some must be of the run's years."""
    all_from_sample = Provenance.from_attributes(result.budget.attrs).all_from_sample
    any_year, notice = pairs_any_year(periods, first, last, asked, all_from_sample)
    if notice:
        warn(notice)
    if not any_year and not within_years(periods, first, last).any():
        raise InputError(
            f"The run is of {first.year} and the observations start in "
            f"{periods.start.min().item().year}. Run their year, or pair them by day and month "
            "with --any-year."
        )
    return any_year


def _warn_of_other_years(
    samples: Mapping[str, xr.Dataset],
    sources: list[str],
    used: Array,
    periods: RowPeriods,
    first: datetime,
    last: datetime,
) -> None:
    """Warn if the run sampled by day and month, although the evaluation was not asked to."""
    # Older files do not say how they were sampled, but a row of another year shows it.
    has_other_years = (used & ~within_years(periods, first, last)).any()
    for name in sources:
        if name not in samples or "time" in samples[name].dims:
            continue
        is_any_year = samples[name].attrs.get(ANY_YEAR, has_other_years)
        if is_any_year and (has_other_years or len(years_of(first, last)) > 1):
            warn(
                f"The run took {name} with any_year, so its rows are paired by day and month, "
                "whatever their year. Give --any-year to pair all rows so."
            )


def _greatest(sites: Array, values: Array, limit: float, units: str) -> str:
    """List the stations whose values exceed a limit, the greatest first. Empty if none does."""
    exceeds = values > limit
    by_site = pd.Series(values[exceeds]).groupby(sites[exceeds], sort=False).last()
    ranked = by_site.sort_values(ascending=False, kind="stable").items()
    return some((f"{site} ({value:.0f} {units})" for site, value in ranked), MOST_STATIONS_NAMED)


def _warn_of_mountains(sites: Array, heights: Array) -> None:
    """Warn of the stations whose `heights`, in m above the model's ground, are great."""
    if named := _greatest(sites, heights, MOUNTAIN_M, "m"):
        warn(
            f"These stations stand far above the model's ground, but are paired with its lowest "
            f"layer: {named}. Take the model at their elevation with --at-elevation, or "
            "leave them out with --exclude."
        )


def _warn_of_coasts(sites: Array, sea_shares: Array) -> None:
    if named := _greatest(sites, 100 * sea_shares, 100 * MOSTLY, "%"):
        warn(
            f"The cells of these stations are mostly sea, so the model's air there is more marine "
            f"than that of a station on land: {named}. --exclude leaves a station out."
        )


def _coordinates(places: Places, periods: RowPeriods) -> dict[str, Array]:
    """Label each row by its place, and by the time and season of its middle."""
    middles = periods.start + (periods.end - periods.start) // 2
    coordinates = {
        "site": places.sites,
        "lat": places.lat,
        "lon": places.lon,
        "time": middles,
        "sample_season": seasons_of(middles),
    }
    if places.aloft:
        by_pressure = standard_altitude(places.pressure)
        altitude = np.where(np.isnan(places.altitude), by_pressure, places.altitude)
        coordinates["sample_altitude"] = altitude
    return coordinates
