"""The daily means of the NCEP/NCAR reanalysis, as NOAA PSL serves them."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from rehearsal.atmosphere import HOUR, Atmosphere
from rehearsal.grids import Grid, Refinement, gaussian_t62, north_first
from rehearsal.netcdf import add_axis, add_field, create

LEVELS = np.array([1000, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30, 20, 10])
HUMIDITY_LEVELS = 8
FILL = -9.96921e36
# Each field's variable, units and last kept decimal.
ALOFT = {
    "U": ("uwnd", "m/s", 2),
    "V": ("vwnd", "m/s", 2),
    "T": ("air", "degK", 2),
    "QV": ("shum", "kg/kg", 6),
}


def write(root: Path, atmosphere: Atmosphere) -> None:
    regular, gaussian, days = north_first(2.5), gaussian_t62(), atmosphere.days
    to_regular, to_gaussian = Refinement(regular), Refinement(gaussian)
    for name, (variable, units, decimals) in ALOFT.items():
        levels = LEVELS[:HUMIDITY_LEVELS] if name == "QV" else LEVELS
        means = [atmosphere.on_pressures(name, day + 12 * HOUR, 100.0 * levels) for day in days]
        values = to_regular(np.stack(means), 0 if name == "QV" else None).round(decimals)
        _write_file(root / "Dailies/pressure" / variable, days, regular, values, units)

    def means(name: str) -> np.ndarray:
        return np.stack([atmosphere.day(day)[name] for day in days])

    pressure = to_regular(means("PS")).round(-1)
    _write_file(root / "Dailies/surface/pres.sfc", days, regular, pressure, "Pascals")
    rain, warmth = to_gaussian(means("PRECTOT"), 0), to_gaussian(means("T2M").mean(axis=1))
    _write_file(root / "Dailies/surface_gauss/prate.sfc.gauss", days, gaussian, rain, "Kg/m^2/s")
    _write_file(root / "Dailies/surface_gauss/air.2m.gauss", days, gaussian, warmth, "degK")
    light = to_gaussian(means("SWGDN").mean(axis=1), 0).round(1)
    _write_file(root / "Dailies/surface_gauss/dswrf.sfc.gauss", days, gaussian, light, "W/m^2")


def _write_file(
    stem: Path, days: list[datetime], grid: Grid, values: np.ndarray, units: str
) -> None:
    """A year's file, which holds only the rehearsal's days."""
    hours = np.array([(day - datetime(1800, 1, 1)) / timedelta(hours=1) for day in days])
    with create(stem.with_name(f"{stem.name}.{days[0].year}.nc"), "NETCDF4_CLASSIC") as file:
        add_axis(
            file, "time", hours, "f8", units="hours since 1800-01-01 00:00:0.0", axis="T",
            standard_name="time", avg_period="0000-00-01 00:00:00", coordinate_defines="start",
        )  # fmt: skip
        file.createDimension("nbnds", 2)
        file.createVariable("time_bnds", "f8", ("time", "nbnds"))[:] = hours[:, None] + [0, 24]
        add_axis(file, "lat", grid.lat, "f4", units="degrees_north", axis="Y")
        add_axis(file, "lon", grid.lon, "f4", units="degrees_east", axis="X")
        dims = "time", "lat", "lon"
        if values.ndim == 4:
            add_axis(
                file, "level", LEVELS[: values.shape[1]], "f4", units="millibar", positive="down"
            )
            dims = "time", "level", "lat", "lon"
        attrs = {"units": units, "missing_value": FILL, "statistic": "Mean"}
        add_field(file, stem.name.partition(".")[0], dims, **attrs)[:] = values
