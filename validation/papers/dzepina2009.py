"""Dzepina et al. (2009), on the illustrative urban day."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from pages import save, text

from gsoa import diagnostics, plots
from gsoa.analysis.plots.parts.drawing import PALETTE
from gsoa.base.constants import FREEZING_POINT
from gsoa.box.diagnostics.moments import mechanism_of
from papers import cases
from papers.sheets import UG, Page, blank_sheet, legend, same_order, same_signs, signed, whole

PAGE, BASE = Page("dzepina2009"), "two-phases"
UT, NT = "SOA_traditional", "SOA_svoc"
MODELS = {"background": "SOA_background", "UT": UT, "G": "SOA_glyoxal", "NT": NT}
# Measured OOA over the model's SOA, at 11:00 and 14:00.
FIGURE_4 = {
    "T1": (7.3, 8), "T2": (5.6, 6.3), "T3": (16.6, 18.8), "T4": (22.5, 26.1), "UT1": (6.9, 7.3),
    "UT2": (4.5, 4.6),
}  # fmt: skip
# Section 5: the change in % of all SOA, of UT-SOA, of NT-SOA, and of the secondary gases.
SENSITIVITIES = {
    "one-phase": (None, 6, None, None), "three-phases": (-15, -35, None, None),
    "ivoc-1": (-4, -2, -8, -24), "ivoc-3": (17, 6, 31, 71), "grieshop": (None, None, 62, None),
    "lid-1000": (16, None, None, 8), "lid-2600": (-9, None, None, -5),
}  # fmt: skip


def dzepina2009() -> None:
    runs = cases.dzepina()
    day = runs[BASE]
    aged = diagnostics.aging(day)
    _traditional_models(runs | {"UT2": day})
    _speciation(day)
    _heating_and_dilution(day)
    _oxidation(day, aged, runs)
    _sensitivities(runs)
    _glyoxal(runs)
    draws = [
        lambda ax: plots.box_soa(cases.chamber(), ax=ax).set_title("The chamber"),
        lambda ax: plots.box_soa(day, ax=ax).set_title("The urban day"),
        lambda ax: plots.box_thermodenuder(day, ax=ax),
        lambda ax: plots.box_aging(day, ax=ax),
    ]
    save("box.png", (11.5, 6), (2, 2), *draws)  # for docs/box.md


def _gas(run: Any, groups: Iterable[str], fields: xr.Dataset | None = None) -> xr.DataArray:
    """The vapours of some groups' particles."""
    mechanism, fields = mechanism_of(run), run.fields if fields is None else fields
    partners = [mechanism.tracers[n].partner for group in groups for n in mechanism.groups[group]]
    return sum(fields[name] for name in partners if name)


def _at(values: xr.DataArray, hour: float) -> float:
    return float(np.interp(hour, values["hour"], values))


def _stack(ax: Axes, title: str, parts: Mapping[str, xr.DataArray]) -> None:
    hours = next(iter(parts.values()))["hour"]
    ax.stackplot(hours, *parts.values(), labels=parts, colors=PALETTE, linewidth=0)
    ax.set(title=title, xlabel="Hour", ylabel=UG, xlim=(hours[0], hours[-1]))
    legend(ax, loc="upper left")


def _lines(ax: Axes, title: str, series: Mapping[str, xr.DataArray]) -> None:
    for (name, values), colour in zip(series.items(), (*PALETTE[::2], PALETTE[1])):
        ax.plot(values["hour"], values, color=colour, label=name)
    ax.set(title=title, xlabel="Hour", ylabel=UG, xlim=(6, 14))
    legend(ax)


def _traditional_models(runs: dict[str, Any]) -> None:
    soa = {name: runs[name].fields[UT] for name in FIGURE_4}
    sheet, (ax,) = blank_sheet(1)
    _lines(ax, "SOA of the traditional models", soa)
    PAGE.figure("fig4", sheet, "SOA in six traditional models")
    rows = [[name] for name in FIGURE_4]
    for number, hour in enumerate((11, 14)):
        own = {name: _at(values, hour) / _at(soa["UT2"], hour) for name, values in soa.items()}
        paper = {name: FIGURE_4["UT2"][number] / row[number] for name, row in FIGURE_4.items()}
        for row in rows:
            row += [f"{own[row[0]]:.2f}", f"{paper[row[0]]:.2f}"]
    note = f"At 14:00, {same_order(own, paper)} pairs of these cases are in the paper's order."
    PAGE.table("traditional", ["SOA over UT2's", "11:00", "Paper", "14:00", "Paper"], rows, note)


def _speciation(day: Any) -> None:
    fields, mechanism = day.fields, mechanism_of(day)
    parents = {name: f"SOA_{name}" for name in ("BENZ", "TOLU", "XYLE", "TMB")}
    sheet, axes = blank_sheet(3)
    _stack(axes[0], "(a) UT-SOA", {name: fields[group] for name, group in parents.items()})
    _stack(
        axes[1], "(b) Its vapours", {name: _gas(day, [group]) for name, group in parents.items()}
    )
    products = {"SOA": fields[UT], "vapours": _gas(day, [UT]), "PVOC": fields["PVOC"]}
    _stack(axes[2], "(c) All products", products)
    PAGE.figure("fig5", sheet, "The products of the updated traditional model")

    generations = {f"generation {n}": f"SOA_generation{n}" for n in range(1, 7)}
    sheet, axes = blank_sheet(2)
    _stack(axes[0], "(a) NT-SOA", {name: fields[group] for name, group in generations.items()})
    _stack(axes[1], "(b) Its vapours", {n: _gas(day, [group]) for n, group in generations.items()})
    PAGE.figure("fig6", sheet, "SOA from S/IVOC and its vapours, by generation")

    sheet, axes = blank_sheet(2)
    _stack(axes[0], "(a) SOA", {name: fields[group] for name, group in MODELS.items()})
    gases = {name: _gas(day, [group]) for name, group in MODELS.items() if name != "background"}
    _stack(axes[1], "(b) Secondary vapours", {"_background": 0 * fields[UT]} | gases)
    PAGE.figure("fig7", sheet, "All SOA and its vapours, by model")

    sheet, axes = blank_sheet(2, 2)
    for ax, hour in zip(axes, (6, 9, 12, 14)):
        plots.box_volatility(day, hour=hour, ax=ax)
    PAGE.figure("fig8", sheet, "The volatility distribution at four times")

    def end(values: xr.DataArray) -> float:
        return float(values[-1])

    low_nox = sum(fields[n] for n in mechanism.groups[UT] if not mechanism.tracers[n].volatility)
    shares = [
        100 * fields[group].mean() / fields["SOA"].mean() for group in (NT, UT, "SOA_glyoxal")
    ]
    largest = {
        kind: str(diagnostics.soa_by(day, kind).isel(time=-1).idxmax("part").item())[len(kind) :]
        for kind in ("generation", "bin")
    }
    condensed = end(fields[UT] + fields[NT]) / end(fields[UT] + fields[NT] + _gas(day, [UT, NT]))
    rows = [
        ["NT, UT and G in the mean SOA, %", whole(*shares), "58; UT and G explain 22, 17 of OOA"],
        [
            "Low-NOx products in the mean UT-SOA, %",
            *text(100 * low_nox.mean() / fields[UT].mean()),
            "about 0.6",
        ],
        ["NT's vapours over its SOA at 14:00", *text(end(gases["NT"]) / end(fields[NT])), "2.6"],
        ["Generation and initial bin that give most NT-SOA", ", ".join(largest.values()), "2, 6"],
        ["UT and NT products in the particles at 14:00, %", whole(100 * condensed), "about 34"],
    ]
    PAGE.findings("speciation", rows)


def _heating_and_dilution(day: Any) -> None:
    last = day.fields.isel(time=-1)
    mass = {group: float(last[group]) for group in (UT, NT)}
    products = sum(mass.values()) + float(_gas(day, [UT, NT])[-1])

    def both(left: xr.Dataset) -> xr.DataArray:
        return sum(mass[group] * left[group] for group in mass) / sum(mass.values())

    def heated(celsius: Any, **options: Any) -> xr.Dataset:
        return diagnostics.thermodenuder(day, np.add(celsius, FREEZING_POINT), **options)

    ambient = float(last["forcing_T"]) - FREEZING_POINT
    sheet, axes = blank_sheet(3)
    left = heated(celsius := np.arange(-100, 151, 5), kinetic=False)
    shares = [mass[group] * left[group] / products for group in mass]
    axes[0].stackplot(celsius, *shares, labels=["UT", "NT"], colors=PALETTE[1:4:2], linewidth=0)
    axes[0].axvline(ambient, color="red", linewidth=0.8)
    axes[0].set(title="Fig. 9: at equilibrium", ylabel="Share of the products condensed")
    celsius = np.arange(ambient, 151, 6)
    morning = _at(day.fields["forcing_T"], 9) - FREEZING_POINT
    for ax, kinetic, title in zip(
        axes[1:], (False, True), ("10a: at equilibrium", "10b: after 15 s")
    ):
        left = heated(celsius, kinetic=kinetic)
        curves = {"UT": left[UT], "NT": left[NT], "UT and NT": both(left)}
        curves["POA at 9:00"] = heated(np.arange(morning, 151, 6), kinetic=kinetic, hour=9)["POA"]
        for (name, values), colour in zip(curves.items(), (*PALETTE[1:4:2], "k", PALETTE[6])):
            ax.plot(values["temperature"] - FREEZING_POINT, 1 - values, color=colour, label=name)
        ax.set(title=f"Fig. {title}", ylabel="Fraction lost", ylim=(0, 1.02))
    for ax in axes:
        ax.set_xlabel("Temperature (°C)")
        legend(ax)
    PAGE.figure("fig9", sheet, "Evaporation on heating")

    sheet, (ax,) = blank_sheet(1)
    rows = []
    for background, paper in ((1, "36, 28"), (0.2, "20, 11"), (0, "17, 3")):
        left = both(diagnostics.dilution(day, background=background))
        ax.semilogx(left["factor"], left, label=f"background of {background:g} {UG}")
        title = f"Left after 10- and 40-fold dilution into {background:g} {UG}, %"
        rows.append([title, whole(*100 * left.sel(factor=[10, 40])), paper])
    ax.set(xlabel="Dilution factor", ylabel="Fraction of UT and NT SOA left", ylim=(0, 1.02))
    legend(ax)
    PAGE.figure("fig12", sheet, "Evaporation on dilution")
    warm, thin = both(heated([40, 60], kinetic=False)), both(diagnostics.dilution(day, [3]))
    first = [
        ["Left at 40 and 60 °C, at equilibrium, %", whole(*100 * warm), "under 50, little"],
        [f"Left after 3-fold dilution into 0.2 {UG}, %", whole(*100 * thin), "about 67"],
    ]
    PAGE.findings("volatility", first + rows)


def _oxidation(day: Any, aged: xr.Dataset, runs: dict[str, Any]) -> None:
    ratio, age = diagnostics.oa_per_co(day), diagnostics.photochemical_age(day, of_emissions=True)
    sheet, axes = blank_sheet(2)
    axes[0].plot(age, ratio, color=PALETTE[0])
    per_co = "OA/ΔCO (µg sm⁻³ ppm⁻¹)"
    axes[0].set(title="Fig. 2", xlabel="Photochemical age of the emissions (h)", ylabel=per_co)
    plots.box_oxygen(day, ax=axes[1]).set_title("Fig. 11")
    PAGE.figure("fig2", sheet, "OA over excess CO against photochemical age, and O:C")

    sheet, axes = blank_sheet(3)
    models = {"UT": UT, "NT": NT}
    _stack(axes[0], "(a) SOA", {name: aged[group] for name, group in models.items()})
    _stack(axes[1], "(b) Its vapours", {name: _gas(day, [g], aged) for name, g in models.items()})
    legend(axes[1], loc="upper right")
    axes[2].plot(aged["hour"], diagnostics.oa_per_co(aged), color=PALETTE[0])
    axes[2].set(title="(c)", xlabel="Hour", ylabel=per_co)
    PAGE.figure("fig13", sheet, "Three more days of oxidation")

    oxygen = diagnostics.oxygen_to_carbon(day, NT)
    growth = [f"×{float(aged[group][-1] / aged[group][0]):.1f}" for group in (UT, NT)]
    rows = [
        ["OA/ΔCO through the day, least and most", whole(ratio.min(), ratio.max()), "about 8, 35"],
        [
            "O:C of NT-SOA at 6:00 and 14:00",
            f"{_at(oxygen, 6):.2f}, {_at(oxygen, 14):.2f}",
            "0.08, 0.16",
        ],
        [
            "O:C of all SOA at 14:00",
            f"{_at(diagnostics.oxygen_to_carbon(day), 14):.2f}",
            "about 0.3",
        ],
        ["Growth of UT-SOA and NT-SOA in three days", ", ".join(growth), "×3.6, ×5.6"],
    ]
    for name, paper in {BASE: "35, 109", "ivoc-1": "32, 93", "ivoc-3": "41, 167"}.items():
        ends = diagnostics.oa_per_co(aged if name == BASE else diagnostics.aging(runs[name]))[
            [0, -1]
        ]
        rows.append([f"OA/ΔCO at 14:00 and three days on, `{name}`", whole(*ends), paper])
    PAGE.findings("oxidation", rows)


def _sensitivities(runs: dict[str, Any]) -> None:
    sheet, axes = blank_sheet(3)
    for ax, (title, group) in zip(axes, {"(a) All SOA": "SOA", "(b) UT": UT, "(c) NT": NT}.items()):
        _lines(ax, title, {n: runs[n].fields[group] for n in (BASE, "one-phase", "three-phases")})
    PAGE.figure("fig15", sheet, "SOA with one, two and three organic phases")
    sheet, axes = blank_sheet(2)
    ivoc = {"IVOC × 1": runs["ivoc-1"], "IVOC × 1.5": runs[BASE], "IVOC × 3": runs["ivoc-3"]}
    _lines(axes[0], "(a) NT-SOA", {name: run.fields[NT] for name, run in ivoc.items()})
    _lines(axes[1], "(b) Secondary vapours", {n: _gas(run, [UT, NT]) for n, run in ivoc.items()})
    PAGE.figure("fig16", sheet, "SOA and its vapours with less and more IVOC")

    titles = "All SOA", "UT-SOA", "NT-SOA", "Vapours"
    rows, own, paper = [], {}, {}
    for name, printed in SENSITIVITIES.items():
        changed, base = (
            np.array([*(run.fields[group] for group in ("SOA", UT, NT)), _gas(run, [UT, NT])])
            for run in (runs[name], runs[BASE])
        )
        at_end = "phase" in name
        ratios = changed[:, -1] / base[:, -1] if at_end else changed.mean(1) / base.mean(1)
        rows.append([f"`{name}`, {'at 14:00' if at_end else 'mean'}"])
        for title, change, value in zip(titles, 100 * (ratios - 1), printed, strict=True):
            rows[-1].append(signed(change) + ("" if value is None else f" ({signed(value)})"))
            if value is not None:
                own[f"{name}: {title}"], paper[f"{name}: {title}"] = change, value
    note = f"Of the changes that the paper prints, {same_signs(own, paper)} have its sign."
    PAGE.table("sensitivities", ["Change, %", *titles], rows, note)


def _glyoxal(runs: dict[str, Any]) -> None:
    unbound = runs["glyoxal-no-uptake"].fields["GLYX"]
    rows = [
        [f"`{name}`", *text(run.fields["SOA_glyoxal"][-1], unbound[-1] / run.fields["GLYX"][-1])]
        for name, run in runs.items()
        if name in ("glyoxal-water", "glyoxal-surface", "glyoxal-ooa")
    ]
    header = ["At 14:00", f"G-SOA, {UG}", "The gas without uptake, over the gas with it"]
    PAGE.table("glyoxal", header, rows)
