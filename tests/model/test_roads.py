"""One atmosphere gives one answer, whatever archive it comes in. See validation/rehearse.py."""

from datetime import datetime

import pytest
from rehearsal.hemco import SMALL_GRIDS
from rehearsal.roads import ROADS, Rehearsal, difference

JANUARY, JULY = datetime(2019, 1, 1), datetime(2019, 7, 1)
GRELL_FREITAS = datetime(2020, 7, 1)
STARTS = {"merra2": JANUARY, "geosfp": GRELL_FREITAS, "era5-pressure-grib": JANUARY}


def assert_agrees(name, journey):
    found = difference(journey.run, journey.direct)
    assert max(map(abs, (found.source, found.burden, found.isoprene))) < 3
    assert abs(found.pathway) < 2
    # NCEP's levels are too far apart to keep the shape of each profile.
    assert max(found.surface_cells, found.all_cells) < (15 if name == "ncep" else 7)
    assert "OA" in journey.comparison


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rehearsal")


@pytest.mark.parametrize("name", ROADS)
def test_a_day_down_each_road(name, folder):
    start = STARTS.get(name, JULY)
    journey = Rehearsal(folder / f"{start:%Y%m}", start, 1, SMALL_GRIDS).travel(name)
    assert_agrees(name, journey)
    warnings = [line for line in journey.printed.splitlines() if "Warning" in line]
    assert all("beyond the years" in line and start.year > 2019 for line in warnings)
    fields_and_origins = {" ".join(line.split()[:2]) for line in journey.printed.splitlines()}
    assert not {f"{field} sample" for field in ("U", "T", "SWGDN", "CLDTOT")} & fields_and_origins
    assert ("built-in sample" in journey.printed) == ("hemco" not in ROADS[name].served)


@pytest.mark.slow
@pytest.mark.parametrize("start", [JANUARY, JULY])
@pytest.mark.parametrize("name", ROADS)
def test_ten_days_down_each_road(name, start, folder):
    assert_agrees(name, Rehearsal(folder / f"long-{start:%m}", start, 10, SMALL_GRIDS).travel(name))
