"""Maps and zonal means of one run against another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gsoa.analysis.means.chosen_variable import ChosenVariable, RunOrArray, select_each
from gsoa.analysis.means.levels import Level
from gsoa.analysis.plots.drawing import (
    NOTE_COLOUR,
    amount,
    set_title,
    wrapped_notes,
)
from gsoa.analysis.plots.panels import Panel, map_of, section_of
from gsoa.analysis.plots.scales import Colours, Limits, even_about_zero, shading
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.grid.regions import RegionChoice, find_region

P = TypeVar("P", bound=Panel)
FIXED_FACTORS = np.array([1.02, 1.1, 1.25, 1.5, 2])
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
    limits: Limits | None = None,
    cmap: Colours | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A map of `run` less `reference`, on the coarser of their grids.

    Parameters
    ----------
    run, reference
        Two runs, or two DataArrays without a time axis.
    variable, period, month, level, component, region, box, limits, cmap, ax
        As in `surface_map`.
    """
    where = find_region(region, box)
    chosen, notes = _pair(run, reference, variable, component, period, month)
    change = difference(*(map_of(side, level, where) for side in chosen))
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
    limits: Limits | None = None,
    cmap: Colours | None = None,
) -> Figure:
    """Six maps: both runs on one scale, their difference twice, and their ratio twice.

    On the left, the scale of the difference and of the ratio covers every value. On the right,
    it covers the 5th to the 95th percentile of the difference, and ratios from 0.5 to 2.

    Parameters
    ----------
    run, reference, variable, period, month, level, component, region, box
        As in `difference_map`.
    limits, cmap
        Of the two runs' own panels.
    """
    where = find_region(region, box)
    chosen, notes = _pair(run, reference, variable, component, period, month)
    new, old = (map_of(side, level, where) for side in chosen)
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
    limits: Limits | None = None,
    cmap: Colours | None = None,
) -> Figure:
    """The six panels of `compare_maps`, for zonal means.

    Parameters
    ----------
    run, reference, variable, period, month, region, box, limits, cmap
        As in `compare_maps` and `zonal_mean`.
    """
    where = find_region(region, box)
    chosen, notes = _pair(run, reference, variable, None, period, month)
    new, old = (section_of(side, where) for side in chosen)
    return _six_panels(new, old, notes, limits, cmap)


def _pair(
    run: RunOrArray,
    reference: RunOrArray,
    variable: str,
    component: str | None,
    period: PeriodChoice | None,
    month: MonthChoice | None,
) -> tuple[list[ChosenVariable], list[str]]:
    if isinstance(variable, xr.DataArray):
        raise InputError("One array cannot stand for two runs. Give an array in place of each run.")
    chosen, notes = select_each([run, reference], variable, component)
    for side, role in zip(chosen, ("run", "reference")):
        side.described.setdefault("run", role)
    return [side.during(period, month) for side in chosen], notes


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
    described = _both(new, old, "run", "−") | _both(new, old, "period", "against")
    described |= _both(new, old, "level", "less")
    return replace(new, values=new.values - old.values, name=f"Δ {new.name}", described=described)


def _ratio(new: P, old: P) -> P:
    new, old = _on_one_grid(new, old)
    values = new.values / np.where(old.values == 0, np.nan, old.values)
    return replace(new, values=values, name="ratio", units="")


def _about_one(factors: Array) -> Array:
    return np.append(1 / factors[::-1], factors)


def _ratio_steps(ratios: Array) -> Array:
    """Choose the steps of a colour scale for ratios, out to the largest factor among them.

    There are as many steps below 1 as above.
    """
    logarithms = np.abs(np.log(ratios[np.isfinite(ratios) & (ratios > 0)]))
    largest = float(np.exp(logarithms.max(initial=0)))
    if largest > 3:
        decades = 10 ** np.ceil(np.log10(largest))
        factors = [1.1, 1.5, 2, 5, 10, 20] if largest <= 20 else [1.1, 2, 5, 10, 100, decades]
        return _about_one(np.unique(factors[: np.searchsorted(factors, largest) + 1]))
    steps = even_about_zero(max(largest - 1, 1e-4))
    return _about_one(1 + steps[steps > 0])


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
    figure = pyplot.figure(figsize=(1.6 * width, 2.45 * height + 0.3), layout="constrained")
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

    scales = {"whole range": _ratio_steps(ratio.visible), "0.5 to 2": _about_one(FIXED_FACTORS)}
    of_means = amount(new.mean / old.mean if old.mean else np.nan, "")
    for ax, (name, steps) in zip(bottom, scales.items()):
        ratio.shade(ax, shading(ratio.visible, limits=steps, neutral=1))
        set_title(ax, f"Run / reference, {name}", [f"ratio of the means {of_means}"])

    named = replace(change, name=new.name)
    figure.suptitle(", ".join(filter(None, [named.heading, change.described.get("period")])))
    if notes:
        figure.supxlabel(wrapped_notes(notes, 1.6 * width), fontsize="small", color=NOTE_COLOUR)
    return figure
