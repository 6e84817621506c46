"""Statistics of pairs by season and by altitude, and their tables."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.periods import SEASONS
from gsoa.base.printing.names import Worded, capitalised, chemists_name, chemists_units
from gsoa.base.printing.printed_tables import Table

BIN_KM = 2
BETWEEN_FLIGHTS = np.timedelta64(3, "h")
STATISTICS = {  # None stands for the units of the observations
    "count": "1",
    "mean_observed": None,
    "mean_modelled": None,
    "bias": None,
    "normalised_bias": "%",
    "normalised_error": "%",
    "rmse": None,
    "correlation": "1",
}
IN_A_PAPER = {
    "count": "n",
    "bias": "Mean bias",
    "normalised_bias": "NMB",
    "normalised_error": "NME",
    "rmse": "RMSE",
    "correlation": "r",
}
ABBREVIATIONS = (
    "NMB and NME are the normalised mean bias and error, and r is Pearson's correlation."
)
QUANTILES = {"median": 0.5, "lower_quartile": 0.25, "upper_quartile": 0.75}
SIDES = ("observed", "modelled")


def _sides(pairs: xr.Dataset) -> pd.DataFrame:
    return pd.DataFrame({side: pairs[side].to_numpy() for side in SIDES})


def _statistics(sides: pd.DataFrame) -> pd.Series:
    """Compute the STATISTICS of some pairs."""
    observed, modelled = (sides[side].to_numpy() for side in SIDES)
    error, total = modelled - observed, observed.sum() or np.nan
    varies = len(error) > 1 and np.ptp(observed) > 0 and np.ptp(modelled) > 0
    return pd.Series(
        {
            "count": len(error),
            "mean_observed": observed.mean(),
            "mean_modelled": modelled.mean(),
            "bias": error.mean(),
            "normalised_bias": 100 * error.sum() / total,
            "normalised_error": 100 * np.abs(error).sum() / total,
            "rmse": np.sqrt((error**2).mean()),
            "correlation": np.corrcoef(observed, modelled)[0, 1] if varies else np.nan,
        }
    )


def by_season(pairs: xr.Dataset) -> xr.Dataset:
    """Compute the statistics of each season that has pairs, and of all pairs."""
    sides = _sides(pairs)
    figures = sides.groupby(pairs["sample_season"].to_numpy()).apply(_statistics)
    figures = figures.loc[[season for season in SEASONS if season in figures.index]]
    figures.loc["all"] = _statistics(sides)
    variables = {
        name: ("season", np.array(figures[name]), {"units": units or pairs.attrs["units"]})
        for name, units in STATISTICS.items()
    }
    return xr.Dataset(variables, {"season": list(figures.index)})


def flights_of(times: Array) -> Array:
    """Name each sample's flight by the time of that flight's first sample."""
    ordered = np.sort(times)
    takeoffs = ordered[np.append(True, np.diff(ordered) > BETWEEN_FLIGHTS)]
    return np.datetime_as_string(takeoffs[np.searchsorted(takeoffs, times, "right") - 1], "m")


def bottoms_km(pairs: xr.Dataset) -> Array:
    """Return the bottom of the range of altitudes that holds each pair."""
    return BIN_KM * (pairs["sample_altitude"].to_numpy().clip(0) // (1000 * BIN_KM)).astype(int)


def by_altitude(pairs: xr.Dataset) -> xr.Dataset:
    """Compute medians and quartiles by altitude, since a few plumes would decide a mean."""
    ranges = _sides(pairs).groupby(bottoms_km(pairs))
    counts = ranges.size()
    bottoms = np.array(counts.index)
    variables: dict[str, Any] = {"altitude_count": ("altitude", np.array(counts))}
    for name, share in QUANTILES.items():
        for side, values in ranges.quantile(share).items():
            attrs = {"units": pairs.attrs["units"]}
            variables[f"{name}_{side}"] = ("altitude", np.array(values), attrs)
    coords = {
        "altitude": [f"{km}-{km + BIN_KM} km" for km in bottoms],
        "bottom_km": ("altitude", bottoms),
        "top_km": ("altitude", bottoms + BIN_KM),
    }
    profile = xr.Dataset(variables, coords)
    observed = profile["median_observed"]
    ratio = profile["median_modelled"] / observed.where(observed > 0)
    return profile.assign(median_ratio=ratio.assign_attrs(units="1"))


def _plain(figures: dict[str, Any]) -> dict[str, Any]:
    """Turn figures into what JSON can hold."""
    numbers = {name: None if np.isnan(value) else float(value) for name, value in figures.items()}
    return numbers | {"count": int(figures["count"])}


def as_document(pairs: xr.Dataset) -> dict[str, Any]:
    """Gather the statistics as `gsoa evaluate --format json` prints them."""
    seasons = {
        season: _plain({name: pairs[name].sel(season=season).item() for name in STATISTICS})
        for season in pairs["season"].to_numpy().tolist()
    }
    if "altitude" not in pairs.dims:
        return pairs.attrs | {"seasons": seasons}
    quantiles = [f"{name}_{side}" for name in QUANTILES for side in SIDES]
    statistics = _sides(pairs).groupby(bottoms_km(pairs)).apply(_statistics)
    altitudes = {}
    for label in pairs["altitude"].to_numpy().tolist():
        row = pairs.sel(altitude=label)
        names = ("bottom_km", "top_km", *quantiles, "median_ratio")
        figures = {name: row[name].item() for name in names}
        altitudes[label] = _plain(figures | statistics.loc[figures["bottom_km"]].to_dict())
    return pairs.attrs | {"seasons": seasons, "altitudes": altitudes}


def _table(pairs: xr.Dataset, key: str, rows: dict[str, Any], names: list[str]) -> Table:
    units = dict.fromkeys(names, pairs.attrs["units"]) | {"median_ratio": "1"}
    units |= {name: fixed for name, fixed in STATISTICS.items() if fixed}
    header = [key]
    for name in names:
        title = name.replace("_", " ")
        words = IN_A_PAPER.get(name, capitalised(title))
        words += f"\n{chemists_units(units[name], pairs.attrs['quantity'])}"
        header.append(Worded(title if units[name] == "1" else f"{title}\n{units[name]}", words))
    return Table("", header, [[label, *map(row.get, names)] for label, row in rows.items()])


def as_tables(pairs: xr.Dataset) -> list[Table]:
    """Make the table by season, and one by altitude if the samples are aloft."""
    document = as_document(pairs)
    tables = [_table(pairs, "season", document["seasons"], list(STATISTICS))]
    if "altitudes" in document:
        names = ["count", "median_observed", "median_modelled", "median_ratio", "correlation"]
        tables.append(_table(pairs, "altitude", document["altitudes"], names))
        where = "aloft"
    else:
        sites = len(set(pairs["site"].to_numpy().tolist()))
        where = f"at {sites} sites" if sites > 1 else "at 1 site"
    tables[0].title = f"{document['mechanism']} against observed {document['quantity']} {where}"
    tables[-1].note = (
        f"The model is taken from {document['taken_from']}. Left out: {document['missing']} "
        f"missing values, and {document['outside_the_run']} outside the run. "
        f"{document['sample_note']}"
    ).strip()
    for table in tables:
        table.caption = (
            f"Modelled and observed {chemists_name(document['quantity'])} {where} by "
            f"{table.header[0]}, with the scheme {document['mechanism']}."
        )
        table.legend = document["sample_note"]
    tables[0].legend = f"{ABBREVIATIONS} {tables[0].legend}"
    return tables


def long_form(pairs: xr.Dataset) -> Table:
    """Make one table for a spreadsheet, in which any altitudes follow the seasons."""
    document = as_document(pairs)
    altitudes = document.get("altitudes", {})
    medians = ["median_observed", "median_modelled", "median_ratio"] if altitudes else []
    key = "season or altitude" if altitudes else "season"
    return _table(pairs, key, document["seasons"] | altitudes, [*STATISTICS, *medians])
