"""The errors that users meet."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that gsoa refuses. The message names the place, the cause and the remedy."""


class RunStopped(RuntimeError):
    """A signal stopped the run. It wrote a checkpoint and can be resumed."""


class NumericalFailure(ArithmeticError):
    """A calculation that gsoa checks has gone wrong. The message says which."""


# The message of these is all that a user needs. Any other error is a fault in gsoa.
EXPECTED_ERRORS = (InputError, RunStopped, NumericalFailure, OSError, MemoryError)


def suggest(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else the choices."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.65)
    if nearest:
        return f"Did you mean {folded[nearest[0]]!r}?"
    if not choices:
        return "There are none to choose from."
    return f"Choose from: {', '.join(choices[:30])}{', ...' if len(choices) > 30 else ''}."
