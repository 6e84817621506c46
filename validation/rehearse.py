"""Ten days of January and of July down every road: python validation/rehearse.py FOLDER

It writes the tables of docs/archives.md and docs/research-run.md. It takes half an hour on two
cores, and a few GB in FOLDER.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path

from pages import fill, table
from rehearsal.hemco import REAL_GRIDS
from rehearsal.roads import ROADS, SHORTCUTS, Difference, Rehearsal, Road, difference

STARTS, DAYS = (datetime(2019, 1, 1), datetime(2019, 7, 1)), 10
HEADINGS = {
    "source": "OA source, %",
    "burden": "OA burden, %",
    "isoprene": "Isoprene, %",
    "pathway": "A pathway of MTPA, points",
    "surface_cells": "Surface cells, %",
    "all_cells": "All cells, %",
}
UNSIGNED = ("surface_cells", "all_cells")


def rehearse(folder: Path, start: datetime) -> dict[str, Difference]:
    rehearsal, found = Rehearsal(folder / f"{start:%B}".lower(), start, DAYS, REAL_GRIDS), {}
    for name in ROADS | SHORTCUTS:
        journey = rehearsal.travel(name)
        found[name] = difference(journey.run, journey.direct)
        print(f"{start:%B}, {name}: {found[name]}", flush=True)
    return found


def differences_table(
    roads: dict[str, Road], months: list[dict[str, Difference]], columns: list[str]
) -> str:
    def cell(name: str, column: str) -> str:
        form = ".1f" if column in UNSIGNED else "+z.1f"
        values = (format(getattr(month[name], column), form) for month in months)
        return ", ".join(values).replace("-", "−")

    rows = [[road.title, *(cell(name, c) for c in columns)] for name, road in roads.items()]
    return table(["", *(HEADINGS[column] for column in columns)], rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with ProcessPoolExecutor(len(STARTS)) as pool:
        months = list(pool.map(partial(rehearse, Path(sys.argv[1])), STARTS))
    fill("archives.md", "roads", differences_table(ROADS, months, list(HEADINGS)))
    fill("research-run.md", "shortcuts", differences_table(SHORTCUTS, months, list(HEADINGS)[:4]))
