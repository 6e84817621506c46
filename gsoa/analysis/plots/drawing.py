"""What the plots share: colours, labels, titles and axes."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes

from gsoa.base.arrays import Array
from gsoa.base.constants import DAY
from gsoa.base.errors import InputError
from gsoa.base.printed_tables import number_text

# Paul Tol's muted scheme, which stays distinct in colour blindness.
PALETTE = (
    "#332288",
    "#88CCEE",
    "#44AA99",
    "#117733",
    "#999933",
    "#DDCC77",
    "#CC6677",
    "#882255",
    "#AA4499",
)
GROUP_COLOURS = {
    "POA": "#555555",
    "SOA": "#44AA99",
    "SOA_svoc": "#CC6677",
    "SOA_terpenes": "#117733",
    "SOA_biogenic_voc": "#999933",
    "SOA_isoprene": "#9BCB6B",
    "SOA_aromatics": "#332288",
    "SOA_ivoc": "#88CCEE",
    "SOA_traditional": "#332288",
    "SOA_glyoxal": "#88CCEE",
    "SOA_background": "#DDCC77",
}
NOTE_COLOUR = "#8A5A00"
RISE, FALL = "#BB5566", "#3377AA"
PRETTY_UNITS = {"ug/m3": "ug m-3", "Tg/yr": "Tg yr-1", "1": ""}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Stored units whose numbers are too small to read: the factor, and the units that are shown.
SHOWN_UNITS = {"kg m-2": (1e6, "mg m-2"), "kg m-2 s-1": (1e6 * DAY, "mg m-2 d-1")}
LONGEST_LABEL = 40
TITLE_LETTERS_PER_INCH = 15


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 3.8)) -> Axes:
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise InputError(f"`ax` is a {type(ax).__name__}. Give the axes of one panel, as axes[0].")
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def require_result(data: Any, function: str, name: str) -> None:
    """Refuse anything but the Dataset of `function`, which is known by its variable `name`."""
    if not isinstance(data, xr.Dataset) or name not in data:
        raise InputError(f"This plot draws what gsoa.{function} returns. Call that first.")


def plain(text: str) -> str:
    """A user's name as a label, which matplotlib must not read as mathematics."""
    text = " ".join(text.split())
    return (text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…").replace(
        "$", r"\$"
    )


def pretty_units(units: str) -> str:
    text = re.sub(r"\bug\b", "µg", PRETTY_UNITS.get(units, units))
    return re.sub(r"(?<=[a-zA-Z])-?\d\b(?<![A-Z]\d)", lambda m: m[0].translate(SUPERSCRIPTS), text)


def label(name: str, units: str = "") -> str:
    pretty = pretty_units(units)
    return name.replace("_", " ") + (f" ({pretty})" if pretty else "")


def colour(group: str, number: int) -> str:
    return GROUP_COLOURS.get(group, PALETTE[number % len(PALETTE)])


def tidy(ax: Axes, legend: bool = False) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def signed_text(text: str) -> str:
    return text.replace("-", "−")


def amount(value: float, units: str) -> str:
    if not np.isfinite(value):
        return "undefined"
    return f"{signed_text(number_text(value))} {plain(pretty_units(units))}".strip()


def _inches(ax: Axes) -> float:
    return ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi


def set_title(ax: Axes, heading: str, details: Iterable[str | None]) -> None:
    """The details follow the heading, on as many lines as the axes' width calls for."""
    lines: list[str] = []
    for detail in filter(None, details):
        if lines and len(f"{lines[-1]} · {detail}") <= TITLE_LETTERS_PER_INCH * _inches(ax):
            lines[-1] += f" · {detail}"
        else:
            lines.append(detail)
    ax.set_title("\n".join([heading, *lines]), fontsize="medium")


def wrapped_notes(notes: Iterable[str], inches: float) -> str:
    lines = (textwrap.fill(note, int(TITLE_LETTERS_PER_INCH * inches)) for note in notes)
    return "\n".join(lines).replace("$", r"\$")


def add_notes(ax: Axes, notes: Sequence[str]) -> None:
    """Write warnings under the axes, so that they stay with the figure."""
    if notes:
        ax.annotate(
            wrapped_notes(notes, _inches(ax)),
            (0.5, 0),
            (0, -38 if ax.get_xlabel() else -24),  # clear of the ticks and their label
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize="small",
            color=NOTE_COLOUR,
        )


def heading(name: str, level: str | None = None) -> str:
    """A sentence case, which leaves a symbol such as `beta` or `ps` as it is."""
    text = plain(label(name))
    is_words = text.split(" ")[0].islower() and " " in text
    return " ".join(filter(None, [text[0].upper() + text[1:] if is_words else text, level]))


def date_axis(ax: Axes, bounds: Array) -> None:
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    formatter = dates.ConciseDateFormatter(locator, show_offset=False)
    ax.xaxis.set(major_locator=locator, major_formatter=formatter)
    ax.set_xlim(bounds.min(), bounds.max())


def latitude_text(degrees: float, _: Any = None) -> str:
    return f"{abs(degrees):g}°" + ("" if degrees == 0 else "N" if degrees > 0 else "S")


def edges(bounds: Array) -> Array:
    return np.append(bounds[:, 0], bounds[-1, 1])
