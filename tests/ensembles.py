"""A small ensemble of real runs, and observations made from its members."""

import json
import shutil
from contextlib import contextmanager

import numpy as np
from distributed import Client, LocalCluster

import gsoa

FIRE, BIOFUEL, FOSSIL = (f"emissions.OC.{name}.scale" for name in ("fire", "biofuel", "fossil"))
IDLE = "inputs.fields.O3.scale"
SETTINGS = {
    "mechanism": "simple",
    "time": {"start": "2000-08-01", "end": "2000-08-01T03:00", "spinup_days": 0},
    "time.step_minutes": 180,
}


def run_ensemble(out, members, ranges, cases=()):
    study = {"set": SETTINGS, "cases": dict(cases), "ensemble": {"members": members}}
    study["ensemble"]["ranges"] = ranges
    return study_in_this_process(study, out)


@contextmanager
def loopback_client():
    """A cluster of one worker within this process."""
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    loopback["scheduler_kwargs"] = {"dashboard": False}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def study_in_this_process(study, out):
    with loopback_client() as client:
        return gsoa.run_study(study, out, client=client, threads=1, progress=False)


def polluted_places(run, count=40):
    """The latitudes and longitudes of some of the cells with the most OC at the surface."""
    surface = gsoa.open_run(run).fields["OC"].isel(time=0, lev=0).load().stack(cell=["lat", "lon"])
    chosen = surface.sortby(-surface)[: 6 * count : 6]
    return list(zip(chosen["lat"].to_numpy(), chosen["lon"].to_numpy()))


def station_table(path, run, places, factors=1.0, repeats=1):
    surface = gsoa.open_run(run).fields["OC"].isel(time=0, lev=0).load()
    values = factors * np.array([surface.sel(lat=lat, lon=lon).item() for lat, lon in places])
    rows = [
        f"S{n},{lat},{lon},2000-08-01T00:00,2000-08-01T03:00,{value:.6g}\n"
        for n, ((lat, lon), value) in enumerate(zip(places, values))
    ]
    path.write_text("site,latitude,longitude,start,end,OC (ugC/m3)\n" + "".join(rows * repeats))
    return path


def copied(study, folder, failed, fields=False):
    left_out = ["restart.nc"] if fields else ["restart.nc", "fields"]
    shutil.copytree(study.path, folder, ignore=shutil.ignore_patterns(*left_out))
    index = json.loads((folder / "study.json").read_text())
    for number in failed:
        index["cases"][f"member-{number:03}"]["status"] = "failed"
    (folder / "study.json").write_text(json.dumps(index))
    return folder
