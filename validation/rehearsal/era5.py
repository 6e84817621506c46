"""ERA5 as the Climate Data Store delivers it: every sixth hour on levels, and hourly at the ground.

Pressure levels come as the store's present netCDF or as GRIB 1. Model levels come as its earlier,
packed netCDF or as GRIB 2, and with lnsp in place of the surface pressure.
"""

from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from gsoa.grid.ecmwf_levels import ECMWF137_A, ECMWF137_B
from gsoa.grid.vertical import middles
from rehearsal.atmosphere import HOUR, Atmosphere
from rehearsal.grids import Refinement, north_first
from rehearsal.netcdf import add_axis, add_field, create

DEGREES = 2.5
GRID = north_first(DEGREES)
PRESSURE_LEVELS = np.r_[1000:749:-25, 700:249:-50, 225:99:-25, 70, 50, 30, 20, 10, 7, 5, 3, 2, 1]
MODEL_LEVELS = np.arange(1, 138)


class Parameter(NamedTuple):
    number: int  # in ECMWF's tables
    units: str
    field: str  # of the atmosphere
    hour_factor: float | None = None  # from the field's rate to an hour's accumulation
    least: float | None = None
    most: float | None = None


ALOFT = {
    "u": Parameter(131, "m s**-1", "U"),
    "v": Parameter(132, "m s**-1", "V"),
    "t": Parameter(130, "K", "T"),
    "q": Parameter(133, "kg kg**-1", "QV"),
}
SINGLE = {
    "sp": Parameter(134, "Pa", "PS"),
    "t2m": Parameter(167, "K", "T2M"),
    "blh": Parameter(159, "m", "PBLH", least=10),
    "zust": Parameter(228003, "m s**-1", "USTAR", least=0),
    "tcc": Parameter(164, "(0 - 1)", "CLDTOT", least=0, most=1),
    "tp": Parameter(228, "m", "PRECTOT", 3.6, least=0),
    "cp": Parameter(143, "m", "PRECCON", 3.6, least=0),
    "ssrd": Parameter(169, "J m**-2", "SWGDN", 3600, least=0),
    "sshf": Parameter(146, "J m**-2", "HFLUX", -3600),  # downward is positive
}
LOG_PRESSURE = Parameter(152, "~", "PS")
PARAMETERS = ALOFT | SINGLE | {"lnsp": LOG_PRESSURE}

Fields = dict[str, np.ndarray]  # on (time, level, lat, lon) or (time, lat, lon)


def write(
    root: Path,
    atmosphere: Atmosphere,
    on_model_levels: bool = False,
    as_grib: bool = False,
    single_names: Collection[str] = tuple(SINGLE),
    single_hours_apart: int = 1,
) -> None:
    """One download of each kind for each day, and for the midnight that ends the rehearsal."""
    root.mkdir(parents=True, exist_ok=True)
    refined = Refinement(GRID)
    levels = MODEL_LEVELS if on_model_levels else PRESSURE_LEVELS
    for day in [*atmosphere.days, atmosphere.end]:
        hours = [day + n * HOUR for n in range(24 if day < atmosphere.end else 1)]
        aloft = _aloft(atmosphere, hours[::6], on_model_levels, refined)
        single = dict(_single_levels(atmosphere, hours, refined))
        if on_model_levels:
            aloft["lnsp"] = np.log(single.pop("sp")[::6])
        single = {n: v[::single_hours_apart] for n, v in single.items() if n in single_names}
        single_hours = hours[::single_hours_apart]
        stem = root / f"{day:%Y%m%d}"
        if as_grib:
            _write_grib(stem.with_suffix(".levels.grib"), hours[::6], aloft, levels)
            _write_grib(stem.with_suffix(".single.grib"), single_hours, single, None)
        elif on_model_levels:
            _write_packed(stem.with_suffix(".levels.nc"), hours[::6], aloft)
            _write_packed(stem.with_suffix(".single.nc"), single_hours, single)
        else:
            _write_present(stem / "levels.nc", hours[::6], aloft)
            for kind in ("instant", "accum"):
                fields = {n: v for n, v in single.items() if _step_type(n) == kind}
                _write_present(stem / f"data_stream-oper_stepType-{kind}.nc", single_hours, fields)


def _step_type(name: str) -> str:
    return "accum" if PARAMETERS[name].hour_factor else "instant"


def _aloft(
    atmosphere: Atmosphere, moments: list[datetime], on_model_levels: bool, refined: Refinement
) -> Fields:
    def pressures(moment: datetime) -> np.ndarray:
        if not on_model_levels:
            return 100.0 * PRESSURE_LEVELS
        a, b = (middles(np.array(edges))[:, None, None] for edges in (ECMWF137_A, ECMWF137_B))
        return a + b * atmosphere.at("PS", moment)

    fields = {}
    for name, parameter in ALOFT.items():
        coarse = [atmosphere.on_pressures(parameter.field, m, pressures(m)) for m in moments]
        fields[name] = refined(np.stack(coarse))
    return fields | {"q": np.maximum(fields["q"], 0)}


def _single_levels(
    atmosphere: Atmosphere, hours: list[datetime], refined: Refinement
) -> Iterator[tuple[str, np.ndarray]]:
    for name, parameter in SINGLE.items():
        if parameter.hour_factor:
            means = [atmosphere.during(parameter.field, hour - HOUR) for hour in hours]
            coarse = parameter.hour_factor * np.stack(means)
        else:
            coarse = np.stack([atmosphere.at(parameter.field, hour) for hour in hours])
        yield name, refined(coarse, parameter.least, parameter.most)


def _write_present(path: Path, moments: list[datetime], fields: Fields) -> None:
    seconds = [(moment - datetime(1970, 1, 1)).total_seconds() for moment in moments]
    with create(path) as file:
        file.createVariable("number", "i8").setncatts(
            {"units": "1", "standard_name": "realization"}
        )
        file["number"][...] = 0
        add_axis(
            file, "valid_time", seconds, "i8", standard_name="time",
            units="seconds since 1970-01-01", calendar="proleptic_gregorian",
        )  # fmt: skip
        if "t" in fields:
            add_axis(file, "pressure_level", PRESSURE_LEVELS, "f8", units="hPa", positive="down")
        add_axis(file, "latitude", GRID.lat, "f8", units="degrees_north")
        add_axis(file, "longitude", GRID.lon, "f8", units="degrees_east")
        dims = tuple(file.dimensions)
        file.createVariable("expver", str, ("valid_time",))[:] = np.full(
            len(moments), "0001", object
        )
        for name, values in fields.items():
            attrs = {"GRIB_stepType": _step_type(name), "GRIB_totalNumber": 0}
            variable = add_field(
                file, name, dims, np.nan, values.shape, units=PARAMETERS[name].units, **attrs
            )
            variable[:] = values


def _write_packed(path: Path, moments: list[datetime], fields: Fields) -> None:
    hours = [(moment - datetime(1900, 1, 1)) / HOUR for moment in moments]
    with create(path, "NETCDF3_64BIT_OFFSET") as file:
        add_axis(file, "time", hours, "i4", units="hours since 1900-01-01 00:00:00.0")
        if "t" in fields:
            add_axis(file, "level", MODEL_LEVELS, "i4", long_name="model_level_number")
        add_axis(file, "latitude", GRID.lat, "f4", units="degrees_north")
        add_axis(file, "longitude", GRID.lon, "f4", units="degrees_east")
        for name, values in fields.items():
            step = max(np.ptp(values), 1e-30) / 65533
            offset = values.min() + 32766 * step
            variable = file.createVariable(name, "i2", tuple(file.dimensions), fill_value=-32767)
            variable.setncatts({"scale_factor": step, "add_offset": offset})
            variable.setncatts({"missing_value": np.int16(-32767), "units": PARAMETERS[name].units})
            if name == "lnsp":  # it lies on the first level, and the others are missing
                variable[:, 0] = values
            else:
                variable[:] = values


def _write_grib(
    path: Path, moments: list[datetime], fields: Fields, levels: np.ndarray | None
) -> None:
    level_type = {37: "isobaricInhPa", 137: "hybrid", 0: "surface"}[
        0 if levels is None else len(levels)
    ]
    with path.open("wb") as file:
        for number, moment in enumerate(moments):
            for name, values in fields.items():
                maps = dict(zip(levels, values[number])) if values.ndim == 4 else {}
                maps = maps or {1 if name == "lnsp" else 0: values[number]}
                write_messages(
                    file, PARAMETERS[name].number, _timing(name, moment), level_type, maps
                )


def _timing(name: str, moment: datetime) -> dict[str, int | str]:
    """Analyses have their own time. Accumulations are steps of forecasts from 06 and 18 UTC."""
    step = (moment.hour - 7) % 12 + 1 if _step_type(name) == "accum" else 0
    start = moment - timedelta(hours=step)
    keys: dict[str, int | str] = {"dataDate": int(f"{start:%Y%m%d}"), "dataTime": 100 * start.hour}
    if step:
        keys |= {"marsType": "fc", "stepType": "accum", "stepRange": f"{step - 1}-{step}"}
    return keys


def write_messages(
    file: BinaryIO, parameter: int, keys: dict, level_type: str, maps: dict[int, np.ndarray]
) -> None:
    """One message for each level, on a global grid from the north pole and from Greenwich."""
    import eccodes

    edition = 2 if level_type == "hybrid" else 1
    message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
    rows, columns = next(iter(maps.values())).shape
    header = {
        "Ni": columns,
        "Nj": rows,
        "latitudeOfFirstGridPointInDegrees": 90.0,
        "latitudeOfLastGridPointInDegrees": -90.0,
        "longitudeOfFirstGridPointInDegrees": 0.0,
        "longitudeOfLastGridPointInDegrees": 360 - 360 / columns,
        "iDirectionIncrementInDegrees": 360 / columns,
        "jDirectionIncrementInDegrees": 180 / (rows - 1),
        "paramId": parameter,
        "typeOfLevel": level_type,
    }
    for key, value in (header | keys).items():
        eccodes.codes_set(message, key, value)
    for level, values in maps.items():
        eccodes.codes_set(message, "level", int(level))
        eccodes.codes_set(message, "bitsPerValue", 16)
        eccodes.codes_set_values(message, np.ravel(values).astype(float))
        eccodes.codes_write(message, file)
    eccodes.codes_release(message)
