"""Fit measured growth curves, run each scheme for their conditions, and rewrite docs/chambers.md.

python validation/chambers.py DATA      # DATA holds the folder `chamber`
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pages import DOCS, fill, table
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import curve_fit

import gsoa
from gsoa.analysis.plots.parts.drawing import letter_panels

LOADING, REACTED, OH = "loading (ug/m3)", "reacted (ug/m3)", "OH (molec/cm3)"
EARLY_SHARE = 0.1  # of the precursor that reacts in all; before it, the yield is mostly noise
FITTED = "fit to this curve"
COLOURS = {
    "pye2010": "#0072b2",
    "pye-seinfeld2010": "#56b4e9",
    "cesm2": "#d55e00",
    "griffin1999": "#009e73",
    "tsigaridis2003": "#cc79a7",
    FITTED: "black",
}
PINENE = {
    "pye2010": "MTPA",
    "pye-seinfeld2010": "ALPH",
    "cesm2": "MTERP",
    "griffin1999": "APIN",
    "tsigaridis2003": "APIN",
}
TOLUENE = {scheme: "TOLU" for scheme in PINENE if scheme != "griffin1999"}


class Experiment(NamedTuple):
    title: str
    file: str
    fate: str  # of RO2
    parents: dict[str, str]  # the precursor's name in each scheme that has it


EXPERIMENTS = (
    Experiment("α-pinene, low NOx", "apinene_oh_low_nox.csv", "HO2", PINENE),
    Experiment("α-pinene, high NOx", "apinene_oh_high_nox.csv", "NO", PINENE),
    Experiment("Toluene, low NOx", "toluene_oh_low_nox.csv", "HO2", TOLUENE),
)


def initial_precursor(points: pd.DataFrame) -> float:
    """µg m-3. The tables give only what has reacted, which follows the exposure to OH."""
    exposure = 1e-11 * cumulative_trapezoid(points[OH], 3600 * points["hour"], initial=0)
    guess = points[REACTED].max(), 1.0
    best = curve_fit(lambda x, c, k: c * -np.expm1(-k * x), exposure, points[REACTED], guess)[0]
    return float(best[0])


def simulate(path: Path, fate: str, mechanism: str, parent: str, folder: Path) -> pd.DataFrame:
    """SOA and the precursor that has reacted, in µg m-3 by hour."""
    initial = initial_precursor(pd.read_csv(path))
    branches = gsoa.load_mechanism(mechanism).peroxy is not None
    case = {
        "mechanism": mechanism,
        "parameters": {"peroxy.beta": float(fate == "NO")} if branches else {},
        "box": {
            "table": str(path),
            "longest_gap_minutes": 60,
            "initial": {parent: f"{initial} ug/m3"},
        },
    }
    run = gsoa.run_box(case, folder / "box", overwrite=True, progress=False).fields
    curves = {"hour": run["hour"], LOADING: run["SOA"], REACTED: initial - run[parent]}
    return pd.DataFrame({name: values.to_numpy() for name, values in curves.items()})


def analyse(experiment: Experiment, data: Path, folder: Path) -> tuple[object, dict]:
    """The fit, and the curves of each scheme and of the fit."""
    path, parent = data / experiment.file, experiment.parents["pye2010"]
    points = pd.read_csv(path)
    late = points[points[REACTED] > EARLY_SHARE * points[REACTED].max()]
    late[[LOADING, REACTED, "T (K)"]].to_csv(folder / "points.csv", index=False)
    fit = gsoa.fit_yields(folder / "points.csv")
    (folder / "fit.toml").write_text(fit.fragment(parent, experiment.fate, "pye2010"), "utf-8")
    curves = {
        scheme: simulate(path, experiment.fate, scheme, name, folder)
        for scheme, name in experiment.parents.items()
    }
    curves[FITTED] = simulate(path, experiment.fate, str(folder / "fit.toml"), parent, folder)
    return fit, curves


def final_yield(curve: pd.DataFrame) -> float:
    """Over the last hour, to average out the noise."""
    last = curve[curve["hour"] >= curve["hour"].max() - 1]
    return float(last[LOADING].mean() / last[REACTED].mean())


def draw(axes: list, title: str, points: pd.DataFrame, curves: dict) -> None:
    for ax, x, label in zip(axes, ("hour", REACTED), ("Hours", "Precursor reacted (µg m⁻³)")):
        ax.plot(points[x], points[LOADING], ".", color="0.6", markersize=4, label="measured")
        for name, curve in curves.items():
            style = "--" if name in (FITTED, "pye-seinfeld2010") else "-"
            ax.plot(curve[x], curve[LOADING], style, color=COLOURS[name], label=name)
        ax.set(xlabel=label, ylabel="SOA (µg m⁻³)")
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_title(title)


def main(data: Path, folder: Path) -> None:
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    panels = figure.subplots(2, len(EXPERIMENTS)).T
    yields: dict[str, list[str]] = {name: [] for name in ("measured", *COLOURS)}
    fits = []
    for experiment, axes in zip(EXPERIMENTS, panels):
        points = pd.read_csv(data / experiment.file)
        fit, curves = analyse(experiment, data, folder)
        draw(axes, experiment.title, points, curves)
        curves["measured"] = points
        for name, row in yields.items():
            row.append(f"{final_yield(curves[name]):.2f}" if name in curves else "")
        bins = [f"{y:.3f} ± {error:.3f}" for y, error in zip(fit.yields, fit.standard_errors)]
        initial = f"{initial_precursor(points):.0f}"
        fits.append([experiment.title, initial, str(fit.points), *bins, f"{fit.rmse:.3f}"])
    handles = panels[0][0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=len(yields), frameon=False)
    letter_panels(figure.axes)
    figure.savefig(DOCS / "figures" / "chambers.png", dpi=100)
    rows = [
        [name if name in ("measured", FITTED) else f"`{name}`", *yields[name]] for name in yields
    ]
    fill("chambers.md", "yields", table(["", *(e.title for e in EXPERIMENTS)], rows))
    header = ["", "Initial, µg m⁻³", "Points", *(f"C\\* = {c}" for c in (1, 10, 100)), "RMSE"]
    fill("chambers.md", "fits", table(header, fits))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve() / "chamber", Path(scratch))
