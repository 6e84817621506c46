"""The polygons of a GeoJSON file (RFC 7946)."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.notices import warn
from gsoa.base.text import read_text
from gsoa.grid.polygons import Polygon

SUFFIXES = (".geojson", ".json")
OTHER_OUTLINES = (".shp", ".gpkg", ".kml", ".kmz", ".topojson")
MAX_BYTES = 200_000_000
MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
# The systems of plain degrees that GIS programs name. They differ by metres.
IN_DEGREES = re.compile(r"(?i)\b(CRS:?8[34]|4326|4269|4258|4283|4490|4674)\b")
ROUNDING_DEGREES = 1e-6
CONVERT = "Convert it with: ogr2ogr -f GeoJSON -t_srs EPSG:4326 region.geojson FILE"


def read_polygons(path: Path) -> list[Polygon]:
    """Read every polygon of every feature."""
    document = _parsed(path)
    polygons: list[Polygon] = []
    without_area = set()
    for place, geometry in _geometries(document, str(path)):
        if geometry["type"] in WITHOUT_AREA:
            without_area.add(geometry["type"])
            continue
        listed = _listed(geometry, "coordinates", place)
        for rings in [listed] if geometry["type"] == "Polygon" else listed:
            if not isinstance(rings, list):
                raise _bad_ring(place)
            if rings:
                polygons.append([_ring(ring, place) for ring in rings])
    kinds = " and ".join(sorted(without_area))
    if not polygons:
        raise InputError(
            f"{path} holds no polygon{f', but only a {kinds}' if kinds else ''}, so it has no "
            "area. Draw the region as a Polygon."
        )
    if kinds:
        warn(f"{path}: each {kinds} is left out of the region, since it has no area.")
    return polygons


def _parsed(path: Path) -> Any:
    if not (text := read_text(path, MAX_BYTES)).strip():
        raise InputError(f"{path} is empty. Export the region again as GeoJSON.")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        where = f"at line {error.lineno}, column {error.colno}"
        if not text[error.pos :].strip():
            where = "at its end, so it may be cut short"
        raise InputError(
            f"{path} is not valid JSON ({error.msg.removesuffix(' at')} {where}). Correct it, or "
            "export it again as GeoJSON."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} holds values far too deep or long. Check the file.") from None
    if isinstance(document, dict):
        if document.get("type") == "Topology":
            raise InputError(f"{path} is TopoJSON, and not GeoJSON. {CONVERT}")
        if (system := document.get("crs")) and not IN_DEGREES.search(str(system)):
            raise InputError(
                f"{path} is not in longitude and latitude: its crs is {str(system)[:100]}. "
                + CONVERT
            )
    return document


def _geometries(node: Any, place: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Go through the geometries within an object, each with its place in the file."""
    kind = str(node.get("type")) if isinstance(node, dict) else None
    if kind in MEMBERS:
        noun = kind.removesuffix("Collection").lower()
        for number, member in enumerate(_listed(node, MEMBERS[kind], place), 1):
            yield from _geometries(member, f"{place}, {noun} {number}")
    elif kind == "Feature":
        if node.get("geometry") is not None:
            yield from _geometries(node["geometry"], place)
    elif kind in ("Polygon", "MultiPolygon", *WITHOUT_AREA):
        yield place, node
    else:
        found = f"its type is {kind[:40]!r}" if kind and "type" in node else "it has no type"
        raise InputError(
            f"{place} is no GeoJSON: {found}. Give a Polygon or a MultiPolygon, or a Feature or a "
            "FeatureCollection of them."
        )


def _listed(node: dict[str, Any], key: str, place: str) -> list[Any]:
    if not isinstance(node.get(key), list):
        raise InputError(f"{place}: the {node['type']} has no list {key!r}. Add it.")
    return node[key]


def _bad_ring(place: str) -> InputError:
    return InputError(
        f"{place}: a polygon's coordinates are not rings of three or more corners. Write a Polygon "
        "as [[[longitude, latitude], ...]], and a MultiPolygon as a list of such."
    )


def _is_an_angle(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= 360


def _ring(corners: Any, place: str) -> Array:
    try:
        ring = np.array([corner[:2] for corner in corners])
    except (TypeError, ValueError, KeyError):
        raise _bad_ring(place) from None
    if ring.shape[1:] != (2,) or len(ring) < 3:
        raise _bad_ring(place)
    if ring.dtype.kind not in "if" or not np.isfinite(ring).all():
        corner = next(corner for corner in corners if not all(map(_is_an_angle, corner[:2])))
        raise InputError(
            f"{place}: the corner {json.dumps(corner)[:60]} is not two numbers. Write its "
            "longitude and latitude in degrees, without quotation marks."
        )
    lon, lat = np.abs(ring.T) - ROUNDING_DEGREES
    if not (is_on_earth := (lon <= 360) & (lat <= 90)).all():
        east, north = ring[is_on_earth.argmin()]
        remedy = "Write the longitude first." if max(lon.max(), lat.max()) <= 360 else CONVERT
        raise InputError(f"{place}: [{east:g}, {north:g}] is no longitude and latitude. {remedy}")
    widths = np.abs(ring[:, 0] - np.roll(ring[:, 0], 1))
    if ((widths > 180) & (widths < 360 - 2 * ROUNDING_DEGREES)).any():
        warn(
            f"{place}: a side spans over 180° of longitude, and is taken the long way round. To "
            "cross the date line, split the polygon there, or write 170°W as 190."
        )
    return np.column_stack([ring[:, 0], ring[:, 1].clip(-90, 90)])
