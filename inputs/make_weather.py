"""weather.nc: the year of `run_gcm.py` at 4x5."""

import numpy as np
import xarray as xr
from common import SOURCES, SampleFile, monthly, regridded

from gsoa.grid.horizontal import model_cells

SURFACE_SIGMA = 0.995
MM_PER_DAY = 86.4  # per g m-2 s-1


def main() -> None:
    cells = model_cells("4x5")
    gcm = xr.open_mfdataset(sorted((SOURCES / "gcm").glob("day*.nc")), data_vars="minimal")
    assert gcm.sizes["time"] == 365

    def field(name: str, smooth: bool = True) -> np.ndarray:
        return regridded(gcm[name], cells, smooth)

    sigma = gcm["level"].to_numpy().round(3)
    convective = np.maximum(field("convection.precnv", False), 0) * MM_PER_DAY
    total = convective + np.maximum(field("condensation.precls", False), 0) * MM_PER_DAY
    temperature = np.concatenate([field("surface_flux.t0")[:, None], field("temperature")], axis=1)
    humidity = np.maximum(monthly(field("specific_humidity")), 2e-6)
    cloud = np.clip(field("shortwave_rad.cloudc") + field("shortwave_rad.cloudstr"), 0, 1)
    source = "modelled: SPEEDY physics at T31 with 8 layers, from jcm 3.0.0 (Apache-2.0)"
    with SampleFile("weather.nc", cells, "A year of GCM weather, not a reanalysis", source) as out:
        out.sigma_axis("sigma", sigma)
        out.sigma_axis("sigma_T", np.array([SURFACE_SIGMA, *sigma]))
        out.add("U", "day sigma lat lon", field("u_wind"), "m s-1", "eastward wind", 0.75)
        out.add("V", "day sigma lat lon", field("v_wind"), "m s-1", "northward wind", 0.5)
        out.add("T", "day sigma_T lat lon", temperature, "K", "temperature", 0.75)
        out.add("QV", "month sigma lat lon", humidity, "kg kg-1", "specific humidity")
        pressure = 1e3 * field("normalized_surface_pressure")
        out.add("PS", "day lat lon", pressure, "hPa", "surface pressure", 1.0)
        out.add("PRECTOT", "day lat lon", total, "mm day-1", "total precipitation", 0.05)
        out.add("PRECCON", "day lat lon", convective, "mm day-1", "convective precipitation", 0.05)
        out.add("CLDTOT", "day lat lon", cloud, "1", "cloud cover", 0.1)
        shortwave = np.maximum(field("shortwave_rad.rsds"), 0)
        out.add("SWGDN", "day lat lon", shortwave, "W m-2", "downward shortwave flux", 5.0)


if __name__ == "__main__":
    main()
