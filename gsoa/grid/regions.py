"""Regions: from a name, a box, a mask or an outline to the share of each cell that lies inside."""

import os
import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.grid.boxes import Bounds, checked_bounds
from gsoa.grid.countries import PIXELS, SEA, countries, countries_by_spelling, pixels_of, spelling
from gsoa.grid.files import geojson
from gsoa.grid.files.cell_bounds import bounds_along
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.files.masks import read_mask
from gsoa.grid.horizontal import Cells, cells_from_edges
from gsoa.grid.polygons import covered_pixels
from gsoa.grid.regrid import regridder

if TYPE_CHECKING:  # xarray is slow to import, and a run starts without it
    import xarray as xr

RegionChoice: TypeAlias = Union[str, Sequence[str], PathLike[str], "xr.DataArray"]


BOXES = {
    "globe": Bounds(-90, 90, -180, 180),
    "northern_hemisphere": Bounds(0, 90, -180, 180),
    "southern_hemisphere": Bounds(-90, 0, -180, 180),
    "tropics": Bounds(-23.5, 23.5, -180, 180),
    "arctic": Bounds(66.5, 90, -180, 180),
    # The papers name these without bounds. Their edges are those of cells of the 4x5 grid.
    "amazon": Bounds(-16, 4, -77.5, -47.5),
    "eastern_us": Bounds(28, 48, -97.5, -67.5),
    "southeast_us": Bounds(28, 36, -92.5, -77.5),
}
# The continents of the map of countries, on which the contiguous United States are one.
LANDS = {
    "africa": ("AF",),
    "antarctica": ("AN",),
    "asia": ("AS",),
    "europe": ("EU",),
    "north_america": ("NA", "US"),
    "oceania": ("OC",),
    "south_america": ("SA",),
    "united_states": ("US",),
    "land": ("AF", "AN", "AS", "EU", "NA", "OC", "SA", "US"),
    "ocean": (SEA,),
}
NAMES = {spelling(name): name for name in (*BOXES, *LANDS)}
CONTIGUOUS = "United States stands for the contiguous states. USA has Alaska and Hawaii too."
COASTS = "Coastal cells are shared by area, so part of their emission counts as the sea's."
MOST_SUGGESTED = 3
M2_PER_KM2 = 1e6
AXIS_NAMES = {"latitude": "lat", "longitude": "lon"}


@dataclass(frozen=True, eq=False)
class Region:
    name: str  # for a title
    cells: Cells  # of its own map; a box is one cell
    inside: Array  # from 0 to 1, on (lat, lon) of `cells`
    is_outline: bool = False  # a country or a polygon, which was drawn with no thought of cells
    remarks: tuple[str, ...] = ()  # for the foot of its budget

    def share(self, cells: Cells) -> Array:
        """The share of each cell's area that lies in the region, on (lat, lon)."""
        return np.clip(regridder(self.cells, cells).integral(self.inside) / cells.area, 0, 1)

    def smaller_than(self, cells: Cells, whose: str) -> str:
        """Say that an outline is smaller than one of `cells`, or else nothing."""
        if not self.is_outline or not 0 < (share := self.share(cells)).sum() < 1 - 1e-3:
            return ""
        area = (share * cells.area).sum() / M2_PER_KM2
        small, large = (f"{float(f'{km2:.2g}'):,.10g} km²" for km2 in (area, area / share.sum()))
        return f"{self.name} ({small}) is smaller than a cell of {whose} ({large})."

    @property
    def bounds(self) -> Bounds:
        """The smallest box around the region, for a map of it."""
        rows = self.cells.lat_bounds[self.inside.any(axis=1)]
        starts, ends = self.cells.lon_bounds[self.inside.any(axis=0)].T
        gaps = starts - np.append(ends[-1] - 360, ends[:-1])
        first = int(gaps.argmax())
        west, width = (starts[first] + 180) % 360 - 180, 360 - gaps[first]
        if gaps[first] < 1e-6:
            west, width = -180, 360
        return Bounds(float(rows.min()), float(rows.max()), float(west), float(west + width))


def find_region(
    region: RegionChoice | None = None, box: Sequence[float] | None = None
) -> Region | None:
    """The region that a user chose, or None if they chose none.

    Parameters
    ----------
    region
        The name of a built-in region or of a country, or a country's ISO code; several of those,
        for their union; a GeoJSON file; or a mask, which is a gridded file with one map of values
        from 0 to 1, or such a DataArray. A mask may be on any latitude-longitude grid, and need
        not cover the globe.
    box
        South, north, west and east in degrees. If west is the greater, it crosses the date line.
    """
    if region is None:
        return None if box is None else box_region(box)
    if box is not None:
        raise InputError("A region and a box were both given. Give one of them.")
    if isinstance(region, str | PathLike):
        if names_a_file(text := os.fspath(region), Path()):
            return _file_region(Path(text).expanduser())
        return _union(_names_in(text))
    if isinstance(region, list | tuple) and region and all(isinstance(n, str) for n in region):
        return _union(region)
    return _array_region(region)


def names_a_file(text: str, folder: Path) -> bool:
    """Tell a file, which may lie in `folder`, from the names of regions."""
    if re.search(r"[/\\$~]", text):
        return True
    if all(map(_is_known, _names_in(text))):
        return False
    return Path(text).suffix[1:].isalnum() or os.path.isfile(folder / text)  # noqa: PTH113


def _is_known(name: str) -> bool:
    return spelling(name) in NAMES or spelling(name) in countries_by_spelling()


def _names_in(text: str) -> list[str]:
    return [text] if _is_known(text) else [name for name in text.split(",") if name.strip()] or [""]


def _union(names: Sequence[str]) -> Region:
    """Join built-in regions and countries. What lies in two of them counts once."""
    built_in, codes, titles = [], [], []
    for name in names:
        if key := NAMES.get(spelling(name)):
            built_in.append(key)
            titles.append(key.replace("_", " ").title().replace(" Us", " US"))
        elif country := countries_by_spelling().get(spelling(name)):
            codes.append(country.code)
            titles.append(country.name)
        elif names_a_file(name, Path()):
            raise InputError(f"{name} is a file, and only names can be joined. Give it by itself.")
        else:
            raise InputError(f"There is no region or country {name.strip()!r}. {_nearest(name)}")
    title = " + ".join(dict.fromkeys(titles))
    boxes = [box_region(BOXES[key], title) for key in built_in if key in BOXES]
    if len(names) == len(boxes) == 1:
        return boxes[0]
    inside = pixels_of(codes, [part for key in built_in for part in LANDS.get(key, ())])
    for box in boxes:
        inside = np.maximum(inside, box.share(PIXELS).round())  # its sides are those of pixels
    remarks = [COASTS] if len(boxes) < len(names) else []
    if "united_states" in built_in:
        remarks.append(CONTIGUOUS)
    return Region(title, PIXELS, inside, is_outline=True, remarks=tuple(remarks))


def _nearest(name: str) -> str:
    """The remedy for an unknown name: those that hold it, and those that are spelt like it."""
    wanted, known = spelling(name), dict(NAMES)
    for country in countries():
        for other in (country.name, *country.other_names):
            known.setdefault(spelling(other), country.name)
    holding = [key for key in known if len(wanted) > 3 and wanted in key]
    alike = get_close_matches(wanted, known, MOST_SUGGESTED, cutoff=0.65)
    nearest = list(dict.fromkeys(known[key] for key in (*sorted(holding, key=len), *alike)))
    if nearest:
        return f"Did you mean {' or '.join(map(repr, nearest[:MOST_SUGGESTED]))}?"
    return (
        "Give a country's English name or ISO code, a GeoJSON file, a mask, or one of: "
        f"{', '.join(NAMES.values())}."
    )


def _file_region(path: Path) -> Region:
    if path.suffix.lower() in geojson.OTHER_OUTLINES:
        raise InputError(f"{path} is neither GeoJSON nor a gridded mask. {geojson.CONVERT}")
    if path.suffix.lower() not in geojson.SUFFIXES:
        with closing(Dataset(path)) as dataset:
            return _mask_region(path.stem, dataset, f"The mask {path}")
    inside, cells = covered_pixels(geojson.read_polygons(path))
    if not inside.any():
        raise InputError(f"The polygons of {path} enclose no area. Check their corners.")
    return Region(path.stem, cells, inside, is_outline=True)


def _array_region(region: object) -> Region:
    import xarray as xr

    from gsoa.grid.files.xarray_store import XarrayStore

    if not isinstance(region, xr.DataArray):
        raise InputError(
            f"A {type(region).__name__} is no region. Give names, a GeoJSON file, or a mask as a "
            "file or a DataArray; or give bounds as `box`."
        )
    in_memory = Dataset(Path("region"), XarrayStore(region.to_dataset(name="mask")))
    return _mask_region(str(region.name or "mask"), in_memory, "The mask")


def degrees_text(degrees: float, directions: str) -> str:
    """Write an angle as 32.9°N. `directions` are the letters for a positive and a negative one."""
    return f"{abs(degrees):g}°{directions[1] if degrees < 0 else directions[0]}"


def box_region(box: Sequence[float], name: str = "") -> Region:
    try:
        south, north, west, east = np.array(box, float).reshape(4).tolist()
    except (TypeError, ValueError):
        raise InputError(f"The box {box!r} must be four numbers: south north west east.") from None
    try:
        bounds = checked_bounds(south, north, west, east)
    except ValueError as error:
        raise InputError(f"The box {error}") from None
    title = "{}–{}, {}–{}".format(
        *(degrees_text(lat, "NS") for lat in (south, north)),
        *(degrees_text(lon, "EW") for lon in (west, east)),
    )
    cell = cells_from_edges(np.array([south, north]), np.array([bounds.west, bounds.east]))
    return Region(name or title, cell, np.ones((1, 1)))


def cells_of(data: "xr.Dataset | xr.DataArray") -> Cells:
    """Find the cells of data with rising `lat` and `lon`, by their own bounds if they have any."""
    lat, lon = (data[axis].to_numpy().astype(float) for axis in ("lat", "lon"))
    bounds = []
    for axis, title, centres in (("lat", "latitude", lat), ("lon", "longitude", lon)):
        name, stated = data[axis].attrs.get("bounds"), None
        if name in getattr(data, "variables", ()) and data[name].shape == (len(centres), 2):
            stated = data[name].to_numpy().astype(float)
        try:
            found, jumps = bounds_along(title, centres, stated, amounts=True)
        except ValueError as error:
            raise InputError(f"The map cannot be used: {error}.") from None
        if jumps:  # a mean could leave the gap out, but a plot would stretch its neighbours over it
            raise InputError(
                f"The map has no cells from {jumps[0]}, so the size of its cells is unknown. Keep "
                "every cell, with NaN in those that should not count."
            )
        bounds.append(found)
    return Cells(lat, lon, *bounds)


def sea_shares(cells: Cells) -> Array:
    """The share of each cell that is sea, on (lat, lon)."""
    return Region(SEA, PIXELS, pixels_of([SEA])).share(cells)


def _mask_region(name: str, dataset: Dataset, place: str) -> Region:
    inside, cells = read_mask(dataset, place)
    if not inside.any():
        raise InputError(f"{place} is empty: no value is above 0. Put 1 inside the region.")
    return Region(name, cells, inside)
