"""Tables for a terminal, a page, a paper or a spreadsheet. Users' text stays text in each."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import zip_longest
from typing import Any

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Chemists name cases with Greek letters, subscripts and superscripts, at which pdflatex stops.
GREEK = {
    letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
} | {"Δ": r"$\Delta$", "µ": r"$\mu$"}
LATEX_SIGNS = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}  # or the row before would take them as options
    | GREEK
    | {sign: f"$_{{{plain}}}$" for sign, plain in zip("₀₁₂₃₄₅₆₇₈₉ₓ", "0123456789x")}
    | {sign: f"$^{{{plain}}}$" for sign, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "°": r"\textdegree{}",
        "–": "--",
        "−": "$-$",
    }
)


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


def _latex(cell: Any) -> str:
    if _missing(cell):
        return "--"
    if isinstance(cell, float) or re.fullmatch(r"[+-][\d.]+", str(cell)):
        digits, _, power = _shown(cell).partition("e")
        return rf"${digits} \times 10^{{{int(power)}}}$" if power else f"${digits}$"
    return _shown(cell).translate(LATEX_SIGNS)


@dataclass
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    text_columns: int = 1  # these stand on the left, and the numbers after them on the right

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

        head = line("th", [escape(name).replace("\n", "<br>") for name in self.header])
        body = "".join(line("td", [escape(_shown(cell)) for cell in row]) for row in self.rows)
        caption = f"<caption>{escape(self.title)}</caption>" if self.title else ""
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
        """Write the table for LaTeX, where it needs the package booktabs."""

        def line(cells: Sequence[Any]) -> str:
            return " & ".join(map(_latex, cells)) + r" \\"

        sides = ("l" * self.text_columns).ljust(len(self.header), "r")
        caption = ". ".join(filter(None, [self.title, self.note.strip()]))
        headings = zip_longest(*(name.split("\n") for name in self.header), fillvalue="")
        lines = [r"\begin{table}", r"\centering\small"]
        lines += [rf"\caption{{{_latex(caption)}}}"] if caption else []
        lines += [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", *map(line, headings), r"\midrule"]
        lines += [*map(line, self.rows), r"\bottomrule", r"\end{tabular}", r"\end{table}"]
        return "\n".join(lines)

    def as_csv(self) -> str:
        def safe(cell: Any) -> Any:
            if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS):
                return f"'{cell}"
            return "" if _missing(cell) else cell

        text = io.StringIO()
        rows = [[name.replace("\n", " ") for name in self.header], *self.rows]
        csv.writer(text, lineterminator="\n").writerows([map(safe, row) for row in rows])
        return text.getvalue().rstrip("\n")
