"""An emission inventory on the model's grid: the sum of its parts."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import KG_PER_TG, YEAR
from gsoa.case.entries import InventoryEntry
from gsoa.forcing.catalog import carbon_of
from gsoa.forcing.gridded.calendars import split_by_day, split_by_month
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.record_periods import Record
from gsoa.forcing.gridded.time_weights import Timeline
from gsoa.forcing.inventories.part import Part, Period, RecordRates, divided_by_years
from gsoa.forcing.listed import Listed
from gsoa.forcing.scalings import RegionalScaling
from gsoa.forcing.weather import Weather
from gsoa.grid.horizontal import Cells


class InventoryTotals(NamedTuple):
    """An inventory's totals in Tg per year, as means over a period."""

    in_file: float
    scaled: float
    on_grid: float


def entries_of(listed: Listed, period: Period) -> list[tuple[Listed, Period]]:
    """The entries that make up an inventory, from the top overlay down, each with its period."""
    beneath = entries_of(listed.beneath, period) if listed.beneath else []
    return [*divided_by_years(listed, period), *beneath]


class Inventory:
    def __init__(
        self,
        compound: str,
        name: str,
        entry: InventoryEntry,
        sources: Sequence[Source],
        cells: Cells,
        step: timedelta,
        scalings: list[RegionalScaling],
    ) -> None:
        """Build the inventory's parts. `sources` are those of `entries_of`, in their order."""
        self.compound, self.name, self.entry = compound, name, entry
        self.source, self.carbon = sources[0], carbon_of(name, entry)
        self.scalings = [scaling for scaling in scalings if scaling.applies_to(compound, name)]
        self.parts: list[Part] = []
        for source in sources:
            above = {id(p.source.listed.beneath): p for p in self.parts if p.entry.overlay}
            above.pop(id(source.listed.beneath), None)  # the same overlay in other years
            self.parts.append(Part(compound, source, cells, self.scalings, list(above.values())))
        # The emission process itself spreads an inventory whose parts are all injected alike.
        has_levels = any(any(part.heights.values()) for part in self.parts)
        injections = {(p.entry.injection_bottom_m, p.entry.injection_top_m) for p in self.parts}
        self.has_heights = len(injections) > 1 or (has_levels and not entry.injection_top_m)
        self._lon, self._step = cells.lon, step
        self._years = [source.run_years for source in sources]

    def _timelines(self, year: int) -> Iterator[tuple[Part, Timeline]]:
        for part, years in zip(self.parts, self._years):
            if year in years:
                yield from ((part, timeline) for timeline in part.source.timelines)

    def _weighted(
        self, start: datetime, end: datetime
    ) -> list[tuple[Part, Record, RecordRates, float]]:
        return [
            (part, record, part.rates(timeline, record, start), weight)
            for part, timeline in self._timelines(start.year)
            for record, weight in timeline.weights(start, end).items()
        ]

    def covers(self, start: datetime, end: datetime) -> bool:
        return all(timeline.covers(start, end) for _, timeline in self._timelines(start.year))

    def _between(self, edges: Sequence[datetime]) -> Array:
        """The kg s-1 between each two `edges`, on (span, column). One row serves if all are alike.

        Each record has the weight that it has over all the spans together.
        """
        weighted = self._weighted(edges[0], edges[-1])
        parts = [(rates.between(edges, self._lon), weight) for _, _, rates, weight in weighted]
        if len(parts) == 1:
            return parts[0][0]
        return np.sum(np.broadcast_arrays(*(weight * rate for rate, weight in parts)), axis=0)

    def rate(self, start: datetime, end: datetime) -> Array:
        """The kg s-1 into each column, as a mean over a span within one day."""
        return self._between((start, end))[0]

    def rates(self, weather: Weather) -> Array:
        """The kg s-1 on (step, column). One row serves if they hold throughout the interval."""
        span, edges = (weather.start, weather.end), weather.step_edges
        if all(
            len(timeline.weights(*span)) == 1 for _, timeline in self._timelines(weather.start.year)
        ):
            return self._between(edges)
        return np.stack([self.rate(edges[n], edges[n + 1]) for n in range(weather.steps)])

    def profile(self, weather: Weather) -> Array:
        """The share of each model layer in the interval's emission, on (level, column)."""
        layers = np.zeros((len(weather.plan.layers), weather.cells.size))
        for part, record, rates, weight in self._weighted(weather.start, weather.end):
            if part.injection:
                layers += weight * part.injection.on_layers(rates.columns[None], weather)
            elif heights := part.heights[record.path]:
                layers += weight * heights.on_layers(rates.levels, weather)
            else:
                layers[0] += weight * rates.columns
        layers[0] += ~layers.any(axis=0)
        return layers / layers.sum(axis=0)

    def totals(self, start: datetime, end: datetime) -> InventoryTotals:
        kilograms = np.zeros(3)
        for first, last in split_by_month(start, end):
            for part, timeline in self._timelines(first.year):
                for record, seconds in timeline.month(first, last)[0].items():
                    kilograms += seconds * part.rates(timeline, record, first).totals
                if part.has_cycle:
                    kilograms[1:] += self._moved_into(part, timeline, first, last)
        return InventoryTotals(
            *(kilograms * YEAR / (end - start).total_seconds() / KG_PER_TG).tolist()
        )

    def _moved_into(self, part: Part, timeline: Timeline, start: datetime, end: datetime) -> float:
        """The kg that hours and weekdays move into a span within one month, or out of it."""
        moved = 0.0
        for span, records in self._steady_spans(timeline, start, end):
            for record, seconds in records.items():
                rates = part.rates(timeline, record, start)
                moved += seconds * (rates.between(span, self._lon).sum() - rates.columns.sum())
        return moved

    def _steady_spans(
        self, timeline: Timeline, start: datetime, end: datetime
    ) -> Iterator[tuple[Period, dict[Record, float]]]:
        """The spans of a month in which a run holds its records steady, with their seconds."""
        if len(records := timeline.month(start, end)[0]) == 1:
            yield (start, end), records
            return
        for first, last in split_by_day(start, end):
            length = last - first if len(timeline.weights(first, last)) == 1 else self._step
            for span in pairwise(first + n * length for n in range((last - first) // length + 1)):
                weights = timeline.weights(*span).items()
                yield span, {record: w * length.total_seconds() for record, w in weights}
