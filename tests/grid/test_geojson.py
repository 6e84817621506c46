import json

import numpy as np
import pytest
from support import refusal

from gsoa.base.constants import EARTH_RADIUS
from gsoa.grid.horizontal import model_cells
from gsoa.grid.regions import find_region

CELLS = model_cells("2x2.5")


def ring(south, north, west, east):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def collection(*geometries):
    features = [{"type": "Feature", "properties": {}, "geometry": each} for each in geometries]
    return {"type": "FeatureCollection", "features": features}


@pytest.fixture
def share(tmp_path):
    def of(document):
        path = tmp_path / "region.geojson"
        path.write_text(document if isinstance(document, str) else json.dumps(document), "utf-8")
        return find_region(path).share(CELLS)

    return of


def box(*sides):
    return find_region(box=sides).share(CELLS)


@pytest.mark.parametrize(
    "sides", [(10, 30, -20.3, 41.7), (-90, -60, -180, 180), (0, 10, 170, 190), (0, 10, 350, 359)]
)
def test_a_rectangle_is_the_box(share, sides):
    np.testing.assert_allclose(share(polygon(ring(*sides))), box(*sides), atol=1e-6)


@pytest.mark.parametrize("size", [40, 0.02])
def test_a_triangle_has_its_area_on_the_sphere(share, size):
    """Its width falls linearly from `size` degrees at the equator to nothing at that latitude."""
    area = (share(polygon([[0, 0], [size, 0, 120], [0, size]])) * CELLS.area).sum()
    assert area == pytest.approx(EARTH_RADIUS**2 * (1 - np.cos(np.radians(size))), rel=1e-4)


def test_holes_are_left_out_and_overlaps_count_once(share):
    with_hole = polygon(ring(0, 20, 0, 20), ring(5, 10, 5, 10)[::-1])
    overlapping = {"type": "MultiPolygon", "coordinates": [[ring(0, 20, 15, 30)], []]}
    found = share(collection(with_hole, overlapping, None))
    np.testing.assert_allclose(found, box(0, 20, 0, 30) - box(5, 10, 5, 10), atol=1e-6)


def test_a_side_across_the_date_line_and_a_point_are_warned_of(share):
    with pytest.warns(UserWarning, match="the long way round"):
        np.testing.assert_allclose(
            share(polygon(ring(0, 9, 170, -170))), box(0, 9, -170, 170), atol=1e-6
        )
    with pytest.warns(UserWarning, match="each Point is left out"):
        share(collection(polygon(ring(0, 9, 0, 9)), {"type": "Point", "coordinates": [0, 0]}))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1,', "may be cut short"),
        ('{"type": "Polygon",\n "coordinates": [[[0, 0],]]}', "line 2"),
        ("[" * 100_000, "too deep"),
        ([1, 2], "it has no type"),
        ({"type": "polygon"}, "its type is 'polygon'"),
        ({"type": "Topology"}, "TopoJSON"),
        ({"type": "FeatureCollection"}, "no list 'features'"),
        (collection(), "holds no polygon"),
        ({"type": "LineString", "coordinates": ring(0, 1, 0, 1)}, "only a LineString"),
        (polygon(*ring(0, 1, 0, 1)), "not rings"),
        (polygon([[0, 0], [1, 1]]), "not rings"),
        (polygon([["0", "0"], ["1", "1"], ["0", "1"]]), '["0", "0"] is not two numbers'),
        (collection(None, polygon([[0, 0], [1], [2, 2]])), "feature 2: a polygon's"),
        (polygon([[0, 0], [1, 1], [0, None]]), "[0, null] is not two numbers"),
        (polygon([[0, 0], [1, 1], [0, 10**30]]), "is not two numbers"),
        ("", "is empty"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, NaN], [1, 0]]]}', "[1, NaN] is not"),
        (polygon(ring(100, 120, 20, 40)), "longitude first"),
        (polygon(ring(4e6, 5e6, 3e5, 4e5)), "ogr2ogr"),
        (polygon(ring(0, 9, 0, 9)) | {"crs": {"properties": {"name": "EPSG:3857"}}}, "3857"),
        (polygon([[0, 5], [1, 5], [2, 5]]), "enclose no area"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_broken_file_gets_a_clear_message(share, document, message):
    text = refusal(share, document)
    assert message in text
    assert "region.geojson" in text


def test_a_shapefile_is_told_how_to_become_geojson():
    assert "ogr2ogr" in refusal(find_region, "basin.shp")
