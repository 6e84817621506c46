"""The files that a path with globs and date fields stands for."""

import glob
import re
from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from gsoa.base.errors import InputError
from gsoa.case.entries import Entry
from gsoa.case.paths import unescaped

DATE_FIELD = re.compile(r"\{(year|month|day)(?::(0?\d?d))?\}")
DEFAULT_FORMAT = {"year": "04d", "month": "02d", "day": "02d"}
CLIMATOLOGY_YEAR = 2001
NO_DATA_ENDINGS = (".part", ".idx")  # of unfinished downloads, and of the indices of GRIB files


class Wanted(NamedTuple):
    """A file or glob that a period calls for."""

    pattern: str
    required: bool  # a neighbour of the period only helps to interpolate at its ends
    day: date
    unit: str | None  # the finest date field in the path
    follows: bool = False  # the period
    is_remembered: bool = False  # it lies before the period, within the model's memory
    template: str = ""  # the path, with its date fields

    @property
    def is_glob(self) -> bool:
        return bool(re.search(r"[*?[]", re.sub(r"\[[*?[{$]\]", "", self.pattern)))

    def __str__(self) -> str:
        return unescaped(self.pattern)

    def serves(self, entry: Entry) -> bool:
        """Whether it is worth fetching: instants need the record at the end of the period."""
        return self.required or self.is_remembered or (entry.time == "instant" and self.follows)

    def matches(self) -> list[Path]:
        if Path(str(self)).exists():
            return [Path(str(self))]
        return _globbed(self.pattern) if self.is_glob else []


Found = dict[Wanted, list[Path]]


def _globbed(pattern: str) -> list[Path]:
    found = glob.glob(pattern, recursive=True)  # noqa: PTH207
    return sorted(Path(path) for path in found if not path.endswith(NO_DATA_ENDINGS))


def wanted_files(
    key: str, entry: Entry, start: datetime, end: datetime, memory_days: int = 0
) -> list[Wanted]:
    """The files of a period, its neighbours, and those of the `memory_days` before it."""
    wanted: dict[str, Wanted] = {}
    for pattern in entry.path or []:
        if unknown := re.search(r"(?<!\[)\{[^}]*\}", DATE_FIELD.sub("", pattern)):
            raise InputError(
                f"{key}: the path holds the unknown field {unknown[0]}. "
                "Use {year}, {month} and {day}."
            )
        fields = {match[1] for match in DATE_FIELD.finditer(pattern)}
        unit = next((name for name in ("day", "month", "year") if name in fields), None)
        held = years_on_disk(pattern) if entry.years or entry.interpolate_years else []
        for day, required, follows in _days(start, end, unit, memory_days):
            years = [entry.year or CLIMATOLOGY_YEAR]
            if "year" in fields:
                years = list(year_shares(entry, day.year, held))
            for file_day in (in_year(day, year) for year in years):
                name = _filled(pattern, file_day)
                if name not in wanted or (required and not wanted[name].required):
                    is_remembered = bool(memory_days) and day < start.date()
                    wanted[name] = Wanted(
                        name, required, file_day, unit, follows, is_remembered, pattern
                    )
    return list(wanted.values())


def year_shares(entry: Entry, year: int, held: Collection[int]) -> dict[int, float]:
    """The years whose records stand for a `year` of the model, given the years that are `held`."""
    year = entry.year or year
    if entry.years and year not in held:
        year = min(max(year, entry.years[0]), entry.years[1])
    if entry.interpolate_years and held and year not in held and min(held) < year < max(held):
        earlier, later = max(y for y in held if y < year), min(y for y in held if y > year)
        share = (year - earlier) / (later - earlier)
        return {earlier: 1 - share, later: share}
    return {year: 1.0}


def files_on_disk(pattern: str, year: str = "[0-9]" * 4) -> list[Path]:
    """The files that a path finds for any date, or for any date in one year."""
    return _globbed(DATE_FIELD.sub(lambda match: year if match[1] == "year" else "[0-9]*", pattern))


def years_on_disk(pattern: str) -> list[int]:
    """The years for which a path with {year} finds files."""
    if not any(match[1] == "year" for match in DATE_FIELD.finditer(pattern)):
        return []
    numbers = {n for path in files_on_disk(pattern) for n in re.findall(r"(?<!\d)\d{4}", str(path))}
    return sorted(int(number) for number in numbers if files_on_disk(pattern, number))


def years_text(years: Collection[int]) -> str:
    """Write years in runs, as in "1980 to 2019 and 2030"."""
    firsts = [year for year in sorted(years) if year - 1 not in years]
    lasts = [year for year in sorted(years) if year + 1 not in years]
    runs = [f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts)]
    return " and ".join(filter(None, [", ".join(runs[:-1]), runs[-1]]))


def _filled(pattern: str, day: date) -> str:
    return DATE_FIELD.sub(
        lambda match: format(getattr(day, match[1]), match[2] or DEFAULT_FORMAT[match[1]]), pattern
    )


def _days(
    start: datetime, end: datetime, unit: str | None, memory_days: int
) -> Iterator[tuple[date, bool, bool]]:
    """Yield a day in each `unit` of the period, and the days around the period.

    With each day come whether its file is required, and whether it follows the period.
    """
    day, last = start.date(), (end - timedelta(seconds=1)).date()
    if unit is None:
        yield day, True, True
        return
    for earlier in range(max(memory_days, 1), 0, -1):
        yield day - timedelta(days=earlier), False, False
    while day <= last:
        yield day, True, False
        day += timedelta(days=1 if unit == "day" else 32 - day.day)
        day = day if unit == "day" else day.replace(day=1)
    yield last + timedelta(days=1), False, True


def in_year(day: date, year: int) -> date:
    """The same day of another year; 28 February stands in for a 29th that it lacks."""
    try:
        return day.replace(year=year)
    except ValueError:
        return date(year, 2, 28)
