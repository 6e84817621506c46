"""What each group and species holds, gains and loses in each month, and its sum over the months."""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.storage.budgets.terms import (
    BURDENS,
    MEAN_BURDENS,
    TERMS,
    Terms,
    net_production,
    sources,
    wet_deposition,
)

# Masses on (row, month), where the rows are the groups and then the species. Beside the BURDENS
# and TERMS there may be `net_production`, `wet_deposition`, `transport` and its ways, and `sources`
# (all gross gains). What is not known is absent or NaN.
Amounts = Mapping[str, Array]

# The figures that are no amount themselves, and the amounts that they follow from.
MADE_FROM = {
    "net_source": ("emission", "net_production"),
    "accumulation": ("burden_start", "burden_end"),
}


def labels_along(months: xr.Dataset, dimension: str) -> list[str]:
    """The names along a dimension of `budget.nc`. There are none if the file lacks it."""
    if dimension not in months.variables:
        return []
    return [str(name) for name in months[dimension].to_numpy()]


def row_names(months: xr.Dataset) -> list[str]:
    return [*labels_along(months, "group"), *labels_along(months, "species")]


def with_groups(months: xr.Dataset, by_species: Terms) -> dict[str, Array]:
    """Put the sum of each group before the species, which lie along the first axis."""
    groups: Iterable[Array] = months["member"].to_numpy() > 0 if "member" in months else []
    return {
        name: np.array([*(values[members].sum(axis=0) for members in groups), *values])
        for name, values in by_species.items()
    }


def global_amounts(months: xr.Dataset) -> Amounts:
    """Take the globe's amounts, in Tg, from the months of `budget.nc`."""
    terms = {name: months[name].to_numpy() for name in (*BURDENS, *TERMS)}
    is_particle = months["is_particle"].to_numpy()[:, None] > 0
    derived = {
        "net_production": net_production(terms, is_particle),
        "sources": sources(terms, is_particle),
        "wet_deposition": wet_deposition(terms),
        "transport": 0 * terms["burden"],  # so a leak in advection shows in the closure
    }
    return with_groups(months, terms | derived)


class Totals(dict[str, Array]):
    """Amounts over all their months, on (row). One that is not known is NaN.

    Gains and losses are summed, mean burdens are weighted by the `days` of each month, and the
    burdens at the ends are those of the first and the last month.
    """

    def __init__(self, amounts: Amounts, days: Array) -> None:
        monthly = dict(amounts)
        self._unknown = np.full(len(next(iter(monthly.values()))), np.nan)
        if monthly.keys() >= set(MADE_FROM["net_source"]):
            monthly["net_source"] = monthly["emission"] + monthly["net_production"]
        if monthly.keys() >= set(MADE_FROM["accumulation"]):
            monthly["accumulation"] = monthly["burden_end"] - monthly["burden_start"]
        for name, values in monthly.items():
            if name in MEAN_BURDENS:
                self[name] = np.average(values, axis=1, weights=days)
            elif name == "burden_start":
                self[name] = values[:, 0]
            elif name == "burden_end":
                self[name] = values[:, -1]
            else:
                self[name] = values.sum(axis=1)

    def __missing__(self, name: str) -> Array:
        return self._unknown
