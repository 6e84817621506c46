"""The one way in for tables: the file's own first lines decide its format."""

import re
from collections.abc import Iterable
from pathlib import Path

from gsoa.base.errors import InputError
from gsoa.base.text import read_text_of_any_encoding
from gsoa.tables.formats.delimited import read_delimited
from gsoa.tables.formats.ebas import read_ebas
from gsoa.tables.formats.icartt import read_icartt
from gsoa.tables.table import Measurements

MAX_TABLE_BYTES = 600_000_000
NASA_AMES = re.compile(r"\s*\d+\s*[,\s]\s*(1001|1010|1020|2010|2110|2160|2310)\b")


def read_measurements(path: Path, names: Iterable[str] = ()) -> Measurements:
    """Read delimited text, ICARTT or EBAS. `names` are columns by which a header can be known."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path} is a workbook. Save its sheet as CSV.")
    text, is_unicode = read_text_of_any_encoding(path, MAX_TABLE_BYTES)
    ames = NASA_AMES.match(text[:1000])
    if ames and ames[1] != "1001":
        raise InputError(
            f"{path} is ICARTT or NASA Ames {ames[1]}. Only the format 1001 is read; convert it."
        )
    is_ebas = ames and re.search(r"(?m)^Data definition:\s*EBAS", text)
    lines = (text.strip() if ames else text).split("\n")
    del text  # it may be large
    if ames:
        table = read_ebas(path, lines) if is_ebas else read_icartt(path, lines)
    else:
        table = read_delimited(path, lines, names)
    table.is_unicode = is_unicode
    return table
