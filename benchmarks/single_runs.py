"""The sections that time single runs. Each returns its table."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from checkouts import FAST, SCRATCH, TODAY, Checkout, on_merra2, spun_up
from pages import table

DEFAULT, FINE, MERRA2 = "Default", "2°×2.5°", "MERRA-2, 47 levels"
ROUNDS = 3  # a shared machine's speed drifts, so what is compared takes turns
YEAR_DAYS = 397  # of the default run, with its spin-up


def seconds(measured: dict[str, Any]) -> float:
    return measured["day"]["whole"]


def nanoseconds(measured: dict[str, Any], name: str = "whole") -> float:
    """For each cell, tracer and step."""
    return 1e9 * measured["day"][name] / measured["values"]


def cases() -> dict[str, tuple[dict[str, Any], int]]:
    """Each with the days for which it is timed. All begin from the same aerosol."""
    start = spun_up()
    return {
        DEFAULT: (start, 8),
        FINE: (start | {"grid": {"resolution": "2x2.5"}}, 2),
        MERRA2: (start | on_merra2(), 4),
    }


def best_of(work: dict[Any, Callable[[], Any]]) -> dict[Any, Any]:
    rounds = [{key: measure() for key, measure in work.items()} for _ in range(ROUNDS)]
    return {key: min((one[key] for one in rounds), key=seconds) for key in work}


@cache
def fastest() -> dict[tuple[str, int], Any]:
    """By the case and the number of threads. 0 stands for two runs side by side."""

    def side_by_side(case: dict[str, Any], days: int) -> Any:
        return max(TODAY.side_by_side([case] * 2, days, 1), key=seconds)

    work: dict[Any, Callable[[], Any]] = {}
    for name, (case, days) in cases().items():
        for threads in (1, 2):
            work[name, threads] = partial(TODAY.measure, case, days, threads)
        work[name, 0] = partial(side_by_side, case, days)
    return best_of(work)


def speed() -> str:
    best, columns = fastest(), []
    for name in cases():
        apart, one, two = (seconds(best[name, threads]) for threads in (0, 1, 2))
        columns.append(
            {
                "Minutes for the year, on one thread": f"{YEAR_DAYS * one / 60:.1f}",
                "Minutes for the year, on two threads": f"{YEAR_DAYS * two / 60:.1f}",
                "Peak memory on two threads, MB": f"{best[name, 2]['megabytes']:.0f}",
                "Speed of two threads over one": f"{one / two:.2f}",
                "Speed of two separate runs over one": f"{2 * one / apart:.2f}",
                "One thread: ns for a cell, tracer and step": f"{nanoseconds(best[name, 1]):.1f}",
            }
        )
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    return table(["", *cases()], rows)


def against(other: Checkout) -> str:
    """The speed and the memory of this checkout, over those of another. They take turns."""
    rows = []
    for name, (case, days) in cases().items():
        work = {each: partial(each.measure, case, days) for each in (other, TODAY)}
        theirs, ours = best_of(work).values()
        ratios = seconds(theirs) / seconds(ours), ours["megabytes"] / theirs["megabytes"]
        rows.append([name, *(f"{ratio:.2f}" for ratio in ratios)])
    return table([f"Over {other.label}, on one thread", "Speed", "Peak memory"], rows)


def layers() -> str:
    plain, days = cases()[DEFAULT]
    asked = {"None": [], "`boundary_layer`": ["boundary_layer"]}
    asked["Both"] = ["boundary_layer", "troposphere"]
    best = best_of(
        {
            name: partial(TODAY.measure, plain | {"output": {"layer_budgets": layers}}, days)
            for name, layers in asked.items()
        }
    )
    row = [f"{seconds(each) / seconds(best['None']):.2f}" for each in best.values()]
    return table(["Layer budgets", *asked], [["Time on one thread", *row]])


def processes() -> str:
    best = fastest()
    runs = {
        DEFAULT: best[DEFAULT, 1],
        "Two threads": best[DEFAULT, 2],
        "Single precision, 180 min": TODAY.measure(spun_up() | FAST, 8),
        "`simple`": TODAY.measure({"mechanism": "simple"}, 8),
        MERRA2: best[MERRA2, 1],
    }
    names = dict.fromkeys(name for run in runs.values() for name in run["day"])
    labels = {"waiting for inputs": "inputs", "whole": "**the whole day**"}
    rows = [
        [labels.get(name, name)]
        + [f"{1e3 * run['day'][name]:.0f}" if name in run["day"] else "" for run in runs.values()]
        for name in sorted(names, key=lambda name: name == "whole")
    ]
    return table(["ms for a model day", *runs], rows)


def sizes() -> str:
    runs = {}
    for name, grid in (
        ("4°×5°, 72 levels", {"levels": "geos72"}),
        ("2°×2.5°, 47 levels", {"resolution": "2x2.5", "levels": "geos47"}),
    ):
        runs[name] = TODAY.measure({"grid": grid}, days=1)
    rows = [
        [
            name,
            f"{nanoseconds(m):.1f}",
            f"{YEAR_DAYS * seconds(m) / 60:.1f}",
            f"{m['megabytes']:.0f}",
        ]
        for name, m in runs.items()
    ]
    return table(
        ["Grid", "ns for a cell, tracer and step", "Minutes for the year", "Peak MB"], rows
    )


def _until_stepping(cache: str) -> float:
    began, out = time.perf_counter(), tempfile.mkdtemp(dir=SCRATCH)
    with TODAY.start("-m", "gsoa", "run", "--out", out, cache=cache, stderr=subprocess.PIPE) as run:
        next(line for line in run.stderr if line.lstrip().startswith("0%"))
        run.kill()
    return time.perf_counter() - began


def starting() -> str:
    cache = tempfile.mkdtemp(dir=SCRATCH)
    runs = ("The first run, which compiles", "A later run")
    rows = [[name, f"{_until_stepping(cache):.1f}"] for name in runs]
    return table(["", "Seconds until the first step is done"], rows)


def peers() -> str:
    from yardstick import stopwatch

    reading, run = stopwatch(), fastest()[DEFAULT, 1]
    peer = min(reading() for _ in range(3))
    times = {
        "PyMPDATA 1.7.3, advection": peer,
        "gsoa, advection": nanoseconds(run, "advection"),
        "gsoa, the whole step": nanoseconds(run),
    }
    rows = [[name, f"{ns:.1f}", f"{ns / peer:.2f}"] for name, ns in times.items()]
    return table(["", "ns for a cell, tracer and step", "Over PyMPDATA's"], rows)


def year() -> str:
    began = time.perf_counter()
    _, megabytes = TODAY.gsoa("run", "--out", SCRATCH / "year")
    row = ["`gsoa run`", f"{time.perf_counter() - began:.0f}", f"{megabytes:.0f}"]
    return table(["", "s", "Peak MB"], [row])
