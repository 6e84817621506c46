"""The sun, the land and the boundary layer, step by step through the day."""

from datetime import timedelta
from itertools import pairwise

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DEGREES_PER_HOUR, FREEZING_POINT, SOLAR_CONSTANT, VON_KARMAN
from gsoa.forcing.fields import LAND_FIELDS, LAND_TYPES
from gsoa.forcing.weather import Weather, derives, derives_daily, gives_a_day_to
from gsoa.grid.sun import Sun

WHOLE_DAY = np.array([0.0, 24.0])
# Typical roughness lengths in m, in the order of LAND_TYPES.
ROUGHNESS = np.array([0.001, 1.0, 1.0, 0.1, 0.05, 2.0, 0.03, 0.005, 0.05, 1.0, 0.0002])
VEGETATED = [
    LAND_TYPES.index(n) for n in LAND_TYPES if n not in ("SNOW", "DESERT", "URBAN", "WATER")
]
PAR_SHARE = 0.45  # of shortwave energy
WIND_HEIGHT = 400.0  # m; about the lowest that coarse weather resolves
GUST = 2.0  # m s-1, for the wind that means leave out
WARMEST_HOUR = 14.5  # local solar time
CRITICAL_HUMIDITY = 0.6  # at which a large cell begins to hold cloud
CLOUD_DECKS = (1.0, 0.68, 0.44, 0.0)  # in sigma: ISCCP's low, middle and high cloud
LEAF_MEMORY = timedelta(days=30)


def step_hours(w: Weather) -> Array:
    first = w.start.hour + w.start.minute / 60
    return first + np.arange(w.steps + 1) * (w.plan.step / timedelta(hours=1))


def _each_step(w: Weather, values: Array) -> Array:
    return np.tile(values, (w.steps, 1))


@derives("sun")
def sun(w: Weather) -> Sun:
    return Sun(w.start.date(), w.cells.lat, w.cells.lon)


@derives("cos_zenith", "sun")
def cos_zenith(w: Weather) -> Array:
    return w["sun"].mean_cos_zenith(step_hours(w))


@derives("daily_cos_zenith", "sun")
def daily_cos_zenith(w: Weather) -> Array:
    return w["sun"].mean_cos_zenith(WHOLE_DAY)[0]


@derives("day_length", "sun")
def day_length(w: Weather) -> Array:
    """The time for which the sun is up, as a share of 24 hours."""
    return w["sun"].daylight_share(WHOLE_DAY)[0]


def with_mean_one(values: Array, mean: Array) -> Array:
    """Divide `values` by their daily `mean`. The result is 1 where they vanish all day."""
    present = mean > 1e-6
    return np.where(present, values / np.where(present, mean, 1), 1.0)


@derives("sunlight_cycle", "cos_zenith daily_cos_zenith")
def sunlight_cycle(w: Weather) -> Array:
    return with_mean_one(w["cos_zenith"], w["daily_cos_zenith"])


@derives("darkness_cycle", "day_length")
def darkness_cycle(w: Weather) -> Array:
    return with_mean_one(1 - w["sun"].daylight_share(step_hours(w)), 1 - w["day_length"])


@derives("land_types", " ".join(LAND_FIELDS))
def land_types(w: Weather) -> Array:
    """The share of each type of surface, on (type, column). What no type claims is water."""
    shares = np.stack([w[name] for name in LAND_FIELDS])
    shares[-1] += np.maximum(1 - shares.sum(axis=0), 0)
    return shares / shares.sum(axis=0)


@derives("land", "land_types")
def land(w: Weather) -> Array:
    return 1 - w["land_types"][-1]


@derives("vegetated", "land_types")
def vegetated(w: Weather) -> Array:
    return w["land_types"][VEGETATED].sum(axis=0)


@derives("canopy_lai", "LAI vegetated")
def canopy_lai(w: Weather) -> Array:
    """The leaf area per vegetated area, capped as in HEMCO."""
    return np.minimum(w["LAI"] / np.maximum(w["vegetated"], 1e-3), 6)


@derives("leaf_change", "LAI")
def leaf_change(w: Weather) -> Array:
    """The leaf area of a month ago over today's; 1 where the files do not reach back so far."""
    series = w.plan.series["LAI"]
    day = w.start.replace(hour=0, minute=0)
    earlier = (
        day.replace(day=1) - timedelta(days=1) if series.timeline.monthly else day - LEAF_MEMORY
    )
    span = earlier, earlier + timedelta(days=1)
    before = np.maximum(series.mean(*span), 0) if series.timeline.covers(*span) else w["LAI"]
    return (before + 1e-6) / (w["LAI"] + 1e-6)


@derives("Z0M", "land_types", "from the land types")
def roughness(w: Weather) -> Array:
    return np.exp((np.log(ROUGHNESS)[:, None] * w["land_types"]).sum(axis=0))


@derives("FRSNO", "T land", "land is covered as the lowest layer cools from -2 to -7 C")
def snow_cover(w: Weather) -> Array:
    return w["land"] * np.clip((FREEZING_POINT - 2 - w["T"][0]) / 5, 0, 1)


@derives(
    "CLDTOT",
    "RH troposphere pressure",
    "from the moistest low, middle and high layers (Sundqvist et al. 1989), overlapping at random",
)
def cloud_cover(w: Weather) -> Array:
    """Estimate the cover of clouds from the relative humidity.

    RH is over water in cold air too, since ice nucleates only near that (Koop et al. 2000).
    """
    humidity, sigma = w["RH"] * (w["troposphere"] > 0), w["pressure"] / w["PS"]
    clear = np.ones(w.cells.size)
    for bottom, top in pairwise(CLOUD_DECKS):
        moistest = (humidity * ((sigma <= bottom) & (sigma > top))).max(axis=0)
        clear *= np.sqrt(np.clip((1 - moistest) / (1 - CRITICAL_HUMIDITY), 0, 1))
    return 1 - clear


@derives("SWGDN", "cos_zenith CLDTOT", "from the sun and the cloud cover")
def shortwave(w: Weather) -> Array:
    return SOLAR_CONSTANT * w["cos_zenith"] * (0.75 - 0.45 * w["CLDTOT"] ** 2)


def _follow_the_sun(w: Weather, mean: Array) -> Array:
    # A monthly mean outlasts the sun near the polar night; no step outshines the sun itself.
    return np.minimum(mean * w["sunlight_cycle"], SOLAR_CONSTANT * w["cos_zenith"])


for _name in ("SWGDN", "PARDR", "PARDF"):
    gives_a_day_to(_name, "sunlight_cycle", "follows the sun")(_follow_the_sun)


@derives("par", given="PARDR PARDF")
def par(w: Weather) -> Array:
    """The photosynthetically active radiation, in W m-2."""
    return w["PARDR"] + w["PARDF"]


@derives("par", "SWGDN", f"{PAR_SHARE} of SWGDN")
def par_from_shortwave(w: Weather) -> Array:
    return PAR_SHARE * w["SWGDN"]


@derives_daily("daily_shortwave", "SWGDN cos_zenith daily_cos_zenith")
def daily_shortwave(w: Weather) -> Array:
    """The day's mean in W m-2. Hours that the files lack are as cloudy as those that they hold."""
    light = w["cos_zenith"].sum(axis=0)
    clear = 0.55 * SOLAR_CONSTANT
    per_cosine = np.where(light > 0.05, w["SWGDN"].sum(axis=0) / np.maximum(light, 0.05), clear)
    return per_cosine * w["daily_cos_zenith"]


@gives_a_day_to("T2M", "land daily_shortwave", "over land, 1 K of amplitude per 45 W m-2 of sun")
def temperature_cycle(w: Weather, mean: Array) -> Array:
    hours = step_hours(w)
    local = (hours[:-1] + hours[1:])[:, None] / 2 + w.cells.lon / DEGREES_PER_HOUR
    wave = np.tile(np.cos(2 * np.pi * (local - WARMEST_HOUR) / 24), (1, len(w.cells.lat)))
    return mean + wave * (w["land"] * w["daily_shortwave"] / 45)


@derives_daily("daily_screen_temperature", "T height")
def daily_screen_temperature(w: Weather) -> Array:
    return w["T"][0] + 0.0065 * w["height"][0]


@derives(
    "T2M",
    "daily_screen_temperature land daily_shortwave",
    "the lowest layer's daily mean, with a cycle through the day",
)
def screen_temperature(w: Weather) -> Array:
    """The day's mean from the lowest layer, with a daily cycle added.

    The layer's own cycle is not used, since it is much weaker than that near the ground.
    """
    mean = w["daily_screen_temperature"]
    is_a_days_mean = w.whole_day().is_a_whole_day or w.gives_a_cycle_to("T")
    return temperature_cycle(w, mean) if is_a_days_mean else _each_step(w, mean)


def _heated_share(w: Weather) -> Array:
    """The share of the sunlight that becomes sensible heat."""
    return 0.3 * np.maximum(w["land"] - w["land_types"][0] - w["FRSNO"], 0)


@derives("HFLUX", "SWGDN land FRSNO", "0.3 SWGDN - 25 W m-2 over land, 12 W m-2 over water")
def heat_flux(w: Weather) -> Array:
    return _heated_share(w) * w["SWGDN"] - 25 * w["land"] + 12 * (1 - w["land"])


@gives_a_day_to("HFLUX", "SWGDN daily_shortwave land FRSNO", "follows the sun over land")
def heat_flux_cycle(w: Weather, mean: Array) -> Array:
    return mean + _heated_share(w) * (w["SWGDN"] - w["daily_shortwave"])


@gives_a_day_to("USTAR", "land cos_zenith daily_cos_zenith", "follows the sun over land")
def friction_cycle(w: Weather, mean: Array) -> Array:
    return mean * (1 + 0.8 * w["land"] * (w["cos_zenith"] - w["daily_cos_zenith"]))


@derives(
    "USTAR", "U V height Z0M land cos_zenith daily_cos_zenith", "from the wind at 400 m and Z0M"
)
def friction_velocity(w: Weather) -> Array:
    level = int(np.abs(w["height"].mean(axis=1) - WIND_HEIGHT).argmin())
    speed = np.sqrt(w["U"][level] ** 2 + w["V"][level] ** 2 + GUST**2)
    roughness = np.clip(w["Z0M"], 1e-5, 10)
    return friction_cycle(w, VON_KARMAN * speed / np.log(w["height"][level] / roughness))


@derives("daily_par", "daily_shortwave")
def daily_par(w: Weather) -> Array:
    return PAR_SHARE * w["daily_shortwave"]


@derives("day_of_year")
def day_of_year(w: Weather) -> int:
    return w.start.timetuple().tm_yday
