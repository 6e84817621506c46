"""The emulator's skill, and the parameters' shares of a variance."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from gsoa.analysis.plots.parts.drawing import (
    PALETTE,
    axes_or_new,
    credited,
    edges,
    label,
    plain,
    plain_ticks,
    require_result,
    set_title,
    tidy,
)
from gsoa.analysis.plots.parts.geography import frame_map
from gsoa.analysis.uncertainty.printed_results import attributed_figure, place_and_period
from gsoa.base.errors import InputError
from gsoa.base.printing.names import chemists_units

LEADING_COLOURS = (*PALETTE[1:], "#EE7733", "#6655CC")
OTHERS, UNKNOWN = "0.55", "0.93"


def labels(data: xr.Dataset) -> list[str]:
    return [plain(text.removeprefix("parameters.")) for text in data["label"].to_numpy()]


def _figure(attribution: xr.Dataset, quantity: str | None = None) -> str:
    return attributed_figure(attribution, quantity).replace("$", r"\$")


def emulator_skill(attribution: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each member's figure against its prediction by an emulator that has not seen it.

    Parameters
    ----------
    attribution
        What `gsoa.attribute` returns.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(attribution, "attribute", "total")
    ax = axes_or_new(ax, (4.2, 4.0))
    simulated, predicted = attribution["simulated"], attribution["cross_validated"]
    ends = [float(simulated.min()), float(simulated.max())]
    ax.plot(ends, ends, color="0.2", linewidth=0.8)
    ax.scatter(simulated, predicted, s=14, color=PALETTE[0], alpha=0.7, linewidths=0)
    units = chemists_units(attribution.attrs["units"], attribution.attrs["group"])
    ax.set(xlabel=label(_figure(attribution), units), ylabel=label("Emulated", units))
    for axis in (ax.xaxis, ax.yaxis):
        plain_ticks(axis)
    ax.set_title(f"Cross-validated R² = {attribution.attrs['emulator_r2']:.3f}", fontsize="medium")
    return credited(tidy(ax), attribution)


def variance_shares(attribution: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each parameter's first-order and total share of the variance, largest first.

    Parameters
    ----------
    attribution
        What `gsoa.attribute` returns.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(attribution, "attribute", "total")
    ranked = attribution[["first_order", "total"]].sortby("total")
    rows = np.arange(ranked.sizes["parameter"])
    ax = axes_or_new(ax, (6.4, 1.7 + 0.28 * len(rows)))
    bars = ax.barh(rows, 100 * ranked["total"], color=PALETTE[1], label="total")
    ax.barh(rows, 100 * ranked["first_order"], color=PALETTE[0], label="first order")
    ax.bar_label(bars, fmt="%.0f", padding=2, fontsize="small")
    ax.set_yticks(rows, labels(ranked), fontsize="small")
    ax.set(xlabel="Share of the variance (%)", xmargin=0.08)
    set_title(ax, f"What drives the {_figure(attribution)}", [plain(place_and_period(attribution))])
    ax.legend(frameon=False, fontsize="small", loc="lower right")
    return credited(tidy(ax), attribution)


def leading_parameters(attribution: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """A map of the parameter with the largest total share of the variance in each column.

    Parameters
    ----------
    attribution
        What `gsoa.attribute` returns, with its maps.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(attribution, "attribute", "total")
    if "leading" not in attribution:
        raise InputError("The attribution has no map. Make one of global runs, with maps=True.")
    ax = axes_or_new(ax, (7.2, 4.4))
    leading = attribution["leading"].to_numpy()
    names = dict(zip(attribution["parameter"].to_numpy(), labels(attribution)))
    present = sorted(names.keys() & set(leading.flat), key=lambda k: (-(leading == k).sum(), k))
    coloured = [key for key in names if key in present[: len(LEADING_COLOURS)]]
    # A parameter has the same colour on every map of an ensemble, if there are colours enough.
    shades = dict(zip(names if len(names) <= len(LEADING_COLOURS) else coloured, LEADING_COLOURS))
    kinds = [(names[key], shades[key], leading == key) for key in coloured]
    kinds.append(("another", OTHERS, ~np.isin(leading, [*coloured, ""])))
    kinds.append(("poor emulator, or no variance", UNKNOWN, leading == ""))
    texts, colours, masks = zip(*(kind for kind in kinds if kind[2].any()))
    lon, lat = (edges(attribution[f"{axis}_bounds"].to_numpy()) for axis in ("lon", "lat"))
    style = {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(colours) - 0.5}
    for turn in (0, 360):  # the first column straddles the date line
        ax.pcolormesh(lon + turn, lat, np.argmax(masks, axis=0), rasterized=True, **style)  # type: ignore[arg-type]
    frame_map(ax)
    ax.legend(
        [Patch(facecolor=colour) for colour in colours],
        texts,
        frameon=False,
        fontsize="small",
        ncols=3 if max(map(len, texts)) < 30 else 2,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.2),
    )
    figure = _figure(attribution, attribution["leading"].attrs["quantity"])
    ax.set_title(f"The parameter that leads the {figure}, cell by cell", fontsize="medium")
    return credited(ax, attribution)
