"""Maps and zonal means of one run."""

from collections.abc import Sequence

import xarray as xr
from matplotlib.axes import Axes

from gsoa.analysis.means.chosen_variable import RunOrArray, VariableChoice, select
from gsoa.analysis.means.levels import Level
from gsoa.analysis.plots.panels import map_of, section_of
from gsoa.analysis.plots.scales import Colours, Limits
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.grid.regions import RegionChoice, find_region
from gsoa.storage.result import as_global


def surface_map(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    level: Level | None = None,
    component: str | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    limits: Limits | None = None,
    cmap: Colours | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A map of the mean in time, at the surface or at another level.

    Parameters
    ----------
    run
        A run's folder or result. A DataArray without a time axis may stand here alone.
    variable
        A name in the run's fields, or a DataArray made from them. An array is labelled with its
        name and its attribute `units`.
    period
        As "2000", "2000-06", "2000-06/2000-08" or "JJA". The whole run unless given.
    month
        A month of the year from 1 to 12, or several.
    level
        A layer, counted from 0 at the surface; a pressure, as "500 hPa"; or "column".
    component
        The group or species of a map such as `wet_deposition`. OA unless given.
    region
        A built-in name, or a mask as a file or a DataArray. The globe unless given.
    box
        South, north, west and east in degrees, in place of `region`.
    limits
        The ends of the colour scale, or the edge of every colour, in the units that are shown.
    cmap
        A colour map of matplotlib.
    ax
        The axes to draw on; a new figure unless given.
    """
    chosen = select(run, variable, component).during(period, month)
    return map_of(chosen, level, find_region(region, box)).draw(limits, cmap, ax=ax)


def column_map(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    limits: Limits | None = None,
    cmap: Colours | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A map of the mean mass in the column, in mg m-2.

    Parameters
    ----------
    run, variable, period, month, region, box, limits, cmap, ax
        As in `surface_map`.
    """
    component = None
    if isinstance(variable, str) and not isinstance(run, xr.DataArray):
        run = as_global(run)
        if variable not in run.fields and "column_burden" in run.fields:
            variable, component = "column_burden", variable  # the run wrote only the columns
    chosen = select(run, variable, component).during(period, month)
    return map_of(chosen, "column", find_region(region, box)).draw(limits, cmap, ax=ax)


def zonal_mean(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    limits: Limits | None = None,
    cmap: Colours | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean by latitude and pressure, with the layers placed for 1000 hPa at the surface.

    Parameters
    ----------
    run, variable, period, month, limits, cmap, ax
        As in `surface_map`.
    region, box
        The mean at each latitude is over the longitudes that lie in the region.
    """
    chosen = select(run, variable).during(period, month)
    return section_of(chosen, find_region(region, box)).draw(limits, cmap, ax=ax)
