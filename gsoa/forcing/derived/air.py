"""Pressure, density, height and the mass of dry air."""

from datetime import datetime

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import (
    GRAVITY,
)
from gsoa.base.gases import density_of_moist_air, humidity_of, saturation_pressure
from gsoa.forcing.weather import Weather, continues_upward, derives
from gsoa.grid.standard_atmosphere import usual_tropopause
from gsoa.grid.vertical import middles, share_below

STRATOSPHERIC_HUMIDITY = 3e-6  # kg kg-1 (Manabe and Wetherald 1967)
DRYING = "above its last level, RH falls in proportion to pressure"


@derives("edge_pressure", "PS")
def edge_pressure(w: Weather) -> Array:
    return w.plan.layers.edge_pressure(w["PS"])


@derives("pressure", "edge_pressure")
def pressure(w: Weather) -> Array:
    return middles(w["edge_pressure"])


@derives("log_pressure", "pressure")
def log_pressure(w: Weather) -> Array:
    return np.log(w["pressure"])


@derives("layer_mass", "edge_pressure")
def layer_mass(w: Weather) -> Array:
    """The moist air in each layer, in kg m-2."""
    return -np.diff(w["edge_pressure"], axis=0) / GRAVITY


@derives("moist_density", "pressure T QV")
def moist_density(w: Weather) -> Array:
    return density_of_moist_air(w["pressure"], w["T"], w["QV"])


@derives("density", "moist_density")
def density(w: Weather) -> Array:
    """The density of the dry air, in kg per ambient m3."""
    return w["moist_density"] * (1 - w["QV"])


@derives("thickness", "layer_mass moist_density")
def thickness(w: Weather) -> Array:
    """The depth of each layer, in m."""
    return w["layer_mass"] / w["moist_density"]


@derives("edge_height", "thickness")
def edge_height(w: Weather) -> Array:
    """The height of each layer's edges above the ground, in m."""
    return running_sum(w["thickness"])


@derives("height", "edge_height")
def height(w: Weather) -> Array:
    return middles(w["edge_height"])


def running_sum(layers: Array) -> Array:
    """Sum the layers below each edge."""
    result = np.zeros((len(layers) + 1, *layers.shape[1:]))
    for level, values in enumerate(layers):  # far faster than cumsum along a leading axis
        np.add(result[level], values, out=result[level + 1])
    return result


@derives("saturation_humidity", "T pressure")
def saturation_humidity(w: Weather) -> Array:
    """The specific humidity of saturated air, in kg kg-1."""
    vapour = np.minimum(saturation_pressure(w["T"]), 0.1 * w["pressure"])
    return humidity_of(vapour, w["pressure"])


@continues_upward("QV", "saturation_humidity", DRYING)
def drier_aloft(w: Weather, humidity: Array, above: Array) -> Array:
    """Continue the humidity above a file's last level, after Manabe and Wetherald (1967).

    Air that has passed the cold point gains no water.
    """
    if not above.any():
        return humidity
    shape, result = w["saturation_humidity"] * w["pressure"], humidity.copy()
    columns, last = np.arange(above.shape[1]), np.maximum((~above).sum(axis=0) - 1, 0)
    falling = np.maximum(shape * (humidity / shape)[last, columns], STRATOSPHERIC_HUMIDITY)
    for level in range(last.min() + 1, len(result)):
        capped = np.minimum(falling[level], result[level - 1])
        result[level] = np.where(above[level], capped, result[level])
    return result


@continues_upward("RH", "saturation_humidity", DRYING)
def relatively_drier_aloft(w: Weather, relative: Array, above: Array) -> Array:
    saturation = w["saturation_humidity"]
    return np.where(above, drier_aloft(w, relative * saturation, above) / saturation, relative)


@derives("QV", "saturation_humidity", "from RH and T", given="RH")
def specific_humidity(w: Weather) -> Array:
    return w["RH"] * w["saturation_humidity"]


@derives("RH", "QV saturation_humidity", "from QV and T")
def relative_humidity(w: Weather) -> Array:
    return np.minimum(w["QV"] / w["saturation_humidity"], 1)


@derives("TROPPT", method="300 - 215 cos^2(latitude) hPa, a climatology")
def tropopause_pressure(w: Weather) -> Array:
    return usual_tropopause(w.cells.column_lat)


@derives("troposphere", "TROPPT edge_pressure")
def troposphere(w: Weather) -> Array:
    """The share of each layer that lies below the tropopause."""
    return share_below(w["edge_pressure"], w["TROPPT"])


def dry_surface_pressure(w: Weather, moment: datetime) -> Array:
    """The dry air's pressure at the ground at one end of the interval, in Pa on (lat, lon).

    Each polar cap is one cell.
    """
    water = GRAVITY * (w["QV"] * w["layer_mass"]).sum(axis=0)
    dry = (w.plan.series["PS"].at(moment, (w.start, w.end)) - water).reshape(w.cells.shape)
    dry[[0, -1]] = dry[[0, -1]].mean(axis=1, keepdims=True)
    return dry


def total_dry_air(w: Weather, surface_pressure: Array) -> float:
    return float(((surface_pressure - w.plan.layers.a[-1]) * w.cells.area).sum() / GRAVITY)


def _air_mass(w: Weather, moment: datetime) -> Array:
    """The dry air at a moment, in kg on (level, column).

    Reanalyses do not keep their dry mass, so it is shifted to do so.
    """
    surface, area = dry_surface_pressure(w, moment), w.cells.area
    assert w.plan.dry_air_kg is not None
    surface += (w.plan.dry_air_kg - total_dry_air(w, surface)) * GRAVITY / area.sum()
    edges = w.plan.layers.edge_pressure(surface.ravel())
    return -np.diff(edges, axis=0) * (area.ravel() / GRAVITY)


@derives("air_at_end", "QV layer_mass")
def air_at_end(w: Weather) -> Array:
    return _air_mass(w, w.end)


@derives("air_at_start", "air_at_end")
def air_at_start(w: Weather) -> Array:
    if w.previous:
        return w.previous()["air_at_end"]
    return _air_mass(w, w.start) if w.plan.initial_air is None else w.plan.initial_air
