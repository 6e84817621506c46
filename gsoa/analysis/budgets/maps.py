"""The maps of `budgets/`, read as the amounts of a region, of a layer or of every column."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.constants import KG_PER_TG
from gsoa.base.errors import InputError
from gsoa.base.periods import Period, days_of
from gsoa.storage.budgets.amounts import MADE_FROM, Amounts, Totals, row_names, with_groups
from gsoa.storage.budgets.terms import BURDENS, TERMS, TRANSPORT_BY, net_production, sources
from gsoa.storage.folder import WHOLE_COLUMN, RunFolder
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.result import Result, reading

NET_RATES = ("emission", "net_production", "wet_deposition", "dry_deposition")
IN_A_LAYER = (*BURDENS, *NET_RATES, "underflow", "transport", "sources")
IN_A_COLUMN = (*IN_A_LAYER, *TERMS)


class _MonthsTerms(dict[str, Array]):
    """The terms in one month's file. Each is read and reduced when it is first asked for."""

    def __init__(self, file: xr.Dataset, reduce: Callable[[Array], Array]) -> None:
        self.file, self.reduce = file, reduce

    def __missing__(self, name: str) -> Array:
        if name in self.file:
            kilograms = self.file[name].to_numpy()
        else:  # a term that is zero throughout is left out of the file
            kilograms = np.zeros(
                [self.file.sizes[dim] for dim in ("species", "time", "lat", "lon")]
            )
        self[name] = self.reduce(kilograms)
        return self[name]


@contextmanager
def _terms_in(
    path: Path, end: np.datetime64, reduce: Callable[[Array], Array]
) -> Iterator[_MonthsTerms]:
    with reading(path) as file:
        if time_bounds(file)[0, 1] != end:
            raise InputError(
                f"{path} does not end when budget.nc does. Let the run finish, or resume."
            )
        yield _MonthsTerms(file, reduce)


def amounts_within(
    path: Path, end: np.datetime64, months: xr.Dataset, share: Array, is_layer: bool
) -> dict[str, Array]:
    """Sum one month's maps over a region, which holds a `share` of each cell. Tg, on (row)."""

    def in_the_region(kilograms: Array) -> Array:
        return (kilograms * share).sum(axis=(1, 2, 3)) / KG_PER_TG

    with _terms_in(path, end, in_the_region) as terms:
        if is_layer:
            return with_groups(months, _of_a_layer(terms))
        is_particle = months["is_particle"].to_numpy() > 0
        return with_groups(months, _of_a_column(terms, is_particle, IN_A_COLUMN))


def figure_by_column(result: Result, row: str, quantity: str, period: Period) -> Array:
    """Map a burden, or a gain or loss over a period, of one group or species. In kg."""
    months = result.budget.isel(time=period.mask(time_bounds(result.budget)))
    folder = RunFolder(result.path)
    is_particle = months["is_particle"].to_numpy()[:, None] > 0
    number, monthly = row_names(months).index(row), []

    def flattened(kilograms: Array) -> Array:
        return kilograms.reshape(len(kilograms), -1).astype(float)

    for start, end in time_bounds(months):
        path = folder.budget_maps(WHOLE_COLUMN, start.item())
        if not path.is_file():
            raise InputError(f"{path} is missing, and the map needs it. Copy it, or use --no-map.")
        with _terms_in(path, end, flattened) as terms:
            by_species = _of_a_column(terms, is_particle, MADE_FROM.get(quantity, [quantity]))
        monthly.append(
            {name: rows[number] for name, rows in with_groups(months, by_species).items()}
        )
    return Totals(join_months(monthly), days_of(time_bounds(months)))[quantity]


def join_months(monthly: list[dict[str, Array]]) -> Amounts:
    """Join the amounts of single months. A way into a layer that a month lacks is zero there.

    Any other amount that it lacks is unknown.
    """
    examples = {name: values for month in monthly for name, values in month.items()}
    amounts = {}
    for name in sorted(examples):
        absent = np.full(len(examples[name]), 0.0 if name.startswith(TRANSPORT_BY) else np.nan)
        amounts[name] = np.stack([month.get(name, absent) for month in monthly], axis=1)
    return amounts


def _of_a_column(terms: _MonthsTerms, is_particle: Array, names: Iterable[str]) -> dict[str, Array]:
    def amount(name: str) -> Array:
        if name == "net_production":
            return net_production(terms, is_particle)
        if name == "sources":
            return sources(terms, is_particle) + _gains([terms["transport"]])
        return terms[name]

    return {name: amount(name) for name in names}


def _of_a_layer(terms: _MonthsTerms) -> dict[str, Array]:
    stored = map(str, terms.file.data_vars)
    ways = {name: terms[name] for name in stored if name.startswith(TRANSPORT_BY)}
    terms["transport"] = sum(ways.values(), terms["transport"])
    terms["sources"] = _gains([terms["emission"], terms["net_production"], *ways.values()])
    terms["burden_troposphere"] = terms["burden"]
    return {name: terms[name] for name in IN_A_LAYER} | ways


def _gains(net_amounts: Iterable[Array]) -> Array:
    return np.maximum(list(net_amounts), 0).sum(axis=0)
