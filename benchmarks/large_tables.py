"""Time `gsoa evaluate` on tables of two million rows: a flight, and a network of stations.

    python benchmarks/large_tables.py FOLDER [ROWS]

The run and the tables are made in FOLDER, and used again if they are there. The command is that
of the gsoa on the path, so PYTHONPATH can point it at another checkout.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import gsoa

START, DAYS = np.datetime64("2000-07-01T00:00:00"), 24
SITES = 4000


def flight(rows: int) -> pd.DataFrame:
    """Make a track on which every row has its own second, place and height."""
    random, turn = np.random.default_rng(1), np.arange(rows) / 5e4
    seconds = np.linspace(0, DAYS * 86400 - 1, rows).astype(int)
    return pd.DataFrame(
        {
            "time": np.datetime_as_string(START + seconds),
            "latitude": (60 * np.sin(turn)).round(5),
            "longitude": (170 * np.cos(turn / 3)).round(5),
            "pressure (hPa)": (600 + 390 * np.sin(7 * turn)).round(2),
            "OA (ug sm-3)": random.lognormal(size=rows).round(4),
        }
    )


def stations(rows: int) -> pd.DataFrame:
    """Make hourly means at many sites, with American dates in a named time zone."""
    random = np.random.default_rng(2)
    site, hour = np.arange(rows) % SITES, np.arange(rows) // SITES % (24 * (DAYS - 1))
    days = pd.date_range(START, periods=DAYS).strftime("%m/%d/%Y").to_numpy()
    return pd.DataFrame(
        {
            "site": np.array([f"Site {number}" for number in range(SITES)])[site],
            "latitude": random.uniform(25, 50, SITES).round(4)[site],
            "longitude": random.uniform(-125, -65, SITES).round(4)[site],
            "date (mm/dd/yyyy)": days[hour // 24],
            "time (America/Chicago)": np.array([f"{n:02}:30" for n in range(24)])[hour % 24],
            "OC (ugC/m3)": random.lognormal(size=rows).round(3),
        }
    )


def main(folder: Path, rows: int) -> None:
    run = folder / "run"
    if not run.exists():
        period = {"start": START.item(), "end": (START + DAYS * 86400).item(), "spinup_days": 0}
        output = {"frequency": "daily", "extra": ["air_density"]}
        gsoa.run(gsoa.Case(mechanism="simple", time=period, output=output), run, threads=1)
    for make in (flight, stations):
        path = folder / f"{make.__name__}-{rows}.csv"
        if not path.exists():
            make(rows).to_csv(path, index=False)
        command = [sys.executable, "-m", "gsoa", "evaluate", "run", path.name, "--format", "json"]
        began = time.perf_counter()
        output_text = subprocess.check_output(command, cwd=folder)
        seconds = time.perf_counter() - began
        whole = json.loads(output_text)["seasons"]["all"]
        print(
            f"{make.__name__}: {whole['count']} pairs in {seconds:.1f} s, "
            f"with a modelled mean of {whole['mean_modelled']:.9f}",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 2_000_000)
