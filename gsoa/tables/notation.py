"""Numbers, months and units as spreadsheets of any locale write them. What is ambiguous raises."""

import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np

from gsoa.base.arrays import Array

MISSING_WORDS = {
    "", "-", "--", "—", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none", "missing",
}  # fmt: skip
USUAL_MISSING = MISSING_WORDS | {word.upper() for word in MISSING_WORDS}
NO_NUMBER = "it is no number. Correct it, or leave it empty if it is missing"
FLAG = re.compile(r"-(9{2,}|8{3,}|7{3,})(\.[09]*)?")
PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# Lines that can only be using a mark for decimals: it is their last mark, stands once, and does
# not part a first group of thousands from a second.
DECIMAL_USE = {
    mark: re.compile(
        rf"(?m)^(?![-+]?[1-9]\d{{0,2}}[.,]\d{{3}}$)[-+]?(?=[.,]?\d)[\d{other}'’ ]*[{mark}]\d*"
        r"([eE][-+]?\d+)?$"
    )
    for mark, other in (".,", ",.")
}
# How each month's name begins, in the languages that tables are written in.
MONTH_PREFIXES = (
    "jan ene gen", "feb fev", "mar mrz mrt maa maer", "apr avr abr", "may mai mag mei",
    "jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov",
    "dec dez dic",
)  # fmt: skip
# Symbols that mean one thing in a table, in whatever case they are written.
UNIT_SYMBOLS = (
    "ug", "ng", "ugC", "ngC", "kg", "sm", "cm", "km", "ft", "hPa", "kPa", "mbar", "mol", "mole",
    "molec", "molecule", "molecules", "kJ", "kcal", "ppm", "ppb", "ppt", "ppmv", "ppbv", "pptv",
    "nmol", "pmol", "min", "sec", "degC", "deg", "std", "STP", "meters", "metres", "feet",
)  # fmt: skip


class Unreadable(ValueError):
    """A cell that cannot be read. The message gives the cause and the remedy."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


def parse_cells(cells: Array, parse: Callable[[str], object]) -> Array:
    """Parse a column into an array that has a row for each cell. Like cells are parsed once."""
    import pandas as pd  # it is slow to import, and every run needs this module's MONTH_PREFIXES

    indices, texts = pd.factorize(cells)
    results = []
    try:
        for text in texts:
            results.append(parse(text))
    except Unreadable as problem:
        problem.row = int(np.argmax(indices == len(results)))
        raise
    return np.array(results)[indices]


def tidy(cell: str) -> str:
    """Return a cell in lower case, without typography or a spreadsheet's marks of text."""
    text = cell.strip().lower()
    if not text.isascii():
        text = re.sub(r"[−–]", "-", unicodedata.normalize("NFKC", text))
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.lstrip("'")


def unit_in_its_own_case(units: str) -> str:
    """Restore the letter case of a unit, so that UG/M3 is ug/m3 and G/mol is g/mol.

    A lone M, G, H or S is another unit, so it is changed only where all is in capitals, or where
    its neighbours leave no doubt.
    """
    units = re.sub("[µμΜ](?=[gG])", "u", units)
    symbols = {symbol.lower(): symbol for symbol in UNIT_SYMBOLS}
    if units.isupper():
        symbols |= {letter: letter for letter in "mghs"}
    units = re.sub(
        r"M(?=\^?-?[3³⁻])|\bG(?=[ /.·]+(?i:mol))|(?<=/)S\b|\bS(?=\^?[-⁻][1¹])",
        lambda letter: letter[0].lower(),
        units,
    )
    return re.sub(r"[A-Za-z]+", lambda word: symbols.get(word[0].lower(), word[0]), units)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Find the marks that these cells can only be using for decimals."""
    text = "\n".join(cells)
    if not text.isascii() or "'" in text or '"' in text:
        text = "\n".join(map(tidy, text.split("\n")))
    return {mark for mark, use in DECIMAL_USE.items() if mark in text and use.search(text)}


def numbers(cells: Array, table_marks: set[str], flags: bool = True) -> Array:
    """Read a column of numbers, with NaN where one is missing.

    `table_marks` are the decimal marks seen elsewhere in the table, which decide if the column
    shows none. With `flags`, -99, -8888 and the like are missing.
    """
    marks = decimal_marks(cells) or table_marks

    def number(cell: str) -> float:
        return float(_in_plain_notation(tidy(cell), marks))

    values = _all_plain(cells, marks)
    if values is None:
        values = parse_cells(cells, number)
    if (infinite := np.isinf(values)).any():
        raise Unreadable(NO_NUMBER, int(np.argmax(infinite)))
    if flags:
        large = np.unique(values[values <= -99]).tolist()
        values[np.isin(values, [value for value in large if FLAG.fullmatch(repr(value))])] = np.nan
    return values


def _all_plain(cells: Array, marks: set[str]) -> Array | None:
    """Convert a whole column at once, if it holds only plain numbers and missing values."""
    text = "\n".join(cells)
    if marks == {","} and "." not in text:
        text = text.replace(",", ".")
    elif marks != {"."} and "." in text:
        return None
    texts = ["nan" if cell in USUAL_MISSING else cell for cell in text.split("\n")]
    if len(texts) != len(cells) or "_" in text:  # Python would read 1_000
        return None
    try:
        return np.array(list(map(float, texts)))
    except ValueError:
        return None


def _in_plain_notation(text: str, column_marks: set[str]) -> str:
    """Rewrite a number with a decimal point and no thousands marks, or as nan if it is missing."""
    if text in MISSING_WORDS:
        return "nan"
    marks = decimal_marks([text]) or column_marks
    if len(marks) != 1 and re.fullmatch(r"[-+]?\d+[.,]\d{3}", text):
        raise Unreadable(
            "its mark may be for decimals or thousands. Save it without thousands marks"
        )
    whole, mark, fraction = text.partition("," if marks == {","} else ".")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,' ’]\d{3})+", whole):
        whole = re.sub(r"[.,' ’]", "", whole)
    text = f"{whole}.{fraction}" if mark else whole
    if not PLAIN_NUMBER.fullmatch(text):
        raise Unreadable(NO_NUMBER)
    return text


def without_accents(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def month_number(cell: str) -> int:
    """Return 1 to 12 if the cell is a month's number or name and nothing else, or else 0."""
    text = re.sub(r"\.0*$", "", without_accents(tidy(cell)))
    if re.fullmatch(r"0?[1-9]|1[0-2]", text):
        return int(text)
    for month, names in enumerate(MONTH_PREFIXES, 1):
        if text.isalpha() and text.startswith(tuple(names.split())):
            return month
    return 0
