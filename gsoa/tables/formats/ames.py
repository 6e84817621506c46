"""NASA Ames 1001, the layout that ICARTT and EBAS files share."""

from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.tables.formats.delimited import ROWS_AT_ONCE, as_grid
from gsoa.tables.table import Column, Measurements

TIME_LINE, FIRST_VARIABLE_LINE = 9, 13


class Ames(NamedTuple):
    """A file whose first column is the time. Each name is still a whole line of the header."""

    table: Measurements
    origin: datetime  # the midnight, in UTC, from which times are counted

    def moments(self, column: Column, seconds_per_unit: float) -> Array:
        """Read a column that counts from the origin, as datetime64[s]."""
        seconds = self.table.numbers(column) * seconds_per_unit
        self.table.refuse_where(column, ~(np.abs(seconds) < 1e10), "it is no time. Correct it")
        return np.datetime64(self.origin, "s") + np.round(seconds).astype("timedelta64[s]")


def _fields(line: str) -> list[str]:
    line = line.strip().rstrip(",")
    return line.split(",") if "," in line else line.split()


def read_ames(path: Path, lines: list[str], layout: Literal["ICARTT", "EBAS"]) -> Ames:
    """Read the header and the rows, and leave the meaning of the variables to the caller."""

    def refusal(number: int, cause: str) -> InputError:
        return InputError(
            f"{path}, line {number}: {cause}, so the file does not follow NASA Ames or ICARTT "
            "1001. Compare it with its source."
        )

    def numbers(number: int, count: int, what: str) -> list[float]:
        try:
            values = [float(part) for part in _fields(lines[number - 1])[:count]]
        except (ValueError, IndexError):
            values = []
        if len(values) != count or not np.isfinite(values).all():
            raise refusal(number, f"it should hold {what}")
        return values

    length = int(numbers(1, 1, "the count of header lines")[0])
    count = int(numbers(10, 1, "the count of variables")[0])
    scales = numbers(11, count, f"{count} scale factors")
    marks = numbers(12, count, f"{count} marks of missing data")
    year, month, day = map(int, numbers(7, 3, "the date of the data"))
    try:
        origin = datetime(year, month, day)
    except (ValueError, OverflowError):
        raise refusal(7, "it should hold the date of the data") from None
    body = [n for n in range(length + 1, len(lines) + 1) if lines[n - 1].strip(", \t")]
    if not body or length < FIRST_VARIABLE_LINE + count - 1:
        raise refusal(1, f"{length} header lines do not fit the file")
    blocks = []
    for first in range(0, len(body), ROWS_AT_ONCE):
        cells = []
        for number in body[first : first + ROWS_AT_ONCE]:
            row = _fields(lines[number - 1])
            if len(row) != count + 1:
                raise refusal(number, f"{len(row)} values stand for {count + 1} variables")
            cells += row
        blocks.append(as_grid(cells, count + 1))
    time, *variables = np.concatenate(blocks).T
    columns = [Column(lines[TIME_LINE - 1].strip(), "", time)]
    titles = lines[FIRST_VARIABLE_LINE - 1 : length]
    for title, values, scale, mark in zip(titles, variables, scales, marks):
        columns.append(Column(title.strip(), "", values, scale, (mark,)))
    notes = "\n".join(titles[count:])
    return Ames(Measurements(path, columns, np.array(body), layout, notes=notes), origin)
