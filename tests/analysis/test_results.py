import csv
import io
import json
import subprocess
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from support import refusal, run, short_case

import gsoa


@pytest.fixture(scope="module")
def other(tmp_path_factory):
    case = short_case(2, mechanism="simple", output={"frequency": "hourly"})
    return run(case, tmp_path_factory.mktemp("run") / "other")


def test_runs_of_different_mechanisms_compare(two_months, other):
    with pytest.warns(UserWarning, match="periods differ"):
        comparison = gsoa.compare([two_months, other.path])
    burdens = [result.summary["groups"]["OA"]["burden"] for result in (two_months, other)]
    assert comparison["burden"].sel(group="OA").to_numpy().tolist() == burdens
    assert float(comparison["burden_change"].sel(case="other", group="OA")) == pytest.approx(
        100 * (burdens[1] / burdens[0] - 1)
    )
    assert comparison["burden"].sel(case="other", group="SOA_svoc").isnull()


def test_a_comparison_in_each_format(two_months, other, cli):
    table, text, document = (
        cli("compare", two_months.path, other.path, "--format", form)
        for form in ("table", "csv", "json")
    )
    assert table[2].startswith("Warning: The periods differ")
    row = next(
        r
        for r in csv.DictReader(io.StringIO(text[1]))
        if (r["case"], r["quantity"]) == ("other", "burden")
    )
    assert (
        float(row["value"]) == json.loads(document[1])["cases"]["other"]["groups"]["OA"]["burden"]
    )
    assert f"{float(row['change_percent']):+.1f}" in table[1]


def test_an_export_that_grows_has_a_change_with_a_plus_sign(cli, tmp_path):
    for name, factor in (("once", 1), ("more", 1.5)):
        case = short_case(9, mechanism="radon", scalings={"all": {"factor": factor}})
        run(case, tmp_path / name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        land = gsoa.compare([tmp_path / "once", tmp_path / "more"], region="land").sel(
            group="Rn222"
        )
    assert (land["transport"] < 0).all()
    assert float(land["transport_change"].sel(case="more")) == pytest.approx(50)
    table = cli("compare", "once", "more", "--region", "land")[1]
    assert "+50.0" in table
    assert "-50.0" not in table.replace("−", "-")
    assert "that of its size" in table


def test_plots_take_and_return_axes(two_months):
    figure, ax = plt.subplots()
    assert gsoa.plots.surface_map(two_months, "SOA", month=2, ax=ax) is ax
    shown = ax.collections[0].get_array()[:, :-1]
    assert np.allclose(shown, two_months.fields["SOA"].isel(time=1, lev=0))
    assert "Did you mean 'SOA'" in refusal(gsoa.plots.zonal_mean, two_months, "soa", ax=ax)
    plt.close(figure)


def test_export_has_geos_chems_names_and_units(two_months, cli, tmp_path):
    assert cli("export", two_months.path, "--out", "gc")[0] == 0
    mass, ratios = (
        xr.load_dataset(tmp_path / f"gc/GEOSChem.{c}.20050201_0000z.nc4").isel(time=0)
        for c in ("AerosolMass", "SpeciesConc")
    )
    own = two_months.fields.isel(time=1)
    assert np.array_equal(mass["AerMassOPOA"], own["SOA_svoc"])
    moles = own["air_density"].to_numpy() * 1e9 / 28.9644
    assert np.allclose(ratios["SpeciesConcVV_TSOA1"] * moles * 150, own["TSOA1"], atol=1e-12)
    assert np.allclose(
        ratios["SpeciesConcVV_OPOA2"] * moles * 12.011 * 2.1, own["OPOA2"], atol=1e-12
    )
    assert (float(mass["hyai"][-1]), float(mass["AREA"].sum())) == pytest.approx(
        (0.01, 5.1e14), rel=1e-3
    )
    assert cli("export", two_months.path, "--out", "gc")[0] == 2


def test_every_kind_of_file_follows_cf_and_opens_with_xarray(other, cli, tmp_path):
    whole = run(short_case(1, mechanism="simple", output={"source_tags": True}), tmp_path / "run")
    cli("export", whole.path)
    cli("box", "chamber", "--set", "box.step_minutes=60")
    for path in list(tmp_path.rglob("*.nc4")):  # CF rejects the ending that GEOS-Chem uses
        path.rename(path.with_suffix(".nc"))
    paths = [*tmp_path.rglob("*.nc"), *other.path.glob("fields/*.nc")]
    assert len(paths) == 9
    for path in paths:
        assert xr.load_dataset(path).attrs["format_version"] == 1
    checker = [Path(sys.executable).with_name("compliance-checker"), "--test", "cf:1.11", *paths]
    checked = subprocess.run(checker, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout + checked.stderr
