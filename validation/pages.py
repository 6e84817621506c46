"""Figures and tables for the pages. A table goes between <!-- name --> and <!-- end -->."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from gsoa.analysis.plots.parts.drawing import NOTES, add_notes_to_figure, letter_panels
from gsoa.base.printing.printed_tables import number_text

DOCS = Path(__file__).parent.parent / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def fill(page: str, name: str, text: str) -> None:
    path, pattern = DOCS / page, rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)"
    filled, count = re.subn(pattern, lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text("utf-8"))
    if count != 1:
        raise LookupError(f"{page} has no place for {name}")
    path.write_text(filled, "utf-8")


def text(*values: float | None) -> list[str]:
    return ["" if value is None else number_text(float(value)) for value in values]


def printed(*values: float | None) -> list[str]:
    return ["" if value is None else f"{value:g}" for value in values]


def change(value: Any, base: Any) -> str:
    return f"{100 * (value / base - 1):+.0f}".replace("-", "−")


def save(
    name: str, size: tuple[float, float], shape: tuple[int, int], *draws: Callable[..., Any]
) -> Figure:
    sheet = Figure(figsize=size, layout="constrained")
    for draw, ax in zip(draws, sheet.subplots(*shape, squeeze=False).flat, strict=True):
        draw(ax)
    letter_panels(sheet.axes)
    if notes := sheet.findobj(lambda artist: artist.get_gid() == NOTES):
        add_notes_to_figure(sheet, (), " ".join(notes[0].get_text().split()))
    sheet.savefig(DOCS / "figures" / name, dpi=110)
    return sheet
