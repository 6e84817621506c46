"""Time zones: which one a table states, and how far it is from UTC at each row."""

import re
from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.tables.headings import ZONE_NAME
from gsoa.tables.table import Measurements

ZONE_COLUMNS = ("time zone", "tz", "utc offset", "gmt offset", "utc offset h", "utc offset hours")
SOLAR = "solar"
FIXED_OFFSET = re.compile(
    r"(?:[a-z (=,]*\b(?:utc|gmt|ut))? ?([-+]?) ?(\d\d?(?:\.\d+)?)"
    r"(?:(?::|(?<=\d\d))([0-5]\d))? ?(?:h|hrs?|hours?)?\)?"
)
# The ways in which a note above or below the table states a zone. Each has the zone as its group.
ZONE_IN_NOTES = (
    r"time ?zone\W*?[:=,;\t][ \t]*\"?([^,;\t\n\"]*[^,;\s\".])",  # Time zone: UTC+8
    r"((?:utc|gmt) ?[-+−] ?\d[\d:]*(?:\.\d+)?)",  # UTC+8, anywhere
    r"(local(?: \w+)? time|times? (?:is|are) (?:in )?local)",  # local standard time
    r"(?:are|in) (utc|gmt)\b(?! ?[-+−] ?\d)",  # dates are UTC
    r"times? (?:is |are )?in ((?-i:[A-Z]{2,3}T))\b",  # times are in BJT
    rf"times?[ :(]+(?:is |are )?(?:in )?((?-i:[A-Z]{{1,2}}[SD]T|CET|LT)|{ZONE_NAME})\b",
    r"(\w+ (?:standard|daylight|summer) time|(?:beijing|eastern|central|pacific) time)\b",
)
Zone = float | ZoneInfo | str  # seconds ahead of UTC, a region's rules, or SOLAR


def parse_zone(name: str) -> Zone | None:
    """Return the zone of a name, or None if the name does not tell its offset from UTC."""
    text = name.strip().lower().replace("−", "-").replace("_", " ")
    if text in ("", "utc", "gmt", "ut", "z", "zulu"):
        return 0.0
    if re.fullmatch(r"(local )?(mean )?solar( time)?", text):
        return SOLAR
    if " or " not in text and (match := FIXED_OFFSET.fullmatch(text)):
        hours = float(match[2]) + int(match[3] or 0) / 60
        is_offset = hours <= 14 and hours % 0.25 == 0  # 5.30 is no number of hours
        return (-3600 if match[1] == "-" else 3600) * hours if is_offset else None
    try:  # an abbreviation such as CST is shared by several zones, and is silent on summer time
        return ZoneInfo(name.strip()) if "/" in text else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def check_zone_option(time_zone: str | None) -> None:
    if time_zone is not None and parse_zone(time_zone) is None:
        raise InputError(
            f"The time zone cannot be {time_zone!r}. Give one like UTC+8, Asia/Shanghai or solar."
        )


def stated_zones(table: Measurements, headed: Sequence[str]) -> Array | str:
    """Find the zone by the headings, or each row's by a column of zones, or else by the notes.

    `headed` are the zones in the headings of the columns of times. Silence means UTC.
    """
    names = sorted(set(headed) - {""})
    if len(set(map(parse_zone, names))) > 1:
        raise InputError(
            f"{table.path}: its dates and times are in different zones ({', '.join(names)}). Head "
            "both with the same."
        )
    if names and parse_zone(names[0]) is not None:
        return names[0]
    if column := table.find(ZONE_COLUMNS):
        return np.where(column.cells == "", "blank", column.cells)
    pattern = "|".join(rf"\b{form}" for form in ZONE_IN_NOTES)
    noted = ["".join(groups) for groups in re.findall(f"(?im){pattern}", table.notes)]
    definite = {parse_zone(name): name for name in noted if parse_zone(name) is not None}
    if len(definite) != 1:
        return " or ".join(definite.values() or names or noted) or "UTC"
    ((zone, name),) = definite.items()
    if zone != 0:
        warn(f"Times are taken to be in {name}, as a note says.")
    elif names:  # a heading that says local outranks a note that mentions UTC
        return names[0]
    return name


def utc_offsets(names: Array | str, moments: Array, lon: Array) -> Array:
    """Return each moment's seconds ahead of UTC, or NaN where the zone's name does not tell."""
    offsets = np.full(len(moments), np.nan)
    rows_by_name = (
        {names: slice(None)} if isinstance(names, str) else pd.Series(names).groupby(names).indices
    )
    for name, rows in rows_by_name.items():
        zone = parse_zone(name)
        if isinstance(zone, ZoneInfo):
            offsets[rows] = _regional_offsets(zone, moments[rows])
        elif zone == SOLAR:
            offsets[rows] = np.round(240 * ((lon[rows] + 180) % 360 - 180))
        elif zone is not None:
            offsets[rows] = zone
    return offsets


def _regional_offsets(zone: ZoneInfo, moments: Array) -> Array:
    def offset(moment: datetime, fold: int) -> float:
        difference = zone.utcoffset(moment.replace(fold=fold))
        return difference.total_seconds() if difference else 0.0

    # Clocks change only on a quarter of an hour, so each quarter is looked up once.
    indices, quarters = pd.factorize(moments.astype("datetime64[15m]").astype(np.int64))
    starts = quarters.astype("datetime64[15m]").astype("datetime64[s]").tolist()
    offsets = np.array([[offset(start, fold) for fold in (0, 1)] for start in starts])
    if (changing := offsets[:, 0] != offsets[:, 1]).any():
        warn(
            f"The clocks of {zone.key} change around {starts[np.argmax(changing)]:%Y-%m-%d %H:%M}, "
            "so that time is taken as before the change. If the table keeps standard time all "
            "year, give its offset, as in UTC-5."
        )
    return offsets[indices, 0]
