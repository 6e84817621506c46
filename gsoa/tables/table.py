"""A table as named columns of text, whatever the format that it came in."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NoReturn

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import some
from gsoa.base.units import linear_map
from gsoa.tables import notation
from gsoa.tables.headings import folded

TRAILING_UNIT = re.compile(
    r"(?i)(.+?)[ _](k?m|ft|feet|meters|metres|(?-i:K)|m_?a?m?sl|[hk]?Pa|mbar|mb|pp[mbt]v?"
    r"|([unµμ]g)[ _]?(C?)[ _/]?(s?m)-?[3³])"
)
ROWS_THAT_SHOW_MARKS = 2000
MOST_LINES_NAMED = 20


@dataclass(eq=False)
class Column:
    name: str
    units: str  # the heading's remark, which for a time may be a format or a zone
    cells: Array  # of str objects
    scale: float = 1.0
    flags: tuple[float, ...] = ()  # declared marks of missing data
    description: str = ""  # free text, which only ICARTT has

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.units})" if self.units else self.name

    def with_trailing_unit(self) -> "Column":
        """Return the column with a unit that follows without brackets, as in OC_ugC_m3, apart."""
        match = TRAILING_UNIT.fullmatch(self.name)
        if self.units or not match:
            return self
        units = f"{match[3]}{match[4]}/{match[5]}3" if match[3] else match[2].replace("_", " ")
        return replace(self, name=match[1], units=notation.unit_in_its_own_case(units))


@dataclass
class Measurements:
    path: Path
    columns: list[Column]
    lines: Array  # of each row in the file
    layout: Literal["delimited", "ICARTT", "EBAS"] = "delimited"
    separator: str = ","
    notes: str = ""  # the text above and below the table
    periods: tuple[Array, Array] | None = None  # each row's start and end, if the format has them
    zone: str = "UTC"  # of `periods`
    is_unicode: bool = True  # if not, the code page of its text is unknown
    used: set[str] = field(default_factory=set)  # the names of the columns that were asked for

    def find(self, names: Iterable[str], trailing_units: bool = False) -> Column | None:
        """Find the column of the first of these names that there is, in any case or punctuation."""
        columns = self.columns
        if trailing_units:
            columns = [column.with_trailing_unit() for column in columns]
        spellings = (
            [column.name for column in self.columns],
            [folded(column.name) for column in self.columns],
            [folded(column.name) for column in columns],
        )
        for name in names:
            for spelt, wanted in zip(spellings, (name, folded(name), folded(name))):
                matches = [index for index, text in enumerate(spelt) if text == wanted]
                if len(matches) > 1:
                    headings = ", ".join(self.columns[index].heading for index in matches)
                    raise InputError(
                        f"{self.path} has {len(matches)} columns named {name!r}: {headings}. "
                        "Rename those that are not meant."
                    )
                if matches:
                    self.used.add(self.columns[matches[0]].name)
                    return columns[matches[0]]
        return None

    def require(self, names: Sequence[str], trailing_units: bool = False) -> Column:
        if (column := self.find(names, trailing_units)) is None:
            known = [column.name for column in self.columns]
            raise InputError(
                f"{self.path} has no column {' or '.join(map(repr, names[:3]))}. "
                f"{suggest(names[0], known)}"
            )
        return column

    def unused(self) -> list[Column]:
        return [column for column in self.columns if column.name not in self.used]

    def name_lines(self, chosen: Array) -> str:
        """Put the lines of some rows into words."""
        return lines_in_words(self.lines[chosen])

    def refuse(self, column: Column, row: int, message: str) -> NoReturn:
        cell = column.cells[row][:60]
        raise InputError(
            f"{self.path}, line {self.lines[row]}: {column.name} is {cell!r}: {message}."
        )

    def refuse_where(self, column: Column, wrong: Array, message: str) -> None:
        if wrong.any():
            self.refuse(column, int(np.argmax(wrong)), message)

    def refuse_heading(self, column: Column, leftover: str, examples: str) -> NoReturn:
        raise InputError(
            f"{self.path}: gsoa does not understand {leftover!r} in the heading "
            f"{column.heading!r}. Take it out if it changes nothing, or head the column like "
            f"{examples}."
        )

    @contextmanager
    def reading(self, column: Column) -> Iterator[None]:
        """Turn a cell that cannot be read into a refusal that names its line."""
        try:
            yield
        except notation.Unreadable as problem:
            self.refuse(column, problem.row, str(problem))

    def check_range(
        self, column: Column, values: Array, limits: tuple[float, float], units: str
    ) -> Array:
        """Return the values, unless one lies beyond the limits. Both are in `units`."""
        low, high = limits
        span = f"outside {low:g} to {high:g}" if np.isfinite(high) else f"below {low:g}"
        if units != "1":
            span += f" {units}"
        self.refuse_where(
            column,
            (values < low) | (values > high),
            f"it lies {span}. Correct it, or the unit in its heading; -999 marks a missing value",
        )
        return values

    def quantity(self, column: Column, units: str, limits: tuple[float, float]) -> Array:
        """Read a column in `units`, within the limits of what is possible. NaN where missing."""
        if (mapping := linear_map(column.units or "1", units)) is None:
            found = f"the unit {column.units!r}" if column.units else "no unit"
            raise InputError(
                f"{self.path}: {column.name} has {found}. It needs a unit like ({units}) in its "
                "heading."
            )
        values = self.numbers(column) * mapping[0] + mapping[1]
        return self.check_range(column, values, limits, units)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        if self.layout != "delimited":
            return {"."}
        seen = notation.decimal_marks(
            cell for column in self.columns for cell in column.cells[:ROWS_THAT_SHOW_MARKS]
        )
        return seen or ({"."} if self.separator == "," else set())

    def numbers(self, column: Column, flags: bool = True) -> Array:
        """Read a column as numbers, with NaN where one is missing.

        With `flags`, -99, -999, -8888 and the like are missing too.
        """
        with self.reading(column):
            values = notation.numbers(column.cells, self._decimal_marks, flags)
        return np.where(np.isin(values, column.flags), np.nan, values) * column.scale


def lines_in_words(lines: Array | Sequence[int]) -> str:
    """Name some lines of a file, as in "lines 2, 7 and 30 more"."""
    text = some(lines, MOST_LINES_NAMED)
    return f"lines {text}" if len(lines) > 1 else f"line {text}"
