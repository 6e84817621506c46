"""What the aerosol of a box run is made of."""

import re

import numpy as np
import xarray as xr

from gsoa.base.constants import CARBON_G_PER_MOL, OXYGEN_G_PER_MOL
from gsoa.base.errors import InputError, suggest
from gsoa.box.diagnostics.moments import mechanism_of, moment_of
from gsoa.storage.result import BoxResult

VOLATILITY_SET_GROUP = re.compile(r"SOA_(generation|bin)(\d+)")


def soa_by(result: BoxResult, kind: str = "model") -> xr.DataArray:
    """Split SOA into its parts.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    kind : str
        `"model"` (the mechanism's components), `"precursor"`, or, for a volatility set that tracks
        them, `"generation"` or the initial `"bin"`.

    Returns
    -------
    xarray.DataArray
        µg m⁻³, on (part, time).
    """
    mechanism, kinds = mechanism_of(result), ("model", "precursor", "generation", "bin")
    if kind not in kinds:
        raise InputError(f"SOA cannot be split by {kind!r}. {suggest(kind, kinds)}")
    groups, parts = mechanism.groups, dict[str, list[str]]()
    for species in groups.get("SOA", ()):
        its_groups = [name for name, members in groups.items() if species in members]
        numbered = {
            m[1]: m[0] for name in its_groups if (m := VOLATILITY_SET_GROUP.fullmatch(name))
        }
        # Of equal groups the last is the most specific, since a part follows its whole.
        narrowest = min(
            (n for n in its_groups[::-1] if n not in numbered.values()),
            key=lambda n: len(groups[n]),
        )
        model = next(name for name in mechanism.components if name in its_groups)
        if part := (numbered | {"model": model, "precursor": narrowest}).get(kind):
            parts.setdefault(part.removeprefix("SOA_"), []).append(species)
    if not parts:
        raise InputError(f"{mechanism.name} does not track SOA by {kind}. Use dzepina2009.")
    split = xr.Dataset(
        {part: sum(result.fields[name] for name in names) for part, names in parts.items()}
    )
    return split.to_dataarray("part", "SOA").assign_attrs(units="ug m-3")


def oxygen_to_carbon(result: BoxResult, group: str = "SOA") -> xr.DataArray:
    """The atomic O:C of a group through time.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    group : str
        A group whose species all have an `o_to_c`.

    Returns
    -------
    xarray.DataArray
        The ratio of atoms; NaN while the group has no mass.
    """
    mechanism = mechanism_of(result)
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
    """Gas and particles, sorted into decades of C* at 300 K.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    hour : float, optional
        The moment of the run, in hours of its forcing; its end unless given.

    Returns
    -------
    xarray.Dataset
        `gas` and `particle` in µg m⁻³, on (component, log10_cstar).
    """
    mechanism, moment = mechanism_of(result), moment_of(result, hour)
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
