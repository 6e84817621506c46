"""Plots of the budget, split into the components of OA."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gsoa.analysis.budgets.choice import BudgetChoice
from gsoa.analysis.likeness import unlikenesses
from gsoa.analysis.named_runs import RunsChoice, open_runs
from gsoa.analysis.plots.drawing import (
    add_notes,
    amount,
    axes_or_new,
    colour,
    date_axis,
    edges,
    label,
    plain,
    set_title,
    tidy,
)
from gsoa.base.errors import InputError
from gsoa.base.periods import PeriodChoice, days_of, describe_period
from gsoa.grid.regions import RegionChoice
from gsoa.storage.budgets.summary import Budget, units_of
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import Result, RunLike, as_global, name_of

FEWEST_MONTHS = 4  # for monthly means to show how the burden moves
ADDITIVE = ("net_source", "burden", "wet_deposition", "dry_deposition")


def _components(result: Result, budget: Budget, quantity: str) -> dict[str, float]:
    """Look up one figure for each component of OA, or for each species if there is no OA."""
    names = budget.untagged_species
    if components := result.budget.attrs["components"].split():
        names = [name for name in components if result.budget["member"].sel(group=name).any()]
    figures = budget.column(quantity)
    return {name: figures[name] for name in names}


def _lacking(result: Result, budget: Budget, quantity: str) -> InputError:
    reasons = " ".join(budget.missing)
    return InputError(f"{result.path} does not give the {label(quantity)} there. {reasons}")


def seasonal_cycle(
    run: RunLike,
    *,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The burden of each component, as monthly means.

    A run of under four months is drawn through its burdens at the start and the end of each
    month, with the monthly means as dashes.

    Parameters
    ----------
    run, region, box, ax
        As in `surface_map`.
    """
    result = as_global(run)
    whole = BudgetChoice.parse(region=region, box=box, by="month").budget(result)
    names, bounds = list(_components(result, whole, "burden")), time_bounds(result.budget)
    means, starts, ends = (
        np.array([[*_components(result, month, kind).values()] for month in whole.parts.values()])
        for kind in ("burden", "burden_start", "burden_end")
    )
    if np.isnan(means).any():
        raise _lacking(result, whole, "burden")
    ax, times = axes_or_new(ax), edges(bounds)
    is_short = len(means) < FEWEST_MONTHS and not np.isnan(ends).any()
    burdens = np.vstack([starts[:1], ends] if is_short else [means, means[-1:]])
    ax.stackplot(
        times,
        burdens.T,
        labels=map(label, names),
        colors=[colour(name, number) for number, name in enumerate(names)],
        step=None if is_short else "post",
        linewidth=0,
    )
    total = means.sum(axis=1)
    if is_short:
        ax.plot(times, burdens.sum(axis=1), "o", color="black", clip_on=False, label="at that time")
        ax.hlines(total, times[:-1], times[1:], "black", "dashed", label="mean", linewidth=1)
    date_axis(ax, times)
    ax.set(ylabel="Burden (Tg)", ylim=(0, None))
    mean = amount(float(np.average(total, weights=days_of(bounds))), "Tg")
    details = [plain(name_of(result)), describe_period(bounds), f"mean {mean}"]
    title = f"Burden, {plain(whole.place_text)}" if whole.place_text else "Global burden"
    set_title(ax, title, details)
    return tidy(ax, legend=True)


def composition(
    runs: RunsChoice,
    quantity: str = "net_source",
    *,
    period: PeriodChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A bar for each run, split into the components of OA.

    Parameters
    ----------
    runs
        A run, a list of runs, or a mapping from names to runs.
    quantity
        "net_source", "burden", "wet_deposition" or "dry_deposition".
    period, region, box, ax
        As in `surface_map`.
    """
    if quantity not in ADDITIVE:
        raise InputError(
            f"{quantity!r} does not add up over components. Choose from: {', '.join(ADDITIVE)}."
        )
    choice = BudgetChoice.parse(period=period, region=region, box=box)
    results, bars = open_runs(runs, as_global), []
    is_single = isinstance(runs, str | PathLike) and len(results) == 1
    details = [plain(results.reference)] if is_single else []
    for result in results.values():
        budget, bounds = choice.budget(result), time_bounds(result.budget)
        bars.append(_components(result, budget, quantity))
        if np.isnan(list(bars[-1].values())).any():
            raise _lacking(result, budget, quantity)
        details += [describe_period(bounds[choice.period.mask(bounds)]), plain(budget.place_text)]
    ax = axes_or_new(ax, (7.2, 1.8 + 0.35 * len(results)))
    _stack(ax, bars)
    ax.set_yticks(range(len(results)), [""] if is_single else [plain(name) for name in results])
    title = label(quantity.capitalize())
    ax.set_xlabel(label(title, units_of(quantity)))
    set_title(ax, f"{title} by component", dict.fromkeys(details))
    add_notes(ax, unlikenesses(results))
    return tidy(ax, legend=True)


def _stack(ax: Axes, bars: list[dict[str, float]]) -> None:
    """Draw the bars. Losses stack to the left, as where more POA evaporates than forms."""
    seen: dict[str, str] = {}
    for row, parts in enumerate(bars):
        ends = {True: 0.0, False: 0.0}
        for name, value in parts.items():
            legend = None if name in seen else label(name)
            shade = seen.setdefault(name, colour(name, len(seen)))
            ax.barh(row, value, 0.72, ends[value >= 0], color=shade, label=legend)
            ends[value >= 0] += value
        style: dict[str, Any] = {"textcoords": "offset points", "va": "center", "fontsize": "small"}
        ax.annotate(amount(sum(parts.values()), ""), (ends[True], row), (3, 0), **style)
    left, right = ax.get_xlim()
    ax.set(xlim=(left, right + 0.1 * (right - left)), ylim=(len(bars) - 0.4, -0.6))
    ax.tick_params(axis="y", length=0)
