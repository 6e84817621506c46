"""Moist air, for the globe and the box. Pressures are in Pa, and densities in kg m-3."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import (
    AIR_G_PER_MOL,
    AVOGADRO,
    DRY_AIR_GAS_CONSTANT,
    FREEZING_POINT,
    WATER_G_PER_MOL,
)

WATER_TO_AIR = WATER_G_PER_MOL / AIR_G_PER_MOL


def saturation_pressure(temperature: Array) -> Array:
    """The pressure of saturated vapour over liquid water, in Pa (Bolton 1980)."""
    celsius = temperature - FREEZING_POINT
    return 611.2 * np.exp(17.67 * celsius / (celsius + 243.5))


def humidity_of(vapour_pressure: Array, pressure: Array) -> Array:
    """The specific humidity in kg kg-1 of air that holds vapour at this pressure."""
    return WATER_TO_AIR * vapour_pressure / (pressure - (1 - WATER_TO_AIR) * vapour_pressure)


def density_of_moist_air(pressure: Array, temperature: Array, humidity: Array) -> Array:
    virtual_temperature = temperature * (1 + (1 / WATER_TO_AIR - 1) * humidity)
    return pressure / (DRY_AIR_GAS_CONSTANT * virtual_temperature)


def molecules(density: Array, g_per_mol: float = AIR_G_PER_MOL) -> Array:
    """The molecules in a cm3 of a gas whose density is given in kg m-3."""
    return density * (1e-3 * AVOGADRO / g_per_mol)
