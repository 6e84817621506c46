"""What remains of the ranges, and how the fit does where it was not fitted."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from gsoa.analysis.plots.drawing import PALETTE, RISE, axes_or_new, plain, require_result, tidy
from gsoa.analysis.plots.uncertainty.attribution import labels
from gsoa.base.errors import InputError
from gsoa.case.ensemble import Range

TABLE_COLOURS = ("#4477AA", "#EE6677", "#228833", "#CCBB44", "#AA3377", "#66CCEE")
DECADES = 4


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
    ax = axes_or_new(ax, (6.4, 1.4 + 0.3 * len(rows)))
    ax.barh(rows, 1, 0.6, color="0.9", label="ensemble")
    for row in rows:
        parameter = constraint.isel(parameter=row)
        span = Range(**{key: parameter[key].item() for key in ("low", "high", "spacing")})
        low, _, high = span.position_of(parameter["posterior"].to_numpy())
        ax.barh(row, high - low, 0.6, low, color=PALETTE[1], label="" if row else "5 to 95 %")
        best = span.position_of(parameter["best"].item())
        ax.plot(best, row, "o", color=RISE, markersize=5, label="" if row else "best estimate")
        for place, value, side in ((-0.015, span.low, "right"), (1.015, span.high, "left")):
            ax.text(place, row, f"{value:.3g}", ha=side, va="center", fontsize="x-small")
    ax.set_yticks(rows, labels(constraint), fontsize="small")
    ax.set(xlim=(-0.18, 1.18), xticks=[], ylim=(len(rows) - 0.5, -0.5))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.legend(frameon=False, fontsize="small", ncols=3, loc="upper center", bbox_to_anchor=(0.5, 0))
    ax.set_title("The ranges that remain", fontsize="medium")
    return ax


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
        text = plain(f"{name} ({constraint['units'].to_numpy()[in_table][0]})")
        shade = TABLE_COLOURS[number % len(TABLE_COLOURS)]
        x, y = both[:, in_table].clip(limits[0])
        ax.scatter(x, y, s=10, color=shade, alpha=0.7, linewidths=0, label=f" {text}")
    for ratio, style in ((1, "-"), (2, ":"), (0.5, ":")):
        ax.plot(limits, ratio * limits, style, color="0.2", linewidth=0.8)
    ax.set(xscale="log", yscale="log", xlim=limits, ylim=limits, aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    ax.set(xlabel="Observed", ylabel="Predicted")
    ax.set_title("Sites and flights left out of the fit", fontsize="medium")
    ax.legend(frameon=False, fontsize="x-small", loc="upper left", handletextpad=0)
    return tidy(ax)
