import shutil
from datetime import datetime

import netCDF4
import numpy as np
import pytest
import xarray as xr
from geos_archive import archive_path, write_archive
from support import ROOT, gridded, only, run, short_case

import gsoa
from gsoa.grid.horizontal import model_cells
from gsoa.model.assembly import Model

LEAN = {"variables": ["OA"]}


def test_five_days_of_ncep(data, tmp_path):
    case = short_case(
        120,
        datetime(2022, 1, 1),
        inputs={"catalog": ["sample", "ncep"], "root": str(data / "ncep-2022")},
        output=LEAN,
    )
    summary = run(case, tmp_path).summary
    assert summary["closure"] < 1e-12
    assert 20 < summary["groups"]["OA"]["net_source"] < 90
    assert summary["groups"]["OA"]["wet_deposition"] > 1
    listed = {
        line.split()[0]: line for line in (tmp_path / "run.log").read_text().splitlines() if line
    }
    assert "uwnd_2022_day5.nc" in listed["U"]
    assert listed["PRECCON"].split()[1] == "derived"
    assert listed["SWGDN"].split()[1] == "derived"  # the sample's sky is another atmosphere's
    assert listed["OH"].split()[1] == "sample"


def climatology(data):
    weather, oxidants = (
        str(data / "ncep-climatology/ncep_1958-97_monthly_T10.nc"),
        data / "oxidants",
    )
    fields = {
        name: {"path": weather, "variable": own}
        for name, own in dict(U="u", V="v", T="t", QV="q").items()
    }
    fields |= {
        "PS": {"path": str(data / "ncep-climatology/ncep_1958-97_monthly_ps_T42.nc")},
        "PRECTOT": {
            "path": str(data / "ncep-climatology/precip.mon.ltm.1991-2020.nc"),
            "variable": "precip",
        },
        "T2M": {
            "path": str(data / "ncep-climatology/air.2m.mon.ltm.1991-2020.nc"),
            "variable": "air",
        },
        "OH": {"path": str(oxidants / "geoschem_OH_4x5.nc")},
        "O3": {"path": str(oxidants / "cams_O3.nc"), "units": "molec/cm3", "level_units": "hPa"},
        "HO2": {"path": str(oxidants / "clams_radical_species_vmr.nc")},
    }
    fossil = {"path": str(data / "emissions/MACCity_4x5.nc"), "variable": "MACCity", "scale": 0.005}
    return gsoa.Case(
        time={"start": "2005-01-01"},
        inputs={"fields": fields},
        emissions={"OC": {"fossil": fossil}},
        output=LEAN,
    )


def test_a_day_of_the_ncep_climatology_with_real_oxidants(data, tmp_path):
    summary = run(climatology(data), tmp_path, days=1).summary
    assert summary["closure"] < 1e-12
    assert summary["emissions"]["OC"]["fossil"] == pytest.approx(0.005 * 574, rel=0.3)


@pytest.mark.slow
def test_a_year_of_the_ncep_climatology_with_real_oxidants(data, tmp_path):
    summary = run(climatology(data), tmp_path, threads=None).summary
    print(summary["groups"]["OA"], summary["closure"])
    assert summary["closure"] < 1e-9
    assert summary["emissions"]["OC"]["fossil"] == pytest.approx(0.005 * 574, rel=0.005)
    assert 35 < summary["groups"]["OA"]["net_source"] < 140
    assert 4 < summary["groups"]["OA"]["lifetime"] < 11


@pytest.mark.parametrize(("catalog", "levels"), [("merra2", "geos47"), ("geosfp", "geos72")])
def test_two_days_of_a_global_archive(catalog, levels, tmp_path):
    start = datetime(2019, 2, 28)
    write_archive(tmp_path, catalog, start, 2)
    case = short_case(
        48,
        start,
        mechanism="radon",
        grid={"levels": levels},
        inputs={"catalog": catalog, "root": str(tmp_path)},
    )
    result = run(case, tmp_path / "run")
    assert result.summary["closure"] < 1e-12
    assert result.budget["convective_scavenging"].sum() > 0
    assert "CMFMC: read" in result.budget.attrs["inputs"]
    assert result.fields.sizes["lev"] == int(levels[4:])


def test_each_record_is_read_once(tmp_path):
    start = datetime(2019, 1, 1)
    write_archive(tmp_path, "merra2", start, 1)
    with Model(
        short_case(
            24, start, mechanism="radon", inputs={"catalog": "merra2", "root": str(tmp_path)}
        )
    ) as model:
        model.inputs.measure_dry_air()
        list(
            model.inputs.intervals(start, lambda w: [p.prepare(w) for p in model.processes], False)
        )
    reads = {name: series.source.reads for name, series in model.inputs.plan.series.items()}
    assert [reads[name] for name in ("U", "T", "CMFMC", "PBLH", "PRECTOT")] == [8, 8, 8, 24, 24]
    assert "OH" not in reads


def spread_over_the_globe(source, target):
    """The four real columns, repeated, with every other detail of the file kept."""
    cells = model_cells("4x5")
    target.parent.mkdir(parents=True, exist_ok=True)
    with xr.open_dataset(source, decode_cf=False) as real:
        tiled = real.isel(lat=np.arange(46) % 2, lon=np.arange(72) % 2)
        tiled.assign_coords(
            lat=("lat", cells.lat, real["lat"].attrs), lon=("lon", cells.lon, real["lon"].attrs)
        ).to_netcdf(target)


@pytest.mark.parametrize(
    ("catalog", "prefix", "day"),
    [("merra2", "MERRA2", datetime(2016, 1, 2)), ("geosfp", "GEOSFP", datetime(2013, 1, 2))],
)
def test_real_columns_drive_convection_mixing_and_deposition(catalog, prefix, day, data, tmp_path):
    for path in data.glob(f"geoschem-met/{prefix}.{day:%Y%m%d}.*"):
        if (collection := path.name.split(".")[2]) != "A3cld":
            spread_over_the_globe(path, archive_path(tmp_path, catalog, day, collection))
    own = tmp_path / "catalog.toml"
    lines = (ROOT / f"gsoa/forcing/catalogs/{catalog}.toml").read_text().splitlines()
    own.write_text(
        "\n".join(line for line in lines if catalog == "merra2" or "A3mstC" not in line)
    )  # none is at hand
    case = short_case(
        24,
        day,
        mechanism="radon",
        grid={"levels": "geos47"},
        inputs={"catalog": own, "root": str(tmp_path)},
        processes={"advection": False},
    )
    result = run(case, tmp_path / "run")
    lead = result.budget.sel(species="Pb210").sum("time")
    assert result.summary["closure"] < 1e-12
    assert lead["dry_deposition"] > 0
    with netCDF4.Dataset(next(data.glob(f"geoschem-met/{prefix}.{day:%Y%m%d}.A1.*"))) as surface:
        rained = surface["PRECTOT"][:].mean() > 1e-6
    assert not rained or min(lead["large_scale_scavenging"], lead["convective_scavenging"]) > 0
    assert result.fields["Rn222"][0, 1].max() > 0  # only mixing and convection can have lifted it


@pytest.mark.parametrize("layout", ["old", "new"])
def test_era5_as_downloaded(layout, data, tmp_path):
    """A real global analysis under each layout's names, with accumulated surface fields."""
    real = xr.load_dataset(data / "era5/era5_tl31_19590102T00.nc").drop_vars(
        "time", errors="ignore"
    )
    names = {
        "u_component_of_wind": "u",
        "v_component_of_wind": "v",
        "temperature": "t",
        "specific_humidity": "q",
    }
    time, level = ("time", "level") if layout == "old" else ("valid_time", "pressure_level")
    hours = np.datetime64("2019-07-01T00", "ns") + np.arange(4) * np.timedelta64(1, "h")
    aloft = real[list(names)].rename(names | {"level": level}).expand_dims({time: hours})
    packed = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 100.0, "_FillValue": -32767}
    aloft.sortby(level, ascending=layout == "old").to_netcdf(
        tmp_path / "pl.nc", encoding={"t": packed} if layout == "old" else {}
    )
    single = {
        "sp": (98500, "Pa"),
        "tp": (1e-4, "m"),
        "ssrd": (7.2e5, "J m**-2"),
        "sshf": (-7.2e4, "J m**-2"),
    }
    for name, (value, units) in single.items():
        gridded(value, units, name=name, **{time: (hours, {})}).to_netcdf(tmp_path / f"{name}.nc")
    shutil.copy(ROOT / "runs/era5.toml", tmp_path)
    changes = {"inputs.root": str(tmp_path), "time.spinup_days": 0}
    changes |= {"time.start": "2019-07-01", "time.end": "2019-07-01T03:00"}
    case = gsoa.Case.load(tmp_path / "era5.toml").with_overrides(changes)
    with Model(case) as model:
        weather = model.inputs.weather(case.time.start)
        assert weather["PRECTOT"] == pytest.approx(0.1 / 3600)
        assert (weather["SWGDN"], weather["HFLUX"]) == (pytest.approx(200), pytest.approx(20))
    assert (
        run(
            case.with_overrides(
                {"processes": only("advection", "emission", "mixing", "wet_deposition")}
            ),
            tmp_path / "run",
        ).summary["closure"]
        < 1e-12
    )
