"""Every real netCDF file gives a known value, or is refused for the right reason."""

from datetime import datetime
from functools import partial

import numpy as np
import pytest
import xarray as xr
from support import field, inventory, opened, refusal, short_case

from gsoa.base.constants import DAY
from gsoa.case.entries import FieldEntry
from gsoa.forcing.catalog import load_catalog
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.opening import open_together
from gsoa.forcing.listed import Listed
from gsoa.grid.files.dataset import OpenFiles
from gsoa.grid.horizontal import model_cells

AREA = model_cells("4x5").area.ravel()
JANUARY_2022 = datetime(2022, 1, 2)
CONSTANT = {"time": "constant"}
# The file, the field, its entry, the date, and the global mean in the lowest layer with its margin.
# The means are those of the data README or of climatology, or as xarray gives them.
GLOBAL = [
    ("ncep-2022/air_2022_day5.nc", "T", {"variable": "air"}, JANUARY_2022, 286, 2),
    ("ncep-2022/shum_2022_day5.nc", "QV", {"variable": "shum"}, JANUARY_2022, 0.0096, 0.001),
    ("ncep-2022/uwnd_2022_day5.nc", "U", {"variable": "uwnd"}, JANUARY_2022, -0.4, 0.8),
    ("ncep-2022/vwnd_2022_day5.nc", "V", {"variable": "vwnd"}, JANUARY_2022, -0.3, 0.8),
    ("ncep-2022/pressfc_202201_mon_mean.nc", "PS", {"variable": "pres"}, JANUARY_2022, 98500, 100),
    (
        "ncep-2022/precip_202201_mon_mean.nc",
        "PRECTOT",
        {"variable": "precip", "missing": 0},
        JANUARY_2022,
        2.887 / DAY,
        0.002 / DAY,
    ),
    (
        "ncep-climatology/precip.mon.ltm.1991-2020.nc",
        "PRECTOT",
        {"variable": "precip"},
        None,
        2.69 / DAY,
        0.08 / DAY,
    ),
    (
        "ncep-climatology/air.2m.mon.ltm.1991-2020.nc",
        "T2M",
        {"variable": "air"},
        datetime(2005, 4, 20),
        287.8,
        0.6,
    ),
    ("ncep-climatology/ncep_1958-97_monthly_ps_T42.nc", "PS", {}, None, 98500, 100),
    ("ncep-climatology/ncep_1958-97_monthly_T10.nc", "T", {}, datetime(2005, 4, 20), 287.5, 2),
    (
        "era5/era5_tl31_19590102T00.nc",
        "T",
        {"variable": "temperature", "level_units": "hPa"} | CONSTANT,
        None,
        285,
        2,
    ),
    (
        "land/MODIS_XLAI.025x025.201101.nc",
        "LAI",
        {"variable": "XLAI[0-9][0-9]", "missing": 0} | CONSTANT,
        None,
        0.3,
        0.06,
    ),
]
# Gases, with the mean mole fraction in the lowest layer.
GASES = [
    ("oxidants/cams_O3.nc", "O3", {"units": "molec/cm3", "level_units": "hPa"}, None, 28e-9, 3e-9),
    ("oxidants/clams_radical_species_vmr.nc", "HO2", {}, None, 8e-12, 7e-12),
    ("oxidants/geoschem_OH_4x5.nc", "OH", {}, None, 5e-14, 1.5e-14),
    (
        "oxidants/GEOSChem.Restart.20190101_0000z.nc4",
        "NO2",
        {"variable": "SpeciesRst_NO2"} | CONSTANT,
        None,
        5.9e-10,
        1e-11,
    ),
    (
        "cmip6/o3_AERmon_MPI-ESM1-2-LR_historical_r1i1p1f1_gn_185001.nc",
        "O3",
        {"year": 1850},
        JANUARY_2022,
        18e-9,
        6e-9,
    ),
]
REGIONAL = [
    (
        "cmip6/pr_Amon_HadGEM3-GC31-MM_dcppA-hindcast_s2004-r3i1p1f2_gn_200501-200512.nc",
        "PRECTOT",
        {"variable": "pr"},
    ),
    ("era5/hedy_euroc_2025_weather_data.nc", "T", {}),
    ("era5/ndrt_2020_weather_data_ERA5.nc", "U", {}),
    ("era5/met-accf-sl.nc", "SWGDN", {"variable": "ssrd", "accumulation_hours": 1}),
]
THINNED = [("era5/met-ecmwf-pl.nc", "T", {}), ("era5/met-ecmwf-sl.nc", "PS", {"variable": "sp"})]
OLSON, MACCITY = "land/Olson_2001_Land_Type_Masks.025x025.generic.nc", "emissions/MACCity_4x5.nc"


def test_no_file_is_left_out(data):
    listed = {row[0] for row in GLOBAL + GASES + REGIONAL + THINNED} | {OLSON, MACCITY}
    present = {
        str(path.relative_to(data))
        for path in data.rglob("*.nc*")
        if path.parent.name != "geoschem-met"
    }
    assert present == listed


@pytest.mark.parametrize(("file", "name", "entry", "day", "mean", "margin"), GLOBAL + GASES)
def test_global_means(file, name, entry, day, mean, margin, data):
    day = day or datetime(2005, 4, 15)
    inputs = opened(
        short_case(24, day, inputs={"fields": {name: entry | {"path": str(data / file)}}}),
        [name, "density"],
    )
    weather = inputs.weather(day)
    values = weather[name].mean(axis=0) if name == "T2M" else np.atleast_2d(weather[name])[0]
    if inputs.plan.series[name].kind.measure == "gas":
        values = values / (weather["density"][0] * 6.022e23 / 28.9644e3)
    inputs.close()
    assert np.average(values, weights=AREA) == pytest.approx(mean, abs=margin)


def first_record(path, variable):
    """As gsoa's reader and as xarray decode it, both on rising coordinates."""
    with xr.open_dataset(path, decode_times=xr.coders.CFDatetimeCoder(use_cftime=True)) as peer:
        values = peer[variable].load()
    time, lat, lon = (next(d for d in values.dims if part in d) for part in ("time", "lat", "lon"))
    stamp = values[time].to_numpy()[0]
    start = datetime(stamp.year, stamp.month, stamp.day, stamp.hour, stamp.minute)
    files = OpenFiles()
    entry = FieldEntry(path=[str(path)], variable=variable)
    period = start, start.replace(minute=59)
    make = partial(Source, Listed("test", entry, "test"), variable, files, period)
    sources, failures = open_together({variable: make}, stepwise=False)
    assert not failures
    source = sources[variable]
    record = source.timeline.pieces[0].first
    (own,) = source.slabs(record, source.terms[record.path][0])
    files.close()
    assert own.squeeze() == pytest.approx(
        values.isel({time: 0}).sortby(lat).transpose(..., lat, lon).squeeze().to_numpy(), rel=1e-6
    )
    return start


@pytest.mark.parametrize(("file", "name", "entry"), REGIONAL + THINNED)
def test_regional_and_thinned_files_are_decoded_but_refused_as_weather(file, name, entry, data):
    start = first_record(data / file, entry.get("variable", name.lower())).replace(minute=0)
    entry = entry | {"path": str(data / file)}
    if (file, name) in [row[:2] for row in REGIONAL]:
        assert "is regional" in refusal(field, name, entry, start, 1)
    else:
        low, high = {"T": (200, 250), "PS": (5e4, 1.1e5)}[name]
        assert low < field(name, entry, start, 1).mean() < high


def test_the_cropped_geos_files_are_decoded_but_refused_as_weather(data):
    variables = {
        "A1": "PBLH",
        "I3": "T",
        "A3dyn": "U",
        "A3mstC": "DQRCU",
        "A3mstE": "CMFMC",
        "A3cld": "CLOUD",
    }
    paths = sorted(data.glob("geoschem-met/*"))
    assert len(paths) == 22
    for path in paths:
        variable = variables[path.name.split(".")[2]]
        start = first_record(path, variable).replace(minute=0)
        assert "is regional" in refusal(
            field, "T", {"path": str(path), "variable": variable, "units": "K"}, start, 1
        )


def test_maccity_has_its_published_total(data):
    entry = {"path": str(data / MACCITY), "variable": "MACCity"}
    _, totals = inventory(entry, "CO", datetime(2005, 1, 1), 365 * 24)
    assert totals.on_grid * 365 / 365.25 == pytest.approx(574, abs=1)
    assert "emissions.CO.test.year" in refusal(inventory, entry, "CO", datetime(2015, 1, 1))


def test_the_hemco_catalog_sorts_every_olson_class_into_a_land_type(data):
    listed = load_catalog(short_case(inputs={"catalog": "hemco", "root": "."})).fields
    fields = {
        n: own.entry.as_table() | {"path": str(data / OLSON)}
        for n, own in listed.items()
        if n.startswith("LAND_")
    }
    inputs = opened(short_case(inputs={"fields": fields}), list(fields))
    weather = inputs.weather(inputs.period[0])
    assert sum(weather[name] for name in fields) == pytest.approx(1, abs=1e-6)
    assert np.average(weather["LAND_WATER"], weights=AREA) == pytest.approx(0.71, abs=0.015)
    inputs.close()
