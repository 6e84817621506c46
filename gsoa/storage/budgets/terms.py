"""The terms of a budget, and how they add up. Arrays have the species on their last axis."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array

TERMS = {
    "emission": "emitted",
    "production": "made by reactions",
    "chemical_loss": "lost to reactions and decay",
    "condensation": "moved from the pair's gas to its particle, summed over steps",
    "evaporation": "moved from the pair's particle to its gas, summed over steps",
    "aging_gain": "gained by aging",
    "aging_loss": "lost by aging",
    "convective_scavenging": "deposited by convective precipitation",
    "large_scale_scavenging": "deposited by large-scale precipitation",
    "dry_deposition": "deposited dry",
    "underflow": "dropped as too small to carry",
    "tag_adjustment": "added to keep source tags equal to their total",
}
BURDENS = {
    "burden": "mean burden",
    "burden_troposphere": "mean burden below the tropopause",
    "burden_start": "burden at the start",
    "burden_end": "burden at the end",
}
MEAN_BURDENS = ("burden", "burden_troposphere")
LAYERS = ("boundary_layer", "troposphere")
SCAVENGING = ("convective_scavenging", "large_scale_scavenging")
DEPOSITION = (*SCAVENGING, "dry_deposition")
ADVECTED = "burden_advected"  # the burden just after advection, summed over the steps
TRANSPORT_BY = "transport_by_"  # begins the name of each way into a layer
Terms = Mapping[str, Array]


class Breakdown(NamedTuple):
    """An amount that is split along a dimension of its own, such as the inventories."""

    title: str
    dimension: str
    label_title: str
    labels: Sequence[str]


def cell_methods(name: str) -> dict[str, str]:
    """The attribute that says how a term stands to its month."""
    if name in ("burden_start", "burden_end"):
        return {}
    return {"cell_methods": "time: mean" if name in BURDENS else "time: sum"}


def wet_deposition(terms: Terms) -> Array:
    return terms["convective_scavenging"] + terms["large_scale_scavenging"]


def sources(terms: Terms, particle: Array) -> Array:
    transfer = np.where(particle, terms["condensation"], terms["evaporation"])
    return terms["emission"] + terms["production"] + terms["aging_gain"] + transfer


def net_production(terms: Terms, particle: Array) -> Array:
    """Add up all gains less all losses within the air."""
    chemistry = terms["production"] - terms["chemical_loss"]
    transfer = np.where(particle, 1, -1) * (terms["condensation"] - terms["evaporation"])
    aging = terms["aging_gain"] - terms["aging_loss"]
    return chemistry + transfer + aging + terms["tag_adjustment"]


def residual(terms: Terms, particle: Array) -> Array:
    """The change of the burden that no term explains."""
    removed = wet_deposition(terms) + terms["dry_deposition"] + terms["underflow"]
    explained = terms["emission"] + net_production(terms, particle) - removed
    return terms["burden_end"] - terms["burden_start"] - explained
