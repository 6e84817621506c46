"""The parts of a page as HTML. Users' text stays text in each."""

import base64
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any, NamedTuple

from gsoa.analysis.plots.figures import png
from gsoa.base.errors import InputError
from gsoa.base.printing.printed_tables import Table

SIZE = (6.0, 3.5)  # inches; the lettering of a larger figure is too small on a phone
Drawings = Mapping[str, Callable[..., Any]]


class Section(NamedTuple):
    title: str
    parts: list[str]


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>' if kind else f"<p>{escape(text)}</p>"


def left_out(name: str, reason: InputError) -> str:
    return paragraph(f"{name} is left out: {reason}", "note")


def tables(shown: Iterable[Table], folded_as: str | None = None, kind: str = "table") -> str:
    html = "".join(f'<div class="{kind}">{table.as_html()}</div>' for table in shown)
    if folded_as and html:
        return f"<details><summary>{escape(folded_as)}</summary>{html}</details>"
    return html


def figures(drawings: Drawings, size: tuple[float, float] = SIZE, kind: str = "figures") -> str:
    """A figure that the run has no data for is named, with the reason."""
    images, notes = [], []
    for name, draw in drawings.items():
        try:
            data = base64.b64encode(png(draw, size)).decode()
        except InputError as reason:
            notes.append(left_out(name, reason))
        else:
            images.append(f'<img alt="{escape(name)}" src="data:image/png;base64,{data}">')
    return f'<div class="{kind}">{"".join(images)}</div>{"".join(notes)}'


def with_contents(sections: Iterable[Section]) -> str:
    numbered = [
        (f"part-{n}", escape(section.title), section.parts) for n, section in enumerate(sections, 1)
    ]
    links = "".join(f'<li><a href="#{key}">{title}</a></li>' for key, title, _ in numbered)
    bodies = (
        f'<section id="{key}"><h2>{title}</h2>{"".join(parts)}</section>'
        for key, title, parts in numbered
    )
    return "\n".join([f'<nav aria-label="Contents"><ol>{links}</ol></nav>', *bodies])
