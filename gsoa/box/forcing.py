"""The air of a box through time, and the species that are held, present or mixed in."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from gsoa.base import units as unit
from gsoa.base.arrays import Array
from gsoa.base.constants import (
    AVOGADRO,
    STANDARD_AIR_DENSITY,
    STANDARD_PRESSURE,
    WATER_G_PER_MOL,
)
from gsoa.base.errors import InputError, suggest
from gsoa.base.gases import density_of_moist_air, humidity_of, molecules, saturation_pressure
from gsoa.base.notices import WARNING
from gsoa.box.signals import Signals
from gsoa.case.box import Box, Signal
from gsoa.forcing.fields import FIELDS
from gsoa.mechanisms.mechanism import Mechanism

GAS = "cm-3"
STABLE_GASES = {"O3": 48.0, "NO": 30.01, "CO": 28.01}  # g mol-1


class DrivingQuantity(NamedTuple):
    description: str
    units: str
    aliases: tuple[str, ...] = ()
    limits: tuple[float, float] = (0, np.inf)


QUANTITIES = {
    "T": DrivingQuantity("temperature", "K", ("temperature", "temp"), (150, 400)),
    "P": DrivingQuantity("pressure", "Pa", ("pressure", "PS"), (1e3, 1.2e5)),
    "RH": DrivingQuantity("relative humidity", "1", (), (0, 1.1)),
    "QV": DrivingQuantity("specific humidity", "kg/kg", (), (0, 0.08)),
    "PBL": DrivingQuantity("mixing depth", "m", ("PBLH", "mixing_depth"), (1, 2e4)),
    **{
        name: DrivingQuantity(FIELDS[name].description, GAS, (), (0, 1e11))
        for name in ("OH", "HO2", "NO3")
    },
    **{
        name: DrivingQuantity(FIELDS[name].description, GAS, (), (0, 1e16)) for name in ("O3", "NO")
    },
    "CO": DrivingQuantity("carbon monoxide", GAS),
    "POA": DrivingQuantity("measured primary aerosol", "ug m-3", ("HOA",)),
    "OOA": DrivingQuantity("measured oxygenated aerosol", "ug m-3"),
    "SULFATE": DrivingQuantity("sulfate with ammonium", "ug m-3"),
    "AEROSOL_WATER": DrivingQuantity("aerosol water", "ug m-3", ("ALW", "LWC")),
    "AEROSOL_SURFACE": DrivingQuantity("aerosol surface area", "m2 m-3", ("surface_area",), (0, 1)),
}

PHOTOLYSIS = DrivingQuantity("photolysis frequency of NO2", "s-1", ("JNO2",), (0, 1))


def quantities(mechanism: Mechanism) -> dict[str, DrivingQuantity]:
    """List what can drive a box: QUANTITIES, and whatever else the mechanism's reactions name."""
    known = dict(QUANTITIES)
    if any(loss.agent == "photolysis" for loss in mechanism.losses):
        known["J_NO2"] = PHOTOLYSIS
    for name, role in mechanism.supplied_fields.items():
        units = GAS if role == "partner" else "s-1"
        if known.setdefault(name, DrivingQuantity(f"the field {name}", units)).units != units:
            raise InputError(
                f"A reaction of {mechanism.name} has {name} as its {role}, but that is the "
                f"{known[name].description}. Give the field another name."
            )
    return known


@dataclass
class Forcing:
    """Series hold the edges and the middles of the steps in turn. Species are in µg m-3."""

    hours: Array
    air: dict[str, Array]  # the `quantities`, with the dry `density` and H2O
    held: dict[str, Array] = field(default_factory=dict)
    initial: dict[str, float] = field(default_factory=dict)
    background: dict[str, Array] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _plain(expected: str, density: Array | None, values: Array, units: str) -> Array | None:
    units, is_standard = unit.without_standard_volume(units)
    if is_standard and density is not None:
        values = values * density / STANDARD_AIR_DENSITY
    if expected == "kg/kg" and unit.mole_fraction_factor(units):
        return None
    mapping = unit.linear_map(units, expected)
    return values * mapping[0] + mapping[1] if mapping else None


def _number_density(
    density: Array, g_per_mol: float | None, values: Array, units: str
) -> Array | None:
    if share := unit.mole_fraction_factor(units):
        return values * share * molecules(density)
    factor = unit.number_density_factor(units, g_per_mol)
    return values * factor if factor else None


def _mass(density: Array, g_per_mol: float, values: Array, units: str) -> Array | None:
    if (mass := _plain("ug m-3", density, values, units)) is not None:
        return mass
    count = _number_density(density, g_per_mol, values, units)
    return None if count is None else count * (1e12 * g_per_mol / AVOGADRO)


def read_forcing(box: Box, mechanism: Mechanism) -> Forcing:
    signals, known = Signals(box, [*QUANTITIES, *mechanism.tracers]), quantities(mechanism)
    for name in set(box.forcing) - {*known, "J_NO2"}:
        remedy = (
            "It belongs under [box.held]." if name in mechanism.tracers else suggest(name, known)
        )
        raise InputError(f"box.forcing.{name} is not a known key. {remedy}")
    if "J_NO2" in box.forcing:  # so that one case serves mechanisms with and without photolysis
        known["J_NO2"] = PHOTOLYSIS
    air = _air(box, signals, known, required={"T", *box.forcing, *mechanism.supplied_fields})
    forcing = Forcing(signals.hours, air, notes=signals.notes)

    def species(table: str, name: str, signal: Signal) -> Array | None:
        key = f"box.{table}.{name}"
        if name not in mechanism.tracers:
            remedy = suggest(name, mechanism.tracers)
            raise InputError(f"{key}: {mechanism.name} has no such species. {remedy}")
        convert = partial(_mass, forcing.air["density"], mechanism.tracers[name].g_per_mol)
        values = signals.read(key, signal, [name], convert, "ppb or ug/m3")
        if values is None and name in getattr(box, table):
            raise InputError(f"{key} has no value, and no column has its name. Give one of them.")
        return values

    for name, signal in box.initial.items():
        forcing.initial[name] = species("initial", name, signal)[0]  # type: ignore[index]
    for name, signal in box.background.items():
        forcing.background[name] = species("background", name, signal)  # type: ignore[assignment]
    if twice := set(box.held) & set(box.initial):
        raise InputError(f"{min(twice)} is under both box.held and box.initial. Choose one.")
    free = [name for name in mechanism.tracers if name not in (*box.initial, *box.background)]
    for name in dict.fromkeys([*box.held, *free]):
        if (values := species("held", name, box.held.get(name, Signal()))) is not None:
            forcing.held[name] = values
    if unused := signals.unused_columns():
        forcing.notes.append(f"{WARNING}these columns drive nothing: {', '.join(unused)}.")
    return forcing


def _air(
    box: Box, signals: Signals, known: dict[str, DrivingQuantity], required: set[str]
) -> dict[str, Array]:
    air: dict[str, Array] = {}
    for name, quantity in known.items():
        if name == "PBL":
            _add_density(air, signals)
        key, signal = f"box.forcing.{name}", box.forcing.get(name, Signal())
        convert = partial(_plain, quantity.units, air.get("density"))
        if quantity.units == GAS:
            # Not by mass for a radical: a column of NO3 in µg m-3 is the particles' nitrate.
            convert = partial(_number_density, air["density"], STABLE_GASES.get(name))
        expected = "ppb or molec/cm3" if quantity.units == GAS else quantity.units
        values = signals.read(key, signal, [name, *quantity.aliases], convert, expected)
        if values is None:
            if name in required:
                raise InputError(
                    f"{key} has no value, and no column has its name. Give one of them."
                )
            continue
        low, high = quantity.limits
        if values.min() < low or values.max() > high:
            worst = values.min() if values.min() < low else values.max()
            raise InputError(
                f"{key} comes to {worst:g} {quantity.units}, outside {low:g} to {high:g}. "
                "Check its units."
            )
        air[name] = values
    return air


def _add_density(air: dict[str, Array], signals: Signals) -> None:
    if "P" not in air:
        signals.notes.append(f"{WARNING}no pressure is given, so it is 1013.25 hPa.")
    pressure = air.setdefault("P", np.full(len(signals.hours), STANDARD_PRESSURE))
    humidity = air.get("QV")
    if humidity is None:
        vapour = np.minimum(air.get("RH", 0.0) * saturation_pressure(air["T"]), 0.5 * pressure)
        humidity = humidity_of(vapour, pressure)
    moist = density_of_moist_air(pressure, air["T"], humidity)
    air["density"] = moist * (1 - humidity)
    air["H2O"] = molecules(humidity * moist, WATER_G_PER_MOL)
