"""The public means. Each takes a run and a variable, and returns a DataArray in memory."""

from collections.abc import Sequence

import xarray as xr

from gsoa.analysis.means.choosing import (
    RunOrArray,
    VariableChoice,
    level_in_units,
    select,
    select_series,
)
from gsoa.analysis.means.chosen_variable import ChosenVariable
from gsoa.analysis.means.conversions import in_units
from gsoa.analysis.means.levels import Level, on_pressures, pressure_hpa
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.grid.regions import RegionChoice

CONCENTRATION = "concentration"  # the `quantity` that is a regional mean, and no budget's figure


def time_mean(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    by: str | None = None,
    level: Level | None = None,
    component: str | None = None,
    units: str | None = None,
) -> xr.DataArray:
    """The mean in time, with each record weighted by its length.

    Parameters
    ----------
    run
        A run's folder, or its result.
    variable
        A name in the run's fields, or a DataArray made from them. "OA_AOD550" is estimated from
        the means if the run did not write it.
    period
        A year, a month or a day, as "2000-06"; a range, as "2000-06/2000-08"; or the initials of
        some months, as "JJA" or "NDJF". The whole run unless given.
    month
        A month of the year from 1 to 12, or several.
    by
        "year", "season" or "month" for a mean of each; "hour" for the daily cycle of hourly
        output, in local solar time; or "record" to keep the time axis.
    level
        A layer, counted from 0 at the surface; a pressure, as "500 hPa"; or "column", for the
        mass in kg m-2. All layers unless given.
    component
        The group or species of a map such as `wet_deposition`. OA unless given.
    units
        Such as "ppb" or "molec/cm3" for a gas, or "ug/sm3" per volume at 273.15 K and 1 atm. The
        variable's own unless given.

    Returns
    -------
    xarray.DataArray
        Scalar coordinates name the run, the period and the level. Any warnings are also in the
        attribute `cautions`.
    """
    chosen = select(run, variable, Selection.parse(period=period, month=month), component)
    chosen = in_units(chosen, units) if level is None else level_in_units(chosen, level, units)
    return chosen.mean(by).computed()


def regional_mean(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    by: str | None = None,
    level: Level | None = None,
    component: str | None = None,
    units: str | None = None,
) -> xr.DataArray:
    """The mean in time over a region or at a site, weighted by area and by each record's length.

    Parameters
    ----------
    run, variable, period, month, by, component, units
        As in `time_mean`.
    region
        A built-in name such as "amazon"; a country's name or ISO code; several of those, joined by
        commas; a GeoJSON file; or a mask as a file or a DataArray. The globe unless given.
    box
        South, north, west and east in degrees, in place of `region`.
    site
        (latitude, longitude) in degrees, or the name of a site of `[output.samples]`, in place of
        `region`. It stands for the cell that holds it. A site of a table without times gives every
        step.
    level
        As in `time_mean`, but the lowest layer unless given.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    return (
        select_series(run, variable, selection, level, component, units).mean(by).over().computed()
    )


def mean_profile(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    by: str | None = None,
    units: str | None = None,
) -> xr.DataArray:
    """The regional mean in each layer, with the layer's mean `pressure` in hPa as a coordinate.

    Parameters
    ----------
    run, variable, region, box, site, period, month, by, units
        As in `regional_mean`.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    return profile_of(in_units(select(run, variable, selection), units), by).computed()


def profile_of(chosen: ChosenVariable, by: str | None = None) -> ChosenVariable:
    pressure = chosen.holding(pressure_hpa(chosen)).mean(by).over().values
    profile = chosen.mean(by).over()
    pressure = pressure.reset_coords(drop=True).drop_attrs(deep=False).assign_attrs(units="hPa")
    return profile.holding(profile.values.assign_coords(pressure=pressure))


def on_pressure_levels(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    pressures: Sequence[float] = (925, 850, 700, 500, 300, 200),
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    by: str | None = None,
    units: str | None = None,
) -> xr.DataArray:
    """The mean in time on pressure levels, which is NaN where a level is below the ground.

    Each record is interpolated linearly in the logarithm of pressure before the mean is taken.

    Parameters
    ----------
    run, variable, period, month, by, units
        As in `time_mean`.
    pressures
        In hPa. They become the dimension `pressure`.
    """
    chosen = select(run, variable, Selection.parse(period=period, month=month))
    return on_pressures(in_units(chosen, units), pressures).mean(by).computed()
