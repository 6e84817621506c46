"""Boxes of latitude and longitude, as a region's bounds and a scaling's."""

from typing import NamedTuple


class Bounds(NamedTuple):
    """The sides of a box in degrees. East is the greater, so it passes 180 across the date line."""

    south: float
    north: float
    west: float
    east: float


def checked_bounds(south: float, north: float, west: float, east: float) -> Bounds:
    """Read a user's box, which reaches eastward from `west` to the meridian `east`.

    Either longitude may be counted from -180 or from 0. A ValueError says what is wrong.
    """
    width = east - west
    if width < 0:
        width = width % 360 or 360
    are_longitudes = all(-180 <= longitude <= 360 for longitude in (west, east))
    if not (-90 <= south < north <= 90 and are_longitudes and 0 < width <= 360):
        raise ValueError(
            f"{south:g} {north:g} {west:g} {east:g} is no area on the globe. Give south below "
            "north (-90 to 90), then west and east (-180 to 360), up to 360 degrees apart."
        )
    return Bounds(south, north, west, west + width)
