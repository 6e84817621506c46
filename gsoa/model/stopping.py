"""Signals that make a run write a checkpoint and stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

NAMES = ("SIGTERM", "SIGINT", "SIGUSR1", "SIGUSR2", "SIGXCPU")
SIGNALS = [getattr(signal, name) for name in NAMES if hasattr(signal, name)]
STOP = threading.Event()


def catch_signals(handler: Callable[[int, Any], None]) -> dict[int, Any]:
    """Install a handler for the signals that stop a run, and return the earlier ones.

    Only the main thread can catch signals, so elsewhere this does nothing.
    """
    if threading.current_thread() is not threading.main_thread():
        return {}
    return {number: signal.signal(number, handler) for number in SIGNALS}


def restore_signals(earlier: dict[int, Any]) -> None:
    for number, handler in earlier.items():
        signal.signal(number, signal.SIG_DFL if handler is None else handler)


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Let a signal set STOP while the block runs.

    Outside the main thread, whoever owns that thread sets and clears STOP.
    """

    def handle(number: int, _: Any) -> None:
        if number == signal.SIGINT and STOP.is_set():
            raise KeyboardInterrupt
        STOP.set()

    earlier = catch_signals(handle)
    try:
        yield
    finally:
        if earlier:
            STOP.clear()
        restore_signals(earlier)


@contextmanager
def holding_signals() -> Iterator[None]:
    """Delay the stop signals until the block ends. A process started within it never gets them."""
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)
