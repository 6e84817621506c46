"""Periods as users name them, the records of a run that lie in one, and their name in a title.

Records are given by their bounds, on (record, 2). A record belongs to the month in which it begins.
"""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, Self

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError

PeriodChoice = str | int | date
MonthChoice = int | Sequence[int] | Array

SEASONS = {"DJF": (12, 1, 2), "MAM": (3, 4, 5), "JJA": (6, 7, 8), "SON": (9, 10, 11)}
GROUPINGS = ("year", "season", "month")
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
ALL_MONTHS = range(1, 13)
INITIALS = "".join(name[0] for name in MONTH_NAMES)
YEAR_MONTH_OR_DAY = re.compile(r"[0-9]{4}(-[0-9]{2}){0,2}")


@dataclass(frozen=True)
class Period:
    """A span of months or days, or a season of every year. With neither, it is the whole run."""

    text: str = ""  # as the user wrote it
    span: tuple[np.datetime64, np.datetime64] | None = None  # its first day, and the one after
    season: str | None = None  # the initials of months that follow each other
    only_months: tuple[int, ...] = ()  # of the year, from 1; each must be among the records

    @classmethod
    def parse(cls, period: PeriodChoice | None, month: MonthChoice | None = None) -> Self:
        """Read the keywords `period` and `month`. A range includes both of its ends."""
        only_months = () if month is None else _parse_months(month)
        if period is None:
            return cls(only_months=only_months)
        if _months_of(season := str(period).strip().upper()):
            return cls(str(period), season=season, only_months=only_months)
        return cls(str(period), _parse_span(period), only_months=only_months)

    def __str__(self) -> str:
        return self.text

    @property
    def is_whole_run(self) -> bool:
        return not (self.text or self.only_months)

    @property
    def is_of_whole_months(self) -> bool:
        return self.span is None or _are_on(np.array(self.span), "M")

    @property
    def months_text(self) -> str | None:
        """Name the months that it takes from each year, unless it takes them all."""
        if self.only_months:
            return ", ".join(MONTH_NAMES[number - 1] for number in dict.fromkeys(self.only_months))
        return self.season

    def holds(self, moments: Array) -> Array:
        """Mark the moments that lie in the period."""
        return self._spans(moments) & np.isin(
            month_numbers(moments), self.only_months or ALL_MONTHS
        )

    def _spans(self, moments: Array) -> Array:
        if self.span:
            return (moments >= self.span[0]) & (moments < self.span[1])
        return np.isin(month_numbers(moments), _months_of(self.season or INITIALS))

    def mask(self, bounds: Array) -> Array:
        """Mark the records that lie in the period. It must hold some, and cut none in two."""
        if any(((bounds[:, 0] < end) & (end < bounds[:, 1])).any() for end in self.span or ()):
            raise InputError(
                f"The period {self} is a part of a month, and these results are monthly. Choose "
                'whole months. Fields have days if a run has output.frequency = "daily", and a '
                "site of [output.samples] has every step; budgets are always monthly."
            )
        if not (chosen := self._spans(bounds[:, 0])).any():
            raise InputError(
                f"The period {self} lies outside the run, which covers "
                f"{span_text(bounds.min(), bounds.max(), 'm')}. Choose another."
            )
        if lacking := set(self.only_months) - set(month_numbers(bounds[chosen, 0]).tolist()):
            raise InputError(
                f"There is no month {min(lacking)} in {describe_period(bounds[chosen])}. "
                "Choose among its months."
            )
        return self.holds(bounds[:, 0])

    def shortfall(self, bounds: Array) -> str:
        """A caution if these records cover only part of the period, and "" if they fill it."""
        if self._is_filled_by(bounds):
            return ""
        asked, covered = self.text or self.months_text, describe_period(bounds)
        months = Counter(month_numbers(np.unique(_first_months(bounds))).tolist())
        if self.season and len(set(months.values())) > 1:
            # The records' own name, such as "DJF 2000–2001", would hide what is lacking.
            covered = ", ".join(f"{count} × {MONTH_NAMES[n - 1]}" for n, count in months.items())
        return f"The run covers only part of {asked}: {covered}."

    def _is_filled_by(self, bounds: Array) -> bool:
        ends = _ends_of_stretches(bounds)
        if self.only_months:
            return _are_on(ends, "M")
        if self.span:
            return (ends[0], ends[-1]) == self.span
        if self.season:  # its months must come equally often
            months = np.unique(_first_months(bounds))
            return len(months) % len(self.season) == 0 and _are_on(ends, "M")
        return True


def _months_of(initials: str) -> tuple[int, ...]:
    """The months that two or more initials stand for, which is never in doubt. Or else none."""
    first = (2 * INITIALS).find(initials)
    if first < 0 or not 2 <= len(initials) <= len(INITIALS):
        return ()
    return tuple((first + n) % 12 + 1 for n in range(len(initials)))


def _parse_span(period: PeriodChoice) -> tuple[np.datetime64, np.datetime64]:
    ends = [part.strip() for part in str(period).split("/")]
    if len(ends) <= 2 and all(YEAR_MONTH_OR_DAY.fullmatch(end) for end in ends):
        with suppress(ValueError):  # the calendar has no such month or day
            first = np.datetime64(ends[0], "D")
            after_last = (np.datetime64(ends[-1]) + 1).astype("datetime64[D]")
            if first < after_last:
                return first, after_last
    raise InputError(
        f"{period!r} is no period. Write a year (2000), a month (2000-06), a day (2000-06-21), a "
        "range from the earlier to the later (2000-06/2000-08), or the initials of months that "
        "follow each other (JJA, JJAS, NDJF)."
    )


def _parse_months(month: MonthChoice) -> tuple[int, ...]:
    numbers = np.ravel(month)
    if not (numbers.size and numbers.dtype.kind in "iuf" and np.isin(numbers, ALL_MONTHS).all()):
        raise InputError(
            f'{month!r} is no month. Give numbers from 1 to 12, or a season as period="JJA".'
        )
    return tuple(numbers.astype(int).tolist())


def month_numbers(moments: Array) -> Array:
    """The month of the year that holds each moment, from 1."""
    return moments.astype("datetime64[M]").astype(int) % 12 + 1


def year_numbers(moments: Array) -> Array:
    return moments.astype("datetime64[Y]").astype(int) + 1970


def years_of(start: datetime, end: datetime) -> range:
    """The years that hold some of the time from `start` up to `end`."""
    return range(start.year, (end - timedelta(seconds=1)).year + 1)


def seasons_of(moments: Array) -> Array:
    """The name of the season that holds each moment."""
    season_of_month = {month: season for season, months in SEASONS.items() for month in months}
    return np.array([season_of_month[month] for month in ALL_MONTHS])[month_numbers(moments) - 1]


def period_groups(bounds: Array, by: str) -> dict[str, Array]:
    """Mark the records of each year, season or month, in order: "2000", "JJA" or "2000-06"."""
    months = _first_months(bounds)
    if by == "season":
        seasons = seasons_of(months)
        return {season: seasons == season for season in SEASONS if season in seasons}
    labels = months.astype({"year": "datetime64[Y]", "month": "datetime64[M]"}[by])
    return {str(label): labels == label for label in np.unique(labels)}


def days_of(bounds: Array) -> Array:
    """The length of each record in days."""
    return (bounds[:, 1] - bounds[:, 0]) / np.timedelta64(1, "D")


def span_text(start: np.datetime64, end: np.datetime64, unit: Any = "s") -> str:
    """Write a span as "2000-01-01 to 2000-01-02 06:00:00". Midnight goes without saying."""
    texts = (
        np.datetime_as_string(moment, "D" if _are_on(np.array(moment), "D") else unit)
        for moment in (start, end)
    )
    return " to ".join(texts).replace("T", " ")


def describe_period(bounds: Array) -> str:
    """Name what some records cover, as in "JJA 2000". That may be less than was asked for."""
    ends = _ends_of_stretches(bounds)
    has_gaps = len(ends) > 2
    if not _are_on(ends, "M"):
        span = span_text(ends[0], ends[-1], "m")
        if _are_on(ends, "D") and ends[-1] - ends[0] == np.timedelta64(1, "D"):
            return str(ends[0].astype("datetime64[D]"))
        return f"parts of {span}" if has_gaps else span
    months = np.unique(_first_months(bounds))
    numbers = month_numbers(months)
    names = [MONTH_NAMES[number - 1] for number in numbers]
    first_year, last_year = year_numbers(months[[0, -1]])
    years = f"{first_year}" if first_year == last_year else f"{first_year}–{last_year}"
    for season, its_months in SEASONS.items():
        if set(numbers) == set(its_months):
            return f"{season} {years}"
    if has_gaps:
        distinct = set(numbers.tolist())
        runs = ((2 * INITIALS)[first : first + len(distinct)] for first in range(12))
        if initials := next((run for run in runs if set(_months_of(run)) == distinct), None):
            return f"{initials} {years}"
        return f"{', '.join(dict.fromkeys(names))} {years}"
    if numbers[0] == 1 and numbers[-1] == 12:
        return years
    if first_year != last_year:
        return f"{names[0]} {first_year}–{names[-1]} {last_year}"
    return f"{names[0]} {years}" if len(names) == 1 else f"{names[0]}–{names[-1]} {years}"


def _ends_of_stretches(bounds: Array) -> Array:
    """The moments, in order, at which each unbroken stretch of some records begins and ends."""
    bounds = bounds[np.argsort(bounds[:, 0])]
    gaps = np.flatnonzero(bounds[1:, 0] != bounds[:-1, 1])
    return np.sort([bounds[0, 0], *bounds[gaps, 1], *bounds[gaps + 1, 0], bounds[-1, 1]])


def _first_months(bounds: Array) -> Array:
    return bounds[:, 0].astype("datetime64[M]")


def _are_on(moments: Array, unit: str) -> bool:
    """Whether each moment begins a day ("D") or a month ("M")."""
    return bool((moments == moments.astype(f"datetime64[{unit}]")).all())
