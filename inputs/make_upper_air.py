"""weather.nc again, with the zonal mean temperature above 500 hPa of a climatology.

SPEEDY's upper troposphere is up to 11 K too warm, which ends the buoyancy of storms near 9 km.
Each level is shifted to NRLMSISE-00 (Picone et al. 2002), by latitude and season, so the weather
keeps its own departures from the zonal mean.
"""

import netCDF4
import numpy as np
import pymsis
from common import MONTH_EDGES, monthly

from gsoa.base.constants import BOLTZMANN
from gsoa.base.gases import humidity_of, saturation_pressure
from gsoa.forcing.listed import SAMPLE_FOLDER

LOWEST_SIGMA = 0.5  # below it, SPEEDY is as near to a reanalysis as the climatology is
HEIGHTS_KM = np.arange(0, 36, 0.5)
LONGITUDES = np.arange(0, 360, 30)
MID_MONTH = (MONTH_EDGES[:-1] + MONTH_EDGES[1:]) / 2  # days since the new year
# The sun and the magnetic field act only above 80 km. Without values, pymsis would download them.
QUIET_SUN = {"f107s": [150], "f107as": [150], "aps": [[4] * 7]}


def climatology(day: float, latitudes: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """K at `pressure`, which is in Pa on (level, lat, lon)."""
    moment = np.datetime64("2001-01-01T00") + np.timedelta64(round(24 * day), "h")
    air = pymsis.calculate(moment, LONGITUDES, latitudes, HEIGHTS_KM, version=0, **QUIET_SUN)
    zonal = air[0].mean(axis=0)
    kelvin = zonal[..., pymsis.Variable.TEMPERATURE]
    gases = [pymsis.Variable.N2, pymsis.Variable.O2, pymsis.Variable.AR]
    own_pressure = zonal[..., gases].sum(axis=-1) * BOLTZMANN * kelvin
    rows = [
        np.interp(-np.log(pressure[:, row]), -np.log(own_pressure[row]), kelvin[row])
        for row in range(len(latitudes))
    ]
    return np.stack(rows, axis=1)


def day_by_day(months: np.ndarray) -> np.ndarray:
    """Daily values, on straight lines between the middles of the months.

    December is not joined to January, since the climate model drifts in its one year.
    """
    days = np.arange(MONTH_EDGES[-1]) + 0.5
    weights = [np.interp(days, MID_MONTH, month) for month in np.eye(12)]
    return np.tensordot(np.transpose(weights), months, 1)


def correct(weather: netCDF4.Dataset) -> None:
    aloft, latitudes = weather["sigma_T"][:] < LOWEST_SIGMA, weather["lat"][:]
    surface = 100 * monthly(weather["PS"][:])
    pressure = weather["sigma_T"][aloft][:, None, None] * surface[:, None]
    kelvin = weather["T"][:]
    wanted = [climatology(day, latitudes, own) for day, own in zip(MID_MONTH, pressure)]
    bias = (monthly(kelvin[:, aloft]) - wanted).mean(axis=-1, keepdims=True)
    # Whole steps of the packing add no second rounding to the weather's departures.
    step = weather["T"].scale_factor
    kelvin[:, aloft] -= step * np.round(day_by_day(bias) / step)
    weather["T"][:] = kelvin

    humidity, humid_aloft = weather["QV"][:], weather["sigma"][:] < LOWEST_SIGMA
    saturated = humidity_of(saturation_pressure(monthly(kelvin[:, aloft])), pressure)
    humidity[:, humid_aloft] = np.minimum(humidity[:, humid_aloft], saturated)
    weather["QV"][:] = humidity


def main() -> None:
    with netCDF4.Dataset(SAMPLE_FOLDER / "weather.nc", "a") as weather:
        weather.set_auto_mask(False)
        correct(weather)
        weather["T"].comment = "above 500 hPa, the zonal means are those of NRLMSISE-00"


if __name__ == "__main__":
    main()
