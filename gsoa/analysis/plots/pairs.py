"""Plots of a run against observations."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from gsoa.analysis.plots.parts.drawing import (
    RISE,
    axes_or_new,
    credited,
    label,
    plain,
    plain_ticks,
    require_result,
    set_title,
    tidy,
)
from gsoa.analysis.plots.parts.geography import around, frame_map
from gsoa.analysis.plots.parts.scales import colour_bar, shading
from gsoa.base.errors import InputError
from gsoa.base.printing.names import chemists_units
from gsoa.grid.boxes import Bounds

SEASON_COLOURS = {"DJF": "#4477AA", "MAM": "#228833", "JJA": "#EE6677", "SON": "#CCBB44"}
MARGIN = 4.0  # degrees around the stations
DECADES = 4  # at most, on the scatter plot's axes
MOST_DOTS = 100_000  # more would only hide each other, and take long to draw


def _label(pairs: xr.Dataset, prefix: str = "") -> str:
    name = plain(pairs.attrs["quantity"])
    units = chemists_units(plain(pairs.attrs.get("units", "ug/m3")), name)
    return label(prefix + name, units)


def station_scatter(pairs: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Plot modelled against observed values by season, with the lines 1:1, 1:2 and 2:1.

    Parameters
    ----------
    pairs
        What `gsoa.evaluate` returns. Values below the logarithmic axes are drawn on their edge.
        Of more than 100,000 pairs, that many are drawn at random; the title is of them all.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(pairs, "evaluate", "modelled")
    ax = axes_or_new(ax, (4.4, 4.2))
    both = np.concatenate([pairs["observed"], pairs["modelled"]])
    positive = both[both > 0] if (both > 0).any() else np.ones(1)
    high = 1.5 * positive.max()
    limits = np.array([np.clip(positive.min() / 1.5, high / 10**DECADES, high / 10), high])
    size = 9 if pairs.sizes["sample"] < 2000 else 3
    shown = np.sort(np.random.default_rng(0).permutation(pairs.sizes["sample"])[:MOST_DOTS])
    sides = [pairs[side].to_numpy()[shown].clip(limits[0]) for side in ("observed", "modelled")]
    for season, shade in SEASON_COLOURS.items():
        if (chosen := pairs["sample_season"].to_numpy()[shown] == season).any():
            x, y = (values[chosen] for values in sides)
            ax.scatter(x, y, s=size, color=shade, alpha=0.7, linewidths=0, label=season)
    for ratio, style in ((1, "-"), (2, ":"), (0.5, ":")):
        ax.plot(limits, ratio * limits, style, color="0.2", linewidth=0.8)
    ax.set(xscale="log", yscale="log", xlim=limits, ylim=limits, aspect="equal")
    ax.set(xlabel=_label(pairs, "Observed "), ylabel=_label(pairs, "Modelled "))
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    bias, r = (float(pairs[name].sel(season="all")) for name in ("normalised_bias", "correlation"))
    title = f"Bias {bias:+.0f} %" if np.isnan(r) else f"Bias {bias:+.0f} %, r = {r:.2f}"
    set_title(ax, title.replace("-", "−"), ())
    ax.legend(
        frameon=False,
        fontsize="small",
        markerscale=6 / size**0.5,
        handletextpad=0,
        loc="upper left",
    )
    return credited(tidy(ax), pairs)


def station_map(pairs: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Map each station's mean bias.

    Parameters
    ----------
    pairs
        What `gsoa.evaluate` returns.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(pairs, "evaluate", "modelled")
    ax = axes_or_new(ax, (7.2, 3.8))
    error = pd.Series((pairs["modelled"] - pairs["observed"]).to_numpy())
    by_place = error.groupby([pairs["lon"].to_numpy(), pairs["lat"].to_numpy()]).mean()
    places, bias = by_place.index.to_frame().to_numpy().T, by_place.to_numpy()
    (west, south), (east, north) = places.min(axis=1), places.max(axis=1)
    frame_map(ax, around(Bounds(south, north, west, east), MARGIN))
    style: dict[str, Any] = {
        "s": 42,
        "edgecolors": "0.2",
        "linewidths": 0.5,
        "zorder": 3,
    } | shading(bias, True)
    dots = ax.scatter(places[0], places[1], c=bias, **style)
    set_title(ax, "Mean bias at each station", ())
    colour_bar(ax, dots, _label(pairs, "Modelled − observed "))
    return credited(ax, pairs)


def altitude_profile(pairs: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Plot observed and modelled medians in each 2 km, with their interquartile ranges.

    Parameters
    ----------
    pairs
        What `gsoa.evaluate` returns for a table of measurements aloft.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(pairs, "evaluate", "modelled")
    if "altitude" not in pairs.dims:
        raise InputError(
            "These pairs are of surface stations. A profile needs a table with a pressure or "
            "altitude column, and no site."
        )
    ax = axes_or_new(ax, (4.4, 4.2))
    bottom, top = pairs["bottom_km"].to_numpy(), pairs["top_km"].to_numpy()
    middle = (bottom + top) / 2
    for side, shade, offset in (("observed", "0.15", 0.08), ("modelled", RISE, -0.08)):
        lower, upper = (pairs[f"{end}_quartile_{side}"] for end in ("lower", "upper"))
        ax.hlines(middle + offset, lower, upper, color=shade, linewidth=1, alpha=0.7)
        median = pairs[f"median_{side}"]
        ax.plot(median, middle + offset, "o-", color=shade, markersize=4, label=side.capitalize())
    for height, count in zip(middle, pairs["altitude_count"].to_numpy()):
        place: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "va": "center"}
        ax.text(1.01, height, f"n = {count}", fontsize="x-small", color="0.4", **place)
    ax.set(ylim=(bottom[0], top[-1]), yticks=np.union1d(bottom, top), ylabel="Altitude (km)")
    ax.set_xlabel(_label(pairs))
    plain_ticks(ax.xaxis)
    set_title(ax, "Medians and quartiles", ())
    ax.legend(frameon=False, fontsize="small")
    return credited(tidy(ax), pairs)
