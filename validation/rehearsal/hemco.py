"""HEMCO's oxidants, inventories and land, holding the sample's as nearly as their forms allow.

GFED4 has dry matter in place of each compound, MEGAN has plant types in place of six of its maps,
and CEDS has no naphthalene. `write_direct` therefore saves the emissions that follow from those
forms as plain maps, for the run that the road is compared with.
"""

import runpy
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.grid.vertical import middles, model_layers
from rehearsal.atmosphere import OXIDANTS, Atmosphere
from rehearsal.grids import MODEL, Grid, by_area, generic, geos
from rehearsal.netcdf import add_axis, add_field, create

SAMPLE = generic(1, 1.25)
MAP, FLUX = ("time", "lat", "lon"), "kg m-2 s-1"
KG_PER_S_IN_UG_PER_H = 1e-9 / 3600


class Grids(NamedTuple):
    ceds: Grid
    quarter_degree: Grid  # of GFED4, Olson's map and the leaf area
    megan: Grid


REAL_GRIDS = Grids(generic(0.1, 0.1), generic(0.25, 0.25), geos(0.25, 0.3125))
SMALL_GRIDS = Grids(MODEL, MODEL, MODEL)

# How the sample's fossil source is divided among CEDS's sectors. Its biofuel is `rco`.
FOSSIL_SECTORS = dict(agr=0.02, ene=0.1, ind=0.25, tra=0.4, slv=0.08, wst=0.1, shp=0.05)
# g per kg of dry matter (HEMCO 3.12), for the kinds of fire in this order.
FIRES = ("SAVA", "BORF", "TEMP", "DEFO", "PEAT", "AGRI")
FIRE_FACTORS = {
    "OC": (2.62, 9.6, 9.6, 4.71, 6.02, 2.3),
    "BENZ": (0.33, 0.57, 0.42, 0.38, 0.87, 0.27),
    "TOLU": (0.19, 0.35, 0.27, 0.23, 0.45, 0.17),
    "XYLE": (0.086, 0.11, 0.16, 0.086, 0.23, 0.10),
    "ISOP": (0.101, 0.074, 0.10, 0.10, 0.52, 0.17),
    "MTPA": (0.104, 1.53, 1.17, 0.15, 0.08, 0.027),
    "NAP": tuple(2.75e-4 * co for co in (69, 121, 113, 104, 260, 76)),
}
MEGAN_MAPS = dict(
    ISOP="ISOPRENE", BPIN="BETA_PINENE", CARE="CARENE", LIMO="LIMONENE", OCIM="OCIMENE",
    SABI="SABINENE",
)  # fmt: skip
# The compounds without a map take the factors of Guenther et al. (2012), for these plant types.
PLANTS = (
    "NDLF_EVGN_TMPT_TREE", "NDLF_EVGN_BORL_TREE", "NDLF_DECD_BORL_TREE", "BDLF_EVGN_TROP_TREE",
    "BDLF_EVGN_TMPT_TREE", "BDLF_DECD_TROP_TREE", "BDLF_DECD_TMPT_TREE", "BDLF_DECD_BORL_TREE",
    "BDLF_EVGN_SHRB", "BDLF_DECD_TMPT_SHRB", "BDLF_DECD_BORL_SHRB", "C3_ARCT_GRSS", "C3_NARC_GRSS",
    "C4_GRSS", "CROP",
)  # fmt: skip
MEGAN_TABLE = runpy.run_path(str(Path(__file__).parents[2] / "inputs/megan_factors.py"))["FACTORS"]
PLANT_FACTORS = {name: factors for name, factors in MEGAN_TABLE.items() if name not in MEGAN_MAPS}
# The plant types, by their numbers above, among which each of the sample's land types is divided.
PLANTS_OF_LAND = dict(
    CONIFEROUS=(0, 1, 2), TROPICAL=(3, 5), DECIDUOUS=(4, 6, 7), GRASS=(8, 9, 12, 13),
    TUNDRA=(10, 11), CROP=(14,),
)  # fmt: skip
# Olson's classes in each type of GEOS-Chem's dry deposition.
OLSON_CLASSES = {
    "SNOW": [12],
    "DECIDUOUS": [5, 6, 19, 23, 24, 25, 26, 32, 34, 43, 48, 54, 56, 57, 58, 60, 61],
    "CONIFEROUS": [3, 4, 21, 22, 27, 62],
    "CROP": [30, 31, 35, 37, 38, 39, 55],
    "GRASS": [2, 7, 10, 16, 17, 18, 40, 41, 42, 44, 46, 47, 51, 52, 59, 63, 64],
    "TROPICAL": [20, 28, 29, 33],
    "TUNDRA": [9, 53],
    "DESERT": [8, 11, 49, 50, 69, 70, 71],
    "WETLAND": [13, 36, 45, 65, 66, 67, 68, 72],
    "URBAN": [1],
    "WATER": [0, 14, 15],
}


def _sample(file: str, name: str, month: int = 1) -> np.ndarray:
    with xr.open_dataset(SAMPLE_FOLDER / f"{file}.nc", decode_times=False) as data:
        values = data[name].isel(month=month - 1, missing_dims="ignore").to_numpy()
    return np.maximum(values.astype(float), 0)


def _dry_matter(month: int) -> np.ndarray:
    """kg m-2 s-1 of each kind of fire, which together give the sample's OC."""
    lat = np.abs(SAMPLE.lat)[:, None]
    tropical, boreal = (0.6, 0, 0, 0.25, 0.05, 0.1), (0, 0.9, 0, 0, 0.1, 0)
    temperate = 0, 0, 0.6, 0, 0, 0.4
    shares = [
        np.where(lat < 25, low, np.where(lat > 50, high, middle))
        for low, middle, high in zip(tropical, temperate, boreal)
    ]
    carbon = _sample("combustion", "OC_fire", month)
    return np.stack([carbon * share * 1e3 / g for share, g in zip(shares, FIRE_FACTORS["OC"])])


def _plant_cover() -> np.ndarray:
    cover = np.zeros((len(PLANTS), *SAMPLE.shape))
    for land, plants in PLANTS_OF_LAND.items():
        cover[list(plants)] = _sample("land", f"LAND_{land}") / len(plants)
    return cover


def write(root: Path, atmosphere: Atmosphere, nitrate: np.ndarray, grids: Grids) -> None:
    """`nitrate` is the mean NO3 on 72 layers, in mol/mol. The days must lie within one month."""
    folder, month = root / "HEMCO", atmosphere.start.replace(day=1)
    year = min(month.year, 2019)  # the last of CEDS and of the oxidants
    _write_oxidants(folder, atmosphere, nitrate, month.replace(year=year))
    _write_ceds(folder, month.replace(year=year), grids.ceds)
    path = folder / f"GFED4/v2023-03/{month:%Y}/GFED4_gen.025x025.{month:%Y%m}.nc"
    fires = {f"DM_{kind}": values for kind, values in zip(FIRES, _dry_matter(month.month))}
    _write_maps(path, grids.quarter_degree, month, fires, "kgDM/m2/s")
    _write_megan(folder / "MEGAN/v2018-05", grids.megan)
    _write_land(folder, atmosphere, grids.quarter_degree)


def _add_axes(file, grid: Grid, times: list[datetime]) -> None:
    hours = [(time - times[0]) / timedelta(hours=1) for time in times]
    add_axis(file, "time", hours, "i4", units=f"hours since {times[0]:%Y-%m-%d} 00:00:00")
    add_axis(file, "lat", grid.lat, "f4", units="degrees_north", long_name="latitude")
    add_axis(file, "lon", grid.lon, "f4", units="degrees_east", long_name="longitude")


def _write_maps(
    path: Path, grid: Grid, stamp: datetime, maps: dict[str, np.ndarray], units: str
) -> None:
    with create(path, "NETCDF4_CLASSIC") as file:
        _add_axes(file, grid, [stamp])
        for name, values in maps.items():
            add_field(file, name, MAP, units=units)[0] = by_area(values, SAMPLE, grid)


def _write_oxidants(
    folder: Path, atmosphere: Atmosphere, nitrate: np.ndarray, month: datetime
) -> None:
    means = {
        name: np.mean([atmosphere.day(day)[name] for day in atmosphere.days], axis=0)
        for name in OXIDANTS
    }
    files = {
        "CH4/v2024-01/GCC_14_Output": {"OH": means.pop("OH")},
        "GCClassic_Output/14.0.0": means | {"NO3": nitrate},
    }
    layers = model_layers("geos72")
    for place, gases in files.items():
        name = f"GEOSChem.SpeciesConc.{month:%Y%m}01_0000z.nc4"
        with create(folder / place / f"{month:%Y}" / name) as file:
            _add_axes(file, MODEL, [month])
            add_axis(
                file, "lev", layers.reference_middles / 1e5, "f8", units="level", axis="Z",
                positive="up", standard_name="atmosphere_hybrid_sigma_pressure_coordinate",
                formula_terms="a: hyam b: hybm p0: P0 ps: PS",
            )  # fmt: skip
            for term, values, units in (("hyam", layers.a / 100, "hPa"), ("hybm", layers.b, "1")):
                file.createVariable(term, "f8", ("lev",)).units = units
                file[term][:] = middles(values)
            for gas, values in gases.items():
                attrs = {"units": "mol mol-1 dry", "averaging_method": "time-averaged"}
                dims = "time", "lev", "lat", "lon"
                add_field(file, f"SpeciesConc_{gas}", dims, **attrs)[0] = values


def _write_ceds(folder: Path, month: datetime, grid: Grid) -> None:
    """Each file has the twelve months, of which only the rehearsal's is filled."""
    for compound in ("OC", "BENZ", "TOLU", "XYLE"):
        fossil, biofuel = (
            by_area(_sample("combustion", f"{compound}_{source}", month.month), SAMPLE, grid)
            for source in ("fossil", "biofuel")
        )
        path = folder / f"CEDS/v2024-06/{month:%Y}/CEDS_{compound}_0.1x0.1_{month:%Y}.nc"
        with create(path) as file:
            _add_axes(file, grid, [month.replace(month=n) for n in range(1, 13)])
            for sector in (*FOSSIL_SECTORS, "rco"):
                variable = add_field(file, f"{compound}_{sector}", MAP, units=FLUX)
                share = FOSSIL_SECTORS.get(sector)
                variable[month.month - 1] = share * fossil if share else biofuel


def _write_megan(folder: Path, grid: Grid) -> None:
    factors = {}
    for compound, name in MEGAN_MAPS.items():
        carbon_share = 60 / 68.13 if compound == "ISOP" else 120 / 136.26
        factors[f"AEF_{name}"] = _sample("biogenic", compound) * KG_PER_S_IN_UG_PER_H * carbon_share
    path = folder / "MEGAN2.1_EF.geos.025x03125.nc"
    _write_maps(path, grid, datetime(1985, 1, 1), factors, "kgC/m2/s")
    cover = {f"PFT_{name}": values for name, values in zip(PLANTS, _plant_cover())}
    cover["PFT_BARE"] = np.maximum(1 - sum(cover.values()), 0)
    _write_maps(
        folder / "CLM4_PFT.geos.025x03125.v201805.nc", grid, datetime(2000, 1, 1), cover, "1"
    )


def _write_land(folder: Path, atmosphere: Atmosphere, grid: Grid) -> None:
    """Leaf area comes every eighth day. The records far from the rehearsal are left unwritten."""
    shares = {
        number: _sample("land", f"LAND_{land}") / len(numbers)
        for land, numbers in OLSON_CLASSES.items()
        for number in numbers
    }
    path = folder / "OLSON_MAP/v2019-02/Olson_2001_Land_Type_Masks.025x025.generic.nc"
    masks = {f"LANDTYPE{number:02}": shares[number] for number in sorted(shares)}
    _write_maps(path, grid, datetime(1985, 1, 1), masks, "1")
    first, last = atmosphere.start - timedelta(days=40), atmosphere.end + timedelta(days=8)
    for year in range(first.year, last.year + 1):
        stamps = [datetime(year, 1, 1) + timedelta(days=8 * n) for n in range(46)]
        path = folder / f"Yuan_XLAI/v2021-06/Yuan_proc_MODIS_XLAI.025x025.{year}.nc"
        with create(path, "NETCDF4_CLASSIC") as file:
            _add_axes(file, grid, stamps)
            classes = [add_field(file, f"XLAI{n:02}", MAP, units="cm2 cm-2") for n in range(73)]
            for record, stamp in enumerate(stamps):
                if first <= stamp <= last:
                    leaves = by_area(_sample("land", "LAI", stamp.month), SAMPLE, grid)
                    for number, share in ((3, 0.2), (33, 0.5), (72, 0.3)):
                        classes[number][record] = share * leaves


def write_direct(path: Path, month: int) -> dict[str, dict[str, dict]]:
    """Save the emissions that differ from the sample's, and return their entries for a case."""
    maps = {}
    for compound, factors in FIRE_FACTORS.items():
        maps[compound, "fire"] = 1e-3 * np.tensordot(factors, _dry_matter(month), 1)
    for source in ("biofuel", "fossil"):  # the manual's proxy
        maps["NAP", source] = 0.025 * _sample("combustion", f"BENZ_{source}", month)
    for compound, factors in PLANT_FACTORS.items():
        maps[compound, "biogenic"] = KG_PER_S_IN_UG_PER_H * np.tensordot(factors, _plant_cover(), 1)
    variables = {"_".join(key): (("lat", "lon"), v, {"units": FLUX}) for key, v in maps.items()}
    xr.Dataset(variables, {"lat": SAMPLE.lat, "lon": SAMPLE.lon}).to_netcdf(path)
    entries: dict[str, dict[str, dict]] = {}
    for compound, source in maps:
        entry = {"path": str(path), "variable": f"{compound}_{source}"}
        activity = {"activity": "megan"} if source == "biogenic" else {}
        entries.setdefault(compound, {})[source] = entry | activity
    return entries
