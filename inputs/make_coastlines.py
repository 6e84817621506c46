"""coastlines.npy and borders.npy: Natural Earth at 1:110m, as (longitude, latitude) with gaps."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from common import SOURCES

from gsoa.forcing.listed import SAMPLE_FOLDER


def read(name: str) -> dict[str, Any]:
    return json.loads(next(SOURCES.rglob(name)).read_text(encoding="utf-8"))


def save_arcs(name: str, topology: dict[str, Any], numbers: Iterable[int]) -> None:
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    lines = []
    for number in numbers:
        points = np.cumsum(topology["arcs"][number], axis=0) * scale + shift
        for part in np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1):
            lines += [part, np.full((1, 2), np.nan)]
    np.save(SAMPLE_FOLDER / name, np.concatenate(lines).astype(np.float32))


def arc_numbers(nested: Any) -> Iterator[int]:
    """TopoJSON writes an arc that is walked backwards as the complement of its number."""
    if isinstance(nested, int):
        yield max(nested, ~nested)
    else:
        for part in nested:
            yield from arc_numbers(part)


def main() -> None:
    land, countries = read("land-110m.json"), read("countries-110m.json")
    save_arcs("coastlines.npy", land, range(len(land["arcs"])))
    users = Counter(
        number
        for country in countries["objects"]["countries"]["geometries"]
        for number in set(arc_numbers(country["arcs"]))
    )
    save_arcs("borders.npy", countries, sorted(n for n, count in users.items() if count > 1))


if __name__ == "__main__":
    main()
