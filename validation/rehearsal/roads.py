"""The user's way from an empty folder to a run on each archive, and the direct runs beside them."""

import io
import os
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from datetime import datetime
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import xarray as xr

import gsoa
from gsoa.cli import app
from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.grid.vertical import layer_weights, model_layers
from rehearsal import era5, geos, hemco, ncep
from rehearsal.atmosphere import Atmosphere


class Road(NamedTuple):
    title: str
    template: str  # for `gsoa init`
    write: Callable[[Path, Atmosphere], None]  # the meteorology
    direct: str = "sample"  # the run that it is compared with
    served: tuple[str, ...] = ()  # the case's catalogs, if the road has a fetch
    assignments: tuple[str, ...] = ()


def _geos_road(title: str, product: str, *assignments: str) -> Road:
    write = partial(geos.write, product=product)
    return Road(title, "merra2", write, "like_hemco", (product, "hemco"), assignments)


def _era5_road(title: str, **download: Any) -> Road:
    return Road(title, "era5", partial(era5.write, **download))


ROADS = {
    "merra2": _geos_road("MERRA-2 with HEMCO", "merra2"),
    "geosfp": _geos_road("GEOS-FP with HEMCO", "geosfp"),
    "era5-pressure-netcdf": _era5_road("ERA5 on pressure levels, as netCDF"),
    "era5-pressure-grib": _era5_road("ERA5 on pressure levels, as GRIB", as_grib=True),
    "era5-model-netcdf": _era5_road("ERA5 on model levels, as netCDF", on_model_levels=True),
    "era5-model-grib": _era5_road(
        "ERA5 on model levels, as GRIB", on_model_levels=True, as_grib=True
    ),
    "ncep": Road("NCEP", "ncep", ncep.write, "like_ncep", ("sample", "ncep")),
}
# These are compared with a direct run that has what they lack.
SHORTCUTS = {
    "ncep-whole": ROADS["ncep"]._replace(
        title="NCEP, which lacks convective rain, cloud cover and humidity aloft", direct="sample"
    ),
    "era5-least": _era5_road(
        "ERA5 with only `sp` and `tp` on single levels", single_names=("sp", "tp")
    ),
    "era5-3-hourly": _era5_road("ERA5's single levels every third hour", single_hours_apart=3),
    "era5-6-hourly": _era5_road("ERA5's single levels every sixth hour", single_hours_apart=6),
    "archived-no3": _geos_road(
        "MERRA-2, with HEMCO's mean NO3 as it is",
        "merra2",
        "inputs.fields.NO3.prefer_derived=false",
    ),
}


class Difference(NamedTuple):
    """Of one run from another: in per cent, and for MTPA's pathways the largest in points."""

    source: float
    burden: float
    isoprene: float
    pathway: float
    surface_cells: float  # OA's absolute differences in the lowest layer, summed by area
    all_cells: float  # the same in all layers, summed by mass


def difference(run: Path, reference: Path) -> Difference:
    new, old = (gsoa.open_run(folder).summary for folder in (run, reference))
    pairs = [[s["groups"]["OA"][name] for s in (new, old)] for name in ("net_source", "burden")]
    pairs.append([s["emissions"]["ISOP"]["biogenic"] for s in (new, old)])
    shares = new["pathways"]["MTPA"], old["pathways"]["MTPA"]
    points = [100 * (shares[0][way] - shares[1][way]) for way in shares[1]]
    totals = [100 * (a / b - 1) for a, b in pairs]
    return Difference(*totals, max(points, key=abs), *_differences_by_cell(run, reference))


def _differences_by_cell(run: Path, reference: Path) -> list[float]:
    """A right total could hide aerosol in the wrong place."""
    new, old = (gsoa.open_run(folder).fields.isel(time=0) for folder in (run, reference))
    (side,) = set(old["b_edges"].dims) - {"lev"}
    depth = abs((old["ap_edges"] + old["b_edges"] * old["ps"]).diff(side).squeeze(side))
    volume = old["area"] * depth / old["air_density"]
    weights = old["area"] * (old["lev"] == old["lev"][0]), volume
    error = abs(new["OA"] - old["OA"])
    return [float(100 * (w * error).sum() / (w * old["OA"]).sum()) for w in weights]


class Journey(NamedTuple):
    run: Path
    direct: Path
    printed: str  # by the commands up to and with the run
    comparison: str  # by `gsoa compare`


def command(*arguments: Any) -> str:
    """Run a command of gsoa in this process, and return all that it printed."""
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(printed):
        app([str(argument) for argument in arguments], standalone_mode=False)
    return printed.getvalue()


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        """Requests are not logged."""


@contextmanager
def serving(folder: Path) -> Iterator[str]:
    """Serve a folder on loopback, and yield its address."""
    handler = partial(QuietHandler, directory=folder)
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), handler) as server,
        patch.dict(os.environ, no_proxy="127.0.0.1"),
    ):
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Rehearsal:
    """Some days of one month, from clean air. Direct runs in its folder are used again."""

    def __init__(self, folder: Path, start: datetime, days: int, grids: hemco.Grids) -> None:
        self.folder, self.start, self.days, self.grids = folder.absolute(), start, days, grids
        self.folder.mkdir(parents=True, exist_ok=True)

    def travel(self, name: str) -> Journey:
        """Go down a road, or a shortcut, with the commands that a user would give."""
        road, home = (ROADS | SHORTCUTS)[name], self.folder / name
        case, root, out = home / f"{road.template}.toml", home / "data", home / "run"
        shutil.rmtree(home, ignore_errors=True)
        printed = command("init", road.template, "--out", home)
        assignments = [
            f"time.start={self.start:%Y-%m-%d}",
            f"inputs.root={root}",
            *road.assignments,
        ]
        options = [case, "--days", self.days, *(f"--set={text}" for text in assignments)]
        self._write_archive(road, home / "server" if road.served else root)
        if road.served:
            with serving(home / "server") as url:
                catalogs = ", ".join(f'{{ name = "{c}", url = "{url}" }}' for c in road.served)
                options.append(f"--set=inputs.catalog=[{catalogs}]")
                printed += command("fetch", *options)
        printed += command("check", *options)
        printed += command("run", *options, "--out", out, "--threads", 1)
        for archive in (home / "server", root):
            shutil.rmtree(archive, ignore_errors=True)
        direct = self.direct(road.direct)
        return Journey(out, direct, printed, command("compare", direct, out))

    def _write_archive(self, road: Road, root: Path) -> None:
        with Atmosphere(self.start, self.days) as atmosphere:
            road.write(root, atmosphere)
            if "hemco" in road.served:
                hemco.write(root, atmosphere, self._nitrate(atmosphere), self.grids)

    def _nitrate(self, atmosphere: Atmosphere) -> np.ndarray:
        """mol/mol on 72 layers: the mean NO3 that was left beside the direct run's own gases."""
        used = gsoa.open_run(self.direct("like_hemco")).fields["NO3"].isel(time=0).to_numpy()
        weights = layer_weights(model_layers("geos47"), model_layers("geos72"), "mean")
        air = np.mean([atmosphere.day(day)["air_per_cm3"] for day in atmosphere.days], axis=0)
        return np.tensordot(weights, used, 1) / air

    def direct(self, name: str) -> Path:
        """The folder of a run on the sample's own files."""
        out = self.folder / f"direct-{name}"
        if not (out / "budget.nc").exists():
            sections = {
                "sample": dict,
                "like_hemco": self._like_hemco,
                "like_ncep": self._like_ncep,
            }
            case = gsoa.Case(time={"start": self.start}, **sections[name]())
            gsoa.run(case, out, days=self.days, threads=1, progress=False)
        return out

    def _like_hemco(self) -> dict[str, Any]:
        emissions = hemco.write_direct(self.folder / "emissions.nc", self.start.month)
        return {
            "grid": {"levels": "geos47"},
            "inputs": {"megan": "hemco"},
            "emissions": emissions,
            "output": {"extra": ["NO3"]},
        }

    def _like_ncep(self) -> dict[str, Any]:
        """Without cloud cover, convective rain, and the humidity above 300 hPa."""
        weather, humidity = SAMPLE_FOLDER / "weather.nc", self.folder / "humidity.nc"
        with xr.open_dataset(weather, decode_times=False) as data:
            data[["QV", "month_bounds"]].sel(sigma=slice(1, 0.3)).drop_encoding().to_netcdf(
                humidity
            )
        fields = {
            name: {"path": str(weather)} for name in ("U", "V", "T", "PS", "PRECTOT", "SWGDN")
        }
        return {"inputs": {"fields": fields | {"QV": {"path": str(humidity)}}}}
