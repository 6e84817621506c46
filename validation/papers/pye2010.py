"""Pye, Chan, Barkley and Seinfeld (2010)."""

from typing import Any

import numpy as np
from pages import printed, text
from scipy.optimize import curve_fit

import gsoa
from gsoa.analysis.plots.parts.drawing import PALETTE
from gsoa.base.compounds import COMPOUNDS
from papers import cases
from papers.sheets import (
    PERCENT,
    UG,
    UNITED_STATES,
    Maps,
    Page,
    blank_sheet,
    legend,
    map_sheet,
    mean,
    over,
    signed,
    whole,
    within,
)
from runs import figure

PAGE, AUGUST = Page("pye2010"), "2000-08"
# The yield at 10 µg m-3.
TABLE_1 = {
    "LIMO": {"NO": 0.62, "HO2": 0.57, "NO3": 0.26},
    "MTPA": {"NO": 0.09, "HO2": 0.19, "NO3": 0.26},
    "MTPO": {"NO": 0.09, "HO2": 0.19, "NO3": 0.26},
    "SESQ": {"NO": 0.84, "HO2": 0.42, "NO3": 0.26},
    "ISOP": {"OH": 0.04, "NO3": 0.12},
    "BENZ": {"NO": 0.14, "HO2": 0.37},
    "TOLU": {"NO": 0.08, "HO2": 0.36},
    "XYLE": {"NO": 0.05, "HO2": 0.30},
    "NAP": {"NO": 0.20, "HO2": 0.73},
}
# Tg of carbon a year, by gsoa's inventories.
TABLE_2 = {
    "α-pinene": ("APIN", 34), "β-pinene": ("BPIN", 16), "Sabinene": ("SABI", 8),
    "3-carene": ("CARE", 6), "Limonene": ("LIMO", 9), "Myrcene": ("MYRC", 3),
    "Ocimene": ("OCIM", 14), "Other monoterpenes": ("OMON", 12),
    "Sesquiterpenes": ("FARN BCAR OSQT", 12), "Isoprene": ("ISOP", 449), "Benzene": ("BENZ", 5),
    "Toluene": ("TOLU", 7), "Xylene": ("XYLE", 5),
}  # fmt: skip
# Tg a year with traditional and with semivolatile POA.
TABLE_3 = {
    "SOA_terpenes": (15.1, 13.7), "SOA_isoprene": (8.6, 7.9), "SOA_aromatics": (3.2, 8.5),
    "POA": (61.2, 0.7), "SOA_svoc": (None, 38.5), "OA": (88.2, 69.3),
}  # fmt: skip
REACTED = {
    ("MTPA", "NO"): "22", ("MTPA", "HO2"): "52", ("MTPA", "NO3"): "26", ("SESQ", "NO3"): "2",
    ("ISOP", "NO3"): "under 3",
}  # fmt: skip
LOADING = 1.5  # µg m-3, at which the paper estimates Fig. 2b
FITTED_LOADINGS = (2.56, 0.33)
PATHWAYS = {"NO": PALETTE[6], "HO2": PALETTE[2], "OH": PALETTE[1], "NO3": PALETTE[0]}
MECHANISM = gsoa.load_mechanism("pye2010")


def pye2010() -> None:
    runs, semivolatile = cases.pye2010_traditional(), cases.pye2010_by_pathway()
    _tables(runs["traditional"], semivolatile)
    _pathways(semivolatile)
    _evaporation(semivolatile)
    _united_states(runs)
    _findings(runs)
    _nitrate_radical(runs, cases.pye2010_depleting())


def _tables(traditional: Any, semivolatile: Any) -> None:
    rows = [
        [
            f"`{parent}`",
            ", ".join(paper),
            ", ".join(f"{MECHANISM.aerosol_yield(parent, way):.2f}" for way in paper),
            ", ".join(f"{value:.2f}" for value in paper.values()),
        ]
        for parent, paper in TABLE_1.items()
    ]
    PAGE.table("table1", ["Parent", "Pathways", "gsoa", "Paper"], rows)

    totals = {name: sum(own.values()) for name, own in semivolatile.summary["emissions"].items()}
    carbon = {
        title: (sum(totals[n] / COMPOUNDS[n].mass_per_carbon for n in names.split()), paper)
        for title, (names, paper) in TABLE_2.items()
    }
    emitted = {name: row["emission"] for name, row in semivolatile.summary["species"].items()}
    carbon["IVOC"] = emitted["NAP"] / COMPOUNDS["NAP"].mass_per_carbon, 15
    carbon["Traditional POA"] = totals["OC"], 29
    carbon["SVOC"] = (
        sum(emitted[n] * MECHANISM.tracers[n].carbon_share for n in ("POG1", "POG2")),
        37,
    )
    rows = [[title, *text(own), *printed(paper)] for title, (own, paper) in carbon.items()]
    PAGE.table("table2", ["Tg C/yr", "gsoa", "Paper"], rows)

    rows = []
    for group, papers in TABLE_3.items():
        rows.append([f"`{group}`"])
        for run, paper in zip((traditional, semivolatile), papers, strict=True):
            rows[-1] += [*text(figure(run, group)), *printed(paper)]
    PAGE.table("table3", ["Tg/yr", "Traditional POA", "Paper", "Semivolatile", "Paper"], rows)


def _pathways(run: Any) -> None:
    reacted, estimated, tagged = {}, {}, {}
    for parent, ways in TABLE_1.items():
        shares = run.summary["pathways"][parent]
        made = {way: shares[way] * MECHANISM.aerosol_yield(parent, way, LOADING) for way in ways}
        for way in ways:
            reacted[parent, way] = shares[way]
            estimated[parent, way] = made[way] / sum(made.values())
            own = figure(run, f"SOA_from_{parent}_{way}")
            tagged[parent, way] = own / figure(run, f"SOA_from_{parent}")
    sheet, axes = blank_sheet(3)
    titles = "(a) Parent reacted", "(b) SOA, estimated as in the paper", "SOA, by its tags"
    for ax, title, shares in zip(axes, titles, (reacted, estimated, tagged), strict=True):
        left = np.zeros(len(TABLE_1))
        for way, colour in PATHWAYS.items():
            widths = [100 * shares.get((parent, way), 0) for parent in TABLE_1]
            ax.barh(list(TABLE_1), widths, left=left, color=colour, label=way)
            left += widths
        ax.set(title=title, xlabel="%", xlim=(0, 100), ylim=(len(TABLE_1) - 0.5, -0.5))
    legend(axes[-1], loc="upper left", bbox_to_anchor=(1, 1))
    PAGE.figure("fig2", sheet, "The share of each pathway in each parent's loss and in its SOA")
    rows = [
        [
            f"`{parent}`, {way}",
            whole(100 * reacted[parent, way]),
            REACTED.get((parent, way), ""),
            *(whole(100 * shares[parent, way]) for shares in (estimated, tagged)),
            *text(figure(run, f"SOA_from_{parent}_{way}")),
        ]
        for parent, way in reacted
    ]
    header = ["", "Reacted, %", "Paper", "SOA as estimated, %", "SOA by tags, %", "SOA, Tg/yr"]
    PAGE.table("pathways", header, rows)


def _equation_5(cstar: Any, source: float, remote: float) -> Any:
    return 1 - (1 + cstar / source) / (1 + cstar / remote)


def _evaporation(run: Any) -> None:
    species = run.summary["species"]
    points = {
        name: (
            tracer.volatility.cstar,
            species[name]["evaporation"] / species[name]["condensation"],
        )
        for name, tracer in MECHANISM.tracers.items()
        if tracer.particle and tracer.volatility
    }
    secondary = np.array([points[name] for name in MECHANISM.groups["SOA"] if name in points])
    loadings, _ = curve_fit(_equation_5, *secondary.T, FITTED_LOADINGS, bounds=(1e-6, np.inf))
    sheet, (ax,) = blank_sheet(1)
    for group, marker in zip(MECHANISM.components, "xo^sD", strict=True):
        own = np.array([points[name] for name in MECHANISM.groups[group] if name in points])
        ax.plot(*own.T, marker, fillstyle="none", label=group.replace("_", " "))
    cstar = np.logspace(-1.5, 3.5)
    ax.plot(cstar, _equation_5(cstar, *loadings), "k", label="Eq. 5, fitted to gsoa's SOA")
    ax.plot(cstar, _equation_5(cstar, *FITTED_LOADINGS), "k--", label="Eq. 5, the paper's fit")
    ax.set(xscale="log", xlabel=f"C* ({UG})", ylabel="Fraction that evaporates", ylim=(0, 1.03))
    legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    sheet.set_figwidth(8)
    PAGE.figure("fig4", sheet, "The fraction of condensed mass that evaporates again")
    shares = whole(100 * points["TSOA0"][1], 100 * points["TSOA2"][1])
    rows = [
        [f"Terpene SOA that evaporates at C* = 0.1 and 10 {UG}, %", shares, "24, 80"],
        [
            f"Fitted loadings at the source and far off, {UG}",
            ", ".join(text(*loadings)),
            "2.56, 0.33",
        ],
    ]
    PAGE.findings("equation5", rows)


def _united_states(runs: dict[str, Any]) -> None:
    base, view = runs["traditional"], UNITED_STATES
    beta, tenths = mean(base, "beta", AUGUST), np.arange(1, 10) / 10
    blocks = Maps("β", {"United States": beta}, tenths, view), Maps("β", {"Globe": beta}, tenths)
    PAGE.figure("fig3", map_sheet(2, *blocks), "The branching ratio at the surface in August")

    names = {"SOA_terpenes": "Terpene SOA", "SOA_isoprene": "Isoprene SOA", "OA": "All OA"}
    own = {name: mean(base, name, AUGUST) for name in names}
    biogenic = 100 * (own["SOA_terpenes"] + own["SOA_isoprene"]) / own["OA"]
    blocks = (
        Maps(UG, {"OA": own["OA"]}, view=view),
        Maps("%", {"Biogenic share": biogenic}, PERCENT, view),
    )
    PAGE.figure("fig5", map_sheet(2, *blocks), "OA in August, and its biogenic share")

    changes = {f"β = {n}": mean(runs[f"beta-{n}"], "OA", AUGUST) - own["OA"] for n in (0, 1)}
    relative = {title: 100 * change / own["OA"] for title, change in changes.items()}
    blocks = Maps(UG, changes, None, view, True), Maps("%", relative, None, view, True)
    PAGE.figure("fig6", map_sheet(2, *blocks), "The change of OA in August when β is fixed")

    gains = {
        title: 100 * (own[name] / mean(runs["no-NO3"], name, AUGUST) - 1)
        for name, title in names.items()
    }
    block = Maps("%", gains, (1, 2, 5, 10, 20, 30, 40, 60, 100), view)
    PAGE.figure("fig7", map_sheet(3, block), "The enhancement of aerosol by the nitrate radical")


def _findings(runs: dict[str, Any]) -> None:
    base = runs["traditional"]

    def southeast(name: str) -> float:
        return over(base, name, "southeast_us", AUGUST)

    biogenic = (southeast("SOA_terpenes") + southeast("SOA_isoprene")) / southeast("OA")
    rows = [
        ["β in the south-east", f"{southeast('beta'):.2f}", "above 0.5"],
        ["β in the Amazon", f"{over(base, 'beta', 'amazon', AUGUST):.2f}", "low"],
        ["Biogenic share of OA in the south-east, %", whole(100 * biogenic), "about 50"],
    ]
    for n in (0, 1):
        changes = (
            over(runs[f"beta-{n}"], "OA", region, AUGUST) / over(base, "OA", region, AUGUST) - 1
            for region in ("united_states", "southeast_us")
        )
        own = ", ".join(signed(100 * change) for change in changes)
        title = f"Change of OA with β = {n}: the whole country and the south-east, %"
        rows.append([title, own, "within about 10"])
    PAGE.findings("findings", rows)


def _nitrate_radical(*studies: dict[str, Any]) -> None:
    """What NO3 adds, in a column for each study."""
    pairs = [(runs["traditional"], runs["no-NO3"]) for runs in studies]
    shares = (whole(100 * base.summary["pathways"]["MTPA"]["NO3"]) for base, _ in pairs)
    rows = [["`MTPA` that reacts with NO3, %", *shares, REACTED["MTPA", "NO3"]]]
    in_southeast = {
        "SOA_terpenes": "about +100",
        "SOA_isoprene": "+30 to +40",
        "OA": "just over +30",
    }
    for name, paper in in_southeast.items():
        means = ([over(run, name, "southeast_us", AUGUST) for run in pair] for pair in pairs)
        gains = (signed(100 * (base / without - 1)) for base, without in means)
        rows.append([f"Gain of `{name}` in the south-east, %", *gains, paper])
    for name, paper in {"SOA_terpenes": "2.76", "SOA_isoprene": "0.4 to 0.6", "OA": "3.35"}.items():
        maps = ([mean(run, name, AUGUST) for run in pair] for pair in pairs)
        largest = (within(base - without).max() for base, without in maps)
        rows.append([f"Largest gain of `{name}` on the map, {UG}", *text(*largest), paper])
    for name, paper in {"SOA_terpenes": "3, +20", "SOA_isoprene": "1, +10"}.items():
        sources = ([figure(run, name) for run in pair] for pair in pairs)
        gains = (
            f"{text(base - without)[0]}, {signed(100 * (base / without - 1))}"
            for base, without in sources
        )
        rows.append([f"Gain of the year's global source of `{name}`, Tg/yr and %", *gains, paper])
    PAGE.table("nitrate", ["", "Terpenes give NO3 back", "Terpenes use it up", "Paper"], rows)
