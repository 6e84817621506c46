"""A map or a zonal mean, reduced to numbers and ready to draw."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gsoa.analysis.means.chosen_variable import ChosenVariable, Credits
from gsoa.analysis.means.levels import PA_PER_HPA
from gsoa.analysis.plots.parts.drawing import (
    NO_VALUE,
    add_notes,
    amount,
    axes_or_new,
    edges,
    heading,
    label,
    latitude_text,
    plain,
    set_title,
    shown_units,
)
from gsoa.analysis.plots.parts.geography import (
    GLOBE,
    TURNS,
    WIDEST,
    around,
    frame_map,
    frame_polar_map,
    outline,
    polar_view,
    projection_for,
)
from gsoa.analysis.plots.parts.polar import EqualArea
from gsoa.analysis.plots.parts.scales import Colours, Limits, Shading, colour_bar, shading
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.printing.names import chemists_name
from gsoa.grid.boxes import Bounds
from gsoa.grid.horizontal import Cells, bounds_from_edges
from gsoa.grid.regions import Region
from gsoa.grid.regrid import latitude_overlap, regridder
from gsoa.grid.vertical import REFERENCE_PRESSURE

GROUND_HPA, TOP_HPA = 1000.0, 50.0
INCHES_PER_NOTE = 0.4  # by which a new figure grows
SLICES_PER_CELL = 4  # on a polar map
FEWEST_CELLS = 9  # of a region, for the colours to be fitted to it alone


@dataclass(frozen=True, eq=False)
class Panel(ABC):
    values: Array
    weights: Array  # of the mean in the title
    name: str
    units: str
    described: dict[str, str]  # the run, the period and the level
    region: Region | None
    credits: Credits
    cautions: tuple[str, ...]

    @property
    @abstractmethod
    def heading(self) -> str: ...

    @property
    @abstractmethod
    def size(self) -> tuple[float, float]:
        """The size in inches of a figure that holds the panel alone."""

    @property
    @abstractmethod
    def visible(self) -> Array:
        """The values to which the colours are fitted: those of the region, or all in view."""

    @abstractmethod
    def on_cells_of(self, other: Self) -> Self: ...

    @abstractmethod
    def _shade(self, ax: Axes, colours: Shading) -> None: ...

    @property
    def bar_label(self) -> str:
        return label(plain(self.name), plain(self.units))

    @property
    def mean(self) -> float:
        weights = self.weights * np.isfinite(self.values)
        total = np.sum(weights * np.where(weights > 0, self.values, 0))
        return float(total / weights.sum()) if weights.any() else np.nan

    @property
    def mean_text(self) -> str:
        where = f"{plain(self.region.name)} " if self.region else ""
        return f"{where}mean {amount(self.mean, self.units, self.name)}"

    def shade(self, ax: Axes, colours: Shading) -> None:
        """The values and their colour bar, without a title."""
        ax.set_facecolor(NO_VALUE)
        self._shade(ax, colours)
        if not np.nan_to_num(self.visible).any():
            style: dict[str, Any] = {"ha": "center", "va": "center", "backgroundcolor": "white"}
            text = "zero" if np.isfinite(self.visible).any() else "undefined"
            ax.text(0.5, 0.5, f"{text} everywhere", transform=ax.transAxes, **style)

    def draw(
        self,
        limits: Limits | None = None,
        cmap: Colours | None = None,
        signed: bool | None = None,
        notes: Sequence[str] = (),
        *,
        ax: Axes | None = None,
    ) -> Axes:
        colours = shading(self.visible, signed, self.units, limits=limits, cmap=cmap)
        width, height = self.size
        ax = axes_or_new(ax, (width, height + INCHES_PER_NOTE * len([*notes, *self.cautions])))
        self.shade(ax, colours)
        source = self.described.get("runs") or plain(self.credits.mechanism)
        set_title(ax, self.heading, (source, self.described.get("period"), self.mean_text))
        add_notes(ax, [*notes, *self.cautions], self.credits.sample_note)
        return ax


@dataclass(frozen=True, eq=False)
class Map(Panel):
    cells: Cells
    asked_projection: str | None = None

    @property
    def heading(self) -> str:
        return heading(self.name, self.described.get("level"))

    @property
    def mean_text(self) -> str:
        is_whole = self.cells.is_global and not self.region and np.isfinite(self.values).all()
        return f"global {super().mean_text}" if is_whole else super().mean_text

    @property
    def projection(self) -> EqualArea | None:
        return projection_for(self._extent, self.asked_projection)

    @property
    def view(self) -> Bounds:
        return polar_view(projection) if (projection := self.projection) else self._extent

    @cached_property
    def _extent(self) -> Bounds:
        if self.region:
            return around(self.region.bounds)
        lat, lon = self.cells.lat_bounds, self.cells.lon_bounds
        return around(Bounds(lat.min(), lat.max(), lon.min(), lon.max()), 0)

    @property
    def size(self) -> tuple[float, float]:
        if self.projection:
            return 5.6, 4.6
        if (view := self.view) == GLOBE:
            return 7.2, 4.0
        shape = min((view.east - view.west) / (view.north - view.south), WIDEST)
        return float(np.clip(1.9 + 3.4 * shape, 5, 7.2)), float(
            np.clip(1.5 + 5.6 / shape, 3.0, 4.8)
        )

    def _columns(self) -> tuple[Array, Array]:
        """The columns in the view, from west to east, and their edges."""
        view, bounds = self.view, self.cells.lon_bounds
        copies = np.concatenate([bounds + turn for turn in sorted(TURNS)])
        seen = np.flatnonzero((copies[:, 1] > view.west) & (copies[:, 0] < view.east))
        # A map of some longitudes may enter the view twice; a column of NaN fills the gap.
        gaps = np.flatnonzero(copies[seen[1:], 0] - copies[seen[:-1], 1] > 1e-3)
        sides = np.insert(edges(copies[seen]), gaps + 1, copies[seen[gaps], 1])
        return np.insert(seen % len(bounds), gaps + 1, -1), sides

    def _in_view(self) -> Array:
        columns, _ = self._columns()
        return np.where(columns >= 0, self.values[:, columns], np.nan)

    @property
    def visible(self) -> Array:
        if self.region and np.count_nonzero(self.weights) >= FEWEST_CELLS:
            return self.values[self.weights > 0]
        view, bounds = self.view, self.cells.lat_bounds
        return self._in_view()[(bounds[:, 1] > view.south) & (bounds[:, 0] < view.north)]

    def on_cells_of(self, other: Self) -> Self:
        values = regridder(self.cells, other.cells).mean(self.values[None], has_gaps=True)[0]
        return replace(self, values=values, weights=other.weights, cells=other.cells)

    def _shade(self, ax: Axes, colours: Shading) -> None:
        lon, lat, values = self._columns()[1], edges(self.cells.lat_bounds), self._in_view()
        if projection := self.projection:
            frame_polar_map(ax, projection)
            lon, lat = lon.clip(-180, 180), lat.clip(self.view.south, self.view.north)
            # Each cell is cut into slices, so that its sides bend around the pole.
            values = values.repeat(SLICES_PER_CELL, axis=1)
            lon = np.interp(np.arange(len(values.T) + 1) / SLICES_PER_CELL, range(len(lon)), lon)
        shaded = ax.pcolormesh(lon, lat, values, rasterized=True, **colours)
        if not projection:
            frame_map(ax, self.view)
        if self.region:
            outline(ax, self.region, self.view)
        colour_bar(ax, shaded, self.bar_label, 0.12 if projection else 0.03)


@dataclass(frozen=True, eq=False)
class ZonalPanel(Panel):
    lat_bounds: Array
    pressure_edges: Array  # hPa, from the ground up

    @property
    def heading(self) -> str:
        return f"Zonal mean of {chemists_name(plain(self.name))}"

    @property
    def size(self) -> tuple[float, float]:
        return 7.2, 4.0

    @property
    def visible(self) -> Array:
        return self.values[self.weights > 0]

    def on_cells_of(self, other: Self) -> Self:
        bottom, top = bounds_from_edges(other.pressure_edges).T[..., None]
        layers = -np.diff(np.clip(self.pressure_edges, top, bottom))
        rows = latitude_overlap(other.lat_bounds, self.lat_bounds).T
        with np.errstate(invalid="ignore"):
            total = layers @ np.nan_to_num(self.values) @ rows
            values = total / (layers @ np.isfinite(self.values) @ rows)
        return replace(other, values=values, described=self.described)

    def _shade(self, ax: Axes, colours: Shading) -> None:
        lat, pressure = edges(self.lat_bounds), self.pressure_edges
        shaded = ax.pcolormesh(lat, pressure, self.values, rasterized=True, **colours)
        rows = self.lat_bounds[self.weights.any(axis=0)]
        ax.set(xlim=(rows.min(), rows.max()), ylim=(GROUND_HPA, TOP_HPA), ylabel="Pressure (hPa)")
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 3, 5, 10], prune="both"))
        ax.xaxis.set_major_formatter(FuncFormatter(latitude_text))
        ax.tick_params(labelsize="small")
        ax.set_xlabel("Latitude")
        colour_bar(ax, shaded, self.bar_label)


def _numbers(chosen: ChosenVariable, *dims: str) -> dict[str, Any]:
    """Gather what every panel takes from the chosen variable, in the units that are shown."""
    values = chosen.values
    values = values.squeeze([d for d in values.dims if d not in dims and values.sizes[d] == 1])
    if others := [str(dim) for dim in values.dims if dim not in dims]:
        raise InputError(f"{chosen.name} also varies along {others[0]}. Select one with .sel().")
    factor, units = shown_units(chosen)
    described = {key: plain(text) for key, text in chosen.described.items()}
    numbers = factor * values.transpose(*dims).to_numpy().astype(float)
    if not np.isfinite(numbers).any():
        raise InputError(f"{chosen.name} has no value to draw. Choose another level or period.")
    return {
        "values": numbers,
        "name": chosen.name,
        "units": units,
        "described": described,
        "region": chosen.region,
        "credits": chosen.credits,
        "cautions": chosen.cautions,
    }


def map_of(chosen: ChosenVariable, projection: str | None = None) -> Map:
    """Make the panel of a variable at one level."""
    chosen = chosen.mean()
    cells, area = chosen.cells, chosen.area
    return Map(
        **_numbers(chosen, "lat", "lon"), weights=area, cells=cells, asked_projection=projection
    )


def section_of(chosen: ChosenVariable) -> ZonalPanel:
    """Make the panel of a zonal mean, with its layers placed for a surface pressure of 1000 hPa."""
    vertical = next((dim for dim in ("lev", "pressure") if dim in chosen.values.dims), None)
    if vertical is None or "lat" not in chosen.values.dims:
        raise InputError(f"{chosen.name} has no layers by latitude. Choose a variable that has.")
    chosen, grid = chosen.mean(), chosen.grid
    if "lon" not in chosen.values.dims:
        if chosen.region:
            raise InputError(f"{chosen.name} has no longitudes. Leave out the region.")
        area = grid["area"].sum([dim for dim in grid["area"].dims if dim == "lon"]).to_numpy()
    else:
        area, chosen = chosen.area.sum(axis=1), chosen.over(["lon"])
    chosen = chosen.holding(chosen.values.sortby(vertical, ascending=False))
    if vertical == "lev" and "ap_edges" in grid:
        pressure = edges(
            (grid["ap_edges"] / PA_PER_HPA + GROUND_HPA * grid["b_edges"]).to_numpy().T
        )
    else:
        unit = REFERENCE_PRESSURE / PA_PER_HPA if vertical == "lev" else 1
        pressure = _edges_between(unit * chosen.values[vertical].to_numpy())
    weights = np.outer(-np.diff(pressure.clip(TOP_HPA, GROUND_HPA)), area)
    if not weights.any():
        raise InputError(f"{chosen.name} needs two or more levels between 1000 and 50 hPa.")
    axes: dict[str, Any] = {"lat_bounds": grid["lat_bounds"].to_numpy(), "pressure_edges": pressure}
    return ZonalPanel(**_numbers(chosen, vertical, "lat"), weights=weights, **axes)


def _edges_between(middles: Array) -> Array:
    padded = np.pad(middles, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2
