"""The periods of a table's rows, and the pieces of a run that stand for them."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.periods import years_of

SECOND, HOUR, DAY = (np.timedelta64(seconds, "s") for seconds in (1, 3600, 86400))


class RowPeriods(NamedTuple):
    """The start and the exclusive end of each row. For an instant they are the same."""

    start: Array  # datetime64[s]
    end: Array
    climatology: bool = False  # the table names months of no particular year


class Pieces(NamedTuple):
    """Stretches of a run, each with the row that it stands for. An instant ends where it starts."""

    row: Array
    start: Array  # datetime64[s]
    end: Array

    def in_steps(self, first: np.datetime64) -> "Pieces":
        """Give each instant a second of the step that holds it, in a run that begins at `first`.

        A step's values are those at its end, so an instant on the edge between two steps belongs
        to the earlier one.
        """
        is_instant = self.start == self.end
        start = np.where(is_instant, np.maximum(self.start - SECOND, first), self.start)
        return Pieces(self.row, start, np.where(is_instant, start + SECOND, self.end))

    def in_long_means(self) -> "Pieces":
        """Give each instant a second of the day and month that its date names."""
        return self._replace(end=np.maximum(self.end, self.start + SECOND))


def within_years(periods: RowPeriods, first: datetime, last: datetime) -> Array:
    """Tell for each row whether it touches a year of the run from `first` to `last`."""
    years = years_of(first, last)
    start, end = (np.datetime64(f"{year:04}", "s") for year in (years.start, years.stop))
    ends_the_run = periods.end == np.datetime64(last, "s")
    return (
        (periods.start < end) & ((periods.end > start) | (periods.start >= start))
    ) | ends_the_run


def pairs_any_year(
    periods: RowPeriods, first: datetime, last: datetime, asked: bool, all_inputs_from_sample: bool
) -> tuple[bool, str]:
    """Decide whether rows are taken by their day and month, in each year of a run.

    That is so if the user asks, or if the table or the run is of no particular year. Returns the
    decision, and a notice if the user cannot know of it.
    """
    if asked or periods.climatology:
        return True, ""
    if all_inputs_from_sample and not within_years(periods, first, last).all():
        return True, "The sample stands for any year, so dates are paired by day and month."
    return False, ""


def pieces_within(periods: RowPeriods, first: datetime, last: datetime, any_year: bool) -> Pieces:
    """Find what a run from `first` to `last` covers of each row: with `any_year`, in each year."""
    years = years_of(first, last)
    versions = [(periods.start, periods.end)]
    if any_year:  # a period of the year before or after may reach into the run
        versions = [_in_year(periods, year) for year in range(years.start - 1, years.stop + 1)]
    run_start, run_end = np.datetime64(first, "s"), np.datetime64(last, "s")
    parts = []
    for start, end in versions:
        is_instant = start == end
        start, end = np.maximum(start, run_start), np.minimum(end, run_end)
        rows = np.flatnonzero((end > start) | (is_instant & (end == start)))
        parts.append((rows, start[rows], end[rows]))
    return Pieces(*map(np.concatenate, zip(*parts)))


def _in_year(periods: RowPeriods, year: int) -> tuple[Array, Array]:
    """Move each period to the same day and month of another year.

    Both ends move together, so that a leap day makes no sample longer or shorter. Only whole
    months take the length that they have in that year. 29 February becomes the 28th in a year
    that lacks it.
    """
    start, end = periods.start, periods.end
    # A local day begins on the eve of its date in UTC, so the date is read a few hours later.
    dated = start + np.clip((end - start) // 2 - SECOND, 0 * SECOND, DAY // 2 - SECOND)
    month = dated.astype("datetime64[M]")
    months_later = np.datetime64(year - 1970, "Y") - month.astype("datetime64[Y]")
    moved = (month + months_later).astype("datetime64[s]") + (dated - month)
    moved = np.where(moved.astype("datetime64[M]") > month + months_later, moved - DAY, moved)
    first_month, next_month = start.astype("datetime64[M]"), end.astype("datetime64[M]")
    is_months = (start == first_month) & (end == next_month) & (end > start)
    shift = moved - dated
    return start + shift, np.where(is_months, next_month + months_later, end + shift)
