"""ICARTT 1001, the format of aircraft campaigns. Times are seconds after midnight, in UTC."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from gsoa.base.errors import InputError
from gsoa.tables.formats.ames import TIME_LINE, Ames, read_ames
from gsoa.tables.headings import SECONDS_IN, TIME_UNITS, split_heading, tidy_remark
from gsoa.tables.notation import month_number
from gsoa.tables.table import Column, Measurements

# Such a phrase says where the count begins, and its "hours" are not the unit.
FROM_MIDNIGHT = re.compile(r"(?i)\b(from|since|after|past) [0:]+ ?(hours?|hrs?|h)\b")
FROM_A_DATE = re.compile(r"(?i)\b(?:from|since|after)\b(.*\b[12]\d{3}\b.*)")
NAMED_ZONE = re.compile(r"\b(?:[A-Z]{1,2}[SD]T|LT)\b|(?i:\blocal\b|(?:standard|daylight) time)")
OTHER_COUNTS = re.compile(
    r"(?i)\b(day of (the )?year|doy|jday|julian|fractional day|hh:?mm(:?ss)?|ms|msec|milli\w+)\b"
)
DAY_OF_YEAR = re.compile(r"(?i)(jday|doy|day_?of_?year|julian_?day)(_\w+)?")
SECONDS_OF_DAY = ("Time_Start", "Start_UTC", "UTC_Start", "UTC")


def read_icartt(path: Path, lines: list[str]) -> Measurements:
    """Read ICARTT, or plain NASA Ames, whose times may be counted in other units."""
    ames = read_ames(path, lines, "ICARTT")
    table, (time, *variables) = ames.table, ames.table.columns
    limits = re.findall(r"(?im)^[UL]LOD_FLAG\s*:\s*(-?\d+\.?\d*)", table.notes)
    title = time.name
    for column in variables:
        column.name, column.units, column.description = _split_title(column.name)
        column.flags += tuple(map(float, limits))
    if OTHER_COUNTS.search(title.replace("_", " ")) and (other := table.find(SECONDS_OF_DAY)):
        table.columns.remove(time)  # a merge that begins with the day of the year
        time, title = other, f"{other.name}, {other.units}, {other.description}"
        variables = variables[variables.index(time) + 1 :]
    seconds = _seconds_per_unit(ames, title)
    time.name, time.units, time.scale = "time", "s", time.scale * seconds
    start = end = ames.moments(time, 1)
    has_stop = variables and re.search(r"(?i)stop|(^|_)end", variables[0].name)
    if has_stop and not re.match(r"(?i)[^,]*mid(?!night)", title):
        stop = table.numbers(variables[0]) * seconds
        if (stop >= table.numbers(time)).all():
            end = ames.moments(variables[0], seconds)
    _refuse_other_days(ames, time)
    table.periods = start, end
    named = NAMED_ZONE.search(title.replace("_", " "))
    if named and not {"utc", "ut", "gmt"} & set(re.findall(r"[a-z]+", title.lower())):
        table.zone = named[0]
    elif offset := re.search(r"(?i)\b(utc|gmt) ?[-+] ?\d[\d:]*", title):
        table.zone = offset[0]
    return table


def _split_title(title: str) -> tuple[str, str, str]:
    """Split a variable's line of the header into its name, its unit and its description."""
    if "," not in title and title.endswith((")", "]")):
        return *split_heading(title), ""
    name, units, description = [*title.split("," if "," in title else None, 2), "", ""][:3]
    return name.strip(), tidy_remark(units), description.strip()


def _units_in(text: str) -> list[str]:
    """List the units of time that a text names, other than in saying where the count begins."""
    counted = re.split(r"(?i)\b(?:from|since|after|past|of the|of day)\b", text)[0]
    for part in (counted, FROM_MIDNIGHT.sub("", text)):
        if units := [
            u for u, words in TIME_UNITS.items() if re.search(rf"(?i)\b({words})\b", part)
        ]:
            return units
    return []


def _seconds_per_unit(ames: Ames, title: str) -> int:
    """Read the unit of the times. Its own field decides, and the line's other words only after."""
    field = _split_title(title)[1].replace("_", " ") if re.search(r",|[)\]]$", title) else ""
    title = title.replace("_", " ")
    origin = FROM_A_DATE.search(title)
    from_midnight = not origin or _is_midnight_of(ames.origin, origin[1])
    units = _units_in(field) or _units_in(title)
    is_other_count = OTHER_COUNTS.search(field if units == ["s"] else title)
    if len(units) > 1 or is_other_count or not from_midnight:
        raise InputError(
            f"{ames.table.path}, line {TIME_LINE}: gsoa does not understand the times of "
            f"{title!r}. They must count from the midnight of the date on line 7, and the line "
            "must give their unit, as in 'Time_Start, seconds'."
        )
    return SECONDS_IN[units[0]] if units else 1  # ICARTT prescribes seconds


def _is_midnight_of(day: datetime, text: str) -> bool:
    """Whether a text names this day, with its fields in any order, and no later time of it."""
    numbers = [int(figure) for figure in re.findall(r"\d+", text)]
    numbers += map(month_number, re.findall(r"[a-zA-Z]{3,}", text))
    return sorted(filter(None, numbers)) == sorted([day.year, day.month, day.day])


def _refuse_other_days(ames: Ames, time: Column) -> None:
    """Refuse a merge of several flights, in which each counts from its own midnight."""
    table = ames.table
    column = next((column for column in table.columns if DAY_OF_YEAR.fullmatch(column.name)), None)
    if column is None:
        return
    days, seconds = np.floor(table.numbers(column)), table.numbers(time)
    begins_anew = (np.diff(seconds, prepend=-np.inf) < 0) & (np.diff(days, prepend=0) != 0)
    # One day of slack allows for the day of the take-off, and for days of local time.
    counted = ames.origin.timetuple().tm_yday + seconds // SECONDS_IN["day"]
    apart = np.abs((days - counted + 182) % 365 - 182) > 2
    table.refuse_where(
        column,
        begins_anew | apart,
        "the row's time does not count from the date on line 7, as in a merge of several flights. "
        "Use the file of each flight",
    )
