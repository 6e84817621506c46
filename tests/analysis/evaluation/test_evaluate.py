import inspect
import json
import re
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import refusal, run, short_case

import gsoa
from gsoa.analysis.evaluation.evaluate import pair
from gsoa.analysis.evaluation.options import TableOptions
from gsoa.analysis.evaluation.statistics import by_season

pytestmark = pytest.mark.filterwarnings("ignore:The run covers only")
PLACES = [
    ("Atlanta", 33.75, -84.39),
    ("São Paulo", -23.55, -46.63),
    ("Suva", -18.14, 178.44),
    ("Kinshasa", -4.32, 15.31),
]
HEADER = "site,latitude,longitude,month,OC (µgC/m³)"


@pytest.fixture(scope="module")
def table(two_months):
    """The model's own values, doubled, with one flagged as missing."""
    surface, lines = two_months.fields["OC"].isel(lev=0).load(), [HEADER]
    for name, lat, lon in PLACES:
        cell = surface.sel(lat=lat, lon=lon - 360 * (lon > 177.5), method="nearest").to_numpy()
        lines += [f"{name},{lat},{lon},2005-0{month},{2 * cell[month - 1]:.9f}" for month in (1, 2)]
    return "\n".join([*lines, "Suva,-18.14,178.44,2005-02,-999", "Suva,-18.14,178.44,2005-07,1.5"])


def evaluated(run, content, tmp_path, **options):
    (tmp_path / "stations.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return gsoa.evaluate(run, tmp_path / "stations.csv", **options)


FORMS = {
    "plain": lambda t: t,
    "German": lambda t: re.sub(
        r"2005-(..)", r"01.\1.2005", t.replace(",", ";").replace(".", ",")
    ).encode("cp1252"),
    "American dates": lambda t: re.sub(r"2005-0(.)", r"\1/1/2005", t),
    "named months": lambda t: (
        t.replace("2005-01", "Jan-05").replace("2005-02", "févr-05").replace("2005-07", "Jul-05")
    ),
    "title and tabs": lambda t: f"Organic carbon, 2005\n\n{t.replace(',', chr(9))}\n\n".encode(
        "utf-16"
    ),
    "capitals": lambda t: t.replace(HEADER, "SITE,LAT (DEGREES),LON (DEGREES),MONTH,OC (UGC/M3)"),
    "typographic minus": lambda t: t.replace(",-", ",−"),
    "serial dates": lambda t: (
        t.replace("2005-01", "38353").replace("2005-02", "38384").replace("2005-07", "38534")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_twice_the_model_gives_a_bias_of_minus_half(form, table, two_months, tmp_path):
    content = FORMS[form](table)
    whole = evaluated(two_months, content, tmp_path).sel(season="all")
    assert [
        float(whole[name])
        for name in ("count", "normalised_bias", "normalised_error", "correlation")
    ] == pytest.approx([8, -50, 50, 1], abs=1e-4)
    assert whole.attrs["missing"] == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t.replace(" (µgC/m³)", ""), "no unit"),
        (lambda t: t.replace("latitude", "height"), "no column 'latitude'"),
        (lambda t: t.replace("-999", "high"), "line 10: OC is 'high'"),
        (lambda t: t.replace("-999", "-50"), "-999 marks"),
        (lambda t: t.replace("-999", "1,5"), "6 cells stand under 5"),
        (
            lambda t: re.sub(r"2005-(..)", r"03/\1/2005", t).replace("month", "date"),
            "day or its month",
        ),
    ],
)
def test_what_is_ambiguous_is_refused(change, cause, table, two_months, tmp_path):
    assert cause in refusal(evaluated, two_months, change(table), tmp_path)


def test_oa_per_standard_volume(two_months, tmp_path):
    cell = two_months.fields.isel(time=0, lev=0).sel(lat=30, lon=90)
    value = float(cell["OA"] * 1.2922 / cell["air_density"])
    pairs = evaluated(two_months, f"lat,lon,date,OA (ug sm-3)\n30,90,2005-01-31,{value}", tmp_path)
    assert float(pairs["normalised_bias"].sel(season="DJF")) == pytest.approx(0, abs=1e-4)


def test_improve(data, two_months, cli, tmp_path):
    """Eighteen of its 88 sites have other numbers in place of their coordinates."""
    path = data / "observations/improve_oc_2005.csv"
    status, output, errors = cli(
        "evaluate", two_months.path, path, "--format", "json", "--plot", "sites.png"
    )
    assert status == 0
    assert "ATLA1" in errors
    assert "perhaps wrong too: HOUS1, NEYO1" in errors
    assert (tmp_path / "sites.png").stat().st_size > 10_000
    rows = np.genfromtxt(path, delimiter=",", skip_header=1, dtype=None, encoding="utf-8")
    values = [r[5] for r in rows if r[4] in ("2005-01", "2005-02") and r[1] <= 90 and r[5] != -999]
    figures = json.loads(output)["seasons"]["DJF"]
    assert (figures["count"], figures["mean_observed"]) == (
        len(values),
        pytest.approx(np.mean(values)),
    )


def test_a_time_beside_the_date_picks_the_hour(tmp_path):
    result = run(
        short_case(2, mechanism="simple", output={"frequency": "hourly"}), tmp_path / "run"
    )
    rows = (
        "lat,lon (degrees_west),date,time,OA "
        "(ug/m3)\n-2,60,2000-07-01,00:30,1\n-2,60,2000-07-01,01:30,1"
    )
    hours = result.fields["OA"].isel(lev=0).sel(lat=-2, lon=-60).to_numpy()
    assert evaluated(result, rows, tmp_path)["modelled"].to_numpy() == pytest.approx(hours)


def test_each_month_falls_in_its_season(two_months, tmp_path):
    """The run's first day is made to stand for the year, so that every month is paired."""
    shutil.copytree(two_months.path, tmp_path / "run")
    result = gsoa.open_run(tmp_path / "run")
    fields = result.fields.isel(time=[0]).load()
    year = np.array([["2005-01-01", "2006-01-01"]], "datetime64[s]")
    result.fields = fields.assign_coords(time_bounds=(("time", "bounds"), year))
    path = tmp_path / "months.csv"
    path.write_text("lat,lon,month,OC (ugC/m3)" + "".join(f"\n0,0,{n},{n}" for n in range(1, 13)))
    pairs = pair(result, path, TableOptions()).pairs
    expected = ["DJF"] * 2 + ["MAM"] * 3 + ["JJA"] * 3 + ["SON"] * 3 + ["DJF"]
    assert pairs["sample_season"].to_numpy().tolist() == expected
    means = by_season(pairs)["mean_observed"].to_series()
    assert list(means.items()) == [("DJF", 5), ("MAM", 4), ("JJA", 7), ("SON", 10), ("all", 6.5)]


def test_statistics_by_hand():
    sides = {"observed": ("sample", [1.0, 2, 5]), "modelled": ("sample", [2.0, 0, 10])}
    pairs = xr.Dataset(sides, {"sample_season": ("sample", ["JJA"] * 3)}, {"units": "ppt"})
    figures = by_season(pairs).sel(season="JJA")
    names = ("bias", "normalised_bias", "normalised_error", "rmse", "correlation")
    assert [figures[name].item() for name in names] == pytest.approx(
        [4 / 3, 50, 100, 10**0.5, 20 / (26 / 3 * 56) ** 0.5]
    )


@pytest.mark.filterwarnings("ignore:The measurements are shorter")
def test_a_period_is_weighted_by_its_share_of_each_mean(two_months, tmp_path):
    text = "lat,lon,start,end,OC (ugC/m3)\n-2,-60,2005-01-31 18:00,2005-02-01 18:00,1"
    january, february = two_months.fields["OC"].isel(lev=0).sel(lat=-2, lon=-60).to_numpy()
    modelled = evaluated(two_months, text, tmp_path)["modelled"].item()
    assert modelled == pytest.approx(january / 4 + 3 * february / 4)
    midnight = evaluated(two_months, "lat,lon,time,OC (ugC/m3)\n-2,-60,2005-02-01 0:00,1", tmp_path)
    assert midnight["modelled"].item() == february


@pytest.mark.parametrize(
    ("attribute", "comment", "is_paired"),
    [
        ("true", "Reworded.", True),
        ("false", "All inputs", False),
        (None, "All inputs come from the built-in sample", True),
        (None, "No warnings.", False),
    ],
)
def test_only_a_run_on_the_sample_stands_for_any_year(
    attribute, comment, is_paired, two_months, tmp_path
):
    assert two_months.budget.attrs["all_inputs_from_sample"] == "true"
    shutil.copytree(two_months.path, tmp_path / "run")
    with netCDF4.Dataset(tmp_path / "run/budget.nc", "a") as file:
        file.delncattr("all_inputs_from_sample")
        file.comment = comment
        if attribute:
            file.all_inputs_from_sample = attribute
    arguments = tmp_path / "run", "lat,lon,date,OC (ugC/m3)\n0,0,2013-01-31,1", tmp_path
    if is_paired:
        with pytest.warns(UserWarning, match="The sample stands for any year"):
            assert evaluated(*arguments).sizes["sample"] == 1
    else:
        assert "--any-year" in refusal(evaluated, *arguments)
        assert evaluated(*arguments, any_year=True).sizes["sample"] == 1


def test_a_large_table_shows_its_progress(table, two_months, tmp_path, monkeypatch, capsys):
    evaluated(two_months, table, tmp_path)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("gsoa.analysis.evaluation.evaluate.LARGE_TABLE_BYTES", 10)
    evaluated(two_months, table, tmp_path)
    assert capsys.readouterr().err.split() == ["0%", "Reading", "stations.csv", "100%", "Paired"]


def test_the_options_of_a_table_are_the_keywords_of_evaluate():
    _, _, *keywords = inspect.signature(gsoa.evaluate).parameters.values()
    assert {keyword.name: keyword.default for keyword in keywords} == vars(TableOptions())


def test_a_run_that_is_still_filling_says_so_before_all_else(two_months, tmp_path):
    table = tmp_path / "high.csv"
    table.write_text("site,lat,lon,elevation (m),date,OA (ug/m3)\nPeak,46,8,3500,2005-02-01,1\n")
    with pytest.warns(UserWarning, match="clean air|far above|shorter") as said:
        gsoa.evaluate(two_months, table)
    assert str(said[0].message).startswith("The run began from clean air only 1 day earlier")
    assert len(said) > 1
