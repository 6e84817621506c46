"""Questions, which only a person at a terminal is asked."""

import os
import select
import sys

PATIENCE_S = 60  # a script that was started from a terminal must not wait for ever


def confirmed(question: str) -> bool:
    """Ask a question. The answer is yes unless someone is there to give another."""
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
        return True
    if sys.platform != "win32" and _is_in_the_background():
        return True
    if_silent = "" if sys.platform == "win32" else f", or yes after {PATIENCE_S} s of silence"
    print(f"{question} [y/n{if_silent}] ", end="", file=sys.stderr, flush=True)
    if sys.platform != "win32" and not select.select([sys.stdin], [], [], PATIENCE_S)[0]:
        print(f"\nNo answer in {PATIENCE_S} s, so gsoa goes on.", file=sys.stderr)
        return True
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _is_in_the_background() -> bool:
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) != os.getpgrp()
    except OSError:  # the terminal does not control this process, so reading cannot stop it
        return False
