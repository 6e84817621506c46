"""EBAS NASA Ames files, which hold the stations of EMEP, ACTRIS and GAW."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from gsoa.base.constants import DAY, FREEZING_POINT
from gsoa.base.errors import InputError
from gsoa.base.units import UnitError, quantity
from gsoa.tables.formats.ames import read_ames
from gsoa.tables.notation import parse_cells
from gsoa.tables.table import Column, Measurements

# The flags that EBAS classes as invalid, missing or hidden (NILU's list, as pyaerocom holds it).
INVALID = {
    251, 256, 259, 260, 277, 278, 389, 391, 393, 395, 451, 452, 456, 459, 460, 471, 477, 478, 530,
    533, 534, 540, 541, 549, 565, 566, 567, 568, 578, 591, 593, 599, 620, 635, 641, 646, 658, 659,
    663, 664, 666, 669, 670, 677, 681, 682, 683, 684, 685, 699, 701, 750, 783, 784, 799, 890, 899,
    900, 980, 990, 999,
}  # fmt: skip
CHECKED = 100  # this flag overrides the invalid ones
MEAN = "arithmetic mean"
STANDARD_PRESSURE = 101325.0  # Pa


def read_ebas(path: Path, lines: list[str]) -> Measurements:
    """Read EBAS. Columns are named by their component, and the station becomes columns too."""
    ames = read_ames(path, lines, "EBAS")
    table, (start, end, *variables) = ames.table, ames.table.columns
    header = {key: text.strip() for key, text in re.findall(r"(?m)^([^:\n]+):(.*)$", table.notes)}
    table.periods = ames.moments(start, DAY), ames.moments(end, DAY)
    table.zone = header.get("Timezone") or "UTC"
    start.name, start.units, start.scale = "time", "h", 24
    columns, matrices, unflagged = [start], [""], list[Column]()
    for column in variables:
        name, units, *pairs = [part.strip() for part in f"{column.name},".split(",")]
        if name.startswith("numflag"):  # it flags all the variables since the last such column
            invalid = parse_cells(column.cells, _invalid)
            for flagged in unflagged:
                flagged.cells = np.where(invalid, "", flagged.cells)
            unflagged = []
            continue
        stated = dict(pair.split("=", 1) for pair in pairs if "=" in pair)
        kinds = [stated.get("Statistics", "").replace(MEAN, ""), stated.get("Fraction")]
        if artifact := stated.get("Artifact"):
            kinds.append(f"{artifact} artifact")
        column.name, column.units = " ".join(filter(None, [name, *kinds])), units
        _to_standard_volume(path, column, header | stated)
        columns.append(column)
        matrices.append((header | stated).get("Matrix", ""))
        unflagged.append(column)
    _tell_apart(columns, matrices)
    _tell_apart(columns, [str(number) for number in range(len(columns))])
    taken = {column.name for column in columns}
    station = _station(header, len(table.lines))
    table.columns = columns + [column for column in station if column.name not in taken]
    return table


def _tell_apart(columns: list[Column], suffixes: list[str]) -> None:
    """Add its suffix to each name that stands more than once."""
    counts = Counter(column.name for column in columns)
    for column, suffix in zip(columns, suffixes):
        if counts[column.name] > 1:
            column.name = f"{column.name} {suffix}".strip()


def _invalid(flags: str) -> bool:
    """Tell whether flags, which are packed as 0.xxxyyyzzz, make a value invalid."""
    codes = {int(code.ljust(3, "0")) for code in re.findall(r"\d{1,3}", flags.partition(".")[2])}
    return bool(codes & INVALID) and CHECKED not in codes


def _to_standard_volume(path: Path, column: Column, stated: dict[str, str]) -> None:
    """Convert a concentration at stated conditions to one at 273.15 K and 1 atm."""
    conditions = [stated.get(f"Volume std. {n}") or "ambient" for n in ("temperature", "pressure")]
    if not column.units.endswith("/m3") or conditions == ["ambient", "ambient"]:
        return
    try:
        kelvin, pascal = quantity(conditions[0], "K"), quantity(conditions[1], "Pa")
    except UnitError:
        raise InputError(
            f"{path}: {column.name} is per volume at {' and '.join(map(repr, conditions))}. Set "
            "both 'Volume std.' lines to 'ambient', or to values such as 273.15 K and 1013.25 hPa."
        ) from None
    column.scale *= kelvin / FREEZING_POINT * STANDARD_PRESSURE / pascal
    column.units += " STP"


def _station(header: dict[str, str], rows: int) -> list[Column]:
    """Make columns of the station's code and place, which the header gives."""
    columns = []
    for name, key in (("site", "code"), *((n, n) for n in ("latitude", "longitude", "altitude"))):
        if text := header.get(f"Station {key}") or header.get(f"Measurement {key}"):
            value, units = (text.rstrip(" m"), "m") if name == "altitude" else (text, "")
            columns.append(Column(name, units, np.full(rows, value, object)))
    return columns
