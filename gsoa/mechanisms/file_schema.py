"""The keys of a mechanism file. Each quantity is converted to the unit named beside it."""

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    StringConstraints,
    Tag,
    model_validator,
)

from gsoa.base.errors import suggest
from gsoa.base.settings import (
    FORMAT_VERSION,
    FormatVersion,
    Integer,
    Names,
    Number,
    OneOrMany,
    Settings,
)
from gsoa.base.units import quantity, split_quantity

OXIDANTS = ("OH", "O3", "NO3")
FATES = ("NO", "HO2")
BRANCHING_OXIDANTS = ("OH", "O3")
RATE_REFERENCE_K = 298.0
FIELD_NAME = re.compile(r"[A-Z][A-Za-z0-9_]{0,59}")
MEASURED_AEROSOL = ("POA", "OOA")  # fields that only a box has


def _in(units: str, low: float = -math.inf, high: float = math.inf) -> BeforeValidator:
    """A quantity, whose bounds are told in the unit that it was written in."""

    def converted(value: Any) -> float:
        if low <= (number := quantity(value, units)) <= high:
            return number
        given_units = split_quantity(str(value))[1]
        least, most = (quantity(f"{bound!r} {units}", given_units) for bound in (low, high))
        raise ValueError(f"{value} lies outside {least:g} to {most:g} {given_units}; correct it")

    return BeforeValidator(converted)


POSITIVE, NOT_NEGATIVE = Field(gt=0), Field(ge=0)
Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,59}$")]
Share = Annotated[Number, Field(ge=0, le=1)]
Ratio = Annotated[Number, NOT_NEGATIVE]
Kelvin = Annotated[float, _in("K", -30000, 30000)]
Temperature = Annotated[float, _in("K", 150, 500)]
Seconds = Annotated[float, _in("s"), POSITIVE]
Metres = Annotated[float, _in("m"), POSITIVE]
RateConstant = Annotated[float, _in("cm3/molec/s"), NOT_NEGATIVE]
Henry = Annotated[float, _in("M/atm"), NOT_NEGATIVE]
Enthalpy = Annotated[float, _in("J/mol", 0, 3e5)]
Yields = dict[str, Ratio]


class Cited(Settings):
    description: str | None = None
    source: Names = []


class GasDeposition(Cited):
    henry: Henry
    henry_slope: Kelvin = 0.0
    wet_henry: Henry | None = None
    retention: Share = 0.02
    reactivity: Share = 0.0


class ParticleDeposition(Cited):
    scavenging_efficiency: Share
    diameter: Annotated[float, _in("m", 1e-9, 1e-4)]
    density: Annotated[float, _in("kg/m3"), POSITIVE]


class Deposition(Settings):
    gas: dict[str, GasDeposition] = {}
    particle: dict[str, ParticleDeposition] = {}


class Species(Cited):
    phase: Literal["gas", "particle"]
    molar_mass: Annotated[float, _in("g/mol"), POSITIVE]
    deposition: str | None = None
    om_oc: Annotated[Number, Field(ge=1)] | None = None
    o_to_c: Ratio | None = None
    added_oxygen: bool = False
    groups: Names = []
    absorbing_phase: str | None = None
    absorbs: bool = True
    activity_class: str | None = None
    # A semivolatile particle names its gas, and gives its volatility in one of three ways.
    gas: Name | None = None
    gas_deposition: str | None = None
    cstar: Annotated[float, _in("ug/m3"), POSITIVE] | None = None
    partition_coefficient: Annotated[float, _in("m3/ug"), POSITIVE] | None = None
    effective_henry: Annotated[Henry, POSITIVE] | None = None
    reference_temperature: Temperature | None = None
    enthalpy: Enthalpy | None = None


class Arrhenius(Settings):
    """A rate constant k = A exp(B/T), where A may be given as the value at 298 K."""

    A: RateConstant | None = None
    k298: RateConstant | None = None
    B: Kelvin = 0.0

    @model_validator(mode="after")
    def _has_one_constant(self) -> Self:
        if (self.A is None) == (self.k298 is None):
            raise ValueError("give exactly one of A and k298")
        return self

    @property
    def at_reference(self) -> float:
        return (self.k298 or 0.0) + (self.A or 0.0) * math.exp(self.B / RATE_REFERENCE_K)


def _constant(value: Any) -> Any:
    return value if isinstance(value, dict) else {"k298": value}


Rate = Annotated[list[Annotated[Arrhenius, BeforeValidator(_constant)]], OneOrMany]


def _is_plain(rate: Any) -> str:
    return "[multiple]" if isinstance(rate, int | float) else "[constant]"


# With a field: a rate constant if it is the partner, and a plain factor if it is the rate itself.
FieldRate = Annotated[
    Annotated[Ratio, Tag("[multiple]")] | Annotated[Rate, Tag("[constant]")],
    Discriminator(_is_plain),
]


class Rates(Settings):
    """The rate constants of a parent. Any key but these names an input field."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, FieldRate] = Field(init=False)

    OH: Rate = []
    O3: Rate = []
    NO3: Rate = []
    lifetime: Seconds | None = None
    half_life: Seconds | None = None
    uptake_coefficient: Share | None = None
    photolysis: Ratio | None = None  # a multiple of J_NO2

    @model_validator(mode="before")
    @classmethod
    def _names_fields(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        for key in table:
            if key in cls.model_fields:
                continue
            # Lower-case names are the keys of this table and the model's own fields.
            if not FIELD_NAME.fullmatch(key) or key.upper() in OXIDANTS:
                raise ValueError(
                    f"{key} is not a known key, nor the name of a field, which starts with a "
                    f"capital letter. {suggest(key, cls.model_fields)}"
                )
            if key in Pathways.model_fields and key not in FATES:
                raise ValueError(f"{key} is a key of the yields; give the field another name")
        return table


class Pathways(Settings):
    """The products of a parent by pathway. Any other key is a reaction with an input field."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Yields] = Field(init=False)

    OH: Yields | None = None
    O3: Yields | None = None
    NO3: Yields | None = None
    NO: Yields | None = None
    HO2: Yields | None = None
    OH_NO: Yields | None = None
    OH_HO2: Yields | None = None
    O3_NO: Yields | None = None
    O3_HO2: Yields | None = None
    decay: Yields | None = None
    uptake: Yields | None = None
    photolysis: Yields | None = None


class Peroxy(Cited):
    NO: Arrhenius
    HO2: Arrhenius
    beta: Share | None = None


class Reaction(Cited):
    enabled: bool = True
    rates: Rates
    yields: Pathways = Field(default_factory=Pathways)
    peroxy: Peroxy | None = None
    recycled_NO3: Share = 0.0


class EmissionRule(Cited):
    compounds: Names | None = None
    sources: Names | None = None
    factor: Ratio = 1.0
    into: Yields


class AgingRule(Cited):
    into: dict[str, str]
    law: Literal["constant", "ozone", "none"] = "constant"
    lifetime: Seconds | None = None
    particle_radius: Metres | None = None
    monolayer: Metres | None = None


class Phase(Cited):
    prescribed: dict[str, Ratio] = {}
    prescribed_molar_mass: Annotated[float, _in("g/mol"), POSITIVE] | None = None
    prescribed_class: str | None = None
    activity: Literal["ideal", "wilson"] = "ideal"
    wilson: dict[str, dict[str, Annotated[Number, POSITIVE]]] = {}
    irreversible: bool = False
    sticking_interval: Seconds | None = None


class Group(Cited):
    part_of: str | None = None


class VolatileProducts(Cited):
    """The tally of Dzepina et al. (2009), Eq. 9."""

    species: str
    parents: Names
    oxygen_gain: Ratio
    carbon_loss: Ratio


class VolatilitySet(Cited):
    log10_cstar: Annotated[list[Integer], Field(min_length=2, max_length=20)]
    shares: list[Ratio]
    ivoc_ratio: Ratio | None = None
    enthalpy_at_unit_cstar: Enthalpy
    enthalpy_per_decade: Enthalpy
    k_OH: RateConstant
    decades_per_step: Annotated[Integer, Field(ge=1, le=4)]
    mass_gain: Ratio
    generations: Annotated[Integer, Field(ge=1, le=12)] | None = None
    primary: str
    secondary: str
    compound: str = "OC"


class Document(Settings):
    format_version: FormatVersion = FORMAT_VERSION
    name: str
    description: str = ""
    references: dict[str, str] = {}
    deposition: Deposition = Field(default_factory=Deposition)
    phases: dict[str, Phase] = {}
    groups: dict[Name, Group] = {}
    templates: dict[str, dict[str, Any]] = {}
    species: dict[Name, Species] = {}
    volatility_sets: dict[Name, VolatilitySet] = {}
    emissions: dict[str, EmissionRule] = {}
    reactions: dict[str, Reaction] = {}
    peroxy: Peroxy | None = None
    aging: AgingRule | None = None
    volatile_products: VolatileProducts | None = None
