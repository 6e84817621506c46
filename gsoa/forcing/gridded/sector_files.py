"""Files that are to be summed, sorted into one series for each sector."""

import re
from datetime import date, timedelta
from itertools import combinations

from gsoa.base.errors import InputError
from gsoa.forcing.gridded.record_dates import FileTimes

NUMBER = re.compile(r"\d+")
LIKE_A_DATE = re.compile(r"(?<!\d)(1[6-9]|2\d)\d\d([-_./]?\d\d?(?!\d)|\d{4}(?!\d)){0,2}(?!\d)")
DIGITS_OF_A_MONTH_OR_DAY, DIGITS_OF_A_YEAR = 2, 4
LAST_DAYS = {28, 29, 30, 31}  # a name may give the end of its month


def series_of_sectors(key: str, files: list[FileTimes]) -> list[list[FileTimes]]:
    """Group the files whose records follow each other and whose names differ only in their dates.

    No number in a name is presumed to be a date, since sectors and versions are numbered too. The
    files' own times decide, which the date fields of the path give to files that have none.
    """
    namesakes: dict[str, list[list[FileTimes]]] = {}
    for file in sorted(files, key=lambda file: (file.stamps[:1], file.path)):
        candidates = namesakes.setdefault(NUMBER.sub("0", str(file.path)), [])
        earlier = [series for series in candidates if _continues(series[-1], file)]
        if earlier:
            min(earlier, key=lambda series: len(_differences(series[-1], file))).append(file)
        else:
            candidates.append([file])
    for candidates in namesakes.values():
        _refuse_dates_as_sectors(key, [series[0] for series in candidates])
    return [series for candidates in namesakes.values() for series in candidates]


def _refuse_dates_as_sectors(key: str, files: list[FileTimes]) -> None:
    """Refuse to add up files for the same time if their names suggest different times."""
    for one, other in combinations(files, 2):
        names = {LIKE_A_DATE.sub("", str(file.path)) for file in (one, other)}
        if len(names) > 1 or not one.overlaps(other):
            continue
        digits = max(len(number) for pair in _differences(one, other) for number in pair)
        if one.named:  # the path has date fields, so only whole dates or months are in doubt
            is_doubtful = digits > DIGITS_OF_A_YEAR or _may_be_the_months_of_a_year(files)
        else:
            is_doubtful = digits >= DIGITS_OF_A_YEAR or one.climatology or not one.stamps
        if is_doubtful:
            raise InputError(
                f"{key}: {one.path} and {other.path} would be added up for the same time, but "
                "their names look like different dates. Mark the dates in the path with {year}, "
                "{month} and {day}, or leave one of the files out."
            )


def _may_be_the_months_of_a_year(files: list[FileTimes]) -> bool:
    """Whether they are numbered 1 to 12, and each is one map that the path makes a year's."""
    numbers = {int(n) for file in files[1:] for pair in _differences(files[0], file) for n in pair}
    return numbers == set(range(1, 13)) and all(
        file.named and file.bounds == [(file.named[0], file.named[0].months_later(12))]
        for file in files
    )


def _continues(earlier: FileTimes, later: FileTimes) -> bool:
    if not (earlier.stamps and later.stamps and earlier.stamps[-1] < later.stamps[0]):
        return False
    return all(
        _may_be_a_date(before, earlier) and _may_be_a_date(after, later)
        for before, after in _differences(earlier, later)
    )


def _differences(one: FileTimes, other: FileTimes) -> list[tuple[str, str]]:
    numbers = zip(NUMBER.findall(str(one.path)), NUMBER.findall(str(other.path)))
    return [(first, second) for first, second in numbers if first != second]


def _may_be_a_date(number: str, file: FileTimes) -> bool:
    """Whether a number in a file's name is long, or else a month, day or hour of its records."""
    parts = set(LAST_DAYS)
    for stamp in (file.stamps[0], file.stamps[-1], *(file.named or ())[:1]):
        # A mean may be stamped on the day after its period.
        day_before = date(2000, stamp.month, 1) + timedelta(days=stamp.day - 2)
        parts |= {stamp.year % 100, stamp.month, stamp.day, stamp.second // 3600}
        parts |= {day_before.month, day_before.day}
    return len(number) > DIGITS_OF_A_MONTH_OR_DAY or int(number) in parts
