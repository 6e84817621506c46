"""The sections that time studies, from the logs of their cases."""

import re
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from checkouts import SCRATCH, START, TODAY, on_merra2, settings, spun_up
from pages import table
from single_runs import YEAR_DAYS

FIRE = '"emissions.OC.fire.scale" = [0.5, 0.8, 1.2, 2]'
ENTHALPY = '"parameters.templates.soa.enthalpy" = [42, 79]'
OH = '"inputs.fields.OH.scale" = [0.8, 1.2]'
INPUTS, OUTPUT = "waiting for inputs", "ledger and output"


class Cost(NamedTuple):
    """Core seconds for one case of a study."""

    year: Counter  # scaled to the default year, by the kind of work
    once: float  # checking and starting
    megabytes: float  # of the largest process

    @property
    def whole(self) -> float:
        return self.year.total() + self.once


def timed(sweep: list[str], keys: dict[str, Any], days: int, workers: int) -> Cost:
    folder = Path(tempfile.mkdtemp(dir=SCRATCH))
    (folder / "study.toml").write_text("\n".join(["[sweeps.case]", *sweep]))
    options = "--days", days, "--workers", workers, "--threads", 1, "--out", folder / "out"
    began, keys = time.perf_counter(), keys | {"time.start": START.date()}
    _, megabytes = TODAY.gsoa("study", folder / "study.toml", *options, *settings(keys))
    elapsed, logs, spent = (
        time.perf_counter() - began,
        list(folder.glob("out/*/run.log")),
        Counter(),
    )
    for log in logs:
        timing = log.read_text().split("Time spent")[-1]
        for name, seconds in re.findall(r"(?m)^([a-z][a-z ]*?) {2,}(\S+) +\S+$", timing):
            spent[name] += float(seconds) / len(logs)
    year = {name: s * (12 if name == OUTPUT else YEAR_DAYS / days) for name, s in spent.items()}
    return Cost(Counter(year), elapsed * workers / len(logs) - spent.total(), megabytes)


def study() -> str:
    keys = {"precision": "single", "time.step_minutes": 180}
    keys["initial.restart"] = spun_up()["initial"]["restart"]
    cost = timed([FIRE, ENTHALPY, OH], keys, 6, 2)
    rows = [
        ["Core seconds for a case's year", f"{cost.whole:.0f}"],
        ["Of which inputs", f"{cost.year[INPUTS]:.1f}"],
        ["Of which output and checkpoints", f"{cost.year[OUTPUT]:.1f}"],
        ["Peak memory of a worker, MB", f"{cost.megabytes:.0f}"],
    ]
    return table(["", "16 cases on two workers"], rows)


def archive() -> str:
    keys = {"inputs.catalog": '["sample", "merra2"]', "inputs.root": on_merra2()["inputs"]["root"]}
    keys["grid.levels"] = "geos47"
    days = 5  # the first also reads what the others reuse, and would weigh too much in fewer
    alone = ['"emissions.OC.fire.scale" = [1]']
    costs = {
        "One case": timed(alone, keys, days, 1),
        "Eight cases in one worker": timed([FIRE, ENTHALPY], keys, days, 1),
    }
    rows = [
        [name, f"{c.whole:.0f}", f"{100 * c.year[INPUTS] / c.whole:.1f} %", f"{c.megabytes:.0f}"]
        for name, c in costs.items()
    ]
    return table(["", "s for a case's year", "Reading and preparing", "Peak MB"], rows)
