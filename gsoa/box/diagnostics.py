"""Diagnostics of a box run (Dzepina et al. 2009, 4.3 to 4.5). Each takes what `run_box` returns.

`hour` picks the nearest moment of the run, and is its end unless given.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from gsoa.base.arrays import Array
from gsoa.base.constants import CARBON_G_PER_MOL, OXYGEN_G_PER_MOL, STANDARD_AIR_DENSITY
from gsoa.base.errors import InputError, suggest
from gsoa.base.gases import molecules
from gsoa.box.evaporation import Mixture, Particles, after_a_time, at_equilibrium
from gsoa.box.forcing import Forcing
from gsoa.box.runs import box_variables, load_box_case
from gsoa.box.stepping import Cell
from gsoa.mechanisms.load import load_mechanism
from gsoa.mechanisms.mechanism import Mechanism, Tracer
from gsoa.storage.folder import RunFolder
from gsoa.storage.result import BoxResult

__all__ = [
    "aging",
    "dilution",
    "oa_per_co",
    "oxygen_to_carbon",
    "soa_by",
    "thermodenuder",
    "volatility_distribution",
]

VOLATILITY_SET_GROUP = re.compile(r"SOA_(generation|bin)(\d+)")


def _mechanism(result: BoxResult) -> Mechanism:
    if not isinstance(result, BoxResult):
        raise InputError("This diagnostic needs a box run. Pass what run_box or open_run returns.")
    case = load_box_case(RunFolder(result.path).case, {})
    return load_mechanism(case.mechanism, case.parameters)


def _moment(result: BoxResult, hour: float | None) -> xr.Dataset:
    hours = result.fields["hour"].to_numpy()
    if hour is not None and not hours[0] <= hour <= hours[-1]:
        raise InputError(
            f"The run has no hour {hour:g}. Choose from {hours[0]:g} to {hours[-1]:g}."
        )
    return result.fields.isel(time=-1 if hour is None else int(np.abs(hours - hour).argmin()))


def soa_by(result: BoxResult, kind: str = "model") -> xr.DataArray:
    """SOA in µg m-3 on (part, time), by "model", "precursor", "generation" or initial "bin"."""
    mechanism, kinds = _mechanism(result), ("model", "precursor", "generation", "bin")
    if kind not in kinds:
        raise InputError(f"SOA cannot be split by {kind!r}. {suggest(kind, kinds)}")
    groups, parts = mechanism.groups, dict[str, list[str]]()
    for species in groups.get("SOA", ()):
        own = [name for name, members in groups.items() if species in members]
        numbered = {m[1]: m[0] for name in own if (m := VOLATILITY_SET_GROUP.fullmatch(name))}
        # Of equal groups the last is the most specific, since a part follows its whole.
        narrowest = min(
            (n for n in own[::-1] if n not in numbered.values()), key=lambda n: len(groups[n])
        )
        model = next(name for name in mechanism.components if name in own)
        if part := (numbered | {"model": model, "precursor": narrowest}).get(kind):
            parts.setdefault(part.removeprefix("SOA_"), []).append(species)
    if not parts:
        raise InputError(f"{mechanism.name} does not track SOA by {kind}. Use dzepina2009.")
    split = xr.Dataset(
        {part: sum(result.fields[name] for name in names) for part, names in parts.items()}
    )
    return split.to_dataarray("part", "SOA").assign_attrs(units="ug m-3")


def oxygen_to_carbon(result: BoxResult, group: str = "SOA") -> xr.DataArray:
    """The atomic O:C of a group through time; NaN while it has no mass."""
    mechanism = _mechanism(result)
    if group not in mechanism.groups:
        raise InputError(
            f"{mechanism.name} has no group {group!r}. {suggest(group, mechanism.groups)}"
        )
    oxygen = carbon = xr.zeros_like(result.fields["air_density"])
    for tracer in (mechanism.tracers[name] for name in mechanism.groups[group]):
        if tracer.oxygen_share is None or tracer.carbon_share is None:
            raise InputError(f"{tracer.name} has no o_to_c in {mechanism.name}. Add one.")
        oxygen = oxygen + result.fields[tracer.name] * (tracer.oxygen_share / OXYGEN_G_PER_MOL)
        carbon = carbon + result.fields[tracer.name] * (tracer.carbon_share / CARBON_G_PER_MOL)
    return (oxygen / carbon.where(carbon > 0)).rename("O_to_C").drop_attrs().assign_attrs(units="1")


def volatility_distribution(result: BoxResult, hour: float | None = None) -> xr.Dataset:
    """`gas` and `particle` in µg m-3 on (component, log10_cstar), with C* at 300 K rounded."""
    mechanism, moment = _mechanism(result), _moment(result, hour)
    volatile = [t for t in mechanism.tracers.values() if t.particle and t.volatility]
    decade = {
        t.name: round(float(np.log10(t.volatility.at(300.0)))) for t in volatile if t.volatility
    }
    decades = list(range(min(decade.values(), default=0), max(decade.values(), default=0) + 1))
    masses = np.zeros((2, len(mechanism.components), len(decades)))
    for row, component in enumerate(mechanism.components):
        for tracer in (tracer for tracer in volatile if tracer.name in mechanism.groups[component]):
            masses[:, row, decades.index(decade[tracer.name])] += [
                moment[tracer.partner],
                moment[tracer.name],
            ]
    dims, units = ("component", "log10_cstar"), {"units": "ug m-3"}
    coords = {
        "component": list(mechanism.components),
        "log10_cstar": decades,
        "hour": float(moment["hour"]),
    }
    return xr.Dataset(
        {"gas": (dims, masses[0], units), "particle": (dims, masses[1], units)}, coords
    )


def oa_per_co(result: BoxResult | xr.Dataset, background_ppb: float = 100.0) -> xr.DataArray:
    """OA/ΔCO in µg per standard m3 and ppm, for a run or for what `aging` returns."""
    fields = result if isinstance(result, xr.Dataset) else result.fields
    if "forcing_CO" not in fields:
        raise InputError("The run has no CO. Give it under [box.forcing], or as a column.")
    density = fields["air_density"]
    excess = 1e6 * fields["forcing_CO"] / molecules(density.to_numpy()) - 1e-3 * background_ppb
    ratio = fields["OA"] * STANDARD_AIR_DENSITY / density / excess.where(excess > 0)
    return ratio.rename("OA_per_CO").drop_attrs().assign_attrs(units="ug m-3 ppm-1")


def _remaining(
    result: BoxResult,
    hour: float | None,
    axis: xr.DataArray,
    solve: Callable[[Mixture, list[Tracer], float, float], Array],
) -> xr.Dataset:
    """The share of each group's particles that `solve(mixture, pairs, ambient K, value)` leaves.

    Like the paper, it leaves out what does not belong to an organic phase, such as glyoxal.
    """
    mechanism, moment = _mechanism(result), _moment(result, hour)
    particles = [tracer for tracer in mechanism.tracers.values() if tracer.absorbs]
    before = {tracer.name: float(moment[tracer.name]) for tracer in particles}
    after = {name: np.full(len(axis), mass) for name, mass in before.items()}
    for name, phase in mechanism.phases.items():
        members = [tracer for tracer in particles if tracer.absorbing_phase == name]
        pairs = [t for t in members if t.volatility and before[t.name] + moment[t.partner] > 0]
        seed = sum(before[tracer.name] for tracer in members if not tracer.volatility)
        seed += sum(
            share * float(moment.get(f"forcing_{n}", 0)) for n, share in phase.prescribed.items()
        )
        columns = [(float(moment[t.partner]), before[t.name], t.g_per_mol) for t in pairs]
        for n, value in enumerate(axis.to_numpy() if pairs else []):
            mixture = Mixture(*np.array(columns).T, seed)  # type: ignore[call-arg]
            for tracer, mass in zip(
                pairs, solve(mixture, pairs, float(moment["forcing_T"]), value)
            ):
                after[tracer.name][n] = mass
    shares = {}
    for group in dict.fromkeys(("OA", "SOA", *mechanism.components)):
        names = [name for name in mechanism.groups.get(group, ()) if name in before]
        if mass := sum(before[name] for name in names):
            shares[group] = (axis.dims, sum(after[name] for name in names) / mass, {"units": "1"})
    return xr.Dataset(shares, {axis.dims[0]: axis})


def _cstar(pairs: list[Tracer], kelvin: float) -> Array:
    return np.array([tracer.volatility.at(kelvin) for tracer in pairs if tracer.volatility])


def _check_positive(**values: Any) -> None:
    for name, value in values.items():
        if not np.all(np.asarray(value) > 0):
            raise InputError(f"`{name}` must be above zero. Correct it.")


def thermodenuder(
    result: BoxResult,
    temperatures: Sequence[float] | None = None,
    *,
    kinetic: bool = True,
    hour: float | None = None,
    residence_s: float = 15.0,
    diameter_nm: float = 300.0,
    evaporation_coefficient: float = 1.0,
    diffusivity: float = 5e-6,
    density: float = 1500.0,
) -> xr.Dataset:
    """The share of each group's particle mass that is left at each temperature in K.

    The residence time is that at ambient temperature; heated air expands and passes sooner.
    `diffusivity` is in m2 s-1, and the particles' `density` in kg m-3.
    """
    ambient = float(_moment(result, hour)["forcing_T"])
    kelvins = (
        ambient + np.arange(0.0, 151, 10) if temperatures is None else np.atleast_1d(temperatures)
    )
    particles = Particles(1e-9 * diameter_nm, density, diffusivity, evaporation_coefficient)
    _check_positive(residence_s=residence_s, **particles._asdict())
    if kelvins.min() < 150:
        raise InputError("Give the temperatures in kelvin.")

    def solve(mixture: Mixture, pairs: list[Tracer], ambient: float, kelvin: float) -> Array:
        shrunk = ambient / kelvin
        hot = Mixture(
            mixture.gas * shrunk,
            mixture.particle * shrunk,
            mixture.g_per_mol,
            mixture.seed * shrunk,
        )
        cstar = _cstar(pairs, kelvin)
        if kinetic:
            return after_a_time(hot, cstar, kelvin, residence_s * shrunk, particles) / shrunk
        return at_equilibrium(hot, cstar) / shrunk

    return _remaining(
        result, hour, xr.DataArray(kelvins, dims="temperature", attrs={"units": "K"}), solve
    )


def dilution(
    result: BoxResult,
    factors: Sequence[float] = (1, 1.5, 2, 3, 5, 10, 20, 40, 100),
    *,
    background: float = 0.2,
    hour: float | None = None,
) -> xr.Dataset:
    """The share of each group that stays condensed in air with `background` µg m-3 of aerosol."""
    if min(factors) < 1 or background < 0:
        raise InputError("Give dilution factors of 1 or more, and a background of 0 or more.")

    def solve(mixture: Mixture, pairs: list[Tracer], ambient: float, factor: float) -> Array:
        seed = (mixture.seed + (factor - 1) * background) / factor
        thin = Mixture(mixture.gas / factor, mixture.particle / factor, mixture.g_per_mol, seed)
        return factor * at_equilibrium(thin, _cstar(pairs, ambient))

    return _remaining(result, hour, xr.DataArray(np.array(factors, float), dims="factor"), solve)


def aging(
    result: BoxResult,
    days: float = 3.0,
    *,
    oh: float = 1.46e6,
    ozone_ppb: float = 60.0,
    hour: float | None = None,
) -> xr.Dataset:
    """The air goes on reacting, with no emission or dilution, in `oh` molecules cm-3."""
    mechanism, moment = _mechanism(result), _moment(result, hour)
    _check_positive(days=days)
    hours = np.linspace(0, 24 * days, 2 * int(np.ceil(144 * days)) + 1)
    air = {
        str(n).removeprefix("forcing_"): float(v)
        for n, v in moment.items()
        if str(n).startswith("forcing_")
    }
    air = {name: value for name, value in air.items() if name not in ("PBL", "POA", "OOA")}
    density = moment["air_density"].to_numpy()
    air |= {"density": float(density), "OH": oh, "O3": float(1e-9 * ozone_ppb * molecules(density))}
    present = {name: float(moment[name]) for name in mechanism.tracers if moment[name] > 0}
    forcing = Forcing(
        hours, {name: np.full(len(hours), value) for name, value in air.items()}, initial=present
    )
    cell = Cell(mechanism, forcing, load_box_case(RunFolder(result.path).case, {}).processes)
    variables = box_variables(cell, cell.run())
    series = {
        name: (v.dims, v.values, v.attrs) for name, v in variables.items() if v.dims == ("time",)
    }
    return xr.Dataset(series).drop_vars("time").swap_dims(time="hour")
