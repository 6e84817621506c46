"""MODIS land cover of 2019 (IGBP classes), on the grid of the land files."""

from functools import cache

import numpy as np
from common import LAND_CELLS, SOURCES
from PIL import Image

CLASSES = (
    *("water", "evergreen_needle", "evergreen_broad", "deciduous_needle", "deciduous_broad"),
    *("mixed_forest", "closed_shrub", "open_shrub", "woody_savanna", "savanna", "grass", "wetland"),
    *("crop", "urban", "mosaic", "ice", "barren"),
)
LATITUDE = np.abs(LAND_CELLS.lat)[:, None]
TROPICAL = np.clip((28 - LATITUDE) / 8, 0, 1)
BOREAL = np.clip((LATITUDE - 48) / 8, 0, 1)
ARCTIC = np.clip((LATITUDE - 58) / 6, 0, 1)


def image(pattern: str) -> np.ndarray:
    """A global image, with the south first."""
    Image.MAX_IMAGE_PIXELS = None
    return np.asarray(Image.open(next(SOURCES.rglob(pattern))))[::-1]


def coarsened(pixels: np.ndarray) -> np.ndarray:
    rows, columns = LAND_CELLS.shape
    return pixels.reshape(rows, len(pixels) // rows, columns, -1).mean(axis=(1, 3))


@cache
def class_map() -> np.ndarray:
    return image("MCD12C1*.tif")


@cache
def _shares() -> dict[str, np.ndarray]:
    return {name: coarsened(class_map() == number) for number, name in enumerate(CLASSES)}


def cover(**weights: float) -> np.ndarray:
    """The weighted sum of some classes' shares of each cell."""
    return sum(weight * _shares()[name] for name, weight in weights.items())
