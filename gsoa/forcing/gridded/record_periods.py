"""The period that each record stands for: from its bounds, or from its stamp and the spacing."""

from itertools import pairwise
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from gsoa.base.constants import DAY, SHORTEST_MONTH
from gsoa.base.errors import InputError
from gsoa.case.entries import Entry
from gsoa.forcing.gridded.calendars import Stamp, months, seconds
from gsoa.forcing.gridded.record_dates import FileTimes

LONGEST_MONTH, SHORTEST_YEAR = 32 * DAY, 359 * DAY


class Record(NamedTuple):
    path: Path
    position: int  # along the file's time axis
    stamp: Stamp | None


class RecordPeriods(NamedTuple):
    """The times that an entry's records stand for, in seconds of the files' calendar.

    Means have spans, and instants only moments.
    """

    records: list[Record]
    moments: list[int]
    spans: list[tuple[int, int]]
    spacing: float
    monthly: bool
    stamped: str = ""  # where in their periods, if that was stated or had to be inferred
    lost_bounds: bool = False  # so that stamps between two periods are only presumed to be starts
    lead: int = 0  # by which the moments of accumulated samples precede their stamps


def record_periods(
    key: str, files: list[FileTimes], entry: Entry, stepwise: bool, accumulation_s: float | None
) -> RecordPeriods:
    """Work out the time that each record of an entry's files stands for.

    `stepwise` records are means unless the entry says otherwise.
    """
    calendar = files[0].calendar
    if any(file.calendar != calendar for file in files):
        raise InputError(f"{key}: its files differ in their calendars. Use files of one.")
    dated = [(stamp, n, file) for file in files for n, stamp in enumerate(file.stamps)]
    dated.sort(key=lambda item: item[0])
    for (earlier, _, one), (later, _, other) in pairwise(dated):
        if earlier == later:
            raise InputError(
                f"{key}: {one.path} and {other.path} both hold {later}. Leave one of them out"
                f"{_sum_advice(key, entry)}."
            )
    records = [Record(file.path, file.position(n), stamp) for stamp, n, file in dated]
    stamps = [stamp for stamp, _, _ in dated]
    moments = [seconds(stamp, calendar) for stamp in stamps]
    gaps = [later - earlier for earlier, later in pairwise(moments)]
    named = [seconds(stamp, calendar) for stamp in files[0].named or ()]
    longest = [named[1] - named[0]] if named else []  # files that are far apart are no longer
    spacing = min([median_low(gaps), *longest] if gaps else longest, default=0)
    monthly = SHORTEST_MONTH <= min([*gaps, spacing]) <= LONGEST_MONTH
    periods = RecordPeriods(records, moments, [], spacing, monthly)
    bounds = [file.bounds[n] for _, n, file in dated if file.bounds]
    if len(bounds) == len(records) and entry.time != "instant":
        stated = _stated(periods, bounds, calendar)
        if not (accumulation_s and stated.spacing < spacing < DAY):
            return stated
    if not spacing:
        raise InputError(
            f"{key}: {records[0].path} has one record ({stamps[0]}) and does not say how "
            f'long it lasts. To use it throughout, set {key}.time = "constant".'
        )
    stamped = entry.stamp
    if accumulation_s and not stamped and spacing < SHORTEST_MONTH:
        if abs(accumulation_s - spacing) < 60:
            stamped = "end"
        elif spacing < DAY:  # a sample of the time before its stamp, not of all the time between
            lead = int(accumulation_s / 2)
            return periods._replace(moments=[moment - lead for moment in moments], lead=lead)
    are_means = stamped or stepwise or files[0].says_mean or accumulation_s or entry.time == "mean"
    if entry.time == "instant" or not (are_means or spacing >= SHORTEST_MONTH):
        return periods
    if not stamped and files[0].says_end and spacing < SHORTEST_MONTH:
        stamped = "end"
    if not (stamped or files[0].says_start) and _lies_between_periods(stamps[0], spacing):
        _refuse_doubtful_stamps(key, files, spacing)
        periods = periods._replace(lost_bounds=any(file.lost_bounds for file in files))
    if spacing >= SHORTEST_MONTH:
        return _whole_months(periods, stamps, stamped, calendar)
    return _even_spans(periods, stamped)


def _sum_advice(key: str, entry: Entry) -> str:
    if getattr(entry, "sum_files", True):
        return ""
    return f", or set {key}.sum_files = true if they hold different sectors"


def refuse_several_constants(key: str, files: list[FileTimes], entry: Entry) -> None:
    if (count := sum(len(file.stamps) or 1 for file in files)) > 1:
        advice = _sum_advice(key, entry) if len(files) > 1 else ""
        raise InputError(
            f"{key}: {count} records or files would each hold for all time ({files[0].path}, "
            f"...). Name one, or give them dates{advice}."
        )


def _stated(
    periods: RecordPeriods, bounds: list[tuple[Stamp, Stamp]], calendar: str
) -> RecordPeriods:
    spans = [(seconds(a, calendar), seconds(b, calendar)) for a, b in bounds]
    spacing = median_low(end - start for start, end in spans)
    monthly = SHORTEST_MONTH <= spacing <= LONGEST_MONTH
    if monthly:  # some bounds end on the month's last day, not the next one's first
        spans = [
            months(a, 1, calendar)
            if a[2:] == (1, 0) and span[1] - span[0] < LONGEST_MONTH
            else span
            for (a, _), span in zip(bounds, spans)
        ]
    return periods._replace(spans=spans, spacing=spacing, monthly=monthly)


def _whole_months(
    periods: RecordPeriods, stamps: list[Stamp], stamped: str | None, calendar: str
) -> RecordPeriods:
    """Give each record its calendar month or year. A stamp at the end is of the one just ended."""
    yearly = periods.spacing >= SHORTEST_YEAR and not periods.monthly
    if stamped == "end":
        stamps = [stamp.months_later(-1) if stamp.day == 1 else stamp for stamp in stamps]
    spans = [
        months(Stamp(stamp.year, 1), 12, calendar) if yearly else months(stamp, 1, calendar)
        for stamp in stamps
    ]
    spacing = 365 * DAY if yearly else periods.spacing
    return periods._replace(spans=spans, spacing=spacing, monthly=not yearly, stamped=stamped or "")


def _even_spans(periods: RecordPeriods, stamped: str | None) -> RecordPeriods:
    length, moments = int(periods.spacing), periods.moments
    if stamped:
        lead = {"start": 0, "middle": length // 2, "end": length}[stamped]
        if stamped == "end" and moments[0] % DAY == DAY - 60:  # 23:59 for midnight
            lead -= 60
    elif length >= DAY:
        lead = moments[0] % DAY
    elif moments[0] % length == length // 2:
        lead, stamped = length // 2, "middle"
    else:
        lead, stamped = 0, "start"
    # Ten-day means run up to the next one, although a month's last has eleven days.
    starts = [moment - lead for moment in moments]
    pairs = pairwise([*starts, starts[-1] + length])
    spans = [(a, b if b - a < 1.15 * length else a + length) for a, b in pairs]
    return periods._replace(spans=spans, stamped=stamped or ("start" if length > DAY else ""))


def _refuse_doubtful_stamps(key: str, files: list[FileTimes], spacing: float) -> None:
    """Refuse stamps that could as well mark the ends of their periods as the starts.

    A stamp between two periods counts as a start, unless something speaks for an end.
    """
    if all(file.named for file in files):
        groups = files
    else:
        stamps = sorted(stamp for file in files for stamp in file.stamps)
        earliest = min(files, key=lambda file: file.stamps[0])
        groups = [earliest._replace(stamps=stamps, named=None)]
    for file in groups:
        if doubt := _doubt(file, spacing):
            raise InputError(
                f"{key}: {file.path} holds means without time bounds, and {doubt}. Say where in "
                f'its period each is stamped: set {key}.stamp = "end" or {key}.stamp = "start".'
            )


def _depth(spacing: float) -> int:
    """Count how many of a stamp's year, month, day and second tell one period from the next."""
    return 1 + sum(spacing < limit for limit in (SHORTEST_YEAR, SHORTEST_MONTH, DAY))


def _begins(stamp: Stamp, depth: int) -> bool:
    """Whether it is the first moment of a year (depth 1), a month (2) or a day (3)."""
    return depth > 0 and stamp[depth:] == Stamp(0, 1)[depth:]


def _lies_between_periods(stamp: Stamp, spacing: float) -> bool:
    return not stamp.second % spacing if spacing < DAY else _begins(stamp, _depth(spacing))


def _doubt(file: FileTimes, spacing: float) -> str | None:
    first, last = file.stamps[0], file.stamps[-1]
    ended = f"its stamps run from {first} to {last}, as if each marked the end of its period"
    if file.named and file.named[0] <= first < file.named[1]:
        return ended if first > file.named[0] and last == file.named[1] else None
    if file.named and first == last == file.named[1]:
        return f"its one stamp, {first}, is the end of the period in its name"
    # Files tend to hold whole days of hours, whole months of days and whole years of months.
    larger = _depth(spacing) - 1
    if _begins(first, larger) and not (file.lost_bounds and _begins(last, larger)):
        return None
    opening = Stamp(*first[:larger], *Stamp(0, 1)[larger:])
    into = seconds(first, file.calendar) - seconds(opening, file.calendar)
    if 0 < into < 1.15 * spacing and _begins(last, larger):
        return ended
    if file.lost_bounds:
        return f"its time axis names bounds ({file.lost_bounds}) that the file has lost"
    return None
