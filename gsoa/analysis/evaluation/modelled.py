"""The model's value for each row of a table: from samples taken in the run, or from its means."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

from gsoa.analysis.evaluation.quantities import Quantity
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.grid.points import columns_holding, layers_holding
from gsoa.grid.regions import cells_of, sea_shares
from gsoa.grid.standard_atmosphere import standard_altitude
from gsoa.storage.layer_depths import layer_depths
from gsoa.storage.netcdf import time_bounds
from gsoa.tables.pieces import HOUR, Pieces, RowPeriods
from gsoa.tables.places import Places

RECORDS_AT_ONCE = 48
POINTS_AT_ONCE = 50_000  # each needs a whole profile, which for a long table would fill the memory
LAYER_DEPTH = "_depth"  # no variable of a run can have this name
Lookup = Callable[[Array, Array], Mapping[str, Array]]  # the variables at (records, rows)


@dataclass
class Modelled:
    """The model's values for the rows of a table, as they are gathered from their sources."""

    values: Array  # NaN until a source has given one
    seconds: Array  # of the run, that went into each
    sources: list[str]

    def add(self, source: str, rows: Array, values: Array, seconds: Array) -> None:
        if (known := ~np.isnan(values)).any():
            self.values[rows[known]], self.seconds[rows[known]] = values[known], seconds[known]
            self.sources.append(source)


def modelled_values(
    fields: xr.Dataset,
    samples: Mapping[str, xr.Dataset],
    places: Places,
    pieces: Pieces,
    quantity: Quantity,
) -> Modelled:
    """Find the model's value for each row that has an observation.

    The `samples`, by the names of their files, serve the rows that they hold: first those that were
    taken for each row's own time, and then the series at sites. The run's means serve the rest.
    """
    count = len(places.lat)
    found = Modelled(np.full(count, np.nan), np.zeros(count), [])

    def still_open() -> Array:
        return places.placed & ~np.isnan(quantity.values) & np.isnan(found.values)

    for name, data in sorted(samples.items(), key=lambda item: "time" in item[1].dims):
        sample = np.where(still_open(), _matching_samples(data, places), -1)
        if not len(rows := np.flatnonzero(sample >= 0)):
            continue
        if lacking := [need for need in quantity.needs if need not in data]:
            warn(f"{name} has no {lacking[0]}, so it is not used.")
        elif "time" in data.dims:
            lookup = _site_lookup(data, sample, quantity.needs)
            found.add(
                name, *_time_means(data, _in_steps(pieces, data), sample >= 0, lookup, quantity)
            )
        else:
            taken = data.isel(sample=sample[rows])
            values = {need: taken[need].to_numpy().astype(float) for need in quantity.needs}
            seconds = taken["sampled_seconds"].to_numpy()
            found.add(name, rows, quantity.modelled(values), seconds)
    if (wanted := still_open())[pieces.row].any():
        if lacking := [need for need in quantity.needs if need not in fields]:
            listed = ", ".join(f'"{need}"' for need in lacking)
            raise InputError(
                f"The run's fields have no {lacking[0]}, which {quantity.name} in {quantity.units} "
                f"needs. Run it again with output.extra = [{listed}]."
            )
        is_hourly = np.diff(time_bounds(fields)).max() <= HOUR
        pieces = _in_steps(pieces, fields) if is_hourly else pieces.in_long_means()
        lookup = _field_lookup(fields, places, quantity.needs)
        means = _time_means(fields, pieces, wanted, lookup, quantity)
        _warn_of_long_means(fields, places.periods, means[0], quantity)
        found.add(f"its {fields.attrs['title'].removeprefix('gsoa ')}", *means)
    return found


def _in_steps(pieces: Pieces, data: xr.Dataset) -> Pieces:
    return pieces.in_steps(time_bounds(data)[0, 0])


def _matching_samples(data: xr.Dataset, places: Places) -> Array:
    """Find each row's sample, which has the same place and height and any same time, or -1."""

    def keys(place: list[Array], times: list[Array]) -> pd.DataFrame:
        rounded = [np.nan_to_num(values, nan=-1e9).round(4) + 0.0 for values in place]
        seconds = [edge.astype("datetime64[s]").astype(np.int64) for edge in times]
        return pd.DataFrame(dict(enumerate(rounded + seconds)))

    assert places.periods is not None
    edges = [] if "time" in data.dims else ["start", "end"]
    names = ("lat", "lon", "target_pressure", "target_altitude")
    sampled = keys([data[name].to_numpy() for name in names], [data[e].to_numpy() for e in edges])
    place = [places.lat, places.lon, places.pressure, places.target_altitude]
    wanted = keys(place, [getattr(places.periods, edge) for edge in edges])
    known = sampled.drop_duplicates(keep="last").reset_index(names="sample")
    return wanted.merge(known, how="left")["sample"].fillna(-1).to_numpy(int)


def _time_means(
    data: xr.Dataset, pieces: Pieces, wanted: Array, lookup: Lookup, quantity: Quantity
) -> tuple[Array, Array, Array]:
    """Average the records over the pieces of the wanted rows, weighted by their overlap.

    Returns the rows that the records reach, their means, and the seconds that these cover.
    """
    bounds = time_bounds(data)
    row, start, end = (part[wanted[pieces.row]] for part in pieces)
    # The records follow each other, so those that a piece overlaps are a range.
    first_record = np.searchsorted(bounds[:, 1], start, "right")
    stop_record = np.searchsorted(bounds[:, 0], end, "left")
    total, covered = np.zeros(len(wanted)), np.zeros(len(wanted))
    for block in range(0, len(bounds), RECORDS_AT_ONCE):
        first = np.maximum(first_record, block)
        counts = (np.minimum(stop_record, block + RECORDS_AT_ONCE) - first).clip(0)
        piece = np.repeat(np.arange(len(row)), counts)
        if not len(piece):
            continue
        record = first[piece] + np.arange(len(piece)) - (counts.cumsum() - counts)[piece]
        overlap = np.minimum(end[piece], bounds[record, 1]) - np.maximum(
            start[piece], bounds[record, 0]
        )
        rows, seconds = row[piece], overlap / np.timedelta64(1, "s")
        np.add.at(total, rows, seconds * quantity.modelled(lookup(record, rows)))
        np.add.at(covered, rows, seconds)
    rows = np.flatnonzero(covered)
    return rows, total[rows] / covered[rows], covered[rows]


def _site_lookup(data: xr.Dataset, sample: Array, names: list[str]) -> Lookup:
    def lookup(records: Array, rows: Array) -> dict[str, Array]:
        return {name: data[name].to_numpy()[records, sample[rows]].astype(float) for name in names}

    return lookup


def _field_lookup(fields: xr.Dataset, places: Places, names: list[str]) -> Lookup:
    columns, altitude = _columns(fields, places), places.target_altitude
    if not places.at_height:
        fields = fields.isel(lev=[0])
    elif "air_density" in fields:
        fields = fields.assign({LAYER_DEPTH: layer_depths(fields)})

    def lookup(records: Array, rows: Array) -> dict[str, Array]:
        distinct, record = np.unique(records, return_inverse=True)
        column = columns[rows]

        @cache
        def field(name: str) -> Array:
            """Load a variable on (record, level, column). A map has one level."""
            values = fields[name].isel(time=distinct).to_numpy()
            return values.reshape(len(distinct), -1, fields["area"].size)

        def layers(points: slice) -> Array:
            def profiles(name: str) -> Array:
                return field(name)[record[points], :, column[points]].T.astype(float)

            depths = profiles(LAYER_DEPTH) if LAYER_DEPTH in fields else None
            edges = _edges(fields, profiles("ps")[0], depths)
            return layers_holding(*edges, places.pressure[rows[points]], altitude[rows[points]])

        layer = np.zeros(len(rows), int)
        if places.at_height:
            for first in range(0, len(rows), POINTS_AT_ONCE):
                points = slice(first, first + POINTS_AT_ONCE)
                layer[points] = layers(points)
        return {
            name: field(name)[record, layer.clip(max=field(name).shape[1] - 1), column].astype(
                float
            )
            for name in names
        }

    return lookup


def _columns(fields: xr.Dataset, places: Places) -> Array:
    lat, lon = (fields[name].to_numpy() for name in ("lat_bounds", "lon_bounds"))
    return columns_holding(lat, lon, np.nan_to_num(places.lat), np.nan_to_num(places.lon))


def _edges(fields: xr.Dataset, surface: Array, depths: Array | None) -> tuple[Array, Array]:
    """Find the edges of the layers in Pa and in m above the ground, on (edge, point).

    Without the layers' `depths` in m, the atmosphere is standard.
    """
    ap, b = (fields[name].to_numpy() for name in ("ap_edges", "b_edges"))
    pressure = np.append(ap[0], ap[1, -1])[:, None] + np.append(b[0], b[1, -1])[:, None] * surface
    if depths is None:
        return pressure, standard_altitude(pressure) - standard_altitude(surface)
    return pressure, np.insert(depths, 0, 0, axis=0).cumsum(axis=0)


def heights_above_ground(fields: xr.Dataset, places: Places) -> Array:
    """Find by how many m each station stands above the ground of its cell."""
    surface = fields["ps"].isel(time=0).to_numpy().ravel()[_columns(fields, places)]
    return places.altitude - standard_altitude(surface)


def sea_in_cells(fields: xr.Dataset, places: Places) -> Array:
    """Find the share of each row's cell that is sea."""
    return sea_shares(cells_of(fields)).ravel()[_columns(fields, places)]


def _warn_of_long_means(
    fields: xr.Dataset, periods: RowPeriods | None, rows: Array, quantity: Quantity
) -> None:
    assert periods is not None
    longest = np.diff(time_bounds(fields)).max()
    if longest > HOUR and (2 * (periods.end - periods.start)[rows] < longest).any():
        text = "The measurements are shorter than the means of the run"
        if any(attrs["units"] == "cm-3" for attrs in quantity.variables.values()):
            text += f", which hold {quantity.name} by night as well as by day"
        warn(f"{text}. To pair each with its own time, name the table under [output.samples].")
