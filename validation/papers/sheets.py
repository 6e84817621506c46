"""What the papers' pages share: means, sheets of maps, and counts of agreement."""

import io
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pages
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import gsoa
from gsoa.analysis.plots.parts.drawing import latitude_text, signed_text, tidy
from gsoa.analysis.plots.parts.geography import GLOBE, frame_map
from gsoa.analysis.plots.parts.scales import colour_bar, shading
from gsoa.grid.regions import Bounds
from runs import DATA, SHELF

UNITED_STATES = Bounds(24, 52, -127.5, -65)
UG = "µg m⁻³"
PERCENT = (5, 10, 20, 30, 40, 50, 60, 70, 80, 90)
DOTS_PER_INCH, PALETTE_SIZE = 84, 192


@dataclass
class Page:
    name: str

    def fill(self, marker: str, *parts: str) -> None:
        pages.fill(f"papers/{self.name}.md", marker, "\n" + "\n\n".join(parts) + "\n")

    def table(
        self, marker: str, header: Sequence[str], rows: Iterable[Sequence[str]], *notes: str
    ) -> None:
        self.fill(marker, pages.table(header, rows), *notes)

    def findings(self, marker: str, rows: Iterable[Sequence[str]]) -> None:
        self.table(marker, ["", "gsoa", "Paper"], rows)

    def figure(self, marker: str, sheet: Figure, description: str) -> None:
        """A PNG with a small palette."""
        path = pages.DOCS / "papers" / (link := f"figures/{self.name}-{marker}.png")
        path.parent.mkdir(exist_ok=True)
        sheet.savefig(drawn := io.BytesIO(), format="png", dpi=DOTS_PER_INCH, bbox_inches="tight")
        image = Image.open(drawn).convert("RGB")
        image = image.quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        image.save(path, optimize=True)
        self.fill(marker, f"![{description}]({link})")


def mean(run: Any, variable: Any, period: str | None = None, level: Any = 0) -> xr.DataArray:
    """At the surface unless told otherwise. In a trial, its few days stand for every period."""
    return gsoa.time_mean(run, variable, period=None if SHELF.trial else period, level=level)


def over(run: Any, variable: Any, region: str, period: str | None = None) -> float:
    """The mean at the surface of a region."""
    period = None if SHELF.trial else period
    return float(gsoa.regional_mean(run, variable, region=region, period=period))


def zonal(run: Any, variable: Any, period: str) -> xr.DataArray:
    """On (pressure, lat), with each level at its global mean pressure."""
    values = mean(run, variable, period, None).mean("lon")
    pressure = gsoa.mean_profile(run, variable)["pressure"].to_numpy()
    return values.assign_coords(pressure=("lev", pressure)).swap_dims(lev="pressure")


def within(values: xr.DataArray, box: Bounds = UNITED_STATES) -> xr.DataArray:
    return values.sel(lat=slice(box.south, box.north), lon=slice(box.west, box.east))


def improve(run: Any) -> xr.Dataset:
    """The monthly OC of the IMPROVE network in 2005, paired with the run's months."""
    path = DATA / "observations/improve_oc_2005_corrected.csv"
    if SHELF.trial:  # January's values, moved to the trial's days
        rows = pd.read_csv(path).query("month == '2005-01'").drop(columns="month")
        rows = rows.assign(start=SHELF.trial["time.start"], end=SHELF.trial["time.end"])
        rows.to_csv(path := SHELF.folder / "improve.csv", index=False)
    with warnings.catch_warnings():
        # All sites count, on mountains and coasts too.
        warnings.filterwarnings("ignore", "These stations stand far above|The cells of these")
        return gsoa.evaluate(run, path, any_year=True)


@dataclass
class Maps:
    """Maps or zonal means that share a colour scale, by title."""

    label: str
    panels: Mapping[str, xr.DataArray]
    limits: Sequence[float] | None = None
    view: Bounds = GLOBE
    signed: bool = False
    overlay: Callable[[Axes, dict[str, Any]], Any] | None = None  # it gets the colour scale

    def draw(self, axes: Sequence[Axes], columns: int) -> None:
        shown = [v if "lon" not in v.dims else within(v, self.view) for v in self.panels.values()]
        values = np.concatenate([panel.to_numpy().ravel() for panel in shown])
        scale = shading(values, self.signed, limits=self.limits)
        for number, (ax, (title, panel)) in enumerate(zip(axes, self.panels.items(), strict=True)):
            if "lon" in panel.dims:
                mesh = ax.pcolormesh(panel["lon"], panel["lat"], panel, **scale)
                frame_map(ax, self.view)
                ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
            else:
                mesh = ax.pcolormesh(panel["lat"], panel["pressure"], panel, **scale)
                ax.set(xlim=(-90, 90), ylim=(1000, 100), xticks=range(-60, 61, 30), ylabel="hPa")
                ax.xaxis.set_major_formatter(latitude_text)
            ax.set_title(title, fontsize="medium")
            if self.overlay:
                self.overlay(ax, scale)
            if (number + 1) % columns == 0 or number + 1 == len(axes):
                colour_bar(ax, mesh, self.label)


def map_sheet(columns: int, *blocks: Maps) -> Figure:
    """The blocks' panels fill the rows one after another."""
    count = sum(len(block.panels) for block in blocks)
    rows, width = -(-count // columns), {1: 6, 2: 4.6, 3: 3.4}.get(columns, 2.7)
    sheet = Figure(
        figsize=(columns * width + 0.8, rows * (0.5 * width + 0.35)), layout="constrained"
    )
    axes = (sheet.add_subplot(rows, columns, number + 1) for number in range(count))
    for block in blocks:
        block.draw([next(axes) for _ in block.panels], columns)
    return sheet


def blank_sheet(columns: int, rows: int = 1) -> tuple[Figure, list[Axes]]:
    size = (6 if columns == 1 else 10.5, 3.1 * rows)
    sheet = Figure(figsize=size, layout="constrained")
    return sheet, [tidy(ax) for ax in sheet.subplots(rows, columns, squeeze=False).flat]


def legend(ax: Axes, **place: Any) -> None:
    ax.legend(frameon=False, fontsize="small", **place)


def whole(*values: Any) -> str:
    return ", ".join(signed_text(str(round(float(value)))) for value in values)


def signed(value: float | None) -> str:
    return "" if value is None else signed_text(f"{value:+.0f}")


def same_signs(own: Mapping[Any, float], paper: Mapping[Any, float]) -> str:
    """How many changes have the paper's sign, and which have not."""
    others = [f"`{key}`" for key in paper if np.sign(own[key]) != np.sign(paper[key])]
    return f"{len(paper) - len(others)} of {len(paper)}" + (
        f" (not {', '.join(others)})" if others else ""
    )


def same_order(own: Mapping[Any, float], paper: Mapping[Any, float]) -> str:
    """How many pairs are ranked as in the paper, of those that it tells apart."""
    pairs = [(a, b) for a, b in combinations(paper, 2) if paper[a] != paper[b]]
    alike = sum((own[a] - own[b]) * (paper[a] - paper[b]) > 0 for a, b in pairs)
    return f"{alike} of {len(pairs)}"
