import shutil
import subprocess
import sys
from datetime import datetime

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import differing, refusal, run, short_case

import gsoa
from gsoa.model.stopping import STOP

EXTRA = ["BENZ", "T", "OH", "NO3", "PBLH", "pressure", "height", "OA_AOD550", "OA_PM25"]
NAMES = ["OA", "OC", "POA", "SOA", "air_density", *EXTRA]
TABLES = {
    "sites": "site,lat,lon\nManaus,-2,-60\nBeijing,38,115\nNowhere,,\nKinshasa,-6,15",
    "flight": "time,lat,lon,pressure (hPa),OH (ppt)\n"
    "2000-07-02 01:10,38,115,800,0.1\n2000-07-01 22:00,-2,-60,500,0.2\n"
    "2000-09-01 12:00,38,115,800,0.1\n2000-07-01 23:59,-6,15,1090,0.0\n"
    "2000-07-02 00:00,38,115,800,0.1\n2000-07-02 02:00,38,115,800,0.1",
    "filters": "site,lat,lon,start,end,OA (ug/m3)\n"
    "Beijing,38,115,2000-07-01 22:30,2000-07-02 01:00,1",
    "hours": "Hourly means; times are GMT hour ending\nsite,lat,lon,date,time,OH (ppt)\n"
    "Tokyo,34,140,2000-07-01,23:00,1\nTokyo,34,140,2000-07-01,24:00,1",
}


def sampling(folder, tables=TABLES, **output):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    samples = {name: {"path": str(folder / f"{name}.csv")} for name in tables}
    return short_case(
        4, datetime(2000, 7, 1, 22), output={"extra": EXTRA, "samples": samples} | output
    )


@pytest.fixture(scope="module")
def hourly(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    return run(sampling(folder, frequency="hourly"), folder / "run")


@pytest.fixture(scope="module")
def monthly(hourly):
    return run(sampling(hourly.path.parent, variables=["OA"]), hourly.path.with_name("monthly"))


def samples(result, name):
    return xr.load_dataset(result.path / f"samples/{name}.nc")


def test_a_site_is_the_same_cell_of_the_hourly_fields(hourly):
    sites, surface = samples(hourly, "sites"), hourly.fields[NAMES].isel(lev=0).load()
    assert sites["site"].to_numpy().tolist() == ["Manaus", "Beijing", "Nowhere", "Kinshasa"]
    assert sites["OA"].isel(sample=2).isnull().all()
    for site in (sites.isel(sample=n) for n in (0, 1, 3)):
        cell = surface.sel(lat=site["lat"].item(), lon=site["lon"].item())
        for name in NAMES:
            np.testing.assert_array_equal(site[name], cell[name], name)
    assert all(sites[name].max() > 0 for name in NAMES)


def test_a_track_has_the_step_and_the_layer_that_hold_each_row(hourly):
    flight, fields = samples(hourly, "flight"), hourly.fields.compute()
    for row, hour in ((0, 3), (1, 0), (3, 1), (4, 1), (5, 3)):  # the last two end their step
        point = flight.isel(sample=row)
        column = fields.isel(time=hour).sel(lat=point["lat"].item(), lon=point["lon"].item())
        tops = (column["ap_edges"] + column["b_edges"] * column["ps"]).isel(bounds=1)
        cell = column.isel(lev=int(np.argmax(tops.to_numpy() < point["target_pressure"].item())))
        assert [point[n].item() for n in NAMES] == [cell[n].item() for n in NAMES]
    assert np.isnan(flight["OA"][2])
    log = (hourly.path / "run.log").read_text(encoding="utf-8")
    assert "1 of its 6 rows lie outside the run" in log


def test_a_filter_has_the_mean_over_its_period(hourly):
    series = hourly.fields["OA"].sel(lat=38, lon=115).isel(lev=0).to_numpy()
    expected = np.average(series, weights=[0.5, 1, 1, 0])
    assert samples(hourly, "filters")["OA"].item() == pytest.approx(expected, rel=1e-6)


def test_means_of_extra_output_are_those_of_its_hours(hourly, monthly):
    for name in EXTRA:
        expected = hourly.fields[name].astype(float).mean("time")
        np.testing.assert_allclose(monthly.fields[name][0], expected, 1e-5, 1e-30, err_msg=name)


def test_evaluation_prefers_samples_to_means(hourly, monthly, tmp_path):
    (tmp_path / "one.csv").write_text("lat,lon,time,OA (ug/m3)\n38,115,2000-07-01 23:30,1")
    pairs = gsoa.evaluate(monthly, tmp_path / "one.csv")
    assert pairs.attrs["taken_from"] == "samples/sites.nc"
    assert pairs["modelled"].item() == hourly.fields["OA"].sel(lat=38, lon=115)[1, 0]
    pairs = gsoa.evaluate(monthly, hourly.path.with_name("flight.csv"), quantity="OH")
    assert (pairs.attrs["taken_from"], pairs.attrs["outside_the_run"]) == ("samples/flight.nc", 1)
    flight = samples(hourly, "flight").isel(sample=[0, 1, 3, 4, 5]).astype(float)
    air = flight["air_density"] * 2.0792e19  # molecules cm-3 in 1 kg m-3
    np.testing.assert_allclose(pairs["modelled"], 1e12 * flight["OH"] / air, 1e-4)


def test_samples_survive_a_stop_after_each_step(monthly, tmp_path, monkeypatch):
    case = gsoa.Case.load(monthly.path / "case.toml")
    with monkeypatch.context() as patch:
        patch.setattr(STOP, "is_set", lambda: True)
        for _ in range(3):
            with pytest.raises(gsoa.RunStopped):
                run(case, tmp_path, resume=True)
    kept = (tmp_path / "samples/sites.nc").rename(tmp_path / "kept")
    assert "sites.nc lacks steps" in refusal(run, case, tmp_path, resume=True)
    kept.rename(tmp_path / "samples/sites.nc")
    assert not differing(monthly.path, run(case, tmp_path, resume=True).path)


def test_a_trial_goes_ahead_although_its_samples_come_later(tmp_path):
    case = sampling(tmp_path, {"late": "date,lat,lon\n2000-08-01,0,0"})
    case = case.with_overrides({"time.spinup_days": 1})
    assert "lies outside the run" in refusal(run, case, tmp_path / "run")
    trial = run(case.with_overrides({"time.spinup_days": 0}), tmp_path / "run")
    assert samples(trial, "late")["OA"].isnull().all()
    assert "1 of its 1 rows lie outside" in (trial.path / "run.log").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"early": "date,lat,lon\n2000-06-01,0,0"}, "lies outside the run, which is from 2000-07"),
        ({"bare": "site,lat\nA,1"}, "has no column 'longitude'"),
        ({"a b": TABLES["sites"]}, "use only letters"),
    ],
)
def test_bad_samples_are_refused_before_the_run(tables, cause, tmp_path):
    assert cause in refusal(lambda: run(sampling(tmp_path, tables), tmp_path / "run"))
    assert not (tmp_path / "run").exists()


def test_a_site_is_stamped_at_the_end_of_each_step(hourly):
    sites = samples(hourly, "sites")
    ends = np.datetime64("2000-07-01T23") + np.arange(4)
    assert (sites["time"] == ends).all()
    assert (sites["time_bounds"][:, 0] == ends - 1).all()
    assert sites["OA"].attrs["cell_methods"] == "time: point"


def test_an_hour_that_its_time_ends_gets_that_hour(hourly):
    dawn = hourly.fields["OH"].sel(lat=34, lon=140).isel(lev=0).to_numpy()
    assert dawn[0] < dawn[1] < dawn[2]
    assert samples(hourly, "hours")["OH"].to_numpy().tolist() == dawn[:2].tolist()
    assert samples(hourly, "hours")["sampled_seconds"].to_numpy().tolist() == [3600, 3600]


@pytest.mark.parametrize(("lat", "lon", "source"), [(38, 115, "sites"), (22, 80, "hourly")])
def test_an_instant_on_the_edge_of_a_step_gets_the_state_then(lat, lon, source, hourly, tmp_path):
    (tmp_path / "edge.csv").write_text(f"lat,lon,time,OA (ug/m3)\n{lat},{lon},2000-07-02 00:00,1")
    pairs = gsoa.evaluate(hourly, tmp_path / "edge.csv")
    assert source in pairs.attrs["taken_from"]
    assert pairs["modelled"].item() == hourly.fields["OA"].sel(lat=lat, lon=lon)[1, 0]


def test_pm25_is_compared_in_the_volume_of_the_observations(hourly, tmp_path):
    """Over Tibet, where a m3 holds little air. The water adds 5 % to what is not hydrophobic."""
    path = tmp_path / "plateau.csv"
    path.write_text("lat,lon,time,OA_PM25 (ug/m3)\n30,90,2000-07-02 01:30,1")
    cell = hourly.fields.sel(lat=30, lon=90).isel(lev=0, time=3).load()
    ambient = gsoa.evaluate(hourly, path, quantity="OA_PM25")["modelled"].item()
    assert 1 <= ambient / cell["OA"].item() <= 1.054
    assert ambient / cell["OA_PM25"].item() < 0.8
    standard = gsoa.evaluate(hourly, path, quantity="OA_PM25", standard_volume=True)["modelled"]
    assert standard.item() == pytest.approx(cell["OA_PM25"].item() * 298 / 273.15)
    shutil.copytree(hourly.path, tmp_path / "dry", ignore=shutil.ignore_patterns("samples"))
    for name in (tmp_path / "dry/fields").iterdir():
        with netCDF4.Dataset(name, "a") as file:
            file.renameVariable("T", "unknown")
    with pytest.warns(UserWarning, match="by the density of the dry air|is missing"):
        by_density = gsoa.evaluate(tmp_path / "dry", path, quantity="OA_PM25")["modelled"].item()
    assert 0.97 * ambient < by_density < ambient


@pytest.mark.filterwarnings("ignore:The measurements are shorter")
@pytest.mark.parametrize(
    ("name", "kept"),
    [("filters", 0), ("filters", -2000), ("sites", 100), ("sites", -4), ("sites", -400)],
)
def test_a_truncated_file_of_samples_is_refused(name, kept, monthly, tmp_path):
    folder, table = tmp_path / "run", monthly.path.with_name("filters.csv")
    shutil.copytree(monthly.path, folder)
    (folder / "samples/mine.nc").write_text("a user's own file")
    path = folder / f"samples/{name}.nc"
    path.write_bytes(path.read_bytes().rstrip(b"\0")[:kept])  # netCDF pads a file with zeros
    message = refusal(gsoa.evaluate, folder, table)
    assert (f"{name}.nc" in message, "cut short" in message, "delete it" in message) == (True,) * 3
    path.unlink()
    with pytest.warns(UserWarning, match=f"{name}.nc is missing"):
        assert name not in gsoa.evaluate(folder, table).attrs["taken_from"]


def test_samples_of_another_run_are_refused(monthly, tmp_path):
    shutil.copytree(monthly.path, tmp_path / "run")
    with netCDF4.Dataset(tmp_path / "run/samples/sites.nc", "a") as file:
        file.mechanism = "simple"
    table = monthly.path.with_name("filters.csv")
    assert "is of another run" in refusal(gsoa.evaluate, tmp_path / "run", table)


@pytest.fixture(scope="module")
def radon(tmp_path_factory):
    """From 28 February 2000 to the morning of the leap day, sampled by day and month."""
    folder = tmp_path_factory.mktemp("radon")
    (folder / "sites.csv").write_text("site,lat,lon\nChad,14,20")
    rows = "".join(f"\n6,20,{year}-02-28,1" for year in (2013, 2004))
    (folder / "days.csv").write_text(f"lat,lon,date,Rn222 (ug/m3){rows}")
    tables = {name: {"path": str(folder / f"{name}.csv")} for name in ("sites", "days")}
    tables["days"]["any_year"] = True
    clock = {"start": datetime(2000, 2, 28), "step_minutes": 180}
    case = short_case(27, clock["start"], mechanism="radon", time=clock, output={"samples": tables})
    return run(case, folder / "run")


def test_a_day_stays_a_day_in_a_leap_year(radon):
    days = samples(radon, "days")
    assert days["sampled_seconds"].to_numpy().tolist() == [86400, 86400]
    assert days["Rn222"][0] == days["Rn222"][1] > 0


@pytest.mark.filterwarnings("ignore:The measurements are shorter", "ignore:The run covers only")
@pytest.mark.parametrize("is_older", [False, True])
def test_rows_that_were_sampled_in_any_year_are_said_to_be(is_older, radon, tmp_path):
    shutil.copytree(radon.path, tmp_path / "run")
    with netCDF4.Dataset(tmp_path / "run/budget.nc", "a") as file:
        file.all_inputs_from_sample = "false"
    if is_older:
        with netCDF4.Dataset(tmp_path / "run/samples/days.nc", "a") as file:
            file.delncattr("any_year")
    table = tmp_path / "days.csv"
    table.write_text(radon.path.with_name("days.csv").read_text() + "\n6,20,2000-02-28,1")
    with pytest.warns(UserWarning, match="took samples/days.nc with any_year"):
        assert gsoa.evaluate(tmp_path / "run", table, quantity="Rn222").sizes["sample"] == 3


def extend(folder, monkeypatch, steps):
    """Begin to extend a run to April, and stop it after some steps."""
    asked = iter(range(1, 1000))
    with monkeypatch.context() as patch, pytest.raises(gsoa.RunStopped):
        patch.setattr(STOP, "is_set", lambda: next(asked) >= steps)
        run(None, folder, resume=True, overrides={"time.end": "2000-04-01"})


def test_an_extension_that_is_taken_back_leaves_no_steps(tmp_path, monkeypatch):
    (tmp_path / "sites.csv").write_text("site,lat,lon\nChad,14,20")
    output = {"samples": {"sites": {"path": str(tmp_path / "sites.csv")}}}
    start = datetime(2000, 3, 1, 18)
    case = short_case(3, start, mechanism="radon", time={"step_minutes": 180}, output=output)
    case = case.with_overrides({"time.end": "2000-03-02"})
    folder = run(case, tmp_path / "run").path
    shutil.copytree(folder, tmp_path / "copy")
    extend(folder, monkeypatch, 9)
    assert xr.load_dataset(folder / "samples/sites.nc").sizes["time"] == 10
    run(case, folder, resume=True)
    assert not differing(tmp_path / "copy", folder)


def test_steps_that_an_earlier_release_stamped_as_means_are_stamped_anew(radon, tmp_path):
    shutil.copytree(radon.path, tmp_path / "run")
    with netCDF4.Dataset(tmp_path / "run/samples/sites.nc", "a") as file:
        file["time"][:] = file["time_bounds"][:].mean(axis=1)
        for name in ("Rn222", "Pb210", "air_density"):
            file[name].cell_methods = "time: mean"
    resumed = run(None, tmp_path / "run", resume=True)
    xr.testing.assert_identical(samples(resumed, "sites"), samples(radon, "sites"))


def test_a_run_without_samples_starts_without_pandas():
    code = "import sys, gsoa.model.global_run; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_period_may_span_several_blocks_of_records(hourly, tmp_path, monkeypatch):
    monkeypatch.setattr("gsoa.analysis.evaluation.modelled.RECORDS_AT_ONCE", 3)
    path = tmp_path / "night.csv"
    path.write_text("lat,lon,start,end,OA (ug/m3)\n22,80,2000-07-01 22:30,2000-07-02 01:15,1")
    series = hourly.fields["OA"].sel(lat=22, lon=80).isel(lev=0).to_numpy()
    expected = np.average(series, weights=[0.5, 1, 1, 0.25])
    assert gsoa.evaluate(hourly, path)["modelled"].item() == pytest.approx(expected, rel=1e-6)
