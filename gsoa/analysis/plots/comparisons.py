"""Plots of runs against each other."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from gsoa.analysis.plots.parts.drawing import (
    FALL,
    RISE,
    add_notes,
    amount,
    axes_or_new,
    heading,
    plain,
    require_result,
    set_title,
    tidy,
)
from gsoa.base.errors import InputError, suggest
from gsoa.base.periods import GROUPINGS

MOST_BARS = 30


def sensitivities(
    comparison: xr.Dataset,
    group: str = "OA",
    quantity: str | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The cases of `gsoa.compare`, ranked by their change from the reference; the largest 30.

    Parameters
    ----------
    comparison
        What `gsoa.compare` returns.
    group
        The group or species.
    quantity
        A figure of the comparison, such as "burden". The net source, or a box's mean, unless given.
    ax
        The axes to draw on; a new figure unless given.
    """
    require_result(comparison, "compare", "case")
    quantity = quantity or ("net_source" if "net_source" in comparison else "mean")
    for name, known in (
        (group, comparison["group"].to_numpy().tolist()),
        (f"{quantity}_change", comparison),
    ):
        if name not in known:
            raise InputError(f"The comparison has no {name!r}. {suggest(name, map(str, known))}")
    if by := next((dim for dim in GROUPINGS if dim in comparison.dims), None):
        raise InputError(f"The comparison is split by {by}. Choose one with .sel({by}=...).")
    reference = comparison.attrs["reference"]
    change = (
        comparison[f"{quantity}_change"].sel(group=group).drop_sel(case=reference).dropna("case")
    )
    change = change.isel(case=np.argsort(-np.abs(change.to_numpy()))[:MOST_BARS])
    change = change.isel(case=np.argsort(change.to_numpy()))
    ax, values = axes_or_new(ax, (6.4, 1.8 + 0.28 * len(change))), change.to_numpy()
    bars = ax.barh(
        range(len(values)), values, 0.72, color=[RISE if value > 0 else FALL for value in values]
    )
    ax.bar_label(
        bars, [f"{value:+.1f}".replace("-", "−") for value in values], padding=3, fontsize="small"
    )
    ax.set_yticks(range(len(values)), [plain(str(name)) for name in change["case"].to_numpy()])
    ax.axvline(0, color="0.2", linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.16, y=0.03)
    ax.tick_params(axis="y", length=0)
    ax.set_xlabel(f"Change from {plain(reference)} (%)")
    base = comparison[quantity].sel(group=group, case=reference)
    details = [
        plain(comparison.attrs.get("place") or ""),
        *dict.fromkeys(comparison["period"].to_numpy().tolist()),
        f"{plain(reference)} has {amount(float(base), base.attrs['units'])}",
    ]
    set_title(ax, heading(f"{quantity} of {group}"), details)
    add_notes(
        ax,
        comparison.attrs.get("cautions", "").splitlines(),
        comparison.attrs.get("sample_note", ""),
    )
    return tidy(ax)
