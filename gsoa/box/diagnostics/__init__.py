"""Diagnostics of a box run (Dzepina et al. 2009, 4.3 to 4.5)."""

from gsoa.box.diagnostics.composition import oxygen_to_carbon, soa_by, volatility_distribution
from gsoa.box.diagnostics.exposure import aging, oa_per_co, photochemical_age
from gsoa.box.diagnostics.volatility import dilution, thermodenuder

__all__ = [
    "aging",
    "dilution",
    "oa_per_co",
    "oxygen_to_carbon",
    "photochemical_age",
    "soa_by",
    "thermodenuder",
    "volatility_distribution",
]
