"""The frame of a map: its extent, coasts, borders and the outline of a region."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gsoa.analysis.plots.drawing import edges, latitude_text
from gsoa.base.arrays import Array
from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.grid.boxes import Bounds
from gsoa.grid.regions import Region

GLOBE = Bounds(-90, 90, -180, 180)
MARGIN = 5.0  # degrees around a region
WIDEST = 3.0  # times its height; a narrower band of latitudes is stretched
OUTLINE = "#0077BB"
TURNS = (0, -360, 360)


def around(bounds: Bounds, margin: float = MARGIN) -> Bounds:
    south, north = max(bounds.south - margin, -90), min(bounds.north + margin, 90)
    if bounds.east - bounds.west + 2 * margin >= 360:
        return Bounds(south, north, GLOBE.west, GLOBE.east)
    return Bounds(south, north, bounds.west - margin, bounds.east + margin)


@cache
def _lines(name: str) -> Array:
    return np.load(SAMPLE_FOLDER / f"{name}.npy")


def longitude_text(degrees: float, _: Any = None) -> str:
    degrees = (degrees + 180) % 360 - 180
    return f"{abs(degrees):g}°" + ("" if degrees % 180 == 0 else "E" if degrees > 0 else "W")


def frame_map(ax: Axes, view: Bounds = GLOBE) -> None:
    """Draw the coasts, and national borders too on a map of less than the globe."""
    styles = {"coastlines": ("0.15", 0.45)}
    if view == GLOBE:
        ax.set(xticks=range(-120, 121, 60), yticks=range(-60, 61, 30))
    else:
        styles = {"borders": ("0.2", 0.45), "coastlines": ("0.1", 0.7)}
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 3, 5, 10]))
    for turn in (turn for turn in TURNS if turn - 180 < view.east and turn + 180 > view.west):
        for name, (shade, width) in styles.items():
            lon, lat = _lines(name).T
            ax.plot(lon + turn, lat, color=shade, linewidth=width, gid=name)
    stretch = max((view.east - view.west) / (view.north - view.south) / WIDEST, 1)
    ax.set(xlim=(view.west, view.east), ylim=(view.south, view.north), aspect=stretch)
    ax.xaxis.set_major_formatter(FuncFormatter(longitude_text))
    ax.yaxis.set_major_formatter(FuncFormatter(latitude_text))
    ax.tick_params(labelsize="small")


def outline(ax: Axes, region: Region) -> None:
    """The edges between the cells of the region's own map that are mostly inside, and the rest."""
    lon, lat = edges(region.cells.lon_bounds), edges(region.cells.lat_bounds)
    inside = region.inside >= region.inside.max() / 2
    sideways = np.pad(inside, ((0, 0), (1, 1)), "wrap" if lon[-1] - lon[0] > 359.9 else "constant")
    row, column = np.nonzero(np.diff(sideways, axis=1))
    meridians = [[lon[column], lat[row]], [lon[column], lat[row + 1]]]
    row, column = np.nonzero(np.diff(np.pad(inside, ((1, 1), (0, 0))), axis=0))
    parallels = [[lon[column], lat[row]], [lon[column + 1], lat[row]]]
    segments = np.concatenate([meridians, parallels], axis=2).transpose(2, 0, 1)
    west, east = ax.get_xlim()
    copies = np.concatenate([segments + np.array([turn, 0]) for turn in TURNS])
    seen = copies[(copies[..., 0].max(axis=1) >= west) & (copies[..., 0].min(axis=1) <= east)]
    lines = LineCollection(list(seen), colors=OUTLINE, linewidths=0.9, capstyle="projecting")
    ax.add_collection(lines, autolim=False)
