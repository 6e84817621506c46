"""Scalings of inventories by source, region and month."""

from datetime import datetime
from functools import partial

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.compounds import LUMP_OF
from gsoa.base.errors import InputError
from gsoa.base.periods import Period
from gsoa.case.entries import Scaling
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.opening import open_alone
from gsoa.forcing.listed import Listed
from gsoa.grid.files.dataset import OpenFiles
from gsoa.grid.files.masks import shares_inside
from gsoa.grid.horizontal import Cells
from gsoa.grid.regions import Region, box_region, find_region


class RegionalScaling:
    """A scaling with its region. It acts on an inventory's own grid, which keeps the coasts."""

    def __init__(
        self, name: str, scaling: Scaling, files: OpenFiles, period: tuple[datetime, datetime]
    ) -> None:
        self.name, self.scaling = name, scaling
        self.period = Period.parse(scaling.period, scaling.months)
        self.source: Source | None = None  # of its mask
        self.region: Region | None = None
        if box := scaling.box:
            self.region = box_region((box.south, box.north, box.west, box.east))
        elif scaling.region is not None:
            try:
                self.region = find_region(scaling.region)
            except InputError as problem:
                raise InputError(f"scalings.{name}.region: {problem}") from None
        elif scaling.mask:
            entry = scaling.mask.model_copy(update={"time": "constant"})
            listed = Listed(f"scalings.{name}.mask", entry, "the case")
            self.source = open_alone(partial(Source, listed, "MASK", files, period))
            self.region = _masked_region(name, self.source)

    def applies_to(self, compound: str, source: str) -> bool:
        compounds, sources = self.scaling.compounds, self.scaling.sources
        named = compounds is None or compound in compounds or LUMP_OF.get(compound) in compounds
        return named and (sources is None or source in sources)

    def active_in(self, month: datetime) -> bool:
        """Whether it acts in the month that holds this moment."""
        return self.period.is_whole_run or bool(self.period.holds(np.array(month, "datetime64[s]")))

    def factor(self, cells: Cells) -> Array:
        """The factor on (lat, lon) of `cells`. A cell that the border cuts is shared by area."""
        return 1 + (self.scaling.factor - 1) * self.share(cells)

    def share(self, cells: Cells) -> Array:
        """The share of each cell's area on which it acts."""
        inside = self.region.share(cells) if self.region else np.ones((1, 1))
        return 1 - inside if self.scaling.outside else inside


def _masked_region(name: str, source: Source) -> Region:
    record = source.timeline.pieces[0].first
    slabs = [slab for term in source.terms[record.path] for slab in source.slabs(record, term)]
    values = np.nansum(slabs, axis=0) * source.entry.scale
    inside = shares_inside(values, f"{source.key}: {source.label}")
    return Region(name, source.layouts[record.path].cells, inside)
