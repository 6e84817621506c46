"""Write docs/glossary.md from the mechanism files.

python docs/tools/glossary.py
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

from gsoa.mechanisms.load import builtin_mechanisms, load_mechanism
from gsoa.mechanisms.mechanism import Mechanism, Tracer

PAGE = Path(__file__).resolve().parent.parent / "glossary.md"
OPENING = """\
# Species and groups

<!-- Written by docs/tools/glossary.py from the mechanism files. Edit those, not this page. -->

These are the names in budgets and output files, as the built-in [mechanisms](mechanisms.md) define
them. A *species* is a gas or a particle that the model transports. A *group* is a sum of particle
species. A semivolatile compound is two species, a particle and its gas, which share a row here.

| Term | Meaning |
|---|---|
| OA, POA, SOA | Organic aerosol: all of it, what is emitted, and what forms in the air |
| OC, OM/OC | The carbon in organic aerosol, and the ratio of the whole mass to it |
| HOA, OOA | Hydrocarbon-like and oxygenated OA, the measured counterparts of POA and SOA |
| SVOC, IVOC | Semivolatile and intermediate-volatility organic compounds; S/IVOC is both |
| ORVOC | Reactive biogenic compounds other than isoprene and the monoterpenes |
| C\\* | Saturation concentration: the absorbing mass at which half of a compound condenses |
| β | The fraction of peroxy radicals (RO₂) that react with NO, and not with HO₂ |
"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |".replace("*", "\\*") for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) + "\n"


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _meaning(mechanism: Mechanism, tracer: Tracer) -> str:
    """Its description, or else where it comes from."""
    own = {tracer.name, tracer.partner}
    parents = dict.fromkeys(
        loss.parent
        for loss in mechanism.losses
        if any(products.get(name) for products in loss.yields.values() for name in own if name)
    )
    origins = [f"from {_names(parents)}"] if parents else []
    if any(own & set(feed.into) for feed in mechanism.feeds):
        origins.append("emitted")
    for fresh, aged in mechanism.aging.into.items() if mechanism.aging else ():
        origins += [f"aged from `{fresh}`"] * (aged in own)
    return "; ".join(filter(None, [tracer.description, *origins]))


def _row(mechanism: Mechanism, tracer: Tracer) -> list[str]:
    groups = [name for name, members in mechanism.groups.items() if tracer.name in members]
    cstar = ""
    if volatility := tracer.volatility:
        cstar = f"{float(f'{volatility.cstar:.3g}'):g} at {volatility.reference_k:g} K"
    return [
        _names(filter(None, [tracer.name, tracer.partner])),
        "both" if tracer.partner else "particle" if tracer.particle else "gas",
        _meaning(mechanism, tracer),
        cstar,
        _names(name for name in groups if name != "OA" and (name != "SOA" or len(groups) < 3)),
    ]


def _volatility_set(name: str, table: dict) -> str:
    low, high = table["log10_cstar"][0], table["log10_cstar"][-1]
    products = (
        f"`{name}_S<bin>_<generation>` is its product after that many reactions with OH."
        if table.get("generations")
        else f"`{name}_S<bin>` is oxidised mass now in that bin, and `{name}_O<bin>` the oxygen "
        "added to it."
    )
    return (
        f"The volatility set `{name}` has bins numbered from 1 (log₁₀ C\\* = {low}) to "
        f"{high - low + 1} (log₁₀ C\\* = {high}).\n`{name}_P<bin>` is what was emitted into a bin."
        f"\n{products}\nEach has a gas, whose name ends in `_gas`.\n"
    )


def _species(mechanism: Mechanism) -> str:
    sets = mechanism.document.get("volatility_sets", {})
    rows = [
        _row(mechanism, tracer)
        for tracer in mechanism.tracers.values()
        if (tracer.particle or not tracer.partner)
        and not any(tracer.name.startswith(f"{name}_") for name in sets)
    ]
    parts = [
        f"### `{mechanism.name}`\n\n{mechanism.description}.\n",
        _table(["Species", "Phase", "What it is", "C*, µg m⁻³", "Groups"], rows),
        *(_volatility_set(name, table) for name, table in sets.items()),
    ]
    return "\n".join(parts)


def glossary() -> str:
    mechanisms = [load_mechanism(name) for name in builtin_mechanisms()]
    meanings: dict[tuple[str, str], list[str]] = {}
    for mechanism in mechanisms:
        for key in mechanism.group_descriptions.items():
            meanings.setdefault(key, []).append(mechanism.name)
    organic = [mechanism.name for mechanism in mechanisms if mechanism.components]
    groups = [
        [f"`{name}`", text * (text != name), "all organic ones" if own == organic else _names(own)]
        for (name, text), own in sorted(meanings.items())
    ]
    table = _table(["Group", "Meaning", "Mechanisms"], groups)
    return "\n".join([OPENING, "## Groups\n", table, "## Species\n", *map(_species, mechanisms)])


if __name__ == "__main__":
    PAGE.write_text(glossary(), "utf-8")
