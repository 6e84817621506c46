"""Which column of a table is compared with which variables of a run, and in what units."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gsoa.analysis.evaluation.options import TableOptions
from gsoa.base import units as unit
from gsoa.base.arrays import Array
from gsoa.base.constants import FREEZING_POINT, STANDARD_AIR_DENSITY, UG_PER_KG
from gsoa.base.errors import InputError, suggest
from gsoa.base.gases import molecules
from gsoa.base.notices import warn
from gsoa.forcing.fields import FIELDS
from gsoa.model.output.optics import FILTER_K, FILTER_PA
from gsoa.tables.headings import folded
from gsoa.tables.notation import unit_in_its_own_case
from gsoa.tables.table import Column, Measurements

# What tables call a variable, beside its name and its description.
SYNONYMS = {
    "OC": ("organic carbon", "OCf", "OCf:Value", "OCf_Val"),
    "OA": ("OM", "organic aerosol", "organic matter"),
    "BENZ": ("benzene", "C6H6"),
    "TOLU": ("toluene", "C7H8"),
    "XYLE": ("xylenes", "xylene"),
    "ISOP": ("isoprene", "C5H8"),
    "MTPA+LIMO+MTPO": ("monoterpenes",),
}
AT_FILTER_CONDITIONS = "OA_PM25"  # the one variable that is not per ambient volume
PARAMETER_COLUMNS = ("parameter", "parameter name", "parameter code", "ParamCode")
STANDARD_WORDS = re.compile(r"(?i)\b(STP|std|standard (cond|temp|vol|cubic)\w*|273(\.15)? ?K)\b")
PLAUSIBLE_MASS = (-5.0, 5000.0)  # µg m-3; subtracting a blank can leave a small negative value
MOST_GAS = {"OH": 1e-10, "HO2": 1e-8, "NO3": 1e-8}  # mol mol-1
MOST_OF_ANY_GAS = 1e-4
SURFACE_AIR = float(molecules(np.array(STANDARD_AIR_DENSITY)))  # cm-3
Variables = Mapping[str, Mapping[str, Any]]  # a run's, with their attributes


@dataclass
class Quantity:
    """A column of observations, and the variables of a run whose sum it is compared with."""

    name: str  # a variable, or several joined by +
    column: str
    units: str  # of `values`
    values: Array  # NaN where missing
    variables: Variables
    has_pressure_and_temperature: bool = False  # whether the run has written them

    @property
    def needs(self) -> list[str]:
        """The variables that the run must have written."""
        needs = list(self.variables)
        if self.units == "ug/m3" and AT_FILTER_CONDITIONS in needs:
            needs += ["pressure", "T"] if self.has_pressure_and_temperature else ["air_density"]
        is_standard = self.units == "ug/sm3" and needs != [AT_FILTER_CONDITIONS]
        if is_standard or unit.mole_fraction_factor(self.units):
            needs.append("air_density")
        return needs

    def modelled(self, values: Mapping[str, Array]) -> Array:
        """Turn the model's values of `needs` into the quantity, in the observations' units."""
        return np.sum([self._converted(name, values) for name in self.variables], axis=0)

    def _converted(self, name: str, values: Mapping[str, Array]) -> Array:
        attrs, amount = self.variables[name], values[name]
        if name == AT_FILTER_CONDITIONS:
            return amount * self._air_over_filters(values)
        if self.units == "ug/sm3":
            return amount * STANDARD_AIR_DENSITY / values["air_density"]
        if self.units == "ug/m3" or "molar_mass" not in attrs:
            return amount
        if attrs["units"] == "ug m-3":
            amount = molecules(amount / UG_PER_KG, attrs["molar_mass"])
        share = unit.mole_fraction_factor(self.units)
        return amount / molecules(values["air_density"]) / share if share else amount

    def _air_over_filters(self, values: Mapping[str, Array]) -> Array | float:
        """Return the air in a m3 of the observations, over that in a m3 at 298 K and 1 atm."""
        standard = FILTER_K / FREEZING_POINT
        if self.units == "ug/sm3":
            return standard
        if self.has_pressure_and_temperature:
            return values["pressure"] / FILTER_PA * FILTER_K / values["T"]
        return standard * values["air_density"] / STANDARD_AIR_DENSITY  # this leaves out the vapour


def _names(variables: Variables) -> dict[str, list[str]]:
    """List what a table may call each quantity, whether or not the run has it."""
    names = {name: [name, *others] for name, others in SYNONYMS.items()}
    names |= {name: [name, kind.description] for name, kind in FIELDS.items() if kind.g_per_mol}
    for name, attrs in variables.items():
        names.setdefault(name, [name])
        if title := re.fullmatch(r"(.*), (gas|particle)", attrs.get("long_name", "")):
            names[name].append(title[1])
    return names


def _quantity_called(text: str, names: Mapping[str, list[str]]) -> str | None:
    found = (name for name, spellings in names.items() if folded(text) in map(folded, spellings))
    return text if text in names else next(found, None)


def _quantity_in(column: Column, names: Mapping[str, list[str]]) -> str | None:
    """Tell what a column holds by its name, or else by its first words, as in Benzene_TOGA."""
    name = column.with_trailing_unit().name
    starts = [name[: gap.start()] for gap in re.finditer("[_ ]", name)][:2]
    found = (_quantity_called(text, names) for text in (name, *reversed(starts)))
    return next(filter(None, found), None)


def _choose(table: Measurements, variables: Variables, options: TableOptions) -> tuple[str, Column]:
    """Choose the quantity and its column: as the user says, or else OC, or else OA."""
    names, quantity, heading = _names(variables), options.quantity, options.column

    def candidates(among: Collection[str]) -> str:
        found = [column.name for column in table.columns if _quantity_in(column, names) in among]
        return f" Perhaps one of: {', '.join(found[:20])}." if found else ""

    if quantity:
        parts = [_quantity_called(part.strip(), names) or part for part in quantity.split("+")]
        quantity = "+".join(parts)
    if heading:
        whole = [column for column in table.columns if column.units and column.heading == heading]
        column = whole[0] if whole else table.require([heading], trailing_units=True)
        if not (held := _quantity_in(column, names)):
            _refuse_several_parameters(table)
        if not (quantity := quantity or held):
            raise InputError(
                f"{table.path}: the name {heading!r} does not say what the column holds. Name the "
                "run's variable with --quantity."
            )
        return quantity, column
    for name in [quantity] if quantity else ["OC", "OA"]:
        if found := table.find(names.get(name, [name]), trailing_units=True):
            return name, found
    if quantity:
        _variables(quantity, variables)
        raise InputError(
            f"{table.path} has no column {quantity!r}. Name its column with --column."
            + candidates([quantity])
        )
    raise InputError(
        f"{table.path} has no column 'OC' or 'OA'. Choose what to compare with --quantity, or "
        f"name a column with --column.{candidates(['OC', 'OA']) or candidates(names)}"
    )


def _refuse_several_parameters(table: Measurements) -> None:
    """Refuse a table that has all its quantities in one column, as those of AQS do."""
    if column := table.find(PARAMETER_COLUMNS):
        table.refuse_where(
            column,
            column.cells != column.cells[0],
            f"the rows above are of {column.cells[0]!r}. Keep the rows of one parameter only",
        )


def _variables(quantity: str, variables: Variables) -> Variables:
    """Return the parts of a quantity with their attributes, if the run has written them all."""
    for name in quantity.split("+"):
        if name in variables:
            continue
        remedy = suggest(name, variables)
        if name in FIELDS or name in "+".join(SYNONYMS).split("+"):
            needs = "" if name in FIELDS else ", and a mechanism that has it"
            remedy = f'Run it again with output.extra = ["{name}"]{needs}.'
        raise InputError(f"The run has not written {name}. {remedy}")
    return {name: variables[name] for name in quantity.split("+")}


def read_quantity(table: Measurements, variables: Variables, options: TableOptions) -> Quantity:
    """Read the observations. Masses become µg m-3, and mixing ratios keep the table's unit."""
    name, column = _choose(table, variables, options)
    parts = _variables(name, variables)
    stated = unit_in_its_own_case(options.units) if options.units else column.units
    units, values = _in_comparable_units(table, column, name, parts, stated, options)
    has_air = {"pressure", "T"} <= variables.keys()
    if units == "ug/m3" and not options.units and STANDARD_WORDS.search(column.description):
        warn(
            f"{column.name} is compared per ambient volume, as its unit says, but is described as "
            f"{column.description!r}. If it is per standard volume, give --standard-volume."
        )
    if units == "ug/m3" and AT_FILTER_CONDITIONS in parts and not has_air:
        warn(
            f"{AT_FILTER_CONDITIONS} is brought to ambient volume by the density of the dry air, "
            'which is a few per cent too low in humid air. output.extra = ["pressure", "T"] makes '
            "it exact."
        )
    return Quantity(name, column.name, units, values, parts, has_air)


def _in_comparable_units(
    table: Measurements,
    column: Column,
    name: str,
    parts: Variables,
    stated: str,
    options: TableOptions,
) -> tuple[str, Array]:
    """Return the units in which a column is compared with the quantity `name`, and its values."""
    ambient, is_standard = unit.without_standard_volume(stated)
    is_standard |= options.standard_volume
    plain, as_carbon = unit.without_carbon(re.sub(r"^([un]g)c\b", r"\1C", ambient))
    model_units = {attrs["units"] for attrs in parts.values()}
    if len(model_units) > 1:
        raise InputError(f"The parts of {name} differ in their units. Compare each by itself.")
    (expected,), numbers = model_units, table.numbers(column)
    is_gas = all("molar_mass" in attrs for attrs in parts.values())
    most_gas = MOST_GAS.get(name, MOST_OF_ANY_GAS)
    if name == "OC" or not as_carbon:
        if expected == "ug m-3" and (scale := unit.factor(plain or "1", expected)):
            values = table.check_range(column, numbers * scale, PLAUSIBLE_MASS, "ug/m3")
            return "ug/sm3" if is_standard else "ug/m3", values
        if is_gas and (share := unit.mole_fraction_factor(plain)):  # the same in any volume
            return plain, _gas(table, column, numbers, most_gas / share, plain)
        if is_gas and not is_standard and (scale := unit.factor(plain or "1", "cm-3")):
            most = most_gas * SURFACE_AIR
            return "molec/cm3", _gas(table, column, numbers * scale, most, "molec/cm3")
        if not is_gas and not is_standard and (mapping := unit.linear_map(plain or "1", expected)):
            limits = FIELDS[name].limits if name in FIELDS else (-np.inf, np.inf)
            values = numbers * mapping[0] + mapping[1]
            return expected, table.check_range(column, values, limits, expected)
    example = "ppt" if is_gas else expected
    if expected == "ug m-3" and not is_gas:
        mass = "ugC" if name == "OC" else "ug"
        example = f"{mass}/m3 per ambient volume, or {mass}/sm3 per volume at 273.15 K and 1 atm"
    found = f"the unit {unit.normalised(stated)!r}" if stated else "no unit"
    raise InputError(
        f"{table.path}: {column.name} has {found}, so it cannot be compared with {name}. Give its "
        f"unit in brackets in the heading, or with --units: such as {example}."
    )


def _gas(table: Measurements, column: Column, values: Array, most: float, units: str) -> Array:
    """Check a gas's values. Noise cannot reach further below zero than the signal does above."""
    least = -min(np.nanmax(values, initial=0), most)
    return table.check_range(column, values, (least, most), units)
