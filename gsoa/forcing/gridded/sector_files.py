"""Files that are to be summed, sorted into one series for each sector."""

import re
from datetime import date, timedelta

from gsoa.forcing.gridded.record_dates import FileTimes

NUMBER = re.compile(r"\d+")
DIGITS_OF_A_MONTH_OR_DAY = 2


def series_of_sectors(files: list[FileTimes]) -> list[list[FileTimes]]:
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
    return [series for candidates in namesakes.values() for series in candidates]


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
    parts = set()
    for stamp in (file.stamps[0], file.stamps[-1], *(file.named or ())[:1]):
        # A mean may be stamped on the day after its period.
        day_before = date(2000, stamp.month, 1) + timedelta(days=stamp.day - 2)
        parts |= {stamp.year % 100, stamp.month, stamp.day, stamp.second // 3600}
        parts |= {day_before.month, day_before.day}
    return len(number) > DIGITS_OF_A_MONTH_OR_DAY or int(number) in parts
