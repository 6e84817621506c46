"""Regions: from a name, a box or a mask to the share of each cell that lies inside."""

import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.grid.boxes import Bounds, checked_bounds
from gsoa.grid.files.cell_bounds import bounds_along
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.files.masks import read_mask
from gsoa.grid.horizontal import Cells, cells_from_edges
from gsoa.grid.regrid import regridder

if TYPE_CHECKING:  # xarray is slow to import, and a run starts without it
    import xarray as xr

RegionChoice: TypeAlias = Union[str, PathLike[str], "xr.DataArray"]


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
# Parts of the map in LAND_FILE, which inputs/make_regions.py draws from Natural Earth.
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
    "ocean": ("sea",),
}
LAND_FILE = Path(__file__).with_name("continents.npz")
LAND_CELLS = cells_from_edges(np.linspace(-90, 90, 721), np.linspace(-180, 180, 1441))
NAMES = (*BOXES, *LANDS)
AXIS_NAMES = {"latitude": "lat", "longitude": "lon"}


@dataclass(frozen=True, eq=False)
class Region:
    name: str  # for a title
    cells: Cells  # of its own map; a box is one cell
    inside: Array  # from 0 to 1, on (lat, lon) of `cells`

    def share(self, cells: Cells) -> Array:
        """The share of each cell's area that lies in the region, on (lat, lon)."""
        return np.clip(regridder(self.cells, cells).integral(self.inside) / cells.area, 0, 1)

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
        One of `NAMES`, or a mask: a gridded file with one map of values from 0 to 1, or such a
        DataArray. A mask may be on any latitude-longitude grid, and need not cover the globe.
    box
        South, north, west and east in degrees. If west is the greater, it crosses the date line.
    """
    import xarray as xr

    from gsoa.grid.files.xarray_store import XarrayStore

    if region is None:
        return None if box is None else box_region(box)
    if box is not None:
        raise InputError("A region and a box were both given. Give one of them.")
    if isinstance(region, xr.DataArray):
        in_memory = Dataset(Path("region"), XarrayStore(region.to_dataset(name="mask")))
        return _mask_region(str(region.name or "mask"), in_memory, "The mask")
    if not isinstance(region, str | PathLike):
        raise InputError(
            f"A {type(region).__name__} is no region. Give one name, or a mask as a file or a "
            "DataArray, or give bounds as `box`."
        )
    name = re.sub(r"[ -]", "_", str(region).strip().casefold())
    if name in NAMES:
        return _named_region(name)
    path = Path(region).expanduser()
    if path.suffix or len(path.parts) > 1 or path.is_file():
        with closing(Dataset(path)) as dataset:
            return _mask_region(path.stem, dataset, f"The mask {path}")
    raise InputError(f"There is no region {str(region)!r}. {suggest(name, NAMES)}")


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
        *(f"{abs(lat):g}°{'S' if lat < 0 else 'N'}" for lat in (south, north)),
        *(f"{abs(lon):g}°{'W' if lon < 0 else 'E'}" for lon in (west, east)),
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


@cache
def _named_region(name: str) -> Region:
    title = name.replace("_", " ").title().replace(" Us", " US")
    if name in BOXES:
        return box_region(BOXES[name], title)
    with np.load(LAND_FILE) as file:
        return Region(title, LAND_CELLS, np.isin(file["names"], LANDS[name])[file["part"]])


def _mask_region(name: str, dataset: Dataset, place: str) -> Region:
    inside, cells = read_mask(dataset, place)
    if not inside.any():
        raise InputError(f"{place} is empty: no value is above 0. Put 1 inside the region.")
    return Region(name, cells, inside)
