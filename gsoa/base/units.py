"""Units as files and people write them.

UDUNITS alone reads `kg C` as kilogram-coulombs, `mb` as millibarns and `ppb` as convertible to
kg/kg. So the carbon basis is taken off first, mole and mass fractions are told apart by their
spelling, and every conversion names the unit that it expects.
"""

import re
from functools import cache

import cf_units

from gsoa.base.constants import AVOGADRO

SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹µμ−·\xa0", "-0123456789uu-  ")
CARBON_BASIS = re.compile(r"\b([kmunGT]?g|atoms?|molec|mol)[ _]?(\(C\)|C\b|of carbon|carbon)")
STANDARD_VOLUME = re.compile(
    r"(?:\b|(?<=g))s(?=m-?3)"  # ug sm-3
    r"|\b(?:std\.?|standard) ?(?=m-?3)"  # ug std m-3
    r"|[ ,]*\(?(?:\bat |@ ?)?\b(?:STP|std)\b\)?"  # ug/m3 at STP
)
WHOLE_ALIASES = {
    "(0 - 1)": "1",
    "0-1": "1",
    "fraction": "1",
    "unitless": "1",
    "none": "1",
    "dimensionless": "1",
    "mb": "hPa",
    "hpa": "hPa",
    "pa": "Pa",
    "torr": "Torr",
    "k": "K",
    "degk": "K",
    "deg k": "K",
    "c": "degC",
    "°c": "degC",
    "deg c": "degC",
    "m of water equivalent": "m",
    "m/atm": "mol/L/atm",
}
WORD_ALIASES = (
    (r"\*\*|\^", ""),
    (r"\b(molecules?|molecs?|mlc|atoms?)\b|#", "molec"),
    (r"\bK[gG](?![a-z])", "kg"),
    (r"\bmoles?\b", "mol"),
    (r"\b(years?|yr|a|y)(?=-1|$)", "Julian_year"),
    (r"\bmon(?=-1|$)", "month"),
    (r"\bhrs?\b", "h"),
    (r"\bkt(?=[ /])", "Gg"),
    (r"\bM atm-1\b", "mol/L/atm"),
    (r"\(?\bdry( air)?\b\)?", ""),
)
MOLE_FRACTIONS = {
    **dict.fromkeys(("v/v", "ppv", "vmr", "m3/m3", "m3 m-3"), 1.0),
    **dict.fromkeys(("ppm", "ppmv"), 1e-6),
    **dict.fromkeys(("ppb", "ppbv"), 1e-9),
    **dict.fromkeys(("ppt", "pptv"), 1e-12),
}
RATIO = re.compile(r"[a-z]?(mol|g)\s*(?:/\s*[a-z]?\1|[ .][a-z]?\1-1)")
QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![\d,.])\s*(.*?)\s*")


class UnitError(ValueError):
    """Units that cannot be read, or that measure something else."""


def normalised(units: str) -> str:
    """Respell units as UDUNITS knows them."""
    text = " ".join(units.translate(SUPERSCRIPTS).split())
    if text.lower() in WHOLE_ALIASES:
        return WHOLE_ALIASES[text.lower()]
    for pattern, replacement in WORD_ALIASES:
        text = re.sub(pattern, replacement, text)
    return text.strip()


def without_carbon(units: str) -> tuple[str, bool]:
    """Return the units less their carbon basis, and whether they had one."""
    text, count = CARBON_BASIS.subn(r"\1", normalised(units.replace("atomsC", "atoms C")))
    return text, count > 0


def without_standard_volume(units: str) -> tuple[str, bool]:
    """Return the units with plain m3, and whether they were per m3 at 273.15 K and 1 atm."""
    text, count = STANDARD_VOLUME.subn("", normalised(units.replace("_", " ")))
    return " ".join(re.sub(r"(?<=g)(?=m-3)", " ", text).split()), count > 0


@cache
def linear_map(units: str, expected: str) -> tuple[float, float] | None:
    """Find the scale and offset from `units` to `expected`, or None if they measure other things.

    A molecule counts as the number 1, so `molec/cm3` and `cm-3` are the same.
    """
    texts = [re.sub(r"\bmolec\b", "count", normalised(text)) for text in (units, expected)]
    texts = [re.sub(r"^/", "1/", text) for text in texts]
    try:
        with cf_units.suppress_errors():
            source, target = (cf_units.Unit(text) for text in texts)
            if not source.is_convertible(target) or source.is_time_reference():
                return None
            zero, one, two = (float(source.convert(value, target)) for value in (0.0, 1.0, 2.0))
    except ValueError:
        return None
    if not one < two:  # UDUNITS also converts a unit to its reciprocal
        return None
    return (one, 0.0) if zero == 0 else (round(one - zero, 12), zero)


def factor(units: str, expected: str) -> float | None:
    """Find the factor from `units` to `expected`, or None if there is none."""
    mapping = linear_map(units, expected)
    return mapping[0] if mapping and mapping[1] == 0 else None


def mole_fraction_factor(units: str) -> float | None:
    return MOLE_FRACTIONS.get(normalised(units).lower()) or _ratio_factor(units, "mol")


def mass_fraction_factor(units: str) -> float | None:
    return _ratio_factor(units, "g")


def _ratio_factor(units: str, base: str) -> float | None:
    match = RATIO.fullmatch(normalised(units))
    return factor(units, "1") if match and match[1] == base else None


def number_density_factor(units: str, g_per_mol: float | None) -> float | None:
    """Find the factor to molecules per cm3 from a number, molar or mass concentration."""
    options = [("cm-3", 1.0), ("mol cm-3", AVOGADRO)]
    if g_per_mol:
        options.append(("g cm-3", AVOGADRO / g_per_mol))
    for expected, per_unit in options:
        if scale := factor(units, expected):
            return scale * per_unit
    return None


def split_quantity(text: str) -> tuple[float, str]:
    """Split a text such as "42 kJ/mol" into its number and its units."""
    match = QUANTITY.fullmatch(text.replace("−", "-").replace("\xa0", " "))
    if not match or re.match(r"\d{3}\b", match[2]):
        raise UnitError(f'{text!r} is not a number with units; write it like "1.5 ug/m3"')
    return float(match[1]), match[2]


def quantity(value: object, expected: str) -> float:
    """Read a text such as "42 kJ/mol" as a number of `expected` units."""
    if not isinstance(value, str | int | float) or isinstance(value, bool):
        raise UnitError(f'a number with units is needed, as in "1 {expected}"')
    number, units = split_quantity(str(value))
    if not units:
        raise UnitError(f'{value} has no unit; write it with one, as in "{value} {expected}"')
    mapping = linear_map(units, expected)
    if mapping is None:
        raise UnitError(f"{units!r} cannot be converted to {expected}; correct the unit")
    return number * mapping[0] + mapping[1]
