import json

import numpy as np
import pytest
from support import refusal

import gsoa

pytestmark = pytest.mark.filterwarnings(
    "ignore:The measurements are shorter", "ignore:The run covers only"
)
LEVELS = [0, 3, 8, 12]


@pytest.fixture(scope="module")
def column(two_months):
    """Over the Amazon, in January. Its ground is near sea level."""
    names = ["OA", "BENZ", "air_density", "ps", "ap", "b"]
    air = two_months.fields[names].isel(time=0).sel(lat=-2, lon=-60).load().astype(float)
    air["hPa"] = (air["ap"] + air["b"] * air["ps"]) / 100
    air["km"] = 44.33 * (1 - (air["hPa"] / 1013.25) ** 0.1903)  # in the standard atmosphere
    return air.isel(lev=LEVELS)


def flight(folder, **columns):
    rows = [
        f"2005-01-31 12:00,-2,-60,{','.join(map(str, row))}"
        for row in np.array([*columns.values()]).T
    ]
    (folder / "flight.csv").write_text("\n".join([f"time,lat,lon,{','.join(columns)}", *rows]))
    return folder / "flight.csv"


def test_each_sample_meets_its_own_layer(two_months, column, tmp_path):
    standard = column["OA"] * 1.2922 / column["air_density"]
    path = flight(tmp_path, **{"pressure (hPa)": column["hPa"], "OA (ug/m3)": standard})
    assert gsoa.evaluate(two_months, path)["modelled"].to_numpy() == pytest.approx(
        column["OA"].to_numpy()
    )
    pairs = gsoa.evaluate(two_months, path, standard_volume=True)
    np.testing.assert_allclose(pairs["modelled"], standard, 1e-6)


@pytest.mark.parametrize(
    ("heading", "per_ppt", "options"),
    [
        ("Benzene (ppt)", 1, {"quantity": "BENZ"}),
        ("BENZ_ppbv", 1e-3, {"quantity": "benzene"}),
        ("Benzene_TOGA (pmol/mol)", 1, {"column": "Benzene_TOGA"}),
        ("m79 (ppt)", 1, {"column": "m79", "quantity": "BENZ"}),
    ],
)
def test_a_gas_as_a_mixing_ratio(heading, per_ppt, options, two_months, column, tmp_path):
    expected = per_ppt * 1e3 * column["BENZ"] / column["air_density"] * 28.9644 / 78.12
    path = flight(
        tmp_path, **{"altitude (km)": column["km"], "OA (ug/m3)": [1] * 4, heading: expected}
    )
    np.testing.assert_allclose(
        gsoa.evaluate(two_months, path, **options)["modelled"], expected, 1e-6
    )


def test_medians_by_altitude_keep_negative_noise(two_months, cli, tmp_path):
    path = flight(
        tmp_path, **{"altitude (m)": [100, 900, 1999, 4000], "OA (ug sm-3)": [-0.2, -0.1, 9, 2]}
    )
    status, output, _ = cli(
        "evaluate", two_months.path, path, "--format", "json", "--plot", "p.png"
    )
    rows = json.loads(output)["altitudes"]
    found = {name: (row["count"], row["median_observed"]) for name, row in rows.items()}
    assert (status, found) == (0, {"0-2 km": (3, -0.1), "4-6 km": (1, 2)})
    assert (tmp_path / "p.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("heading", "options", "cause"),
    [
        ("OH (ppt)", {"quantity": "OH"}, 'output.extra = ["OH"]'),
        ("Benzene (ppt)", {}, "Perhaps one of: Benzene"),
        ("Benzene (ppbC)", {"quantity": "BENZ"}, "has the unit 'ppbC'"),
        ("Benzene (mol/mol)", {"quantity": "BENZ"}, "it lies outside"),
        ("OA (ppt)", {}, "cannot be compared with OA"),
    ],
)
def test_what_cannot_be_compared_is_refused(heading, options, cause, two_months, tmp_path):
    path = flight(tmp_path, **{"altitude (m)": [100], heading: [1]})
    assert cause in refusal(gsoa.evaluate, two_months, path, **options)


def test_a_mountain_station(two_months, column, tmp_path):
    path = tmp_path / "peak.csv"
    path.write_text(
        "site,lat,lon,elevation (km),month,O_C,OA (ug/m3)\n"
        f"Peak,-2,-60,{column['km'][2].item()},1,0.5,1\nVale,-2,-60,0.05,1,0.5,1"
    )
    with pytest.warns(UserWarning, match=r"lowest layer: Peak \(\d+ m\)\. .*--at-elevation"):
        assert (gsoa.evaluate(two_months, path)["modelled"] == column["OA"][0].item()).all()
    pairs = gsoa.evaluate(two_months, path, at_elevation=True)
    np.testing.assert_allclose(pairs["modelled"], column["OA"][[2, 0]])


@pytest.mark.filterwarnings("ignore:These stations", "ignore:The sample stands")
def test_the_sample_meets_every_year_of_a_table_that_also_has_its_own(two_months, data):
    path = data / "observations/emep_oc_2000_2019.csv"
    months = [line.split(",")[-3] for line in path.read_text(encoding="utf-8").splitlines()]
    assert any(month.startswith("2005") for month in months)
    expected = sum(month.endswith(("-01", "-02")) for month in months)
    assert gsoa.evaluate(two_months, path).sizes["sample"] == expected
