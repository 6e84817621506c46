"""Colour scales, in discrete steps at round numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, from_levels_and_colors
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gsoa.analysis.plots.parts.drawing import ROUND, tick_text
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest

Limits = Sequence[float] | Array
Colours = str | Colormap
Shading = dict[str, Any]  # matplotlib's keywords `cmap` and `norm`
LOGARITHMIC_FROM = 100  # the ratio of the limits
SKEWED_FROM = 8  # the largest value over the median; half that if both signs share the steps
FEWEST_STEPS, MOST_STEPS, MOST_TICKS = 5, 9, 14
LONGEST_LINE = 24  # letters along a bar
DARKEST = 0.92  # of a colour map, so that coasts and borders still show


def _logarithmic(largest: float, count: int, digits: Sequence[int] = (1, 2, 5)) -> Array:
    """The `count` values, of `digits` in each decade, that end at or just below `largest`."""
    largest = largest if largest > 0 else 1.0
    decades = np.floor(np.log10(largest)) + np.arange(-(count // len(digits)) - 1, 1)
    series = np.outer(10.0**decades, digits).ravel()
    return series[series <= largest * (1 + 1e-9)][-count:]


def _even(low: float, high: float) -> Array:
    return np.asarray(MaxNLocator(10, steps=ROUND).tick_values(low, high))


def even_about_zero(largest: float) -> Array:
    """Choose even steps that cover ±`largest`, with a narrow one for no change."""
    steps = np.asarray(MaxNLocator(6, steps=ROUND).tick_values(0, largest or 1))[1:]
    steps = np.append(steps[0] / 10, steps)
    return np.append(-steps[::-1], steps)


def _is_a_share(units: str | None, largest: float) -> bool:
    """Tell a share, which comes near to 1, from a small number such as an optical depth."""
    return units == "1" and 0.9 < largest < 1.1


def fitting_steps(values: Array, signed: bool | None = None, units: str | None = None) -> Array:
    """Choose the steps of a colour scale.

    They are roughly logarithmic for values that span decades, and even for others and for a share.
    """
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    if signed or (signed is None and low < -1e-3 * high and high >= 0):
        largest = max(-low, high)
        if largest and np.median(np.abs(finite)) > 2 * largest / SKEWED_FROM:
            return even_about_zero(largest)
        steps = _logarithmic(largest, 6, (1, 3))
        return np.append(-steps[::-1], steps)
    if low == high:
        return _even(min(low, 0), max(high, 0) if high else 1)
    if not _is_a_share(units, high) and 0 <= np.median(finite) < high / SKEWED_FROM:
        steps = _logarithmic(high, MOST_STEPS)
        return steps[-max(int((steps > low).sum()), FEWEST_STEPS) :]
    steps = _even(low, high)
    return np.append(steps[:-1], steps[-1] + 1e-7 * abs(steps[-1]))  # the largest is within it


def _given_steps(limits: Limits) -> Array:
    try:
        steps = np.array(limits, float).ravel()
    except (TypeError, ValueError):
        steps = np.array([])
    if len(steps) < 2 or not np.isfinite(steps).all() or (np.diff(steps) <= 0).any():
        raise InputError(
            f"The limits {limits!r} are no rising numbers. Give the lowest and the highest, "
            "as (0, 10), or the edge of every colour."
        )
    if len(steps) > 2:
        return steps
    low, high = steps
    if 0 < low <= high / LOGARITHMIC_FROM:
        inner = _logarithmic(high, 3 * int(np.log10(high / low)) + 3)
        inner = inner[(inner > 1.2 * low) & (inner < high / 1.2)]
    else:
        inner, margin = _even(low, high), (high - low) / 100
        inner = inner[(inner > low + margin) & (inner < high - margin)]
    return np.array([low, *inner, high])


def shading(
    values: Array,
    signed: bool | None = None,
    units: str | None = None,
    *,
    limits: Limits | None = None,
    cmap: Colours | None = None,
    neutral: float = 0.0,
) -> Shading:
    """A scale that is `signed`, or that spans `neutral`, is blue below it and red above."""
    steps = fitting_steps(values, signed, units) if limits is None else _given_steps(limits)
    if signed or steps[0] < neutral < steps[-1]:
        lower, upper = np.append(-np.inf, steps), np.append(steps, np.inf)
        rank: Array = np.cumsum(lower >= neutral) - np.cumsum((upper <= neutral)[::-1])[::-1]
        places, default = 0.5 + (DARKEST - 0.5) * rank / np.abs(rank).max(), "RdBu_r"
    else:
        places, default = np.linspace(0, DARKEST, len(steps) + 1), "YlOrBr"
    if not isinstance(cmap, Colormap | None) and str(cmap) not in colormaps:
        raise InputError(f"matplotlib has no colour map {cmap!r}. {suggest(str(cmap), colormaps)}")
    colours = colormaps.get_cmap(cmap or default)(places)
    return dict(zip(("cmap", "norm"), from_levels_and_colors(list(steps), colours, extend="both")))


def colour_bar(ax: Axes, shaded: Any, text: str, gap: float = 0.03) -> None:
    """Put a bar beside the axes, at a `gap` that is a share of their width."""
    beside, steps = ax.inset_axes((1 + gap, 0.0, 0.03, 1.0)), shaded.norm.boundaries
    ticks = steps[:: -(-len(steps) // MOST_TICKS)]
    bar = ax.figure.colorbar(shaded, cax=beside, format=FuncFormatter(tick_text), ticks=ticks)
    if len(text) > LONGEST_LINE:
        text = "\n(".join(text.rsplit(" (", 1))
    bar.set_label(text, fontsize="small")
    beside.minorticks_off()
    beside.tick_params(labelsize="small")
