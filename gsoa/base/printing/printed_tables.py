"""Tables for a terminal, a page, a paper or a spreadsheet. Users' text stays text in each."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from gsoa.base.notices import joined
from gsoa.base.printing import latex
from gsoa.base.printing.names import Worded, capitalised, chemists_units

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def number_text(value: float) -> str:
    """Write a number to three significant digits, or more where a whole number has them."""
    if value == 0:
        return "0"
    short = f"{value:.2e}"
    exponent = int(short.partition("e")[2] or 0)  # after rounding, which makes 9.996 into 10.0
    return f"{value:.{max(2 - exponent, 0)}f}" if -3 <= exponent < 6 else short


def printable(text: str) -> str:
    """Make text safe to print, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def _missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and not math.isfinite(cell))


def _shown(cell: Any) -> str:
    if _missing(cell):
        return "-"
    return number_text(cell) if isinstance(cell, float) else printable(str(cell)).replace("\n", " ")


def _markdown(cell: Any) -> str:
    """An underscore within a word means nothing in Markdown, and is left as it is."""
    signs = r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(signs, r"\\\g<0>", escape(_shown(cell), quote=False))


def _in_words(cell: Any) -> str:
    return "–" if _missing(cell) else _shown(cell.in_words if isinstance(cell, Worded) else cell)


def _name_and_units(heading: str) -> tuple[str, str]:
    """Part a heading's two lines, as a page or a paper shows them."""
    text = heading.in_words if isinstance(heading, Worded) else capitalised(heading)
    name, _, units = printable(text).partition("\n")
    return name, chemists_units(units)


@dataclass
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    text_columns: int = 1  # these stand on the left, and the numbers after them on the right
    caption: str = ""  # a sentence, which stands for the title on a page and in a paper
    legend: str | None = None  # what follows it in a paper, if the note is too much like a log
    together: int = 1  # columns of numbers that a table in several parts must keep side by side

    def as_text(self) -> str:
        """Write the table for a terminal. A line break in a heading gives it a second line."""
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

        def content(cell: Any) -> str:
            text = escape(_in_words(cell))
            is_renamed = isinstance(cell, Worded) and cell.in_words.lower() != cell.lower()
            return f'<span title="{escape(cell)}">{text}</span>' if is_renamed else text

        headings = (map(escape, _name_and_units(heading)) for heading in self.header)
        head = line("th", [joined(lines, "<br>") for lines in headings])
        body = "".join(line("td", [content(cell) for cell in row]) for row in self.rows)
        title = (self.caption or self.title).removesuffix(".")
        caption = f"<caption>{escape(title)}</caption>" if title else ""
        note = f'<p class="note">{escape(self.note)}</p>' if self.note else ""
        return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>{note}"

    def as_markdown(self) -> str:
        header = [re.sub("\n(.+)", r" (\1)", name) for name in self.header]
        lines = [[_markdown(cell) for cell in row] for row in (header, *self.rows)]
        lines.insert(1, [":--" if n < self.text_columns else "--:" for n in range(len(header))])
        body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        title = self.title and f"**{_markdown(self.title.strip())}**"
        return "\n\n".join(filter(None, [title, body, _markdown(self.note.strip())]))

    def as_latex(self) -> str:
        """Write the table for a paper. A note that is no part of its caption becomes comments."""
        columns = [
            latex.TypesetColumn(
                *_name_and_units(heading),
                [_in_words(row[number]) for row in self.rows],
                is_text=number < self.text_columns,
            )
            for number, heading in enumerate(self.header)
        ]
        legend = self.note if self.legend is None else self.legend
        title = self.caption or (self.title and f"{self.title}.")
        caption = _shown(joined([title, legend.strip()], " "))
        remarks = printable(self.note.strip()).splitlines()
        comments = [f"% {remark}" for remark in remarks if remark not in legend]
        return "\n".join([*comments, latex.floats(columns, caption, self.together)])

    def as_csv(self) -> str:
        def safe(cell: Any) -> Any:
            if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS):
                return f"'{cell}"
            return "" if _missing(cell) else cell

        text = io.StringIO()
        rows = [[name.replace("\n", " ") for name in self.header], *self.rows]
        csv.writer(text, lineterminator="\n").writerows([map(safe, row) for row in rows])
        return text.getvalue().rstrip("\n")
