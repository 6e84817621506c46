"""combustion.nc: proxies for fossil fuel, biofuel and fire, scaled to published totals."""

import json

import numpy as np
from common import LAND_CELLS, SOURCES, SampleFile, annual
from cover import LATITUDE, cover
from scipy.ndimage import gaussian_filter

from gsoa.base.compounds import CARBON_MASS, COMPOUNDS
from gsoa.base.constants import KG_PER_TG, YEAR

# CEDS 2021 (Hoesly et al.) for the year 2000, in Tg a year.
CEDS_COLUMNS = ("OC_biofuel", "OC_fossil", "BC", "CO", "NMVOC", "NOx", "SO2")
CEDS = {
    "AF": (2.16, 0.28, 0.81, 67, 16.5, 4.5, 4.4),
    "China": (1.57, 0.79, 1.50, 200, 23.9, 16.2, 21.7),
    "India": (1.83, 0.26, 0.69, 47, 9.4, 5.4, 4.5),
    "AS": (1.75, 0.60, 1.14, 90, 29.9, 18.1, 16.1),
    "EU": (0.43, 0.31, 0.37, 41, 12.9, 14.5, 13.3),
    "former Soviet Union": (0.41, 0.16, 0.24, 20, 6.6, 7.3, 10.9),
    "SA": (0.74, 0.24, 0.39, 49, 11.7, 7.8, 10.1),
    "United States": (0.22, 0.25, 0.23, 85, 15.6, 19.8, 14.7),
    "Canada": (0.08, 0.02, 0.04, 11, 3.2, 2.8, 2.4),
}
SOVIET = "RU UA BY MD EE LV LT GE AM AZ KZ UZ TM KG TJ"
COUNTRIES = {"CN": "China", "IN": "India", "US": "United States", "CA": "Canada"}
COUNTRIES |= dict.fromkeys(SOVIET.split(), "former Soviet Union")
CONTINENTS = {"OC": "AS", "NA": "SA", "AN": "SA"}

# GFED4.1s (van der Werf et al. 2017), Tg of OC a year. The boxes (south, north, west, east) only
# approximate its regions, and the seasons (first and last month) are unverified.
FIRES = (
    (1.15, (50, 70, -170, -55), (6, 8)),
    (0.21, (30, 50, -130, -60), (7, 9)),
    (0.26, (10, 30, -115, -60), (4, 5)),
    (0.20, (0, 10, -82, -50), (1, 3)),
    (2.19, (-35, 0, -80, -35), (8, 9)),
    (0.05, (36, 60, -10, 28), (7, 8)),
    (2.50, (0, 15, -18, 45), (11, 2)),
    (3.72, (-28, 0, 10, 51), (6, 9)),
    (2.25, (52, 68, 60, 170), (5, 8)),
    (0.53, (42, 52, 28, 140), (4, 8)),
    (0.88, (8, 28, 72, 110), (2, 4)),
    (1.63, (-10, 6, 95, 150), (8, 10)),
    (0.79, (-38, -10, 112, 155), (9, 12)),
)
BURNING = {"savanna": 1, "woody_savanna": 1, "grass": 0.4, "open_shrub": 0.1, "closed_shrub": 0.5}
BURNING |= {"evergreen_needle": 0.7, "deciduous_needle": 0.7, "mixed_forest": 0.3, "crop": 0.15}
BURNING |= {"evergreen_broad": 0.15, "deciduous_broad": 0.4, "mosaic": 0.3}

# Tg a year as (fire, biofuel, fossil); of carbon, except CO. OC and naphthalene are from Pye and
# Seinfeld (2010). The aromatics' totals are from Pye et al. (2010), shared here so that a little
# over half is fossil. Fire BC and CO follow OC as in GFED4; the rest is CEDS, shared by choice.
TOTALS = {
    "OC": (19, 7.1, 2.7),
    "NAP": (0.09, 0.05, 0.09),
    "BENZ": (2.2, 1.4, 1.4),
    "TOLU": (1.3, 0.9, 4.8),
    "XYLE": (0.6, 0.5, 3.9),
    "BC": (2.0, 1.9, 3.5),
    "CO": (400, 210, 400),
}
FOSSIL_PATTERN = {"OC": "OC_fossil", "BC": "BC", "CO": "CO"}


def population() -> dict[str, np.ndarray]:
    """Townspeople in each cell, by region."""
    folder = next(SOURCES.rglob("cities5000.json")).parent
    countries = json.loads((folder / "countries.json").read_text())
    people = {region: np.zeros(LAND_CELLS.shape) for region in CEDS}
    for town in json.loads((folder / "cities5000.json").read_text()).values():
        continent = countries[town["countrycode"]]["continentcode"]
        region = COUNTRIES.get(town["countrycode"], CONTINENTS.get(continent, continent))
        cell = int(town["latitude"] + 90), int((town["longitude"] + 180) / 1.25) % 288
        people[region][cell] += town["population"]
    return people


def spread(people: dict[str, np.ndarray], column: str, rural: bool = False) -> np.ndarray:
    """Tg a year in each cell. A rural source counts large towns less, and reaches beyond them."""
    total = np.zeros(LAND_CELLS.shape)
    for region, weight in people.items():
        if rural:
            weight = gaussian_filter(np.sqrt(weight), 1, truncate=2) * (1 - cover(water=1))
        total += CEDS[region][CEDS_COLUMNS.index(column)] * weight / weight.sum()
    return total


def heating_season() -> np.ndarray:
    winter = (
        np.cos(2 * np.pi * np.arange(12) / 12)[:, None, None] * np.sign(LAND_CELLS.lat)[:, None]
    )
    season = 1 + 0.8 * np.clip((LATITUDE - 23) / 17, 0, 1) * winter
    return season / annual(season)


def fire() -> np.ndarray:
    lat, lon = LAND_CELLS.lat[:, None], LAND_CELLS.lon
    fuel, total = cover(**BURNING) * LAND_CELLS.area, np.zeros((12, *LAND_CELLS.shape))
    for amount, (south, north, west, east), (first, last) in FIRES:
        weight = fuel * ((lat > south) & (lat < north) & (lon > west) & (lon < east))
        burning = ((np.arange(1, 13) - first) % 12 <= (last - first) % 12).astype(float)
        season = np.maximum(burning, 0.02 + 0.25 * (np.roll(burning, 1) + np.roll(burning, -1)))
        total += amount * (season / annual(season))[:, None, None] * weight / weight.sum()
    return total


def flux(pattern: np.ndarray, tg_per_year: float) -> np.ndarray:
    """kg m-2 s-1."""
    total = (annual(pattern) if pattern.ndim == 3 else pattern).sum()
    return pattern * (tg_per_year / total * KG_PER_TG / YEAR) / LAND_CELLS.area


def main() -> None:
    people, burnt = population(), fire()
    biofuel = spread(people, "OC_biofuel", rural=True) * heating_season()
    source = "proxies: published totals spread by population (GeoNames) and land cover (MODIS)"
    with SampleFile("combustion.nc", LAND_CELLS, "Emissions from combustion", source) as out:

        def add(name: str, pattern: np.ndarray, total: float) -> None:
            dims = "month lat lon" if pattern.ndim == 3 else "lat lon"
            out.add(name, dims, flux(pattern, total), "kg m-2 s-1", name.replace("_", ", "))

        for compound, totals in TOTALS.items():
            basis = 1 if compound in (*CARBON_MASS, "CO") else COMPOUNDS[compound].mass_per_carbon
            fossil = spread(people, FOSSIL_PATTERN.get(compound, "NMVOC"))
            patterns = {"fire": burnt, "biofuel": biofuel, "fossil": fossil}
            for (name, pattern), total in zip(patterns.items(), totals):
                add(f"{compound}_{name}", pattern, total * basis)
        for name in ("NOx", "SO2"):  # for the recipes of the oxidants and of sulfate
            pattern = spread(people, name)
            add(f"{name}_fossil", pattern, pattern.sum())


if __name__ == "__main__":
    main()
