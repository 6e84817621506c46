"""Everyday questions, each answered by gsoa and again from the files with plain NumPy."""

import copy
import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from support import refusal, run

import gsoa
from gsoa import plots
from gsoa.grid.regions import cells_of, find_region

SITES = "site,latitude,longitude\nDelhi,28.6,77.2\nMace Head,53.33,-9.9\n"
FLIGHT = "time,latitude,longitude,altitude (m),OA (ug/m3),isoprene (ppt),remark\n" + "".join(
    f"2000-09-01T{hour:02}:30,{hour - 12},-60,{500 + 1000 * hour},{hour + 1},-9999,fine\n"
    for hour in range(6)
)
TIME = {"start": "2000-08-31", "end": "2000-09-02", "spinup_days": 0}
DELHI = {"lat": 30, "lon": 75}  # the middle of its cell


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("questions")
    (folder / "sites.csv").write_text(SITES)
    (folder / "flight.csv").write_text(FLIGHT)
    return folder


@pytest.fixture(scope="module")
def monthly(folder):
    samples = {name: {"path": folder / f"{name}.csv"} for name in ("sites", "flight")}
    output = {"samples": samples, "extra": ["OA_AOD550", "RH", "OH", "height"]}
    return run(gsoa.Case(time=TIME, precision="single", output=output), folder / "monthly")


@pytest.fixture(scope="module")
def hourly(folder):
    output = {"frequency": "hourly", "variables": ["OA"]}
    return run(gsoa.Case(time=TIME, precision="single", output=output), folder / "hourly")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def files(result):
    paths = sorted(result.path.glob("fields/*.nc"))
    return xr.open_mfdataset(paths, data_vars="minimal", coords="minimal", compat="override").load()


def area_of(region, fields):
    return find_region(region).share(cells_of(fields)) * fields["area"].to_numpy()


def test_the_burden_of_a_country_and_its_lifetime_with_export(monthly, cli):
    document = json.loads(cli("budget", monthly.path, "--region", "india", "--format", "json")[1])
    figures, fields = document["groups"]["OA"], files(monthly)
    maps = fields.sel(component="OA").mean("time")  # both records are a day long
    burden, source = (
        (maps[name].to_numpy() * area_of("IN", fields)).sum() / 1e9
        for name in ("column_burden", "net_production")
    )
    assert figures["burden"] == pytest.approx(burden, rel=1e-5)
    # Whatever is made and does not stay is deposited or exported.
    lost_per_day = 86400 * source - (figures["burden_end"] - figures["burden_start"]) / 2
    assert figures["transport"] < 0
    assert figures["lifetime_with_export"] == pytest.approx(burden / lost_per_day, rel=1e-4)


def test_an_importer_has_the_same_lifetime_with_export(monthly):
    figures = gsoa.budget(monthly, region="ocean")["groups"]["OA"]
    assert figures["transport"] > 0
    assert figures["lifetime_with_export"] == figures["lifetime"]
    assert "lifetime_with_export" not in monthly.summary["groups"]["OA"]


def test_the_budgets_of_countries_add_up(monthly):
    def source(region):
        return gsoa.budget(monthly, region=region)["groups"]["OA"]["net_source"]

    assert source("IN,CN,NG") == pytest.approx(source("india") + source("China") + source("NGA"))
    assert source("land") + source("ocean") == pytest.approx(source(None), rel=1e-5)


def test_a_mask_of_country_codes_and_a_geojson_file(monthly, tmp_path):
    fields = files(monthly)
    codes = (356 * (fields["lat"] == 30) * (fields["lon"] == 75)).rename("code")
    corners = [[72.5, 28], [77.5, 28], [77.5, 32], [72.5, 32]]
    (tmp_path / "cell.json").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    expected = float(fields["OA"].isel(lev=0).sel(DELHI).mean())
    for region in (codes == 356, tmp_path / "cell.json"):
        assert gsoa.regional_mean(monthly, region=region) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "mean"),
    [
        ({"period": "JJAS"}, (6 * 30 + 7 * 31 + 8 * 31 + 9 * 30) / 122),
        ({"month": [6, 7, 8, 9]}, (6 * 30 + 7 * 31 + 8 * 31 + 9 * 30) / 122),
        ({"period": "ndjf"}, (11 * 30 + 12 * 31 + 31 + 2 * 29) / 121),
        ({"period": "2000-03-01/2000-03-31"}, 3),
    ],
)
def test_any_run_of_months(year, keys, mean):
    assert gsoa.regional_mean(year, "month_number", region="india", **keys) == pytest.approx(mean)


@pytest.mark.filterwarnings("ignore:.*only part")
@pytest.mark.parametrize("keys", [{"period": "SO"}, {"month": 9}, {"period": "2000-09-01"}])
def test_budgets_and_comparisons_take_the_same_periods(monthly, keys):
    september = (
        xr.load_dataset(monthly.path / "budget.nc")["group_burden"].sel(group="OA")[1].item()
    )
    assert gsoa.budget(monthly, **keys)["groups"]["OA"]["burden"] == pytest.approx(september)
    assert gsoa.compare(monthly, **keys)["burden"].sel(group="OA").item() == pytest.approx(
        september
    )


def test_a_single_day(hourly, year):
    day = xr.load_dataset(hourly.path / "fields/2000-09-01.nc")["OA"].mean("time")
    np.testing.assert_allclose(
        gsoa.time_mean(hourly, period="2000-09-01"), day, rtol=1e-5, atol=1e-30
    )
    assert "these results are monthly" in refusal(gsoa.time_mean, year, "sine", period="2000-09-01")


def test_the_series_at_a_site(monthly, hourly):
    expected = files(hourly)["OA"].isel(lev=0).sel(DELHI)
    for result, site in ((monthly, "delhi"), (hourly, (28.6, 77.2)), (hourly, "28.6, 77.2")):
        (line,) = plots.time_series(result, site=site).lines
        np.testing.assert_allclose(line.get_ydata(), expected, rtol=1e-5)
    assert gsoa.regional_mean(monthly, site="Delhi")["region"] == "Delhi"
    np.testing.assert_allclose(monthly.samples["sites"]["OA"][:, 0], expected, rtol=1e-5)


def test_a_site_stands_for_its_cell_wherever_a_region_does(monthly, cli):
    fields = files(monthly).sel(DELHI).mean("time")
    burden = float(fields["column_burden"].sel(component="OA") * fields["area"]) / 1e9
    printed = cli("compare", monthly.path, "--site", "Delhi", "--format", "json")[1]
    assert json.loads(printed)["cases"]["monthly"]["groups"]["OA"]["burden"] == pytest.approx(
        burden, 1e-5
    )
    np.testing.assert_allclose(gsoa.mean_profile(monthly, site="Delhi"), fields["OA"], rtol=1e-5)
    unsampled = gsoa.regional_mean(monthly, "TSOA1", site="Delhi")
    assert unsampled == pytest.approx(float(fields["TSOA1"][0]), rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"site": "Dehli"}, "Did you mean 'Delhi'"),
        ({"site": (77.2, 28.6, 200)}, "is no site"),
        ({"site": (100, 28)}, "not on the globe"),
        ({"site": "Delhi", "region": "india"}, "both"),
        ({"site": (28.6, 77.2), "by": "hour"}, "no daily cycle"),
        ({"units": "ppb"}, "Only a single gas"),
        ({"variable": "OA_AOD550", "units": "ppb"}, "Only a single gas"),
        ({"region": ["india", "basin.geojson"]}, "only names can be joined"),
        ({"site": "Paris"}, "Choose from: Delhi, Mace Head."),
        ({"units": "kg"}, "cannot be given in 'kg'"),
    ],
)
def test_what_cannot_be_answered_is_refused(monthly, keys, message):
    assert message in refusal(gsoa.regional_mean, monthly, **keys)


def test_a_coastal_station_and_a_small_country_get_a_caution(monthly, cli, tmp_path):
    with pytest.warns(UserWarning, match=r"Mace Head is 7\d % sea"):
        ax = plots.time_series(monthly, site="Mace Head")
    assert "% sea" in " ".join(ax.texts[-1].get_text().split())
    with pytest.warns(UserWarning, match="Belgium .* is smaller than a cell"):
        gsoa.regional_mean(monthly, region="belgium")
    assert "smaller than a cell" in cli("budget", monthly.path, "--region", "be")[1]
    table = tmp_path / "stations.csv"
    table.write_text(
        "site,lat,lon,month,OA (ug/m3)\nMace Head,53.33,-9.9,2000-09,1\nDelhi,28.6,77.2,2000-09,9"
    )
    with pytest.warns(UserWarning) as caught:
        gsoa.evaluate(monthly, table)
    (caution,) = (str(each.message) for each in caught if "mostly sea" in str(each.message))
    assert "Mace Head" in caution
    assert "Delhi" not in caution


def test_a_daily_cycle_says_if_the_winds_leave_a_ripple_in_it(monthly, folder, tmp_path):
    with pytest.warns(UserWarning, match="every 180 minutes.*transport_minutes = 60"):
        ax = plots.daily_cycle(monthly, site="Delhi")
    assert "ripple" in ax.texts[-1].get_text()
    assert "cautions" not in gsoa.regional_mean(monthly, site="Delhi").attrs
    time = TIME | {"end": "2000-08-31T03:00", "transport_minutes": 60}
    output = {"samples": {"sites": {"path": folder / "sites.csv"}}}
    smooth = run(gsoa.Case(time=time, mechanism="simple", output=output), tmp_path / "smooth")
    assert "cautions" not in gsoa.regional_mean(smooth, site="Delhi", by="hour").attrs


@pytest.mark.filterwarnings("ignore:The winds acted")
def test_the_daily_cycle_is_in_local_time(monthly, hourly):
    """Delhi's cell is five hours ahead of Greenwich, and OH is highest at noon."""
    by_step = monthly.samples["sites"]["OA"][:, 0].to_numpy().reshape(2, 24).mean(axis=0)
    (line,) = plots.daily_cycle(monthly, site="Delhi").lines
    np.testing.assert_allclose(line.get_ydata(), np.roll(by_step, 5), rtol=1e-5)
    of_the_fields = gsoa.regional_mean(hourly, site=(28.6, 77.2), by="hour")
    np.testing.assert_allclose(line.get_ydata(), of_the_fields, rtol=1e-5)
    oh = gsoa.regional_mean(monthly, "OH", site="Delhi", by="hour", level=0)
    assert np.average(oh["hour"] + 0.5, weights=oh) == pytest.approx(12, abs=0.2)
    assert gsoa.time_mean(hourly, by="hour").dims == ("hour", "lev", "lat", "lon")
    assert line.get_xdata()[[0, -1]].tolist() == [0.5, 23.5]
    time, lon = hourly.fields["time"], hourly.fields["lon"]
    sun = np.cos(np.radians(15 * (time.dt.hour + 0.5 - 12) + lon)) + 0 * hourly.fields["lat"]
    cycle = gsoa.regional_mean(hourly, sun, by="hour")
    np.testing.assert_allclose(cycle, np.cos(np.radians(15 * (np.arange(24) - 11.5))), atol=0.05)


def test_a_gas_in_ppb_and_a_radical_in_ppt(monthly):
    fields = files(monthly).isel(lev=0).sel(lat=-2, lon=-60).astype(float)
    moles_of_air = 1000 * fields["air_density"] / 28.9644
    for name, units, expected in (
        ("ISOP", "ppb", 1e9 * (1e-6 * fields["ISOP"] / 68.13) / moles_of_air),
        ("OH", "ppt", 1e12 * (1e6 * fields["OH"] / 6.02214e23) / moles_of_air),
        ("ISOP", "molec/cm3", 1e-12 * fields["ISOP"] / 68.13 * 6.02214e23),
        ("OA", "ng/sm3", 1e3 * fields["OA"] * 1.2923 / fields["air_density"]),
    ):
        found = gsoa.regional_mean(monthly, name, site=(-3, -60), units=units)
        assert (float(found), found.attrs["units"]) == (
            pytest.approx(expected.mean().item(), 2e-4),
            units,
        )
    ax = plots.surface_map(monthly, "ISOP", units="ppb")
    assert ax.child_axes[0].get_ylabel() == "Isoprene (ppb)"
    column = gsoa.time_mean(monthly, level="column")
    np.testing.assert_allclose(gsoa.time_mean(monthly, level="column", units="mg/m2"), 1e6 * column)


def test_a_gas_column_is_in_molecules_and_a_sum_of_gases_has_no_mixing_ratio(monthly):
    grams = gsoa.regional_mean(monthly, "BENZ", level="column", units="g/cm2")
    found = gsoa.regional_mean(monthly, "BENZ", level="column", units="molec/cm2")
    assert float(found) == pytest.approx(float(grams) / 78.12 * 6.02214e23, rel=1e-5)
    both = monthly.fields["BENZ"] + monthly.fields["XYLE"]
    assert "convert each gas" in refusal(gsoa.regional_mean, monthly, both, units="ppb")


def test_a_users_array_may_be_of_one_layer(monthly):
    surface = monthly.fields["OA"].isel(lev=0)
    assert gsoa.regional_mean(monthly, surface) == pytest.approx(float(gsoa.regional_mean(monthly)))
    assert plots.surface_map(files(monthly).chunk()["OA"].isel(lev=0, time=0)).collections


def test_the_composition_by_season_and_at_the_surface(monthly):
    fields = files(monthly)
    area, surface = area_of("india", fields), fields["OA"].isel(lev=0).to_numpy()
    burdens = (fields["column_burden"].sel(component="OA").to_numpy() * area).sum(axis=(1, 2)) / 1e9
    means = (surface * area).sum(axis=(1, 2)) / area.sum()
    for quantity, expected in (("burden", burdens), ("concentration", means)):
        ax = plots.composition(monthly, quantity, by="season", region="india")
        assert [text.get_text() for text in ax.get_yticklabels()] == ["JJA", "SON"]
        widths = np.reshape([bar.get_width() for bar in ax.patches], (2, -1))
        np.testing.assert_allclose(widths.sum(axis=1), expected, rtol=1e-5)


@pytest.mark.parametrize(("lacking", "within"), [([], 0.02), (["RH"], 0.15)])
def test_the_optical_depth_of_a_finished_run(monthly, lacking, within):
    exact, finished = gsoa.regional_mean(monthly, "OA_AOD550"), copy.copy(monthly)
    finished.fields = monthly.fields.drop_vars(["OA_AOD550", *lacking])
    with pytest.warns(UserWarning, match="approximate"):
        estimate = gsoa.regional_mean(finished, "OA_AOD550")
        ax = plots.surface_map(gsoa.time_mean(finished, "OA_AOD550"))
    assert float(estimate) == pytest.approx(float(exact), rel=within)
    assert "approximate" in estimate.attrs["cautions"]
    assert "approximate" in ax.texts[-1].get_text()
    assert "cautions" not in exact.attrs


def test_samples_carry_the_observed_columns(monthly):
    flight = monthly.samples["flight"]
    assert [name for name in flight if name.startswith("observed")] == ["observed_OA"]
    assert flight["observed_OA"].to_numpy().tolist() == [1, 2, 3, 4, 5, 6]
    assert flight["observed_OA"].attrs["units"] == "ug/m3"


@pytest.mark.filterwarnings("ignore:The measurements are shorter")
def test_a_curtain_holds_the_profiles_and_the_measurements(monthly, folder):
    ax = plots.curtain(monthly, folder / "flight.csv", period="2000-09-01")
    mesh, _, dots = ax.collections
    assert dots.get_array().tolist() == [1, 2, 3, 4, 5, 6]
    assert np.allclose(dots.get_offsets()[:, 1], np.arange(6) + 0.5)
    assert np.array_equal(dots.norm.boundaries, mesh.norm.boundaries)
    column = files(monthly).isel(time=1).sel(lat=-6, lon=-60)  # that of the last sample
    ground_m = 44331 * (1 - (float(column["ps"]) / 101325) ** 0.1903)
    for layer in (6, 9):
        row = int((ground_m + float(column["height"][layer])) // 100)
        assert mesh.get_array()[row, -1] == pytest.approx(float(column["OA"][layer]))
    assert "Choose among: 2000-09-01" in refusal(
        plots.curtain, monthly, folder / "flight.csv", period="JJA"
    )


def test_plain_xarray_finds_the_surface_the_groups_and_the_species(monthly):
    fields, budget = files(monthly), xr.load_dataset(monthly.path / "budget.nc")
    surface = fields["OA"].swap_dims(lev="layer").sel(layer=0)
    assert surface["lev"] == fields["lev"].max()
    emitted = fields["emission"].where(fields["is_species"] == 1).sum("component")
    assert (emitted * fields["area"]).sum() * 86400 / 1e9 == pytest.approx(
        budget["emission"].sum().item(), 1e-5
    )
    columns = fields["column_burden"].sel(component="OA") * fields["area"] / 1e9
    oa = budget.sel(group="OA")
    np.testing.assert_allclose(oa["group_burden"], columns.sum(["lat", "lon"]), rtol=1e-5)
    kept = oa["group_net_source"] - oa["group_wet_deposition"] - oa["group_dry_deposition"]
    np.testing.assert_allclose(kept, oa["group_burden_end"] - oa["group_burden_start"], rtol=1e-4)
