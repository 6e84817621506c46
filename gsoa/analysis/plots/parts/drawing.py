"""What the plots share: colours, labels, titles and axes."""

import textwrap
from collections.abc import Iterable, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from gsoa.analysis.means.chosen_variable import ChosenVariable
from gsoa.base.arrays import Array
from gsoa.base.constants import DAY
from gsoa.base.errors import InputError
from gsoa.base.notices import joined
from gsoa.base.printing.names import SUPERSCRIPTS, capitalised, chemists_name, chemists_units
from gsoa.base.printing.printed_tables import number_text
from gsoa.grid.regions import degrees_text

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
NOTE_COLOUR, CREDIT_COLOUR, NO_VALUE = "#8A5A00", "0.4", "0.85"
RISE, FALL = "#BB5566", "#3377AA"
# Stored units whose numbers are too small to read: the factor, and the units that are shown.
SHOWN_UNITS = {"kg m-2": (1e6, "mg m-2"), "kg m-2 s-1": (1e6 * DAY, "mg m-2 d-1")}
NOTES = "notes"  # the gid of the text under a plot
ROUND = (1, 2, 5, 10)  # the steps between ticks, in each decade
LONGEST_LABEL = 40
TITLE_LETTERS_PER_INCH = 15


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 3.8)) -> Axes:
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise InputError(f"`ax` is a {type(ax).__name__}. Give the axes of one panel, as axes[0].")
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="compressed")[1]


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


def label(name: str, units: str = "") -> str:
    """Label an axis or a line, as "Terpene SOA (µg m⁻³)"."""
    text, typeset = capitalised(chemists_name(name)), chemists_units(units, name)
    return f"{text} ({typeset})" if typeset else text


def shown_units(chosen: ChosenVariable) -> tuple[float, str]:
    """The factor on a variable's values, and the units, in which a plot shows it."""
    as_it_is = 1.0, chosen.units
    return as_it_is if chosen.units_are_asked else SHOWN_UNITS.get(chosen.units, as_it_is)


def colour(group: str, number: int) -> str:
    return GROUP_COLOURS.get(group, PALETTE[number % len(PALETTE)])


def tidy(ax: Axes, legend: bool = False) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def signed_text(text: str) -> str:
    return text.replace("-", "−")


def with_powers(number: str) -> str:
    """Write a number such as 2e-05 as 2×10⁻⁵."""
    digits, _, power = number.partition("e")
    if not power:
        return signed_text(digits)
    factor = digits.removesuffix("1") if digits in ("1", "-1") else f"{digits}×"
    return f"{signed_text(factor)}10{str(int(power)).translate(SUPERSCRIPTS)}"


def tick_text(value: float, _: Any = None) -> str:
    """Write a round number in full from 0.001 to 100,000, and with a power of ten beyond."""
    digits, _, power = f"{value:.5e}".partition("e")
    if -3 <= int(power) < 5:
        return signed_text(f"{float(f'{value:.6g}') + 0.0:g}")
    return with_powers(f"{float(digits):g}e{power}")


def plain_ticks(axis: Axis) -> None:
    """Write each tick whole, where matplotlib would put 1e-6 or an offset in a corner."""
    axis.set_major_formatter(FuncFormatter(tick_text))
    if axis.get_scale() == "log":  # matplotlib would label the minor ticks of a short axis
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axis.set_minor_formatter(NullFormatter())
    else:
        # Labels such as 0.0025 or 1.5×10⁻¹⁴ are wide, so fewer of them fit side by side.
        largest = np.abs(axis.get_view_interval()).max()
        has_wide_labels = axis is axis.axes.xaxis and not 0.01 <= largest < 1e5
        axis.set_major_locator(MaxNLocator(4 if has_wide_labels else 6, steps=ROUND))


def amount(value: float, units: str, of: str = "") -> str:
    if not np.isfinite(value):
        return "undefined"
    return f"{with_powers(number_text(value))} {plain(chemists_units(units, of))}".strip()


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


def letter_panels(panels: Iterable[Axes]) -> None:
    for letter, ax in zip(ascii_lowercase, panels):
        ax.title.set_text(f"({letter}) {ax.get_title()}")


def _note_text(cautions: Sequence[str], sample_note: str, inches: float) -> dict[str, Any]:
    notes = filter(None, [*cautions, sample_note])
    lines = (textwrap.fill(note, int(TITLE_LETTERS_PER_INCH * inches)) for note in notes)
    return {
        "text": "\n".join(lines).replace("$", r"\$"),
        "fontsize": "small" if cautions else "x-small",
        "color": NOTE_COLOUR if cautions else CREDIT_COLOUR,
        "gid": NOTES,
    }


def add_notes(ax: Axes, cautions: Sequence[str], sample_note: str = "") -> None:
    """Write any warnings, and whether the inputs were the sample's, under the axes."""
    if cautions or sample_note:
        ax.annotate(
            xy=(0.5, 0),
            xycoords=("axes fraction", ax.xaxis.label),  # type: ignore[arg-type]
            xytext=(0, -5),
            textcoords="offset points",
            ha="center",
            va="top",
            annotation_clip=False,
            **_note_text(cautions, sample_note, _inches(ax)),
        )


def credited(ax: Axes, data: xr.Dataset) -> Axes:
    """Say under the axes whether the runs behind `data` took inputs from the sample."""
    add_notes(ax, (), data.attrs.get("sample_note", ""))
    return ax


def add_notes_to_figure(figure: Figure, cautions: Sequence[str], sample_note: str) -> None:
    """Write the notes once, under all panels."""
    for note in figure.findobj(lambda artist: artist.get_gid() == NOTES):
        note.remove()
    if cautions or sample_note:
        style = _note_text(cautions, sample_note, figure.get_figwidth())
        figure.supxlabel(style.pop("text"), **style)


def heading(name: str, level: str | None = None) -> str:
    return joined([capitalised(chemists_name(plain(name))), level], " ")


def date_axis(ax: Axes, moments: Array) -> None:
    """Span some moments, with ticks that name their month."""
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    formatter = dates.ConciseDateFormatter(locator, show_offset=False)
    formatter.formats[2] = formatter.zero_formats[2] = formatter.zero_formats[3] = "%d %b"
    formatter.zero_formats[1] = "%b\n%Y"
    ax.xaxis.set(major_locator=locator, major_formatter=formatter)
    is_short = np.ptp(moments) <= np.timedelta64(3, "D")
    ax.set(xlim=(moments.min(), moments.max()), xlabel="Time (UTC)" if is_short else "Date")


def latitude_text(degrees: float, _: Any = None) -> str:
    return degrees_text(degrees, "NS") if degrees else "0°"


def longitude_text(degrees: float, _: Any = None) -> str:
    degrees = (degrees + 180) % 360 - 180
    return degrees_text(degrees, "EW") if degrees % 180 else f"{abs(degrees):g}°"


def edges(bounds: Array) -> Array:
    return np.append(bounds[:, 0], bounds[-1, 1])
