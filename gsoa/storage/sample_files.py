"""The files of `samples/`: values on the dimension `sample`, in the order of the user's table."""

import math
import mmap
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.base.system.netcdf_lock import NETCDF_LOCK
from gsoa.base.text import read_toml
from gsoa.storage.folder import SAMPLES_TITLE, RunFolder, refuse_if_of_another_run
from gsoa.storage.netcdf import (
    EPOCH,
    Variable,
    Variables,
    labels,
    period_axis,
    read_attributes,
    read_period,
    time_axis,
    variable,
    write_netcdf,
)
from gsoa.tables.pieces import RowPeriods

if TYPE_CHECKING:
    from gsoa.tables.places import Places

PLACED = "site lat lon"
MEAN, POINT = "time: mean", "time: point"
ANY_YEAR = "any_year"  # an attribute: whether rows were sampled by their day and month


def _places(places: "Places") -> Variables:
    return {
        "site": labels("sample", places.sites, "site"),
        "lat": variable(
            "sample", places.lat, "degrees_north", "latitude", standard_name="latitude"
        ),
        "lon": variable(
            "sample", places.lon, "degrees_east", "longitude", standard_name="longitude"
        ),
        "target_pressure": variable(
            "sample", places.pressure, "Pa", "pressure that chose the layer"
        ),
        "target_altitude": variable(
            "sample", places.target_altitude, "m", "altitude that chose the layer"
        ),
    }


def stored_places(path: Path) -> "Places":
    """Read back the places and times at which a file's rows are sampled."""
    from gsoa.tables.places import Places  # which needs pandas

    with NETCDF_LOCK, netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        sites = netCDF4.chartostring(file["site"][:])
        lat, lon, pressure, altitude = (
            file[name][:] for name in ("lat", "lon", "target_pressure", "target_altitude")
        )
        seconds = [file[name][:] for name in ("start", "end") if name in file.variables]
    edges = [np.datetime64(EPOCH, "s") + edge.astype("timedelta64[s]") for edge in seconds]
    periods = RowPeriods(edges[0], edges[1]) if edges else None
    at_height = not np.isnan([pressure, altitude]).all()
    return Places(sites, lat, lon, at_height, pressure, altitude, at_height, periods)


def _described(values: Variables, method: str, coordinates: str) -> Variables:
    attrs = {"cell_methods": method, "coordinates": coordinates}
    return {name: series._replace(attrs=series.attrs | attrs) for name, series in values.items()}


def write_rows(
    path: Path,
    places: "Places",
    values: Variables,
    observed: Variables,
    seconds: Array,
    any_year: bool,
    attrs: Mapping[str, Any],
) -> None:
    """Write one value for each row of a table that has times, taken from `seconds` of the run."""
    assert places.periods is not None
    start, end, _ = places.periods
    variables = _places(places) | observed | _described(values, MEAN, f"time {PLACED}")
    for name, moments in (("time", start + (end - start) // 2), ("start", start), ("end", end)):
        axis = time_axis(moments.tolist())
        described = {key: axis.attrs[key] for key in ("units", "calendar", "units_metadata")}
        if name == "time":
            described["standard_name"] = "time"
        title = f"{'middle' if name == 'time' else name} of the sample, as the table dates it"
        variables[name] = axis._replace(dims=("sample",), attrs=described | {"long_name": title})
    title = "time of the run that went into the sample; an instant counts as a second"
    variables["sampled_seconds"] = variable("sample", seconds, "s", title)
    path.parent.mkdir(exist_ok=True)
    write_netcdf(path, variables, {**attrs, "title": SAMPLES_TITLE, ANY_YEAR: np.int8(any_year)})


def write_steps(
    path: Path,
    places: "Places",
    values: Variables,
    first: int,
    steps: Sequence[tuple[datetime, datetime]],
    attrs: Mapping[str, Any],
) -> None:
    """Put steps at the records from `first` on. A resumed run writes some of them again.

    The values are those at the end of each step, so that is their time. The bounds are the step's.
    """
    records = period_axis(steps) | _described(values, POINT, PLACED)
    records["time"] = records["time"]._replace(values=records["time_bounds"].values[:, 1])
    if first == 0:
        path.parent.mkdir(exist_ok=True)
        titled = dict(attrs) | {"title": SAMPLES_TITLE}
        write_netcdf(path, _places(places) | records, titled, growing="time")
        return
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path, "a") as file:
            file.set_fill_off()
            # Earlier releases stamped the same values as means, in the middle of their steps.
            if outdated := [name for name in values if file[name].cell_methods != POINT]:
                file["time"][:] = file["time_bounds"][:, 1]
            for name in outdated:
                file[name].cell_methods = POINT
            for name, series in records.items():
                file[name][first : first + len(steps)] = series.values
    except (RuntimeError, OSError) as error:
        raise OSError(f"{path} could not be written ({error}). Is the disk full?") from None


def check_steps(path: Path, count: int) -> None:
    """Refuse to go on with a file that has lost some of its first `count` steps."""
    if count and len(_whole_steps(path)) < count:
        raise InputError(
            f"{path} lacks steps that the run has recorded. Copy it back whole, or start again "
            "with --overwrite."
        )


def _whole_steps(path: Path) -> Array:
    """Return the ends of the steps that a growing file really holds, in s since EPOCH.

    If such a file is cut short, netCDF reads what is lost as zeros. So the steps are counted by
    the size of the file, and by their times.
    """
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path) as file:
            bounds = np.asarray(file["time_bounds"][:])
            record_bytes = sum(
                series.dtype.itemsize * math.prod(series.shape[1:])
                for series in file.variables.values()
                if series.dimensions[0] == "time"
            )
            stamp = np.array([file["time"][0], *bounds[0]], ">f8").tobytes()
        with path.open("rb") as raw, mmap.mmap(raw.fileno(), 0, access=mmap.ACCESS_READ) as content:
            first_record = content.find(stamp)  # which begins with the time and its bounds
            count = (len(content) - first_record) // record_bytes if first_record > 0 else 0
    except (RuntimeError, OSError, IndexError, ValueError):
        return np.zeros(0)
    starts, ends = bounds[:count].T
    follows = (ends > starts) & (starts == np.append(starts[:1], ends[:-1]))
    return ends[np.logical_and.accumulate(follows)]


def whole_sample_files(folder: RunFolder) -> list[Path]:
    """List a run's files of samples. One that is damaged, or of another run, is refused."""
    readable, run = folder.sample_files(), read_attributes(folder.budget)
    remedy = "Copy it back whole, run the case again, or delete it to use the run's means."
    is_complete, end = run.get("status") == "complete", read_period(folder.budget)[1]
    tables = read_toml(folder.case).get("output", {}).get("samples") if folder.case.exists() else {}
    for name in tables or {}:
        path = folder.samples / f"{name}.nc"
        if path.exists() and path not in readable:
            raise InputError(f"{path} cannot be read: it is cut short or damaged. {remedy}")
        if is_complete and not path.exists():
            warn(f"{path} is missing, so its values are not used.")
    for path in readable:
        refuse_if_of_another_run(path, read_attributes(path), run, remedy)
        if _is_growing(path) and (end - EPOCH).total_seconds() not in _whole_steps(path):
            raise InputError(f"{path} is cut short: it lacks steps of the run. {remedy}")
    return readable


def _is_growing(path: Path) -> bool:
    """Tell a file of steps from one of rows. Only the first is netCDF-3."""
    with path.open("rb") as file:
        return file.read(3) == b"CDF"


def take_back_steps(folder: RunFolder) -> None:
    """Remove the steps that an abandoned extension has sampled after the end of the budget."""
    end = (read_period(folder.budget)[1] - EPOCH).total_seconds()
    for path in filter(_is_growing, folder.sample_files()):
        ends = _whole_steps(path)
        if not (ends > end).any():
            continue
        variables, kept = {}, slice(np.count_nonzero(ends <= end))
        with NETCDF_LOCK, netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            file.set_auto_chartostring(False)
            for name, series in file.variables.items():
                values = series[kept] if series.dimensions[0] == "time" else series[...]
                variables[name] = Variable(series.dimensions, values, vars(series))
            attrs = vars(file)
        write_netcdf(path, variables, attrs, growing="time")
