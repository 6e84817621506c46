"""Factors by hour and weekday: their means over any span, and the places where each set holds."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DEGREES_PER_HOUR
from gsoa.base.errors import InputError
from gsoa.case.entries import InventoryEntry, Scaling
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.listed import Listed
from gsoa.forcing.scalings import RegionalScaling
from gsoa.grid.horizontal import Cells

A_MONDAY = datetime(2001, 1, 1)
HOURS_IN_A_WEEK = 7 * 24
ROUNDING_OF_MASKS = 0.01  # of a cell's area, by which two regions may overlap


class Cycle(NamedTuple):
    """Factors as they were given. Either set is empty where it was not."""

    hours: tuple[float, ...]
    weekdays: tuple[float, ...]

    @classmethod
    def of(cls, settings: InventoryEntry | Scaling) -> "Cycle":
        return cls(tuple(settings.hours or ()), tuple(settings.weekdays or ()))

    def replaced_by(self, other: "Cycle") -> "Cycle":
        return Cycle(other.hours or self.hours, other.weekdays or self.weekdays)

    def means(self, edges: Sequence[datetime], lon: Array) -> Array:
        """The mean factor between each two of `edges` (UTC), on (span, longitude)."""
        universal = np.array([(edge - A_MONDAY) / timedelta(hours=1) for edge in edges])
        offsets = ((lon + 180) % 360 - 180) / DEGREES_PER_HOUR
        weeks, hours = np.divmod(universal[:, None] + offsets, HOURS_IN_A_WEEK)
        running = _running_total(self)
        within = np.interp(hours, np.arange(HOURS_IN_A_WEEK + 1), running)
        integrals = np.diff(weeks, axis=0) * running[-1] + np.diff(within, axis=0)
        return np.maximum(integrals, 0) / np.diff(universal)[:, None]


@cache
def _running_total(cycle: Cycle) -> Array:
    """The factors' integral in hours, from Monday's start to each hour of the week."""
    hours, weekdays = np.array(cycle.hours or [1] * 24), np.array(cycle.weekdays or [1] * 7)
    # Dividing by the largest first keeps factors of any size from overflowing.
    factors = np.outer(weekdays / weekdays.max(), hours / hours.max()).ravel()
    return np.concatenate([[0], np.cumsum(factors / factors.mean())])


def refuse_an_idle_cycle(
    scaling: RegionalScaling, matched: Mapping[tuple[str, str], Listed[InventoryEntry]]
) -> None:
    """Refuse hours or weekdays that are aimed at plants or radon, which they pass over."""
    able = {source for (_, source), listed in matched.items() if not listed.entry.activity}
    for (_, source), listed in matched.items():
        is_aimed_at = not able or source in (scaling.scaling.sources or ())
        if scaling.scaling.has_cycle and is_aimed_at and source not in able:
            raise InputError(
                f"scalings.{scaling.name}: {_takes_no_cycle(listed.key, listed.entry)}. "
                "Remove them, or choose other sources."
            )


def _takes_no_cycle(key: str, entry: InventoryEntry) -> str:
    return (
        f"{key} follows the meteorology (activity = {entry.activity!r}), and so takes no hours or "
        "weekdays"
    )


def scalings_with_cycles(
    source: Source, scalings: Sequence[RegionalScaling]
) -> list[RegionalScaling]:
    """Pick the scalings whose hours or weekdays act on an inventory, and refuse any that cannot."""
    entry, key = source.entry, source.key
    if entry.activity and entry.has_cycle:
        raise InputError(f"{_takes_no_cycle(key, entry)}. Remove them.")
    acting = [active for active in scalings if active.scaling.has_cycle and not entry.activity]
    if any(timeline.resolves_the_day for timeline in source.timelines):
        cause = f"{key} has hours of its own, since its records are less than a day apart"
        if entry.hours:
            raise InputError(f"{cause}. Remove its `hours`.")
        if names := [active.name for active in acting if active.scaling.hours]:
            raise InputError(
                f"scalings.{names[0]}.hours: {cause}. Leave it out with the scaling's `sources` or "
                "`compounds`."
            )
    return acting


class _CycleArea(NamedTuple):
    """The part of each cell in which the same scalings give the cycle."""

    givers: tuple[str, ...]
    given: Cycle
    area: Array  # as a share of the cell
    factor: float


def shares_by_cycle(
    source: Source, scalings: Sequence[RegionalScaling], cells: Cells
) -> dict[Cycle, Array]:
    """The share of each cell's emission that follows each cycle; empty if there is no cycle.

    A scaling's hours replace the entry's, and likewise its weekdays. Their product would not keep
    the day's total. Regions that cut the same cell are taken to lie side by side in it.
    """
    if not (scalings or source.entry.has_cycle):
        return {}
    pieces = [_CycleArea((), Cycle((), ()), np.ones((1, 1)), 1.0)]
    # Those with both sets need a part of the cell to themselves, so they choose first.
    for scaling in sorted(
        scalings, key=lambda active: (not all(Cycle.of(active.scaling)), active.name)
    ):
        pieces = _divided(pieces, scaling, scaling.share(cells))
    total = np.sum(np.broadcast_arrays(*(piece.area * piece.factor for piece in pieces)), axis=0)
    shares: dict[Cycle, Array] = {}
    for piece in pieces:
        share = np.where(total > 0, _ratio(piece.area * piece.factor, total), piece.area)
        cycle = Cycle.of(source.entry).replaced_by(piece.given)
        shares[cycle] = shares.get(cycle, 0) + share
    return shares


def _divided(pieces: list[_CycleArea], scaling: RegionalScaling, inside: Array) -> list[_CycleArea]:
    """Divide the pieces of the globe further by one more scaling.

    The scaling takes its area from the pieces that no other has given the same set.
    """
    cycle, factor = Cycle.of(scaling.scaling), scaling.scaling.factor
    free, result = list[_CycleArea](), list[_CycleArea]()
    for piece in pieces:
        clashes = any(given and added for given, added in zip(piece.given, cycle))
        (result if clashes else free).append(piece)
    room = sum((piece.area for piece in free), np.zeros((1, 1)))
    if (crowded := inside > room + ROUNDING_OF_MASKS).any():
        rival = max(result, key=lambda piece: (piece.area * crowded).sum())
        raise InputError(
            f"{' and '.join(f'scalings.{name}' for name in (*rival.givers, scaling.name))} give "
            "hours or weekdays to the same emissions. Keep their regions, months or sources apart."
        )
    taken = np.minimum(_ratio(inside, room), 1)
    for piece in free:
        givers, given = (*piece.givers, scaling.name), piece.given.replaced_by(cycle)
        result.append(piece._replace(area=piece.area * (1 - taken)))
        result.append(_CycleArea(givers, given, piece.area * taken, piece.factor * factor))
    return [piece for piece in result if piece.area.any()]


def _ratio(part: Array, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, np.inf)
