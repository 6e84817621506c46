"""Observations and members, reduced alike to blocks: a site's season, or a flight's layer."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gsoa.analysis.evaluation.evaluate import Pairing, pair, samples_of
from gsoa.analysis.evaluation.options import TableOptions
from gsoa.analysis.evaluation.statistics import BIN_KM, bottoms_km, flights_of
from gsoa.analysis.uncertainty.members import Members
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.base.periods import SEASONS
from gsoa.storage.result import as_global
from gsoa.tables.measurements import read_measurements
from gsoa.tables.places import PLACE_NAMES, labels_to_exclude

LINEAR_BELOW = 0.1  # of a table's median, or of the members' if that is larger
NEIGHBOURHOOD_DEGREES = 5  # stations this near may share a cell, and are left out together
MOST_BYTES_IN_MEMORY = 5e8


@dataclass
class Blocks:
    """The observed and simulated values of all blocks, which are each array's last axis."""

    table: Array
    quantity: Array
    units: Array
    site: Array  # or flight
    stratum: Array  # the season, or the range of altitudes
    aloft: Array
    lat: Array
    lon: Array
    count: Array  # of samples
    softening: Array  # see `scaled`
    observed: Array  # the mean at a site, and the median aloft, where plumes would decide a mean
    simulated: Array  # on (member, block)

    def __getitem__(self, chosen: Array) -> "Blocks":
        return Blocks(*(getattr(self, field.name)[..., chosen] for field in fields(self)))

    def scaled(self, values: Array) -> Array:
        """Take a logarithm that turns linear near zero, where noise can make a value negative."""
        return np.arcsinh(values / self.softening)

    def unscaled(self, values: Array) -> Array:
        return np.sinh(values) * self.softening

    def _numbered(self, places: Array) -> Array:
        """Number the flights by their names, and the stations by `places` on (2, block)."""
        labels = np.where(
            self.aloft, self.site, [f"{lat:g} {lon:g}" for lat, lon in places.T + 0.0]
        )
        return np.unique(labels, return_inverse=True)[1]

    @property
    def platform(self) -> Array:
        """A number for each flight and each station, whichever tables it is in."""
        return self._numbered(np.round([self.lat, self.lon], 2))

    @property
    def neighbourhood(self) -> Array:
        """A number for each flight, and for each group of stations that are near each other."""
        return self._numbered(np.round(np.array([self.lat, self.lon]) / NEIGHBOURHOOD_DEGREES))


def read_blocks(
    members: Members, tables: Sequence[Any], common: TableOptions | None = None
) -> Blocks:
    """Pair tables with every member, and reduce both sides to blocks.

    The `common` options hold where a table has none of its own. Each table is read and paired once.
    Of the other members, only the values are looked up.
    """
    pairings, results = {}, [as_global(result) for result in members.results]
    for name, (path, options) in _tables_by_name(tables, common or TableOptions()).items():
        with warnings.catch_warnings(record=True, action="always") as caught:
            pairings[name] = pair(results[0], path, options)
        for warning in caught:
            warn(f"{name}: {warning.message}")
    needs = {need for pairing in pairings.values() for need in pairing.quantity.needs}
    values: dict[str, list[Array]] = {name: [] for name in pairings}
    for result in results:
        with result.fields as whole, warnings.catch_warnings(action="ignore"):  # given already
            timed = {name for name in whole.data_vars if "time" in whole[name].dims}
            data = whole.drop_vars(timed - {*needs, "ps", "air_density", "dry_air_per_area"})
            samples = samples_of(result)
            if data.nbytes < MOST_BYTES_IN_MEMORY:
                data = data.compute(scheduler="synchronous")
            for name, pairing in pairings.items():
                values[name].append(pairing.modelled(data, samples))
    parts = [_reduced(name, pairings[name], np.array(values[name])) for name in pairings]
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Blocks))
    return Blocks(*(np.concatenate(arrays, axis=-1) for arrays in columns))


def _tables_by_name(
    tables: Sequence[Any], common: TableOptions
) -> dict[str, tuple[Path, TableOptions]]:
    """Check and name tables that are given as paths, or as mappings of a path and its options."""
    listed = [dict(table) if isinstance(table, Mapping) else {"path": table} for table in tables]
    if not listed or not all("path" in keys for keys in listed):
        raise InputError("There is no path of observations. Name one or more tables.")
    paths = [Path(keys.pop("path")) for keys in listed]
    named: dict[str, tuple[Path, TableOptions]] = {}
    seen = set()
    for path, keys, exclude in zip(paths, listed, _excluded_from_each(paths, common.exclude)):
        try:
            options = TableOptions.parse(asdict(common) | {"exclude": exclude} | keys)
        except InputError as problem:
            raise InputError(f"{path}: {problem}") from None
        chosen = [text for text in (options.quantity, options.column) if text]
        if (identity := (path.resolve(), *chosen)) in seen:
            raise InputError(f"{path} is given twice, and would count twice. Give it once.")
        seen.add(identity)
        name = " ".join([path.name, *chosen])
        named[" ".join([str(path), *chosen]) if name in named else name] = path, options
    return named


def _excluded_from_each(paths: Sequence[Path], exclude: Sequence[str]) -> list[Sequence[str]]:
    """Leave a site out of whichever tables have it. One that none has is refused."""
    if not exclude or len(paths) == 1:
        return [exclude] * len(paths)
    held = [labels_to_exclude(read_measurements(path, PLACE_NAMES)) for path in paths]
    known = sorted(set().union(*held))
    if unknown := [name for name in exclude if name not in known]:
        raise InputError(
            f"No table has the site {unknown[0]!r} to exclude. {suggest(unknown[0], known)}"
        )
    return [[name for name in exclude if name in names] for names in held]


def _strata(pairs: xr.Dataset, aloft: bool) -> tuple[Array, list[str]]:
    """Number each sample's season or range of altitudes. Returns the numbers and the names."""
    if not aloft:
        return pd.Index(list(SEASONS)).get_indexer(pairs["sample_season"].values), list(SEASONS)
    numbers = bottoms_km(pairs) // BIN_KM
    return numbers, [f"{n * BIN_KM}-{(n + 1) * BIN_KM} km" for n in range(numbers.max() + 1)]


def _reduced(name: str, pairing: Pairing, simulated: Array) -> Blocks:
    """Reduce a table's pairs, and the `simulated` values on (member, sample), to blocks."""
    pairs, aloft = pairing.pairs, pairing.places.aloft
    if not np.isfinite(simulated).all():
        raise InputError(
            f"Some members have no value for some rows of {name}. Run the study again."
        )
    sites = flights_of(pairs["time"].to_numpy()) if aloft else pairs["site"].to_numpy()
    strata, titles = _strata(pairs, aloft)
    sides = np.vstack([pairs["observed"].to_numpy(), simulated])
    blocks = pd.DataFrame(sides.T).groupby([strata, sites])
    values = np.array(blocks.median() if aloft else blocks.mean()).T
    rows = [blocks.indices[key] for key in blocks.size().index]
    middles = [block[len(block) // 2] for block in rows]
    if not np.any(values[1:]):
        raise InputError(
            f"Every member has zero at all measurements of {name}. Choose another table."
        )
    typical = max(np.median(np.abs(side)) for side in (values[0], values[1:])) or values.std()
    return Blocks(
        table=np.full(len(rows), name),
        quantity=np.full(len(rows), pairs.attrs["quantity"]),
        units=np.full(len(rows), pairs.attrs["units"]),
        site=sites[middles].astype(str),
        stratum=np.array(titles)[strata[middles]],
        aloft=np.full(len(rows), aloft),
        lat=pairs["lat"].to_numpy()[middles],
        lon=pairs["lon"].to_numpy()[middles],
        count=np.array(blocks.size()),
        softening=np.full(len(rows), LINEAR_BELOW * typical),
        observed=values[0],
        simulated=values[1:],
    )
