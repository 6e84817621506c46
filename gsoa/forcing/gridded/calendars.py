"""Dates as seconds in any CF calendar, and the model's days in such a calendar."""

import calendar as gregorian
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import accumulate
from typing import NamedTuple

from gsoa.base.constants import DAY

COMMON_MONTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
MONTH_LENGTHS = {
    "noleap": COMMON_MONTHS,
    "all_leap": (31, 29, *COMMON_MONTHS[2:]),
    "360_day": (30,) * 12,
}
CALENDARS = {
    **dict.fromkeys(("", "standard", "gregorian", "proleptic_gregorian", "julian"), "standard"),
    **dict.fromkeys(("noleap", "no_leap", "365_day"), "noleap"),
    **dict.fromkeys(("all_leap", "366_day"), "all_leap"),
    "360_day": "360_day",
}


class Stamp(NamedTuple):
    year: int
    month: int
    day: int = 1
    second: int = 0

    def months_later(self, count: int) -> "Stamp":
        """The start of the month `count` months on."""
        year, month = divmod(12 * self.year + self.month - 1 + count, 12)
        return Stamp(year, month + 1)

    def __str__(self) -> str:
        clock = f" {self.second // 3600:02d}:{self.second // 60 % 60:02d}" if self.second else ""
        return f"{self.year:04d}-{self.month:02d}-{self.day:02d}{clock}"


def seconds(stamp: Stamp, calendar: str) -> int:
    """Count the seconds from an arbitrary origin to a stamp, in its calendar."""
    if calendar == "standard":
        cycles, year = divmod(stamp.year, 400)  # `date` has no year 0
        days = date(year + 400, stamp.month, stamp.day).toordinal() + 146097 * cycles
    else:
        starts = [0, *accumulate(MONTH_LENGTHS[calendar])]
        days = stamp.year * starts[12] + starts[stamp.month - 1] + stamp.day
    return days * DAY + stamp.second


def year_of(moment: float, calendar: str) -> int:
    """The year that holds a moment in the seconds of `seconds`."""
    origin = seconds(Stamp(0, 1), calendar)
    year = int((moment - origin) * 400 / (seconds(Stamp(400, 1), calendar) - origin)) + 1
    while seconds(Stamp(year, 1), calendar) > moment:
        year -= 1
    return year


def months(stamp: Stamp, count: int, calendar: str) -> tuple[int, int]:
    """The seconds at which the stamp's month begins, and the month `count` later."""
    return seconds(stamp.months_later(0), calendar), seconds(stamp.months_later(count), calendar)


def month_length(year: int, month: int, calendar: str) -> int:
    if calendar == "standard":
        return COMMON_MONTHS[month - 1] + (month == 2 and gregorian.isleap(year))
    return MONTH_LENGTHS[calendar][month - 1]


def counterpart(day: date, calendar: str, year: int | None) -> Stamp:
    """The day of `calendar`, in `year` if one is given, whose records drive the model's `day`.

    A missing 29 February repeats the 28th. Months of 30 days are stretched over the real ones.
    """
    year = day.year if year is None else year
    if calendar == "360_day":
        real_length = month_length(day.year, day.month, "standard")
        return Stamp(year, day.month, int((day.day - 0.5) * 30 / real_length) + 1)
    return Stamp(year, day.month, min(day.day, month_length(year, day.month, calendar)))


def split_by_day(start: datetime, end: datetime) -> Iterator[tuple[datetime, datetime]]:
    while start < end:
        midnight = datetime.combine(start.date() + timedelta(days=1), time())
        yield start, min(midnight, end)
        start = midnight


def split_by_month(start: datetime, end: datetime) -> Iterator[tuple[datetime, datetime]]:
    while start < end:
        following = datetime(start.year + start.month // 12, start.month % 12 + 1, 1)
        yield start, min(following, end)
        start = following
