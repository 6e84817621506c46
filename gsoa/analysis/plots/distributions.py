"""Maps and zonal means of one run."""

from collections.abc import Sequence

import xarray as xr
from matplotlib.axes import Axes

from gsoa.analysis.means.choosing import RunOrArray, VariableChoice, level_in_units, select
from gsoa.analysis.means.conversions import in_units
from gsoa.analysis.means.levels import Level
from gsoa.analysis.plots.parts.panels import map_of, section_of
from gsoa.analysis.plots.parts.scales import Colours, Limits
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.base.printing.names import chemists_name
from gsoa.grid.regions import RegionChoice
from gsoa.mechanisms.load import load_mechanism
from gsoa.storage.folder import RunFolder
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
    site: SiteChoice | None = None,
    units: str | None = None,
    projection: str | None = None,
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
    period, month, level, component, region, box, site
        As in `gsoa.regional_mean`.
    units
        As in `gsoa.time_mean`, such as "ppb". Unless given, they are the variable's own, but
        mg m-2 for a column and mg m-2 d-1 for a flux.
    projection
        "north" or "south" to look down on a pole, or "flat". Unless given, a polar cap such as
        "arctic" is seen from its pole. On each, the axes take longitudes and latitudes.
    limits
        The ends of the colour scale, or the edge of every colour, in the units that are shown.
    cmap
        A colour map of matplotlib.
    ax
        The axes to draw on; a new figure unless given.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    chosen = select(run, variable, selection, component)
    panel = map_of(level_in_units(chosen, level, units), projection)
    is_emission = isinstance(variable, str) and variable == "emission"
    notes = (
        _emitted_as_gases(run, chosen.component) if is_emission and not panel.values.any() else []
    )
    return panel.draw(limits, cmap, notes=notes, ax=ax)


def _emitted_as_gases(run: RunOrArray, component: str) -> list[str]:
    """Say why a particle has no emission, if its mass is emitted as vapour."""
    if isinstance(run, xr.DataArray):
        return []
    result = as_global(run)
    mechanism, emitted = load_mechanism(RunFolder(result.path).mechanism), result.budget["emission"]
    particles = [mechanism.tracers[name] for name in mechanism.groups.get(component, [component])]
    partners = [tracer.partner for tracer in particles if tracer.particle and tracer.partner]
    if not (gases := [name for name in partners if emitted.sel(species=name).any()]):
        return []
    return [
        f"This scheme emits {chemists_name(component)} as vapour ({', '.join(gases)}), part of "
        "which condenses. Map the emission of the vapour, or the particles' net_production."
    ]


def column_map(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    units: str | None = None,
    projection: str | None = None,
    limits: Limits | None = None,
    cmap: Colours | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A map of the mean mass in the column, in mg m-2.

    Parameters
    ----------
    run, variable, period, month, region, box, site, units, projection, limits, cmap, ax
        As in `surface_map`.
    """
    component = None
    if isinstance(variable, str) and not isinstance(run, xr.DataArray):
        run = as_global(run)
        if variable not in run.fields and "column_burden" in run.fields:
            variable, component = "column_burden", variable  # the run wrote only the columns
    chosen = select(
        run,
        variable,
        Selection.parse(period=period, month=month, region=region, box=box, site=site),
        component,
    )
    return map_of(level_in_units(chosen, "column", units), projection).draw(limits, cmap, ax=ax)


def zonal_mean(
    run: RunOrArray,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    units: str | None = None,
    limits: Limits | None = None,
    cmap: Colours | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean by latitude and pressure, with the layers placed for 1000 hPa at the surface.

    Parameters
    ----------
    run, variable, period, month, units, limits, cmap, ax
        As in `surface_map`.
    region, box, site
        The mean at each latitude is over the longitudes that lie in the region.
    """
    chosen = select(
        run,
        variable,
        Selection.parse(period=period, month=month, region=region, box=box, site=site),
    )
    return section_of(in_units(chosen, units)).draw(limits, cmap, ax=ax)
