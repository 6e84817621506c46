"""What `gsoa attribute` and `gsoa constrain` print."""

import math
from typing import Any

import numpy as np
import xarray as xr

from gsoa.analysis.evaluation.statistics import ABBREVIATIONS
from gsoa.analysis.uncertainty.members import QUANTILES
from gsoa.base.arrays import Array
from gsoa.base.notices import joined
from gsoa.base.printing.names import Worded, capitalised, chemists_name, chemists_units
from gsoa.base.printing.printed_tables import Table, number_text

PERCENTILES = [f"{100 * quantile:g} %" for quantile in QUANTILES]
NEAR_AN_END = 0.15  # of a range
PREDICTIONS = {"median": "ensemble median", "fitted": "best fit", "left_out": "cross-validated"}
ERROR_MEANINGS = {
    "site or flight": "a whole site or flight",
    "block": "one season at a site, or one altitude of a flight",
    "region": "all sites or flights of a region",
    "season or altitude": "a whole season or altitude",
}
STRATUM_VALUES = ("observed", "lowest", "highest", "fitted", "left_out")


def _plain(value: Any) -> Any:
    """Turn NumPy's and xarray's values into those that JSON can hold."""
    if isinstance(value, xr.DataArray | np.ndarray | np.generic):
        value = np.asarray(value).tolist()
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _by(data: xr.Dataset, dim: str, names: dict[str, str] | list[str]) -> dict[str, Any]:
    names = names if isinstance(names, dict) else dict(zip(names, names))
    return {
        label: {key: _plain(data[name].sel({dim: label})) for key, name in names.items()}
        for label in _plain(data[dim])
    }


def _opening(data: xr.Dataset) -> dict[str, Any]:
    attrs = {name: _plain(value) for name, value in data.attrs.items()}
    return attrs | {"cautions": cautions_of(data), "quantiles": list(QUANTILES)}


def cautions_of(data: xr.Dataset) -> list[str]:
    return data.attrs["cautions"].splitlines()


def skill_sentence(data: xr.Dataset) -> str:
    r2, count = data.attrs["emulator_r2"], data.attrs["members"]
    return f"The emulator's cross-validated R2 is {r2:.3f}, from {count} members."


def skill_text(data: xr.Dataset) -> str:
    """Give the emulator's skill, and then each caution on a line of its own."""
    return joined([skill_sentence(data), *cautions_of(data), data.attrs.get("sample_note")], "\n")


def attributed_figure(data: xr.Dataset, quantity: str | None = None) -> str:
    """Name the figure of an attribution, as in "OA concentration at the surface"."""
    name = chemists_name(f"{data.attrs['group']} {quantity or data.attrs['quantity']}")
    return joined([name, data.attrs.get("level")], " ")


def place_and_period(data: xr.Dataset) -> str:
    return joined([data.attrs.get("place"), data.attrs.get("period")], ", ")


def attribution_document(data: xr.Dataset) -> dict[str, Any]:
    names = ["first_order", "total", "low", "high", "spacing", "label"]
    return _opening(data) | {
        "spread": _plain(data["spread"]),
        "members_range": _plain([data["simulated"].min(), data["simulated"].max()]),
        "parameters": _by(data, "parameter", names),
    }


def attribution_tables(data: xr.Dataset) -> list[Table]:
    document = attribution_document(data)
    name, units = attributed_figure(data), document["units"]
    about = joined([name, place_and_period(data)], ", ")
    in_words = f"{capitalised(name)} ({chemists_units(units, document['group']) or 1})"
    row = [Worded(f"{name} ({units})", in_words), *document["spread"], *document["members_range"]]
    ranked = sorted(document["parameters"].values(), key=lambda shares: -shares["total"])
    rows = [
        [shares["label"], shares["low"], shares["high"]]
        + [f"{100 * shares[share]:.1f}" for share in ("first_order", "total")]
        for shares in ranked
    ]
    return [
        Table(
            "Spread over the ranges",
            ["", *PERCENTILES, "lowest member", "highest member"],
            [row],
            caption=f"Percentiles of the {about}, over the ranges of the parameters.",
        ),
        Table(
            f"Shares of the variance of the {about}",
            ["parameter", "low", "high", "first order\n%", "total\n%"],
            rows,
            "The total share includes a parameter's interactions with the others.",
        ),
    ]


def attribution_long_form(data: xr.Dataset) -> Table:
    document = attribution_document(data)
    of_parameter = ["low", "high", "first_order", "total"]
    common = ["emulator_r2", "members", "group", "quantity", "units"]
    rows = [
        [key, *map(shares.get, of_parameter), *map(document.get, common), *document["spread"]]
        for key, shares in document["parameters"].items()
    ]
    return Table("", ["parameter", *of_parameter, *common, *_columns("spread")], rows)


def _columns(name: str) -> list[str]:
    return [f"{name}_{100 * quantile:g}" for quantile in QUANTILES]


def _skill(observed: Array, predicted: Array, count: Array) -> dict[str, Any]:
    total = (count * observed).sum() or np.nan
    differ = len(observed) > 2 and np.ptp(observed) > 0 and np.ptp(predicted) > 0
    near = (predicted <= 2 * observed) & (observed <= 2 * predicted)
    figures = {
        "normalised_bias": 100 * (count * (predicted - observed)).sum() / total,
        "normalised_error": 100 * (count * np.abs(predicted - observed)).sum() / total,
        "correlation": np.corrcoef(observed, predicted)[0, 1] if differ else np.nan,
        "within_factor_2": 100 * near.mean() if np.isfinite(predicted).all() else np.nan,
    }
    return {name: _plain(value) for name, value in figures.items()}


def _table_document(data: xr.Dataset, name: str) -> dict[str, Any]:
    table = data.sel(table=name).isel(block=(data["block_table"] == name).to_numpy())
    observed, count, strata = (table[key].to_numpy() for key in ("observed", "count", "stratum"))
    beyond = (table["observed"] < table["lowest"]) | (table["observed"] > table["highest"])

    def typical(key: str, chosen: Array) -> Any:
        values = table[key].to_numpy()[chosen]
        return _plain(
            np.median(values) if table["aloft"] else np.average(values, None, count[chosen])
        )

    return {
        **{key: _plain(table[key]) for key in ("aloft", "fits", "misfit", "independent")},
        "units": _plain(table["units"][0]),
        "sites": len(np.unique(table["site"])),
        "samples": int(count.sum()),
        "beyond_every_member": _plain(100 * beyond.mean()),
        "error_used": dict(zip(_plain(table["part"]), _plain(table["error_used"]))),
        **{key: _skill(observed, table[key].to_numpy(), count) for key in PREDICTIONS},
        "strata": {
            stratum: {"sites": int((strata == stratum).sum())}
            | {key: typical(key, strata == stratum) for key in STRATUM_VALUES}
            for stratum in dict.fromkeys(strata.tolist())
        },
    }


def constraint_document(data: xr.Dataset) -> dict[str, Any]:
    names = ["prior", "posterior", "best", "remaining", "open", "position", "label"]
    budget = {key: f"budget_{key}" for key in ("prior", "posterior", "best", "r2")}
    budget["units"] = "figure_units"
    return _opening(data) | {
        "fits": bool(data["fits"].all()),
        "parameters": _by(data, "parameter", names),
        "budgets": {g: _by(data.sel(group=g), "figure", budget) for g in _plain(data["group"])},
        "tables": {name: _table_document(data, name) for name in _plain(data["table"])},
    }


def units_of_table(data: xr.Dataset, name: str) -> Worded:
    """The units of one table of observations. Release 0.2.0 did not keep which is of carbon."""
    first = data.isel(block=int((data["block_table"] == name).to_numpy().argmax()))
    units, quantity = first["units"].item(), first["quantity"].item() if "quantity" in first else ""
    typed = units.replace("ug/", "ugC/") if quantity == "OC" else units
    return Worded(typed, chemists_units(units, quantity))


def _verdict(parameter: dict[str, Any]) -> str:
    if parameter["open"]:
        return "left open"
    if min(parameter["position"], 1 - parameter["position"]) < NEAR_AN_END:
        return f"at its {'low' if parameter['position'] < 0.5 else 'high'} end"
    return "narrowed"


def _span(quantiles: list[float | None]) -> str | None:
    low, *_, high = quantiles
    return None if low is None or high is None else f"{number_text(low)} to {number_text(high)}"


def _before_and_after(estimate: dict[str, Any]) -> list[Any]:
    return [
        _span(estimate["prior"]),
        _span(estimate["posterior"]),
        estimate["posterior"][1],
        estimate["best"],
    ]


def constraint_tables(data: xr.Dataset) -> list[Table]:
    """Tabulate the parameters, the budgets, the skill, the errors, and the seasons or altitudes."""
    document = constraint_document(data)
    header = ["prior\n5 to 95 %", "posterior\n5 to 95 %", "posterior median", "best fit"]
    parameters = [
        [estimate["label"], _verdict(estimate), *_before_and_after(estimate)]
        for estimate in document["parameters"].values()
    ]
    budgets = [
        [Worded(group), _figure_with_units(name, estimate["units"]), *_before_and_after(estimate)]
        for group, figures in document["budgets"].items()
        for name, estimate in figures.items()
    ]
    before_and_after = "before and after the fit to the observations"
    return [
        Table(f"Parameters, {before_and_after}", ["", "", *header], parameters, text_columns=2),
        Table(f"Global budgets, {before_and_after}", ["", "", *header], budgets, text_columns=2),
        _skill_table(document["tables"]),
        _seasons_table(data, document["tables"]),
        _errors_table(document["tables"]),
    ]


def _figure_with_units(name: str, units: str) -> Worded:
    words = name.replace("_", " ")
    return Worded(f"{words} ({units})", f"{words} ({chemists_units(units)})")


def _skill_table(tables: dict[str, Any]) -> Table:
    rows = [
        [name, title, table["sites"], *table[key].values()]
        for name, table in tables.items()
        for key, title in PREDICTIONS.items()
    ]
    measures = ["NMB\n%", "NME\n%", "r", "within a factor of 2\n%"]
    return Table(
        "Agreement with the observations",
        ["", "", "sites or flights", *measures],
        rows,
        f"{ABBREVIATIONS} A cross-validated value comes from a fit without that flight, or without "
        "the sites of that area.",
        text_columns=2,
    )


def _seasons_table(data: xr.Dataset, tables: dict[str, Any]) -> Table:
    rows = [
        [name, stratum, units_of_table(data, name), *values.values()]
        for name, table in tables.items()
        for stratum, values in table["strata"].items()
    ]
    sides = ["observed", "lowest member", "highest member", "best fit", "cross-validated"]
    return Table(
        "Concentrations by season and altitude",
        ["", "", "", "sites or flights", *sides],
        rows,
        "These are means over the sites, and medians over the flights.",
        text_columns=3,
    )


def _errors_table(tables: dict[str, Any]) -> Table:
    """Give errors in the logarithm as factors, so that none is taken for a normalised error."""

    def factor(percent: float) -> str:
        return f"{1 + percent / 100:.2f}"

    rows = [
        ["Fits within the stated error", *("yes" if t["fits"] else "no" for t in tables.values())],
        ["Typical factor by which the closest fit is off"]
        + [factor(table["misfit"]) for table in tables.values()],
        ["Values outside the ensemble's range (%)"]
        + [f"{table['beyond_every_member']:.0f}" for table in tables.values()],
        *(
            [f"Factor allowed for {meaning}"]
            + [factor(table["error_used"][part]) for table in tables.values()]
            for part, meaning in ERROR_MEANINGS.items()
        ),
        ["Sites or flights that count as independent (%)"]
        + [f"{table['independent']:.0f}" for table in tables.values()],
    ]
    note = "Each factor is one geometric standard deviation, so 1 means no error."
    return Table("Errors of the model that the fit allows for", ["", *tables], rows, note)


def constraint_long_form(data: xr.Dataset) -> Table:
    """The parameters, and then the budget figures."""
    document = constraint_document(data)
    budgets = {
        f"{group} {name} ({estimate['units']})": estimate
        for group, figures in document["budgets"].items()
        for name, estimate in figures.items()
    }
    rows = [
        [name, *estimate["prior"], *estimate["posterior"], estimate["best"], estimate.get("open")]
        + [estimate.get("r2", document["emulator_r2"]), document["fits"]]
        for name, estimate in (document["parameters"] | budgets).items()
    ]
    header = ["parameter", *_columns("prior"), *_columns("posterior"), "best", "open"]
    return Table("", [*header, "emulator_r2", "fits"], rows)
