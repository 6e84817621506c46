"""Fields that are read or derived once for all the cases that run in step.

Cases are kin if their meteorology is the same in every respect. They may still scale oxidants and
sulfate differently, or need different fields. So each field remembers the origin of all that went
into it, and a case takes it only if each of those has the same origin in that case.
"""

from collections.abc import Callable, Hashable
from datetime import datetime
from typing import Any

Origins = dict[str, Hashable]
Made = dict[Hashable, list[tuple[Origins, Any]]]


class Pool:
    """The latest interval of each kin."""

    def __init__(self) -> None:
        self._latest: dict[Hashable, tuple[tuple[datetime, datetime], Made]] = {}

    def interval(self, kin: Hashable, start: datetime, end: datetime) -> Made:
        if kin not in self._latest or self._latest[kin][0] != (start, end):
            self._latest[kin] = (start, end), {}
        return self._latest[kin][1]


class Sharing:
    """Takes one case's fields of an interval from the pool, and adds those that it lacks."""

    def __init__(self, made: Made, origin: Callable[[str], Hashable]) -> None:
        self._made, self._origin = made, origin
        self._known: dict[Hashable, Origins] = {}
        self._making: list[Origins] = []

    def obtain(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """Take another case's value if this case would make the same, or else call `make`."""
        for origins, value in self._made.setdefault(key, []):
            if all(self._origin(name) == origin for name, origin in origins.items()):
                self._known[key] = origins
                return value
        self._making.append({key: self._origin(key)} if isinstance(key, str) else {})
        try:
            value = make()
        finally:
            self._known[key] = self._making.pop()
        self._made[key].append((self._known[key], value))
        return value

    def uses(self, name: str) -> None:
        """Note that the value now being made reads this field.

        If the case set the field itself, no other case may take that value.
        """
        if self._making:
            self._making[-1] |= self._known.get(name) or {name: object()}

    def asks_after(self, name: str) -> None:
        """Note that the value now being made depends on this field's origin, but not its values."""
        if self._making:
            self._making[-1][name] = self._origin(name)
