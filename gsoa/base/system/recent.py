"""A small store of what was made last, which threads may share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class _Slot(Generic[Value]):
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.made: list[Value] = []


class Recent(Generic[Value]):
    """Keeps the `capacity` values that were asked for last."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._slots: OrderedDict[Hashable, _Slot[Value]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Return the value that is kept under `key`, or else make and keep it.

        One thread makes the value, while others that ask for the same wait for it.
        """
        with self._lock:
            if (slot := self._slots.get(key)) is None:
                slot = self._slots[key] = _Slot()
                if len(self._slots) > self.capacity:
                    self._slots.popitem(last=False)
            self._slots.move_to_end(key)
        with slot.lock:
            if not slot.made:
                slot.made.append(make())
            return slot.made[0]
