"""Where precipitation forms and evaporates, from the rain at the ground."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.forcing.derived.air import running_sum
from gsoa.forcing.weather import Weather, derives
from gsoa.grid.vertical import middles

EVAPORATION_DEPTH = 2000.0  # m; rain loses 1/e in falling so far through quite dry air


@derives("PRECCON", "PRECTOT T", "0 to 80 % of PRECTOT as the lowest layer warms from 278 to 298 K")
def convective_rain(w: Weather) -> Array:
    return w["PRECTOT"] * 0.8 * np.clip((w["T"][0] - 278) / 20, 0, 1)


@derives("convective_rain", "PRECCON PRECTOT")
def convective_rain_within_total(w: Weather) -> Array:
    return np.minimum(w["PRECCON"], w["PRECTOT"])


@derives("rain_survival", "RH below_cloud")
def rain_survival(w: Weather) -> Array:
    """The share of the rain at the cloud base that is still falling at each edge."""
    loss = np.maximum(1 - w["RH"], 0) * w["below_cloud"] * w["thickness"] / EVAPORATION_DEPTH
    return np.exp(-running_sum(loss[::-1])[::-1])


def _formation(w: Weather, at_ground: Array, weight: Array) -> Array:
    weight = weight * (w["below_cloud"] == 0) + 1e-30
    return at_ground / w["rain_survival"][0] * weight / (weight * w["layer_mass"]).sum(axis=0)


def _evaporation(w: Weather, formation: Array) -> Array:
    formed = (formation * w["layer_mass"]).sum(axis=0)
    return formed * np.diff(w["rain_survival"], axis=0) / w["layer_mass"]


@derives(
    "DQRCU", "convective_rain updraft rain_survival", "PRECCON, formed where CMFMC lifts vapour"
)
def convective_formation(w: Weather) -> Array:
    return _formation(w, w["convective_rain"], middles(w["updraft"]) * w["saturation_humidity"])


@derives(
    "DQRLSAN",
    "convective_rain rain_survival troposphere",
    "PRECTOT - PRECCON, formed where ascent that peaks in mid-troposphere lifts vapour",
)
def large_scale_formation(w: Weather) -> Array:
    depth = np.clip((w["PS"] - w["pressure"]) / np.maximum(w["PS"] - w["TROPPT"], 1e4), 0, 1)
    return _formation(w, w["PRECTOT"] - w["convective_rain"], depth * (1 - depth) * w["QV"])


@derives("REEVAPCN", "DQRCU rain_survival", "below the cloud base, in proportion to 1 - RH")
def convective_evaporation(w: Weather) -> Array:
    return _evaporation(w, w["DQRCU"])


@derives("REEVAPLS", "DQRLSAN rain_survival", "below the cloud base, in proportion to 1 - RH")
def large_scale_evaporation(w: Weather) -> Array:
    return _evaporation(w, w["DQRLSAN"])


@derives("rain_supply", "DQRLSAN REEVAPLS convective_rain layer_mass")
def rain_supply(w: Weather) -> Array:
    """The kg m-2 s-1 that each layer adds to the large-scale precipitation.

    MERRA-2's DQRLSAN falls short of the rain at the ground, so it is raised to deliver that.
    """
    formed = w["DQRLSAN"] * w["layer_mass"]
    needed = w["PRECTOT"] - w["convective_rain"] + (w["REEVAPLS"] * w["layer_mass"]).sum(axis=0)
    return formed * np.clip(needed / np.maximum(formed.sum(axis=0), 1e-20), 1, 10)
