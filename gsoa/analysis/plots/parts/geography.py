"""The frame of a map: its extent, coasts, borders and the outline of a region."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gsoa.analysis.plots.parts.drawing import edges, latitude_text, longitude_text
from gsoa.analysis.plots.parts.polar import MERIDIANS, EqualArea, make_polar
from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.grid.boxes import Bounds
from gsoa.grid.regions import Region

GLOBE = Bounds(-90, 90, -180, 180)
MARGIN = 5.0  # degrees around a region
WIDEST = 3.0  # times its height; a narrower band of latitudes is stretched
REGIONAL_LINES = {"borders": ("0.2", 0.45), "coastlines": ("0.1", 0.7)}  # shade and width
OUTLINE = "#007744"  # green, which none of the colour scales has
TURNS = (0, -360, 360)
PROJECTIONS = ("flat", "north", "south")
POLAR_FROM = 30.0  # degrees of latitude: a cap that reaches no further is seen from its pole
USUAL_RIM = 50.0


def projection_for(view: Bounds, asked: str | None) -> EqualArea | None:
    """Choose the polar projection of a map, or None for a flat one."""
    if asked is not None and str(asked) not in PROJECTIONS:
        raise InputError(f"There is no projection {asked!r}. {suggest(asked, PROJECTIONS)}")
    is_all_around = view.east - view.west >= 360
    for name, sign, rim, top in (
        ("north", 1, view.south, view.north),
        ("south", -1, -view.north, -view.south),
    ):
        if asked == name or (asked is None and is_all_around and top == 90 and rim >= POLAR_FROM):
            if top <= 0:
                raise InputError(
                    f"The region lies out of sight of the {name} pole. Choose the other."
                )
            return EqualArea(sign * (USUAL_RIM if view == GLOBE else max(rim, 0)), sign > 0)
    return None


def polar_view(projection: EqualArea) -> Bounds:
    south, north = sorted([projection.rim_latitude, 90 * projection.sign])
    return Bounds(south, north, GLOBE.west, GLOBE.east)


def around(bounds: Bounds, margin: float = MARGIN) -> Bounds:
    south, north = max(bounds.south - margin, -90), min(bounds.north + margin, 90)
    if bounds.east - bounds.west + 2 * margin >= 360:
        return Bounds(south, north, GLOBE.west, GLOBE.east)
    return Bounds(south, north, bounds.west - margin, bounds.east + margin)


@cache
def _lines(name: str) -> Array:
    return np.load(SAMPLE_FOLDER / f"{name}.npy")


def frame_map(ax: Axes, view: Bounds = GLOBE) -> None:
    """Draw the coasts, and national borders too on a map of less than the globe."""
    styles = {"coastlines": ("0.15", 0.45)}
    if view == GLOBE:
        ax.set(xticks=range(-120, 121, 60), yticks=range(-60, 61, 30))
    else:
        styles = REGIONAL_LINES
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 3, 5, 10]))
    for turn in (turn for turn in TURNS if turn - 180 < view.east and turn + 180 > view.west):
        for name, (shade, width) in styles.items():
            lon, lat = _lines(name).T
            ax.plot(lon + turn, lat, color=shade, linewidth=width, gid=name)
    stretch = max((view.east - view.west) / (view.north - view.south) / WIDEST, 1)
    ax.set(xlim=(view.west, view.east), ylim=(view.south, view.north), aspect=stretch)
    ax.xaxis.set_major_formatter(FuncFormatter(longitude_text))
    ax.yaxis.set_major_formatter(FuncFormatter(latitude_text))
    ax.tick_params(labelsize="small")
    ax.set_xlabel("Longitude", fontsize="small")
    ax.set_ylabel("Latitude", fontsize="small")


def frame_polar_map(ax: Axes, projection: EqualArea) -> None:
    """Make empty axes polar, and draw the coasts, the borders and some labelled lines."""
    make_polar(ax, projection)
    for name, (shade, width) in REGIONAL_LINES.items():
        lon, lat = _lines(name).T
        is_near = projection.sign * (lat - projection.rim_latitude) > -MARGIN
        ax.plot(lon, np.where(is_near, lat, np.nan), color=shade, linewidth=width, gid=name)
    rim, pole = projection.rim_latitude, 90 * projection.sign
    faint: dict[str, Any] = {"color": "0.35", "linewidth": 0.4, "linestyle": ":"}
    small: dict[str, Any] = {"fontsize": "x-small", "ha": "center", "va": "center"}
    for lat in range(-80, 81, 10 if abs(pole - rim) < 50 else 20):
        if projection.sign * (lat - rim) > 2:
            ax.plot(np.arange(361), np.full(361, lat), **faint)
            halo = [withStroke(linewidth=2, foreground="white")]
            ax.text(180, lat, latitude_text(lat), path_effects=halo, **small)
    for lon in MERIDIANS:
        ax.plot([lon, lon], [rim, pole], **faint)
        x, y = projection.transform_non_affine([lon, rim])
        outside: dict[str, Any] = {"xytext": (17 * x, 7 * y), "textcoords": "offset points"}
        ax.annotate(
            longitude_text(lon),
            (0.5 + x / 2, 0.5 + y / 2),
            xycoords="axes fraction",
            **outside,
            **small,
        )


def outline(ax: Axes, region: Region, view: Bounds) -> None:
    """The edges between the cells of the region's own map that are mostly inside, and the rest."""
    lon, lat = edges(region.cells.lon_bounds), edges(region.cells.lat_bounds)
    inside = region.inside >= region.inside.max() / 2
    sideways = np.pad(inside, ((0, 0), (1, 1)), "wrap" if lon[-1] - lon[0] > 359.9 else "constant")
    row, column = np.nonzero(np.diff(sideways, axis=1))
    meridians = [[lon[column], lat[row]], [lon[column], lat[row + 1]]]
    row, column = np.nonzero(np.diff(np.pad(inside, ((1, 1), (0, 0))), axis=0))
    parallels = [[lon[column], lat[row]], [lon[column + 1], lat[row]]]
    segments = np.concatenate([meridians, parallels], axis=2).transpose(2, 0, 1)
    if len(lon) == 2:  # a box, whose sides must bend on a polar map
        corners = np.linspace(segments[:, 0], segments[:, 1], 181, axis=1)
        segments = np.stack([corners[:, :-1], corners[:, 1:]], axis=2).reshape(-1, 2, 2)
    west, east = view.west, view.east
    copies = np.concatenate([segments + np.array([turn, 0]) for turn in TURNS])
    seen = copies[(copies[..., 0].max(axis=1) >= west) & (copies[..., 0].min(axis=1) <= east)]
    lines = LineCollection(list(seen), colors=OUTLINE, linewidths=0.9, capstyle="projecting")
    ax.add_collection(lines, autolim=False)
