"""A table of organic aerosol at surface stations."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.units import factor, normalised, without_carbon
from gsoa.forcing.measurements import Column, Measurements, folded, read_measurements
from gsoa.forcing.notation import Span, month_of

VALUE_NAMES = {
    "OC": ("OC", "organic carbon", "OCf"),
    "OA": ("OA", "OM", "organic aerosol", "organic matter"),
}
PLAUSIBLE = (-5.0, 5000.0)  # µg m-3; subtracting a blank can leave a small negative value


@dataclass
class Observations:
    quantity: str  # "OC" or "OA"
    per_standard_volume: bool
    values: Array  # µg m-3, NaN where missing
    sites: list[str]
    lat: Array
    lon: Array
    spans: list[Span]


def read_observations(path: Path, date_order: str | None, units: str | None) -> Observations:
    table = read_measurements(path)
    quantity, column = _value_column(table)
    text = normalised(units or column.units)
    standard = re.sub(r"\bsm(?=-?3)", "m", re.sub(r"\s*\b(at )?STP\b", "", text))
    mass, as_carbon = without_carbon(standard)
    if not text or (scale := factor(mass, "ug m-3")) is None or (as_carbon and quantity == "OA"):
        raise InputError(
            f"{path}: {column.name} has {f'the unit {text!r}' if text else 'no unit'}. Head it "
            "'OC (ugC/m3)' or 'OA (ug/m3)', or give the unit with --units."
        )
    values = _within(table, column, table.numbers(column) * scale, *PLAUSIBLE)
    present = ~np.isnan(values)
    lat, lon = (
        table.require(names) for names in (["latitude", "lat"], ["longitude", "lon", "long"])
    )
    places = []
    for place, limits in ((lat, (-90, 90)), (lon, (-180, 360))):
        degrees = table.numbers(place, flags=False) * (-1 if place.units[-1:] in ("W", "S") else 1)
        places.append(
            _within(table, place, np.where(present, np.nan_to_num(degrees, nan=np.inf), 0), *limits)
        )
    site = table.find(["site", "station", "site code", "site id", "name", "id"])
    sites = site.cells if site else [f"{a:g}, {b:g}" for a, b in zip(*places)]
    return Observations(
        quantity, standard != text, values, sites, *places, _spans(table, date_order)
    )  # type: ignore[call-arg]


def _value_column(table: Measurements) -> tuple[str, Column]:
    for quantity, names in VALUE_NAMES.items():
        if column := table.find(names):
            return quantity, column
    for column in table.columns:  # the unit may follow without brackets, as in OC_ugC_m3
        if match := re.fullmatch(r"(?i)(OC|OA)[ _]([unµμ]g ?C?)[ _/]?m-?[3³]", column.name):
            return match[1].upper(), Column(column.name, f"{match[2]}/m3", column.cells)
    return "OC", table.require(["OC", "OA"])


def _within(table: Measurements, column: Column, values: Array, low: float, high: float) -> Array:
    for position in np.flatnonzero((values < low) | (values > high)):
        table.refuse(
            column,
            int(position),
            f"it lies outside {low:g} to {high:g}. Correct it; -999 marks a missing value",
        )
    return values


def _spans(table: Measurements, order: str | None) -> list[Span]:
    """Each row's sampling period. An `end` is exclusive, as in a case."""
    if (start := table.find(["start"])) and (end := table.find(["end", "stop"])):
        spans = [(a[0], b[0]) for a, b in zip(table.spans(start, order), table.spans(end, order))]
        for position in (n for n, (first, last) in enumerate(spans) if last <= first):
            table.refuse(end, position, "it is not after the start. The end is exclusive")
        return spans
    column = table.require(["date", "month", "time", "datetime", "timestamp", "year month"])
    is_month = folded(column.name) in ("month", "yearmonth")
    if is_month and (year := table.find(["year"])) and all(len(cell) <= 2 for cell in column.cells):
        days = table.find(["day"])
        parts = zip(year.cells, column.cells, *[days.cells] if days else [])
        column, is_month = (
            Column("year and month", "", ["-".join(part) for part in parts]),
            not days,
        )
    spans = table.spans(column, order, is_month)
    firsts = {start for start, _ in spans}
    if len(firsts) > 1 and all(start == datetime(start.year, start.month, 1) for start in firsts):
        return [month_of(start) for start, _ in spans]  # months, as a spreadsheet saves them
    return spans
