"""Nitrogen oxides, the oxidants' cycles through the day, and aerosol water."""

from collections.abc import Callable

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import WATER_G_PER_MOL
from gsoa.base.gases import molecules
from gsoa.forcing.weather import Weather, derives

NO2_PHOTOLYSIS = 0.011  # s-1 per cosine of the zenith angle
N2O5_UPTAKE = 1 / 3600  # s-1
NO3_BACKGROUND_LOSS = 1 / 10800  # s-1
NO3_FOREST_LOSS = 1 / 300  # s-1, to biogenic gases at the ground under a leaf area of 4, at 298 K
HYGROSCOPICITY = 0.61  # of ammonium sulfate (Petters and Kreidenweis 2007)
SULFATE_DENSITY = 1.77  # g cm-3
SULFATE_RADIUS = 0.15e-6  # m, dry


@derives("no_per_no2", "O3 T daily_cos_zenith day_length")
def no_per_no2(w: Weather) -> Array:
    """The ratio of their daily means, in the photostationary state."""
    photolysis = NO2_PHOTOLYSIS * w["daily_cos_zenith"] / np.maximum(w["day_length"], 1e-6)
    titration = 3.0e-12 * np.exp(-1500 / w["T"]) * w["O3"]
    as_no = w["day_length"] * photolysis / (photolysis + titration + 1e-9)
    return as_no / np.maximum(1 - as_no, 1e-3)


@derives("NO2", "NOX no_per_no2", "from NOX and O3 in the photostationary state")
def nitrogen_dioxide(w: Weather) -> Array:
    return w["NOX"] / (1 + w["no_per_no2"])


@derives("NO", "NO2 no_per_no2", "from NO2 and O3 in the photostationary state")
def nitric_oxide(w: Weather) -> Array:
    return w["NO2"] * w["no_per_no2"]


@derives(
    "NO3",
    "NO2 no_per_no2 LAI height",
    "from NO2 + O3 at night, against uptake of N2O5 and reaction with biogenic gases",
)
def nitrate_radical(w: Weather) -> Array:
    temperature = w["T"]
    at_night = w["NO2"] * (1 + w["no_per_no2"])  # when all NOx is NO2
    production = 1.2e-13 * np.exp(-2450 / temperature) * at_night * w["O3"]
    n2o5_per_no3 = 2.7e-27 * np.exp(11000 / temperature) * at_night
    canopy = NO3_FOREST_LOSS * w["LAI"] / 4 * np.exp(0.09 * (temperature[0] - 298))
    loss = NO3_BACKGROUND_LOSS + N2O5_UPTAKE * n2o5_per_no3 + canopy * np.exp(-w["height"] / 1000)
    return production / loss * (1 - w["day_length"])


def _cycle(oxidant: str, shape: str) -> Callable[[Weather], Array]:
    def factor(w: Weather) -> Array:
        series = w.plan.series.get(oxidant)
        return np.ones_like(w[shape]) if series and series.resolves_the_day else w[shape]

    return factor


derives("OH_cycle", "sunlight_cycle", "daily or monthly OH follows the sun, keeping its mean")(
    _cycle("OH", "sunlight_cycle")
)
derives(
    "NO3_cycle", "darkness_cycle", "daily or monthly NO3 is moved to the night, keeping its mean"
)(_cycle("NO3", "darkness_cycle"))


@derives("H2O", "QV moist_density")
def water_vapour(w: Weather) -> Array:
    """Molecules cm-3."""
    return molecules(w["QV"] * w["moist_density"], WATER_G_PER_MOL)


@derives("AEROSOL_WATER", "SULFATE RH", "taken up by SULFATE at RH, up to 95 %")
def aerosol_water(w: Weather) -> Array:
    """µg m-3."""
    humidity = np.minimum(w["RH"], 0.95)
    return w["SULFATE"] / SULFATE_DENSITY * HYGROSCOPICITY * humidity / (1 - humidity)


@derives("AEROSOL_SURFACE", "AEROSOL_WATER", "of SULFATE and its water, at a dry radius of 0.15 um")
def aerosol_surface(w: Weather) -> Array:
    """m2 m-3."""
    dry = w["SULFATE"] / SULFATE_DENSITY * 1e-12  # m3 m-3
    return 3 * np.cbrt(dry * (dry + w["AEROSOL_WATER"] * 1e-12) ** 2) / SULFATE_RADIUS
