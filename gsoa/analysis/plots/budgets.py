"""Plots of budgets and concentrations, split into the components of OA."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from gsoa.analysis.budgets.choice import BudgetChoice
from gsoa.analysis.likeness import unlikenesses
from gsoa.analysis.means.averages import CONCENTRATION
from gsoa.analysis.means.choosing import select
from gsoa.analysis.means.levels import Level, at_level
from gsoa.analysis.named_runs import RunsChoice, is_one_run, open_runs
from gsoa.analysis.plots.parts.drawing import (
    add_notes,
    amount,
    axes_or_new,
    colour,
    date_axis,
    edges,
    label,
    plain,
    plain_ticks,
    set_title,
    shown_units,
    tidy,
)
from gsoa.analysis.selection import Selection, SiteChoice
from gsoa.base.errors import InputError
from gsoa.base.notices import joined
from gsoa.base.periods import MonthChoice, PeriodChoice, days_of, period_groups
from gsoa.grid.regions import RegionChoice
from gsoa.storage.budgets.summary import Budget, units_of
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.provenance import common_sample_note, sample_note
from gsoa.storage.result import Result, RunLike, as_global, whole_budget

FEWEST_MONTHS = 4  # for monthly means to show how the burden moves
ROOM_PER_LETTER, LEAST_ROOM = 0.02, 0.1  # for the totals beside the bars, as shares of the axis
ADDITIVE = ("net_source", "burden", "wet_deposition", "dry_deposition", CONCENTRATION)


def _component_names(result: Result, budget: Budget) -> list[str]:
    """The components of OA, or the species if there is no OA."""
    if components := result.budget.attrs["components"].split():
        return [name for name in components if result.budget["member"].sel(group=name).any()]
    return budget.untagged_species


def _components(result: Result, budget: Budget, quantity: str) -> dict[str, float]:
    figures = budget.column(quantity)
    return {name: figures[name] for name in _component_names(result, budget)}


def _lacking(result: Result, budget: Budget, quantity: str) -> InputError:
    reasons = " ".join(budget.missing)
    return InputError(
        f"{result.path} does not give the {quantity.replace('_', ' ')} there. {reasons}"
    )


def seasonal_cycle(
    run: RunLike,
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The burden of each component, as monthly means.

    A run of under four months is drawn through its burdens at the start and the end of each
    month, with the monthly means as dashes.

    Parameters
    ----------
    run, period, month, region, box, site, ax
        As in `surface_map`.
    """
    result = as_global(run)
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    whole = BudgetChoice(selection, by="month").budget(result)
    names = _component_names(result, whole)
    bounds = np.array([(part.start, part.end) for part in whole.parts.values()])
    means, starts, ends = (
        np.array([[*_components(result, month, kind).values()] for month in whole.parts.values()])
        for kind in ("burden", "burden_start", "burden_end")
    )
    if np.isnan(means).any():
        raise _lacking(result, whole, "burden")
    ax, has_gaps = axes_or_new(ax), (bounds[1:, 0] != bounds[:-1, 1]).any()
    is_short = len(means) < FEWEST_MONTHS and not (has_gaps or np.isnan(ends).any())
    if is_short:
        times, burdens = edges(bounds), np.vstack([starts[:1], ends])
    else:  # each month's step falls to nothing at its end, in case the next is not chosen
        times, burdens = bounds.ravel(), np.hstack([means, 0 * means]).reshape(-1, len(names))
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
    plain_ticks(ax.yaxis)
    title = f"Burden, {plain(whole.place_text)}" if whole.place_text else "Global burden"
    set_title(ax, title, [plain(whole.mechanism), whole.period_name, f"mean {mean}"])
    add_notes(ax, whole.cautions, whole.sample_note)
    return tidy(ax, legend=True)


def composition(
    runs: RunsChoice,
    quantity: str = "net_source",
    *,
    period: PeriodChoice | None = None,
    month: MonthChoice | None = None,
    by: str | None = None,
    level: Level | None = None,
    region: RegionChoice | None = None,
    box: Sequence[float] | None = None,
    site: SiteChoice | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A bar for each run, or for each of its seasons, split into the components of OA.

    Parameters
    ----------
    runs
        A run, a list of runs, or a mapping from names to runs.
    quantity
        "net_source", "burden", "wet_deposition" or "dry_deposition"; or "concentration", which is
        the mean at the surface or at another `level`.
    by
        "year", "season" or "month", for a bar of each.
    period, month, level, region, box, site, ax
        As in `surface_map`.
    """
    if quantity not in ADDITIVE:
        raise InputError(
            f"{quantity!r} does not add up over components. Choose from: {', '.join(ADDITIVE)}."
        )
    if level is not None and quantity != CONCENTRATION:
        raise InputError(f'Only a concentration has a level. Give quantity="{CONCENTRATION}".')
    selection = Selection.parse(period=period, month=month, region=region, box=box, site=site)
    results, choice = open_runs(runs, as_global), BudgetChoice(selection, by=by)
    each = {
        name: _concentrations(result, choice, level)
        if quantity == CONCENTRATION
        else _budget_figures(result, choice, quantity)
        for name, result in results.items()
    }
    first, is_single = each[results.reference], is_one_run(runs, results)
    rows = [
        (joined([None if is_single else plain(name), part], ", "), bar)
        for name, bars in each.items()
        for part, bar in bars.by_part.items()
    ]
    ax = axes_or_new(ax, (7.2, 2.1 + 0.35 * len(rows)))
    _stack(ax, [bar for _, bar in rows])
    ax.set_yticks(range(len(rows)), [name for name, _ in rows])
    ax.set_xlabel(label(quantity, first.units))
    plain_ticks(ax.xaxis)
    details = [plain(results[results.reference].budget.attrs["mechanism"])] if is_single else []
    details += dict.fromkeys(plain(text) for bars in each.values() for text in bars.details)
    set_title(ax, joined([label(quantity), first.level, "by component"], " "), details)
    cautions = dict.fromkeys(text for bars in each.values() for text in bars.cautions)
    notes = (sample_note(result.budget.attrs) for result in results.values())
    add_notes(ax, [*unlikenesses(results), *cautions], common_sample_note(notes))
    return tidy(ax, legend=True)


class _BarsOfARun(NamedTuple):
    by_part: dict[str, dict[str, float]]  # by year, season or month if it is split, and component
    units: str
    details: list[str]
    cautions: tuple[str, ...]
    level: str = ""


def _budget_figures(result: Result, choice: BudgetChoice, quantity: str) -> _BarsOfARun:
    whole = choice.budget(result)
    parts = whole.parts or {"": whole}
    bars = {name: _components(result, part, quantity) for name, part in parts.items()}
    if np.isnan([list(bar.values()) for bar in bars.values()]).any():
        raise _lacking(result, whole, quantity)
    return _BarsOfARun(
        bars, units_of(quantity), [whole.period_name, whole.place_text], whole.cautions
    )


def _concentrations(result: Result, choice: BudgetChoice, level: Level | None) -> _BarsOfARun:
    names = _component_names(result, whole_budget(result))
    if not set(names) <= set(result.fields) and {"POA", "SOA"} <= set(result.fields):
        names = ["POA", "SOA"]  # all that daily and hourly output have, unless more is asked for
    first = at_level(select(result, names[0], choice.selection), level)
    chosen = {names[0]: first}
    # The others take the region of the first, so that its warnings are given only once.
    for name in names[1:]:
        everywhere = select(result, name, Selection(choice.selection.period))
        chosen[name] = at_level(replace(everywhere, region=first.region), level)
    factor, units = shown_units(first)
    parts = list(period_groups(time_bounds(first.grid), choice.by)) if choice.by else [""]
    means = [np.atleast_1d(factor * each.mean(choice.by).over().values) for each in chosen.values()]
    bars = {part: dict(zip(chosen, row)) for part, row in zip(parts, np.transpose(means).tolist())}
    details = [first.described["period"], first.region.name if first.region else "Globe"]
    return _BarsOfARun(bars, units, details, first.cautions, first.described.get("level", ""))


def _stack(ax: Axes, bars: list[dict[str, float]]) -> None:
    """Draw the bars. Losses stack to the left, as where more POA evaporates than forms."""
    seen: dict[str, str] = {}
    totals = [amount(sum(parts.values()), "") for parts in bars]
    for row, parts in enumerate(bars):
        ends = {True: 0.0, False: 0.0}
        for name, value in parts.items():
            legend = None if name in seen else label(name)
            shade = seen.setdefault(name, colour(name, len(seen)))
            ax.barh(row, value, 0.72, ends[value >= 0], color=shade, label=legend)
            ends[value >= 0] += value
        style: dict[str, Any] = {"textcoords": "offset points", "va": "center", "fontsize": "small"}
        ax.annotate(totals[row], (ends[True], row), (3, 0), **style)
    left, right = ax.get_xlim()
    room = max(ROOM_PER_LETTER * max(map(len, totals)), LEAST_ROOM)
    ax.set(xlim=(left, right + room * (right - left)), ylim=(len(bars) - 0.4, -0.6))
    ax.tick_params(axis="y", length=0)
