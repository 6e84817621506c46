"""The runs of the scorecard, and their pairs with the observations."""

import tomllib
import warnings
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

import gsoa
from gsoa.case.shipped import file_or_shipped
from gsoa.forcing.listed import SAMPLE_FOLDER
from runs import DATA, FAST, SHELF, SPUN_UP, single_run, study

FITTED, FITTED_CASE = "fitted", Path(__file__).with_name("pye2010-fitted.toml")
TABLES = {
    "IMPROVE": DATA / "observations/improve_oc_2005_corrected.csv",
    "EMEP": DATA / "observations/emep_oc_2000_2019.csv",
    "SPARTAN": DATA / "observations/spartan_oc_2019_2024.csv",
    "DC3": DATA / "observations/dc3_2012.csv",
    "ARCTAS": DATA / "observations/arctas_2008.csv",
}
FLIGHTS, OXIDANTS = ("DC3", "ARCTAS"), ("OH", "HO2", "NO")
SOAS_SITE = {"site": "Centreville", "latitude": 32.903, "longitude": -87.250}
SOAS_PERIOD = datetime(2013, 6, 1), datetime(2013, 7, 16)  # in UTC
SOAS_CLOCK = timedelta(hours=-6)  # the hours of its mean day are taken as Central Standard Time
STEP = timedelta(minutes=FAST["time.step_minutes"])
COUNTER = "NO3_USED"
NO3_G_PER_MOL = 62.0


def default() -> Any:
    return single_run("default")


def radon() -> Any:
    return single_run("radon", gsoa.Case(mechanism="radon"))


def pye_seinfeld() -> dict[str, Any]:
    return study("pye-seinfeld2010", **FAST)


def ncep() -> tuple[Any, Any]:
    """One day of the reanalysis, with clouds derived from it and with the sample's."""
    sky = {name: {"path": str(SAMPLE_FOLDER / "weather.nc")} for name in ("CLDTOT", "SWGDN")}
    alone, with_sample = (
        gsoa.Case(
            time={"start": "2022-01-02", "end": "2022-01-03", "spinup_days": 0},
            inputs={"catalog": "ncep", "root": str(DATA / "ncep-2022"), "fields": fields},
            output={"variables": ["OA"]},
        )
        for fields in ({}, sky)
    )
    return (
        single_run("ncep", alone, shorten=False),
        single_run("ncep-with-sample", with_sample, shorten=False),
    )


def schemes() -> dict[str, Any]:
    """The second year of each global scheme, and of the fitted case if there is one."""
    tables = tomllib.loads(file_or_shipped("intercomparison").read_text("utf-8"))
    if FITTED_CASE.exists():
        fitted = tomllib.loads(FITTED_CASE.read_text("utf-8"))
        tables["cases"][FITTED] = {k: v for k, v in fitted.items() if k not in ("time", "output")}
    samples = {name: _samples(TABLES[name], "OA") for name in FLIGHTS}
    samples["SPARTAN"] = _samples(TABLES["SPARTAN"], "OC") | {"time_zone": "solar"}
    output = {"variables": ["OA", "OC"], "samples": samples}
    return study("schemes", tables, **FAST, **SPUN_UP, output=output)


@cache
def third_year() -> Any:
    """`pye2010` goes on from its second year, now with its gases and oxidants in the output."""
    samples = {name: _samples(TABLES[name], "BENZ", "TOLU", *OXIDANTS) for name in FLIGHTS}
    case = gsoa.Case(
        mechanism=_counting_mechanism(),
        time={"start": "2001-01-01", "spinup_days": 0},
        initial={"restart": str(schemes()["pye2010"].path)},
        output={
            "variables": [
                "OA",
                "NO2",
                "O3",
                "T",
                "pressure",
                "TROPPT",
                "air_density",
                "dry_air_per_area",
            ],
            "samples": samples | {"SOAS": _samples(_soas_table(), *OXIDANTS)},
        },
    )
    return single_run("third-year", case.with_overrides(FAST))


def _samples(path: Path, *variables: str) -> dict[str, Any]:
    return {"path": str(path), "variables": [*variables, "air_density"], "any_year": True}


def _counting_mechanism() -> str:
    """`pye2010` with an inert gas, of which each reaction with NO3 makes one molecule."""
    mechanism, path = gsoa.load_mechanism("pye2010"), SHELF.folder / "pye2010-counting.toml"
    lines = [
        'description = "pye2010, with an inert gas that counts the reactions of NO3"',
        'include = "pye2010"',
        f'species.{COUNTER} = {{ phase = "gas", molar_mass = "{NO3_G_PER_MOL} g/mol", '
        'deposition = "none" }',
    ]
    for parent in (loss.parent for loss in mechanism.losses if loss.agent == "NO3"):
        by_mass = NO3_G_PER_MOL / mechanism.tracers[parent].g_per_mol
        lines.append(f"reactions.{parent}.yields.NO3.{COUNTER} = {by_mass}")
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return str(path)


@cache
def _soas_table() -> Path:
    """The campaign's mean day, averaged over each time step and repeated on each of its days."""
    hourly = pd.read_csv(DATA / "observations/soas_2013_diurnal.csv", index_col="hour")
    hourly = hourly[[f"{name} (ppb)" for name in OXIDANTS]]
    rows = []
    for start in pd.date_range(*SOAS_PERIOD, freq=STEP, inclusive="left"):
        hours = pd.date_range(start, start + STEP, freq="h", inclusive="left") + SOAS_CLOCK
        period = {"start": start.isoformat(), "end": (start + STEP).isoformat()}
        rows.append(SOAS_SITE | period | hourly.loc[hours.hour].mean().to_dict())
    pd.DataFrame(rows).to_csv(path := SHELF.folder / "soas.csv", index=False)
    return path


@cache
def pairs(run: Any, table: str, quantity: str | None = None) -> xr.Dataset:
    """OC at the stations and OA aloft, unless a quantity is named."""
    with warnings.catch_warnings():
        # All sites count, on mountains and coasts too.
        warnings.filterwarnings("ignore", "These stations stand far above|The cells of these")
        return gsoa.evaluate(
            run,
            _soas_table() if table == "SOAS" else TABLES[table],
            any_year=True,
            quantity=quantity,
            standard_volume=table == "ARCTAS" and not quantity,
            time_zone="solar" if table == "SPARTAN" else None,
        )


def emep_model() -> pd.DataFrame:
    """The EMEP MSC-W model beside each observation, by the month of the year."""
    peer = pd.read_csv(DATA / "peer/emep_model_oc.csv")
    peer.index = pd.to_datetime(peer["month"]).dt.month
    names = {"observed_OC (ugC/m3)": "observed", "EMEP_model_OC (ugC/m3)": "modelled"}
    return peer.rename(columns=names)[["site", *names.values()]].dropna()
