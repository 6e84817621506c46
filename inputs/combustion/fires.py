"""Fires' OC, in Tg on (month, lat, lon): by country where a total is published, else by region."""

from functools import cache
from typing import Any

import numpy as np

from combustion.places import LAT, LON, PIXELS, country_map, covered_area, on_cells, state_map
from combustion.published import EPA, PUBLISHED, TG_PER_GG, shares, spread_over_months

# How much a class of land burns, relative to savanna. These are chosen.
WOODED = {"woody_savanna": 1, "evergreen_needle": 0.7, "deciduous_needle": 0.7}
WOODED |= {"mixed_forest": 0.3, "evergreen_broad": 0.15, "deciduous_broad": 0.4}
OPEN = {"grass": 0.4, "open_shrub": 0.1, "closed_shrub": 0.5, "crop": 0.15, "mosaic": 0.3}
BURNING = WOODED | OPEN | {"savanna": 1}
TROPICS, NORTHERNMOST_FIRES = 24, 70  # degrees of latitude

# Area is not emission. In these months (first and last) and latitudes (south and north), what burns
# is grass and crops; in the others it is forest. The limits are chosen.
GRASS_FIRES = {"RU": ((10, 4), (42, 58)), "AU": ((4, 11), (-24, -10))}
# GFED4's grams of OC from a kilogram of savanna, over those from one of forest. Forests also burn
# more fuel per area, so this errs towards the grass.
GRASS_OVER_FOREST = 2.62 / 9.6

WESTERN_WILDFIRE_SEASON = (6, 10)  # recalled, not checked
ROUNDS_OF_FITTING = 200
GWIS = PUBLISHED["gwis"]


def _within(first: int, last: int) -> np.ndarray:
    return (np.arange(1, 13) - first) % 12 <= (last - first) % 12


def _season(first: int, last: int) -> np.ndarray:
    """Each month's share, with a quarter of the full rate in the months on either side."""
    burning = _within(first, last).astype(float)
    return shares(np.maximum(burning, 0.02 + 0.25 * (np.roll(burning, 1) + np.roll(burning, -1))))


def _months_of_country(code: str) -> np.ndarray:
    area = np.array(GWIS[code]["area_by_month"], float)
    if code in GRASS_FIRES:
        area[_within(*GRASS_FIRES[code][0])] *= GRASS_OVER_FOREST
    return shares(area)


def _months_of_region(region: dict[str, Any]) -> np.ndarray:
    if "season" in region:
        return _season(*region["season"])
    return np.mean([_months_of_country(code) for code in region["like"]], axis=0)


@cache
def _fuel() -> np.ndarray:
    return covered_area(**BURNING) * (LAT < NORTHERNMOST_FIRES)


@cache
def _regional_burning() -> np.ndarray:
    """GFED's Tg per unit of fuel, on (month, lat, lon) of the pixels."""
    result = np.zeros((12, *PIXELS.shape))
    for region in PUBLISHED["gfed"].values():
        south, north, west, east = region["box"]
        inside = (south < LAT) & (north > LAT) & (west < LON) & (east > LON)
        per_fuel = region["tg"] / _fuel()[inside].sum()
        result += spread_over_months(_months_of_region(region), per_fuel * inside)
    return result


def _country(code: str) -> np.ndarray:
    """Shares of a country's year. Each month's fires go where its regions burn in that month.

    So the north of the Congo burns in January, and its south in July.
    """
    inside = country_map() == code
    fuel = np.repeat([_fuel() * inside], 12, axis=0)
    if code in GRASS_FIRES:
        months, (south, north) = GRASS_FIRES[code]
        fuel[_within(*months)] = covered_area(**OPEN) * inside * (south < LAT) * (north > LAT)
        # Outside the tropics, what MODIS calls savanna is open forest, such as Siberia's larch.
        forest = covered_area(**WOODED) + covered_area(savanna=1) * (np.abs(LAT) > TROPICS)
        fuel[~_within(*months)] = forest * inside * (LAT < NORTHERNMOST_FIRES)
    # Land outside every box, or out of season, burns a little: a tenth of the country's mean.
    burning = _regional_burning()
    weights = on_cells(fuel * (burning + 0.1 * burning[:, inside].mean()))
    return spread_over_months(
        _months_of_country(code), weights / weights.sum((1, 2), keepdims=True)
    )


def _united_states() -> np.ndarray:
    """Tg. The EPA gives each kind of fire's states, but the months only of all fires together."""
    prescribed = EPA["prescribed_share_of_fires"]
    groups, patterns, totals, guesses = EPA["states"], [], [], []
    for kind, share in (("prescribed", prescribed), ("wild", 1 - prescribed)):
        totals += list(share * shares([group[kind] for group in groups.values()]))
        for name, group in groups.items():
            inside = np.isin(state_map("US"), group["codes"].split())
            patterns.append(shares(on_cells(_fuel() * inside)))
            guesses.append(_first_guess(kind, name))
    amounts = _fitted(np.array(guesses), np.array(totals), shares(EPA["fire_percent_by_month"]))
    return TG_PER_GG * EPA["gg_of_oc"]["fires"] * np.einsum("fm,fyx->myx", amounts, patterns)


def _first_guess(kind: str, states: str) -> np.ndarray:
    """Wildfires of the west burn in summer. The other fires get the months that these leave."""
    if kind == "wild" and states == "alaska":
        return _months_of_country("CA")
    if kind == "wild" and states in ("mountains", "pacific"):
        return _season(*WESTERN_WILDFIRE_SEASON)
    return np.full(12, 1 / 12)


def _fitted(guess: np.ndarray, row_sums: np.ndarray, column_sums: np.ndarray) -> np.ndarray:
    """The table nearest to `guess` that has these sums, by iterative proportional fitting."""
    for _ in range(ROUNDS_OF_FITTING):
        guess = guess * column_sums / guess.sum(axis=0)
        guess *= (row_sums / np.maximum(guess.sum(axis=1), 1e-30))[:, None]
    return guess


def fire_oc(global_tg: float) -> np.ndarray:
    named = _united_states()
    for code, country in GWIS.items():
        named += global_tg * country["percent"] / 100 * _country(code)
    elsewhere = ~np.isin(country_map(), ["", "US", *GWIS])
    rest = on_cells(_regional_burning() * _fuel() * elsewhere)
    scale = (global_tg - named.sum()) / rest.sum()
    print(f"OC_fire: the countries without a figure of their own are scaled by {scale:.2f}")
    return named + scale * rest
