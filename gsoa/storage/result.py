"""Run folders, read back."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import xarray as xr

from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.base.system.netcdf_lock import NETCDF_LOCK
from gsoa.storage.budgets.layout import overview
from gsoa.storage.budgets.spinup import spin_up_of
from gsoa.storage.budgets.summary import BoxSummary, Budget
from gsoa.storage.budgets.summing_up import budget_of, summary_of_box
from gsoa.storage.folder import RunFolder, refuse_if_of_another_run
from gsoa.storage.netcdf import check_version, read_attributes, time_bounds
from gsoa.storage.sample_files import whole_sample_files
from gsoa.storage.study_folder import INDEX

# Seconds reach every year that a case may name; nanoseconds do not.
TIMES = xr.coders.CFDatetimeCoder(time_unit="s")
RunLike = str | PathLike[str]  # a run's folder, or its result


@contextmanager
def reading(path: Path) -> Iterator[xr.Dataset]:
    """Open one of gsoa's own files, whose variables are then read as they are used."""
    try:
        with NETCDF_LOCK, xr.open_dataset(path, engine="netcdf4", decode_times=TIMES) as data:
            check_version(path, data.attrs)
            yield _with_bounds_as_coordinates(data)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Copy or run it again.") from None


def load(path: Path) -> xr.Dataset:
    """Read the whole of one of gsoa's own files."""
    with reading(path) as data:
        return data.load()


def _with_bounds_as_coordinates(data: xr.Dataset) -> xr.Dataset:
    """Make the bounds coordinates, or a sum over time would try to add up dates."""
    return data.set_coords([name for name in data.data_vars if str(name).endswith("_bounds")])


class _Opened(ABC):
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        tables = overview(self._summarise())
        return "\n\n".join([str(self.path), *(table.as_text() for table in tables)])

    def _repr_html_(self) -> str:
        return "".join(table.as_html() for table in overview(self._summarise()))

    @abstractmethod
    def _summarise(self) -> Budget | BoxSummary: ...

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The summary that `gsoa budget --format json` prints."""
        return self._summarise().as_document()


class Result(_Opened):
    """A global run.

    Attributes
    ----------
    path : Path
        Its folder.
    summary : dict
        What `gsoa budget --format json` prints: burdens in Tg, rates in Tg yr⁻¹, lifetimes in days.
    budget : xarray.Dataset
        Each species' burden, sources and sinks in each month, in Tg.
    fields : xarray.Dataset
        The means on the grid, with concentrations in µg m⁻³. They are read when they are used.
    samples : dict
        A Dataset for each table of `[output.samples]`, by its name.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._folder = RunFolder(self.path)
        self.budget = load(self._folder.budget)
        if self._folder.finished.exists():
            warn(f"{path} is being extended. These are its results from before that.")

    @cached_property
    def fields(self) -> xr.Dataset:
        """The files of `fields/` as one lazy Dataset. A run that is not whole is refused."""
        if not (paths := self._folder.field_files()):
            raise InputError(f"{self.path} has no files in fields/. Copy them, or run it again.")
        if lacking := self._folder.lacking_fields():
            raise InputError(
                f"{self.path} is not whole: fields/ lacks {lacking}. Copy those files back, or "
                "run it again."
            )
        for path in paths:
            self._check_belongs(path)
        data = _with_bounds_as_coordinates(
            xr.open_mfdataset(
                paths,
                engine="netcdf4",
                decode_times=TIMES,
                combine="nested",
                concat_dim="time",
                data_vars="minimal",
                coords="minimal",
                compat="override",
                join="override",
            )
        )
        if "layer" in data.coords:  # or a selection of one layer would carry a lazy number
            data["layer"].load()
        return self._within_the_run(data)

    @cached_property
    def samples(self) -> dict[str, xr.Dataset]:
        """The files of `samples/`, by the names of their tables."""
        return {path.stem: load(path) for path in whole_sample_files(self._folder)}

    def _check_belongs(self, path: Path) -> None:
        if not (attrs := read_attributes(path)):
            raise InputError(
                f"{path} cannot be read: it is cut short or damaged. Copy it again, or run the "
                "case again."
            )
        check_version(path, attrs)
        remedy = "Copy the right file back, or run the case again."
        refuse_if_of_another_run(path, attrs, self.budget.attrs, remedy)

    def _within_the_run(self, data: xr.Dataset) -> xr.Dataset:
        """Keep the records of the budget's period, and refuse them if they leave a gap in it."""
        months, bounds = time_bounds(self.budget), time_bounds(data)
        start, end = months[0, 0], months[-1, 1]
        starts = np.append(bounds[:, 0], max(end, bounds[-1, 1]))
        ends = np.append(start, bounds[:, 1])
        if (is_gap := (starts != ends) & (np.minimum(starts, ends) < end)).any():
            gap = is_gap.argmax()
            raise InputError(
                f"{self.path} is not whole: the records in fields/ jump from {ends[gap]} to "
                f"{starts[gap]}. Copy the run's own files back, or run it again."
            )
        if self.budget.attrs["status"] == "complete" and bounds[-1, 0] >= end:
            return data.isel(time=bounds[:, 0] < end)
        return data

    def _summarise(self) -> Budget:
        return whole_budget(self)


class BoxResult(_Opened):
    """A box run.

    Attributes
    ----------
    path : Path
        Its folder.
    summary : dict
        Each group's mean, peak and final concentration, in µg m⁻³.
    fields : xarray.Dataset
        Each species and group in µg m⁻³ through time, with the forcing and the budget.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.fields = load(RunFolder(path).box)

    def _summarise(self) -> BoxSummary:
        return summary_of_box(self.fields)


Run = Result | BoxResult


def open_run(path: str | PathLike[str]) -> Result | BoxResult:
    """Open the folder of a global run or of a box run.

    Parameters
    ----------
    path : str or Path
        The folder. A global run need not have finished, if it has written a month.

    Returns
    -------
    Result or BoxResult
        What `run` or `run_box` returned for it.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"A {type(path).__name__} is no run. Give a run's folder or its result.")
    folder = RunFolder(Path(path))
    if folder.budget.is_file():
        return Result(folder.path)
    if folder.box.is_file():
        return BoxResult(folder.path)
    if folder.log.is_file():
        raise InputError(
            f"{path} has not finished a month yet. Wait, or go on with `gsoa run --resume`."
        )
    if (folder.path / INDEX).is_file():
        raise InputError(f"{path} is a study. Name one of its cases' folders, or compare them.")
    raise InputError(f"{path} is no run folder: it has no budget.nc. Check the path.")


def as_global(run: RunLike) -> Result:
    """Take a global run's result as it is, or open its folder. A box run is refused."""
    result = run if isinstance(run, Result) else open_run(run)
    if isinstance(result, BoxResult):
        raise InputError(
            f"{result.path} is a box run, which has no grid, regions, layers or months. Name a "
            "global run; or use the box's `fields`, or the plots whose names start with box_."
        )
    return result


def whole_budget(result: Result) -> Budget:
    """Sum up all the months of a run, for the globe."""
    spin_up = spin_up_of(result.budget, RunFolder(result.path))
    return replace(budget_of(result.budget), spin_up=spin_up)


def summarise(run: Run) -> Budget | BoxSummary:
    return run._summarise()


def attributes_of(run: Run) -> dict[str, Any]:
    """The global attributes of a run's main file."""
    return (run.budget if isinstance(run, Result) else run.fields).attrs


def name_of(run: RunLike) -> str:
    """The name of a run's folder or, within a study, of its case."""
    return unquote(Path(run).resolve().name)
