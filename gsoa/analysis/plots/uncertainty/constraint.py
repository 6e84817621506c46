"""What remains of the ranges, and how the fit does where it was not fitted."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from gsoa.analysis.plots.parts.drawing import (
    PALETTE,
    RISE,
    ROUND,
    axes_or_new,
    credited,
    plain,
    plain_ticks,
    require_result,
    tick_text,
    tidy,
)
from gsoa.analysis.plots.uncertainty.attribution import labels
from gsoa.analysis.uncertainty.printed_results import units_of_table
from gsoa.base.errors import InputError
from gsoa.case.ensemble import Range

TABLE_COLOURS = ("#4477AA", "#EE6677", "#228833", "#CCBB44", "#AA3377", "#66CCEE")
DECADES = 4
BAR = 0.36  # of a row


def remaining_ranges(constraint: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each parameter's range, the 90 % range that the observations leave, and the best estimate.

    Parameters
    ----------
    constraint
        What `gsoa.constrain` returns.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(constraint, "constrain", "posterior")
    rows = range(constraint.sizes["parameter"])
    ax = axes_or_new(ax, (6.4, 1.5 + 0.45 * len(rows)))
    ax.barh(rows, 1, BAR, color="0.9", label="range of the ensemble")
    for row in rows:
        parameter = constraint.isel(parameter=row)
        span = Range(**{key: parameter[key].item() for key in ("low", "high", "spacing")})
        low, _, high = span.position_of(parameter["posterior"].to_numpy())
        ax.barh(
            row, high - low, BAR, low, color=PALETTE[1], label="" if row else "posterior, 5 to 95 %"
        )
        best = span.position_of(parameter["best"].item())
        ax.plot(best, row, "o", color=RISE, markersize=5, label="" if row else "best fit")
        _axis_below(ax, row + BAR / 2, span)
    ax.set_yticks(rows, labels(constraint), fontsize="small")
    ax.set(xlim=(-0.06, 1.06), xticks=[], ylim=(len(rows) - 0.3, -0.4))
    ax.set_xlabel("Value of each parameter, on its own axis")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    above: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0}
    ax.legend(frameon=False, fontsize="x-small", ncols=3, columnspacing=1, **above)
    ax.set_title("The ranges that the observations leave", fontsize="medium", pad=20)
    return credited(ax, constraint)


def _axis_below(ax: Axes, edge: float, span: Range) -> None:
    """Draw one parameter's axis, with round ticks, along the lower edge of its bar."""
    ticks = MaxNLocator(5, steps=ROUND).tick_values(span.low, span.high)
    if span.spacing == "log" and span.high >= 4 * span.low:
        multiples = (1, 2, 5) if span.high < 100 * span.low else (1,)
        ticks = LogLocator(subs=multiples, numticks=9).tick_values(span.low, span.high)
    ax.hlines(edge, 0, 1, color="0.2", linewidth=0.7)
    for tick in ticks:
        if span.low - 1e-9 * abs(span.low) <= tick <= span.high + 1e-9 * abs(span.high):
            place = float(span.position_of(np.array(tick)))
            ax.vlines(place, edge, edge + 0.07, color="0.2", linewidth=0.7)
            ax.text(place, edge + 0.1, tick_text(tick), ha="center", va="top", fontsize="x-small")


def left_out_scatter(constraint: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each site's seasons and each flight's layers, as predicted by a fit that left them out.

    Parameters
    ----------
    constraint
        What `gsoa.constrain` returns. Values below the logarithmic axes are drawn on their edge.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(constraint, "constrain", "posterior")
    both = np.array([constraint["observed"], constraint["left_out"]])
    if np.isnan(both).any() or not (both > 0).any():
        raise InputError("No site or flight could be left out. Give more of them.")
    ax = axes_or_new(ax, (4.6, 4.4))
    high = 1.5 * both.max()
    limits = np.array([max(both[both > 0].min() / 1.5, high / 10**DECADES), high])
    for number, name in enumerate(constraint["table"].to_numpy()):
        in_table = (constraint["block_table"] == name).to_numpy()
        text = f"{plain(name)} ({units_of_table(constraint, name).in_words})"
        shade = TABLE_COLOURS[number % len(TABLE_COLOURS)]
        x, y = both[:, in_table].clip(limits[0])
        ax.scatter(x, y, s=10, color=shade, alpha=0.7, linewidths=0, label=f" {text}")
    for ratio, style in ((1, "-"), (2, ":"), (0.5, ":")):
        ax.plot(limits, ratio * limits, style, color="0.2", linewidth=0.8)
    ax.set(xscale="log", yscale="log", xlim=limits, ylim=limits, aspect="equal")
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    units = dict.fromkeys(
        units_of_table(constraint, name).in_words for name in constraint["table"].values
    )
    ax.set(xlabel=f"Observed ({' or '.join(units)})", ylabel=f"Predicted ({' or '.join(units)})")
    ax.set_title("Sites and flights left out of the fit", fontsize="medium")
    ax.legend(frameon=False, fontsize="x-small", loc="upper left", handletextpad=0)
    return credited(tidy(ax), constraint)
