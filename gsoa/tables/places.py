"""Where and when each row of a table was sampled: at stations, or aloft."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np
import pandas as pd

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError, suggest
from gsoa.base.units import factor
from gsoa.tables.headings import SEA_LEVEL, coordinate_heading, folded
from gsoa.tables.notation import parse_cells
from gsoa.tables.pieces import HOUR, Periods
from gsoa.tables.table import Column, Measurements
from gsoa.tables.times import TIME_NAMES, read_periods

# Each list is in the order of preference. The names in capitals are those of NASA's and NCAR's
# aircraft.
LATITUDES = ("latitude", "lat", "G_LAT", "GPS lat", "GPS latitude", "GGLAT", "LATC")
LONGITUDES = (
    "longitude", "lon", "long", "lng", "G_LONG", "GPS lon", "GPS long", "GPS longitude", "GGLON",
    "LONC",
)  # fmt: skip
PRESSURES = ("pressure", "static pressure", "pres", "press", "PSXC")
ALTITUDES = (
    "altitude", "alt", "G_ALT", "GPS alt", "GPS altitude", "MSL GPS altitude", "altitude MSL",
    "alt MSL", "GGALT", "pressure altitude", "ALTP", "PALT",
)  # fmt: skip
GROUND_PRESSURES = ("station pressure", "surface pressure", "sea level pressure")
ELEVATIONS = ("elevation", "elev")
SITES = tuple(word + kind for kind in ("", " code", " id", " name") for word in ("site", "station"))
LABELS = ("name", "id")  # of sites, or of flights and samples
PLACE_NAMES = (*LATITUDES, *LONGITUDES, *SITES, *TIME_NAMES)
# A merge adds the investigator's name to each variable, as in Latitude_YANG.
INVESTIGATOR = re.compile(
    r"_(?!(RAD\w*|MIN|MAX|SEC|DMS|DDMM\w*|ERR\w*|UNC\w*|STD\w*|FLAG)$)[A-Z]{3,}"
)
HEIGHT_LIKE = re.compile(
    r"(?i)(?<![a-z])((p|gg?|gps|geo|radar)?alt(p|itude)?|elev(ation)?|pres(s|sure)?)(?![a-z])"
    r"|^((gps|geopotential|geometric|sample|sampling|flight)[ _]?)?(height|z)(?![a-z0-9])"
)
PRESSURE_LIMITS = (1.0, 1100.0)  # hPa
ALTITUDE_LIMITS = (-500.0, 50_000.0)  # m
# More than a mast, a move of the station, or the weather can account for.
MOST_CLIMB = {"m": 200.0, "hPa": 150.0}
HIGHEST_MAST = 500.0  # m
MOST_PLACES_OF_A_SITE = 5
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
    periods: Periods | None
    notes: list[str] = field(default_factory=list)  # warnings

    @property
    def placed(self) -> Array:
        return ~np.isnan(self.lat)

    @property
    def target_altitude(self) -> Array:
        """The altitude that chooses the layer; NaN if the pressure does, or the lowest is meant."""
        return np.where(self.at_height & np.isnan(self.pressure), self.altitude, np.nan)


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
    heights = _Heights(table, lat, lon, investigator, notes)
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


class _Heights:
    """The columns that tell whether a table's rows are at stations or aloft, and how high."""

    def __init__(
        self, table: Measurements, lat: Array, lon: Array, investigator: str, notes: list[str]
    ) -> None:
        self.table, self.notes = table, notes
        self.place = _place_numbers(lat, lon)[0]

        def find(names: Sequence[str]) -> Column | None:
            return table.find([*names, *(name + investigator for name in names)], True)

        self.pressure, self.altitude = find(PRESSURES), find(ALTITUDES)
        self.elevation = find(ELEVATIONS)
        if not self.pressure and (short := find(["P"])) and factor(short.units, "Pa"):
            self.pressure = short  # in other units it is phosphorus
        self.site = table.find(SITES)
        if not self.site and not self.pressure and (label := table.find(LABELS)):
            moves = (pd.Series(self.place).groupby(label.cells).nunique() > 1).any()
            self.site = None if moves and self.altitude else label

    def are_aloft(self, placed: Array, at_elevation: bool) -> bool:
        """Decide whether the rows are aloft. A site whose height changes is no plain station."""
        if not self.site:
            return bool(self.pressure or self.altitude)
        if self.table.layout == "EBAS":  # whose pressures may be those inside an instrument
            return False
        altitude = self._roughly(self.altitude, "m")
        if (altitude - self._roughly(self.elevation, "m") > HIGHEST_MAST)[placed].any():
            self.notes.append("The altitudes lie far above the elevations, so the rows are aloft.")
            return True
        if at_elevation and self.altitude and not self.elevation:
            return False  # each row is then taken at its own altitude
        stations = self.site.cells[placed]
        for column, units in ((self.altitude, "m"), (self.pressure, "hPa")):
            climbs = _ranges(self._roughly(column, units)[placed], stations) > MOST_CLIMB[units]
            if column and not self.elevation:
                places = pd.Series(self.place[placed]).groupby(stations).nunique()
                climbs |= places > MOST_PLACES_OF_A_SITE
            if column and climbs.any():
                as_station = "'elevation'" if units == "m" else "'station pressure'"
                raise InputError(
                    f"{self.table.path}: the site {climbs.idxmax()!r} changes its place or its "
                    f"{column.name} as no station does. If the rows are aloft, rename the column "
                    f"{self.site.name!r} to 'flight'. If they are on the ground, rename "
                    f"{column.name!r} to {as_station}."
                )
        return False

    def aloft(self) -> tuple[Array, Array]:
        """Read the pressure in Pa and the altitude in m."""
        return 100 * self._read(self.pressure, "hPa"), self._read(self.altitude, "m")

    def at_stations(self, at_elevation: bool) -> tuple[Array, Array]:
        """Return no pressure, and the elevation in m, which may be unreadable if not needed."""
        column, nothing = self.elevation or self.altitude, self._read(None, "m")
        if at_elevation and not column:
            raise InputError(f"{self.table.path} has no elevations. Add a column 'elevation (m)'.")
        try:
            return nothing, self._read(column, "m")
        except InputError as problem:
            if at_elevation:
                raise
            self.notes.append(f"The stations' elevations are not used. {problem}")
            return nothing, nothing

    def account_for_the_rest(self, placed: Array, periods: Periods | None) -> None:
        """Before rows are put in the lowest layer, look for a height under an unknown name."""
        has_heights = bool(self.elevation or self.altitude)
        is_track = not self.site and self._is_track(placed, periods)
        columns = [column.with_trailing_unit() for column in self.table.columns]
        known = [column.name for column in (self.elevation, self.altitude) if column]
        passed = set(map(folded, [*known, *GROUND_PRESSURES]))
        columns = [column for column in columns if folded(column.name) not in passed]
        alike = [column for column in columns if HEIGHT_LIKE.search(column.name)]
        if is_track and not has_heights:
            suspects = alike + list(filter(_units_of_height, columns))
            if suspects:
                self._refuse_unknown_height(suspects[0], "name a column 'elevation'")
        where = np.zeros(len(placed)) if is_track else self.place
        for column in alike:
            units = _units_of_height(column)
            if units == "m" or (units and not has_heights):
                ranges = _ranges(self._roughly(column, units)[placed], where[placed])
                if (ranges > MOST_CLIMB[units]).any():
                    self._refuse_unknown_height(column, "take that column out")
        if alike and not has_heights:
            self.notes.append(
                f"The column {alike[0].name!r} is not used, and the model is taken in its lowest "
                "layer. Head heights above sea level 'altitude (m)'."
            )
        elif is_track and not has_heights and self.table.layout == "ICARTT":
            self.notes.append("The track has no heights, so the model's lowest layer is taken.")

    def _refuse_unknown_height(self, column: Column, remedy_on_the_ground: str) -> NoReturn:
        raise InputError(
            f"{self.table.path}: the rows seem to be aloft, but gsoa does not know the column "
            f"{column.name!r}. Name the height above sea level 'altitude', or the air's pressure "
            f"'pressure'. If the rows are on the ground, {remedy_on_the_ground}."
        )

    def _is_track(self, placed: Array, periods: Periods | None) -> bool:
        """Tell whether the rows are of one platform that moves, and not of several stations."""
        places = len(pd.unique(self.place[placed]))
        if places < 2 or periods is None:
            return False
        is_brief = bool((periods.end - periods.start < HOUR).all())
        one_at_a_time = len(pd.unique(periods.start[placed])) >= places
        return self.table.layout == "ICARTT" or (
            is_brief and one_at_a_time and 2 * places > int(placed.sum())
        )

    def _read(self, column: Column | None, units: str) -> Array:
        if column is None:
            return np.full(len(self.place), np.nan)
        limits = ALTITUDE_LIMITS if units == "m" else PRESSURE_LIMITS
        plain = replace(column, units=SEA_LEVEL.sub("", column.units))
        return self.table.quantity(plain, units, limits)

    def _roughly(self, column: Column | None, units: str) -> Array:
        """Read a height only to see how it varies, from whatever base. NaN if that fails."""
        if column:
            with suppress(InputError):
                return self._read(replace(column, units=_bare_unit(column) or units), units)
        return self._read(None, units)


def _bare_unit(column: Column) -> str:
    """Return a column's unit without what follows it, as in "m above ground"."""
    return re.split("[ ,_(]|agl", SEA_LEVEL.sub("", column.units))[0]


def _units_of_height(column: Column) -> str:
    """Return "m" if a column holds heights, "hPa" if it holds pressures, or else nothing."""
    units = _bare_unit(column)
    if not units or re.search(r"/|-\d", column.units):  # such as m s-1
        return ""
    if scale := factor(units, "m"):
        return "m" if scale > 0.1 else ""  # millimetres are of rain, and less of particles
    return "hPa" if factor(units, "hPa") else ""


def _ranges(values: Array, groups: Array) -> pd.Series:
    grouped = pd.Series(values).groupby(groups)
    return grouped.max() - grouped.min()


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
