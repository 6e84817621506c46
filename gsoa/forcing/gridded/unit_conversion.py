"""From a file's units to the model's."""

import re
from typing import NamedTuple

from gsoa.base.compounds import CARBON_MASS, COMPOUNDS
from gsoa.base.constants import AIR_G_PER_MOL, AVOGADRO, CARBON_G_PER_MOL, WATER_DENSITY
from gsoa.base.errors import InputError
from gsoa.base.units import (
    factor,
    linear_map,
    mass_fraction_factor,
    mole_fraction_factor,
    number_density_factor,
    without_carbon,
)
from gsoa.forcing.fields import FieldKind


class Conversion(NamedTuple):
    scale: float
    offset: float = 0.0
    per_volume: bool = False  # the result is still to be divided by the air's molecules per cm3
    is_logarithm: bool = False  # the values are natural logarithms of those to be scaled


class FluxConversion(NamedTuple):
    """The conversion of a file's flux to kg m-2 s-1 of the compound, or of its carbon."""

    scale: float
    per_cell: bool  # still to be divided by the cell's area
    per_volume: bool  # still to be multiplied by the layer's depth
    per: str  # "s", or the "month" or "year" by whose length it is still to be divided


def _refusal(units: str, expected: str, place: str, key: str, remedy: str = "") -> InputError:
    cause = f"the units {units!r}, which cannot be converted to {expected}" if units else "no units"
    remedy = remedy or f"Name another variable, or set {key}.units if the file is wrong."
    return InputError(f"{key}: {place} has {cause}. {remedy}")


def field_conversion(
    units: str, kind: FieldKind, accumulation_s: float | None, place: str, key: str
) -> Conversion:
    if kind.g_per_mol:
        return _composition(units, kind, kind.g_per_mol, place, key)
    if kind.measure == "gas":
        return _gas_by_number(units, place, key)
    if kind.units == "kg kg-1" and mole_fraction_factor(units):
        raise _refusal(units, kind.units, place, key, "Convert it to specific humidity first.")
    targets = {kind.units: 1.0} | ({"m s-1": WATER_DENSITY} if kind.measure == "water" else {})
    for target, scale in targets.items():
        if mapping := linear_map(units or ("1" if kind.units == "1" else "?"), target):
            return Conversion(mapping[0] * scale, mapping[1])
        if accumulated := factor(units or "?", f"({target}) s"):
            if accumulation_s:
                return Conversion(accumulated * scale / accumulation_s)
            remedy = f"If it is accumulated, say over how long with {key}.accumulation_hours."
            raise _refusal(units, kind.units, place, key, remedy)
    raise _refusal(units, kind.units, place, key)


def _composition(units: str, kind: FieldKind, g_per_mol: float, place: str, key: str) -> Conversion:
    """Find the conversion that makes a gas a mole fraction, or particles a mass fraction."""
    from_moles = 1.0 if kind.measure == "gas" else g_per_mol / AIR_G_PER_MOL
    if scale := mole_fraction_factor(units):
        return Conversion(scale * from_moles)
    if scale := mass_fraction_factor(units):
        return Conversion(scale * from_moles * AIR_G_PER_MOL / g_per_mol)
    if scale := number_density_factor(units or "?", g_per_mol):
        return Conversion(scale * from_moles, per_volume=True)
    remedy = f'Set {key}.units to its true ones, such as "mol/mol", "ppb", "kg/kg" or "molec/cm3".'
    raise _refusal(units, "a mixing ratio or concentration", place, key, remedy)


def _gas_by_number(units: str, place: str, key: str) -> Conversion:
    if scale := mole_fraction_factor(units):
        return Conversion(scale)
    if scale := number_density_factor(units or "?", None):
        return Conversion(scale, per_volume=True)
    remedy = 'gsoa does not know its molar mass, so give it in "mol/mol", "ppb" or "molec/cm3".'
    raise _refusal(units, "a number of molecules", place, key, remedy)


def flux_conversion(units: str, compound: str, place: str, key: str) -> FluxConversion:
    text, of_carbon = without_carbon(units)
    text = re.sub(rf"(?<=g)[ _(]?{compound}\b\)?|[ /]+(grid ?)?(cell|box)(-1)?", "", text)
    if re.search(r"\b[a-zA-Z]*tons?\b", text):
        remedy = f'A ton may be metric or short; set {key}.units with "tonne" or "short_ton".'
        raise InputError(f"{key}: {place} is in {units!r}. {remedy}")
    formula = COMPOUNDS[compound]
    if of_carbon and not formula.carbon_atoms:
        raise _refusal(units, f"{compound}, which holds no carbon", place, key)
    g_per_mol = CARBON_G_PER_MOL if of_carbon else formula.g_per_mol
    basis = formula.mass_per_carbon if of_carbon and compound not in CARBON_MASS else 1.0
    amounts = {"kg": 1.0, "mol": g_per_mol / 1e3}
    if "molec" in text:
        amounts["molec"] = g_per_mol / 1e3 / AVOGADRO
    text = re.sub(r"(?i)\b(years?|yr)\b", "Julian_year", re.sub("(?i)month", "month", text))
    per = "month" if "month" in text else "year" if "Julian_year" in text else "s"
    for amount, kilograms in amounts.items():
        for extent in ("m-2", "", "m-3"):
            target = f"{amount} {extent} {per.replace('year', 'Julian_year')}-1"
            if scale := factor(text or "?", target):
                return FluxConversion(scale * kilograms * basis, not extent, extent == "m-3", per)
    raise _refusal(units, "a flux such as kg m-2 s-1", place, key)
