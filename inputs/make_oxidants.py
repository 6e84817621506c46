"""oxidants.nc: modelled ozone, and simple parameterisations of OH, HO2 and NOx."""

from datetime import date

import numpy as np
import xarray as xr
from common import MONTH_DAYS, SOURCES, SampleFile, monthly, regridded
from scipy.ndimage import gaussian_filter

from gsoa.base.constants import AIR_G_PER_MOL, BOLTZMANN, WATER_G_PER_MOL
from gsoa.forcing.catalog import SAMPLE_FOLDER
from gsoa.grid.horizontal import model_cells
from gsoa.grid.sun import Sun
from gsoa.grid.vertical import middles

CELLS = model_cells("4x5")
SIGMA_EDGES = np.array([1, 0.98, 0.92, 0.85, 0.75, 0.62, 0.48, 0.36, 0.26, 0.18, 0.12, 0.07, 0])
SIGMA = middles(SIGMA_EDGES)[:, None, None]
HEIGHT = -7500 * np.log(SIGMA)  # m
MEAN_OH = 1.07e6  # cm-3, by mass below the tropopause (Pye and Seinfeld 2010, Table A1)
OZONE_PHOTOLYSIS = 3.5e-5  # s-1 to O(1D), under an overhead sun at the ground
OTHER_HOX_SOURCE = 1.5e-14  # of the air's molecules per s under an overhead sun: HCHO, peroxides
PEROXY_LOSS = 5e-12  # cm3 s-1, of HO2 with itself and with RO2
NOX_PER_FIRE_OC = 0.8  # kg of NO2 per kg
NOX_SCALE_HEIGHT = 1000.0  # m


def on_levels(values: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    weights = [np.interp(-SIGMA.ravel(), -sigma, unit) for unit in np.eye(len(sigma))]
    return np.einsum("sl,msyx->mlyx", weights, values)


def zonal_ozone(pressure: np.ndarray) -> np.ndarray:
    """mol mol-1."""
    data = xr.open_dataset(next(SOURCES.rglob("t63/ozone.nc")), decode_times=False)
    zonal, levels = regridded(data["O3"], CELLS).mean(axis=3), np.log(data["level_pressure_pa"])
    result = np.empty(pressure.shape)
    for month, row in np.ndindex(12, len(CELLS.lat)):
        result[month, :, row] = np.interp(
            np.log(pressure[month, :, row]), levels, zonal[month, :, row]
        )
    return result


def nitrogen_oxides(sun: np.ndarray) -> np.ndarray:
    """mol mol-1: emissions last 6 h under a high sun and a day without, over a background."""
    burning, land = (xr.open_dataset(SAMPLE_FOLDER / name) for name in ("combustion.nc", "land.nc"))
    flux = regridded(burning["NOx_fossil"] + NOX_PER_FIRE_OC * burning["OC_fire"], CELLS)
    flux = 0.7 * flux + 0.3 * gaussian_filter(flux, (0, 0.8, 1.2), mode="wrap")
    lifetime_s = 86400 / (1 + 10 * sun)
    emitted = flux[:, None] * lifetime_s / (1.2 * NOX_SCALE_HEIGHT) * AIR_G_PER_MOL / 46.01
    soil = 4e-11 * regridded(1 - land["LAND_WATER"] - land["LAND_SNOW"], CELLS)
    background = 1e-11 + 7e-11 * np.minimum(HEIGHT / 12000, 1.5) ** 2
    return background + (emitted + soil) * np.exp(-HEIGHT / NOX_SCALE_HEIGHT)


def main() -> None:
    weather = xr.open_dataset(SAMPLE_FOLDER / "weather.nc", decode_times=False)
    surface = 100 * monthly(weather["PS"].to_numpy())[:, None]
    pressure = SIGMA * surface
    temperature = on_levels(monthly(weather["T"].to_numpy()), weather["sigma_T"].to_numpy())
    water = on_levels(weather["QV"].to_numpy(), weather["sigma"].to_numpy())
    water *= AIR_G_PER_MOL / WATER_G_PER_MOL
    air = 1e-6 * pressure / (BOLTZMANN * temperature)
    days = [Sun(date(2001, month, 15), CELLS.lat, CELLS.lon) for month in range(1, 13)]
    sun = np.reshape([day.mean_cos_zenith(np.array([0.0, 24])) for day in days], surface.shape)
    ozone = zonal_ozone(pressure)

    tropopause = 3e4 - 2.15e4 * np.cos(np.radians(CELLS.lat))[:, None] ** 2
    below = np.clip((SIGMA_EDGES[:-1, None, None] * surface - tropopause) / surface, 0, None)
    mass = np.minimum(below, -np.diff(SIGMA_EDGES)[:, None, None]) * surface * CELLS.area
    hydroxyl = sun * (1 + HEIGHT / 10000) * np.sqrt(ozone * air) * water**0.25
    hydroxyl *= MEAN_OH / np.average(hydroxyl, weights=mass * MONTH_DAYS[:, None, None, None])

    # With photolysis as the square of the sun's cosine, the steady state follows the cosine.
    to_hydroxyl = 2.2e-10 * water / (2.9e-11 + 2.2e-10 * water)
    source = 2 * OZONE_PHOTOLYSIS * (1 + HEIGHT / 10000) * ozone * to_hydroxyl + OTHER_HOX_SOURCE
    peroxyl = sun * np.sqrt(source * air / (2 * PEROXY_LOSS))

    origin = "O3 modelled (CMIP7, from jcm 3.0.0); OH, HO2 and NOx are parameterised proxies"
    with SampleFile("oxidants.nc", CELLS, "Monthly oxidants", origin) as out:
        out.sigma_axis("sigma", SIGMA.ravel())
        fields = {
            "O3": ozone,
            "OH": hydroxyl / air,
            "HO2": peroxyl / air,
            "NOX": nitrogen_oxides(sun),
        }
        for name, values in fields.items():
            out.add(name, "month sigma lat lon", values, "mol mol-1", name, bits=5)


if __name__ == "__main__":
    main()
