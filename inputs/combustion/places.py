"""Countries, states, towns and land cover, on pixels of 0.25° that nest in the file's cells."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from common import LAND_CELLS
from cover import CLASSES, class_map
from make_regions import code_of, interior, read
from scipy.spatial import KDTree

from gsoa.grid.countries import PIXELS

PIXEL_DEGREES = 0.25
LAT, LON = PIXELS.lat[:, None], PIXELS.lon


class Towns(NamedTuple):
    """GeoNames' places of 500 people or more."""

    lat: np.ndarray
    lon: np.ndarray
    people: np.ndarray
    country: np.ndarray
    state: np.ndarray

    def where(self, chosen: np.ndarray) -> "Towns":
        return Towns(*(values[chosen] for values in self))

    def on_pixels(self, amounts: np.ndarray) -> np.ndarray:
        rows = ((self.lat + 90) / PIXEL_DEGREES).astype(int)
        columns = ((self.lon + 180) / PIXEL_DEGREES).astype(int) % len(LON)
        total = np.zeros(PIXELS.shape)
        np.add.at(total, (rows, columns), amounts)
        return total


@cache
def countries() -> dict[str, dict[str, Any]]:
    """GeoNames' record of each country, by its ISO code."""
    return read("countries.json")


@cache
def towns() -> Towns:
    keys = "latitude", "longitude", "population", "countrycode", "admin1code"
    inhabited = [town for town in read("cities500.json").values() if town["population"] > 0]
    return Towns(*(np.array([town[key] for town in inhabited]) for key in keys))


@cache
def country_map() -> np.ndarray:
    """Each pixel's ISO code, from Natural Earth at 1:110m; empty at sea."""
    topology = read("countries-110m.json")
    result = np.full(PIXELS.size, "", "U2")
    for country in topology["objects"]["countries"]["geometries"]:
        code = code_of(country, countries())
        inside = interior(topology, country)
        result[inside] = code
        if code == "FR":  # Natural Earth counts French Guiana in, and the inventories do not.
            result[inside & (PIXELS.column_lon < -30)] = "GF"
    return result.reshape(PIXELS.shape)


@cache
def state_map(country: str) -> np.ndarray:
    """Each pixel's state in a country, taken to be that of the nearest town; empty elsewhere."""
    own, inside = towns().where(towns().country == country), country_map() == country
    rows, columns = np.nonzero(inside)
    tree = KDTree(np.c_[own.lat, own.lon % 360])
    result = np.full(PIXELS.shape, "", "U2")
    result[inside] = own.state[tree.query(np.c_[PIXELS.lat[rows], LON[columns] % 360])[1]]
    return result


def covered_area(**weights: float) -> np.ndarray:
    """m2 in each pixel: the weighted sum of some of MODIS's classes."""
    by_class = np.array([weights.pop(name, 0) for name in CLASSES], np.float32)
    assert not weights, f"no such classes: {weights}"
    fine = by_class[class_map()]
    rows, columns = PIXELS.shape
    return fine.reshape(rows, len(fine) // rows, columns, -1).mean(axis=(1, 3)) * PIXELS.area


def on_cells(amounts: np.ndarray) -> np.ndarray:
    """The pixels' amounts, summed in the file's cells."""
    rows, columns = LAND_CELLS.shape
    nested = amounts.reshape(*amounts.shape[:-2], rows, len(LAT) // rows, columns, -1)
    return nested.sum(axis=(-3, -1))
