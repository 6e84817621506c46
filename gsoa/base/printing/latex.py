"""Tables in LaTeX that fit a journal's page. They need the package booktabs, and no other."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from gsoa.base.printing.names import SUPERSCRIPTS

# Chemists name cases with Greek letters, subscripts and superscripts, at which pdflatex stops.
GREEK = {
    letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
} | {"Δ": r"$\Delta$", "µ": r"$\mu$"}
LOWERED, RAISED = "₀₁₂₃₄₅₆₇₈₉ₓ", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
SIGNS = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}  # or the row before would take them as options
    | GREEK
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
        "×": r"$\times$",
    }
)
PLAIN_DIGITS = str.maketrans(LOWERED + RAISED, "0123456789x0123456789-")
NUMBER = re.compile(r"([+-]?\d+\.?\d*)(?:e([+-]\d+))?")

# The width of the text in LaTeX's article class, in ems of each size of type. It is the least of
# 10, 11 and 12 points, and journals' pages are wider.
SMALL_EMS, FOOTNOTE_EMS, SCRIPT_EMS = 36.0, 39.0, 42.0
WIDE_GAP_EMS, NARROW_GAP_EMS = 1.3, 0.4  # between columns: LaTeX's own, and \tabcolsep at 0.2em
WIDEST_TEXT_EMS = 14.0
MOST_LINES = 32  # of one table, so that it fits a page with its caption
LONGEST_WORD = 12  # letters, after which a line may break
SMALLEST_IN_FULL = 1e-5  # 0.0000123 is no wider than its power of ten
# The widths of Computer Modern's letters in ems. Digits and the others have 0.5.
LETTER_EMS = {
    letter: width
    for letters, width in {
        "MW": 1.0,
        "m%Δ": 0.84,
        "DGKOQ&+−<>×#@=": 0.78,
        "AHNUVXY": 0.75,
        "BCRTw": 0.73,
        "EFLPZ⁻": 0.66,
        "Sbdhnpuµ": 0.56,
        "kqvxy": 0.53,
        "cez" + LOWERED + RAISED[:-1]: 0.45,
        "Irst()": 0.39,
        " fj-": 0.33,
        "il.,:;'": 0.28,
    }.items()
    for letter in letters
}


def escaped(text: str) -> str:
    """Write a text so that LaTeX prints it, and reads no command in it."""
    text = text.translate(SIGNS)
    for signs, mark in ((LOWERED, "_"), (RAISED, "^")):
        for run in sorted(re.findall(rf"[{signs}]+(?:\.[{signs}]+)?", text), key=len, reverse=True):
            text = text.replace(run, f"${mark}{{{run.translate(PLAIN_DIGITS)}}}$")
    return text


def ems(text: str) -> float:
    """Estimate the width of a text."""
    return sum(LETTER_EMS.get(letter, 0.5) for letter in text)


def _wrapped(text: str, width: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and ems(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


@dataclass(frozen=True)
class TypesetColumn:
    name: str
    units: str
    cells: Sequence[str]  # as a terminal shows them, and "–" where there is no value
    is_text: bool

    def _number(self, cell: str) -> tuple[str, int | None] | None:
        """Part a cell into its digits and any power of ten, unless it is text."""
        if self.is_text or not (number := NUMBER.fullmatch(cell)):
            return None
        if number[2] and SMALLEST_IN_FULL <= abs(float(cell)) < 1:
            return f"{float(cell):.{2 - int(number[2])}f}", None
        return number[1], int(number[2]) if number[2] else None

    @property
    def width(self) -> float:
        """The ems that it needs, if its name is broken at every space."""
        widest = max(map(self._ems_of_cell, self.cells), default=0.0)
        return max(min(widest, WIDEST_TEXT_EMS), ems(self.units), *map(ems, self.name.split()))

    def _ems_of_cell(self, cell: str) -> float:
        if not (number := self._number(cell)):
            return ems(cell)
        digits, power = number
        times_ten = f" ×10{str(power).translate(SUPERSCRIPTS)} " if power else ""
        return ems(digits.replace("-", "−") + times_ten)

    def heading(self, is_tight: bool) -> list[str]:
        """The lines of its name, from the top."""
        return _wrapped(self.name, self.width if is_tight else max(self.width, 6))

    def lines_in(self, row: int) -> int:
        return 1 + int(ems(self.cells[row]) / (0.85 * WIDEST_TEXT_EMS)) if self._is_long(row) else 1

    def _is_long(self, row: int) -> bool:
        return ems(self.cells[row]) > WIDEST_TEXT_EMS

    def cell(self, row: int) -> str:
        text = self.cells[row]
        if self._is_long(row):
            pieces = re.findall(rf"[^ ._/]{{1,{LONGEST_WORD}}}[ ._/]*|[ ._/]+", text)
            broken = "".join(
                escaped(piece) + ("" if piece.endswith(" ") else r"\allowbreak{}")
                for piece in pieces
            )
            return rf"\parbox[t]{{{WIDEST_TEXT_EMS:g}em}}{{\raggedright {broken}\strut}}"
        if not (number := self._number(text)):
            return escaped(text)
        digits, power = number
        return rf"${digits} \times 10^{{{power}}}$" if power else f"${digits}$"


def floats(columns: Sequence[TypesetColumn], caption: str, together: int = 1) -> str:
    """Write a table as one float, or as several if it is too wide or too long for a page.

    Its columns of text begin each float. The others are parted only in sets of `together`.
    """
    labels = [column for column in columns if column.is_text]
    parts = [
        ([*labels, *numbers], rows)
        for numbers in _sets_that_fit(labels, columns[len(labels) :], together)
        for rows in _pages(labels, len(columns[0].cells))
    ]
    first_sentence = caption.partition(". ")[0].removesuffix(".")
    captions = [caption] + [caption and f"{first_sentence} (continued)."] * (len(parts) - 1)
    return "\n\n".join(
        _float(*part, text, is_continued=number > 0)
        for number, (part, text) in enumerate(zip(parts, captions))
    )


def _width(columns: Sequence[TypesetColumn], gap: float) -> float:
    return sum(column.width for column in columns) + gap * (len(columns) - 1)


def _sets_that_fit(
    labels: Sequence[TypesetColumn], numbers: Sequence[TypesetColumn], together: int
) -> list[Sequence[TypesetColumn]]:
    """Part the columns of numbers evenly, into as few sets as fit beside the labels."""
    sets = [numbers]
    for count in range(1, len(numbers) // together + 1):
        size = together * -(-len(numbers) // (together * count))
        sets = [numbers[first : first + size] for first in range(0, len(numbers), size)]
        if all(_width([*labels, *each], NARROW_GAP_EMS) <= SCRIPT_EMS for each in sets):
            break
    return sets


def _pages(labels: Sequence[TypesetColumn], row_count: int) -> Iterator[range]:
    heights = [
        max((label.lines_in(row) for label in labels), default=1) for row in range(row_count)
    ]
    even_share = sum(heights) / max(-(-sum(heights) // MOST_LINES), 1)
    first = 0
    for row in range(1, row_count):
        if sum(heights[first:row]) >= even_share:
            yield range(first, row)
            first = row
    yield range(first, row_count)


def _float(columns: Sequence[TypesetColumn], rows: range, caption: str, is_continued: bool) -> str:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    # Names may be broken less where there is room, so they are measured as they then stand.
    loose = sum(max([c.width, *map(ems, c.heading(False))]) + WIDE_GAP_EMS for c in columns)
    sides = "".join("l" if column.is_text else "r" for column in columns)
    if is_tight := loose > SMALL_EMS:
        size = (
            r"\footnotesize" if _width(columns, NARROW_GAP_EMS) <= FOOTNOTE_EMS else r"\scriptsize"
        )
        size += r"\setlength{\tabcolsep}{0.2em}"
        opening = rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{sides}@{{}}}}"
        closing = r"\end{tabular*}"
    else:
        size, opening, closing = r"\small", rf"\begin{{tabular}}{{{sides}}}", r"\end{tabular}"
    upwards = zip_longest(*(column.heading(is_tight)[::-1] for column in columns), fillvalue="")
    headings = [*list(upwards)[::-1], tuple(column.units for column in columns)]
    return "\n".join(
        [
            r"\begin{table}",
            *([r"\addtocounter{table}{-1}"] if is_continued and caption else []),
            *([rf"\caption{{{escaped(caption)}}}"] if caption else []),
            rf"\centering{size}",
            opening,
            r"\toprule",
            *(line([escaped(text) for text in texts]) for texts in headings if any(texts)),
            r"\midrule",
            *(line([column.cell(row) for column in columns]) for row in rows),
            r"\bottomrule",
            closing,
            r"\end{table}",
        ]
    )
