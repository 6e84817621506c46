"""Maps and zonal means of one run against another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gsoa.analysis.means.choosing import RunOrArray, level_in_units, select_each
from gsoa.analysis.means.chosen_variable import ChosenVariable, Credits
from gsoa.analysis.means.conversions import in_units
from gsoa.analysis.means.levels import Level
from gsoa.analysis.plots.parts.drawing import (
    add_notes_to_figure,
    amount,
    letter_panels,
    set_title,
)
from gsoa.analysis.plots.parts.panels import Panel, map_of, section_of
from gsoa.analysis.plots.parts.scales import Colours, Limits, even_about_zero, shading
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.grid.regions import RegionChoice
from gsoa.storage.provenance import common_sample_note

P = TypeVar("P", bound=Panel)
FIXED_RATIOS = np.array([0.5, 0.7, 0.8, 0.9, 0.98, 1.02, 1.1, 1.25, 1.5, 2])
WIDEST_INCHES = 11.5
RESTRICTED_PERCENTILES = (5, 95)


def difference_map(
    run: RunOrArray,
    reference: RunOrArray,
    variable: str = "OA",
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
    """A map of `run` less `reference`, on the coarser of their grids.

    Parameters
    ----------
    run, reference
        Two runs, or two DataArrays without a time axis.
    variable, period, month, level, component, region, box, site, units, projection
        As in `surface_map`.
    limits, cmap, ax
        As in `surface_map`.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    chosen, notes = _pair(run, reference, variable, selection, component)
    change = difference(
        *(map_of(level_in_units(side, level, units), projection) for side in chosen)
    )
    return change.draw(limits, cmap, signed=True, notes=notes, ax=ax)


def compare_maps(
    run: RunOrArray,
    reference: RunOrArray,
    variable: str = "OA",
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
) -> Figure:
    """Six maps: both runs on one scale, their difference twice, and their ratio twice.

    On the left, the scale of the difference and of the ratio covers every value. On the right,
    it covers the 5th to the 95th percentile of the difference, and ratios from 0.5 to 2.

    Parameters
    ----------
    run, reference, variable, period, month, level, component, region, box, site, units, projection
        As in `difference_map`.
    limits, cmap
        Of the two runs' own panels.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    chosen, notes = _pair(run, reference, variable, selection, component)
    new, old = (map_of(level_in_units(side, level, units), projection) for side in chosen)
    return _six_panels(new, old, notes, limits, cmap)


def compare_zonal_means(
    run: RunOrArray,
    reference: RunOrArray,
    variable: str = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    units: str | None = None,
    limits: Limits | None = None,
    cmap: Colours | None = None,
) -> Figure:
    """The six panels of `compare_maps`, for zonal means.

    Parameters
    ----------
    run, reference, variable, period, month, region, box, site, units, limits, cmap
        As in `compare_maps` and `zonal_mean`.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    chosen, notes = _pair(run, reference, variable, selection, None)
    new, old = (section_of(in_units(side, units)) for side in chosen)
    return _six_panels(new, old, notes, limits, cmap)


def _pair(
    run: RunOrArray,
    reference: RunOrArray,
    variable: str,
    selection: Selection,
    component: str | None,
) -> tuple[list[ChosenVariable], list[str]]:
    if isinstance(variable, xr.DataArray):
        raise InputError("One array cannot stand for two runs. Give an array in place of each run.")
    chosen, notes = select_each([run, reference], variable, selection, component)
    for side, role in zip(chosen, ("run", "reference")):
        side.described.setdefault("run", role)
    return chosen, notes


def _on_one_grid(new: P, old: P) -> tuple[P, P]:
    if new.units != old.units:
        raise InputError(f"The units differ: {new.units!r} and {old.units!r}. Convert one array.")
    if new.values.size < old.values.size:
        return new, old.on_cells_of(new)
    return new.on_cells_of(old), old


def _both(new: Panel, old: Panel, key: str, link: str) -> dict[str, str]:
    texts = dict.fromkeys(filter(None, (panel.described.get(key) for panel in (new, old))))
    return {key: f" {link} ".join(texts)} if texts else {}


def difference(new: P, old: P) -> P:
    new, old = _on_one_grid(new, old)
    described = _both(new, old, "period", "against") | _both(new, old, "level", "less")
    described["runs"] = _both(new, old, "run", "−")["run"]
    return replace(
        new,
        values=new.values - old.values,
        name=f"Δ {new.name}",
        described=described,
        credits=Credits("", common_sample_note(panel.credits.sample_note for panel in (new, old))),
        cautions=tuple(dict.fromkeys([*new.cautions, *old.cautions])),
    )


def _ratio(new: P, old: P) -> P:
    new, old = _on_one_grid(new, old)
    values = new.values / np.where(old.values == 0, np.nan, old.values)
    return replace(new, values=values, name="run / reference", units="")


def _ratio_steps(ratios: Array) -> Array:
    """Choose the steps of a colour scale for ratios, out to the largest factor among them.

    There are as many steps below 1 as above, and each is a round number.
    """
    logarithms = np.abs(np.log(ratios[np.isfinite(ratios) & (ratios > 0)]))
    largest = float(np.exp(logarithms.max(initial=0)))
    if largest == 1:  # the runs are the same, or have no ratio
        return FIXED_RATIOS
    if largest <= 1.5:
        return 1 + even_about_zero(max(largest - 1, 1e-4))
    decades = 10 ** np.ceil(np.log10(largest))
    factors = [1.1, 1.5, 2, 5, 10, 20] if largest <= 20 else [1.1, 2, 5, 10, 100, decades]
    above = np.unique(factors[: np.searchsorted(factors, largest) + 1])
    return np.append([float(f"{1 / factor:.1g}") for factor in above[::-1]], above)


def _six_panels(
    new: P, old: P, notes: list[str], limits: Limits | None, cmap: Colours | None
) -> Figure:
    from matplotlib import pyplot

    change, ratio = difference(new, old), _ratio(new, old)
    both = np.concatenate([panel.visible.ravel() for panel in (new, old)])
    shared = shading(both, None, new.units, limits=limits, cmap=cmap)
    changes = change.visible[np.isfinite(change.visible)]
    if not changes.size:
        raise InputError("The two have no cell in common. Compare them in the same place.")
    width, height = new.size
    figure = pyplot.figure(
        figsize=(min(2.1 * width, WIDEST_INCHES), 2.4 * height + 0.3), layout="constrained"
    )
    top, middle, bottom = figure.subplots(3, 2)
    for ax, panel, role in zip(top, (old, new), ("Reference", "Run")):
        panel.shade(ax, shared)
        set_title(ax, f"{role}: {panel.described['run']}", [panel.mean_text])

    spans = {
        "whole range": np.abs(changes).max(),
        "5th to 95th percentile": np.abs(np.percentile(changes, RESTRICTED_PERCENTILES)).max(),
    }
    for ax, (name, span) in zip(middle, spans.items()):
        steps = even_about_zero(span or spans["whole range"])
        change.shade(ax, shading(changes, limits=steps))
        set_title(ax, f"Run − reference, {name}", [change.mean_text])

    scales = {"whole range": _ratio_steps(ratio.visible), "0.5 to 2": FIXED_RATIOS}
    of_means = amount(new.mean / old.mean if old.mean else np.nan, "")
    for ax, (name, steps) in zip(bottom, scales.items()):
        ratio.shade(ax, shading(ratio.visible, limits=steps, neutral=1))
        set_title(ax, f"Run / reference, {name}", [f"ratio of the means {of_means}"])

    named = replace(change, name=new.name)
    figure.suptitle(", ".join(filter(None, [named.heading, change.described.get("period")])))
    letter_panels([*top, *middle, *bottom])
    add_notes_to_figure(figure, [*notes, *change.cautions], change.credits.sample_note)
    return figure
