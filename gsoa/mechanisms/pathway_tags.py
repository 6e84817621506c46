"""Pathway tags: passive copies that follow the products of each parent's first reaction."""

from dataclasses import replace

from gsoa.base.errors import InputError
from gsoa.mechanisms.mechanism import Loss, Mechanism
from gsoa.mechanisms.tags import reached, tagged_name, with_copies, with_groups

EMISSION = "emission"  # the origin of what has not reacted since it was emitted


def with_pathway_tags(mechanism: Mechanism) -> Mechanism:
    """The mechanism with a tag for each parent and pathway that leads to SOA.

    The tags of a species add up to it. So one that is both emitted and made has a tag for what was
    emitted, and only that part counts as a parent.
    """
    if not (soa := set(mechanism.groups.get("SOA", ()))):
        raise InputError(f"output.pathway_tags: {mechanism.name} has no SOA. Leave the key out.")
    species = [name for name, tracer in mechanism.tracers.items() if not tracer.copy_of]
    useful = {name for name in species if reached(mechanism, {name}) & soa}
    made = {name for loss in mechanism.losses for yields in loss.yields.values() for name in yields}
    aged = set(mechanism.aging.into if mechanism.aging else ())
    followed = useful & reached(mechanism, made | soa | aged)
    fed = {name for feed in mechanism.feeds for name in feed.into}
    primary = fed | (followed - reached(mechanism, made))
    unreacted = followed & reached(replace(mechanism, losses=()), primary)
    parents = unreacted | (useful - followed)

    products: dict[tuple[str, str], set[str]] = {}
    for loss in (loss for loss in mechanism.losses if loss.parent in parents):
        for fate, yields in loss.yields.items():
            if first_products := followed & set(yields):
                products.setdefault((loss.parent, fate or loss.agent), set()).update(first_products)

    def branching(loss: Loss) -> dict[str | None, dict[str, float]]:
        return {
            fate: {
                tagged_name(name, _tag(loss.parent, fate or loss.agent)): value
                for name, value in yields.items()
                if name in followed
            }
            for fate, yields in loss.yields.items()
        }

    losses = []
    for loss in mechanism.losses:
        if loss.parent in unreacted:
            copy = tagged_name(loss.parent, _tag(EMISSION))
            losses += [loss, replace(loss, parent=copy, yields=branching(loss))]
        elif loss.parent in parents:
            both = {
                fate: loss.yields[fate] | branched for fate, branched in branching(loss).items()
            }
            losses.append(replace(loss, yields=both))
        else:
            losses.append(loss)

    tagged = mechanism
    for origin, first_products in products.items():
        tagged = with_copies(tagged, _tag(*origin), followed & reached(mechanism, first_products))
    losses += tagged.losses[len(mechanism.losses) :]
    tagged = with_copies(tagged, _tag(EMISSION), unreacted)
    copy_of = {name: tagged_name(name, _tag(EMISSION)) for name in unreacted}
    feeds = [
        feed._replace(into=into)
        for feed in mechanism.feeds
        if (into := {copy_of[name]: v for name, v in feed.into.items() if name in copy_of})
    ]
    tagged = replace(tagged, losses=tuple(losses), feeds=(*mechanism.feeds, *feeds))

    for parent in dict.fromkeys(parent for parent, _ in products):
        tags = {way: _tag(name, way) for name, way in products if name == parent}
        tagged = with_groups(tagged, ["SOA"], _tag(parent), [*tags.values()], f"from {parent}")
        for way, tag in tags.items():
            tagged = with_groups(tagged, ["SOA"], tag, [tag], f"from {parent}, by {way}")
    if unreacted & soa:
        tagged = with_groups(tagged, ["SOA"], _tag(EMISSION), [_tag(EMISSION)], "as emitted")
    return tagged


def _tag(*origin: str) -> str:
    return "_".join(("from", *origin))
