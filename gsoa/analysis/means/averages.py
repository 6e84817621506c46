"""The public means. Each takes a run and a variable, and returns a DataArray in memory."""

from collections.abc import Sequence

import xarray as xr

from gsoa.analysis.means.chosen_variable import ChosenVariable, RunOrArray, VariableChoice, select
from gsoa.analysis.means.levels import Level, at_level, on_pressures, pressure_hpa
from gsoa.base.periods import PeriodChoice
from gsoa.grid.regions import Region, RegionChoice, find_region


def time_mean(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    by: str | None = None,
    level: Level | None = None,
    component: str | None = None,
) -> xr.DataArray:
    """The mean in time, with each record weighted by its length.

    Parameters
    ----------
    run
        A run's folder, or its result.
    variable
        A name in the run's fields, or a DataArray made from them.
    period
        As "2000", "2000-06", "2000-06/2000-08" or "JJA". The whole run unless given.
    by
        "year", "season" or "month" for a mean of each, or "record" to keep the time axis.
    level
        A layer, counted from 0 at the surface; a pressure, as "500 hPa"; or "column", for the
        mass in kg m-2. All layers unless given.
    component
        The group or species of a map such as `wet_deposition`. OA unless given.

    Returns
    -------
    xarray.DataArray
        In the variable's units. Scalar coordinates name the run, the period and the level.
    """
    chosen = select(run, variable, component).during(period)
    return (chosen if level is None else at_level(chosen, level)).mean(by).computed()


def regional_mean(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    period: PeriodChoice | None = None,
    by: str | None = None,
    level: Level | None = None,
    component: str | None = None,
) -> xr.DataArray:
    """The mean over a region and in time, weighted by area and by each record's length.

    Parameters
    ----------
    run, variable, period, by, component
        As in `time_mean`.
    region
        A built-in name, or a mask as a file or a DataArray. The globe unless given.
    box
        South, north, west and east in degrees, in place of `region`.
    level
        As in `time_mean`, but the lowest layer unless given.
    """
    chosen = at_level(select(run, variable, component).during(period), level)
    return chosen.mean(by).over(find_region(region, box)).computed()


def mean_profile(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    period: PeriodChoice | None = None,
    by: str | None = None,
) -> xr.DataArray:
    """The regional mean in each layer, with the layer's mean `pressure` in hPa as a coordinate.

    Parameters
    ----------
    run, variable, region, box, period, by
        As in `regional_mean`.
    """
    return profile_of(select(run, variable).during(period), find_region(region, box), by).computed()


def profile_of(
    chosen: ChosenVariable, region: Region | None, by: str | None = None
) -> ChosenVariable:
    pressure = chosen.holding(pressure_hpa(chosen)).mean(by).over(region).values
    profile = chosen.mean(by).over(region)
    pressure = pressure.reset_coords(drop=True).drop_attrs(deep=False).assign_attrs(units="hPa")
    return profile.holding(profile.values.assign_coords(pressure=pressure))


def on_pressure_levels(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    pressures: Sequence[float] = (925, 850, 700, 500, 300, 200),
    *,
    period: PeriodChoice | None = None,
    by: str | None = None,
) -> xr.DataArray:
    """The mean in time on pressure levels, which is NaN where a level is below the ground.

    Each record is interpolated linearly in the logarithm of pressure before the mean is taken.

    Parameters
    ----------
    run, variable, period, by
        As in `time_mean`.
    pressures
        In hPa. They become the dimension `pressure`.
    """
    return on_pressures(select(run, variable).during(period), pressures).mean(by).computed()
