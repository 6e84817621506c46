"""Updrafts: deep ones that feed the convective rain, and shallow ones that thermals drive."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import FREEZING_POINT, GRAVITY, HEAT_CAPACITY, LATENT_HEAT
from gsoa.forcing.derived.surface import with_mean_one
from gsoa.forcing.derived.updraft_parts import drawn_from_below, without_storms
from gsoa.forcing.weather import Weather, derives, derives_daily
from gsoa.grid.vertical import middles

CLOUD_BASE = 700.0  # m
LOWEST_CLOUD_TOP = 3000.0  # m
PRECIPITATION_EFFICIENCY = 0.5  # the share of the vapour in an updraft that falls as rain
PARCEL_EXCESS = 2000.0  # J kg-1; clouds feed on air that is warmer and moister than the mean
HEAT_OF_FUSION = 3.34e5  # J kg-1
MIXING_RATE = 1e-4  # m-1, of entrainment and detrainment in deep convection (Tiedtke 1989)
BASE_FLUX_PER_THERMAL = 0.03  # shallow cumulus's mass flux at its base, over ρ w* (Grant 2001)
SHALLOW_ENTRAINMENT = 0.3  # over the height, it is the rate per m (Han and Pan 2011)
CONGESTUS_SIGMA = 0.6  # of the last layer in which a shallow cloud may still be buoyant


@derives("below_cloud", "edge_height")
def below_cloud(w: Weather) -> Array:
    """The share of each layer that lies below the base of precipitating clouds."""
    return np.clip((CLOUD_BASE - w["edge_height"][:-1]) / w["thickness"], 0, 1)


def _subcloud_mean(w: Weather, values: Array) -> Array:
    weight = w["below_cloud"] * w["layer_mass"]
    return (weight * values).sum(axis=0) / weight.sum(axis=0)


def _in_warm_hours(w: Weather, values: Array) -> Array:
    """The mean over the steps, weighted by the strength of their thermals."""
    weight = w["thermals"] + 1e-9
    return (weight * values).sum(axis=0) / weight.sum(axis=0)


@derives_daily("afternoon_warmth", "thermals T2M")
def afternoon_warmth(w: Weather) -> Array:
    """The K by which the air that feeds the clouds is warmer than the day's mean."""
    return _in_warm_hours(w, w["T2M"]) - w["T2M"].mean(axis=0)


@derives("static_energy", "below_cloud height saturation_humidity afternoon_warmth")
def static_energy(w: Weather) -> tuple[Array, Array, Array]:
    """The moist static energy in J kg-1 of a rising parcel, the air, and the air if saturated."""
    dry = HEAT_CAPACITY * w["T"] + GRAVITY * w["height"]
    moist = dry + LATENT_HEAT * w["QV"]
    parcel = _subcloud_mean(w, moist) + HEAT_CAPACITY * w["afternoon_warmth"] + PARCEL_EXCESS
    return parcel, moist, dry + LATENT_HEAT * w["saturation_humidity"]


@derives("cloud_top", "static_energy troposphere")
def cloud_top(w: Weather) -> Array:
    """The height in m up to which undiluted air from below the cloud stays buoyant."""
    parcel, _, saturated = w["static_energy"]
    # The vapour that it carries through the freezing level gives up the heat of fusion too.
    vapour = (w["T"] < FREEZING_POINT) * np.minimum(w["saturation_humidity"], w["QV"][0])
    carried = (vapour * w["troposphere"]).max(axis=0)
    parcel = parcel + HEAT_OF_FUSION * np.maximum(carried - vapour, 0) * (vapour > 0)
    buoyant = (parcel > saturated) & (w["troposphere"] > 0.5)
    return np.maximum(np.where(buoyant, w["edge_height"][1:], 0).max(axis=0), LOWEST_CLOUD_TOP)


@derives("raining_flux", "convective_rain below_cloud QV")
def raining_flux(w: Weather) -> Array:
    """The flux of air whose vapour feeds the convective rain, in kg m-2 s-1."""
    vapour = np.maximum(_subcloud_mean(w, w["QV"]), 0.004)
    return w["convective_rain"] / (PRECIPITATION_EFFICIENCY * vapour)


@derives("deep_flux", "raining_flux cloud_top")
def deep_flux(w: Weather) -> Array:
    height, top = w["edge_height"], w["cloud_top"]
    # It gathers below the base, and detrains through the upper half of the cloud.
    shape = np.minimum(height / CLOUD_BASE, 2 * (top - height) / (top - CLOUD_BASE))
    return w["raining_flux"] * np.clip(shape, 0, 1)


@derives("thermals", "HFLUX PBLH density")
def convective_velocity(w: Weather) -> Array:
    """The velocity scale of the thermals, w*, in m s-1 on (step, column)."""
    buoyancy = np.maximum(w["HFLUX"], 0) * (GRAVITY / (HEAT_CAPACITY * w["density"][0] * w["T"][0]))
    return np.cbrt(buoyancy * w["PBLH"])


@derives_daily("shallow_base", "thermals")
def shallow_base(w: Weather) -> Array:
    """The base of shallow clouds in m: the top of the mixed layer while there are thermals."""
    return np.maximum(_in_warm_hours(w, w["PBLH"]), w["edge_height"][1])


@derives("shallow_top", "shallow_base static_energy")
def shallow_top(w: Weather) -> Array:
    """The top of shallow clouds in m, or 0 where there are none.

    It is that of the layer into which an entraining parcel overshoots.
    """
    parcel, moist, saturated = w["static_energy"]
    edges, top = w["edge_height"], np.zeros(w.cells.size)
    allowed = w["pressure"] > CONGESTUS_SIGMA * w["PS"]
    for level in range(1, allowed.sum(axis=0).max()):
        in_cloud = edges[level + 1] > w["shallow_base"]
        entrained = in_cloud * (SHALLOW_ENTRAINMENT * w["thickness"][level] / w["height"][level])
        parcel = (parcel + entrained * moist[level]) / (1 + entrained)
        buoyant = in_cloud & allowed[level] & (parcel > saturated[level])
        top = np.where(buoyant, edges[level + 2], top)
    return top


@derives("shallow_flux", "shallow_top thermals")
def shallow_flux(w: Weather) -> Array:
    """The upward flux of air in shallow clouds.

    A cell has clouds of every depth, so their flux falls off (Siebesma et al. 2003).
    """
    at_base = BASE_FLUX_PER_THERMAL * w["density"][0] * w["thermals"].mean(axis=0)
    height, base, top = w["edge_height"], w["shallow_base"], w["shallow_top"]
    return at_base * np.clip(
        np.minimum(height / base, (top - height) / np.maximum(top - base, 1)), 0, 1
    )


@derives(
    "CMFMC",
    "deep_flux shallow_flux",
    "deep updrafts that feed PRECCON, and shallow cumulus from HFLUX and PBLH",
)
def updraft_flux(w: Weather) -> Array:
    return w["deep_flux"] + w["shallow_flux"]


def _shrinkage(flux: Array) -> Array:
    return np.maximum(flux[:-1] - flux[1:], 0)


def _detrained(w: Weather, flux: Array, rate: Array) -> Array:
    """The air that leaves a plume: where its flux shrinks, and by turbulence at `rate` per m."""
    return _shrinkage(flux) + rate * w["thickness"] * middles(flux)


@derives("shallow_plume", "DTRAIN raining_flux edge_pressure", given="CMFMC PRECTOT")
def shallow_part_of_a_files_flux(w: Weather) -> tuple[Array, Array, Array]:
    """The part of an archive's CMFMC and DTRAIN that makes no rain, and so scavenges nothing.

    One flux holds both the fair-weather clouds and the storms. The storms are all that rises beyond
    the congestus, or as much as feeds the rain if that is more.
    """
    flux = drawn_from_below(w["CMFMC"], w["edge_pressure"])
    is_high = w["edge_pressure"] < CONGESTUS_SIGMA * w["PS"]
    storms = np.maximum(w["raining_flux"], (flux * is_high).max(axis=0))
    shallow, detrained = without_storms(flux, w["DTRAIN"], storms)
    return shallow, detrained, np.ones((1, w.cells.size))


@derives("shallow_plume", given="CMFMC")
def no_shallow_plume(w: Weather) -> None:
    """Set no shallow plume apart in a case without rain, since rain is what tells the two apart."""


@derives("shallow_plume", "CMFMC")
def shallow_plume(w: Weather) -> tuple[Array, Array, Array]:
    """The shallow part of CMFMC and of DTRAIN, and its strength on (step, column)."""
    flux, base = w["shallow_flux"] * w.plan.scales.get("CMFMC", 1.0), w["shallow_base"]
    detrained = _detrained(w, flux, (w["height"] > base) * (SHALLOW_ENTRAINMENT / w["height"]))
    return flux, detrained, with_mean_one(w["thermals"], w["thermals"].mean(axis=0))


def _less_shallow(w: Weather, name: str) -> Array:
    if w["shallow_plume"] is None:
        return w[name]
    return np.maximum(w[name] - w["shallow_plume"][("CMFMC", "DTRAIN").index(name)], 0)


DETRAINING = "where CMFMC shrinks, and by turbulence"


@derives("DTRAIN", "below_cloud", DETRAINING, given="CMFMC")
def detrainment_of_a_files_flux(w: Weather) -> Array:
    return _detrained(w, w["CMFMC"], MIXING_RATE * (1 - w["below_cloud"]))


@derives("DTRAIN", "CMFMC shallow_plume below_cloud", DETRAINING)
def detrainment(w: Weather) -> Array:
    deep = _detrained(w, _less_shallow(w, "CMFMC"), MIXING_RATE * (1 - w["below_cloud"]))
    return deep + w["shallow_plume"][1]


@derives("updraft", "CMFMC shallow_plume edge_pressure")
def updraft(w: Weather) -> Array:
    """The flux of the clouds that rain."""
    return drawn_from_below(_less_shallow(w, "CMFMC"), w["edge_pressure"])


@derives("updraft_detrainment", "DTRAIN shallow_plume")
def updraft_detrainment(w: Weather) -> Array:
    return _less_shallow(w, "DTRAIN")
