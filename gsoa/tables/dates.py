"""Dates and clock times as people write them. A stated format decides, and ambiguity raises."""

import math
import re
from datetime import date
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.tables.notation import Unreadable, month_number, parse_cells, tidy, without_accents

DATE_ORDERS = ("dmy", "mdy")
EPOCH = date(1970, 1, 1).toordinal()
SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
SERIAL_NUMBER = re.compile(r"[1-7]\d{4}([.,]\d+)?")
LIKELY_YEARS = range(1950, 2101)  # for digits that are run together in no stated format
ISO_INSTANT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?")
CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))?\s*(?:([ap])\.? ?m\.?)?"
    r"\s*(z|utc|gmt|(?:utc|gmt)?\s*([-+])(0?\d|1[0-4])(?::?([0-5]\d))?)?"
)
NO_DATE = "it is no date. Write it as 2005-01 or 2005-01-31"
NO_CLOCK = "it is no time of day. Write it as 13:30"


class Notation(NamedTuple):
    """The way in which a column of dates is said to be written."""

    order: str | None = None  # the user's option, one of DATE_ORDERS
    date_format: str = ""  # these two are the heading's
    clock_format: str = ""
    monthly: bool = False  # every date stands for its month


class Dates(NamedTuple):
    """A column of dates on the table's own clock."""

    day: Array  # datetime64[D]; the first day, for a month
    is_month: Array
    seconds: Array  # after midnight; NaN where the cell has no time of day
    offset: Array  # seconds ahead of UTC; NaN where the cell does not say
    caution: str = ""  # a warning for the user


def is_clock(cell: str) -> bool:
    """Tell whether a cell is a time of day and nothing else."""
    return bool(CLOCK.fullmatch(tidy(cell)))


def has_date_and_clock(cell: str) -> bool:
    day, clock = _split(cell, "")
    return bool(day) and is_clock(clock)


def read_clock(cell: str, clock_format: str = "") -> tuple[float, float]:
    """Read a time of day as seconds after midnight, and the offset from UTC if it has one."""
    text = tidy(cell)
    if clock_format == "mm:ss" and (match := re.fullmatch(r"(\d+):([0-5]\d(\.\d+)?)", text)):
        return 60 * int(match[1]) + float(match[2]), math.nan
    if clock_format and ":" not in text:
        text = _with_colons(text, clock_format)
    if not (match := CLOCK.fullmatch(text)):
        raise Unreadable(NO_CLOCK)
    hour, minute, second, half, zone, sign, zone_hours, zone_minutes = match.groups()
    hours = int(hour) % 12 + (12 if half == "p" else 0) if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", "."))
    if not sign:
        return seconds, 0.0 if zone else math.nan
    return seconds, int(f"{sign}1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))


def _with_colons(text: str, clock_format: str) -> str:
    """Rewrite a time in the format hh, hhmm, hhmmss or hh.mm as 13:30."""
    if re.match(r"hh?\.", clock_format):
        hour, _, rest = text.replace(",", ".").partition(".")
        return f"{hour}:{rest.ljust(2, '0').replace('.', ':')}"  # a number drops its last zeros
    if ":" in clock_format or not text.isdigit():
        return text
    width = len("hh" + clock_format.partition(".")[0].lstrip("h"))
    digits = text.zfill(width).ljust(4, "0")
    return ":".join(re.findall("..?", digits))


def read_dates(cells: Array, notation: Notation) -> Dates:
    """Read a column of months, days or instants."""
    if not notation.date_format and not notation.monthly and (found := _all_iso(cells)):
        return found
    halves = (_split(cell, notation.clock_format, notation.date_format) for cell in cells)
    parts = np.fromiter(chain.from_iterable(halves), object, 2 * len(cells)).reshape(-1, 2)
    days, caution = _days(parts[:, 0], notation)

    def clock(text: str) -> tuple[float, float]:
        return read_clock(text, notation.clock_format) if text else (math.nan, math.nan)

    seconds, offset = parse_cells(parts[:, 1], clock).T
    seconds = np.where(np.isnan(seconds), days[:, 2], seconds)
    day, is_month = days[:, 0].astype(np.int64).astype("datetime64[D]"), days[:, 1] > 0
    if notation.monthly:
        day = day.astype("datetime64[M]").astype("datetime64[D]")
        unstated = np.full(len(day), np.nan)
        return Dates(day, np.ones(len(day), bool), unstated, unstated, caution)
    return Dates(day, is_month & np.isnan(seconds), seconds, offset, caution)


def _all_iso(cells: Array) -> Dates | None:
    """Convert a whole column at once, if it holds only times like 2012-05-18T19:11:30."""
    if not all(map(ISO_INSTANT.fullmatch, cells)):
        return None
    try:
        moments = cells.astype("datetime64[s]")
    except ValueError:  # such as 24:00, or a day that its month lacks
        return None
    day = moments.astype("datetime64[D]")
    seconds = (moments - day) / np.timedelta64(1, "s")
    return Dates(day, np.zeros(len(day), bool), seconds, np.full(len(day), np.nan))


def _split(cell: str, clock_format: str, date_format: str = "") -> tuple[str, str]:
    """Split a cell into its date and its time of day."""
    if not cell.isascii() or cell.startswith(("'", "=")):
        cell = tidy(cell)
    if (colon := cell.find(":")) > 0:
        before_hour = cell[:colon].rstrip("0123456789")
        day = before_hour[:-1] if before_hour[-1:] in "tT" else before_hour
        return day.rstrip(" ,_"), cell[len(before_hour) :]
    if clock_format and date_format:
        if date_format.isalpha() and cell.isdigit():  # such as yyyymmddhh
            return cell[: len(date_format)], cell[len(date_format) :]
        if match := re.fullmatch(r"(\S{6,})[tT\s_]+([\d.]+)", cell):
            return match[1], match[2]
    return cell, ""


def _days(cells: Array, notation: Notation) -> tuple[Array, str]:
    """Read dates in the stated order, or else in the only order that fits the whole column.

    Returns rows of `_day`, and a warning if another order would fit too.
    """
    stated = _stated_order(notation)

    def read(order: str) -> Array:
        return parse_cells(cells, partial(_day, order=order, notation=notation))

    if stated:
        try:
            return read(stated), ""
        except Unreadable:
            # A spreadsheet rewrites dates that begin with their year, but not their heading.
            is_rewritten = re.search(r"(?i)\D\d{4}$|[a-z]{3}", cells[0])
            if stated in DATE_ORDERS or not is_rewritten:
                raise
            return _days(cells, notation._replace(date_format=""))
    readings, failures = {}, []
    for order in (*DATE_ORDERS, "ymd"):
        try:
            readings[order] = read(order)
        except Unreadable as problem:
            failures.append(problem)
    if not readings.keys() & set(DATE_ORDERS):
        failure = max(failures, key=lambda failure: failure.row)
        if readings:
            raise Unreadable(f"{NO_DATE}, or head the column with (yy-mm-dd)", failure.row)
        raise failure
    if notation.monthly:  # a spreadsheet turns a month into one and the same day of it
        alike = {order: days for order, days in readings.items() if _same_day_of_month(days)}
        readings = alike if alike.keys() & set(DATE_ORDERS) else readings
    (_, first), *others = readings.items()
    for order, days in others:
        unit = "datetime64[M]" if notation.monthly else "datetime64[D]"
        differ = _as_dates(first).astype(unit) != _as_dates(days).astype(unit)
        if not differ.any():
            continue
        row = int(np.argmax(differ))
        if order != "ymd":
            raise Unreadable(
                "its day or its month may come first. Write dates as 2005-01-31, or set the date "
                "order to dmy or mdy",
                row,
            )
        remedy = "head the column with its format, as in 'date (yy-mm-dd)' or 'date (dd-mm-yy)'"
        if "-" in cells[row]:
            raise Unreadable(f"its year may come first or last. Please {remedy}", row)
        return first, f"{cells[row]!r} is taken as {_as_dates(first)[row]}. If it is not, {remedy}."
    return first, ""


def _stated_order(notation: Notation) -> str:
    """Return the order of the fields. The option speaks only of dates that end in their year."""
    headed = "".join(dict.fromkeys(re.sub("[^ymd]", "", notation.date_format)))
    if notation.order and headed in ("", *DATE_ORDERS):
        return notation.order
    return headed


def _as_dates(days: Array) -> Array:
    return days[:, 0].astype(np.int64).astype("datetime64[D]")


def _same_day_of_month(days: Array) -> bool:
    dates = _as_dates(days)
    return len(np.unique(dates - dates.astype("datetime64[M]"))) == 1


def _day(cell: str, order: str, notation: Notation) -> tuple[int, bool, float]:
    """Read one date as days since 1970, whether it is a whole month, and any seconds of the day."""
    text = without_accents(tidy(cell))
    lost_a_zero = notation.date_format.isalpha() and len(notation.date_format) == 6
    if SERIAL_NUMBER.fullmatch(text) and not lost_a_zero:
        serial = float(text.replace(",", "."))
        days, seconds = divmod(round(86400 * serial), 86400)
        return SPREADSHEET_EPOCH - EPOCH + days, False, math.nan if serial % 1 == 0 else seconds
    try:
        if text.isdigit():
            fields = _run_together(text, order, notation)
        else:
            fields = _separated(text, order, notation)
        year = int(fields["y"])
        if len(fields["y"]) <= 2:
            year += 2000 if year < 69 else 1900
        day = date(year, int(fields["m"]), int(fields.get("d", 1)))
    except (ValueError, KeyError, OverflowError):
        if stated := _stated_order(notation):
            form = notation.date_format if stated != notation.order else stated
            raise Unreadable(
                f"it is no date in the stated order ({form}). Correct either, or write it as "
                "2005-01-31"
            ) from None
        raise Unreadable(f"{NO_DATE}, or put its format in the heading") from None
    return day.toordinal() - EPOCH, "d" not in fields, math.nan


def _run_together(digits: str, order: str, notation: Notation) -> dict[str, str]:
    """Cut digits such as 20050131 into their year, month and day."""
    is_stated = bool(_stated_order(notation))
    year_first = int(digits[:4]) in LIKELY_YEARS and 1 <= int(digits[4:6] or 0) <= 12
    if len(notation.date_format) > 3 and notation.date_format.isalpha():
        has_century = "yyyy" in notation.date_format
    elif len(digits) == 8 and (year_first or not is_stated):
        order, has_century = "ymd", True
    elif len(digits) == 6 and (notation.monthly or (year_first and not is_stated)):
        order, has_century = "ym", True
    elif is_stated:
        has_century = "yyyy" in notation.date_format or len(digits) > 2 * len(order)
    else:
        raise ValueError(digits)
    widths = [4 if letter == "y" and has_century else 2 for letter in order]
    if len(digits) not in (sum(widths), sum(widths) - 1):  # a number loses its first zero
        raise ValueError(digits)
    digits, fields = digits.zfill(sum(widths)), {}
    for letter, width in zip(order, widths):
        fields[letter], digits = digits[:width], digits[width:]
    if has_century and not is_stated and not notation.monthly and int(fields["y"]) < 1700:
        raise ValueError(digits)
    return fields


def _separated(text: str, order: str, notation: Notation) -> dict[str, str]:
    """Find the year, month and day in a text such as 31/01/2005 or Jan 31, 2005."""
    text = re.sub(r"(?<=^\d{4})m(?=\d\d$)|(?<=\d)(st|nd|rd|th|er|z)\b", " ", text)
    words, figures = re.findall(r"[a-z]+", text), re.findall(r"\d+", text)
    is_stated = bool(_stated_order(notation))
    if not figures or any(len(figure) not in (1, 2, 4) for figure in figures):
        raise ValueError(text)
    long_years = [len(figure) == 4 for figure in figures]
    fields = {}
    if words:  # of which the others may name the weekday
        months = [month for month in map(month_number, words) if month]
        if not months or {"am", "pm"} & set(words):
            raise ValueError(text)
        fields["m"] = str(months[-1])
        year_first = long_years[0] or (is_stated and order[0] == "y" and not long_years[-1])
        letters = "y" if len(figures) == 1 else "yd" if year_first else "dy"
    elif len(figures) == 2:
        letters = "ym" if long_years[0] or (order == "ym" and not long_years[1]) else "my"
    elif long_years[0]:
        letters = "ydm" if order == "ydm" else "ymd"
    elif not is_stated and order == "ymd" and (long_years[-1] or "." in text):
        raise ValueError(text)
    elif not is_stated and "." in text:  # only those who put the day first write points
        letters = "dmy"
    else:
        letters = notation.order if long_years[-1] and notation.order else order
    fields |= zip(letters, figures, strict=True)
    if "yyyy" in notation.date_format and order[0] == "y" and len(fields["y"]) != 4:
        raise ValueError(text)
    names_a_month = any(long_years) or order in ("ym", "my") or (words and notation.monthly)
    if "d" not in fields and not names_a_month:
        raise ValueError(text)
    return fields
