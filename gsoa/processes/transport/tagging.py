"""Keeps tags equal to their species' total, which the limiter of advection upsets."""

from typing import Any

from gsoa.base.arrays import Array
from gsoa.processes.process import Process, Setup, State, indices, starts
from gsoa.vectors.lanes import (
    splat,
    where,
)
from gsoa.vectors.tasks import Call, Task, task_kernel
from gsoa.vectors.tiles import Tiles, book, row, set_row, tile_of


class TagAdjustment(Process):
    name = "source tags"
    books = ("tag_adjustment",)

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        index, tags = setup.mechanism.index, dict[tuple[int, bool], list[int]]()
        for tracer in setup.mechanism.tracers.values():
            if tracer.copy_of:
                of_source = tracer.tag in setup.mechanism.tags  # each kind adds up by itself
                tags.setdefault((index[tracer.copy_of], of_source), []).append(index[tracer.name])
        self._tables = (
            indices(species for species, _ in tags),
            starts(tags.values()),
            indices(n for t in tags.values() for n in t),
        )
        self._moved = self.open_account("tag_adjustment")

    def with_the_winds(self, state: State, prepared: Any, steps: int) -> list[Call]:
        return [_rescale(self.setup.tiles, *self._tables, self._moved)]


@task_kernel
def _rescale(
    task: Task, tiles: Tiles, species: Array, first_tag: Array, tags: Array, moved: Array
) -> None:
    q, air, first = tile_of(task, tiles)
    for level in range(len(air)):
        for n in range(len(species)):
            its_tags, total = tags[first_tag[n] : first_tag[n + 1]], row(q[level], species[n])
            tagged = splat(q, 0.0)
            for tag in its_tags:
                tagged += row(q[level], tag)
            ratio = where(tagged > 0.0, total / tagged, 0.0)
            even = where(tagged > 0.0, 0.0, total / len(its_tags))
            for tag in its_tags:
                before = row(q[level], tag)
                after = before * ratio + even
                set_row(q[level], tag, after)
                book(moved, tag, first, (after - before) * row(air, level))
