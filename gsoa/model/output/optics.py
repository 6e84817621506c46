"""OA's optical depth and its part of PM2.5, as GEOS-Chem defined them before version 14.4."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import STANDARD_PRESSURE, UG_PER_KG, WATER_DENSITY
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.processes.process import Diagnostic, Fields

OPTICS = {
    "OA_AOD550": Diagnostic("1", "optical depth of the organic aerosol at 550 nm"),
    "OA_PM25": Diagnostic("ug m-3", "organic part of PM2.5, at 35 % humidity, 298 K and 1 atm"),
}
NEEDS = {"OA_AOD550": ("RH", "thickness"), "OA_PM25": ("pressure", "T")}

# Mie theory for the median radius (0.058 µm) and the hygroscopicity (0.10) of Latimer and Martin
# (2019), with a geometric width of 1.6 and a refractive index of 1.53 - 0.006i.
HUMIDITY = (0.0, 0.5, 0.7, 0.8, 0.9)  # values are held above the last
EFFICIENCY = (0.603, 0.609, 0.620, 0.635, 0.686)
RADIUS = 1e-6 * np.array((0.1008, 0.1040, 0.1081, 0.1127, 0.1248))  # m, effective
DENSITY = 1300.0  # kg m-3
FILTER_HUMIDITY, FILTER_K, FILTER_PA = 0.35, 298.0, STANDARD_PRESSURE


def extinction(humidity: Array | float) -> Array:
    """The extinction at 550 nm, in m2 per kg of dry aerosol."""
    radius = np.interp(humidity, HUMIDITY, RADIUS)
    return 0.75 * np.interp(humidity, HUMIDITY, EFFICIENCY) * radius**2 / (DENSITY * RADIUS[0] ** 3)


def mass_growth(humidity: float) -> float:
    """The ratio of wet mass to dry mass at a relative humidity."""
    swelling = (np.interp(humidity, HUMIDITY, RADIUS) / RADIUS[0]) ** 3 - 1
    return float(1 + swelling * WATER_DENSITY / DENSITY)


def dry_and_growing(mechanism: Mechanism) -> Array:
    """Mark the species that are hydrophobic OA and those that are hydrophilic, on (2, species).

    Hydrophobic are the particles that clouds mostly do not take up.
    """
    organic = mechanism.vector(dict.fromkeys(mechanism.groups["OA"], 1.0))
    shares = [getattr(t.deposition, "scavenging_efficiency", 1) for t in mechanism.tracers.values()]
    grows = np.array(shares) >= 0.5
    return np.array([organic * ~grows, organic * grows])


def weights(name: str, weather: Fields) -> Array:
    """The quantity `name` per µg m-3 of hydrophobic and hydrophilic OA, on (2, level, column)."""
    if name == "OA_PM25":
        compression = FILTER_PA / weather["pressure"] * weather["T"] / FILTER_K
        return np.array([compression, compression * mass_growth(FILTER_HUMIDITY)])
    path = weather["thickness"] / UG_PER_KG
    return np.array([path * extinction(0.0), path * extinction(weather["RH"])])
