"""Delimited text as people save it. The header is the row that holds the expected names."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.base.units import linear_map, normalised, without_carbon
from gsoa.tables.headings import folded, split_heading, tidy_remark
from gsoa.tables.notation import MISSING_WORDS
from gsoa.tables.table import Column, Measurements, lines_in_words

SEPARATORS = (";", "\t", "|", ",", " ")
ROWS_SEARCHED = 500
ROWS_TRIED = 20  # below a possible header
ROWS_AT_ONCE = 20_000
ROWS_THAT_SHOW_REPEATS = 1000
FIGURE = re.compile(r"(?!1(/[a-z].*)?$|10\^|1e\S+ [a-z])[-+−'=\".,]*\d")  # but not 1 or 1/s
UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|.*(/|-\d|°|%|utc|gmt|local|yy|hh).*|pp[mbt]v?|K|k?m|ft|h?Pa|Torr|mbar"
    r"|deg.*|h|s|min|[-–—]"
)
Row = tuple[int, list[str]]  # its line in the file, and its cells


def read_delimited(path: Path, lines: list[str], names: Iterable[str]) -> Measurements:
    """Read a table whose header holds some of the `names`."""
    try:
        separator, (top, header), first_line = _find_header(path, lines, set(map(folded, names)))
        below = _rows(lines, separator, top)
        first = next((row for row in map(_stripped, below) if _is_content(row[1], header)), None)
        units = first[1] if first and _is_units(first[1]) else []
        body = _Body(path, header, units)
        body.read(chain([first], below) if first and not units else below, separator)
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as a table ({error}). Check its quotes.") from None
    cells, numbers = body.data()
    columns = []
    for index, heading in enumerate(header):
        name, remark = split_heading(heading)
        if index < len(units):
            remark = _both(remark, tidy_remark(re.sub(r"^[(\[](.*)[)\]]$", r"\1", units[index])))
        if name:
            columns.append(Column(name, remark, cells[:, index]))
    comments = [lines[line - 1] for line in body.comments if line < numbers[-1]]
    notes = "\n".join(lines[: first_line - 1] + comments + lines[numbers[-1] :])
    return Measurements(path, columns, numbers, separator=separator, notes=notes)


def _both(in_heading: str, in_units_row: str) -> str:
    """Join the two remarks of a column, unless they say the same."""
    if not in_heading or not in_units_row:
        return in_heading or in_units_row
    if folded(in_heading) == folded(in_units_row) or linear_map(in_heading, in_units_row) == (1, 0):
        return in_heading
    if without_carbon(in_heading)[0] == normalised(in_units_row):  # the heading says more
        return in_heading
    return f"{in_heading}, {in_units_row}"


def _rows(lines: list[str], separator: str, skipped: int = 0) -> Iterator[Row]:
    """Split the lines that follow the first `skipped` into cells."""
    texts: Iterable[str] = islice(lines, skipped, None)
    if separator == " ":  # a unit in brackets belongs to the name before it
        texts = (re.sub(r" +(?=[(\[])|(?<=^#) +", "", text.strip(" ")) for text in texts)
    reader = csv.reader((f"{text}\n" for text in texts), delimiter=separator, skipinitialspace=True)
    return ((skipped + reader.line_num, cells) for cells in reader)


def _stripped(row: Row) -> Row:
    return row[0], [cell.strip() for cell in row[1]]


def _is_content(cells: list[str], header: list[str]) -> bool:
    return any(cells) and cells != header


def _find_header(path: Path, lines: list[str], known: set[str]) -> tuple[str, Row, int]:
    """Return the separator, the header, and the line on which the header begins."""
    starts = {}
    for separator in SEPARATORS:
        rows = map(_stripped, _rows(lines[: 2 * ROWS_SEARCHED], separator))
        starts[separator] = list(islice((row for row in rows if any(row[1])), ROWS_SEARCHED))
    candidates = [(sep, index) for sep, rows in starts.items() for index in range(len(rows))]
    if not candidates:
        raise InputError(f"{path} is empty. Check that it is the right file.")
    separator, index = max(candidates, key=lambda at: _merit(starts[at[0]], at[1], known))
    line, header = starts[separator][index]
    if any(map(FIGURE.match, header)) and not _named(header, known):
        raise InputError(f"{path} has no header. Add a row that names the columns.")
    return separator, (line, header), line - "".join(header).count("\n")


def _merit(rows: list[Row], index: int, known: set[str]) -> tuple[int, ...]:
    """Rank a row as the header. A title may hold some names too, but no data fit under it."""
    header = rows[index][1]
    if _filled(header) < 2:
        return ()
    below = [cells for _, cells in rows[index + 1 : index + 1 + ROWS_TRIED]]
    data = [cells for cells in below if _filled(cells) > 1 and _has_figure(cells)]
    fits = 2 * sum(_fits(cells, header) for cells in data) > len(data)
    count = _named(header, known)
    return count > 0, fits, count, not _has_figure(header), _filled(header)


class _Body:
    """The rows below the header, as a grid of cells.

    Nearly all rows are as wide as the header and plainly data. They are stored in blocks without
    a look at their cells, and only the others are judged one by one.
    """

    def __init__(self, path: Path, header: list[str], units: list[str]) -> None:
        self.path, self.header, self.units = path, header, units
        self.blocks: list[Array] = []
        self.lines: list[int] = []
        self.comments: list[int] = []  # their lines
        self.marked: set[str] = set()  # the first cells of whole rows that begin with #
        self.misfits: dict[int, list[str]] = {}  # by their lines

    def read(self, rows: Iterable[Row], separator: str) -> None:
        width, block, previous = len(self.header), list[str](), 0
        doubtful = {"", self.header[0], *self.units[:1]}
        for line, cells in rows:
            if previous and line > previous + 1:
                self._refuse_open_quote(previous + 1, cells, separator)
            previous = line
            if len(cells) != width or (first := cells[0].strip()) in doubtful or first[0] == "#":
                cells = self._judged(line, [cell.strip() for cell in cells])
            if cells:
                block += cells
                self.lines.append(line)
            if len(block) >= width * ROWS_AT_ONCE:
                self.blocks.append(as_grid(block, width))
                block = []
        self.blocks.append(as_grid(block, width))

    def _refuse_open_quote(self, line: int, cells: list[str], separator: str) -> None:
        """Refuse a cell of several lines that has swallowed whole rows."""
        swallowed = [text for cell in cells for text in cell.split("\n")[1:]]
        if any(text.count(separator) >= max(len(self.header) - 1, 2) for text in swallowed):
            raise InputError(
                f"{self.path}, line {line}: a quotation mark is opened and not closed, so the next "
                "rows would be lost. Close or remove it."
            )

    def _judged(self, line: int, cells: list[str]) -> list[str]:
        """Return an unusual row at the header's width, or nothing if it holds no data."""
        if not _is_content(cells, self.header) or cells == self.units:
            return []
        fits = _fits(cells, self.header)
        if cells[0].startswith("#") and not (fits and _has_figure(cells[1:])):
            self.comments.append(line)
            return []
        if cells[0].startswith("#") and cells[0].lower() not in MISSING_WORDS:
            self.marked.add(cells[0])
        if not fits:
            self.misfits[line] = cells
        return (cells + [""] * len(self.header))[: len(self.header)]

    def data(self) -> tuple[Array, Array]:
        """Return the cells on (row, column) and each row's line, without the notes at the end."""
        cells, lines = np.concatenate(self.blocks), np.array(self.lines, int)
        count = len(lines)
        while count and self._is_note(self.misfits.get(lines[count - 1], list(cells[count - 1]))):
            count -= 1
        cells, lines = cells[:count], lines[:count]
        if (dropped := self._commented_out(cells[:, 0], lines)).any():
            cells, lines = cells[~dropped], lines[~dropped]
        if not len(lines):
            raise InputError(f"{self.path} has no rows below its header. Check that it is whole.")
        if self.misfits and (line := min(self.misfits)) <= lines[-1]:
            raise InputError(
                f"{self.path}, line {line}: {len(self.misfits[line])} cells stand under "
                f"{len(self.header)} headings. Mend the row; numbers with a decimal comma need "
                "quotes or another separator."
            )
        return cells, lines

    def _is_note(self, cells: list[str]) -> bool:
        """Tell whether a last row is a note: words without a figure, or one cell of text."""
        is_text = _filled(cells) == 1 and not re.match(r"[-+]?\d", "".join(cells))
        return is_text or not (_fits(cells, self.header) or _has_figure(cells))

    def _commented_out(self, firsts: Array, lines: Array) -> Array:
        """Find the whole rows of data that a # puts aside. It may also begin a name, as in #2 Pier.

        A row is put aside if the # stands before a space, before a figure in a column of figures,
        or before the first cell of another row.
        """
        if not (marked := self.marked):
            return np.zeros(len(firsts), bool)
        plain = set(firsts) - marked - {""}
        of_figures = bool(plain) and all(re.search(r"\d", cell) for cell in plain)
        aside = {
            cell
            for cell in marked
            if cell.lstrip("# ") in plain
            or re.match(r"#+(\s|$)", cell)
            or (of_figures and re.fullmatch(r"#+[-+]?\d[\d\WTZeE]*", cell))
        }
        doubtful = {cell for cell in marked - aside if not re.match(r"#\d+( |$)", cell)}
        dropped, kept = (pd.Series(firsts).isin(cells).to_numpy() for cells in (aside, doubtful))
        if dropped.any():
            named = lines_in_words(lines[dropped])
            warn(f"{self.path}: left out, as a # begins them: {named}.")
        if kept.any():
            warn(
                f"{self.path}: the # is taken as part of a name on {lines_in_words(lines[kept])}. "
                "To leave a row out, put a space after its #."
            )
        return dropped


def as_grid(cells: list[str], width: int) -> Array:
    """Strip the cells of some rows, and put them on (row, column).

    In a column that repeats itself, like cells become one object. That saves most of the memory of
    a long table.
    """
    grid = np.empty((len(cells) // width, width), object)
    for index in range(width):
        column = cells[index::width]
        if 2 * len(set(column[:ROWS_THAT_SHOW_REPEATS])) < ROWS_THAT_SHOW_REPEATS:
            plain = {cell: cell.strip() for cell in set(column)}
            grid[:, index] = list(map(plain.__getitem__, column))
        else:
            grid[:, index] = list(map(str.strip, column))
    return grid


def _named(cells: list[str], known: set[str]) -> int:
    """Count the expected names in a row. A name may have more words, as in Latitude_YANG."""
    names = [split_heading(cell)[0] for cell in cells if not FIGURE.match(cell)]
    first_words = [re.split("[_ ]", name)[0] for name in names]
    return len(known & set(map(folded, names + first_words)))


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _has_figure(cells: list[str]) -> bool:
    return any(map(FIGURE.match, cells))


def _fits(cells: list[str], header: list[str]) -> bool:
    return not any(cells[len(header) :]) and len(cells) >= _filled(header)


def _is_units(cells: list[str]) -> bool:
    return not _has_figure(cells) and any(map(UNIT.fullmatch, cells))
