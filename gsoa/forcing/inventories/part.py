"""The files of one entry, as rates on the model's grid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY, KG_PER_TG, YEAR
from gsoa.base.errors import InputError
from gsoa.base.system.recent import Recent
from gsoa.case.entries import InventoryEntry
from gsoa.forcing.gridded.calendars import month_length
from gsoa.forcing.gridded.opened_entry import Source, first_cell
from gsoa.forcing.gridded.path_patterns import years_on_disk
from gsoa.forcing.gridded.record_periods import Record
from gsoa.forcing.gridded.time_weights import Timeline
from gsoa.forcing.gridded.unit_conversion import flux_conversion
from gsoa.forcing.inventories.cycles import Cycle, scalings_with_cycles, shares_by_cycle
from gsoa.forcing.inventories.heights import heights_of, injection_of
from gsoa.forcing.inventories.sectors import sectors_of
from gsoa.forcing.listed import Listed
from gsoa.forcing.scalings import RegionalScaling
from gsoa.grid.horizontal import Cells
from gsoa.grid.regrid import regridder

KEPT_RECORDS = 40  # a year of monthly records is read once, although checked before the run
MAX_TG_PER_YEAR = 1e6
ROUNDING_OF_PACKED_ZEROS = 1e-4  # of the largest value

Period = tuple[datetime, datetime]


class RecordRates(NamedTuple):
    """The emission of one record, in kg s-1."""

    levels: Array  # on (the file's level, column)
    columns: Array
    totals: Array  # on the file's grid before and after scaling, and on the model's
    by_cycle: dict[Cycle, Array]  # `columns`, divided up on (lat, lon); empty if there is no cycle

    def between(self, edges: Sequence[datetime], lon: Array) -> Array:
        """The mean between each two of `edges` on (span, column), or one row for them all."""
        if not self.by_cycle:
            return self.columns[None]
        parts = [cycle.means(edges, lon)[:, None] * rate for cycle, rate in self.by_cycle.items()]
        return sum(parts[1:], parts[0]).reshape(len(edges) - 1, -1)


def divided_by_years(
    listed: Listed[InventoryEntry], period: Period
) -> Iterator[tuple[Listed[InventoryEntry], Period]]:
    """The entry for each stretch of a period: its own, or the one for outside its years."""
    entry = listed.entry
    if not (entry.years and entry.outside_years):
        yield listed, period
        return
    held = set(range(entry.years[0], entry.years[1] + 1))
    held |= {year for path in entry.path or [] for year in years_on_disk(path)}
    changes = entry.outside_years.as_table() | {"years": None, "year": None, "outside_years": None}
    changes["scale"] = entry.scale * entry.outside_years.scale
    outside = replace(listed, entry=entry.model_copy(update=changes))
    years = range(period[0].year, period[1].year + 1)
    for is_held, group in groupby(years, lambda year: (entry.year or year) in held):
        these_years = list(group)
        start = max(period[0], datetime(these_years[0], 1, 1))
        if start < (end := min(period[1], datetime(these_years[-1] + 1, 1, 1))):
            yield listed if is_held else outside, (start, end)


class Part:
    def __init__(
        self,
        compound: str,
        source: Source,
        cells: Cells,
        scalings: Sequence[RegionalScaling],
        overlays: Sequence["Part"],
    ) -> None:
        """Check the part's units and heights. `overlays` take its place where they have values."""
        self.source, self.entry, self.cells = source, source.entry, cells
        self.scalings, self.overlays = scalings, overlays
        self.injection = injection_of(source)
        self._cycling = scalings_with_cycles(source, scalings)
        self.has_cycle = bool(self._cycling) or self.entry.has_cycle
        self._kept = Recent[RecordRates](KEPT_RECORDS * len(source.timelines))
        self._footprint: tuple[Array, Cells] | None = None
        self._conversions, self._sectors, self.heights = {}, {}, {}
        for path, terms in source.terms.items():
            self._conversions[path] = conversions = [
                flux_conversion(t.units, compound, f"{t.variable.name} in {path}", source.key)
                for t in terms
            ]
            self._sectors[path] = sectors_of(source, path)
            self.heights[path] = heights = heights_of(source, path)
            if any(conversion.per_volume for conversion in conversions) and not (
                heights and heights.has_depths
            ):
                raise InputError(
                    f"{source.key}: {source.label} is per volume, and the depths of its layers are "
                    "unknown. Give it heights in m with `bounds`, or convert it to a flux per area."
                )
        self._is_per_second = all(
            c.per == "s" for of_file in self._conversions.values() for c in of_file
        )

    def remarks(self) -> list[str]:
        """List what the log should say beyond the source's own remarks."""
        path = next(iter(self.source.terms))
        layout, remarks = self.source.layouts[path], list(self._sectors[path].remarks)
        if self.entry.injection_top_m:
            if "level" in layout.roles:
                remarks.append("summed over its levels")
        elif self.heights[path]:
            remarks.append(str(self.heights[path]))
        givers = {"its entry": self.entry} | {
            f"scalings.{s.name}": s.scaling for s in self._cycling
        }
        for giver, settings in givers.items():
            if sets := [name for name in Cycle._fields if getattr(settings, name)]:
                remarks.append(f"with the {' and '.join(sets)} of {giver}")
        if layout.jumps:
            remarks.append(f"no cells from {' or '.join(layout.jumps[:3])}")
        if region := self.region():
            remarks.append(f"{'an overlay on' if self.entry.overlay else 'only'} {region}")
        if self.overlays:
            remarks.append("outside its overlay")
        return remarks

    def region(self) -> str | None:
        """Say in words where the part has cells, unless that is everywhere."""
        cells = next(iter(self.source.layouts.values())).cells
        (south, north), (west, east) = (
            b.ravel()[[0, -1]] for b in (cells.lat_bounds, cells.lon_bounds)
        )
        region = f"latitudes {south:g} to {north:g} and longitudes {west:g} to {east:g}"
        return None if cells.is_global else region

    def rates(self, timeline: Timeline, record: Record, when: datetime) -> RecordRates:
        """A record as it is used in the month of `when`."""
        active = tuple(scaling.active_in(when) for scaling in self.scalings)
        lengths = {"s": 1.0} if self._is_per_second else _lengths(timeline, record, when)
        key = record, active, *lengths.values()
        return self._kept.get(key, partial(self._rates, record, when, lengths))

    def _rates(self, record: Record, when: datetime, lengths: dict[str, float]) -> RecordRates:
        cells = self.source.layouts[record.path].cells
        flux, area = self._flux(record, cells, lengths), cells.area
        for overlay in self.overlays:
            covered, overlay_cells = overlay.footprint()
            flux *= np.clip(1 - regridder(overlay_cells, cells).integral(covered) / area, 0, 1)
        in_file = float((flux * area).sum())
        self._check_total(in_file, record)
        flux *= self.entry.scale
        for scaling in (active for active in self.scalings if active.active_in(when)):
            flux *= scaling.factor(cells)
        levels = np.stack([regridder(cells, self.cells).integral(level).ravel() for level in flux])
        columns = levels[0] if len(levels) == 1 else levels.sum(axis=0)
        totals = np.array([in_file, (flux * area).sum(), columns.sum()])
        return RecordRates(levels, columns, totals, self._by_cycle(flux, cells, when))

    def _by_cycle(self, flux: Array, cells: Cells, when: datetime) -> dict[Cycle, Array]:
        """Divide the flux by the cycle that each place follows.

        It is divided on the file's grid, where a region's border is sharpest.
        """
        active = [scaling for scaling in self._cycling if scaling.active_in(when)]
        return {
            cycle: regridder(cells, self.cells).integral(flux.sum(axis=0) * share)
            for cycle, share in shares_by_cycle(self.source, active, cells).items()
        }

    def footprint(self) -> tuple[Array, Cells]:
        """An overlay's cells, with 1 in those that hold values."""
        if self._footprint is None:
            timeline = self.source.timeline
            self.rates(timeline, timeline.pieces[0].first, self.source.period[0])
        assert self._footprint is not None
        return self._footprint

    def _flux(self, record: Record, cells: Cells, lengths: dict[str, float]) -> Array:
        """Read a record in kg m-2 s-1, on (level, lat, lon) of the file."""
        source, heights = self.source, self.heights[record.path]
        total, valued = np.zeros((1, *cells.shape)), np.zeros(cells.shape, bool)
        for term, conversion in zip(source.terms[record.path], self._conversions[record.path]):
            scale: Array | float = conversion.scale * term.weight / lengths[conversion.per]
            if conversion.per_cell:
                scale = scale / cells.area
            if conversion.per_volume and heights:
                scale = scale * np.diff(heights.a)[:, :, None]
            for slab in source.slabs(record, term, self._sectors[record.path].choices):
                missing = np.isnan(slab)
                valued |= ~missing.all(axis=0)
                slab[missing] = self.entry.missing or 0.0
                if not slab.min() >= -ROUNDING_OF_PACKED_ZEROS * slab.max() or slab.max() == np.inf:
                    cell = first_cell((slab < 0) | np.isinf(slab))
                    raise InputError(
                        f"{source.key}: {source.locate(record, cell)} is {slab[cell]:g}, which no "
                        "emission can be. If it marks missing data, declare it as the _FillValue."
                    )
                total = total + np.maximum(slab, 0) * scale
        if total.min() < 0:
            raise InputError(
                f"{source.key}: the weights of its variables make it negative. Correct them."
            )
        if self.entry.overlay:
            self._keep_footprint(valued | (self.entry.missing is not None), cells, record)
        return total

    def _keep_footprint(self, valued: Array, cells: Cells, record: Record) -> None:
        key = self.source.key
        if cells.is_global and valued.all():
            raise InputError(
                f"{key} is an overlay, but {record.path} has values all over the globe, so even "
                "its zeros would replace the catalog's. Cut it to its region, or make it NaN "
                f"elsewhere and leave out {key}.missing."
            )
        self._footprint = self._footprint or (valued, cells)
        if self._footprint[1] is not cells or not np.array_equal(self._footprint[0], valued):
            raise InputError(
                f"{key} is an overlay, and the cells that hold values change from record to record "
                f"({record.path}, {record.stamp}). Use files of one grid, and set "
                f"{key}.missing = 0 if missing values mean no emission."
            )

    def _check_total(self, kg_per_s: float, record: Record) -> None:
        if (total := kg_per_s * YEAR / KG_PER_TG) > MAX_TG_PER_YEAR:
            key = self.source.key
            raise InputError(
                f"{key}: {record.path} would emit {total:.3g} Tg a year. Set {key}.units if its "
                "units are wrong, or declare its fill value as the _FillValue."
            )


def _lengths(timeline: Timeline, record: Record, when: datetime) -> dict[str, float]:
    """The seconds over which an amount per second, month or year is spread.

    A month's amount is emitted within the month that it drives, and a year's within the year. One
    dated record that holds throughout takes its own month or year. In any other record, such units
    are a rate, with a mean month or year.
    """
    lengths = {"s": 1.0, "month": YEAR / 12, "year": YEAR}
    stamp = record.stamp if timeline.kind == "constant" and not timeline.climatology else None
    year, month = (stamp.year, stamp.month) if stamp else (when.year, when.month)
    if stamp or timeline.monthly:
        lengths["month"] = DAY * month_length(year, month, "standard")
    if stamp or timeline.yearly:
        lengths["year"] = DAY * (337 + month_length(year, 2, "standard"))
    return lengths
