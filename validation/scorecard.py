"""Remake the tables and figures of docs/validation.md and docs/validation-tables.md.

The section `runs` only makes the runs, and --tables-only only reads them.
"""

from functools import partial
from typing import Any

import headline
import islands
import numpy as np
import pandas as pd
import scorecard_runs as made
import xarray as xr
from headline import BANDS_KM, GEOS_CHEM_IMPROVE_BIAS, correlation, median_ratio
from matplotlib.axes import Axes
from pages import fill, save, table, text
from scorecard_runs import FITTED, FLIGHTS, OXIDANTS, pairs
from targets import SOAS_HOURS, bias, scores, soas_ratio, winter_bias

from gsoa import plots
from gsoa.analysis.plots.parts.drawing import PALETTE, tidy
from runs import figure, main

PAGE, TABLES = "validation.md", "validation-tables.md"
GUIDED = "Led to changes in"
NETWORKS = ("IMPROVE", "EMEP", "SPARTAN")
VERDICTS = {True: "yes", False: "**no**", None: ""}
OBSERVED = {"color": "black", "marker": "o", "markersize": 4, "linewidth": 2, "zorder": 3}


def row_name(case: str) -> str:
    return "`pye2010`, **fitted**" if case == FITTED else f"`{case}`"


def line_style(number: int, case: str) -> dict[str, Any]:
    dashes = "-" if number < len(PALETTE) else "--"
    label = "pye2010, fitted" if case == FITTED else case
    return {"color": PALETTE[number % len(PALETTE)], "linestyle": dashes, "label": label}


def legend_beside(ax: Axes) -> None:
    handles = ax.get_legend_handles_labels()
    ax.figure.legend(*handles, loc="outside right center", frameon=False, fontsize="small")


def runs() -> None:
    for make in (made.default, made.ncep, made.radon, made.third_year, made.pye_seinfeld):
        make()


def scorecard() -> None:
    schemes = [f"`{name}`" for name in headline.SCHEMES]
    fill(PAGE, "headline", table(["", *schemes, "Another model", GUIDED], headline.rows()))
    rows = [
        [*score[:4], VERDICTS[score.met], score.guided and f"† {score.guided}"]
        for score in scores()
    ]
    fill(TABLES, "scorecard", table(["", "gsoa", "Reference", "Target", "Met", GUIDED], rows))


def lead() -> None:
    ratios = islands.modelled_over_measured(made.radon())
    rows = [
        ["Measured, mBq m⁻³", *(f"{own.mbq_per_m3:.3f}" for own in islands.ISLANDS.values())],
        ["Modelled ÷ measured", *(f"{ratio:.2f}" for ratio in ratios.values())],
    ]
    fill(PAGE, "islands", table(["", *ratios], rows))


def stations() -> None:
    def cells(paired: xr.Dataset | pd.DataFrame) -> list[str]:
        return [bias(paired), correlation(paired)]

    rows = []
    for case, run in made.schemes().items():
        improve, emep, spartan = paired = [pairs(run, network) for network in NETWORKS]
        rows.append(
            [row_name(case), *cells(improve), winter_bias(improve), *cells(emep), *cells(spartan)]
        )
    rows += [
        ["GEOS-Chem, non-volatile POA", GEOS_CHEM_IMPROVE_BIAS, *[""] * 6],
        ["The EMEP model", "", "", "", *cells(made.emep_model()), "", ""],
    ]
    header = ["", "IMPROVE, bias", "r", "Winter, bias", "EMEP, bias", "r", "SPARTAN, bias", "r"]
    sizes = "; ".join(
        f"{network}, {own.sizes['sample']} at {len(np.unique(own['site']))} sites, with an "
        f"observed mean of {text(own['observed'].mean())[0]} µg C m⁻³"
        for network, own in zip(NETWORKS, paired)
    )
    image = "![The bias at each station, and each scheme's seasonal cycle](figures/stations.png)"
    fill(PAGE, "stations", f"{table(header, rows)}\n\nThe pairs: {sizes}.\n\n{image}")
    draws = [partial(draw, network) for draw in (bias_map, seasons) for network in NETWORKS[:2]]
    save("stations.png", (12, 7), (2, 2), *draws)


def bias_map(network: str, ax: Axes) -> None:
    plots.station_map(pairs(made.schemes()["pye2010"], network), ax=ax)
    ax.set_title(f"{network}: mean bias of pye2010")


def seasons(network: str, ax: Axes) -> None:
    for number, (case, run) in enumerate(made.schemes().items()):
        months = pairs(run, network)[["observed", "modelled"]].groupby("time.month").mean()
        ax.plot(months["month"], months["modelled"], **line_style(number, case))
    ax.plot(months["month"], months["observed"], label="Observed", **OBSERVED)
    if network == "EMEP":
        peer = made.emep_model()["modelled"].groupby(level=0).mean()
        ax.plot(peer, ":", color="black", label="The EMEP model")
        legend_beside(ax)
    ax.set_xticks(range(1, 13), list("JFMAMJJASOND"))
    tidy(ax).set(
        title=f"{network}: mean of the sites",
        xlabel="Month",
        ylabel="OC (µg C m⁻³)",
        ylim=(0, None),
    )


def aircraft() -> None:
    def bands(run: Any) -> list[xr.Dataset]:
        return [band for campaign in FLIGHTS for band in headline.bands(run, campaign).values()]

    measured = bands(made.schemes()["pye2010"])
    rows = [
        [row_name(case), *map(median_ratio, bands(run))] for case, run in made.schemes().items()
    ]
    rows += [
        ["Measured median, µg sm⁻³", *text(*(band["observed"].median() for band in measured))],
        ["Measurements", *(str(band.sizes["sample"]) for band in measured)],
    ]
    header = ["", *(f"{campaign}, {band}" for campaign in FLIGHTS for band in BANDS_KM)]
    fill(TABLES, "aircraft", table(header, rows))
    draws = [partial(oa_profiles, campaign) for campaign in FLIGHTS]
    draws += [partial(gas_profile, "DC3", name) for name in ("Benzene", "Toluene")]
    save("aircraft.png", (11, 7.5), (2, 2), *draws)


def oa_profiles(campaign: str, ax: Axes) -> None:
    for number, (case, run) in enumerate(made.schemes().items()):
        profile = pairs(run, campaign)
        middle = (profile["bottom_km"] + profile["top_km"]) / 2
        ax.plot(profile["median_modelled"], middle, **line_style(number, case))
    quartiles = (profile[f"{end}_quartile_observed"] for end in ("lower", "upper"))
    ax.fill_betweenx(middle, *quartiles, color="0.9", label="Observed quartiles")
    ax.plot(profile["median_observed"], middle, label="Observed", **OBSERVED)
    ax.set(title=campaign, xscale="log", xlabel="Median OA (µg sm⁻³)", ylabel="Altitude (km)")
    tidy(ax).set(xlim=(0.01, 20), ylim=(0, float(profile["top_km"].max())))
    ax.xaxis.set_major_formatter("{x:g}")
    if campaign == FLIGHTS[0]:
        legend_beside(ax)


def gas_profile(campaign: str, name: str, ax: Axes) -> None:
    plots.altitude_profile(pairs(made.third_year(), campaign, name), ax=ax)
    ax.set_title(f"{campaign}, with pye2010")


def oxidants() -> None:
    run = made.third_year()
    columns = {
        f"{campaign}, {name}": pairs(run, campaign, name)
        for campaign in FLIGHTS
        for name in OXIDANTS
    }
    layers: dict[int, dict[str, str]] = {}
    for title, profile in columns.items():
        for layer in (profile.sel(altitude=label) for label in profile["altitude"]):
            cell = f"{layer['median_ratio'].item():.2f} ({layer['altitude_count'].item()})"
            layers.setdefault(layer["bottom_km"].item(), {})[title] = cell
    rows = [
        [f"{km}–{km + 2} km", *(layers[km].get(title, "") for title in columns)]
        for km in sorted(layers)
    ]
    fill(TABLES, "oxidants", table(["", *columns], rows))
    rows = [
        [part, *(f"{soas_ratio(name, *hours):.2f}" for name in OXIDANTS)]
        for part, hours in SOAS_HOURS.items()
    ]
    fill(TABLES, "soas", table(["SOAS", *OXIDANTS], rows))


def budgets() -> None:
    wanted = [("OA", "net_source"), ("SOA", "net_source"), ("OA", "burden")]
    wanted += [("OA", "burden_troposphere"), ("OA", "lifetime_troposphere")]
    named = {"The default case": made.default()}
    named |= {row_name(case): run for case, run in made.schemes().items()}
    rows = [
        [name, *text(*(figure(run, *pair) for pair in wanted)), f"{run.summary['closure']:.0e}"]
        for name, run in named.items()
    ]
    header = ["", "OA, Tg/yr", "SOA, Tg/yr", "Burden, Tg", "In the troposphere", "Lifetime, d"]
    fill(TABLES, "intercomparison", table([*header, "Closure"], rows))
    published = {case: run for case, run in made.schemes().items() if case != FITTED}
    save(
        "intercomparison.png",
        (11, 4.8),
        (1, 2),
        lambda ax: plots.composition(published, ax=ax).get_legend().remove(),
        lambda ax: plots.composition(published, "burden", ax=ax).set_yticklabels([]),
    )


def year() -> None:
    draws = (plots.surface_map, plots.zonal_mean)
    save("year.png", (12, 3.7), (1, 2), *(lambda ax, f=f: f(made.default(), ax=ax) for f in draws))


if __name__ == "__main__":
    main(__doc__, [runs, scorecard, stations, aircraft, oxidants, lead, budgets, year])
