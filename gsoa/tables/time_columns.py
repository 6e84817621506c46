"""A table's columns of dates and times, on its own clock.

They are found by their names, their headings are parsed, and their cells are read as the headings
say. This one reader serves the box and the globe.
"""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.tables import dates, zones
from gsoa.tables.dates import Dates
from gsoa.tables.headings import SECONDS_IN, Heading, folded, time_heading
from gsoa.tables.notation import month_number, parse_cells, tidy
from gsoa.tables.pieces import DAY
from gsoa.tables.table import Column, Measurements

MONTHS = ("month", "year month")
# A column of one of these names counts in that unit unless its heading gives another.
COUNTS = {
    "hour": "h",
    "hours": "h",
    "minute": "min",
    "minutes": "min",
    "second": "s",
    "seconds": "s",
}
# A note counts only where it speaks of the times, and does not deny.
OF_THE_TIMES = r"(?:times?|\w*stamps?|hours)\b(?:(?!\bnot\b)[^.;\n])*"
STAMP_IN_NOTES = {
    "ending": rf"(?i)(?<!not )\bhour[ -]ending\b|{OF_THE_TIMES}\bend of (the|each) hour\b",
    "beginning": r"(?i)(?<!not )\bhour[ -](beginning|starting)\b"
    rf"|{OF_THE_TIMES}\b(start|beginning) of (the|each) hour\b",
}
# Beside a column of hours, these need not name the hour again.
EDGES_OF_AN_HOUR = {
    "beginning": "beginning",
    "start": "beginning",
    "ending": "ending",
    "end": "ending",
}
AQS_HOURLY = {"dategmt", "timegmt", "samplemeasurement"}  # whose times begin their hour
ANY_LEAP_YEAR = 2000  # stands for any year; it has a 29 February
JOINED_DATE = "the date"  # the name of a column that is made of year, month and day


class TimeColumn(NamedTuple):
    """A column of dates or times, with its heading read."""

    column: Column
    kind: str  # the name that it was found by, such as "time" for time_local
    heading: Heading

    @property
    def unit(self) -> str:
        return self.heading.unit or COUNTS.get(self.kind, "")

    @property
    def zone(self) -> str:
        return self.heading.zone or ("UTC" if self.kind == "UTC" else "")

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


def _words_beside(name: str, kind: str, may_be_unit: bool) -> str | None:
    """Return what a column's name says beside `kind`, as "local" in time_local.

    The result is None unless all of that is understood, since date_analysed is no date of a sample.
    Only a box takes a unit there: elsewhere time_min may be how long a sample took.
    """
    if folded(name) == folded(kind):
        return ""
    words = kind.replace(" ", "[ _.]?")
    match = re.fullmatch(
        rf"(?i){words}(?:[ _.]|(?=utc|gmt|local|ending|beginning))(.+)|(.+?)[ _.]?{words}", name
    )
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


class TimeReader:
    """Reads a table's columns of times. `order` and `time_zone` are the user's options.

    With `own_clock` the times are for a box, which has no use for UTC.
    """

    def __init__(
        self, table: Measurements, order: str | None, time_zone: str | None, own_clock: bool = False
    ) -> None:
        if order not in (None, *dates.DATE_ORDERS):
            raise InputError(f"The date order cannot be {order!r}. Choose dmy or mdy.")
        self.table, self.order, self.time_zone = table, order, time_zone
        self.own_clock = own_clock
        # Choosing among the columns reads some of them, and a long one takes seconds.
        self._dates_read: dict[tuple[Column, dates.Notation], Dates] = {}
        # A zone that the user gives is that of the local times, if the table has UTC as well.
        self.prefers_utc = not own_clock and zones.parse_zone(time_zone or "") == 0

    def find(self, kinds: Sequence[str]) -> TimeColumn | None:
        """Find a column by the first of these names, which may have a zone or format beside it."""
        for kind in kinds:
            found = []
            for column in self.table.columns:
                if (beside := _words_beside(column.name, kind, self.own_clock)) is not None:
                    remark = column.units
                    if COUNTS.get(kind) == "h" and remark.lower() in EDGES_OF_AN_HOUR:
                        remark = f"hour {EDGES_OF_AN_HOUR[remark.lower()]}"
                    heading = time_heading(f"{beside}, {remark}")
                    found.append((bool(beside), TimeColumn(column, kind, heading)))
            if not found:
                continue
            ranks = [
                ((time.zone.lower() in ("utc", "gmt")) != self.prefers_utc, has_more_words)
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
            return time.unit == "day" or not (time.unit or is_utc)
        return not time.unit and len(re.split("[.,]", time.first_cell)[0]) > 5

    def dates(self, time: TimeColumn, monthly: bool = False) -> Dates:
        column, heading = self.use(time), time.heading
        notation = dates.Notation(self.order, heading.date_format, heading.clock_format, monthly)
        if (column, notation) not in self._dates_read:
            with self.table.reading(column):
                found = self._dates_read[column, notation] = dates.read_dates(
                    column.cells, notation
                )
            if found.caution:
                warn(f"{self.table.path}: {found.caution}")
        return self._dates_read[column, notation]

    def hours(self, time: TimeColumn) -> tuple[Array, Array]:
        """Read clock times or counts as hours. Returns them with any offsets from UTC, in s."""
        column, clock_format = self.use(time), time.heading.clock_format
        if dates.is_clock(time.first_cell) or clock_format not in ("", "hh"):
            with self.table.reading(column):
                clocks = parse_cells(column.cells, partial(_clock, clock_format=clock_format))
            return clocks[:, 0] / 3600, clocks[:, 1]
        unit, numbers = time.unit, self.table.numbers(column)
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
        texts = (_whole_numbers(year) if year else str(ANY_LEAP_YEAR)) + texts
        if day:
            texts = texts + "-" + _whole_numbers(day)
        heading = Heading(zone=month.heading.zone, date_format="y-m-d" if day else "y-m")
        return TimeColumn(Column(JOINED_DATE, "", texts), "date" if day else "month", heading)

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
        if _omits_midnight(seconds, day.heading):
            seconds = np.nan_to_num(seconds)
        self.table.refuse_where(day.column, seconds > SECONDS_IN["day"], dates.NO_CLOCK)
        start = found.day + np.round(1e6 * np.nan_to_num(seconds)).astype("timedelta64[us]")
        end = np.where(np.isnan(seconds), start + DAY, start)
        end = np.where(found.is_month, next_month(start), end)
        columns = [day, clock] if clock else [day]
        return LocalTimes(start, end, offset, columns, bool(found.is_month.all()))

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


def _omits_midnight(seconds: Array, heading: Heading) -> bool:
    """Whether dates without a clock are midnights, which a spreadsheet writes so among times."""
    has_clock = ~np.isnan(seconds)
    return bool(has_clock.any() and (heading.stamp or has_clock.mean() > 0.5))


def _clock(cell: str, clock_format: str) -> tuple[float, float]:
    if ":" in clock_format and re.fullmatch(r"0?[.,]\d+|0", cell):
        # A spreadsheet that loses a clock's format saves the fraction of the day.
        return round(SECONDS_IN["day"] * float(cell.replace(",", "."))), np.nan
    return dates.read_clock(cell, clock_format)


def _whole_numbers(column: Column) -> Array:
    """Return the cells without the .0 that a program adds to whole numbers."""
    return parse_cells(column.cells, lambda cell: re.sub(r"[.,]0*$", "", tidy(cell))).astype(object)


def next_month(moments: Array) -> Array:
    return (moments.astype("datetime64[M]") + 1).astype(moments.dtype)
