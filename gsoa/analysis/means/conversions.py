"""A variable in the units that a user asks for, such as a gas in ppb."""

from dataclasses import replace

import xarray as xr

from gsoa.analysis.means.chosen_variable import ChosenVariable
from gsoa.base import units as unit
from gsoa.base.constants import AVOGADRO, STANDARD_AIR_DENSITY
from gsoa.base.errors import InputError
from gsoa.base.gases import molecules

G_CM2_PER_KG_M2 = 0.1


def in_units(chosen: ChosenVariable, units: str | None) -> ChosenVariable:
    """Convert each record. A mixing ratio is its mean concentration over its mean density."""
    if units is None:
        return chosen
    values = _converted(chosen, str(units))
    if values is None:
        stored = f"is in {chosen.units}" if chosen.units else "has no attribute `units`"
        remedy = "Choose other units."
        if unit.mole_fraction_factor(str(units)):
            remedy = "Only a single gas has a mixing ratio. For a sum, convert each gas and add."
        raise InputError(f"{chosen.name} {stored}, and cannot be given in {units!r}. {remedy}")
    return replace(chosen, values=values, units=str(units), is_stored=False, units_are_asked=True)


def _converted(chosen: ChosenVariable, units: str) -> xr.DataArray | None:
    ambient, is_standard = unit.without_standard_volume(units)
    plain, as_carbon = unit.without_carbon(ambient)
    if not plain or not chosen.units or (as_carbon and chosen.name != "OC"):
        return None
    is_mixing_ratio = bool(unit.mole_fraction_factor(plain))  # which UDUNITS takes for a number
    if not (is_standard or is_mixing_ratio) and (mapping := unit.linear_map(chosen.units, plain)):
        return chosen.values * mapping[0] + mapping[1]
    if is_standard:
        scale = unit.factor(chosen.units, plain) if unit.factor(plain, "ug m-3") else None
        return scale * chosen.values * STANDARD_AIR_DENSITY / _air(chosen) if scale else None
    g_per_mol = chosen.g_per_mol
    if g_per_mol and chosen.units == "kg m-2" and (per_area := unit.factor(plain, "cm-2")):
        return chosen.values.astype(float) * (G_CM2_PER_KG_M2 * AVOGADRO / g_per_mol / per_area)
    if not (to_number := unit.number_density_factor(chosen.units, g_per_mol)):
        return None
    per_cm3 = to_number * chosen.values.astype(float)
    if share := unit.mole_fraction_factor(plain):
        return per_cm3 / molecules(_air(chosen)) / share  # type: ignore[arg-type, return-value]
    from_number = unit.number_density_factor(plain, g_per_mol)
    return per_cm3 / from_number if from_number else None


def _air(chosen: ChosenVariable) -> xr.DataArray:
    """The density of dry air in kg m-3, where and when the values are."""
    air = chosen.grid.get("air_density")
    if air is None or not set(air.dims) - {"time"} <= set(chosen.values.dims):
        raise InputError(
            f"Those units need the density of the air at each value of {chosen.name}. Choose a "
            'variable of a run that has layers, and has output.extra = ["air_density"].'
        )
    air = air.astype(float)
    return air if "time" in chosen.values.dims else chosen.holding(air).mean().values
