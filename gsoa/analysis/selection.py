"""The keywords that choose a place and a time, which every mean, budget and plot takes alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from gsoa.base.errors import InputError, suggest
from gsoa.base.periods import MonthChoice, Period, PeriodChoice
from gsoa.grid.horizontal import Cells
from gsoa.grid.points import columns_holding
from gsoa.grid.regions import Region, RegionChoice, degrees_text, find_region, sea_shares
from gsoa.storage.result import Result, name_of

SiteChoice = str | Sequence[float]
MOSTLY = 0.5  # of a cell
SAME_PLACE_DEGREES = 0.1  # a station's place is not always written alike
COORDINATES = "Give (latitude, longitude) in degrees, as 32.9,-87.2"


class Site(NamedTuple):
    name: str
    lat: float
    lon: float
    steps: xr.Dataset | None = None  # on (time), if the run sampled the site at every step


class Place(NamedTuple):
    """What a selection comes to on one grid. With no region, it is the whole grid."""

    region: Region | None = None  # for a site, its cell
    site: Site | None = None
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Selection:
    period: Period = field(default_factory=Period)
    region: Region | None = None
    site: Site | str | None = None  # a name is looked up in each run

    @classmethod
    def parse(
        cls,
        *,
        period: PeriodChoice | None = None,
        month: MonthChoice | None = None,
        region: RegionChoice | None = None,
        box: Sequence[float] | None = None,
        site: SiteChoice | None = None,
    ) -> Self:
        if site is not None and not (region is None and box is None):
            raise InputError("A site and a region were both given. Give one of them.")
        named = site if site is None or isinstance(site, str) else _site_at(site)
        return cls(Period.parse(period, month), find_region(region, box), named)

    @property
    def is_everywhere(self) -> bool:
        return self.region is None and self.site is None

    def place(self, cells: Cells, result: Result | None) -> Place:
        """Find the place on the `cells` of a run, or of an array that has none."""
        if self.site is not None:
            site = _site_named(self.site, result) if isinstance(self.site, str) else self.site
            return _cell_of(site, cells)
        if self.region and (text := self.region.smaller_than(cells, "the grid")):
            meaning = (
                "Its values are those of the cells around it, and its budget a share of theirs."
            )
            return Place(self.region, cautions=(f"{text} {meaning}",))
        return Place(self.region)


def _site_at(coordinates: Sequence[float] | Sequence[str]) -> Site:
    try:
        lat, lon = np.array(coordinates, float).reshape(2).tolist()
    except (TypeError, ValueError):
        raise InputError(
            f"{coordinates!r} is no site. {COORDINATES}, or a name under [output.samples]."
        ) from None
    if not (-90 <= lat <= 90 and -180 <= lon <= 360):
        raise InputError(f"The site {lat:g}, {lon:g} is not on the globe. {COORDINATES}.")
    lon -= 360 if lon > 180 else 0
    return Site(f"{degrees_text(lat, 'NS')}, {degrees_text(lon, 'EW')}", lat, lon)


def _site_named(name: str, result: Result | None) -> Site:
    """Find a site among a run's samples. A name that is two numbers stands for that place."""
    found = list(_sampled(name, result)) if result else []
    if not found:
        if len(parts := name.strip("() ").split(",")) == 2 and not any(map(str.isalpha, name)):
            return _site_at([part.replace("−", "-") for part in parts])
        tables = result.samples.values() if result else []
        names = dict.fromkeys(site for table in tables for site in _site_names(table))
        known = [site for site in names if any(map(str.isalpha, site))]  # a track has only places
        remedy = f"{suggest(name, known)} " if known else ""
        whose = name_of(result) if result else "An array"
        raise InputError(
            f"{whose} has no site {name!r} under [output.samples]. {remedy}{COORDINATES}, for any "
            "other place."
        )
    places = np.array([(site.lat, site.lon) for site in found])
    if np.ptp(places, axis=0).max() > SAME_PLACE_DEGREES:
        raise InputError(f"The run has {name!r} at several places. {COORDINATES}.")
    return next((site for site in found if site.steps is not None), found[0])


def _site_names(table: xr.Dataset) -> list[str]:
    return table["site"].to_numpy()[table["lat"].notnull().to_numpy()].tolist()


def _sampled(name: str, result: Result) -> Iterator[Site]:
    """Go through the places that have a name, in any letter case, in each table of samples."""
    for table in result.samples.values():
        names = np.char.lower(table["site"].to_numpy().astype(str))
        lat, lon = table["lat"].to_numpy(), table["lon"].to_numpy()
        rows = np.flatnonzero((names == name.strip().lower()) & ~np.isnan(lat))
        for row in rows[np.unique([lat[rows], lon[rows]], axis=1, return_index=True)[1]]:
            steps = table.isel(sample=row) if "time" in table.dims else None
            yield Site(str(table["site"][row].item()), float(lat[row]), float(lon[row]), steps)


def _cell_of(site: Site, cells: Cells) -> Place:
    number = columns_holding(cells.lat_bounds, cells.lon_bounds, *np.array([site.lat, site.lon]))
    row, column = ([index] for index in divmod(int(number), cells.shape[1]))
    cell = Cells(cells.lat[row], cells.lon[column], cells.lat_bounds[row], cells.lon_bounds[column])
    (south, north), (west, east) = cell.lat_bounds[0], cell.lon_bounds[0]
    if not (south <= site.lat <= north and (site.lon - west) % 360 <= east - west):
        raise InputError(f"The site {site.name} lies outside the map. Choose another.")
    cautions = []
    if (sea := sea_shares(cell).item()) > MOSTLY:
        cautions.append(
            f"The cell that holds {site.name} is {100 * sea:.0f} % sea, so its air is more marine "
            "than that of a station on land."
        )
    return Place(Region(site.name, cell, np.ones((1, 1))), site, tuple(cautions))
