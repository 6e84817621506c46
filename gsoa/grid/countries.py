"""The map of countries and continents, which inputs/make_regions.py draws from Natural Earth."""

import csv
import re
import unicodedata
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.grid.horizontal import cells_from_edges

MAP_FILE = Path(__file__).with_name("countries.npz")
NAMES_FILE = Path(__file__).with_name("countries.csv")
PIXELS = cells_from_edges(np.linspace(-90, 90, 721), np.linspace(-180, 180, 1441))
SEA = "sea"  # stands for both the country and the continent of what belongs to none


class Country(NamedTuple):
    code: str  # of ISO 3166-1, in two letters
    long_code: str  # in three
    name: str
    other_names: tuple[str, ...]


class PixelMap(NamedTuple):
    """The globe in parts, each of which is all that one country has on one continent.

    A pixel belongs to one part, except for the shares of it that very small countries take.
    """

    country: Array  # of each part
    continent: Array
    part: Array  # on (lat, lon) of PIXELS
    shared_pixel: Array  # its number, row by row
    shared_part: Array
    shared_share: Array


@cache
def countries() -> list[Country]:
    with NAMES_FILE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return [
        Country(code, long_code, name, tuple(filter(None, others.split(";"))))
        for code, long_code, name, others in rows
    ]


def spelling(name: str) -> str:
    """Reduce a name to its letters and digits, so that "Côte d'Ivoire" is "cote_d_ivoire" too."""
    words = re.sub(r"^the[ _]|(?<![a-z])st[ ._-]", _spelt_out, name.strip().casefold())
    letters = unicodedata.normalize("NFKD", words.replace("&", "and"))
    return "".join(letter for letter in letters if letter.isalnum())


def _spelt_out(match: re.Match[str]) -> str:
    return "saint" if match[0].startswith("st") else ""


@cache
def countries_by_spelling() -> dict[str, Country]:
    return {
        spelling(name): country
        for country in countries()
        for name in (country.code, country.long_code, country.name, *country.other_names)
    }


@cache
def _pixel_map() -> PixelMap:
    with np.load(MAP_FILE) as file:
        return PixelMap(**file)


def pixels_of(codes: Collection[str] = (), continents: Collection[str] = ()) -> Array:
    """The share of each of the PIXELS that lies in any of some countries and continents."""
    world = _pixel_map()
    is_chosen = np.isin(world.country, list(codes)) | np.isin(world.continent, list(continents))
    taken, chosen = (
        np.bincount(world.shared_pixel, shares, PIXELS.size).reshape(PIXELS.shape)
        for shares in (
            world.shared_share,
            np.where(is_chosen[world.shared_part], world.shared_share, 0),
        )
    )
    return np.where(is_chosen[world.part], 1 - taken, 0) + chosen
