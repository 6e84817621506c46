"""Tags are passive copies of species. A source's follow all that its emissions can reach."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from gsoa.base.errors import InputError
from gsoa.mechanisms.mechanism import Feed, Mechanism
from gsoa.mechanisms.resolve import MAX_SPECIES

TAGGED_GROUPS = ("OA", "POA", "SOA")

TAG_MARK = "__"  # stands between a species and its tag, in the name of a tagged copy


def tagged_name(name: str, source: str) -> str:
    return f"{name}{TAG_MARK}{source}"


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
        mechanism = _with_source(mechanism, source, reached(mechanism, species))
    return replace(mechanism, tags=carbon)


def _with_source(mechanism: Mechanism, source: str, species: set[str]) -> Mechanism:
    feeds = [
        Feed(feed.compound, (source,), _copied(feed.into, source, species))
        for feed in mechanism.feeds
        if feed.sources is None or source in feed.sources
    ]
    tagged = replace(with_copies(mechanism, source, species), feeds=(*mechanism.feeds, *feeds))
    return with_groups(tagged, TAGGED_GROUPS, source, [source], f"from {source} sources")


def reached(mechanism: Mechanism, species: set[str]) -> set[str]:
    """Collect these species, and all that they can become."""
    links = [(t.name, t.partner) for t in mechanism.tracers.values() if t.partner]
    links += mechanism.aging.into.items() if mechanism.aging else []
    for loss in mechanism.losses:
        links += [(loss.parent, name) for products in loss.yields.values() for name in products]
    while new := {target for origin, target in links if origin in species} - species:
        species = species | new
    return species


def _copied(values: dict[str, float], tag: str, species: set[str]) -> dict[str, float]:
    return {tagged_name(name, tag): value for name, value in values.items() if name in species}


def with_copies(mechanism: Mechanism, tag: str, species: set[str]) -> Mechanism:
    """Add copies that react, age and partition among themselves as the `species` do."""
    copy = {name: tagged_name(name, tag) for name in mechanism.tracers if name in species}
    _refuse_taken(mechanism, copy.values())
    if len(mechanism.tracers) + len(copy) > MAX_SPECIES:
        raise InputError(
            f"The tags would make over {MAX_SPECIES} species. Merge some sources, or ask for "
            "fewer kinds of tags."
        )
    tracers = {
        new: replace(
            (tracer := mechanism.tracers[old]),
            name=new,
            partner=copy.get(tracer.partner or ""),
            absorbs=False,
            copy_of=old,
            tag=tag,
        )
        for old, new in copy.items()
    }
    losses = [
        replace(
            loss,
            parent=copy[loss.parent],
            yields={
                fate: _copied(products, tag, species) for fate, products in loss.yields.items()
            },
        )
        for loss in mechanism.losses
        if loss.parent in copy
    ]
    aging = mechanism.aging
    if aging:
        into = {copy[old]: copy[new] for old, new in aging.into.items() if {old, new} <= species}
        aging = aging.model_copy(update={"into": aging.into | into})
    return replace(
        mechanism,
        tracers=mechanism.tracers | tracers,
        losses=(*mechanism.losses, *losses),
        aging=aging,
    )


def with_groups(
    mechanism: Mechanism, wholes: Sequence[str], suffix: str, tags: Sequence[str], origin: str
) -> Mechanism:
    """Add, for each of the groups `wholes`, the part `<group>_<suffix>` that carries these tags."""
    names = {f"{group}_{suffix}": group for group in wholes if group in mechanism.groups}
    _refuse_taken(mechanism, names)
    groups = {
        name: tuple(
            copy
            for member in mechanism.groups[group]
            for tag in tags
            if (copy := tagged_name(member, tag)) in mechanism.tracers
        )
        for name, group in names.items()
    }
    descriptions = {
        name: f"{mechanism.group_descriptions[group]} {origin}" for name, group in names.items()
    }
    return replace(
        mechanism,
        groups=mechanism.groups | groups,
        group_descriptions=mechanism.group_descriptions | descriptions,
    )


def _refuse_taken(mechanism: Mechanism, names: Iterable[str]) -> None:
    if taken := set(names) & {*mechanism.groups, *mechanism.tracers}:
        raise InputError(
            f"The tag {min(taken)} has the name of a species or group. Rename that, or the source."
        )
