"""When each row of a table was sampled: on the table's own clock for a box, and else in UTC.

A stated time zone is honoured or refused.
"""

import re

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.tables import dates, zones
from gsoa.tables.headings import Heading
from gsoa.tables.pieces import DAY, HOUR, RowPeriods
from gsoa.tables.table import Column, Measurements
from gsoa.tables.time_columns import (
    COUNTS,
    JOINED_DATE,
    LocalTimes,
    TimeColumn,
    TimeReader,
    next_month,
)

DATE_TIMES = ("datetime", "timestamp", "time", "UTC")
DATES = ("date", "month", "time", "datetime", "timestamp", "year month", "UTC")
CLOCKS = ("time", "hour", "UTC")
STARTS, ENDS = ("start", "begin"), ("end", "stop")
TIME_NAMES = (*DATES, *CLOCKS, "start", "end", "stop", "year")
LIKE_AN_HOUR = re.compile(r"H[EB]|(?i:(?:(?:start|end)[ _]?)?(?:hr|hour|stunde|heure|hora))")
ELAPSED_NAMES = (*COUNTS, "datetime", "timestamp", "time", "date", "UTC")


def read_periods(
    table: Measurements, lon: Array, order: str | None, time_zone: str | None
) -> RowPeriods | None:
    """Read each row's period in UTC, or None if the table has no times.

    `order` and `time_zone` are the user's, and replace what the table says. `lon` is in degrees
    east, for solar time.
    """
    zones.check_zone_option(time_zone)
    reader, lon = TimeReader(table, order, time_zone), np.nan_to_num(lon)
    if table.periods:
        columns = [TimeColumn(table.columns[0], "time", Heading(zone=table.zone))]
        return _in_utc(reader, LocalTimes(*table.periods, np.full(len(lon), np.nan), columns), lon)
    return _start_and_end(reader, lon) or _single_times(reader, lon)


def read_elapsed_hours(table: Measurements, order: str | None) -> tuple[Array, Column]:
    """Read each row's hour on the table's own clock, and return it with its column.

    Dates count from the midnight before the first row. An hour's mean lies at its middle.
    """
    reader = TimeReader(table, order, None, own_clock=True)
    time = reader.find(ELAPSED_NAMES)
    if time is None:
        raise InputError(f"{table.path} has no times. Add a column 'hour', 'time (min)' or 'date'.")
    if reader.holds_dates(time):
        found = reader.dates(time)
        seconds = (found.day - found.day[0]) / np.timedelta64(1, "s") + np.nan_to_num(found.seconds)
        hours, offset = seconds / 3600, found.offset
    else:
        if not (time.unit or time.heading.clock_format or dates.is_clock(time.first_cell)):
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


def _start_and_end(reader: TimeReader, lon: Array) -> RowPeriods | None:
    """Read periods from columns of their starts and ends, if the table has both."""
    edges = []
    for words in (STARTS, ENDS):
        day = reader.find([name for word in words for name in (f"{word} date", f"date {word}")])
        forms = ("{}", "{} time", "time {}", "{} datetime", "datetime {}", "{} hour")
        clock = reader.find([form.format(word) for word in words for form in forms])
        if clock and reader.holds_dates(clock):
            day, clock = clock, None
        elif clock:
            if clock.kind.endswith("hour") and not clock.heading.unit:
                clock = clock._replace(heading=clock.heading._replace(unit="h"))
            day = day or reader.find(["date"]) or reader.date_of_parts()
        if day is None:
            return None
        edges.append((day, clock))
    first, last = (reader.local_times(day, clock) for day, clock in edges)
    ends = last.start
    if first.columns[0].column.name == last.columns[0].column.name:
        # With one date for two clock times, the sample may run past midnight.
        ends = np.where(ends <= first.start, ends + DAY, ends)
    # A zone that is stated for one edge holds for both.
    local = LocalTimes(first.start, ends, first.offset, first.columns + last.columns)
    whole_days = (first.end > first.start).all() and (last.end > last.start).all()
    local = local._replace(whole_months=first.whole_months and last.whole_months)
    periods = _in_utc(reader, local, lon, bool(whole_days), last.offset)
    reader.table.refuse_where(
        last.columns[0].column,
        periods.end <= periods.start,
        "it is not after the start. The end is exclusive",
    )
    return periods


def _single_times(reader: TimeReader, lon: Array) -> RowPeriods | None:
    """Read periods from one date for each row, with or without a time of day."""
    day, clock = _date_and_clock(reader)
    if day is None:
        edges = [f"{word}{more}" for word in STARTS + ENDS for more in ("", " date", " time")]
        if stray := reader.find([*CLOCKS, *edges, "year"]):
            raise InputError(
                f"{reader.table.path} has {stray.column.name!r}, which does not say when a row "
                "was measured. Give date, month, or start and end."
            )
        _warn_of_unused_times(reader, has_dates=False)
        return None
    local = reader.local_times(day, clock)
    start, is_instant = local.start, local.start == local.end
    on_firsts = (start == start.astype("datetime64[M]")).all()
    if not clock and on_firsts and (start != start[0]).any():  # as a spreadsheet saves months
        local = local._replace(end=next_month(start), whole_months=True)
    elif is_instant.all():
        local = _with_stated_hours(reader, local)
    else:
        _warn_of_unused_times(reader, has_dates=True)
    periods = _in_utc(reader, local, lon, whole_days=not is_instant.any())
    is_undated = day.column.name == JOINED_DATE and not reader.table.find(["year"])
    return periods._replace(climatology=is_undated)


def _date_and_clock(reader: TimeReader) -> tuple[TimeColumn | None, TimeColumn | None]:
    """Choose the columns that tell the time most exactly."""
    day = reader.find(DATES)
    clock = reader.find(CLOCKS)
    if day and day.kind not in DATE_TIMES:
        for kind in DATE_TIMES:
            if (both := reader.find([kind])) and dates.has_date_and_clock(both.first_cell):
                if not _refines(reader, both, day):
                    clock = None if clock and clock.column is both.column else clock
                    continue
                heading = both.heading._replace(zone=both.zone or day.zone)
                return both._replace(heading=heading), None
    if day and day.kind == "month":
        day = reader.date_of_parts() or day
    if day and clock and clock.column is day.column:
        clock = None
    if day and clock and dates.has_date_and_clock(day.first_cell) and clock.kind != "time":
        # An hour beside a full time is derived from it, unless that is only a date's midnight.
        has_clocks = np.nan_to_num(reader.dates(day).seconds).any()
        clock = None if has_clocks else clock
    return day, clock


def _refines(reader: TimeReader, exact: TimeColumn, day: TimeColumn) -> bool:
    """Whether a column of dates with times tells more exactly what a column of dates tells.

    It may instead hold only midnights, or be of something else, such as the analysis.
    """
    times = reader.dates(exact)
    if day.kind != "date":
        return True
    try:
        days = reader.dates(day)
    except InputError:  # the exact column settles what the other leaves in doubt
        return True
    if (apart := ~days.is_month & (np.abs(times.day - days.day) > DAY)).any():  # a zone may differ
        warn(
            f"{reader.table.path}: {exact.column.name!r} differs from {day.column.name!r} on "
            f"{reader.table.name_lines(np.flatnonzero(apart)[:1])}, so it is not used. If it tells "
            f"when the rows were measured, take {day.column.name!r} out."
        )
        return False
    return bool(exact.heading.stamp or np.nan_to_num(times.seconds).any())


def _with_stated_hours(reader: TimeReader, local: LocalTimes) -> LocalTimes:
    """Turn times into the hours that they begin or end, if the table says that they do."""
    moments = local.start
    on_the_hour = bool((moments == moments.astype("datetime64[h]")).all())
    stamp = reader.stamp(local.columns, on_the_hour)
    if stamp == "beginning":
        return local._replace(end=moments + HOUR)
    if stamp == "ending":
        return local._replace(start=moments - HOUR)
    if not stamp and on_the_hour and (np.diff(np.unique(moments)) == HOUR).sum() > 1:
        name = local.columns[-1].column.name
        warn(
            f"{reader.table.path}: its times are taken as instants. If the rows are hourly "
            f"means, head the column '{name} (hour beginning)' or '{name} (hour ending)'."
        )
    return local


def _warn_of_unused_times(reader: TimeReader, has_dates: bool) -> None:
    """Warn of a column that would tell the time more exactly, but has an unknown name."""
    consequence = "each row stands for its whole day or month"
    if not has_dates:
        consequence = "the table has no times"
    for column in reader.table.unused():
        cell = column.cells[0]
        is_date = re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}", cell)
        is_clock = dates.is_clock(cell) or dates.has_date_and_clock(cell)
        if is_clock or LIKE_AN_HOUR.fullmatch(column.name) or (is_date and not has_dates):
            warn(
                f"{reader.table.path}: the column {column.name!r} is not used, so {consequence}. "
                "Columns of times are headed date, time, or start and end."
            )
            return


def _in_utc(
    reader: TimeReader,
    local: LocalTimes,
    lon: Array,
    whole_days: bool = False,
    end_offset: Array | None = None,
) -> RowPeriods:
    """Move local times to UTC. Offsets that stand in the cells outrank any other zone."""
    start, end = local.start.astype("datetime64[s]"), local.end.astype("datetime64[s]")
    if local.whole_months:  # a few hours are nothing to a month
        return RowPeriods(start, end)
    end_offset = local.offset if end_offset is None else end_offset
    in_cells = [
        np.where(np.isnan(first), second, first)
        for first, second in ((local.offset, end_offset), (end_offset, local.offset))
    ]
    names = reader.time_zone or zones.stated_zones(
        reader.table, [time.zone for time in local.columns]
    )
    edges: list[Array] = []
    for moments, offset in zip((start, end), in_cells):
        offset = np.where(np.isnan(offset), zones.utc_offsets(names, moments, lon), offset)
        if (vague := np.isnan(offset)).any():
            row = int(np.argmax(vague))
            name = names if isinstance(names, str) else names[row]
            if not whole_days:
                reader.table.refuse(
                    local.columns[-1].column,
                    row,
                    f"the table gives its time zone as {name!r}, which is no offset from UTC. "
                    "State one in the heading, as in 'time (UTC+8)', or set the time zone "
                    "(--time-zone, or time_zone in a case) to UTC+8, Asia/Shanghai or solar",
                )
            if not edges:
                warn(f"Dates in {name!r} are taken as days of solar time.")
            offset = np.where(vague, zones.utc_offsets(zones.SOLAR, moments, lon), offset)
        edges.append(moments - offset.astype("timedelta64[s]"))
    return RowPeriods(edges[0], edges[1])
