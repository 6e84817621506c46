"""A variable of a run, or a user's own array, with what it takes to average and to describe it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.constants import DEGREES_PER_HOUR
from gsoa.base.errors import InputError, suggest
from gsoa.base.notices import warn
from gsoa.base.periods import GROUPINGS, Period, days_of, describe_period, period_groups
from gsoa.grid.horizontal import Cells
from gsoa.grid.regions import Region, cells_of
from gsoa.storage.netcdf import time_bounds
from gsoa.storage.provenance import sample_note
from gsoa.storage.result import Result
from gsoa.tables.pieces import HOUR

LONGEST_STEP_HOURS = 3
LABEL_TYPES = {"year": "int64", "season": "str", "month": "datetime64[s]"}  # of the coordinate
DESCRIPTIONS = ("run", "period", "level", "region")


class Credits(NamedTuple):
    """What a figure says of the run behind it. Each is empty if there is nothing to say."""

    mechanism: str = ""
    sample_note: str = ""

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(result.budget.attrs["mechanism"], sample_note(result.budget.attrs))


@dataclass(frozen=True)
class ChosenVariable:
    values: xr.DataArray
    grid: xr.Dataset  # the run's fields or a site's samples, on the records and cells of `values`
    name: str
    units: str
    is_stored: bool = False  # whether `values` is the run's own variable `name`
    component: str = ""  # the group, species or inventory that was taken from a map of several
    described: dict[str, str] = field(default_factory=dict)  # by `DESCRIPTIONS`
    region: Region | None = None  # over which its means are taken
    g_per_mol: float | None = None  # of a single compound
    units_are_asked: bool = False  # if so, a plot shows these units and no others
    credits: Credits = field(default_factory=Credits)
    cautions: tuple[str, ...] = ()
    ripple: str = ""  # a caution that concerns only its daily cycle

    @property
    def cells(self) -> Cells:
        if not {"lat", "lon"} <= set(self.values.dims):
            raise InputError(f"{self.name} is not on lat and lon. Choose a variable that is.")
        return cells_of(self.grid)

    def holding(self, values: xr.DataArray, **described: str) -> "ChosenVariable":
        return replace(self, values=values, described=self.described | described)

    def during(self, period: Period) -> "ChosenVariable":
        if "time" not in self.values.dims:
            if not period.is_whole_run:
                raise InputError(f"{self.name} has no time axis. Leave out `period` and `month`.")
            return self
        records = period.mask(time_bounds(self.grid))
        grid = self.grid.isel(time=records)
        if text := period.shortfall(time_bounds(grid)):
            warn(text)
        chosen = self.holding(
            self.values.isel(time=records), period=describe_period(time_bounds(grid))
        )
        return replace(chosen, grid=grid)

    def mean(self, by: str | None = None) -> "ChosenVariable":
        """Average in time, with each record weighted by its length."""
        values = self.values
        if "time" not in values.dims:
            if by is not None:
                raise InputError(f"{self.name} has no time axis. Leave out `by`.")
            return self
        undated = {key: text for key, text in self.described.items() if key != "period"}
        if by == "record":
            return replace(self, described=undated)
        bounds = time_bounds(self.grid)
        days = xr.DataArray(days_of(bounds), dims="time")
        if by is None:
            return self.holding(values.weighted(days).mean("time"))
        if by == "hour":
            return self._by_local_hour()
        if by not in GROUPINGS:
            remedy = suggest(by, (*GROUPINGS, "hour", "record"))
            raise InputError(f"Means cannot be taken by {by!r}. {remedy}")
        groups = period_groups(bounds, by)
        means = [
            values.isel(time=records).weighted(days[records]).mean("time")
            for records in groups.values()
        ]
        labels = np.array(list(groups)).astype(LABEL_TYPES[by])
        periods = [describe_period(bounds[records]) for records in groups.values()]
        joined = xr.concat(means, xr.DataArray(labels, dims=by, name=by))
        return replace(self, values=joined.assign_coords(period=(by, periods)), described=undated)

    def _by_local_hour(self) -> "ChosenVariable":
        """Average the records in each hour of mean solar time, which differs with the longitude."""
        if np.diff(time_bounds(self.grid)).max() > LONGEST_STEP_HOURS * HOUR:
            raise InputError(
                f"These are daily or monthly means of {self.name}, which have no daily cycle. Give "
                "the name of a site that the run recorded at every step, under [output.samples]; "
                'or run it with output.frequency = "hourly".'
            )
        values, (start, end) = self.values, time_bounds(self.grid).T
        middle = start + (end - start) // 2
        utc = xr.DataArray((middle - middle.astype("datetime64[D]")) / HOUR, dims="time")
        hours = (utc + self.grid["lon"] / DEGREES_PER_HOUR) % 24 // 1
        # Records at the same time of day are in the same local hour, so they are summed first.
        clock = utc.rename("clock")
        sums, counts = values.groupby(clock).sum(), values.notnull().groupby(clock).sum()
        is_in_hour = hours.groupby(clock).first() == xr.DataArray(range(24), {"hour": range(24)})
        total, count = (
            xr.dot(is_in_hour.astype(float), each, dim="clock") for each in (sums, counts)
        )
        means = (total / count.where(count > 0)).transpose(
            *("hour" if d == "time" else d for d in values.dims), ...
        )
        means["hour"].attrs["long_name"] = "start of the hour, in local mean solar time"
        if not self.ripple:
            return self.holding(means)
        warn(self.ripple)
        return replace(self, values=means, cautions=(*self.cautions, self.ripple))

    @property
    def area(self) -> Array:
        """The m2 of each cell that lie in the region."""
        cells = self.cells
        area = cells.area * (self.region.share(cells) if self.region else 1)
        if not area.any():
            raise InputError(f"{self.name} has no cell in the region. Choose another region.")
        return area

    def over(self, dims: Sequence[str] = ("lat", "lon")) -> "ChosenVariable":
        """The mean along `dims`, with each cell weighted by its area within the region."""
        if self.region and "lat" not in self.grid.dims:  # the samples of one site
            return self.holding(self.values, region=self.region.name)
        means = self.values.weighted(xr.DataArray(self.area, dims=("lat", "lon"))).mean(dims)
        if self.region:
            return self.holding(means, region=self.region.name)
        return self.holding(means, region="Globe") if self.cells.is_global else self.holding(means)

    def computed(self) -> xr.DataArray:
        """Load the values, and describe them by coordinates, which last through arithmetic."""
        values = self.values.compute().assign_coords(self.described).rename(self.name)
        attrs = {
            "units": self.units,
            "cautions": "\n".join(self.cautions),
            **self.credits._asdict(),
        }
        values.attrs = {key: text for key, text in attrs.items() if text}
        return values
