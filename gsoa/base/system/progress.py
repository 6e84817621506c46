"""Progress on standard error: bars in a terminal, and plain lines in a batch log."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

from gsoa.base.notices import joined
from gsoa.base.printing.printed_tables import printable

MOST_BARS = 17  # of a job and its parts
LEAST_S_TO_ESTIMATE = 3.0
# A batch log gets a line for each twentieth of the work, within these times.
LINES, LEAST_S_BETWEEN_LINES, MOST_S_BETWEEN_LINES = 20, 5.0, 600.0


class Row(NamedTuple):
    """A row of the display, which says how far a job or a part of it has come."""

    name: str
    share: float  # of its work that is done
    remark: str


Show = Callable[[Sequence[Row]], None]  # it takes the whole job, and then the parts under way
Advance = Callable[[float, str], None]  # it takes the share that is done, and a label
Watch = Callable[[], float]  # seconds since any moment


def say(text: str) -> None:
    """Print a line for the user that is no part of a command's result."""
    print(printable(text), file=sys.stderr, flush=True)


def time_left_text(seconds: float | None) -> str:
    """Put an estimate into words. There are none if it is not known yet."""
    if seconds is None:
        return ""
    if seconds < 90:
        return f"about {seconds:.0f} s left"
    if seconds < 5400:
        return f"about {seconds / 60:.0f} min left"
    return f"about {seconds / 3600:.1f} h left"


@contextmanager
def display(shown: bool, now: Watch = time.monotonic) -> Iterator[Show]:
    """Yield a function that brings the display up to date with the rows that it is given."""
    console = Console(stderr=True, force_jupyter=False)
    if not shown:
        yield lambda rows: None
    elif console.is_terminal and sys.stderr.isatty():
        name = TextColumn("{task.description}", markup=False)
        remark = TextColumn("{task.fields[remark]}", markup=False)
        columns = name, BarColumn(20), TaskProgressColumn(), remark
        with Progress(*columns, console=console, refresh_per_second=2, transient=True) as bars:
            yield _Bars(bars)
    else:
        yield _Lines(now)


@contextmanager
def progress_bar(shown: bool, now: Watch = time.monotonic) -> Iterator[Advance]:
    """Display a job that has no parts, with the time that the rest will take."""
    with display(shown, now) as show:
        first: tuple[float, float] | None = None

        def advance(share: float, label: str) -> None:
            nonlocal first
            # What was done before the first report, perhaps by an earlier job, tells no speed.
            began, share_at_first = first = first or (now(), share)
            elapsed, seconds_left = now() - began, None
            if share_at_first < share < 1 and elapsed > LEAST_S_TO_ESTIMATE:
                seconds_left = elapsed * (1 - share) / (share - share_at_first)
            show([Row("", share, joined([label, time_left_text(seconds_left)], ", "))])

        yield advance


class _Bars:
    def __init__(self, bars: Progress) -> None:
        self.bars = bars
        self.tasks: list[TaskID] = []

    def __call__(self, rows: Sequence[Row]) -> None:
        while len(self.tasks) < min(len(rows), MOST_BARS):
            self.tasks.append(self.bars.add_task("", total=1, remark=""))
        for task, (name, share, remark) in zip(self.tasks, rows):
            name, remark = printable(name), printable(remark)
            self.bars.update(task, description=name, completed=share, remark=remark, visible=True)
        for task in self.tasks[len(rows) :]:
            self.bars.update(task, visible=False)


class _Lines:
    def __init__(self, now: Watch) -> None:
        self.now = now
        self.last_line, self.last_time = -1, -float("inf")

    def __call__(self, rows: Sequence[Row]) -> None:
        whole, *parts = rows
        line = int(whole.share * LINES)
        if line <= self.last_line:
            pause = MOST_S_BETWEEN_LINES
        else:
            pause = LEAST_S_BETWEEN_LINES if whole.share < 1 else 0.0
        if self.now() - self.last_time < pause:
            return
        self.last_line, self.last_time = line, self.now()
        text = f"{whole.share:4.0%}  {whole.remark}"
        if parts:
            slowest = min(parts, key=lambda part: part.share)
            text += f"; {slowest.name} is at {slowest.remark}"
        say(text)
