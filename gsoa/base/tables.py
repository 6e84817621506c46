"""Tables for a terminal, a page or a spreadsheet. Users' text stays text in each."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def number_text(value: float) -> str:
    """Three significant digits, or more where a whole number has them."""
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e6:
        return f"{value:.2e}"
    return f"{value:.{max(2 - math.floor(math.log10(abs(value))), 0)}f}"


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def _missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and not math.isfinite(cell))


def _shown(cell: Any) -> str:
    if _missing(cell):
        return "-"
    return number_text(cell) if isinstance(cell, float) else printable(str(cell)).replace("\n", " ")


@dataclass
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    text_columns: int = 1  # these stand on the left, and the numbers after them on the right

    def as_text(self) -> str:
        """A line break in a heading gives it a second line."""
        headings = [printable(name).split("\n") for name in self.header]
        depth = max(map(len, headings))
        lines = [list(row) for row in zip(*([""] * (depth - len(h)) + h for h in headings))]
        lines += [[_shown(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*lines)]
        lines.insert(depth, ["-" * width for width in widths])
        body = [
            "  ".join(
                cell.ljust(width) if n < self.text_columns else cell.rjust(width)
                for n, (cell, width) in enumerate(zip(line, widths))
            ).rstrip()
            for line in lines
        ]
        return "\n".join(filter(None, [printable(self.title), *body, printable(self.note)]))

    def as_html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            sides = ["left"] * self.text_columns + ["right"] * len(cells)
            inner = (f'<{tag} style="text-align:{s}">{c}</{tag}>' for c, s in zip(cells, sides))
            return f"<tr>{''.join(inner)}</tr>"

        head = line("th", [escape(name).replace("\n", "<br>") for name in self.header])
        body = "".join(line("td", [escape(_shown(cell)) for cell in row]) for row in self.rows)
        caption = f"<caption>{escape(self.title)}</caption>" if self.title else ""
        note = f'<p class="note">{escape(self.note)}</p>' if self.note else ""
        return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>{note}"

    def as_csv(self) -> str:
        def safe(cell: Any) -> Any:
            if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS):
                return f"'{cell}"
            return "" if _missing(cell) else cell

        text = io.StringIO()
        rows = [[name.replace("\n", " ") for name in self.header], *self.rows]
        csv.writer(text, lineterminator="\n").writerows([map(safe, row) for row in rows])
        return text.getvalue().rstrip("\n")
