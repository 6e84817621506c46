"""A field's records on the model's grid, averaged over any span of time."""

import time
from collections.abc import Callable
from copy import copy
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY
from gsoa.base.errors import InputError
from gsoa.base.system.recent import Recent
from gsoa.forcing import archives
from gsoa.forcing.field_checks import (
    HIGHEST_GROUND_PA,
    check_gaps,
    highest_ground,
    limits_of,
    out_of_range,
)
from gsoa.forcing.fields import FIELDS, FieldKind
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.record_periods import Record
from gsoa.forcing.gridded.unit_conversion import Conversion, field_conversion
from gsoa.forcing.gridded.vertical_axis import Levels, read_levels
from gsoa.forcing.near_the_ground import down_to_the_ground
from gsoa.grid.horizontal import Cells
from gsoa.grid.regrid import combine_levels, interpolate_columns, regridder
from gsoa.grid.vertical import Layers, layer_weights

KEPT_RECORDS = 3


class Columns(NamedTuple):
    """The model's columns during one weather interval."""

    layers: Layers
    surface_pressure: Array
    log_pressure: Array  # of the layers' middles
    dry_molecules_per_pascal: Callable[[], Array]  # cm-3 Pa-1


class Series:
    def __init__(
        self, name: str, source: Source, cells: Cells, kind: FieldKind | None = None
    ) -> None:
        self.name, self.kind, self.source, self.cells = name, kind or FIELDS[name], source, cells
        self.timeline = source.timeline
        self.ground: Series | None = None  # surface pressure, which tells what lies below ground
        # A field that is also looked up in the past has records in use at two times.
        self.kept = Recent[Array](KEPT_RECORDS * (2 if self.kind.memory_days else 1))
        self._evaporation: Series | None = None
        self._levels = Recent[Levels](2)
        self.conversions = {path: self._convert(path) for path in source.terms}
        for path, layout in source.layouts.items():
            if not layout.cells.is_global:
                lat, lon = layout.cells.lat, layout.cells.lon
                if layout.jumps:
                    raise InputError(
                        f"{source.key}: {path} has no cells from {layout.jumps[0]}. Only "
                        "inventories may have holes; use a file that covers the globe."
                    )
                raise InputError(
                    f"{source.key}: {path} is regional (latitudes {lat[0]:g} to {lat[-1]:g}, "
                    f"longitudes {lon[0]:g} to {lon[-1]:g}, {len(lat)} by {len(lon)} cells). Only "
                    "inventories may be; use a file that covers the globe."
                )

    def _convert(self, path: Path) -> list[Conversion]:
        source, hours = self.source, self.source.accumulation_hours
        # ERA5's monthly means hold one day's accumulation.
        accumulation = hours and (DAY if self.timeline.monthly else 3600 * hours)
        return [
            Conversion(1.0, is_logarithm=True)
            if self.name == "PS" and archives.is_log_pressure(term.variable)
            else field_conversion(
                term.units, self.kind, accumulation, f"{term.variable.name} in {path}", source.key
            )
            for term in source.terms[path]
        ]

    def levels(self, path: Path) -> Levels:
        source = self.source
        variable, layout = source.terms[path][0].variable, source.layouts[path]
        return read_levels(source.files[path], variable, layout, source.entry, source.key)

    @property
    def resolves_the_day(self) -> bool:
        return self.timeline.resolves_the_day

    def native(self, record: Record) -> Array:
        """A checked record in the model's units, on (level, lat, lon) of its file."""
        source, total = self.source, None
        for term, conversion in zip(source.terms[record.path], self.conversions[record.path]):
            (values,) = source.slabs(record, term)
            if len(values) > 1 and not self.kind.is_3d:
                values = self._only_reported_level(values)
            if conversion.is_logarithm:
                values = np.exp(values)
            if source.entry.missing is not None:
                values[np.isnan(values)] = source.entry.missing
            if (conversion.scale, conversion.offset, term.weight) != (1, 0, 1):
                values = (values * conversion.scale + conversion.offset) * term.weight
            total = values if total is None else total + values
        assert total is not None
        return total

    def _only_reported_level(self, values: Array) -> Array:
        """The one level that holds values, for a map that is stored as a profile (ERA5's lnsp)."""
        reported = ~np.isnan(values).all(axis=(1, 2))
        if reported.sum() != 1:
            raise InputError(
                f"{self.source.key}: {self.source.label} has {len(values)} levels, but a map is "
                "needed. Name another variable."
            )
        return values[reported]

    def record(self, record: Record) -> Array:
        """A record on (level, column) of the model's columns, from the ground up."""
        return self.kept.get(record, partial(self._regridded, record))

    def _regridded(self, record: Record) -> Array:
        began = time.perf_counter()
        values = self.native(record)
        if self.source.entry.scale != 1:
            values = values * self.source.entry.scale
        levels = self._levels_of(record.path) if self.kind.is_3d else None
        least, most = values.min(), values.max()
        has_gaps = bool(np.isnan(least))
        if has_gaps:
            check_gaps(self.source, record, values, levels, partial(self._highest_ground, record))
            least, most = np.nanmin(values), np.nanmax(values)
        limits = limits_of(self.kind, self.conversions[record.path][0].per_volume)
        if least < limits[0] or most > limits[1]:
            raise out_of_range(self.source, record, values, limits, self.kind.units)
        cells = self.source.layouts[record.path].cells
        on_grid = regridder(cells, self.cells, not self.kind.conserved).mean(values, has_gaps)
        on_grid = on_grid.reshape(len(values), -1)[levels.order if levels else slice(None)]
        if self.name == "QV" and not has_gaps and on_grid[-1].mean() > 10 * on_grid[0].mean():
            raise InputError(
                f"{self.source.key}: {record.path} is far moister at its top than at the "
                "ground, so its levels are upside down. Correct its level coordinate."
            )
        self.source.files.seconds += time.perf_counter() - began
        return np.ascontiguousarray(on_grid)

    def _highest_ground(self, record: Record) -> Array | float:
        """The pressure in Pa down to which each of a record's columns must have values."""
        if not self.kind.weather:
            return HIGHEST_GROUND_PA
        assert self.ground is not None
        first = self.ground.timeline.pieces[0].first
        pressure, cells = self.ground.native(first)[0], self.ground.source.layouts[first.path].cells
        return highest_ground(pressure, cells, self.source.layouts[record.path].cells)

    def _levels_of(self, path: Path) -> Levels:
        return self._levels.get(path, partial(self.levels, path))

    def mean(self, start: datetime, end: datetime) -> Array:
        """A map's mean over a span within one day."""
        weights = self.timeline.weights(start, end)
        maps = {record: self.record(record)[0] for record in weights}
        if archives.is_sparse_sunlight(self.name, self.source):
            return archives.sunlight(
                self.name, self.source, self.cells, maps, weights, (start, end)
            )
        return _weighted(maps, weights)

    def at(self, moment: datetime, span: tuple[datetime, datetime]) -> Array:
        """A map at one end of `span`: interpolated between instants, or else the span's mean."""
        if self.timeline.kind != "instant":
            return self.mean(*span)
        minute = timedelta(minutes=1)
        return self.mean(
            *((moment, moment + minute) if moment == span[0] else (moment - minute, moment))
        )

    def profile(self, start: datetime, end: datetime, columns: Columns) -> Array:
        """The mean over a span on the model's layers, or on their edges for an edge field."""
        weights = self.timeline.weights(start, end)
        parts = []
        for path in dict.fromkeys(record.path for record in weights):
            in_this_file = {
                record: weight for record, weight in weights.items() if record.path == path
            }
            values = _weighted(
                {record: self._as_merra2(record, columns) for record in in_this_file}, in_this_file
            )
            parts.append(self._on_layers(values, path, columns))
        return sum(parts[1:], parts[0])

    def _as_merra2(self, record: Record, columns: Columns) -> Array:
        """A record with the meaning that MERRA-2 gives its field, on the file's own levels."""
        values = self.record(record)
        if not archives.has_net_convective_rain(self.name, record):
            return values
        summed = values
        if self.name == "DQRCU":
            sibling = self._evaporation or Series("REEVAPCN", self._sibling(record), self.cells)
            self._evaporation, sibling.ground = sibling, self.ground
            summed = sibling.record(record)
        layers = self._levels_of(record.path).layers
        if layers is None or len(layers) != archives.GEOS_LAYERS:
            raise InputError(
                f"{self.source.key}: {record.path} holds convective rain as GEOS-FP has since June "
                "2020, which is understood on the 72 native layers only. Use the original files."
            )
        evaporation = archives.layer_evaporation(
            summed, layers.edge_pressure(columns.surface_pressure)
        )
        return values + evaporation if self.name == "DQRCU" else evaporation

    def _sibling(self, record: Record) -> Source:
        """Open REEVAPCN, which lies in the same files as DQRCU."""
        if (name := self.source.files[record.path].find("REEVAPCN")) is None:
            raise InputError(
                f"{self.source.key}: since June 2020, GEOS-FP's DQRCU is net of evaporation, and "
                f"{record.path} lacks REEVAPCN. Use the original files."
            )
        sibling = copy(self.source)
        sibling.terms = {
            path: [term._replace(variable=term.variable._replace(name=name)) for term in terms]
            for path, terms in self.source.terms.items()
        }
        return sibling

    def top_pressure(self, start: datetime, end: datetime, surface_pressure: Array) -> Array:
        """The pressure in Pa of each column's highest level that has a value during a span."""
        record = next(iter(self.timeline.weights(start, end)))
        levels, values = self._levels_of(record.path), self.record(record)
        highest = len(values) - 1 - np.isnan(values[::-1]).argmin(axis=0)
        return levels.a[highest] + levels.b[highest] * surface_pressure

    def _on_layers(self, values: Array, path: Path, columns: Columns) -> Array:
        levels, on_edges = self._levels_of(path), self.kind.shape == "edge"
        per_volume = self.conversions[path][0].per_volume
        if not levels.layers or per_volume:
            pressure = levels.a[:, None] + levels.b[:, None] * columns.surface_pressure
            log_pressure, ground = np.log(pressure), np.log(columns.surface_pressure)
        if per_volume:
            per_pascal = interpolate_columns(
                columns.dry_molecules_per_pascal(), columns.log_pressure, ground, log_pressure
            )
            values = values / (per_pascal * pressure)
        if levels.layers:
            if on_edges != (len(values) > len(levels.layers)):
                where = "edges" if on_edges else "layers"
                raise InputError(
                    f"{self.source.key}: {path} is not on {where}. Name another variable."
                )
            kind = "edge" if on_edges else "sum" if self.name == "DTRAIN" else "mean"
            if levels.layers is columns.layers:
                return values
            return combine_levels(layer_weights(levels.layers, columns.layers, kind), values)
        if self.name == "DTRAIN":
            raise InputError(
                f"{self.source.key} is a sum over each layer and needs GEOS layers. Leave it out, "
                "and it is derived from CMFMC."
            )
        target = columns.log_pressure
        if on_edges:
            target = np.log(columns.layers.edge_pressure(columns.surface_pressure))
        return down_to_the_ground(self.name, values, log_pressure, ground, target)


def _weighted(arrays: dict[Record, Array], weights: dict[Record, float]) -> Array:
    parts = [arrays[r] if weight == 1 else weight * arrays[r] for r, weight in weights.items()]
    return sum(parts[1:], parts[0])
