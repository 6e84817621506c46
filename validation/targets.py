"""The rows of the scorecard: what gsoa gives, its reference, and whether it meets its target."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import islands
import numpy as np
import pandas as pd
import scorecard_runs as made
import xarray as xr
from pages import change, text
from scorecard_runs import FLIGHTS, OXIDANTS, pairs

import gsoa
from gsoa.base.constants import AVOGADRO, KG_PER_TG, YEAR
from gsoa.base.periods import days_of
from gsoa.grid.regions import cells_of, find_region
from gsoa.storage.layer_depths import layer_depths
from gsoa.storage.netcdf import time_bounds
from runs import figure

MTPA_PATHWAYS = {"NO": 22, "HO2": 52, "NO3": 26}  # %
OA_SOURCES = {  # Tg a year
    "pye2010": (69.3, "Pye et al. 2010, Table 3"),
    "pye2010-traditional": (88.2, "the same"),
    "pye-seinfeld2010": (59, "Pye and Seinfeld 2010, Table A1, 4°×5°"),
    "pye-seinfeld2010-traditional": (80, "the same"),
}
SOAS_HOURS = {"Whole day": (0, 24), "09–15 h": (9, 15), "21–03 h": (21, 3)}


class Score(NamedTuple):
    quantity: str
    value: str
    reference: str
    target: str = ""
    met: bool | None = None  # None where there is no target
    guided: str = ""  # the choices in the model that this comparison prompted or decided


def within(value: float, reference: float, percent: float) -> bool:
    return bool(abs(value / reference - 1) <= percent / 100)


def within_a_factor_of_two(ratios: Any) -> bool:
    return bool(np.all((ratios >= 0.5) & (ratios <= 2)))


def bias(paired: xr.Dataset | pd.DataFrame) -> str:
    return change(float(paired["modelled"].sum()), float(paired["observed"].sum()))


def winter_bias(paired: xr.Dataset) -> str:
    winter = paired["sample_season"] == "DJF"
    return bias(paired.isel(sample=winter)) if winter.any() else ""


def transport() -> Iterator[Score]:
    for name in ("Benzene", "Toluene"):
        profile = pairs(made.third_year(), "DC3", name)
        own, measured = (
            float(medians.sel(altitude="2-4 km") / medians.sel(altitude="0-2 km"))
            for medians in (profile["median_modelled"], profile["median_observed"])
        )
        yield Score(
            f"Fall of {name.lower()} with height in DC3: median at 2–4 km ÷ that at 0–2 km",
            f"{own:.2f}",
            f"{measured:.2f} (measured)",
            "within 35 %",
            within(own, measured, 35),
            "shallow cumulus",
        )
        for layer, guided in (("0-2 km", "rural sources"), ("10-12 km", "storms")):
            ratio = float(profile["median_ratio"].sel(altitude=layer))
            quantity = (
                f"Median {name.lower()} in DC3, {layer.replace('-', '–')}: modelled ÷ measured"
            )
            yield Score(quantity, f"{ratio:.2f}", "1", guided=guided)


def soas_ratio(oxidant: str, first_hour: int = 0, last_hour: int = 24) -> float:
    """The modelled over the measured mean, between two hours of the local clock."""
    paired = pairs(made.third_year(), "SOAS", oxidant)
    hours = (pd.DatetimeIndex(paired["time"].to_numpy()) + made.SOAS_CLOCK).hour
    chosen = paired.isel(sample=(hours - first_hour) % 24 <= (last_hour - first_hour - 1) % 24)
    return float(chosen["modelled"].sum() / chosen["observed"].sum())


def oxidants() -> Iterator[Score]:
    for name in OXIDANTS:
        for campaign in FLIGHTS:
            ratios = pairs(made.third_year(), campaign, name)["median_ratio"].to_numpy()
            good = sum(map(within_a_factor_of_two, ratios))
            yield Score(
                f"Median {name} in {campaign}, in each 2 km: modelled ÷ measured",
                f"{np.nanmin(ratios):.2f} to {np.nanmax(ratios):.2f}",
                "1",
                f"0.5 to 2 ({good} of {len(ratios)} layers are)",
                good == len(ratios),
                "photochemistry",
            )
        ratio = soas_ratio(name)
        quantity = f"Mean {name} in SOAS: modelled ÷ measured"
        met = within_a_factor_of_two(ratio)
        yield Score(quantity, f"{ratio:.2f}", "1", "0.5 to 2", met, "photochemistry")


def nitrate_made(run: Any, region: str) -> float:
    """Tg of NO3 a year from NO2 + O3 in a region's troposphere, from the run's monthly means."""
    fields = run.fields
    rate_constant = 1.2e-13 * np.exp(-2450 / fields["T"].astype(float))  # cm3 s-1 (JPL)
    per_m3 = 1e6 * rate_constant * fields["NO2"] * fields["O3"]
    depth_m = layer_depths(fields)
    per_m2 = (per_m3 * depth_m).where(fields["pressure"] > fields["TROPPT"]).sum("lev")
    area = fields["area"] * find_region(region, None).share(cells_of(fields))
    per_second = np.average(
        (per_m2 * area).sum(("lat", "lon")), weights=days_of(time_bounds(fields))
    )
    return float(per_second * YEAR / AVOGADRO * made.NO3_G_PER_MOL * 1e-3 / KG_PER_TG)


def chemistry() -> Iterator[Score]:
    alone, cloudy = (sum(run.summary["emissions"]["ISOP"].values()) for run in made.ncep())
    yield Score(
        'Isoprene with `catalog = "ncep"` alone, Tg/yr',
        f"{alone:.0f}",
        f"{cloudy:.0f} (with the sample's clouds)",
        "within 25 %",
        within(alone, cloudy, 25),
        "derived clouds",
    )
    run = made.third_year()
    used = gsoa.budget(run, region="amazon")["species"][made.COUNTER]["production"]
    supply = nitrate_made(run, "amazon")
    yield Score(
        "NO3 above the Amazon: consumed ÷ made",
        "{:.2f} ({} of {} Tg/yr)".format(used / supply, *text(used, supply)),
        "",
        "1 at most",
        used <= supply,
        "NO3",
    )
    shares = [100 * made.default().summary["pathways"]["MTPA"][way] for way in MTPA_PATHWAYS]
    yield Score(
        "MTPA by NO, HO2 and NO3, %",
        ", ".join(f"{share:.0f}" for share in shares),
        f"{', '.join(map(str, MTPA_PATHWAYS.values()))} (Pye et al. 2010)",
        "each within 10 points",
        all(abs(own - paper) <= 10 for own, paper in zip(shares, MTPA_PATHWAYS.values())),
        "NO3",
    )
    for name, (paper, source) in OA_SOURCES.items():
        own = figure(made.default() if name == "pye2010" else made.schemes()[name], "OA")
        quantity, met = f"OA source of `{name}`, Tg/yr", within(own, paper, 25)
        yield Score(quantity, *text(own), f"{paper} ({source})", "within 25 %", met)


def removal() -> Iterator[Score]:
    dry, wet = (figure(made.default(), "OA", f"{kind}_deposition") for kind in ("dry", "wet"))
    share = 100 * dry / (dry + wet)
    yield Score(
        "Dry deposition's share of OA's sink, %",
        f"{share:.1f}",
        "11 (Pye and Seinfeld 2010, Table 5)",
        "under 17",
        share < 17,
        "cloud water, fires' height",
    )
    own = islands.typical_factor(list(islands.modelled_over_measured(made.radon()).values()))
    limit = islands.typical_factor([island.without_anvils for island in islands.ISLANDS.values()])
    yield Score(
        "²¹⁰Pb at five Pacific islands: the typical factor of its error",
        f"{own:.2f}",
        "1",
        f"{limit:.2f} at most",
        own <= limit,
        "rain",
    )
    lifetime = made.radon().summary["species"]["Pb210"]["lifetime_troposphere"]
    yield Score("²¹⁰Pb's lifetime in the troposphere, d", *text(lifetime), "")
    cases = made.pye_seinfeld()
    yield Score(
        "OA source of `H-Law/100` against `Traditional`, %",
        change(figure(cases["H-Law/100"], "OA"), figure(cases["Traditional"], "OA")),
        "above 0, up to +12 (Pye and Seinfeld 2010, 3.4.2)",
    )


def steadiness() -> Iterator[Score]:
    years = made.schemes()["pye2010"], made.third_year()
    whole, below = (
        np.array([figure(run, "OA", burden) for run in years])
        for burden in ("burden", "burden_troposphere")
    )
    for name, (second, third), has_target in (
        ("OA burden", whole, True),
        ("Stratospheric OA", whole - below, False),
    ):
        percent = f"{100 * (third / second - 1):+.1f} %".replace("-", "−")
        yield Score(
            f"{name}, second and third year, Tg",
            f"{', '.join(text(second, third))} ({percent})",
            "a steady state",
            *(("within 2 %", within(third, second, 2)) if has_target else ()),
            guided="settling",
        )


def scores() -> list[Score]:
    parts = transport, oxidants, chemistry, removal, steadiness
    return [score for part in parts for score in part()]
