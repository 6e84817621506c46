"""gsoa/grid/countries.npz and .csv: Natural Earth's countries on a 0.25° grid, and their names.

A pixel belongs to the country that holds its centre at 1:110m. The countries that this leaves
without a pixel are drawn at 1:10m, and take their shares of the pixels that they touch.
"""

import csv
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from common import SOURCES
from matplotlib.path import Path

from gsoa.grid.countries import MAP_FILE, NAMES_FILE, PIXELS, SEA, spelling
from gsoa.grid.polygons import covered_pixels
from gsoa.grid.regions import Region

UNNUMBERED = {"Kosovo": "XK", "N. Cyprus": "CY", "Somaliland": "SO"}
DISSOLVED = ("AN", "CS")  # GeoNames keeps the Netherlands Antilles, and Serbia and Montenegro
URALS_EAST = 60
# Islands that have an ISO code of their own, but which Natural Earth draws as part of another
# country: a box around each, as south, north, west and east.
OUTLYING = {
    "BQ": [(11.9, 12.4, -68.5, -68.1), (17.4, 17.7, -63.3, -62.9)],
    "BV": [(-55, -54, 3, 4)],
    "CC": [(-13, -11, 96, 98)],
    "CX": [(-11, -10, 105, 106)],
    "GP": [(15.75, 16.6, -61.9, -60.9)],
    "MQ": [(14.3, 15, -61.3, -60.7)],
    "RE": [(-22, -20.7, 55, 56)],
    "TK": [(-10, -8, -173, -171)],
    "YT": [(-13.1, -12.5, 44.9, 45.4)],
}
RENAMED = {
    "BQ": "Caribbean Netherlands",
    "NL": "Netherlands",
    "PS": "Palestine",
    "TL": "Timor-Leste",
    "US": "USA",
}
OTHER_NAMES = {
    "AE": ["UAE"],
    "BN": ["Brunei Darussalam"],
    "BQ": ["Bonaire"],
    "CD": ["DR Congo", "DRC", "Congo-Kinshasa"],
    "CG": ["Congo-Brazzaville"],
    "CN": ["People's Republic of China"],
    "CV": ["Cape Verde"],
    "CZ": ["Czech Republic"],
    "GB": ["UK"],
    "IR": ["Islamic Republic of Iran"],
    "KP": ["Democratic People's Republic of Korea"],
    "KR": ["Republic of Korea", "Korea, Republic of"],
    "LA": ["Lao PDR", "Lao People's Democratic Republic"],
    "MM": ["Burma"],
    "MO": ["Macau"],
    "RU": ["Russian Federation"],
    "SJ": ["Svalbard"],
    "SY": ["Syrian Arab Republic"],
    "SZ": ["Swaziland"],
    "TL": ["East Timor"],
    "TR": ["Türkiye"],
    "TZ": ["United Republic of Tanzania"],
    "VA": ["Holy See", "Vatican City"],
}


def read(name: str) -> dict[str, Any]:
    return json.loads(next(SOURCES.rglob(name)).read_text(encoding="utf-8"))


def polygons(topology: dict[str, Any], country: dict[str, Any]) -> Iterator[list[np.ndarray]]:
    """Each outline and its holes, as (longitude, latitude) that run on across the date line."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
        rings = []
        for arcs in polygon:
            pieces = [
                np.cumsum(topology["arcs"][max(n, ~n)], axis=0)[:: 1 if n >= 0 else -1]
                for n in arcs
            ]
            ring = np.concatenate(pieces) * scale + shift
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if abs(ring[-1, 0] - ring[0, 0]) > 180:  # around the South Pole
                ring = np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90]])
            rings.append(ring)
        yield rings


def interior(topology: dict[str, Any], country: dict[str, Any]) -> np.ndarray:
    """Whether the centre of each 0.25° cell lies in the country."""
    lat, lon = PIXELS.column_lat, PIXELS.column_lon
    inside = np.zeros(PIXELS.size, bool)
    for ring in (ring for rings in polygons(topology, country) for ring in rings):
        near = (lat >= ring[:, 1].min()) & (lat <= ring[:, 1].max())
        turns = [np.c_[lon[near] + turn, lat[near]] for turn in (-360, 0, 360)]
        inside[near] ^= np.any([Path(ring).contains_points(p) for p in turns], axis=0)
    return inside


def code_of(country: dict[str, Any], known: dict[str, Any]) -> str | None:
    """The ISO code of one of Natural Earth's countries. Bases and disputed reefs have none."""
    numbers = {f"{record['isonumeric']:03}": code for code, record in known.items()}
    return UNNUMBERED.get(country["properties"]["name"]) or numbers.get(country.get("id", ""))


def whole_pixels(known: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """The country and the continent of each pixel. The contiguous United States count as one."""
    topology, lat, lon = read("countries-110m.json"), PIXELS.column_lat, PIXELS.column_lon
    codes, continents = np.full((2, PIXELS.size), SEA)
    for country in topology["objects"]["countries"]["geometries"]:
        code, inside = code_of(country, known), interior(topology, country)
        codes[inside], continents[inside] = code, known[code]["continentcode"]
    for whole, part, code, continent in (
        ("RU", (lon > URALS_EAST) | (lon < 0), "RU", "AS"),
        ("US", (lon > -130) & (lon < 0) & (lat < 50), "US", "US"),
        ("FR", lon < -30, "GF", "SA"),
        ("NO", lat > 74, "SJ", "EU"),
    ):
        moved = (codes == whole) & part
        codes[moved], continents[moved] = code, continent
    return codes, continents


def small_countries(known: dict[str, Any], wanted: set[str]) -> dict[str, np.ndarray]:
    """The share of each pixel that lies in each of the countries."""
    topology, shares = read("countries-10m.json"), {}
    for country in topology["objects"]["countries"]["geometries"]:
        code = code_of(country, known)
        if code not in {*wanted, None, "FR", "NL", "NO", "NZ"}:
            continue
        for polygon in polygons(topology, country):
            lon, lat = polygon[0].mean(axis=0)
            around = (
                outlying
                for outlying, boxes in OUTLYING.items()
                if any(s < lat < n and w < lon < e for s, n, w, e in boxes)
            )
            if (owner := next(around, code)) in wanted:
                inside, cells = covered_pixels([polygon])
                share = Region(owner, cells, inside).share(PIXELS).ravel()
                shares[owner] = shares.get(owner, 0) + share
    # The Vatican is narrower than the steps in which the outlines are stored.
    rome = np.argmin(np.hypot(PIXELS.column_lat - 41.9, PIXELS.column_lon - 12.45))
    shares["VA"] = np.zeros(PIXELS.size)
    shares["VA"][rome] = 0.44e6 / PIXELS.area.ravel()[rome]
    return shares


def write_map(known: dict[str, Any]) -> None:
    codes, continents = whole_pixels(known)
    small = small_countries(known, set(known) - set(codes.tolist()))
    assert {*small, *codes.tolist()} == {*known, SEA}
    pairs, part = np.unique(np.char.add(np.char.add(codes, " "), continents), return_inverse=True)
    parts = [pair.split() for pair in pairs]
    pixels, numbers, shares = [], [], []
    for code, share in sorted(small.items()):
        touched = np.flatnonzero(share > 1e-6)
        pixels += touched.tolist()
        numbers += [len(parts)] * len(touched)
        shares += share[touched].tolist()
        parts.append([code, known[code]["continentcode"]])
    np.savez_compressed(
        MAP_FILE,
        country=[country for country, _ in parts],
        continent=[continent for _, continent in parts],
        part=part.reshape(PIXELS.shape).astype(np.uint8),
        shared_pixel=np.array(pixels, np.int32),
        shared_part=np.array(numbers, np.int16),
        shared_share=shares,
    )


def write_names(known: dict[str, Any]) -> None:
    """GeoNames' names come first, and then any other that Natural Earth or custom has."""
    drawn: dict[str | None, str] = {}
    for country in read("countries-10m.json")["objects"]["countries"]["geometries"]:
        if "id" in country:
            drawn.setdefault(code_of(country, known), country["properties"]["name"])
    with NAMES_FILE.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["code", "long code", "name", "other names"])
        for code, record in sorted(known.items()):
            names = [RENAMED.get(code), record["name"].strip(), drawn.get(code)]
            distinct: dict[str, str] = {}
            for name in filter(None, [*names, *OTHER_NAMES.get(code, [])]):
                distinct.setdefault(spelling(name), name)
            first, *others = distinct.values()
            table.writerow([code, record["iso3"], first, ";".join(others)])


def main() -> None:
    known = read("countries.json")
    for code in DISSOLVED:
        del known[code]
    write_map(known)
    write_names(known)


if __name__ == "__main__":
    main()
