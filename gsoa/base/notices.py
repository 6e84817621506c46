"""How gsoa tells users something that is no refusal, and the phrases that such messages share."""

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from types import FrameType

PACKAGE = Path(__file__).parent.parent
WARNING = "Warning: "  # begins a warning that is printed, or written to a log


def warn(text: str) -> None:
    """Issue a warning that points at the user's own call, however deep within gsoa it arises."""
    frame: FrameType | None = sys._getframe()
    depth = outermost = 1
    while frame:
        if Path(frame.f_code.co_filename).is_relative_to(PACKAGE):
            outermost = depth
        frame, depth = frame.f_back, depth + 1
    warnings.warn(text, stacklevel=outermost + 1)


def as_warnings(texts: Iterable[str]) -> list[str]:
    """Mark each text as a warning, for a listing or a log."""
    return [WARNING + text for text in texts]


def some(names: Iterable[object], most: int = 1) -> str:
    """List the first `most` names and count the rest, as in "a, b and 3 more"."""
    every = list(names)
    listed = ", ".join(map(str, every[:most]))
    return f"{listed} and {len(every) - most} more" if len(every) > most else listed


def counted(count: float, noun: str) -> str:
    """Put a number before its noun, as in "1 day" and "2 days"."""
    return f"{count:g} {noun}" if count == 1 else f"{count:g} {noun}s"


def joined(parts: Iterable[str | None], separator: str) -> str:
    """Join the parts that are not empty."""
    return separator.join(part for part in parts if part)
