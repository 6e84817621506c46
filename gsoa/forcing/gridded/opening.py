"""Many entries opened together, so that each file is visited once however many share it."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

from gsoa.base.errors import InputError
from gsoa.forcing.gridded.file_search import Absent, FailedFallback
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.path_patterns import Wanted

K = TypeVar("K", bound=Hashable)


def open_together(
    makers: Mapping[K, Callable[[], Source]], stepwise: bool
) -> tuple[dict[K, Source], dict[K, InputError]]:
    """The sources that open, and the first problem of each that does not."""
    sources: dict[K, Source] = {}
    failures: dict[K, InputError] = {}
    for name, make in makers.items():
        try:
            sources[name] = make()
        except InputError as problem:
            failures[name] = problem
    pending = sources
    while pending:
        has_fallen_back = pending is not sources
        problems, pending = _scan(pending, stepwise), {}
        for name, failure in problems.items():
            if isinstance(failure, Absent) and sources[name].fall_back():
                pending[name] = sources[name]
            elif has_fallen_back and not isinstance(failure, Absent):
                failures[name] = FailedFallback(str(failure))
            else:
                failures[name] = failure
    return {name: source for name, source in sources.items() if name not in failures}, failures


def open_alone(make: Callable[[], Source]) -> Source:
    """Open one source of means or constants, and raise its problem if it has one."""
    sources, failures = open_together({None: make}, stepwise=True)
    if failures:
        raise failures[None]
    return sources[None]


def _scan(sources: Mapping[K, Source], stepwise: bool) -> dict[K, InputError]:
    visits: dict[Path, list[tuple[K, Wanted]]] = {}
    for name, source in sources.items():
        for path, wanted in source.candidates.items():
            visits.setdefault(path, []).append((name, wanted))
    tasks: list[tuple[K, Callable[[], None]]] = [
        (name, partial(sources[name].scan, path, wanted))
        for path, visitors in visits.items()
        for name, wanted in visitors
    ]
    tasks += [(name, partial(source.finish, stepwise)) for name, source in sources.items()]
    problems: dict[K, InputError] = {}
    for name, task in tasks:
        try:
            if name not in problems:
                task()
        except InputError as problem:
            problems[name] = problem
    return problems
