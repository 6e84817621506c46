"""When each row of a table was sampled: on the table's own clock for a box, and in UTC otherwise.

Both begin alike. The columns of times are found by their names, their headings are parsed, and
their cells are read as the headings say. A stated time zone is then honoured or refused.
"""

import re
import warnings
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.tables import dates, zones
from gsoa.tables.dates import Dates
from gsoa.tables.headings import SECONDS_IN, Heading, folded, time_heading
from gsoa.tables.notation import month_number, parse_cells, tidy
from gsoa.tables.pieces import DAY, HOUR, Periods
from gsoa.tables.table import Column, Measurements

DATE_TIMES = ("datetime", "timestamp", "time", "UTC")
MONTHS = ("month", "year month")
DATES = ("date", "month", "time", "datetime", "timestamp", "year month", "UTC")
CLOCKS = ("time", "hour", "UTC")
STARTS, ENDS = ("start", "begin"), ("end", "stop")
TIME_NAMES = (*DATES, *CLOCKS, "start", "end", "stop", "year")
# A column of one of these names counts in that unit unless its heading gives another.
COUNTS = {
    "hour": "h",
    "hours": "h",
    "minute": "min",
    "minutes": "min",
    "second": "s",
    "seconds": "s",
}
ELAPSED_NAMES = (*COUNTS, "datetime", "timestamp", "time", "date", "UTC")
STAMP_IN_NOTES = {
    "ending": r"(?i)\bhour[ -]ending\b|\bend of (the|each) hour\b",
    "beginning": r"(?i)\bhour[ -](beginning|starting)\b|\b(start|beginning) of (the|each) hour\b",
}
AQS_HOURLY = {"dategmt", "timegmt", "samplemeasurement"}  # whose times begin their hour
CLIMATOLOGY_YEAR = 2000  # stands for any year; it has a 29 February


class TimeColumn(NamedTuple):
    column: Column
    kind: str  # the name that it was found by, such as "time" for time_local
    heading: Heading

    @property
    def first_cell(self) -> str:
        return tidy(self.column.cells[0])


class LocalTimes(NamedTuple):
    """Times as a table writes them, before its zone is applied."""

    start: Array  # datetime64[us]
    end: Array
    offset: Array  # seconds ahead of UTC, where a cell states it, or else NaN
    columns: list[TimeColumn]  # that were read; the last is the most exact
    whole_months: bool = False


def read_periods(
    table: Measurements, lon: Array, order: str | None, time_zone: str | None
) -> Periods | None:
    """Read each row's period in UTC, or None if the table has no times.

    `order` and `time_zone` are the user's, and replace what the table says. `lon` is in degrees
    east, for solar time.
    """
    zones.check_zone_option(time_zone)
    reader, lon = _Reader(table, order, time_zone), np.nan_to_num(lon)
    if table.periods:
        columns = [TimeColumn(table.columns[0], "time", Heading(zone=table.zone))]
        return reader.in_utc(LocalTimes(*table.periods, np.full(len(lon), np.nan), columns), lon)
    return reader.start_and_end(lon) or reader.single_times(lon)


def read_elapsed_hours(table: Measurements, order: str | None) -> tuple[Array, Column]:
    """Read each row's hour on the table's own clock, and return it with its column.

    Dates count from the midnight before the first row. An hour's mean lies at its middle.
    """
    reader = _Reader(table, order, None, own_clock=True)
    time = reader.find(ELAPSED_NAMES)
    if time is None:
        raise InputError(f"{table.path} has no times. Add a column 'hour', 'time (min)' or 'date'.")
    if reader.holds_dates(time):
        found = reader.dates(time)
        seconds = (found.day - found.day[0]) / np.timedelta64(1, "s") + np.nan_to_num(found.seconds)
        hours, offset = seconds / 3600, found.offset
    else:
        if not (_unit(time) or time.heading.clock_format or dates.is_clock(time.first_cell)):
            raise InputError(
                f"{table.path}: {time.column.name} has no unit. Head it '{time.column.name} (h)', "
                "(min) or (s), or (days) for a spreadsheet's fractions of a day."
            )
        hours, offset = reader.hours(time)
        day = reader.find(["date"]) or reader.date_of_parts()
        if day and day.column is not time.column and hours.max() <= 24:  # else they are elapsed
            days = reader.dates(day).day
            hours = hours + 24 * (days - days[0]).astype(int)
    hours = hours - np.nan_to_num(offset - offset[0]) / 3600  # a change to summer time is no gap
    stamp = reader.stamp([time], on_the_hour=bool((hours % 1 == 0).all()))
    return hours + {"beginning": 0.5, "ending": -0.5}.get(stamp, 0), time.column


def _unit(time: TimeColumn) -> str:
    return time.heading.unit or COUNTS.get(time.kind, "")


def _zone(time: TimeColumn) -> str:
    return time.heading.zone or ("UTC" if time.kind == "UTC" else "")


def _words_beside(name: str, kind: str, may_be_unit: bool) -> str | None:
    """Return what a column's name says beside `kind`, as "local" in time_local.

    The result is None unless all of that is understood, since date_analysed is no date of a sample.
    Only a box takes a unit there: elsewhere time_min may be how long a sample took.
    """
    if folded(name) == folded(kind):
        return ""
    words = kind.replace(" ", "[ _.]?")
    match = re.fullmatch(rf"(?i){words}(?:[ _.]|(?=utc|gmt|local))(.+)|(.+?)[ _.]?{words}", name)
    if not match or kind == "UTC":
        return None
    if kind == "hour" and (whole := time_heading(name)).stamp and not whole.leftover:
        return name
    heading = time_heading(match[1] or match[2])
    if match[2]:  # only a zone comes first: "last date" names none, and "solar time" is another
        return match[2] if match[2].lower() in ("utc", "gmt", "local") else None
    if heading == Heading() or heading.leftover or (heading.unit and not may_be_unit):
        return None
    return match[1]


class _Reader:
    def __init__(
        self, table: Measurements, order: str | None, time_zone: str | None, own_clock: bool = False
    ) -> None:
        if order not in (None, *dates.DATE_ORDERS):
            raise InputError(f"The date order cannot be {order!r}. Choose dmy or mdy.")
        self.table, self.order, self.time_zone = table, order, time_zone
        self.own_clock = own_clock
        # A zone that the user gives is that of the local times, if the table has UTC as well.
        self.prefers_utc = not own_clock and zones.parse_zone(time_zone or "") == 0

    def find(self, kinds: Sequence[str]) -> TimeColumn | None:
        """Find a column by the first of these names, which may have a zone or format beside it."""
        for kind in kinds:
            found = []
            for column in self.table.columns:
                if (beside := _words_beside(column.name, kind, self.own_clock)) is not None:
                    heading = time_heading(f"{beside}, {column.units}")
                    found.append((bool(beside), TimeColumn(column, kind, heading)))
            if not found:
                continue
            ranks = [
                ((_zone(time).lower() in ("utc", "gmt")) != self.prefers_utc, has_more_words)
                for has_more_words, time in found
            ]
            best = [time for (_, time), rank in zip(found, ranks) if rank == min(ranks)]
            if len(best) > 1 and folded(best[0].column.name) == folded(best[1].column.name):
                self.table.find([best[0].column.name])  # which refuses a name that stands twice
            return best[0]
        return None

    def use(self, time: TimeColumn) -> Column:
        """Return a column that is about to be read, unless a part of its heading is unknown."""
        if time.heading.leftover:
            examples = "'date (dd/mm/yyyy)', 'time (UTC+8)' or 'time (h)'"
            self.table.refuse_heading(time.column, time.heading.leftover, examples)
        self.table.used.add(time.column.name)
        return time.column

    def holds_dates(self, time: TimeColumn) -> bool:
        """Tell a column of dates from one of clock times or of elapsed time."""
        if time.heading.date_format or dates.has_date_and_clock(time.first_cell):
            return True
        if dates.is_clock(time.first_cell) or time.heading.clock_format:
            return False
        if not re.fullmatch(r"[-+]?[\d]*[.,]?\d*(e[-+]?\d+)?", time.first_cell):
            return True
        if dates.SERIAL_NUMBER.fullmatch(time.first_cell):
            # Aircraft count seconds after midnight, which would pass for a spreadsheet's days.
            is_utc = time.kind == "UTC" or re.fullmatch("utctime|timeutc", folded(time.column.name))
            return _unit(time) == "day" or not (_unit(time) or is_utc)
        return not _unit(time) and len(re.split("[.,]", time.first_cell)[0]) > 5

    def dates(self, time: TimeColumn, monthly: bool = False) -> Dates:
        column, heading = self.use(time), time.heading
        notation = dates.Notation(self.order, heading.date_format, heading.clock_format, monthly)
        with self.table.reading(column):
            found = dates.read_dates(column.cells, notation)
        if found.caution:
            warnings.warn(f"{self.table.path}: {found.caution}", stacklevel=2)
        return found

    def hours(self, time: TimeColumn) -> tuple[Array, Array]:
        """Read clock times or counts as hours. Returns them with any offsets from UTC, in s."""
        column, clock_format = self.use(time), time.heading.clock_format
        if dates.is_clock(time.first_cell) or clock_format not in ("", "hh"):
            with self.table.reading(column):
                clocks = parse_cells(column.cells, partial(_clock, clock_format=clock_format))
            return clocks[:, 0] / 3600, clocks[:, 1]
        unit, numbers = _unit(time), self.table.numbers(column)
        if not unit and not clock_format:
            self._refuse_ambiguous_hours(column, numbers)
        hours = numbers * (SECONDS_IN[unit or "h"] / 3600)
        if unit == "day":  # a spreadsheet rounds its fractions
            hours = np.round(hours * 3600) / 3600
        if unit in ("", "h"):
            hours = self._with_minutes_and_seconds(hours)
        return hours, np.full(len(hours), np.nan)

    def _refuse_ambiguous_hours(self, column: Column, numbers: Array) -> None:
        """Refuse numbers without a unit, unless they can only be hours."""
        texts, fractional = pd.unique(column.cells), numbers % 1 > 0
        if fractional.any() and np.nanmax(numbers) <= 1:
            other = "fractions of a day, as a spreadsheet keeps its times", "fraction of day"
        elif fractional.any() and all(re.fullmatch(r"\d+[.,][0-5]\d", text) for text in texts):
            other = "hours and minutes", "hh.mm"
        elif any(re.fullmatch(r"\d{3,4}", text) for text in texts):
            other = "hours and minutes", "hhmm"
        else:
            return
        self.table.refuse(
            column,
            int(np.argmax(fractional)),
            f"the column may hold hours, or {other[0]}. Head it '{column.name} (h)' or "
            f"'{column.name} ({other[1]})'",
        )

    def _with_minutes_and_seconds(self, hours: Array) -> Array:
        """Add the columns of minutes and seconds that complete a column of whole hours."""
        if (hours % 1 > 0).any():
            return hours
        for name, per_hour in (("minute", 60), ("second", 3600)):
            if (column := self.table.find([name])) is None:
                break
            parts = self.table.numbers(column)
            if (parts >= 60).any():  # it is another count, such as a duration
                break
            hours = hours + parts / per_hour
        return hours

    def date_of_parts(self) -> TimeColumn | None:
        """Join the columns of the year, month and day into one of dates, if there are such."""
        month = self.find(["month"])
        if month is None or not month_number(month.first_cell):
            return None
        months = parse_cells(self.use(month).cells, month_number)
        self.table.refuse_where(month.column, months == 0, "it is no month. Write it as 1 to 12")
        year, day = self.table.find(["year"]), self.table.find(["day"])
        texts = np.array([f"-{number}" for number in range(13)], object)[months]
        texts = (_whole_numbers(year) if year else str(CLIMATOLOGY_YEAR)) + texts
        if day:
            texts = texts + "-" + _whole_numbers(day)
        heading = Heading(zone=month.heading.zone, date_format="y-m-d" if day else "y-m")
        return TimeColumn(Column("the date", "", texts), "date" if day else "month", heading)

    def local_times(self, day: TimeColumn, clock: TimeColumn | None) -> LocalTimes:
        """Read a column of dates, and perhaps one of times of day, as months, days or instants."""
        if day.kind not in MONTHS and not self.holds_dates(day) and day.kind != "date":
            self.use(day)
            cause = "it has no date" if dates.is_clock(day.first_cell) else "seconds give no date"
            remedy = "Write it as 2012-05-18T19:11:30, or add a column 'date'"
            self.table.refuse(day.column, 0, f"{cause}. {remedy}")
        found = self.dates(day, monthly=day.kind in MONTHS)
        seconds, offset = found.seconds, found.offset
        if clock:
            hours, clock_offset = self.hours(clock)
            wrong = ~((hours >= 0) & (hours <= 24))
            self.table.refuse_where(clock.column, wrong, dates.NO_CLOCK)
            if found.is_month.any():
                raise InputError(
                    f"{self.table.path} has months and {clock.column.name!r}, but no days. A mean "
                    "day cannot be paired; give each row its date, or average over the day."
                )
            seconds, offset = 3600 * hours, np.where(np.isnan(clock_offset), offset, clock_offset)
        self.table.refuse_where(day.column, seconds > SECONDS_IN["day"], dates.NO_CLOCK)
        start = found.day + np.round(1e6 * np.nan_to_num(seconds)).astype("timedelta64[us]")
        end = np.where(np.isnan(seconds), start + DAY, start)
        end = np.where(found.is_month, _next_month(start), end)
        columns = [day, clock] if clock else [day]
        return LocalTimes(start, end, offset, columns, bool(found.is_month.all()))

    def start_and_end(self, lon: Array) -> Periods | None:
        """Read periods from columns of their starts and ends, if the table has both."""
        edges = []
        for words in (STARTS, ENDS):
            day = self.find([name for word in words for name in (f"{word} date", f"date {word}")])
            forms = ("{}", "{} time", "time {}", "{} datetime", "datetime {}", "{} hour")
            clock = self.find([form.format(word) for word in words for form in forms])
            if clock and self.holds_dates(clock):
                day, clock = clock, None
            elif clock:
                if clock.kind.endswith("hour") and not clock.heading.unit:
                    clock = clock._replace(heading=clock.heading._replace(unit="h"))
                day = day or self.find(["date"]) or self.date_of_parts()
            if day is None:
                return None
            edges.append((day, clock))
        first, last = (self.local_times(day, clock) for day, clock in edges)
        ends = last.start
        if first.columns[0].column.name == last.columns[0].column.name:
            # With one date for two clock times, the sample may run past midnight.
            ends = np.where(ends <= first.start, ends + DAY, ends)
        # A zone that is stated for one edge holds for both.
        local = LocalTimes(first.start, ends, first.offset, first.columns + last.columns)
        whole_days = (first.end > first.start).all() and (last.end > last.start).all()
        local = local._replace(whole_months=first.whole_months and last.whole_months)
        periods = self.in_utc(local, lon, bool(whole_days), last.offset)
        self.table.refuse_where(
            last.columns[0].column,
            periods.end <= periods.start,
            "it is not after the start. The end is exclusive",
        )
        return periods

    def single_times(self, lon: Array) -> Periods | None:
        """Read periods from one date for each row, with or without a time of day."""
        day, clock = self._date_and_clock()
        if day is None:
            edges = [f"{word}{more}" for word in STARTS + ENDS for more in ("", " date", " time")]
            if stray := self.find([*CLOCKS, *edges, "year"]):
                raise InputError(
                    f"{self.table.path} has {stray.column.name!r}, which does not say when a row "
                    "was sampled. Give date, month, or start and end."
                )
            self._warn_of_unused_times(has_dates=False)
            return None
        local = self.local_times(day, clock)
        start, is_instant = local.start, local.start == local.end
        on_firsts = (start == start.astype("datetime64[M]")).all()
        if not clock and on_firsts and (start != start[0]).any():  # as a spreadsheet saves months
            local = local._replace(end=_next_month(start), whole_months=True)
        elif is_instant.all():
            local = self._with_stated_hours(local)
        else:
            self._warn_of_unused_times(has_dates=True)
        periods = self.in_utc(local, lon, whole_days=not is_instant.any())
        is_undated = day.column.name == "the date" and not self.table.find(["year"])
        return periods._replace(climatology=is_undated)

    def _date_and_clock(self) -> tuple[TimeColumn | None, TimeColumn | None]:
        """Choose the columns that tell the time most exactly."""
        day = self.find(DATES)
        clock = self.find(CLOCKS)
        if day and day.kind not in DATE_TIMES:
            for kind in DATE_TIMES:
                if (both := self.find([kind])) and dates.has_date_and_clock(both.first_cell):
                    return both, None
        if day and day.kind == "month":
            day = self.date_of_parts() or day
        if day and clock and clock.column is day.column:
            clock = None
        if day and clock and dates.has_date_and_clock(day.first_cell) and clock.kind != "time":
            # An hour beside a full time is derived from it, unless that is only a date's midnight.
            has_clocks = np.nan_to_num(self.dates(day).seconds).any()
            clock = None if has_clocks else clock
        return day, clock

    def stamp(self, columns: list[TimeColumn], on_the_hour: bool) -> str:
        """Find whether times are an hour's "beginning" or "ending", or each an "instant".

        The result is empty if the table does not say.
        """
        stamps = {time.heading.stamp for time in columns} - {""}
        if not stamps and on_the_hour:
            notes = self.table.notes
            stamps = {stamp for stamp, words in STAMP_IN_NOTES.items() if re.search(words, notes)}
            if AQS_HOURLY.issubset(folded(column.name) for column in self.table.columns):
                stamps = {"beginning"}
        if len(stamps) > 1:
            raise InputError(
                f"{self.table.path} says both that its times begin and that they end their hour. "
                "Head one column of them with (hour beginning), (hour ending) or (instant)."
            )
        return stamps.pop() if stamps else ""

    def _with_stated_hours(self, local: LocalTimes) -> LocalTimes:
        """Turn times into the hours that they begin or end, if the table says that they do."""
        moments = local.start
        on_the_hour = bool((moments == moments.astype("datetime64[h]")).all())
        stamp = self.stamp(local.columns, on_the_hour)
        if stamp == "beginning":
            return local._replace(end=moments + HOUR)
        if stamp == "ending":
            return local._replace(start=moments - HOUR)
        if not stamp and on_the_hour and (np.diff(np.unique(moments)) == HOUR).sum() > 1:
            name = local.columns[-1].column.name
            warnings.warn(
                f"{self.table.path}: its times are taken as instants. If the rows are hourly "
                f"means, head the column '{name} (hour beginning)' or '{name} (hour ending)'.",
                stacklevel=2,
            )
        return local

    def _warn_of_unused_times(self, has_dates: bool) -> None:
        """Warn of a column that would tell the time more exactly, but has an unknown name."""
        consequence = "each row stands for its whole day or month"
        if not has_dates:
            consequence = "the table has no times"
        for column in self.table.unused():
            cell = column.cells[0]
            is_date = re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}", cell)
            if (
                dates.is_clock(cell)
                or dates.has_date_and_clock(cell)
                or (is_date and not has_dates)
            ):
                warnings.warn(
                    f"{self.table.path}: the column {column.name!r} is not used, so {consequence}. "
                    "Columns of times are headed date, time, or start and end.",
                    stacklevel=2,
                )
                return

    def in_utc(
        self,
        local: LocalTimes,
        lon: Array,
        whole_days: bool = False,
        end_offset: Array | None = None,
    ) -> Periods:
        """Move local times to UTC. Offsets that stand in the cells outrank any other zone."""
        start, end = local.start.astype("datetime64[s]"), local.end.astype("datetime64[s]")
        if local.whole_months:  # a few hours are nothing to a month
            return Periods(start, end)
        end_offset = local.offset if end_offset is None else end_offset
        in_cells = [
            np.where(np.isnan(first), second, first)
            for first, second in ((local.offset, end_offset), (end_offset, local.offset))
        ]
        names = self.time_zone or zones.stated_zones(self.table, list(map(_zone, local.columns)))
        edges: list[Array] = []
        for moments, offset in zip((start, end), in_cells):
            offset = np.where(np.isnan(offset), zones.utc_offsets(names, moments, lon), offset)
            if (vague := np.isnan(offset)).any():
                row = int(np.argmax(vague))
                name = names if isinstance(names, str) else names[row]
                if not whole_days:
                    self.table.refuse(
                        local.columns[-1].column,
                        row,
                        f"the table gives its time zone as {name!r}, which is no offset from UTC. "
                        "State one in the heading, as in 'time (UTC+8)', or set the time zone "
                        "(--time-zone, or time_zone in a case) to UTC+8, Asia/Shanghai or solar",
                    )
                if not edges:
                    warnings.warn(
                        f"Dates in {name!r} are taken as days of solar time.", stacklevel=2
                    )
                offset = np.where(vague, zones.utc_offsets(zones.SOLAR, moments, lon), offset)
            edges.append(moments - offset.astype("timedelta64[s]"))
        return Periods(edges[0], edges[1])


def _clock(cell: str, clock_format: str) -> tuple[float, float]:
    if ":" in clock_format and re.fullmatch(r"0?[.,]\d+|0", cell):
        # A spreadsheet that loses a clock's format saves the fraction of the day.
        return round(SECONDS_IN["day"] * float(cell.replace(",", "."))), np.nan
    return dates.read_clock(cell, clock_format)


def _whole_numbers(column: Column) -> Array:
    """Return the cells without the .0 that a program adds to whole numbers."""
    return parse_cells(column.cells, lambda cell: re.sub(r"[.,]0*$", "", tidy(cell))).astype(object)


def _next_month(moments: Array) -> Array:
    return (moments.astype("datetime64[M]") + 1).astype(moments.dtype)
