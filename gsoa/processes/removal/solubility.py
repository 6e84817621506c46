"""How readily each species enters cloud water and rain (Jacob et al. 2000; Liu et al. 2001)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array, aligned_zeros
from gsoa.base.constants import GAS_CONSTANT_L_ATM
from gsoa.mechanisms.file_schema import GasDeposition
from gsoa.mechanisms.mechanism import Tracer
from gsoa.processes.process import Fields, Setup, places
from gsoa.vectors.jit import inlined, serial_kernel
from gsoa.vectors.lanes import Vec, maximum, minimum, where
from gsoa.vectors.mathematics import exp

CLOUD_WATER = 1e-6  # m3 m-3, as in GEOS-Chem 14.7
ALL_ICE_K, ALL_LIQUID_K = 248.0, 268.0
HENRY_REFERENCE_K = 298.15


class Solubilities(NamedTuple):
    """The distinct ones, as classes: first those of gases, and then those of particles."""

    henry: Array  # M atm-1, for each class of gases
    slope: Array  # K
    retention: Array  # on freezing
    efficiency: Array  # for each class of particles
    species: Array  # those that are scavenged
    classes: Array  # of each of them


def _solubility(tracer: Tracer) -> tuple[float, ...]:
    kind = tracer.deposition
    if isinstance(kind, GasDeposition):
        henry = kind.henry if kind.wet_henry is None else kind.wet_henry
        return henry, kind.henry_slope, kind.retention
    return (kind.scavenging_efficiency,) if kind else ()


def solubilities(tracers: Iterable[Tracer]) -> Solubilities:
    of_species = [_solubility(tracer) for tracer in tracers]
    gases, particles = (
        [kind for kind in dict.fromkeys(of_species) if len(kind) == n] for n in (3, 1)
    )
    henry, slope, retention = np.array(gases, float).reshape(-1, 3).T.copy()
    return Solubilities(
        henry,
        slope,
        retention,
        np.array(particles, float).ravel(),
        places(n for n, kind in enumerate(of_species) if kind),
        places([*gases, *particles].index(kind) for kind in of_species if kind),
    )


def empty_shares(kinds: Solubilities, tops: Array, setup: Setup) -> Array:
    """Make an array for shares on (class, level, column), up to the highest of the `tops`."""
    count = len(kinds.henry) + len(kinds.efficiency)
    return aligned_zeros((count, int(tops.max()) + 1, setup.columns), setup.dtype)


@inlined
def water_to_air(kinds: Solubilities, gas: int, temperature: Vec) -> Vec:
    """The dimensionless Henry constant."""
    warming = exp(kinds.slope[gas] * (1 / temperature - 1 / HENRY_REFERENCE_K))
    return (GAS_CONSTANT_L_ATM * kinds.henry[gas]) * temperature * warming


@inlined
def in_condensate(henry: Vec, retention: float, temperature: Vec) -> Vec:
    """The share of a gas that leaves with the condensate of a cloud."""
    liquid = (temperature - ALL_ICE_K) * (1 / (ALL_LIQUID_K - ALL_ICE_K))
    ratio = henry * (CLOUD_WATER * minimum(maximum(liquid, 0.0), 1.0))
    dissolved = ratio / (1 + ratio)
    return where(temperature < ALL_LIQUID_K, retention * dissolved, dissolved)


@inlined
def fall(supply: Vec, evaporated: Vec) -> tuple[Vec, Vec]:
    """The flux of water out of a layer, and the share of its load that the layer takes back.

    Drops shrink before they vanish, so a partial evaporation frees half its share of the load.
    """
    share = minimum(evaporated / maximum(supply, 1e-30), 1.0)
    flux = where(share < 1 - 1e-6, supply - evaporated, 0.0)
    return flux, where(flux > 0.0, 0.5 * share, 1.0)


def highest_level(values: Array, least: float, setup: Setup) -> Array:
    """Find each tile's highest level at which any of `values` exceeds `least`, or else -1."""
    return _highest_level(np.ascontiguousarray(values, np.float64), least, setup.tile_count)


@serial_kernel
def _highest_level(values: Array, least: float, tiles: int) -> Array:
    tops, lanes = np.full(tiles, -1), values.shape[1] // tiles
    for level in range(len(values)):
        for tile in range(tiles):
            for column in range(tile * lanes, (tile + 1) * lanes):
                if values[level, column] > least:
                    tops[tile] = level
                    break
    return tops


def doubles(weather: Fields, names: Iterable[str]) -> tuple[Array, ...]:
    """Fetch fields in the form that the kernels which prepare the scavenging take."""
    return tuple(np.require(weather[name], np.float64, ["C", "W"]) for name in names)
