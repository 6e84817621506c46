"""The figure of each member whose variance is shared out: of its budget, or a concentration."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gsoa.analysis.budgets.choice import BudgetChoice
from gsoa.analysis.budgets.maps import figure_by_column
from gsoa.analysis.means.averages import CONCENTRATION
from gsoa.analysis.means.choosing import level_in_units, select, select_series
from gsoa.analysis.means.levels import Level
from gsoa.analysis.selection import Selection
from gsoa.analysis.uncertainty.members import Members, figures_of
from gsoa.base.arrays import Array
from gsoa.storage.budgets.summary import LIFETIMES, WITH_EXPORT, Budget, units_of
from gsoa.storage.result import Result


class MemberFigures(NamedTuple):
    figures: Array  # on (member)
    units: str
    described: dict[str, str]  # the place, period and level, where they were chosen
    cautions: list[str]
    # The quantity that can be mapped, and how a member's value in each column is found.
    mapped: tuple[str, Callable[[Result], Array]] | None


def budget_figure(
    members: Members, group: str, quantity: str, choice: BudgetChoice
) -> MemberFigures:
    summaries = [choice.summary(result) for result in members.results]
    figures, first = figures_of(summaries, group, quantity), summaries[0]
    if not isinstance(first, Budget):
        return MemberFigures(figures, units_of(quantity), {}, [], None)
    period = choice.selection.period
    mapped = "burden" if quantity == WITH_EXPORT else LIFETIMES.get(quantity, quantity)

    def by_column(result: Result) -> Array:
        return figure_by_column(result, group, mapped, period)

    described = {"place": first.place_text, "period": first.period_name}
    return MemberFigures(
        figures,
        units_of(quantity),
        {} if choice.is_whole_run else {key: text for key, text in described.items() if text},
        [*first.missing, *first.cautions],
        None if choice.layer else (mapped, by_column),
    )


def concentration(
    members: Members, variable: str, selection: Selection, level: Level | None, units: str | None
) -> MemberFigures:
    def by_column(result: Result) -> Array:
        with warnings.catch_warnings(action="ignore"):
            chosen = select(result, variable, Selection(selection.period))
        return level_in_units(chosen, level, units).mean().values.to_numpy().ravel().astype(float)

    with warnings.catch_warnings(action="ignore"):  # every member has the same cautions
        means = [
            select_series(result, variable, selection, level, None, units).mean().over()
            for result in members.results
        ]
    first, keys = means[0], {"place": "region", "period": "period", "level": "level"}
    return MemberFigures(
        np.array([float(mean.values) for mean in means]),
        first.units,
        {key: first.described[name] for key, name in keys.items() if name in first.described},
        list(first.cautions),
        (CONCENTRATION, by_column),
    )
