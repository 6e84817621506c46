"""The model along a flight, with the measurements drawn on it."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from gsoa.analysis.evaluation.along_track import profiles_above
from gsoa.analysis.evaluation.evaluate import pair
from gsoa.analysis.evaluation.options import TableOptions
from gsoa.analysis.evaluation.statistics import flights_of
from gsoa.analysis.plots.parts.drawing import (
    NO_VALUE,
    add_notes,
    axes_or_new,
    date_axis,
    heading,
    label,
    plain,
    set_title,
)
from gsoa.analysis.plots.parts.scales import Colours, Limits, colour_bar, shading
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import some
from gsoa.base.periods import Period, PeriodChoice, describe_period
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import RunLike, as_global

MOST_PROFILES, MOST_DOTS, MOST_DATES = 800, 5000, 8
STEP_KM = 0.1
GAP_DAYS = 0.01  # between flights that are drawn one after another
PLUMES_ABOVE = 98  # the percentile of the measurements that the colours reach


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
    pairs = pairing.pairs
    samples, flights = _flights_in(pairs["time"].to_numpy(), during)
    place = _along_the_axis(pairs["time"].to_numpy()[samples], flights)
    observed, km = pairs["observed"].to_numpy()[samples], pairs["sample_altitude"][samples] / 1000
    by_pressure = bool(np.isnan(pairing.places.altitude[pairing.used][samples]).all())
    km_edges = np.arange(0, np.ceil(float(km.max()) + 0.5) + STEP_KM / 2, STEP_KM)
    drawn = np.unique(np.searchsorted(place, np.linspace(place[0], place[-1], MOST_PROFILES)))
    with warnings.catch_warnings(action="ignore"):  # the pairing has given them
        metres = 1000 * (km_edges[1:] - STEP_KM / 2)
        modelled = profiles_above(result, pairing, samples[drawn], metres, by_pressure)
    usual = observed.clip(0, max(np.percentile(observed, PLUMES_ABOVE), 0))
    colours = shading(np.append(modelled, usual), False, limits=limits, cmap=cmap)

    ax = axes_or_new(ax, (8.0, 3.9))
    ax.set_facecolor(NO_VALUE)
    sides = np.concatenate([place[:1], (place[drawn][1:] + place[drawn][:-1]) / 2, place[-1:]])
    shaded = ax.pcolormesh(sides, km_edges, modelled, rasterized=True, **colours)
    dots = slice(None, None, -(-len(samples) // MOST_DOTS))
    style: dict[str, Any] = {"linewidths": 0, "snap": False}
    size, with_rim = (18, 30) if len(set(flights)) == 1 else (9, 12)
    ax.scatter(place[dots], km[dots], s=with_rim, color="0.25", **style)
    ax.scatter(place[dots], km[dots], s=size, c=observed[dots], gid="observed", **style, **colours)
    ax.set(
        ylim=km_edges[[0, -1]], ylabel=f"{'Pressure altitude' if by_pressure else 'Altitude'} (km)"
    )
    _label_flights(ax, pairs["time"].to_numpy()[samples], place, flights)
    name = plain(pairs.attrs["quantity"])
    colour_bar(ax, shaded, label(name, plain(pairs.attrs["units"])))
    days = dict.fromkeys(flight[:10] for flight in flights[[0, -1]])
    model = (
        f"{plain(pairs.attrs['mechanism'])}, {result.fields.attrs['title'].removeprefix('gsoa ')}"
    )
    model += f" of {describe_period(time_bounds(result.fields))}"
    set_title(
        ax, heading(name, "along the flight track"), [" to ".join(days), model, "dots: measured"]
    )
    add_notes(ax, (), pairs.attrs["sample_note"])
    return ax


def _flights_in(times: Array, period: Period) -> tuple[Array, Array]:
    """Choose the samples of the flights that begin in a period, in order, with their flights."""
    order = np.argsort(times, kind="stable")
    flights = flights_of(times[order])
    if not (chosen := period.holds(flights.astype("datetime64[m]"))).any():
        days = dict.fromkeys(flight[:10] for flight in flights)
        raise InputError(
            f"No flight that the run covers takes off in {period}. Choose among: {some(days, 30)}."
        )
    if np.ptp(times[order][chosen]) == np.timedelta64(0):
        raise InputError("These samples are all of one moment, so they have no track. Give more.")
    return order[chosen], flights[chosen]


def _along_the_axis(times: Array, flights: Array) -> Array:
    """Place the samples by matplotlib's dates, less the time on the ground between flights."""
    days = np.asarray(dates.date2num(times))
    on_the_ground = np.where(flights[1:] != flights[:-1], np.diff(days) - GAP_DAYS, 0)
    return days - np.append(0, on_the_ground.cumsum())


def _label_flights(ax: Axes, times: Array, place: Array, flights: Array) -> None:
    takeoffs, first = np.unique(flights, return_index=True)
    if len(takeoffs) == 1:
        date_axis(ax, times)
        return
    for start in place[first[1:]]:
        ax.axvline(start - GAP_DAYS / 2, color="white", linewidth=1.2)
    named = slice(None, None, -(-len(takeoffs) // MOST_DATES))
    days = [f"{day.day} {day:%b}" for day in takeoffs.astype("datetime64[m]").tolist()]
    ax.set_xticks(place[first][named], days[named])
    ax.set(xlim=place[[0, -1]], xlabel="Flights, one after another, by the day of take-off (UTC)")
