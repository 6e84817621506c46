"""Where and when each row of a table was sampled: at stations, or aloft."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.tables.headings import coordinate_heading, folded
from gsoa.tables.notation import parse_cells
from gsoa.tables.pieces import RowPeriods
from gsoa.tables.row_heights import LABELS, SITES, HeightColumns
from gsoa.tables.table import Column, Measurements
from gsoa.tables.times import TIME_NAMES, read_periods

# Each list is in the order of preference. The names in capitals are those of NASA's and NCAR's
# aircraft.
LATITUDES = ("latitude", "lat", "G_LAT", "GPS lat", "GPS latitude", "GGLAT", "LATC")
LONGITUDES = (
    "longitude", "lon", "long", "lng", "G_LONG", "GPS lon", "GPS long", "GPS longitude", "GGLON",
    "LONC",
)  # fmt: skip
PLACE_NAMES = (*LATITUDES, *LONGITUDES, *SITES, *TIME_NAMES)
# A merge adds the investigator's name to each variable, as in Latitude_YANG.
INVESTIGATOR = re.compile(
    r"_(?!(RAD\w*|MIN|MAX|SEC|DMS|DDMM\w*|ERR\w*|UNC\w*|STD\w*|FLAG)$)[A-Z]{3,}"
)
LEAST_PLACED = 2 / 3  # of the rows


@dataclass
class Places:
    sites: Array
    lat: Array
    lon: Array  # from -180 to 180; both are NaN for a row at no place on Earth
    aloft: bool
    pressure: Array  # Pa; NaN where the table has none, and at stations
    altitude: Array  # m above sea level; a station's elevation
    at_height: bool  # whether the model is taken at the pressure or altitude
    periods: RowPeriods | None
    notes: list[str] = field(default_factory=list)  # warnings

    @property
    def placed(self) -> Array:
        return ~np.isnan(self.lat)

    @property
    def target_altitude(self) -> Array:
        """The altitude that chooses the layer; NaN if the pressure does, or the lowest is meant."""
        return np.where(self.at_height & np.isnan(self.pressure), self.altitude, np.nan)

    def are_sampled_as(self, other: "Places") -> bool:
        """Whether both have the same rows, at the same places, heights and times."""

        def numbers(places: Places) -> Array:
            times = [edge.astype(float) for edge in places.periods[:2]] if places.periods else []
            where = [places.lat, places.lon, places.pressure, places.target_altitude]
            return np.array(where + times)

        these, those = numbers(self), numbers(other)
        return these.shape == those.shape and np.allclose(these, those, 0, 1e-4, equal_nan=True)


def read_places(
    table: Measurements,
    date_order: str | None = None,
    time_zone: str | None = None,
    at_elevation: bool = False,
    exclude: Sequence[str] = (),
) -> Places:
    """Read each row's site, place, height and period.

    The rows of the sites in `exclude` have no place, and no warning is given of them.
    """
    notes: list[str] = []
    investigator = _investigator(table)
    lat = _degrees(table, LATITUDES, "ns", investigator, notes)
    lon = _degrees(table, LONGITUDES, "ew", investigator, notes)
    neighbourhoods = _place_numbers(lat.round(2), lon.round(2))[0]  # a fixed GPS wanders a little
    heights = HeightColumns(table, neighbourhoods, investigator, notes)
    sites = _names_in(heights.site) if heights.site else _named_by_place(lat, lon)
    wanted = _not_excluded(table, sites, exclude)
    if heights.site and not table.is_unicode:
        _note_code_page(sites, notes)
    placed = _on_earth(table, sites if heights.site else None, lat, lon, wanted, notes)
    aloft = heights.are_aloft(placed, at_elevation)
    pressure, altitude = heights.aloft() if aloft else heights.at_stations(at_elevation)
    if aloft and (lacking := placed & np.isnan(pressure) & np.isnan(altitude)).any():
        notes.append(f"Left out, without a pressure or altitude: {table.name_lines(lacking)}.")
        placed &= ~lacking
    lat, lon = np.where(placed, lat, np.nan), np.where(placed, lon - 360 * (lon >= 180), np.nan)
    periods = read_periods(table, lon, date_order, time_zone)
    if not aloft:
        heights.account_for_the_rest(placed, periods)
    return Places(sites, lat, lon, aloft, pressure, altitude, aloft or at_elevation, periods, notes)


def _investigator(table: Measurements) -> str:
    """Find the ending of a merge's columns of position, as _YANG, if they have no plain names."""

    def endings(names: Sequence[str]) -> list[str]:
        parts = (column.name.rpartition("_") for column in table.columns)
        known = set(map(folded, names))
        found = (f"_{last}" for first, _, last in parts if folded(first) in known)
        return list(filter(INVESTIGATOR.fullmatch, found))

    # The aircraft's own position is spelt out; instruments repeat it under shorter names.
    of_latitudes = endings(LATITUDES[:1]) or endings(LATITUDES)
    found = [ending for ending in of_latitudes if ending in endings(LONGITUDES)]
    if len(found) > 1 and not table.find(LATITUDES):
        raise InputError(
            f"{table.path} has several latitudes and longitudes, which end in "
            f"{' and '.join(found)}. Rename one pair to 'latitude' and 'longitude'."
        )
    return found[0] if len(found) == 1 else ""


def _degrees(
    table: Measurements, names: Sequence[str], directions: str, investigator: str, notes: list[str]
) -> Array:
    """Read a coordinate in degrees north or east."""
    column = table.find(names) or _with_words_after_name(table, names, directions)
    column = column or table.find(name + investigator for name in names) or table.require(names)
    heading = coordinate_heading(column.units, directions)
    if heading.leftover:
        example = "north" if directions == "ns" else "east"
        table.refuse_heading(column, heading.leftover, f"'{names[0]} (degrees {example})'")
    numbers = table.numbers(column, flags=False)
    if heading.direction < 0 and (numbers < 0).any() and not (numbers > 0).any():
        side = "north" if directions == "ns" else "east"
        notes.append(
            f"The numbers of {column.heading!r} are negative, which puts them to the {side}. If "
            f"that is wrong, head it '{names[0]} (degrees {side})'."
        )
    return numbers * heading.direction


def _with_words_after_name(
    table: Measurements, names: Sequence[str], directions: str
) -> Column | None:
    """Find a coordinate whose unit or direction follows without brackets, as in lon_deg_W."""
    for name in names:
        for column in table.columns:
            match = re.fullmatch(rf"(?i){name.replace(' ', '[ _]?')}[ _.°](.+)", column.name)
            if match and not coordinate_heading(match[1], directions).leftover:
                if minutes := table.find([f"{name} min", f"{name} minutes"]):
                    raise InputError(
                        f"{table.path}: {minutes.name!r} may hold the minutes of {column.name!r}. "
                        f"Give decimal degrees in one column, and head it {names[0]!r}."
                    )
                table.used.add(column.name)
                return replace(column, units=f"{match[1]} {column.units}".strip())
    return None


def _place_numbers(lat: Array, lon: Array) -> tuple[Array, Array]:
    """Number the distinct places. Returns each row's number, and the places as lat + i lon."""
    places = np.empty(len(lat), complex)
    places.real, places.imag = lat, lon
    return pd.factorize(places, use_na_sentinel=False)


def _names_in(column: Column) -> Array:
    return parse_cells(column.cells, lambda name: name.replace("\xa0", " "))


def _named_by_place(lat: Array, lon: Array) -> Array:
    numbers, places = _place_numbers(lat, lon)
    return np.array([f"{place.real:g}, {place.imag:g}" for place in places.tolist()])[numbers]


def labels_to_exclude(table: Measurements) -> set[str]:
    """The names of a table's sites or flights, if it has a column of them."""
    column = table.find([*SITES, *LABELS])
    return set(_names_in(column).tolist()) if column else set()


def _not_excluded(table: Measurements, sites: Array, exclude: Sequence[str]) -> Array:
    if not exclude:
        return np.ones(len(sites), bool)
    column = table.find([*SITES, *LABELS])  # a label may also name flights to leave out
    names = pd.Series(_names_in(column) if column else sites)
    known = sorted(names.unique())
    if unknown := [name for name in exclude if name not in known]:
        remedy = suggest(unknown[0], known)
        if not table.is_unicode:
            remedy += " The file is not in UTF-8, so its names may be garbled; save it so."
        raise InputError(f"{table.path} has no site {unknown[0]!r} to exclude. {remedy}")
    return ~names.isin(exclude).to_numpy()


def _note_code_page(sites: Array, notes: list[str]) -> None:
    if foreign := [name for name in np.unique(sites).tolist() if not name.isascii()]:
        notes.append(
            f"The table is not in UTF-8, so its encoding is taken to be Windows-1252, and a site "
            f"is named {foreign[0]!r}. If that is garbled, save the table as UTF-8."
        )


def _on_earth(
    table: Measurements,
    sites: Array | None,
    lat: Array,
    lon: Array,
    wanted: Array,
    notes: list[str],
) -> Array:
    """Find the wanted rows that have a possible place. A few others are left out, with a note."""
    placed = wanted & (np.abs(lat) <= 90) & (lon >= -180) & (lon <= 360)
    if not (lost := wanted & ~placed).any():
        return placed
    first = int(np.argmax(lost))
    example = f"latitude {lat[first]:g}, longitude {lon[first]:g}".replace("nan", "blank")
    if placed.sum() < LEAST_PLACED * wanted.sum():
        raise InputError(
            f"{table.path}: many rows lie at no place on Earth, such as line {table.lines[first]} "
            f"({example}). Fill them in, or check whether the two are swapped."
        )
    left_out, far = list[str](), list[str]()
    if sites is not None:
        left_out = np.setdiff1d(sites[lost], sites[placed]).tolist()  # the sites that lose all rows
        lost &= ~np.isin(sites, left_out)
        offset = np.abs((lon - np.median(lon[placed]) + 180) % 360 - 180)
        far = np.unique(sites[placed & (offset > 90)]).tolist() if left_out else []
    if lost.any():
        left_out.append(table.name_lines(lost))
    text = f"Left out, at no place on Earth (such as {example}): {', '.join(left_out)}."
    if 0 < len(far) <= 10:
        text += f" Far from all others, and so perhaps wrong too: {', '.join(far)}; see --exclude."
    notes.append(text)
    return placed
