"""Source tags: passive copies of the species that each source can reach."""

from collections.abc import Iterable
from dataclasses import replace

from gsoa.base.errors import InputError
from gsoa.mechanisms.mechanism import Feed, Mechanism
from gsoa.mechanisms.resolve import MAX_SPECIES

TAGGED_GROUPS = ("OA", "POA", "SOA")


def tagged_name(name: str, source: str) -> str:
    return f"{name}__{source}"


def with_source_tags(
    mechanism: Mechanism, inventories: Iterable[tuple[str, str, str | None]]
) -> Mechanism:
    """The mechanism with a tag for each source among (compound, source, carbon)."""
    emitted: dict[str, set[str]] = {}
    carbon: dict[str, str | None] = {}
    for compound, source, age in inventories:
        gains = mechanism.gains(compound, source)
        emitted.setdefault(source, set()).update(n for n, g in zip(mechanism.tracers, gains) if g)
        if carbon.setdefault(source, age) != age:
            raise InputError(
                f"The inventories of the source {source!r} differ in `carbon`, so one tag cannot "
                "stand for them. Make them agree, or give them different sources."
            )
    for source, species in emitted.items():
        mechanism = _with_tag(mechanism, source, _reached(mechanism, species))
    if len(mechanism.tracers) > MAX_SPECIES:
        raise InputError(f"Source tags would make over {MAX_SPECIES} species. Merge some sources.")
    return replace(mechanism, tags=carbon)


def _reached(mechanism: Mechanism, species: set[str]) -> set[str]:
    links = [(t.name, t.partner) for t in mechanism.tracers.values() if t.partner]
    links += mechanism.aging.into.items() if mechanism.aging else []
    for loss in mechanism.losses:
        links += [(loss.parent, name) for products in loss.yields.values() for name in products]
    while new := {target for origin, target in links if origin in species} - species:
        species = species | new
    return species


def _with_tag(mechanism: Mechanism, source: str, reached: set[str]) -> Mechanism:
    copy = {name: tagged_name(name, source) for name in mechanism.tracers if name in reached}

    def copied(values: dict[str, float]) -> dict[str, float]:
        return {copy[name]: value for name, value in values.items() if name in copy}

    tracers = {
        new: replace(
            (tracer := mechanism.tracers[old]),
            name=new,
            partner=copy.get(tracer.partner or ""),
            absorbs=False,
            copy_of=old,
            tag=source,
        )
        for old, new in copy.items()
    }
    losses = [
        replace(
            loss, parent=copy[loss.parent], yields={f: copied(y) for f, y in loss.yields.items()}
        )
        for loss in mechanism.losses
        if loss.parent in copy
    ]
    feeds = [
        Feed(feed.compound, (source,), copied(feed.into))
        for feed in mechanism.feeds
        if feed.sources is None or source in feed.sources
    ]
    aging = mechanism.aging
    if aging:
        into = {copy[old]: copy[new] for old, new in aging.into.items() if old in copy}
        aging = aging.model_copy(update={"into": aging.into | into})
    names = {f"{group}_{source}": group for group in TAGGED_GROUPS if group in mechanism.groups}
    for name in {*names, *tracers} & {*mechanism.groups, *mechanism.tracers}:
        raise InputError(f"The tag {name} has the name of a species or group. Rename the source.")
    groups = {
        name: tuple(copy[member] for member in mechanism.groups[group] if member in copy)
        for name, group in names.items()
    }
    descriptions = {
        name: f"{mechanism.group_descriptions[group]} from {source} sources"
        for name, group in names.items()
    }
    return replace(
        mechanism,
        tracers=mechanism.tracers | tracers,
        groups=mechanism.groups | groups,
        group_descriptions=mechanism.group_descriptions | descriptions,
        losses=(*mechanism.losses, *losses),
        feeds=(*mechanism.feeds, *feeds),
        aging=aging,
    )
