"""Nitrogen oxides, the oxidants' cycles through the day, and aerosol water."""

from collections.abc import Callable

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import WATER_G_PER_MOL
from gsoa.base.gases import molecules
from gsoa.forcing.derived.surface import WHOLE_DAY, step_hours, with_mean_one
from gsoa.forcing.weather import Weather, derives

TYPICAL_TITRATION = 0.012  # s-1, of NO by 35 ppb of O3 at 285 K; it shapes only NO's cycle
NIGHT_HO2 = 0.1  # of the daily mean; chosen, since ozonolysis keeps some through the night
N2O5_UPTAKE = 1 / 3600  # s-1; chosen, since few archives have the aerosol's surface
NO3_BACKGROUND_LOSS = 1 / 10800  # s-1, to all that the mechanism does not carry
HYGROSCOPICITY = 0.61  # of ammonium sulfate (Petters and Kreidenweis 2007)
SULFATE_DENSITY = 1.77  # g cm-3
SULFATE_RADIUS = 0.15e-6  # m, dry


def no2_photolysis(cos_zenith: Array) -> Array:
    """The photolysis of NO2 in s-1, under a clear sky near the ground (Saunders et al. 2003)."""
    cosine = np.maximum(cos_zenith, 1e-3)
    return np.where(cos_zenith > 0, 1.165e-2 * cosine**0.244 * np.exp(-0.267 / cosine), 0.0)


def brightening(pressure: Array, surface_pressure: Array) -> Array:
    """The ratio of photolysis aloft to that at the ground.

    The air and the clouds below reflect light. The size of the effect is a choice.
    """
    return 2 - pressure / surface_pressure


@derives("J_NO2", "sun", "for a clear sky near the ground, as in the Master Chemical Mechanism")
def photolysis(w: Weather) -> Array:
    """The photolysis rate of NO2, in s-1 on (step, column)."""
    return w["sun"].mean_of(no2_photolysis, step_hours(w))


@derives("no_per_no2", "O3 HO2 T pressure day_length")
def no_per_no2(w: Weather) -> Array:
    """The ratio of their daily means: photostationary by day, and with no NO at night."""
    daytime, temperature = np.maximum(w["day_length"], 1e-6), w["T"]
    light = w["sun"].mean_of(no2_photolysis, WHOLE_DAY)[0] / daytime
    light = light * brightening(w["pressure"], w["PS"])
    peroxy = 2 * w["HO2"] / np.maximum(daytime, 0.2)  # with as much RO2 as HO2
    oxidation = 3.0e-12 * np.exp(-1500 / temperature) * w["O3"]
    oxidation += 3.44e-12 * np.exp(260 / temperature) * peroxy
    as_no = w["day_length"] * light / (light + oxidation + 1e-9)
    return as_no / np.maximum(1 - as_no, 1e-3)


@derives("NO2", "NOX no_per_no2", "from NOX, O3 and HO2 in the photostationary state")
def nitrogen_dioxide(w: Weather) -> Array:
    return w["NOX"] / (1 + w["no_per_no2"])


@derives("NO", "NO2 no_per_no2", "from NO2, O3 and HO2 in the photostationary state")
def nitric_oxide(w: Weather) -> Array:
    return w["NO2"] * w["no_per_no2"]


@derives("night_no2", "NO2 no_per_no2")
def night_no2(w: Weather) -> Array:
    return w["NO2"] * (1 + w["no_per_no2"])


@derives("NO3_lifetime", given="NO3")
def no_depletion(w: Weather) -> Array:
    return np.zeros(w["NO3"].shape)


@derives("NO3_lifetime", "night_no2 T")
def nitrate_lifetime(w: Weather) -> Array:
    """The lifetime of NO3 at night, in s. The chemistry adds the loss to the mechanism's gases."""
    n2o5_per_no3 = 5.8e-27 * np.exp(10840 / w["T"]) * w["night_no2"]
    return 1 / (NO3_BACKGROUND_LOSS + N2O5_UPTAKE * n2o5_per_no3)


@derives(
    "NO3",
    "night_no2 NO3_lifetime",
    "made by NO2 + O3 at night; lost as N2O5, and to the model's own gases at each step",
)
def nitrate_radical(w: Weather) -> Array:
    production = 1.2e-13 * np.exp(-2450 / w["T"]) * w["night_no2"] * w["O3"]
    return production * w["NO3_lifetime"] * (1 - w["day_length"])


# What is done to each oxidant that comes as a daily or monthly mean, in the words of the listing.
CYCLES: dict[str, str] = {}
Shape = Callable[[Weather], Array]


def _cycle_of(oxidant: str, needs: str, method: str) -> Callable[[Shape], Shape]:
    """Register the factor on an oxidant's mean, on (step, column). It averages to one in a day."""

    def register(shape: Shape) -> Shape:
        def factor(w: Weather) -> Array:
            return shape(w) if w.gives_a_cycle_to(oxidant) else np.ones((w.steps, w.cells.size))

        CYCLES[oxidant] = method
        derives(f"{oxidant}_cycle", needs)(factor)
        return shape

    return register


@_cycle_of("OH", "sunlight_cycle", "follows the sun")
def hydroxyl_cycle(w: Weather) -> Array:
    return w["sunlight_cycle"]


@_cycle_of("NO3", "darkness_cycle", "is moved to the night")
def nitrate_cycle(w: Weather) -> Array:
    return w["darkness_cycle"]


@_cycle_of("NO", "sun", "follows the photolysis of NO2")
def nitric_oxide_cycle(w: Weather) -> Array:
    def as_no(cos_zenith: Array) -> Array:
        light = no2_photolysis(cos_zenith)
        return light / (light + TYPICAL_TITRATION)

    sun = w["sun"]
    return with_mean_one(sun.mean_of(as_no, step_hours(w)), sun.mean_of(as_no, WHOLE_DAY))


@_cycle_of("HO2", "sunlight_cycle", "follows the sun, down to a tenth at night")
def hydroperoxyl_cycle(w: Weather) -> Array:
    return NIGHT_HO2 + (1 - NIGHT_HO2) * w["sunlight_cycle"]


@derives("H2O", "QV moist_density")
def water_vapour(w: Weather) -> Array:
    """The concentration of water vapour, in molecules cm-3."""
    return molecules(w["QV"] * w["moist_density"], WATER_G_PER_MOL)


@derives("AEROSOL_WATER", "SULFATE RH", "taken up by SULFATE at RH, up to 95 %")
def aerosol_water(w: Weather) -> Array:
    """The water that the sulfate holds, in µg m-3."""
    humidity = np.minimum(w["RH"], 0.95)
    return w["SULFATE"] / SULFATE_DENSITY * HYGROSCOPICITY * humidity / (1 - humidity)


@derives("AEROSOL_SURFACE", "AEROSOL_WATER", "of SULFATE and its water, at a dry radius of 0.15 um")
def aerosol_surface(w: Weather) -> Array:
    """The surface of the aerosol, in m2 m-3."""
    dry = w["SULFATE"] / SULFATE_DENSITY * 1e-12  # m3 m-3
    return 3 * np.cbrt(dry * (dry + w["AEROSOL_WATER"] * 1e-12) ** 2) / SULFATE_RADIUS
