"""Means of a region or a site against time, the hour and pressure, for one run or several."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gsoa.analysis.likeness import warn_if_unlike
from gsoa.analysis.means.averages import profile_of
from gsoa.analysis.means.choosing import VariableChoice, select, select_series
from gsoa.analysis.means.chosen_variable import ChosenVariable
from gsoa.analysis.means.conversions import in_units
from gsoa.analysis.means.levels import Level
from gsoa.analysis.named_runs import RunsChoice, is_one_run, open_runs
from gsoa.analysis.plots.parts.drawing import (
    add_notes,
    amount,
    axes_or_new,
    date_axis,
    heading,
    label,
    plain,
    plain_ticks,
    set_title,
    shown_units,
    tidy,
)
from gsoa.analysis.plots.parts.panels import TOP_HPA
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.base.errors import InputError
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.base.printing.names import chemists_name
from gsoa.grid.regions import RegionChoice
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.provenance import common_sample_note
from gsoa.storage.result import Result, as_global

# Paul Tol's bright scheme, whose thin lines stay distinct in colour blindness.
LINE_COLOURS = ("#4477AA", "#EE6677", "#228833", "#CCBB44", "#66CCEE", "#AA3377", "#777777")
MOST_MARKERS = 60


def time_series(
    runs: RunsChoice,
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
    ax: Axes | None = None,
) -> Axes:
    """The mean of each record in a region or at a site. The legend gives each run's whole mean.

    Parameters
    ----------
    runs
        A run, a list of runs, or a mapping from names to runs.
    variable, period, month, level, component, region, box, site, units, ax
        As in `surface_map`.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    chosen, notes = _each(
        runs, lambda run: _over(select_series(run, variable, selection, level, component, units))
    )
    if any(series.values.dims != ("time",) for series in chosen):
        raise InputError(f"{chosen[0].name} is no series in time. Choose a variable that is.")
    ax, (factor, shown) = axes_or_new(ax), shown_units(chosen[0])
    for number, series in enumerate(chosen):
        series = series.holding(factor * series.values.compute())
        bounds = time_bounds(series.grid)
        breaks = np.flatnonzero(bounds[1:, 0] != bounds[:-1, 1]) + 1
        times = np.insert(series.values["time"].to_numpy(), breaks, bounds[breaks, 0])
        mean = amount(float(series.mean().values), shown, series.name)
        ax.plot(
            times,
            np.insert(series.values.to_numpy(), breaks, np.nan),
            marker="o" if len(times) <= MOST_MARKERS else "",
            label=f"{plain(series.described['run'])}, mean {mean}",
            **_line(number),
        )
    date_axis(ax, np.concatenate([time_bounds(series.grid) for series in chosen]))
    ax.set_ylabel(label(plain(chosen[0].name), plain(shown)))
    plain_ticks(ax.yaxis)
    title = heading(chosen[0].name, chosen[0].described.get("level"))
    return _finished(ax, title, chosen, notes)


def daily_cycle(
    runs: RunsChoice,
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
    ax: Axes | None = None,
) -> Axes:
    """The mean in each hour of local solar time, at a site or in a region.

    It needs a site of `[output.samples]` from a table without times, or hourly output.

    Parameters
    ----------
    runs, variable, period, month, level, component, region, box, site, units, ax
        As in `time_series`.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)

    def cycle_of(run: Result) -> ChosenVariable:
        return _over(select_series(run, variable, selection, level, component, units).mean("hour"))

    chosen, notes = _each(runs, cycle_of)
    ax, (factor, shown) = axes_or_new(ax), shown_units(chosen[0])
    for number, series in enumerate(chosen):
        values = factor * series.values.compute().dropna("hour")
        name = plain(series.described["run"])
        ax.plot(values["hour"] + 0.5, values, marker="o", label=name, **_line(number))
    ax.set(xlim=(0, 24), xticks=range(0, 25, 3), xlabel="Local solar time (h)")
    ax.set_ylabel(label(plain(chosen[0].name), plain(shown)))
    plain_ticks(ax.yaxis)
    title = heading(f"daily cycle of {chosen[0].name}", chosen[0].described.get("level"))
    return _finished(ax, title, chosen, notes)


def profile(
    runs: RunsChoice,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    units: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The regional mean in each layer against the layer's mean pressure, up to 50 hPa.

    Parameters
    ----------
    runs
        A run, a list of runs, or a mapping from names to runs.
    variable, period, month, region, box, site, units, ax
        As in `surface_map`.
    """
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    chosen, notes = _each(
        runs, lambda run: profile_of(in_units(select(run, variable, selection), units))
    )
    ax = axes_or_new(ax, (4.6, 4.4))
    for number, series in enumerate(chosen):
        values = series.values.compute()
        values = values.isel(lev=values["pressure"].to_numpy() >= TOP_HPA)
        ax.plot(
            values, values["pressure"], "o", label=plain(series.described["run"]), **_line(number)
        )
    ax.set(xlabel=label(plain(series.name), plain(series.units)), ylabel="Pressure (hPa)")
    ax.set_ylim(1020, TOP_HPA)
    plain_ticks(ax.xaxis)
    return _finished(ax, f"Profile of {chemists_name(plain(series.name))}", chosen, notes)


def _over(series: ChosenVariable) -> ChosenVariable:
    """Take the mean over the place, unless a user's array is such a mean already."""
    return series.over() if series.region or "lat" in series.values.dims else series


def _each(
    runs: RunsChoice, choose: Callable[[Result], ChosenVariable]
) -> tuple[list[ChosenVariable], list[str]]:
    """Choose the variable of each run. One run goes by its mechanism, and not by its folder."""
    results = open_runs(runs, as_global)
    chosen = [choose(result) for result in results.values()]
    for series, name in zip(chosen, results):
        series.described["run"] = series.credits.mechanism if is_one_run(runs, results) else name
    return chosen, warn_if_unlike(results)


def _line(number: int) -> dict[str, Any]:
    turn, place = divmod(number, len(LINE_COLOURS))
    return {
        "color": LINE_COLOURS[place],
        "linestyle": ("-", "--", ":")[turn % 3],
        "markersize": 3.5,
    }


def _finished(ax: Axes, title: str, chosen: list[ChosenVariable], notes: list[str]) -> Axes:
    periods = dict.fromkeys(series.described.get("period") for series in chosen)
    place = chosen[0].described.get("region")
    set_title(ax, title, [place and plain(place), *periods])
    ax.legend(
        ax.lines, [str(line.get_label()) for line in ax.lines], frameon=False, fontsize="small"
    )
    cautions = dict.fromkeys(text for series in chosen for text in series.cautions)
    sample_note = common_sample_note(series.credits.sample_note for series in chosen)
    add_notes(ax, [*notes, *cautions], sample_note)
    return tidy(ax)
