"""The tables and figures of uncertainty.md: python validation/uncertainty.py STUDY

STUDY is the folder of the finished `gsoa study pye2010-uncertainty`. The best estimate is written
to validation/pye2010-fitted.toml. It and the published scheme are then run into STUDY-checks,
unless they are there already.
"""

import os
import platform
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from pages import DOCS, fill

import gsoa
from gsoa.analysis.plots.figures import save_attribution, save_constraint
from gsoa.analysis.uncertainty.members import Members, open_members
from gsoa.analysis.uncertainty.printed_results import PERCENTILES, constraint_tables, skill_text
from gsoa.base.printing.printed_tables import Table
from gsoa.base.system.files import size_text
from gsoa.storage.study_folder import read_index

PAGE = "uncertainty.md"
FITTED = Path(__file__).resolve().parent / "pye2010-fitted.toml"
DATA = Path(os.environ.get("GSOA_TEST_DATA", DOCS.parent.parent / "shared" / "data"))
TABLES = {
    "IMPROVE": {"path": DATA / "observations/improve_oc_2005_corrected.csv"},
    "EMEP": {"path": DATA / "observations/emep_oc_2000_2019.csv"},
    "DC3": {"path": DATA / "observations/dc3_2012.csv"},
    "ARCTAS": {"path": DATA / "observations/arctas_2008.csv", "standard_volume": True},
}
ERROR_PERCENT = 50  # a choice, made before any fit: coarse cells, and another year's meteorology
FIGURES = {"net_source": "OA source (Tg/yr)", "burden": "OA burden (Tg)"}
RUNS = ("published", "fitted")


def put(name: str, *parts: Table | str) -> None:
    texts = (part.as_markdown() if isinstance(part, Table) else part for part in parts)
    fill(PAGE, name, "\n\n".join(texts))


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    return model[1] if model else platform.machine()


def cost(members: Members) -> None:
    seconds, core_seconds, size = [], 0.0, 0
    outcomes = read_index(members.path).cases
    for name, result in zip(members.names, members.results):
        log = (result.path / "run.log").read_text("utf-8")
        threads = [int(count) for count in re.findall(r"UTC on (\d+) threads?", log)]
        # Members take turns, so the log's time includes the others'. The study times each turn.
        own = re.fullmatch(r"(\d+) s", outcomes[name].note)
        if own and len(threads) == 1:  # a part that was stopped is not timed
            seconds.append(float(own[1]))
            core_seconds += seconds[-1] * threads[0]
        size += sum(path.stat().st_size for path in result.path.rglob("*") if path.is_file())
    count, case = len(members.names), gsoa.Case.load(members.results[0].path / "case.toml")
    days = members.results[0].summary["days"]
    rows = [
        ["Members", f"{count} done, {len(members.left_out)} left out"],
        ["Each", f"{days} days after {case.time.spinup_days} of spin-up"],
        ["Time for one", f"{np.median(seconds):.0f} s ({min(seconds):.0f} to {max(seconds):.0f})"],
        ["Time for all", f"{core_seconds * count / len(seconds) / 3600:.2f} core-hours"],
        ["Disk", size_text(size)],
        ["Processor", processor()],
    ]
    note = f"Times are by the clock, for the {len(seconds)} members that ran in one piece."
    put("cost", Table("", ["", ""], rows, note, text_columns=2))


def attribution(study: Path) -> None:
    found = {name: gsoa.attribute(study, "OA", name, maps=name == "burden") for name in FIGURES}
    spread = [
        [FIGURES[name], f"{data.attrs['emulator_r2']:.3f}", *data["spread"].to_numpy().tolist()]
        + [float(data["simulated"].min()), float(data["simulated"].max())]
        for name, data in found.items()
    ]
    columns = [100 * data[share] for data in found.values() for share in ("first_order", "total")]
    shares = [
        [found["burden"]["label"][n].item(), *(f"{own[n].item():.1f}" for own in columns)]
        for n in np.argsort(-found["burden"]["total"].to_numpy())
    ]
    header = [
        f"{name}, {kind}" for name in ("Source", "Burden") for kind in ("first order", "total")
    ]
    save_attribution(found["burden"], DOCS / "figures/attribution.png")
    put(
        "attribution",
        *dict.fromkeys(
            line for own in found.values() for line in own.attrs["cautions"].splitlines()
        ),
        Table("", ["", "Emulator's R²", *PERCENTILES, "Lowest member", "Highest member"], spread),
        Table("Shares of the variance, in %", ["", *header], shares),
        "![The emulator's skill, the shares, and the leading parameter](figures/attribution.png)",
    )


def constraint(study: Path) -> xr.Dataset:
    data = gsoa.constrain(study, TABLES.values(), error=ERROR_PERCENT, out=FITTED)
    names = dict(zip(data["table"].to_numpy(), TABLES))
    shown = data.sel(group=["OA", "POA", "SOA"]).assign_coords(
        table=list(TABLES), block_table=("block", [names[n] for n in data["block_table"].values])
    )
    save_constraint(shown, DOCS / "figures/constraint.png")
    put(
        "constraint",
        *skill_text(shown).splitlines(),
        "![The ranges that remain, and predictions for what was left out](figures/constraint.png)",
        *constraint_tables(shown),
    )
    return data


def check_runs(members: Members, folder: Path) -> dict[str, Any]:
    cases = dict(zip(RUNS, (members.ensemble.base, tomllib.loads(FITTED.read_text("utf-8")))))
    study = gsoa.run_study({"set": {"output.extra": ["air_density"]}, "cases": cases}, folder)
    if any(outcome.status != "done" for outcome in study.cases.values()):
        sys.exit(str(study))
    return {name: gsoa.open_run(folder / name) for name in RUNS}


def scores(runs: dict[str, Any], data: xr.Dataset) -> None:
    budgets = [
        [title, *(runs[name].summary["groups"]["OA"][figure] for name in RUNS)]
        + [data["budget_best"].sel(group="OA", figure=figure).item()]
        for figure, title in (FIGURES | {"lifetime": "OA lifetime (d)"}).items()
    ]
    stations, aloft = [], []
    for table, options in TABLES.items():
        keywords = {key: value for key, value in options.items() if key != "path"}
        pairs = [gsoa.evaluate(runs[name], options["path"], **keywords) for name in RUNS]
        if "altitude" in pairs[0].dims:
            for layer in pairs[0]["altitude"].to_numpy():
                own = [each.sel(altitude=layer) for each in pairs]
                observed = [own[0][key].item() for key in ("altitude_count", "median_observed")]
                aloft.append([table, layer, *observed, *(o["median_ratio"].item() for o in own)])
        else:
            year = [each.sel(season="all") for each in pairs]
            biases = [f"{own['normalised_bias'].item():+.0f}" for own in year]
            stations.append([table, *biases, *(f"{own['correlation'].item():.2f}" for own in year)])
    scored = [f"{kind}, {name}" for kind in ("Bias (%)", "r") for name in RUNS]
    ratios = [f"Model / observed, {name}" for name in RUNS]
    put(
        "fitted",
        Table("", ["", "Published", "Fitted", "Fitted, as emulated"], budgets),
        Table("Monthly OC at the stations", ["", *scored], stations),
        Table(
            "Median OA aloft",
            ["", "", "Samples", "Observed (µg/sm³)", *ratios],
            aloft,
            text_columns=2,
        ),
    )


def main(study: Path) -> None:
    members = open_members(study)
    cost(members)
    attribution(study)
    data = constraint(study)
    scores(check_runs(members, study.with_name(f"{study.name}-checks")), data)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
