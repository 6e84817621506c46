"""The dates of a file's records, as the file states them."""

import math
import re
import warnings
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import cftime
import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY
from gsoa.base.errors import InputError
from gsoa.case.entries import Entry
from gsoa.forcing.gridded.calendars import CALENDARS, Stamp, month_length, seconds
from gsoa.forcing.gridded.forecasts import forecast_records, time_dimensions
from gsoa.forcing.gridded.path_patterns import Wanted
from gsoa.grid.files.axes import Layout
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.files.store import FileVariable
from gsoa.tables.notation import MONTH_PREFIXES

UNDATED_YEAR = 1
WRITTEN_DATE = re.compile(r"(\d{4})(?:-?(\d\d)(?:-?(\d\d)(?:[_ T]?(\d\d)(?::(\d\d)[:\d]*)?)?)?)?")


class FileTimes(NamedTuple):
    path: Path
    stamps: list[Stamp]  # empty for a file without time
    bounds: list[tuple[Stamp, Stamp]] | None = None
    calendar: str = "standard"
    says_mean: bool = False
    climatology: bool = False
    lost_bounds: str = ""  # the variable that the axis names for them, if the file lacks it
    named: tuple[Stamp, Stamp] | None = None  # the period that the path's date fields stand for
    says_start: bool = False  # NOAA PSL stamps its means at their start, and marks them so
    says_end: bool = False  # a forecast's means are valid at their end
    positions: list[int] | None = None  # of the stamped records in the file, unless 0, 1, 2, ...

    def position(self, number: int) -> int:
        """The place in the file of the record whose stamp has that number."""
        return self.positions[number] if self.positions else number

    def overlaps(self, other: "FileTimes") -> bool:
        """Whether the two files hold some of the same time. One without dates holds all."""
        if not (self.stamps and other.stamps):
            return True
        return self.stamps[0] <= other.stamps[-1] and other.stamps[0] <= self.stamps[-1]


def read_times(
    dataset: Dataset, variable: FileVariable, layout: Layout, wanted: Wanted, entry: Entry, key: str
) -> FileTimes:
    place = f"{dataset.path}: {variable.name}"
    sizes = time_dimensions(variable, layout)
    count, dim = math.prod(sizes.values()), next(iter(sizes), "")
    name = layout.coordinates.get("time")
    if count == 0:
        raise InputError(f"{place} has no records. Check that the file is whole.")
    times = FileTimes(dataset.path, [], named=_named_period(wanted))
    if name and re.search(r" since | as %y", dataset[name].text("units").lower()):
        axis = dataset[name]
        if (calendar := CALENDARS.get(axis.text("calendar").lower())) is None:
            raise InputError(
                f"{place} has the unknown calendar {axis.text('calendar')!r}. Correct it."
            )
        if len(sizes) > 1 or "step" in layout.coordinates:
            positions, moments = forecast_records(dataset, variable, layout)
            times = times._replace(positions=positions)
        else:
            moments = dataset.values(name)
        stamps = _decoded(moments, axis, place, are_bounds=False)
        climatology = "climatology" in axis.attrs or stamps[-1].year <= UNDATED_YEAR
        is_forecast = "start" in layout.coordinates
        times = times._replace(calendar=calendar, climatology=climatology, says_end=is_forecast)
        is_stated = entry.stamp or entry.time in ("constant", "instant")
        if not (climatology or is_stated or times.positions):
            bounds = _bounds(dataset, axis, stamps, calendar, place, key)
            times = times._replace(
                bounds=bounds,
                lost_bounds="" if bounds else axis.text("bounds"),
                says_start="avg_period" in axis.attrs,
            )
    elif stamps := _written_dates(dataset, dim, name, place):
        times = times._replace(climatology=stamps[-1].year <= UNDATED_YEAR)
    else:
        return _undated(dataset, dim, name, count, times, wanted, place)
    for earlier, later in pairwise(stamps):
        if later <= earlier:
            raise InputError(
                f"{place}: its times are repeated or out of order ({earlier}, then {later}). "
                "Repair the time axis."
            )
    methods = variable.text("cell_methods").lower()
    says_mean = (
        bool(re.search(r"time:\s*(\w+:\s*)*(mean|average)", methods))
        or "mean" in variable.text("statistic").lower()
        or "averag" in variable.text("averaging_method").lower()
        or variable.text("grib_steptype").startswith("avg")
    )
    if is_a_point_in_time(variable):
        times = times._replace(bounds=None, lost_bounds="")
    return times._replace(stamps=stamps, says_mean=says_mean)


def is_a_point_in_time(variable: FileVariable) -> bool:
    """Whether the variable's cell methods say that its records are instants."""
    return bool(re.search(r"time:\s*point", variable.text("cell_methods").lower()))


def _named_period(wanted: Wanted) -> tuple[Stamp, Stamp] | None:
    if wanted.unit is None:
        return None
    if wanted.unit == "day":
        return _stamp(wanted.day), _stamp(wanted.day + timedelta(1))
    start = Stamp(wanted.day.year, wanted.day.month if wanted.unit == "month" else 1)
    return start, start.months_later(1 if wanted.unit == "month" else 12)


def _stamp(day: date) -> Stamp:
    return Stamp(day.year, day.month, day.day)


def _written_dates(dataset: Dataset, dim: str, name: str | None, place: str) -> list[Stamp]:
    """Read dates that are spelt out: CAM's `date` and `datesec`, WRF's `Times`, or years."""
    for candidate in filter(None, (name, dataset.find("date"), dataset.find("Times"))):
        if dataset[candidate].dims[:1] != (dim,):
            continue
        labels = dataset.labels(candidate)
        texts = [f"{x:.0f}" if isinstance(x, float) and x % 1 == 0 else str(x) for x in labels]
        if (
            "yyyymmdd"
            in (dataset[candidate].text("units") + dataset[candidate].text("long_name")).lower()
        ):
            texts = [text.zfill(8) for text in texts]
        matches = [WRITTEN_DATE.fullmatch(text) for text in texts]
        parts = [[int(number) for number in m.groups() if number] for m in matches if m]
        is_year = re.search("year", f"{candidate} {dataset[candidate].text('units')}".lower())
        if len(parts) < len(texts) or (len(parts[0]) == 1 and not is_year):
            continue
        if len(parts[0]) < 3:  # a whole year or month, which its middle stands for
            parts = [[*part, 7, 2] if len(part) == 1 else [*part, 15] for part in parts]
        clock = dataset.find("datesec")
        extra = dataset.values(clock) if clock else np.zeros(len(parts))
        stamps = [
            Stamp(year, month, day, int(second) + sum(n * s for n, s in zip(rest, (3600, 60))))
            for (year, month, day, *rest), second in zip(parts, extra)
        ]
        for stamp, text in zip(stamps, texts):
            if not (1 <= stamp.month <= 12 and stamp.day >= 1) or (
                stamp.day > month_length(stamp.year, stamp.month, "standard")
            ):
                raise InputError(
                    f"{place}: {candidate} holds {text}, which is no date. Correct it."
                )
        return stamps
    return []


def _undated(
    dataset: Dataset,
    dim: str,
    name: str | None,
    count: int,
    times: FileTimes,
    wanted: Wanted,
    place: str,
) -> FileTimes:
    """Date records that have no dates of their own.

    They are the months or days of a period, or take their date from the file's name.
    """
    start, end = times.named or (Stamp(UNDATED_YEAR, 1), Stamp(UNDATED_YEAR + 1, 1))
    if count == 1:
        return times._replace(stamps=[start], bounds=[(start, end)]) if times.named else times
    labels = dataset.labels(name) if name else list(range(1, count + 1))
    marks = f"{dim} {dataset[name].text('units') if name else ''}".lower()
    are_days = bool(re.search(r"day|doy", marks)) and labels[0] in (0, 1)
    are_days = are_days and labels == list(range(int(labels[0]), int(labels[0]) + count))
    may_be_months = not (are_days or "year" in dim or re.search(r"hour|minute|\bhr?s?\b", marks))
    calendar = "standard" if times.named else {366: "all_leap", 360: "360_day"}.get(count, "noleap")
    if are_days and count * DAY == seconds(end, calendar) - seconds(start, calendar):
        starts = [
            Stamp(start.year, month, day + 1)
            for month in (range(1, 13) if count > 31 else [start.month])
            for day in range(month_length(start.year, month, calendar))
        ]
        times = times._replace(calendar=calendar)
    elif count == 12 and wanted.unit in (None, "year") and may_be_months:
        if not _run_through_a_year(labels):
            raise InputError(
                f"{place}: its twelve records are labelled {labels[0]}, {labels[1]}, ..., which "
                "does not show January to December. Sort and number them, or give them dates."
            )
        starts = [Stamp(start.year, month) for month in range(1, 13)]
    else:
        raise InputError(
            f"{place} has {count} records along {dim!r} without dates. Give that axis units such "
            'as "days since 2000-01-01", or keep twelve records for a climatology.'
        )
    bounds = list(pairwise([*starts, end]))
    return times._replace(stamps=starts, bounds=bounds, climatology=not times.named)


def _run_through_a_year(labels: list[Any]) -> bool:
    if isinstance(labels[0], str):
        names = ([str(n), f"{n:02}", *MONTH_PREFIXES[n - 1].split()] for n in range(1, 13))
        return all(
            label.lower().startswith(tuple(spellings)) for label, spellings in zip(labels, names)
        )
    return bool(0 <= labels[0] <= 31 and labels[-1] <= 366 and np.all(np.diff(labels) > 0))


def _bounds(
    dataset: Dataset, axis: FileVariable, stamps: list[Stamp], calendar: str, place: str, key: str
) -> list[tuple[Stamp, Stamp]] | None:
    guesses = (axis.text("bounds"), f"{axis.name}_bnds", f"{axis.name}_bounds")
    name = next(filter(None, map(dataset.find, guesses)), None)
    if name is None or int(np.prod(dataset[name].shape)) != 2 * len(stamps):
        return None
    own_units = " since " in dataset[name].text("units")
    described = axis._replace(attrs=axis.attrs | dataset[name].attrs) if own_units else axis
    ends = _decoded(dataset.values(name), described, place, are_bounds=True)
    pairs = [(min(pair), max(pair)) for pair in zip(ends[::2], ends[1::2])]
    if any(start == end for start, end in pairs):
        return None
    for stamp, (start, end) in zip(stamps, pairs):
        if not seconds(stamp, calendar) - seconds(start, calendar) >= -DAY or (
            seconds(stamp, calendar) > seconds(end, calendar) + DAY
        ):
            raise InputError(
                f"{place}: the record of {stamp} has the bounds {start} and {end}, which do not "
                f'hold it. Correct {name}, or set {key}.stamp to "start", "middle" or "end" to '
                "go by the stamps alone."
            )
    return pairs


def _decoded(values: Array, axis: FileVariable, place: str, are_bounds: bool) -> list[Stamp]:
    values, units = np.ravel(values), axis.text("units")
    if not np.all(np.isfinite(values)):
        raise InputError(f"{place}: {axis.name} has missing values. Repair the time axis.")
    try:
        if " as %y" in units.lower():  # CDO's absolute axis
            pattern = units.split(" as ")[1].split(".")[0]
            days = [datetime.strptime(str(int(value)), pattern) for value in values]
            minutes = np.round(1440 * (values % 1)) * units.startswith("day")
            return [Stamp(d.year, d.month, d.day, 60 * int(m)) for d, m in zip(days, minutes)]
        if match := re.match(r"(month|year)s? since\s+(\d+)(?:-(\d+))?", units.lower()):
            origin = Stamp(int(match[2]), int(match[3] or 1))
            months = values * (12 if match[1] == "year" else 1)
            return [origin.months_later(int(np.floor(count + 1e-6))) for count in months]
        if units.lower().startswith("nanoseconds"):
            values, units = values / 1e9, units[4:]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about years before 1, which CF leaves undefined
            units = re.sub(r"\s*(GMT|UTC)$", "", units)
            calendar = axis.text("calendar").lower().replace("no_leap", "noleap") or "standard"
            zero = True if re.search(r"since\s+0+-", units) else None
            dates = cftime.num2date(values, units, calendar, has_year_zero=zero)
            # To the nearest minute, but a record stamped 23:59:59 belongs to its own day.
            ends_a_day = [(d.hour, d.minute, d.second) == (23, 59, 59) for d in dates]
            lead = 0 if all(ends_a_day) and not are_bounds and dates[0].microsecond < 9e5 else 30
            dates = dates + timedelta(seconds=lead)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{place}: its times in {units!r} cannot be read ({error}). Correct the units."
        ) from None
    return [Stamp(d.year, d.month, d.day, 3600 * d.hour + 60 * d.minute) for d in dates]
