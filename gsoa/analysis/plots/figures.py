"""Whole figures, made without pyplot so that no window or backend is needed."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gsoa.analysis.plots.pairs import altitude_profile, station_map, station_scatter
from gsoa.analysis.plots.parts.drawing import add_notes_to_figure, letter_panels
from gsoa.analysis.plots.uncertainty.attribution import (
    emulator_skill,
    leading_parameters,
    variance_shares,
)
from gsoa.analysis.plots.uncertainty.constraint import left_out_scatter, remaining_ranges
from gsoa.base.errors import InputError
from gsoa.base.system.files import make_folder

DOTS_PER_INCH = 150


def png(draw: Callable[..., Any], size: tuple[float, float]) -> bytes:
    """Draw a figure and return it as PNG. `draw` must take the keyword `ax`."""
    figure, image = Figure(figsize=size, layout="constrained"), io.BytesIO()
    draw(ax=figure.subplots())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the tables show a name that the font cannot
        figure.savefig(
            image, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight", metadata={"Software": None}
        )
    return image.getvalue()


def _figure_for(path: Path, size: tuple[float, float]) -> Figure:
    figure = Figure(figsize=size, layout="constrained")
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise InputError(f"{path} is no kind of image. End its name in .png, .pdf or .svg.")
    make_folder(path.parent)
    return figure


def _saved(figure: Figure, panels: list[Axes], data: xr.Dataset, path: Path) -> Path:
    if len(panels) > 1:
        letter_panels(panels)
    add_notes_to_figure(figure, (), data.attrs.get("sample_note", ""))
    figure.savefig(path, dpi=DOTS_PER_INCH, bbox_inches="tight")
    return path


def save_evaluation(pairs: xr.Dataset, path: Path) -> Path:
    """The scatter plot, beside the stations' map or the profile."""
    aloft = "altitude" in pairs.dims
    figure = _figure_for(path, (9 if aloft else 11.5, 4.2))
    left, right = figure.subplots(1, 2, width_ratios=(1, 1 if aloft else 1.7))
    station_scatter(pairs, ax=left)
    (altitude_profile if aloft else station_map)(pairs, ax=right)
    return _saved(figure, [left, right], pairs, path)


def save_attribution(attribution: xr.Dataset, path: Path) -> Path:
    """The emulator's skill and the shares, above any map."""
    heights = [max(3.4, 1.2 + 0.22 * attribution.sizes["parameter"])]
    if "leading" in attribution:
        heights.append(5.2)
    figure = _figure_for(path, (9, sum(heights)))
    rows = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    left, right = rows[0].subplots(1, 2, width_ratios=(1, 1.3))
    emulator_skill(attribution, ax=left)
    variance_shares(attribution, ax=right)
    maps = [leading_parameters(attribution, ax=row.subplots()) for row in rows[1:]]
    return _saved(figure, [left, right, *maps], attribution, path)


def save_constraint(constraint: xr.Dataset, path: Path) -> Path:
    """The ranges that remain, beside the predictions for what was left out."""
    figure = _figure_for(path, (10.5, max(4.6, 1.2 + 0.45 * constraint.sizes["parameter"])))
    tested = bool(constraint["left_out"].notnull().all())
    left, *others = figure.subplots(1, 1 + tested, squeeze=False)[0]
    remaining_ranges(constraint, ax=left)
    for ax in others:
        left_out_scatter(constraint, ax=ax)
    return _saved(figure, [left, *others], constraint, path)
