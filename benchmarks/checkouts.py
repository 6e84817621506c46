"""This checkout of gsoa or that of another commit, and how either is run."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from geos_archive import write_archive

HERE = Path(__file__).resolve().parent
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)
START = datetime(2000, 7, 2)
EVENING = timedelta(hours=3)  # of steps that load the kernels, and are not timed
ARCHIVE_DAYS = 7
FAST = {"precision": "single", "time": {"step_minutes": 180}}


def measuring(case: dict[str, Any], days: int, threads: int) -> list[Any]:
    """The arguments of Python that time a case."""
    clock = {"start": str(START - EVENING), "end": str(START + timedelta(days)), "spinup_days": 0}
    return [HERE / "measure.py", json.dumps(case | {"time": clock | case.get("time", {})}), threads]


@dataclass(frozen=True)
class Checkout:
    label: str
    folder: Path

    @classmethod
    def of(cls, commit: str) -> "Checkout":
        """The package as it was at a commit of this repository."""
        folder = Path(tempfile.mkdtemp(dir=SCRATCH))
        tree = subprocess.check_output(["git", "archive", commit, "gsoa", "runs"], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=tree, check=True)
        return cls(f"`{commit}`", folder)

    def start(self, *arguments: Any, cache: str | None = None, **pipes: Any) -> subprocess.Popen:
        """Python, with this gsoa and with OpenMP as a user has it who sets nothing."""
        environment = {n: v for n, v in os.environ.items() if not n.startswith(("OMP_", "GOMP_"))}
        environment |= {"PYTHONPATH": str(self.folder)} | (
            {"GSOA_CACHE_DIR": cache} if cache else {}
        )
        command = [sys.executable, *map(str, arguments)]
        return subprocess.Popen(command, cwd=SCRATCH, env=environment, text=True, **pipes)

    def gsoa(self, *arguments: Any) -> tuple[str, float]:
        """What a command prints, and the peak MB of the largest of its processes."""
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            process = self.start("-m", "gsoa", *arguments, stdout=out, stderr=errors)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            out.seek(0), errors.seek(0)
            if process.returncode:
                raise SystemExit(f"gsoa {arguments} failed:\n{errors.read()}{out.read()}")
            return out.read(), usage.ru_maxrss / 1e3

    def side_by_side(self, cases: Sequence[dict[str, Any]], days: int, threads: int) -> list[Any]:
        """The result of `measure.py` for each case."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        runs = [self.start(*measuring(case, days, threads), **pipes) for case in cases]
        if not all(run.stdout.readline() for run in runs):
            raise SystemExit("A run failed.")
        for run in runs:
            print(file=run.stdin, flush=True)
        return [json.loads(run.communicate()[0]) for run in runs]

    def measure(self, case: dict[str, Any], days: int = 2, threads: int = 1) -> dict[str, Any]:
        return self.side_by_side([case], days, threads)[0]


TODAY = Checkout("this checkout", HERE.parent)


def settings(keys: dict[str, Any]) -> list[str]:
    return [part for key, value in keys.items() for part in ("--set", f"{key}={value}")]


@cache
def on_merra2() -> dict[str, Any]:
    """47 levels, from a generated archive whose files compress as badly as real ones."""
    root, first_day = SCRATCH / "archive", START - timedelta(days=1)
    with ProcessPoolExecutor(1) as pool:  # this process's peak memory would count as its children's
        pool.submit(write_archive, root, "merra2", first_day, ARCHIVE_DAYS, noise=1e-3).result()
    inputs = {"catalog": ["sample", "merra2"], "root": str(root)}
    return {"inputs": inputs, "grid": {"levels": "geos47"}}


@cache
def spun_up() -> dict[str, Any]:
    """Clean air would flatter the equilibrium."""
    folder = SCRATCH / "spun-up"
    keys = {"time.start": "2000-06-21T21:00:00", "time.step_minutes": 180, "precision": "single"}
    TODAY.gsoa("run", "--days", 10, *settings(keys), "--out", folder)
    return {"initial": {"restart": str(folder)}}
