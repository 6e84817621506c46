"""Regional means against time and against pressure, for one run or several."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gsoa.analysis.likeness import warn_if_unlike
from gsoa.analysis.means.averages import profile_of
from gsoa.analysis.means.chosen_variable import ChosenVariable, VariableChoice, select
from gsoa.analysis.means.levels import Level, at_level
from gsoa.analysis.named_runs import RunsChoice, open_runs
from gsoa.analysis.plots.drawing import (
    SHOWN_UNITS,
    add_notes,
    amount,
    axes_or_new,
    date_axis,
    heading,
    label,
    plain,
    set_title,
    tidy,
)
from gsoa.analysis.plots.panels import TOP_HPA
from gsoa.base.errors import InputError
from gsoa.base.periods import MonthChoice, PeriodChoice
from gsoa.grid.regions import RegionChoice, find_region
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import as_global

# Paul Tol's bright scheme, whose thin lines stay distinct in colour blindness.
LINE_COLOURS = ("#4477AA", "#EE6677", "#228833", "#CCBB44", "#66CCEE", "#AA3377", "#777777")
MOST_MARKERS = 60


def time_series(
    runs: RunsChoice,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    level: Level | None = None,
    component: str | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The regional mean of each record. The legend gives each run's mean over the period.

    Parameters
    ----------
    runs
        A run, a list of runs, or a mapping from names to runs.
    variable, period, level, component, region, box, ax
        As in `surface_map`.
    """
    where, (chosen, notes) = find_region(region, box), _each(runs, variable, component)
    chosen = [at_level(series.during(period), level) for series in chosen]
    chosen = [
        series.over(where) if where or "lat" in series.values.dims else series for series in chosen
    ]
    if any(series.values.dims != ("time",) for series in chosen):
        raise InputError(f"{chosen[0].name} is no series in time. Choose a variable that is.")
    ax, (factor, units) = axes_or_new(ax), SHOWN_UNITS.get(chosen[0].units, (1, chosen[0].units))
    for number, series in enumerate(chosen):
        series = series.holding(factor * series.values.compute())
        bounds = time_bounds(series.grid)
        breaks = np.flatnonzero(bounds[1:, 0] != bounds[:-1, 1]) + 1
        times = np.insert(series.values["time"].to_numpy(), breaks, bounds[breaks, 0])
        mean = amount(float(series.mean().values), units)
        ax.plot(
            times,
            np.insert(series.values.to_numpy(), breaks, np.nan),
            marker="o" if len(times) <= MOST_MARKERS else "",
            label=f"{plain(series.described['run'])}, mean {mean}",
            **_line(number),
        )
    date_axis(ax, np.concatenate([time_bounds(series.grid) for series in chosen]))
    ax.set_ylabel(label(plain(chosen[0].name), plain(units)))
    title = heading(chosen[0].name, chosen[0].described.get("level"))
    return _finished(ax, title, chosen, notes)


def profile(
    runs: RunsChoice,
    variable: VariableChoice = "OA",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The regional mean in each layer against the layer's mean pressure, up to 50 hPa.

    Parameters
    ----------
    runs
        A run, a list of runs, or a mapping from names to runs.
    variable, period, month, region, box, ax
        As in `surface_map`.
    """
    where, (chosen, notes) = find_region(region, box), _each(runs, variable, None)
    chosen = [profile_of(series.during(period, month), where) for series in chosen]
    ax = axes_or_new(ax, (4.6, 4.4))
    for number, series in enumerate(chosen):
        values = series.values.compute()
        values = values.isel(lev=values["pressure"].to_numpy() >= TOP_HPA)
        ax.plot(
            values, values["pressure"], "o", label=plain(series.described["run"]), **_line(number)
        )
    ax.set(xlabel=label(plain(series.name), plain(series.units)), ylabel="Pressure (hPa)")
    ax.set_ylim(1020, TOP_HPA)
    return _finished(ax, f"Profile of {plain(label(series.name))}", chosen, notes)


def _each(
    runs: RunsChoice, variable: VariableChoice, component: str | None
) -> tuple[list[ChosenVariable], list[str]]:
    results = open_runs(runs, as_global)
    chosen = [select(result, variable, component) for result in results.values()]
    for series, name in zip(chosen, results):
        series.described["run"] = name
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
    add_notes(ax, notes)
    return tidy(ax)
