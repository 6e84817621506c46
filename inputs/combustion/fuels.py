"""Fossil fuel and biofuel: the inventories' totals, in Tg on the file's cells."""

from collections.abc import Iterator

import numpy as np
from common import LAND_CELLS, MONTH_DAYS
from cover import LATITUDE

from combustion.people import people_by_country, settlements
from combustion.places import countries, country_map, covered_area, on_cells, towns
from combustion.published import EPA, PUBLISHED, TG_PER_GG, ceds, shares, spread_over_months

SOVIET = "RU UA BY MD EE LV LT GE AM AZ KZ UZ TM KG TJ"
REGION_OF_COUNTRY = {"CN": "China", "IN": "India", "US": "United States", "CA": "Canada"}
REGION_OF_COUNTRY |= {"TR": "Europe"} | dict.fromkeys(SOVIET.split(), "Former Soviet Union")
REGION_OF_CONTINENT = {"AF": "Africa", "EU": "Europe"}
REGION_OF_CONTINENT |= dict.fromkeys(("AS", "OC"), "Other Asia and the Pacific")
REGION_OF_CONTINENT |= dict.fromkeys(("NA", "SA", "AN"), "Latin America")
COOKING_COUNTRIES = ("IN", "PK", "BD", "NP")

# Highways, farm machines, mines and wells lie outside the towns. The rural pattern still has its
# peaks in the cities, so its share must be large: with this one the central plains emit 12 % of the
# United States' CO, where towns alone give 9 and MACCity has 14. A larger share comes nearer still,
# but that copy of MACCity was interpolated to 4°×5°, not averaged, and so can miss cities.
RURAL_SHARE_OF_FOSSIL = 2 / 3
# Wood smoke with what condenses from it is 2 to 3 times what Europe's inventories report (Denier
# van der Gon et al. 2015). Schemes with semivolatile POA multiply by 1.27 themselves, and so reach
# the middle of that range, while the others get its lower end.
CONDENSABLES = 2.0
# Illustrative: the EPA's farms emit "mostly in summer", and this puts 42 % in June to August.
FARMS_SUMMER_SWING = 0.7

EVEN = shares(MONTH_DAYS)
MIDWINTER = np.cos(2 * np.pi * np.arange(12) / 12)  # 1 in January, and -1 in July


def region_of(code: str) -> str:
    return REGION_OF_COUNTRY.get(code) or REGION_OF_CONTINENT[countries()[code]["continentcode"]]


def _national_totals(column: str, weights: dict[str, float]) -> Iterator[tuple[str, float]]:
    """Tg a year. Countries without a total share what remains of their region's, by `weights`."""
    published = ceds("countries", column)
    yield from published.items()
    for region, total in ceds("regions", column).items():
        members = [code for code in weights if region_of(code) == region]
        remainder = total - sum(published.get(code, 0) for code in members)
        others = [code for code in members if code not in published]
        yield from zip(others, remainder * shares([weights[code] for code in others]))


def _fossil_pattern(code: str, rural_share: float) -> np.ndarray:
    people = people_by_country()[code]
    return (1 - rural_share) * shares(people.in_towns) + rural_share * shares(people.rural)


def _fossil_by_country(column: str, rural_share: float) -> Iterator[tuple[str, np.ndarray]]:
    townspeople = {code: own.in_towns.sum() for code, own in people_by_country().items()}
    for code, total in _national_totals(column, townspeople):
        yield code, total * _fossil_pattern(code, rural_share)


def fossil(column: str, rural_share: float = RURAL_SHARE_OF_FOSSIL) -> np.ndarray:
    """A column of CEDS, in Tg a year on (lat, lon)."""
    return sum(amounts for _, amounts in _fossil_by_country(column, rural_share))


def fossil_oc(global_tg: float) -> np.ndarray:
    """Tg on (month, lat, lon). The United States and Europe keep their inventories' totals."""
    held, rest = _us_fossil_oc(), np.zeros(LAND_CELLS.shape)
    for code, amounts in _fossil_by_country("OC_fossil", RURAL_SHARE_OF_FOSSIL):
        if region_of(code) == "Europe":
            held += spread_over_months(EVEN, amounts)
        elif code != "US":
            rest += amounts
    return _filled_up("OC_fossil", held, spread_over_months(EVEN, rest), global_tg)


def _us_fossil_oc() -> np.ndarray:
    """Every sector of the EPA's but homes and fires, as CEDS's "fossil" is."""
    gg = EPA["gg_of_oc"]
    engines = gg["industry_and_energy"] + gg["transport"]
    steady = engines * _fossil_pattern("US", RURAL_SHARE_OF_FOSSIL)
    steady += gg["waste_and_crop_burning"] * _fossil_pattern("US", rural_share=1)
    fields = shares(on_cells(covered_area(crop=1, mosaic=0.5) * (country_map() == "US")))
    summer = shares(MONTH_DAYS * (1 - FARMS_SUMMER_SWING * MIDWINTER))
    farms = spread_over_months(summer, gg["farms"] * fields)
    return TG_PER_GG * (spread_over_months(EVEN, steady) + farms)


def _us_biofuel() -> np.ndarray:
    american, pattern = towns().where(towns().country == "US"), np.zeros(LAND_CELLS.shape)
    for group in EPA["states"].values():
        own = american.where(np.isin(american.state, group["codes"].split()))
        pattern += group["small_combustion"] * shares(on_cells(settlements(own)))
    amounts = TG_PER_GG * EPA["gg_of_oc"]["residential"] * shares(pattern)
    return spread_over_months(shares(EPA["residential_percent_by_month"]), amounts)


def _heating_season() -> np.ndarray:
    """Each month's share on (month, lat, 1). Illustrative: none in the tropics, and full at 40°."""
    winter = MIDWINTER[:, None, None] * np.sign(LAND_CELLS.lat)[:, None]
    amounts = MONTH_DAYS[:, None, None] * (1 + 0.8 * np.clip((LATITUDE - 23) / 17, 0, 1) * winter)
    return amounts / amounts.sum(axis=0)


def _biofuel_outside_the_us() -> tuple[np.ndarray, np.ndarray]:
    """CEDS's Tg of OC on (month, lat, lon): in Europe, and in the rest of the world."""
    europe, cooking, heating = np.zeros((3, *LAND_CELLS.shape))
    villagers = {code: own.rural.sum() for code, own in people_by_country().items()}
    for code, total in _national_totals("OC_biofuel", villagers):
        amounts = total * shares(people_by_country()[code].rural)
        if region_of(code) == "Europe":
            europe += amounts
        elif code in COOKING_COUNTRIES:
            cooking += amounts
        elif code != "US":
            heating += amounts
    european_months = shares(MONTH_DAYS * PUBLISHED["tno"]["residential_months"])
    rest = spread_over_months(EVEN, cooking) + _heating_season() * heating
    return spread_over_months(european_months, europe), rest


def biofuel() -> np.ndarray:
    """The inventories' OC as they report it: the pattern of every other compound from biofuel."""
    return _us_biofuel() + sum(_biofuel_outside_the_us())


def biofuel_oc(global_tg: float) -> np.ndarray:
    """Tg on (month, lat, lon). The United States and Europe keep their inventories' totals."""
    europe, rest = _biofuel_outside_the_us()
    return _filled_up("OC_biofuel", _us_biofuel() + CONDENSABLES * europe, rest, global_tg)


def _filled_up(name: str, held: np.ndarray, rest: np.ndarray, global_tg: float) -> np.ndarray:
    scale = (global_tg - held.sum()) / rest.sum()
    print(f"{name}: the world outside the United States and Europe is scaled by {scale:.2f}")
    return held + scale * rest
