"""The sections that measure what longer steps and single precision do to the results."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from checkouts import SCRATCH, TODAY, settings
from pages import table

import gsoa

EVERY_STEP = {"time.transport_minutes": 60}
SITES = {
    "Centreville, a forest": (32.9, -87.25),
    "Beijing, a city": (39.9, 116.4),
    "Mace Head, a coast": (53.33, -9.9),
    "Ascension, downwind of fires": (-7.97, -14.4),
}


def _runs(common: dict[str, Any], *variants: dict[str, Any]) -> list[str]:
    """The folders of runs from 1 to 10 July, each after 15 days of its own spin-up."""
    period = {"time.start": "2000-07-01", "time.end": "2000-07-11", "time.spinup_days": 15}

    def run(keys: dict[str, Any]) -> str:
        folder, keys = tempfile.mkdtemp(dir=SCRATCH), period | common | keys
        TODAY.gsoa("run", "--threads", 1, *settings(keys), "--out", folder)
        return folder

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(run, variants))


def accuracy() -> str:
    single = {"precision": "single"}
    variants = {
        "Default": {},
        "Winds at every step": EVERY_STEP,
        "Single precision": single,
        "Single precision, 180 min": single | {"time.step_minutes": 180},
    }
    default, *others = (
        json.loads(TODAY.gsoa("budget", folder, "--format", "json")[0])["groups"]
        for folder in _runs({"output.variables": "OA"}, *variants.values())
    )
    rows = [
        [f"{group}: {label}", f"{default[group][key]:.3g}"]
        + [f"{100 * (other[group][key] / default[group][key] - 1):+.2f} %" for other in others]
        for group in ("OA", "SOA", "POA")
        for key, label in (("net_source", "net source, Tg/yr"), ("burden", "burden, Tg"))
    ]
    return table(["", *variants], rows)


def hourly() -> str:
    """Surface OA by the hour, with the default winds, against that with winds at every step."""
    common = {"output.variables": "OA", "output.frequency": "hourly"}
    fields = [gsoa.open_run(own).fields["OA"].isel(lev=0) for own in _runs(common, {}, EVERY_STEP)]
    rows = []
    for name, (lat, lon) in SITES.items():
        own, finer = (oa.sel(lat=lat, lon=lon, method="nearest").to_numpy() for oa in fields)
        errors = 100 * (own - finer) / finer.mean()
        figures = np.sqrt(np.mean(errors**2)), np.abs(errors).max()
        rows.append([name, f"{errors.mean():+.1f}", *(f"{value:.1f}" for value in figures)])
    return table(["Difference, % of the site's mean", "Mean", "Typical (rms)", "Largest"], rows)
