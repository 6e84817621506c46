"""Scalings take the regions and the periods that budgets take."""

import json
from datetime import datetime

import pytest
from support import gridded, inventory, refusal, run, saved, short_case

import gsoa
from gsoa.grid.horizontal import model_cells

FLUX = 1e-12  # kg m-2 s-1
SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [30, 0], [30, 30], [0, 30]]]}


@pytest.fixture
def even(tmp_path):
    return saved(gridded(FLUX, "kg m-2 s-1"), tmp_path / "even.nc")


def test_a_country_is_scaled_over_its_area(even):
    rate, _ = inventory(even, scalings={"x": {"factor": 2, "region": "Poland"}})
    added = rate - FLUX * model_cells("4x5").area.ravel()
    assert added.sum() / FLUX == pytest.approx(312.7e9, rel=0.03)
    assert abs(model_cells("4x5").column_lon[added.argmax()] - 19) < 5
    rest, _ = inventory(even, scalings={"x": {"factor": 0, "region": ["PL"], "outside": True}})
    assert rest.sum() == pytest.approx(added.sum())


@pytest.mark.parametrize(
    ("period", "mean"), [("JJAS", 3), ("JAS", 2), ("2000-06", 2), (2000, 3), ("2001-07", 1)]
)
def test_a_period_chooses_the_months(even, period, mean):
    scalings = {"x": {"factor": 3, "period": period}}
    totals = inventory(even, start=datetime(2000, 6, 30), hours=48, scalings=scalings)[1]
    assert totals.on_grid == pytest.approx(mean * totals.in_file)


def test_an_outline_lies_beside_its_case_and_is_part_of_the_run(tmp_path):
    project = tmp_path / "project"
    project.mkdir()
    (project / "square.geojson").write_text(json.dumps(SQUARE))
    (project / "case.toml").write_text(
        'mechanism = "radon"\n'
        'time = { start = "1999-12-31T21:00", end = 2000-01-01, spinup_days = 0 }\n'
        'scalings.none = { factor = 0, region = "square.geojson" }\n'
    )
    result = run(project / "case.toml", project / "run")
    emitted = [
        gsoa.budget(result, box=(4, 28, west, west + 20))["species"]["Rn222"]["emission"]
        for west in (5, 35)
    ]
    assert emitted[0] < 1e-12 * emitted[1]
    moved = project.rename(tmp_path / "moved")
    longer = {"resume": True, "overrides": {"time.end": "2000-01-02"}}
    assert run(moved / "case.toml", moved / "run", **longer).summary["days"] == 27 / 24
    (moved / "square.geojson").write_text(json.dumps(SQUARE).replace("30", "20"))
    longer["overrides"] = {"time.end": "2000-01-03"}
    assert "square.geojson" in refusal(run, moved / "case.toml", moved / "run", **longer)


def test_a_scaling_that_is_too_small_or_out_of_time_is_warned_of(tmp_path):
    scalings = {"tiny": {"factor": 0, "region": "SG"}, "late": {"factor": 0, "period": "DJF"}}
    run(short_case(1, mechanism="radon", scalings=scalings), tmp_path)
    log = (tmp_path / "run.log").read_text("utf-8")
    assert "scalings.tiny: Singapore (510 km²) is smaller than a cell of emissions.Rn222" in log
    assert "scalings.late changes nothing" in log


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"region": "Polend"}, "scalings.x.region: There is no region or country 'Polend'"),
        ({"region": "PL", "box": {"south": 0}}, "not both"),
        ({"period": "2000-07-04"}, "whole months"),
        ({"period": "summer"}, "is no period"),
    ],
)
def test_a_bad_selection_is_refused(even, keys, message):
    assert message in refusal(inventory, even, scalings={"x": {"factor": 2} | keys})
