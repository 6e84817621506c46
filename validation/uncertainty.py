"""The ensemble's tables and figures: python validation/uncertainty.py STUDY

STUDY is the folder of the finished `gsoa study pye2010-uncertainty`. The best estimate is written
to validation/pye2010-fitted.toml, which scorecard.py then runs beside the published schemes.
"""

import os
import platform
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from pages import DOCS, fill

import gsoa
from gsoa.analysis.plots.figures import save_attribution, save_constraint
from gsoa.analysis.uncertainty.members import Members, open_members
from gsoa.analysis.uncertainty.printed_results import PERCENTILES, constraint_tables, skill_text
from gsoa.base.printing.printed_tables import Table
from gsoa.base.system.files import size_text
from gsoa.storage.study_folder import read_index

PAGE, DETAILS = "ensemble.md", "ensemble-tables.md"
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


def put(page: str, name: str, *parts: Table | str) -> None:
    texts = (part.as_markdown() if isinstance(part, Table) else part for part in parts)
    fill(page, name, "\n\n".join(texts))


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
    put(DETAILS, "cost", Table("", ["", ""], rows, note, text_columns=2))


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
    cautions = (line for data in found.values() for line in data.attrs["cautions"].splitlines())
    spread_header = ["", "Emulator's R²", *PERCENTILES, "Lowest member", "Highest member"]
    put(PAGE, "spread", *dict.fromkeys(cautions), Table("", spread_header, spread))
    put(DETAILS, "shares", Table("", ["Share of the variance, %", *header], shares))


def constraint(study: Path) -> None:
    data = gsoa.constrain(study, TABLES.values(), error=ERROR_PERCENT, out=FITTED)
    names = dict(zip(data["table"].to_numpy(), TABLES))
    shown = data.sel(group=["OA", "POA", "SOA"]).assign_coords(
        table=list(TABLES), block_table=("block", [names[n] for n in data["block_table"].values])
    )
    save_constraint(shown, DOCS / "figures/constraint.png")
    parameters, *others = constraint_tables(shown)
    put(PAGE, "parameters", replace(parameters, title=""))
    text = skill_text(shown)
    for file, name in names.items():
        text = text.replace(file, name)
    put(DETAILS, "constraint", *text.splitlines(), *others)


def main(study: Path) -> None:
    members = open_members(study)
    cost(members)
    attribution(study)
    constraint(study)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
