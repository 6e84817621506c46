"""Values that a mechanism may hold, but that are more likely a slip of a unit."""

from gsoa.base.notices import some
from gsoa.mechanisms.file_schema import ParticleDeposition
from gsoa.mechanisms.mechanism import Mechanism

DENSITIES = (100.0, 23000.0)  # kg m-3, from loose soot aggregates to the densest metal
MOLAR_MASSES = (1.0, 5000.0)  # g mol-1
# Isoprene gains a factor of 3.3 as a dinitrate; no oxidation adds much more to its parent's mass.
GREATEST_YIELD = 5.0
NAMED = 4


def implausible_values(mechanism: Mechanism) -> list[str]:
    """A warning for each kind of value that is far outside what is known."""
    tracers = mechanism.tracers.values()
    densities = {
        tracer.name: tracer.deposition.density
        for tracer in tracers
        if isinstance(tracer.deposition, ParticleDeposition)
    }
    yields = {
        " + ".join(filter(None, [loss.parent, loss.agent, fate])): sum(products.values())
        for loss in mechanism.losses
        for fate, products in loss.yields.items()
    }
    masses = {tracer.name: tracer.g_per_mol for tracer in tracers}
    warnings = []
    for values, (low, high), kind, remedy in (
        (densities, DENSITIES, "density in kg/m3", "Organic particles have about 1400 (1.4 g/cm3)"),
        (masses, MOLAR_MASSES, "molar mass in g/mol", "Check its unit"),
        (yields, (0, GREATEST_YIELD), "sum of yields", "A yield is mass per mass reacted"),
    ):
        if odd := [f"{name} has {v:g}" for name, v in values.items() if not low <= v <= high]:
            warnings.append(f"An implausible {kind}: {some(odd, NAMED)}. {remedy}.")
    return warnings
