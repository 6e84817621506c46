"""The records of an input on one time axis, and their weights in any span of the model's time."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from gsoa.base.constants import DAY
from gsoa.base.errors import InputError
from gsoa.case.entries import Entry
from gsoa.forcing.gridded.calendars import (
    Stamp,
    counterpart,
    month_length,
    months,
    seconds,
    split_by_day,
    split_by_month,
    year_of,
)
from gsoa.forcing.gridded.path_patterns import CLIMATOLOGY_YEAR, year_shares
from gsoa.forcing.gridded.record_dates import FileTimes
from gsoa.forcing.gridded.record_periods import (
    SHORTEST_YEAR,
    Record,
    RecordPeriods,
    record_periods,
    refuse_several_constants,
)


class Piece(NamedTuple):
    """A span over which the value runs linearly from one record to another, or stays at one."""

    start: float
    end: float
    first: Record
    last: Record


@lru_cache(maxsize=64)
def _midnight(day: date, calendar: str, year: int) -> int:
    """The start of the day whose records drive the model's `day`, in the seconds of `calendar`."""
    return seconds(counterpart(day, calendar, year), calendar)


class Timeline:
    def __init__(
        self,
        key: str,
        files: list[FileTimes],
        entry: Entry,
        stepwise: bool,
        accumulation_s: float | None = None,
    ) -> None:
        """Put the records in order. `stepwise` ones are means unless the entry says otherwise."""
        self.key, self.entry, self.calendar = key, entry, files[0].calendar
        self.kind, self.spacing, self.monthly, self.stamped = "constant", float("inf"), False, ""
        self.climatology = entry.time == "climatology" or files[0].climatology
        self.lost_bounds = False
        self.pieces: list[Piece] = []
        self.ends: list[Piece] = []  # the outermost records, held a little beyond their times
        self.spans: dict[Record, tuple[int, int]] = {}  # of means, in seconds
        self.years: set[int] = set()  # that have records
        self._only_year: int | None = None  # if the records serve every year
        self._months: dict[tuple, tuple[dict[Record, float], bool]] = {}
        stamps = sorted(stamp for file in files for stamp in file.stamps)
        self.span = f"{stamps[0]} to {stamps[-1]}" if stamps else ""
        undated = any(not file.stamps for file in files)
        if undated or entry.time == "constant" or (self.climatology and len(stamps) == 1):
            refuse_several_constants(key, files, entry)
            record = Record(files[0].path, files[0].position(0), stamps[0] if stamps else None)
            self.pieces = [Piece(-float("inf"), float("inf"), record, record)]
            self._only_year = CLIMATOLOGY_YEAR
        else:
            self._arrange(record_periods(key, files, entry, stepwise, accumulation_s), stamps)
            if accumulation_s and self.kind == "mean" and not self.monthly:
                last = self.pieces[-1]
                self._hold(last.end, last.end + self.spacing, last.first)
        self._starts = [piece.start for piece in self.pieces]

    @property
    def resolves_the_day(self) -> bool:
        return self.spacing < DAY

    @property
    def yearly(self) -> bool:
        return self.kind == "mean" and SHORTEST_YEAR <= self.spacing <= 366 * DAY

    def _arrange(self, periods: RecordPeriods, stamps: list[Stamp]) -> None:
        records, moments = periods.records, periods.moments
        self.spacing, self.monthly, self.stamped = periods.spacing, periods.monthly, periods.stamped
        self.kind, self.lost_bounds = "mean" if periods.spans else "instant", periods.lost_bounds
        self.spans = dict(zip(records, periods.spans))
        self.pieces = [Piece(*span, record, record) for record, span in self.spans.items()]
        if self.climatology and not self.entry.year:
            self._wrap_climatology(records, moments, stamps)
        if not periods.spans:
            self._link_instants(records, moments, periods.lead)
        self.pieces.sort(key=lambda piece: piece.start)
        for one, other in pairwise(self.pieces):
            if other.start < one.end - 1:
                raise InputError(
                    f"{self.key}: the records of {one.first.stamp} and {other.first.stamp} overlap "
                    f"in time ({other.first.path}). Repair the time axis."
                )
        middles = [(start + end) / 2 for start, end in periods.spans or pairwise(moments)]
        if not periods.spans:
            middles = [m for m, start in zip(middles, moments) if m - start <= self.spacing]
        self.years = {year_of(day * DAY, self.calendar) for day in {m // DAY for m in middles}}

    def _wrap_climatology(
        self, records: list[Record], moments: list[int], stamps: list[Stamp]
    ) -> None:
        """Lay the records on the year of the first, so that a July-to-June file serves too."""
        self._only_year = year = stamps[0].year
        year_start, year_end = months(Stamp(year, 1), 12, self.calendar)
        if moments[-1] - moments[0] >= year_end - year_start:
            raise InputError(
                f"{self.key}: a climatology spans one year, but its records run from {stamps[0]} "
                f"to {stamps[-1]}. Choose one with {self.key}.year."
            )
        if self.monthly and self.pieces:
            spans = [months(Stamp(year, 1).months_later(n), 1, self.calendar) for n in range(24)]
            numbers = [
                bisect_right(spans, (piece.start + DAY, 0)) - 1 for piece in self.pieces
            ]  # -1 for the December before
            self.pieces = [
                Piece(*spans[n % 12], record, record) for n, record in zip(numbers, records)
            ]
        elif not self.pieces:
            records[:] = [records[-1], *records, records[0]]
            length = year_end - year_start
            moments[:] = [moments[-1] - length, *moments, moments[0] + length]

    def _link_instants(self, records: list[Record], moments: list[int], lead: int) -> None:
        for (start, first), (end, last) in pairwise(zip(moments, records)):
            if end - start <= 1.5 * self.spacing:
                self.pieces.append(Piece(start, end, first, last))
        # Files usually stop one record short of midnight.
        self._hold(moments[0] - self.spacing / 2, moments[0], records[0])
        self._hold(moments[-1], moments[-1] + lead + self.spacing, records[-1])

    def _hold(self, start: float, end: float, record: Record) -> None:
        self.ends.append(Piece(start, end, record, record))
        self.pieces.append(self.ends[-1])

    def own_years(self, year: int) -> dict[int, float]:
        """The years whose records stand for a year of the model, with their shares."""
        if self._only_year is not None:
            return {self._only_year: 1.0}
        return year_shares(self.entry, year, self.years)

    def _overlaps(
        self, start: datetime, end: datetime, year: int
    ) -> Iterator[tuple[Piece, float, float, float]]:
        """The pieces of `year` in a span whose days follow each other in the files' calendar.

        Each comes with the overlap's limits in seconds from `start`, and the overlap's middle.
        """
        origin = (
            _midnight(start.date(), self.calendar, year) + 3600 * start.hour + 60 * start.minute
        )
        limit = origin + (end - start).total_seconds()
        for number in range(max(bisect_right(self._starts, origin) - 1, 0), len(self.pieces)):
            piece = self.pieces[number]
            if piece.start >= limit:
                break
            if piece.end > origin:
                begin, finish = max(piece.start, origin), min(piece.end, limit)
                yield piece, begin - origin, finish - origin, (begin + finish) / 2

    def weights(self, start: datetime, end: datetime) -> dict[Record, float]:
        """Find each record's weight in the mean over a span within one day."""
        weights: dict[Record, float] = {}
        for year, year_share in self.own_years(start.year).items():
            for piece, begin, finish, middle in self._overlaps(start, end, year):
                share, position = (finish - begin) / (end - start).total_seconds(), 0.0
                if piece.first != piece.last:
                    position = (middle - piece.start) / (piece.end - piece.start)
                for record, weight in ((piece.first, 1 - position), (piece.last, position)):
                    if weight:
                        weights[record] = weights.get(record, 0.0) + share * weight * year_share
        return weights

    def covers(self, start: datetime, end: datetime) -> bool:
        return sum(self.weights(start, end).values()) > 1 - 1e-9

    def month(self, start: datetime, end: datetime) -> tuple[dict[Record, float], bool]:
        """Find each record's seconds in a span within one month, and whether they cover it."""
        years, length = (
            self.own_years(start.year),
            month_length(start.year, start.month, "standard"),
        )
        key = (*years.items(), start.month, start.day, start.time(), end - start, length)
        if key not in self._months:
            alike = all(month_length(year, start.month, self.calendar) == length for year in years)
            total: dict[Record, float] = {}
            for first, last in [(start, end)] if alike else split_by_day(start, end):
                for record, weight in self.weights(first, last).items():
                    total[record] = total.get(record, 0.0) + weight * (last - first).total_seconds()
            self._months[key] = total, sum(total.values()) > (end - start).total_seconds() - 0.5
        return self._months[key]

    def records(self, start: datetime, end: datetime) -> dict[Record, float]:
        """The seconds for which each record counts in a period."""
        total: dict[Record, float] = {}
        for span in split_by_month(start, end):
            for record, duration in self.month(*span)[0].items():
                total[record] = total.get(record, 0.0) + duration
        return total

    def gaps(self, start: datetime, end: datetime) -> list[tuple[datetime, datetime]]:
        """The parts of a period that no record covers."""
        gaps: list[tuple[datetime, datetime]] = []
        for span in split_by_month(start, end):
            records, whole = self.month(*span)
            found = [] if whole else self._gaps_in(*span) if records else [span]
            for begin, finish in found:
                if gaps and begin <= gaps[-1][1]:
                    begin, finish = gaps[-1][0], max(finish, gaps.pop()[1])
                gaps.append((begin, finish))
        return gaps

    def _gaps_in(self, start: datetime, end: datetime) -> list[tuple[datetime, datetime]]:
        gaps = []
        for first, last in split_by_day(start, end):
            length = (last - first).total_seconds()
            for year in self.own_years(first.year):
                covered = [(a, b) for _, a, b, _ in self._overlaps(first, last, year)]
                for (_, a), (b, _) in pairwise([(0.0, 0.0), *covered, (length, length)]):
                    if b > a:
                        gaps.append((first + timedelta(seconds=a), first + timedelta(seconds=b)))
        return sorted(gaps)

    def holds_an_end(self, start: datetime, end: datetime) -> bool:
        minute = timedelta(minutes=1)
        return any(
            overlap[0] in self.ends
            for moment in (start, end - minute)
            for year in self.own_years(moment.year)
            for overlap in self._overlaps(moment, moment + minute, year)
        )
