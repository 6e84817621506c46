"""The values of a mechanism by dotted path, and what a case's parameters make of them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from gsoa.base.errors import InputError
from gsoa.base.printing.printed_tables import Table
from gsoa.mechanisms.load import build_mechanism
from gsoa.mechanisms.mechanism import Mechanism
from gsoa.mechanisms.parameters import with_parameters, with_templates

PROSE = ("format_version", "name", "description", "source", "references")


def values_by_path(document: Mapping[str, Any], inherited: bool = True) -> dict[str, Any]:
    """List each path that `parameters` takes. `inherited` adds the keys that come by `like`."""

    def leaves(node: Any, path: str) -> Iterator[tuple[str, Any]]:
        if isinstance(node, dict):
            node = with_templates(document, node, path) | node if inherited else node
            for key in (key for key in node if key not in PROSE):
                yield from leaves(node[key], f"{path}.{key}".lstrip("."))
        elif isinstance(node, list) and any(isinstance(item, dict) for item in node):
            for number, item in enumerate(node):
                yield from leaves(item, f"{path}.{number}")
        else:
            yield path, node

    return dict(leaves(dict(document), ""))


def changed_values(base: Mechanism, used: Mechanism, parameters: Mapping[str, Any]) -> Table:
    """Tabulate the values that `parameters` change. `used` is `base` with them applied."""
    before = values_by_path(base.document)
    after = values_by_path(with_parameters(base.document, parameters), inherited=False)
    rows = [
        [path, str(before.get(path, "unset")), str(value)]
        for path, value in after.items()
        if value != before.get(path)
    ]
    header = ["", f"in {base.name}", "used"]
    return Table("Parameters", header, rows, _touched_text(base, used), text_columns=3)


def parameters_text(used: Mechanism, parameters: Mapping[str, Any]) -> str:
    """Describe the changed values and the species that they touch, for a run's log and files."""
    if not parameters:
        return ""
    try:
        base = build_mechanism(used.document, {}, used.name)
    except InputError:  # the parameters complete the file, so every species rests on them
        base = replace(used, tracers={})
    if used.is_tagged:  # tags only follow their species
        used = build_mechanism(used.document, parameters, used.name)
    return changed_values(base, used, parameters).as_text()


def touched_species(base: Mechanism, used: Mechanism) -> list[str]:
    """List the species whose properties, reactions, yields, emissions or aging differ."""
    names = list(base.tracers | used.tracers)
    touched = {name for name in names if base.tracers.get(name) != used.tracers.get(name)}
    sources = [_sources(mechanism) for mechanism in (base, used)]
    touched |= {key[-1] for key, _ in sources[0].items() ^ sources[1].items()}
    for one, other in ((base, used), (used, base)):
        touched |= {loss.parent for loss in one.losses if loss not in other.losses}
        if one.peroxy != other.peroxy:
            touched |= {loss.parent for loss in one.losses if None not in loss.yields}
        if one.aging and one.aging != other.aging:
            touched |= {*one.aging.into, *one.aging.into.values()}
        phases = [name for name, phase in one.phases.items() if phase != other.phases.get(name)]
        touched |= {name for name, t in one.tracers.items() if t.absorbing_phase in phases}
    return [name for name in names if name in touched]


def _sources(mechanism: Mechanism) -> dict[tuple[Any, ...], float]:
    """Gather each yield and each share of an emission, under a key that ends in its product."""
    made = {
        (loss.parent, loss.agent, fate, product): value
        for loss in mechanism.losses
        for fate, products in loss.yields.items()
        for product, value in products.items()
    }
    emitted = {
        (feed.compound, feed.sources, "emitted", product): value
        for feed in mechanism.feeds
        for product, value in feed.into.items()
    }
    return {**made, **emitted}


def _touched_text(base: Mechanism, used: Mechanism) -> str:
    kinds: dict[str, list[str]] = {"POA": [], "SOA": [], "other particles": [], "gases": []}
    groups, tracers = base.groups | used.groups, base.tracers | used.tracers
    for name in touched_species(base, used):
        other = "other particles" if tracers[name].particle else "gases"
        kinds[next((g for g in ("POA", "SOA") if name in groups.get(g, ())), other)].append(name)
    listed = "; ".join(f"{', '.join(names)} ({kind})" for kind, names in kinds.items() if names)
    return f"Species touched: {listed}." if listed else "The parameters change no species."
