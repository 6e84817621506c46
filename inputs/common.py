"""What the recipes share: where their sources are, the grids, and how the files are written."""

import os
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from gsoa.forcing.gridded.calendars import COMMON_MONTHS
from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.grid.horizontal import Cells, cells_from_edges
from gsoa.grid.regions import cells_of
from gsoa.grid.regrid import regridder

SOURCES = Path(os.environ.get("GSOA_SOURCES", "sources"))
MONTH_DAYS = np.array(COMMON_MONTHS)
MONTH_EDGES = np.concatenate([[0], np.cumsum(MONTH_DAYS)])
# Both of the model's grids are made of whole cells of this one.
LAND_CELLS = cells_from_edges(np.arange(-90.0, 91), np.arange(-180, 180.1, 1.25))


def regridded(data: xr.DataArray, target: Cells, smooth: bool = False) -> np.ndarray:
    values = data.transpose(..., "lat", "lon").to_numpy()
    flat = regridder(cells_of(data), target, smooth).mean(values.reshape(-1, *values.shape[-2:]))
    return flat.reshape(*values.shape[:-2], *target.shape)


def monthly(daily: np.ndarray) -> np.ndarray:
    return np.stack([part.mean(axis=0) for part in np.split(daily, MONTH_EDGES[1:-1])])


def annual(months: np.ndarray) -> np.ndarray:
    return np.average(months, axis=0, weights=MONTH_DAYS)


class SampleFile:
    """A climatology: the year 1 of a calendar without leap days."""

    def __init__(self, name: str, cells: Cells, title: str, source: str) -> None:
        self.file = netCDF4.Dataset(SAMPLE_FOLDER / name, "w")
        self.file.setncatts({"Conventions": "CF-1.11", "title": title, "source": source})
        self.file.createDimension("bounds", 2)
        self.axis("lat", cells.lat, cells.lat_bounds, units="degrees_north")
        self.axis("lon", cells.lon, cells.lon_bounds, units="degrees_east")
        for name, edges in (("day", np.arange(366)), ("month", MONTH_EDGES)):
            bounds = np.stack([edges[:-1], edges[1:]], axis=1)
            units = "days since 0001-01-01"
            self.axis(name, bounds.mean(axis=1), bounds, units=units, calendar="noleap")

    def __enter__(self) -> "SampleFile":
        return self

    def __exit__(self, *_: object) -> None:
        self.file.close()

    def axis(self, name: str, values: np.ndarray, bounds: np.ndarray | None, **attrs: str) -> None:
        self.file.createDimension(name, len(values))
        self.file.createVariable(name, "f8", (name,))[:] = values
        self.file[name].setncatts(attrs)
        if bounds is not None:
            self.file.createVariable(f"{name}_bounds", "f8", (name, "bounds"))[:] = bounds
            self.file[name].bounds = f"{name}_bounds"

    def sigma_axis(self, name: str, values: np.ndarray) -> None:
        self.axis(name, values, None, standard_name="atmosphere_sigma_coordinate", positive="down")

    def add(
        self,
        name: str,
        dims: str,
        values: np.ndarray,
        units: str,
        long_name: str,
        step: float | None = None,
        bits: int = 6,
    ) -> None:
        """Packed into multiples of `step`, or else kept to `bits` significant bits."""
        names = dims.split()
        timed = names[0] in ("day", "month")
        options = {} if step else {"significant_digits": bits, "quantize_mode": "BitRound"}
        variable = self.file.createVariable(
            name,
            "i2" if step else "f4",
            names,
            compression="zlib",
            complevel=9,
            chunksizes=(1, *values.shape[1:]) if timed else values.shape,
            **options,
        )
        variable.setncatts({"units": units, "long_name": long_name})
        if timed:
            variable.cell_methods = f"{names[0]}: mean (time: mean)"
        if step:
            # With the middle of the range at 128, most numbers need only their lower byte.
            offset = step * (np.round((values.min() + values.max()) / (2 * step)) - 128)
            variable.setncatts({"scale_factor": step, "add_offset": offset * (values.min() != 0)})
        variable[:] = values
