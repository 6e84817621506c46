"""Pye and Seinfeld (2010): its budgets."""

from typing import Any

import numpy as np
from pages import printed, text

from gsoa.analysis.plots.parts.drawing import GROUP_COLOURS, PALETTE
from gsoa.base.compounds import COMPOUNDS
from gsoa.storage.budgets.summing_up import DAYS_PER_YEAR
from papers import cases, pye_seinfeld2010_maps
from papers.pye_seinfeld2010_maps import PAGE, SOURCES, ivoc_factor
from papers.sheets import blank_sheet, legend, same_order, same_signs, signed, whole
from runs import figure

TRADITIONAL_SOA = "SOA_terpenes SOA_isoprene SOA_aromatics"
SVOC, OXIDISED_SVOC = "POG1 POG2", "OPOG1 OPOG2"
PRIMARY_OM_OC, SECONDARY_OM_OC = 1.4, 2.1  # non-volatile POA has the second too
# The tropospheric burden, net source, wet and dry deposition, and lifetime.
TABLE_5 = {
    ("Traditional", "POA", "POA"): (0.92, 61, 53, 8.4, 5.5),
    ("Traditional", "traditional SOA", TRADITIONAL_SOA): (0.72, 26, 23, 2.3, 10),
    ("Traditional", "all OA", "OA"): (1.64, 87, 76, 11, 6.9),
    ("Revised", "POA", "POA"): (0.03, 0.70, 0.22, 0.49, 17),
    ("Revised", "SOA from SVOC", "SOA_svoc"): (0.81, 38, 34, 4.4, 7.7),
    ("Revised", "SOA from IVOC", "SOA_ivoc"): (0.09, 5.2, 4.6, 0.6, 6.5),
    ("Revised", "traditional SOA", TRADITIONAL_SOA): (0.71, 23, 21, 2.0, 11),
    ("Revised", "all OA", "OA"): (1.65, 67, 60, 7.4, 9.0),
}
TABLE_5_CHANGES = {
    ("traditional SOA", TRADITIONAL_SOA): (-1, -11, -11, -15, 12),
    ("all OA", "OA"): (0, -23, -22, -31, 30),
}
# At 2x2.5 and at 4x5.
TABLE_A1 = {
    ("Emission, Tg/yr", "emission"): {
        "SVOC": (SVOC, 52, 52), "IVOC": ("NAP", 16, 16), "terpenes": ("ALPH LIMO TERP", 115, 123),
        "alcohols": ("ALCO", 38, 38), "sesquiterpenes": ("SESQ", 15, 15),
        "isoprene": ("ISOP", 446, 396), "aromatics": ("BENZ TOLU XYLE", 18, 18),
    },
    ("Net source, Tg/yr", "net_source"): {
        "POA": ("POA", 0.7, 1.1), "SVOC": ("SOA_svoc", 38.3, 37.0), "IVOC": ("SOA_ivoc", 5.2, 5.1),
        "terpenes": ("ALPH_1 ALPH_2 LIMO_1 LIMO_2 TERP_1 TERP_2 NITRATE", 5.6, 4.1),
        "alcohols": ("ALCO_1 ALCO_2", 1.1, 0.8), "sesquiterpenes": ("SESQ_1", 1.5, 1.0),
        "isoprene": ("SOA_isoprene", 11.2, 6.7), "aromatics": ("SOA_aromatics", 3.5, 3.3),
        "all OA": ("OA", 67, 59),
    },
    ("Lifetime, d", "lifetime"): {
        "POA": ("POA", 17.4, 9.5), "SOA from SVOC": ("SOA_svoc", 7.7, 5.3),
        "SOA from IVOC": ("SOA_ivoc", 6.5, 4.4), "traditional SOA": (TRADITIONAL_SOA, 11.4, 9.1),
    },
}  # fmt: skip
# As Table 5, but in carbon and with the emission. At 2x2.5 and at 4x5.
TABLE_A2 = {
    ("hydrophobic", "OCPO"): ((0.042, 15, 0.3, 0.7, 15), (0.039, 15, 0.7, 1.2, 7.3)),
    ("hydrophilic", "OCPI"): ((0.40, 15, 25, 3.3, 5.2), (0.26, 15, 23, 3.9, 3.5)),
    ("all POA", "POA"): ((0.44, 29, 25, 4, 5.5), (0.30, 29, 24, 5, 3.7)),
}
# The text's words on Fig. 9, and the sign that they give.
FIGURE_9 = {
    "Revised": ("−26 (59 against 80 Tg/yr)", -1),
    "2*IVOC": ("between Revised and 0", -1),
    "2*SVOC": ("about +10", 1),
    "SVOC K*10": ("slightly above 0", 1),
    "O-SVOC K*10": ("slightly above 0", 1),
    "H-Law/100": ("above 0, up to +12", 1),
}
GRIDS = "2°×2.5°", "4°×5°"


def pye_seinfeld2010() -> None:
    coarse, fine = cases.pye_seinfeld_coarse(), cases.pye_seinfeld_fine()
    tagged = cases.pye_seinfeld_by_source()
    _table_2(fine["Revised"])
    _table_5(fine)
    _appendix(fine, coarse, tagged)
    _flow_of_carbon(fine["Revised"])
    _aromatics(fine["Revised"])
    _sensitivities(coarse)
    pye_seinfeld2010_maps.draw(fine, coarse, tagged)


def _total(run: Any, names: str, quantity: str = "net_source") -> float:
    """Of some groups or species together. Their lifetime is that of the tropospheric burden."""
    if quantity == "lifetime":
        return DAYS_PER_YEAR * _total(run, names, "burden_troposphere") / _deposited(run, names)
    rows = run.summary["species"] | run.summary["groups"]
    return sum(rows[name][quantity] for name in names.split())


def _deposited(run: Any, names: str) -> float:
    return _total(run, names, "wet_deposition") + _total(run, names, "dry_deposition")


def _budget(run: Any, names: str, source: str = "net_source", om_oc: float = 1.0) -> list[float]:
    masses = "burden_troposphere", source, "wet_deposition", "dry_deposition"
    return [*(_total(run, names, q) / om_oc for q in masses), _total(run, names, "lifetime")]


def _beside(own: Any, paper: Any) -> list[str]:
    return [f"{a} ({b})" for a, b in zip(text(*own), printed(*paper), strict=True)]


def _table_2(run: Any) -> None:
    emissions = run.summary["emissions"]
    organic, naphthalene = (np.array([emissions[n][s] for s in SOURCES]) for n in ("OC", "NAP"))
    naphthalene /= COMPOUNDS["NAP"].mass_per_carbon
    svoc_factor = _total(run, SVOC, "emission") / PRIMARY_OM_OC / organic.sum()
    table = {
        "Traditional POA": (organic, (19, 7.1, 2.7, 29)),
        "SVOC": (svoc_factor * organic, (24, 9.0, 3.4, 37)),
        "Naphthalene": (naphthalene, (0.09, 0.05, 0.09, 0.22)),
        "IVOC": (ivoc_factor(run) * naphthalene, (5.7, 3.2, 5.8, 15)),
    }
    rows = [[name, *_beside([*own, own.sum()], paper)] for name, (own, paper) in table.items()]
    PAGE.table("table2", ["Tg C/yr", *SOURCES.values(), "Total"], rows)


def _table_5(runs: dict[str, Any]) -> None:
    rows = [
        [f"{case}: {title}", *_beside(_budget(runs[case], names), paper)]
        for (case, title, names), paper in TABLE_5.items()
    ]
    for (title, names), paper in TABLE_5_CHANGES.items():
        ratios = np.divide(*(_budget(runs[case], names) for case in ("Revised", "Traditional")))
        cells = [f"{signed(100 * (own - 1))} ({signed(p)})" for own, p in zip(ratios, paper)]
        rows.append([f"Change of {title}, %", *cells])
    header = ["", "Burden, Tg", "Net source, Tg/yr", "Wet, Tg/yr", "Dry, Tg/yr", "Lifetime, d"]
    PAGE.table("table5", header, rows)


def _mean_oh(run: Any) -> float:
    fields = run.fields
    area = np.sin(np.radians(fields["lat_bounds"])).diff(fields["lat_bounds"].dims[1]).squeeze()
    days = fields["time_bounds"].diff(fields["time_bounds"].dims[1]).squeeze() / np.timedelta64(
        1, "D"
    )
    air = fields["dry_air_per_area"] * fields["tropospheric_share"] * area * days
    return float((fields["OH"] * air).sum() / air.sum())


def _appendix(fine: dict[str, Any], coarse: dict[str, Any], tagged: Any) -> None:
    runs, rows, notes = (fine["Revised"], coarse["Revised"]), [], []
    for (heading, quantity), parts in TABLE_A1.items():
        for title, (names, *paper) in parts.items():
            own = [_total(run, names, quantity) for run in runs]
            rows.append(
                [f"{heading}: {title}", *_beside(own, paper), signed(100 * (own[1] / own[0] - 1))]
            )
    own = [1e-6 * _mean_oh(run) for run in (runs[0], tagged)]
    rows.append(["OH by mass of tropospheric air, 10⁶ cm⁻³", *_beside(own, (1.07, 1.03)), ""])
    secondary = {k: v for k, v in TABLE_A1["Lifetime, d", "lifetime"].items() if k != "POA"}
    for number, (grid, run) in enumerate(zip(GRIDS, runs)):
        own = {key: _total(run, row[0], "lifetime") for key, row in secondary.items()}
        order = same_order(own, {key: row[1 + number] for key, row in secondary.items()})
        notes.append(f"At {grid}, {order} pairs of the SOA lifetimes are in the paper's order.")
    PAGE.table("tableA1", ["", *GRIDS, "gsoa's difference, %"], rows, " ".join(notes))

    rows = [
        [
            f"{grid}: {title}",
            *_beside(_budget(study["Traditional"], name, "emission", SECONDARY_OM_OC), papers[n]),
        ]
        for n, (grid, study) in enumerate(zip(GRIDS, (fine, coarse)))
        for (title, name), papers in TABLE_A2.items()
    ]
    header = ["Burden, Tg C", "Emission, Tg C/yr", "Wet, Tg C/yr", "Dry, Tg C/yr", "Lifetime, d"]
    PAGE.table("tableA2", ["", *header], rows)


def _flow_of_carbon(run: Any) -> None:
    emitted = _total(run, SVOC, "emission") / PRIMARY_OM_OC
    reacted = _total(run, SVOC, "chemical_loss") / PRIMARY_OM_OC
    aerosol = {
        "POA": _total(run, "POA") / PRIMARY_OM_OC,
        "SOA_svoc": _total(run, "SOA_svoc") / SECONDARY_OM_OC,
        "SOA_ivoc": _total(run, "SOA_ivoc") / SECONDARY_OM_OC,
        "SOA_traditional": _total(run, TRADITIONAL_SOA) / SECONDARY_OM_OC,
    }
    flows = {
        "SVOC emitted": emitted,
        "SVOC deposited as gas": _deposited(run, SVOC) / PRIMARY_OM_OC,
        "net POA": aerosol["POA"],
        "oxidised to O-SVOC": reacted,
        "O-SVOC deposited as gas": _deposited(run, OXIDISED_SVOC) / SECONDARY_OM_OC,
        "net SOA": aerosol["SOA_svoc"],
    }
    sheet, (bars, pie) = blank_sheet(2)
    amounts = list(flows.values())
    starts = [
        0,
        0,
        amounts[1],
        sum(amounts[1:3]),
        sum(amounts[1:3]),
        sum(amounts[1:3]) + amounts[4],
    ]
    shades = [
        PALETTE[5],
        "0.75",
        GROUP_COLOURS["POA"],
        PALETTE[5],
        "0.75",
        GROUP_COLOURS["SOA_svoc"],
    ]
    drawn = bars.barh(list(flows), amounts, left=starts, color=shades)
    bars.bar_label(drawn, text(*amounts), padding=3)
    bars.set(xlabel="Tg C/yr", ylim=(len(flows) - 0.5, -0.5), title="The fate of SVOC")
    names = [f"{name.replace('_', ' ')}, {text(value)[0]}" for name, value in aerosol.items()]
    pie.pie(aerosol.values(), labels=names, colors=[GROUP_COLOURS[name] for name in aerosol])
    pie.set_title("Net source of OA, Tg C/yr")
    PAGE.figure("fig4", sheet, "The flow of carbon from SVOC, and the sources of OA")

    by_mass = _total(run, "POA SOA_svoc") / _total(run, SVOC, "emission")
    yields = whole(100 * (aerosol["POA"] + aerosol["SOA_svoc"]) / emitted, 100 * by_mass)
    lower = [
        100 * _total(run, n) / _total(run, g) for n, g in (("POA2", "POA"), ("OPOA2", "SOA_svoc"))
    ]
    rows = [
        ["SVOC emitted, Tg C/yr", *text(emitted), "37"],
        ["Share that reacts with OH, %", whole(100 * reacted / emitted), "95"],
        ["Net POA and net SOA, Tg C/yr", ", ".join(text(amounts[2], amounts[5])), "0.5, 18"],
        ["Share of the less volatile species in each, %", whole(*lower), "97, about 80"],
        ["Yield of aerosol by carbon and by mass, %", yields, "about 50, about 75"],
        ["Net source of all OA, Tg C/yr", *text(sum(aerosol.values())), "32"],
    ]
    PAGE.findings("carbon", rows)


def _aromatics(run: Any) -> None:
    parents, products = ("BENZ", "TOLU", "XYLE", "NAP"), {"NO": "{0}_1 {0}_2", "HO2": "{0}_N"}
    shares = run.summary["pathways"]
    soa = {
        (p, way): _total(run, names.format(p)) for p in parents for way, names in products.items()
    }
    reacted = {(p, way): shares[p][way] * _total(run, p, "chemical_loss") for p, way in soa}
    sheet, axes = blank_sheet(3)
    axes[0].bar(parents, [_total(run, parent, "emission") for parent in parents], color="0.6")
    for ax, amounts in zip(axes[1:], (reacted, soa)):
        high, low = ([amounts[parent, way] for parent in parents] for way in products)
        ax.bar(parents, high, color=PALETTE[6], label="RO₂ + NO")
        ax.bar(parents, low, bottom=high, color=PALETTE[2], label="RO₂ + HO₂")
    for ax, title in zip(axes, ("Emitted", "Reacted", "Net SOA")):
        ax.set(title=title, ylabel="Tg/yr")
    legend(axes[2])
    PAGE.figure("fig5", sheet, "Emission, oxidation and SOA of the aromatics and IVOC")
    papers = {"BENZ": "slightly below 1", "TOLU": "", "XYLE": "about 2", "NAP": "about 2"}
    rows = [
        [
            f"`{p}` that reacts by NO over that by HO2",
            *text(shares[p]["NO"] / shares[p]["HO2"]),
            paper,
        ]
        for p, paper in papers.items()
    ]
    made = soa["NAP", "NO"], soa["NAP", "HO2"]
    rows += [
        ["SOA from IVOC by NO and by HO2, Tg/yr", ", ".join(text(*made)), "about 1, about 4"],
        ["Yield of IVOC, %", whole(100 * sum(made) / _total(run, "NAP", "emission")), "about 30"],
    ]
    PAGE.findings("aromatics", rows)


def _sensitivities(runs: dict[str, Any]) -> None:
    base = figure(runs["Traditional"], "OA")
    changes = {name: 100 * (figure(run, "OA") / base - 1) for name, run in runs.items()}
    words = {"Traditional": "0 (80 Tg/yr)"} | {name: paper for name, (paper, _) in FIGURE_9.items()}
    quantities = "burden_troposphere", "lifetime_troposphere", "net_source"
    rows = [
        [f"`{n}`", *text(*(figure(run, "OA", q) for q in quantities)), signed(changes[n]), words[n]]
        for n, run in runs.items()
    ]
    signs = same_signs(changes, {name: sign for name, (_, sign) in FIGURE_9.items()})
    header = ["Case", "Burden, Tg", "Lifetime, d", "Net source, Tg/yr", "Change, %", "Paper, %"]
    PAGE.table("table6", header, rows, f"Changes with the paper's sign: {signs}.")
    sheet, (ax,) = blank_sheet(1)
    ax.barh(list(FIGURE_9), [changes[name] for name in FIGURE_9], color=PALETTE[0])
    ax.axvline(0, color="k", linewidth=0.8)
    ax.set(xlabel="Change of the net source of OA from Traditional (%)")
    ax.invert_yaxis()
    PAGE.figure("fig9", sheet, "The change of the global source of OA in each case")
