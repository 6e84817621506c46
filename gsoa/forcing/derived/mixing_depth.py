"""The depth of the boundary layer: stable by night, and growing with the heat of the day."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import EARTH_ROTATION, GRAVITY, HEAT_CAPACITY
from gsoa.forcing.derived.surface import step_hours
from gsoa.forcing.weather import Weather, derives, derives_daily, gives_a_day_to

MARINE_LAYER = 700.0  # m
STABILITY = (0.0015, 0.01)  # K m-1: the least and the most that a mixed layer grows into
GROWTH_RANGE = (500.0, 3000.0)  # m; the heights over which that is measured
ENTRAINMENT = 0.2  # of the surface heat flux
# C_R, C_CN and C_NS of Zilitinkevich et al. (2007). The last is as recalled.
TRULY_NEUTRAL, CONVENTIONALLY_NEUTRAL, NOCTURNAL = 0.6, 1.36, 0.51
# Nearer to the equator, the night ends before rotation has set the depth.
LOWEST_LATITUDE = 20.0
STABLE_RANGE = (100.0, 1500.0)  # m


@derives("stability", "T height")
def stability(w: Weather) -> Array:
    """The rise of potential temperature in K m-1, where the day's mixed layer grows."""
    height, temperature = w["height"], w["T"]
    low, high = (int(np.abs(height.mean(axis=1) - z).argmin()) for z in GROWTH_RANGE)
    gradient = (temperature[high] - temperature[low]) / (height[high] - height[low])
    return np.clip(gradient + GRAVITY / HEAT_CAPACITY, *STABILITY)


def stable_depth(
    friction: Array, cooling: Array, buoyancy_frequency: Array, latitude: Array
) -> Array:
    """The depth in m at which rotation, the air above and the cold ground stop the turbulence.

    `friction` is u* in m s-1, `cooling` the downward flux of buoyancy in m2 s-3, and the
    frequency, in s-1, that of the air above (Zilitinkevich et al. 2007).
    """
    sine = np.sin(np.radians(np.maximum(np.abs(latitude), LOWEST_LATITUDE)))
    coriolis, friction = 2 * EARTH_ROTATION * sine, np.maximum(friction, 1e-3)
    by_rotation = (coriolis / TRULY_NEUTRAL) ** 2
    by_the_air_above = buoyancy_frequency * coriolis / CONVENTIONALLY_NEUTRAL**2
    by_the_ground = cooling * coriolis / (NOCTURNAL * friction) ** 2
    return friction / np.sqrt(by_rotation + by_the_air_above + by_the_ground)


BOUNDARY_LAYER_NEEDS = "USTAR HFLUX cos_zenith land density stability"


@derives(
    "PBLH", BOUNDARY_LAYER_NEEDS, "from USTAR and the stratification, growing with the day's HFLUX"
)
def boundary_layer_depth(w: Weather) -> Array:
    hours, per_kelvin = step_hours(w), GRAVITY / w["T"][0]
    heat_flux = w["HFLUX"] / (HEAT_CAPACITY * w["density"][0])  # K m s-1
    cooling, frequency = (
        per_kelvin * np.maximum(-heat_flux, 0),
        np.sqrt(per_kelvin * w["stability"]),
    )
    stable = np.clip(
        stable_depth(w["USTAR"], cooling, frequency, w.cells.column_lat), *STABLE_RANGE
    )
    # The heat since sunrise, had it kept its present ratio to the sun; this fades towards dusk.
    sunlit = w["sun"].sunlit_seconds((hours[:-1] + hours[1:]) / 2)
    heating = np.maximum(heat_flux, 0)
    warmth = np.where(w["cos_zenith"] > 0, heating / np.maximum(w["cos_zenith"], 0.2) * sunlit, 0)
    over_land = np.sqrt(stable**2 + 2 * (1 + 2 * ENTRAINMENT) * warmth / w["stability"])
    return w["land"] * over_land + (1 - w["land"]) * np.maximum(stable, MARINE_LAYER)


@derives_daily("daily_derived_depth", BOUNDARY_LAYER_NEEDS)
def daily_derived_depth(w: Weather) -> Array:
    return boundary_layer_depth(w).mean(axis=0)


@gives_a_day_to("PBLH", "daily_derived_depth", "shaped like the derived depth")
def depth_cycle(w: Weather, mean: Array) -> Array:
    return mean * boundary_layer_depth(w) / w["daily_derived_depth"]
