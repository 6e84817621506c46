"""Whether the rows of a table are at stations or aloft, and at what height."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.units import factor
from gsoa.tables.headings import SEA_LEVEL, folded
from gsoa.tables.pieces import HOUR, RowPeriods
from gsoa.tables.table import Column, Measurements

# Each list is in the order of preference. The names in capitals are those of NASA's and NCAR's
# aircraft.
PRESSURES = ("pressure", "static pressure", "pres", "press", "PSXC")
ALTITUDES = (
    "altitude", "alt", "G_ALT", "GPS alt", "GPS altitude", "MSL GPS altitude", "altitude MSL",
    "alt MSL", "GGALT", "pressure altitude", "ALTP", "PALT",
)  # fmt: skip
GROUND_PRESSURES = ("station pressure", "surface pressure", "sea level pressure")
ELEVATIONS = ("elevation", "elev")
SITES = tuple(word + kind for kind in ("", " code", " id", " name") for word in ("site", "station"))
LABELS = ("name", "id")  # of sites, or of flights and samples
HEIGHT_LIKE = re.compile(
    r"(?i)(?<![a-z])((p|gg?|gps|geo|radar)?alt(p|itude)?|elev(ation)?|pres(s|sure)?)(?![a-z])"
    r"|^((gps|geopotential|geometric|sample|sampling|flight)[ _]?)?(height|hgt|z)(?![a-z0-9])"
    r"|^(p?lev(el)?|h(ö|oe)he|hauteur|altura|altitud|quota)(?![a-z0-9])"
)
# Heights and pressures of the surroundings, which say nothing of where the sample was.
OF_THE_SURROUNDINGS = re.compile(
    r"(?i)^(?!.*above).*(pbl|blh|mlh|boundary|mixing|mixed|cloud|ceiling|wave|swell|depth|visib"
    r"|snow|slp|sea[ _-]?level[ _]?pres|vapou?r|distance|tropopause|canopy|terrain)"
)
PRESSURE_LIMITS = (1.0, 1100.0)  # hPa
ALTITUDE_LIMITS = (-500.0, 50_000.0)  # m
# More than a mast, a move of the station, or the weather can account for.
MOST_CLIMB = {"m": 200.0, "hPa": 150.0}
SCALE_HEIGHT = 8000.0  # m
HIGHEST_MAST = 500.0  # m
MOST_PLACES_OF_A_SITE = 5


class HeightColumns:
    """The columns that tell whether a table's rows are at stations or aloft, and how high."""

    def __init__(
        self, table: Measurements, place: Array, investigator: str, notes: list[str]
    ) -> None:
        """Find the columns. `place` numbers each row's position, and warnings go to `notes`."""
        self.table, self.place, self.notes = table, place, notes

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
        self._refuse_thin_air(placed)
        if at_elevation and self.altitude and not self.elevation:
            return False  # each row is then taken at its own altitude
        stations = self.site.cells[placed]
        for column, units in ((self.altitude, "m"), (self.pressure, "hPa")):
            climbs = _ranges(self._roughly(column, units)[placed], stations) > MOST_CLIMB[units]
            if column and not self.elevation:
                places = pd.Series(self.place[placed]).groupby(stations).nunique()
                climbs |= places > MOST_PLACES_OF_A_SITE
            if column and climbs.any():
                new_name = "elevation" if units == "m" else "station pressure"
                on_the_ground = f"rename {column.name!r} to {new_name!r}"
                if units == "m" and self.elevation:
                    on_the_ground = f"take the column {column.name!r} out"
                raise InputError(
                    f"{self.table.path}: the site {climbs.idxmax()!r} changes its place or its "
                    f"{column.name} as no station does. If the rows are aloft, rename the column "
                    f"{self.site.name!r} to 'flight'. If they are on the ground, {on_the_ground}."
                )
        return False

    def _refuse_thin_air(self, placed: Array) -> None:
        """Refuse a site's pressure that is far too low for its elevation."""
        if self.site and self.pressure:
            usual = 1013.0 * np.exp(-self._roughly(self.elevation, "m") / SCALE_HEIGHT)
            self.table.refuse_where(
                self.pressure,
                placed & (self._roughly(self.pressure, "hPa") < usual - MOST_CLIMB["hPa"]),
                "that is far too low for the site's elevation. If the rows are aloft, rename the "
                f"column {self.site.name!r} to 'flight'. If they are on the ground, rename "
                f"{self.pressure.name!r} to 'station pressure'",
            )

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

    def account_for_the_rest(self, placed: Array, periods: RowPeriods | None) -> None:
        """Look for a height under an unknown name, before rows are put in the lowest layer."""
        has_heights = bool(self.elevation or self.altitude)
        is_track = not self.site and self._is_track(placed, periods)
        columns = [column.with_trailing_unit() for column in self.table.columns]
        known = [column.name for column in (self.elevation, self.altitude) if column]
        passed = set(map(folded, [*known, *GROUND_PRESSURES]))
        columns = [column for column in columns if folded(column.name) not in passed]
        columns = [column for column in columns if not OF_THE_SURROUNDINGS.search(column.name)]
        alike = [column for column in columns if HEIGHT_LIKE.search(column.name)]
        if is_track and not has_heights:
            suspects = alike + list(filter(_units_of_height, columns))
            if suspects:
                self._refuse_unknown_height(suspects[0], "name a column 'elevation'")
        where = np.zeros(len(placed)) if is_track else self.place
        if self.site:
            where = self.site.cells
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

    def _is_track(self, placed: Array, periods: RowPeriods | None) -> bool:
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
