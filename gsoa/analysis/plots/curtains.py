"""The model along a flight, with the measurements drawn on it."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from gsoa.analysis.evaluation.along_track import profiles_above
from gsoa.analysis.evaluation.evaluate import Pairing, pair
from gsoa.analysis.evaluation.options import TableOptions
from gsoa.analysis.evaluation.statistics import flights_of
from gsoa.analysis.plots.parts.drawing import (
    NO_VALUE,
    axes_or_new,
    credited,
    date_axis,
    heading,
    label,
    plain,
    set_title,
)
from gsoa.analysis.plots.parts.scales import Colours, Limits, Shading, colour_bar, shading
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import some
from gsoa.base.periods import Period, PeriodChoice, describe_period
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import Result, RunLike, as_global

MOST_PROFILES, MOST_DOTS, MOST_DATES = 800, 5000, 8
STEP_KM = 0.1
GAP_DAYS = 0.01  # between flights that are drawn one after another
PLUMES_ABOVE = 98  # the percentile of the measurements that the colours reach


class _Track(NamedTuple):
    """The measurements that are drawn, in the order of time."""

    rows: Array  # among the pairs
    flights: Array  # each named by the time of its take-off
    times: Array
    x: Array  # in days along the horizontal axis, without the time between flights
    km: Array
    observed: Array
    is_by_pressure: bool  # the table gives no altitudes


def curtain(
    run: RunLike,
    observations: str | Path,
    *,
    period: PeriodChoice | None = None,
    limits: Limits | None = None,
    cmap: Colours | None = None,
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """The model by time and altitude along a flight, with the measurements on the same colours.

    The curtain is cut from the run's fields, so it changes within a month only if they are daily
    or hourly.

    Parameters
    ----------
    run
        A run's folder or result.
    observations
        A table of measurements aloft, as `gsoa.evaluate` takes it.
    period
        The flights that take off then, by the table's own dates in UTC, as "2012-05-18". All
        unless given, one after another. A gap of over three hours begins a new flight.
    limits, cmap, ax
        As in `surface_map`.
    **options
        Keywords of `gsoa.evaluate`, such as `quantity`.
    """
    result, during = as_global(run), Period.parse(period)
    pairing = pair(result, observations, TableOptions.parse(options))
    if not pairing.places.aloft:
        raise InputError(
            f"{observations} is of surface stations. A curtain needs a table with a pressure or "
            "altitude column, and no site."
        )
    track = _track_of(pairing, during)
    km_edges = np.arange(0, np.ceil(track.km.max() + 0.5) + STEP_KM / 2, STEP_KM)
    sides, modelled = _profiles_along(track, result, pairing, km_edges)
    usual = track.observed.clip(0, max(np.percentile(track.observed, PLUMES_ABOVE), 0))
    colours = shading(np.append(modelled, usual), False, limits=limits, cmap=cmap)

    ax = axes_or_new(ax, (8.0, 3.9))
    ax.set_facecolor(NO_VALUE)
    shaded = ax.pcolormesh(sides, km_edges, modelled, rasterized=True, **colours)
    _draw_measurements(ax, track, colours)
    height = "Pressure altitude" if track.is_by_pressure else "Altitude"
    ax.set(ylim=km_edges[[0, -1]], ylabel=f"{height} (km)")
    _label_flights(ax, track)
    name, units = (plain(pairing.pairs.attrs[key]) for key in ("quantity", "units"))
    colour_bar(ax, shaded, label(name, units))
    days = " to ".join(dict.fromkeys(flight[:10] for flight in track.flights[[0, -1]]))
    details = [days, _model_text(result), "dots: measured"]
    set_title(ax, heading(name, "along the flight track"), details)
    return credited(ax, pairing.pairs)


def _track_of(pairing: Pairing, period: Period) -> _Track:
    rows, flights = _flights_in(pairing.pairs["time"].to_numpy(), period)
    times, observed, metres = (
        pairing.pairs[name].to_numpy()[rows] for name in ("time", "observed", "sample_altitude")
    )
    is_by_pressure = bool(np.isnan(pairing.places.altitude[pairing.used][rows]).all())
    x = _along_the_axis(times, flights)
    return _Track(rows, flights, times, x, metres / 1000, observed, is_by_pressure)


def _profiles_along(
    track: _Track, result: Result, pairing: Pairing, km_edges: Array
) -> tuple[Array, Array]:
    """Look up evenly spaced profiles. Return their sides along the axis, and their values."""
    x = track.x
    drawn = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], MOST_PROFILES)))
    metres = 1000 * (km_edges[1:] - STEP_KM / 2)
    with warnings.catch_warnings(action="ignore"):  # the pairing has given them
        modelled = profiles_above(result, pairing, track.rows[drawn], metres, track.is_by_pressure)
    between = (x[drawn][1:] + x[drawn][:-1]) / 2
    return np.concatenate([x[:1], between, x[-1:]]), modelled


def _draw_measurements(ax: Axes, track: _Track, colours: Shading) -> None:
    """Draw every rim before any dot, so that dots which overlap make one outlined band."""
    shown = slice(None, None, -(-len(track.rows) // MOST_DOTS))
    x, y, values = track.x[shown], track.km[shown], track.observed[shown]
    size, with_rim = (18, 30) if len(set(track.flights)) == 1 else (9, 12)
    style: dict[str, Any] = {"linewidths": 0, "snap": False}
    ax.scatter(x, y, s=with_rim, color="0.25", **style)
    ax.scatter(x, y, s=size, c=values, gid="observed", **style, **colours)


def _model_text(result: Result) -> str:
    """Say what is behind the dots, as "pye2010, monthly means of May 2000"."""
    means = result.fields.attrs["title"].removeprefix("gsoa ")
    period = describe_period(time_bounds(result.fields))
    return f"{plain(result.budget.attrs['mechanism'])}, {means} of {period}"


def _flights_in(times: Array, period: Period) -> tuple[Array, Array]:
    """Choose the rows of the flights that begin in a period, in order, and name their flights."""
    order = np.argsort(times, kind="stable")
    flights = flights_of(times[order])
    if not (chosen := period.holds(flights.astype("datetime64[m]"))).any():
        days = dict.fromkeys(flight[:10] for flight in flights)
        raise InputError(
            f"No flight that the run covers takes off in {period}. Choose among: {some(days, 30)}."
        )
    if np.ptp(times[order][chosen]) == np.timedelta64(0):
        raise InputError(
            "These measurements are all of one moment, so they have no track. Give more."
        )
    return order[chosen], flights[chosen]


def _along_the_axis(times: Array, flights: Array) -> Array:
    """Place the measurements by matplotlib's dates, less the time on the ground between flights."""
    days = np.asarray(dates.date2num(times))
    on_the_ground = np.where(flights[1:] != flights[:-1], np.diff(days) - GAP_DAYS, 0)
    return days - np.append(0, on_the_ground.cumsum())


def _label_flights(ax: Axes, track: _Track) -> None:
    x = track.x
    takeoffs, first = np.unique(track.flights, return_index=True)
    if len(takeoffs) == 1:
        date_axis(ax, track.times)
        return
    for start in x[first[1:]]:
        ax.axvline(start - GAP_DAYS / 2, color="white", linewidth=1.2)
    named = slice(None, None, -(-len(takeoffs) // MOST_DATES))
    days = [f"{day.day} {day:%b}" for day in takeoffs.astype("datetime64[m]").tolist()]
    ax.set_xticks(x[first][named], days[named])
    ax.set(xlim=x[[0, -1]], xlabel="Flights, one after another, by the day of take-off (UTC)")
