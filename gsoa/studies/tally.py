"""How far a study and its cases have come, and how long the rest will take."""

import time
from collections.abc import Mapping

from gsoa.base.notices import joined
from gsoa.base.system.progress import LEAST_S_TO_ESTIMATE, Row, Watch, time_left_text
from gsoa.studies.running_cohorts import Position


class Tally:
    """The progress of the cases that are to run. Their `work` is in proportion to their time."""

    def __init__(self, work: Mapping[str, float], now: Watch = time.monotonic):
        self.work, self.now = work, now
        self.running: dict[str, Position] = {}
        self.ended: set[str] = set()
        self._work_done = 0.0
        self._began: float | None = None

    def move(self, name: str, position: Position) -> None:
        """Note how far a case has come. What an earlier job had done counts as no speed."""
        if name in self.ended:
            return
        if self._began is None:
            self._began = self.now()
        gained = position.share - self.running.get(name, position).share
        self._work_done += self.work[name] * max(gained, 0)
        self.running[name] = position

    def end(self, name: str, done: bool) -> None:
        if done and name in self.running:
            self.move(name, Position(1.0, ""))
        self.running.pop(name, None)
        self.ended.add(name)

    @property
    def work_left(self) -> float:
        shares = {name: position.share for name, position in self.running.items()}
        return sum(
            work * (1 - shares.get(name, 0))
            for name, work in self.work.items()
            if name not in self.ended
        )

    def seconds_left(self) -> float | None:
        """Estimate the time that the rest takes, or return None if it is too early to tell."""
        elapsed = 0.0 if self._began is None else self.now() - self._began
        if not self._work_done or elapsed <= LEAST_S_TO_ESTIMATE:
            return None
        return self.work_left * elapsed / self._work_done

    def rows(self) -> list[Row]:
        """Describe the whole study, and then each case that is running, for the display."""
        waiting = len(self.work) - len(self.ended) - len(self.running)
        counts = f"{len(self.running)} running, {waiting} waiting"
        remark = joined([counts, time_left_text(self.seconds_left())], ", ")
        whole = Row("The study", 1 - self.work_left / sum(self.work.values()), remark)
        return [whole, *(Row(name, *position) for name, position in self.running.items())]
