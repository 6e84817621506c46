"""land.nc: the land types of dry deposition, leaf area, and the source of radon."""

import numpy as np
import xarray as xr
from common import LAND_CELLS, SOURCES, SampleFile, regridded
from cover import ARCTIC, CLASSES, LATITUDE, TROPICAL, class_map, coarsened, cover, image

# The least share of its peak leaf area that evergreen cover keeps; snow and cloud hide it.
EVERGREEN = {"evergreen_broad": 0.85, "evergreen_needle": 0.6, "mixed_forest": 0.3}


def land_types() -> dict[str, np.ndarray]:
    broadleaf = cover(evergreen_broad=1, deciduous_broad=1, mixed_forest=0.5, woody_savanna=0.5)
    low = cover(closed_shrub=1, open_shrub=1, woody_savanna=0.5, savanna=1, grass=1, mosaic=0.4)
    return {
        "SNOW": cover(ice=1),
        "DECIDUOUS": broadleaf * (1 - TROPICAL) * (1 - ARCTIC),
        "CONIFEROUS": cover(evergreen_needle=1, deciduous_needle=1, mixed_forest=0.5)
        + broadleaf * ARCTIC,
        "CROP": cover(crop=1, mosaic=0.6),
        "GRASS": low * (1 - ARCTIC),
        "TROPICAL": broadleaf * TROPICAL,
        "TUNDRA": low * ARCTIC,
        "DESERT": cover(barren=1),
        "WETLAND": cover(wetland=1),
        "URBAN": cover(urban=1),
        "WATER": cover(water=1),
    }


def leaf_area(pattern: str) -> np.ndarray:
    """By Beer's law, with the intercepted light taken from NDVI (Fisher et al. 2008)."""
    intercepted = np.clip(np.nan_to_num(image(pattern)) - 0.05, 0, 0.95)
    bare = np.isin(class_map(), [CLASSES.index(name) for name in ("water", "ice", "barren")])
    return coarsened(np.where(bare, 0, -2 * np.log1p(-intercepted)))


def monthly_leaf_area() -> np.ndarray:
    """Between each cell's least and greatest, as warmth and soil water allow."""
    climate = xr.open_dataset(next(SOURCES.rglob("t30/clim/forcing.nc")))
    warmth, soil = (regridded(climate[name], LAND_CELLS, True) for name in ("stl", "soilw_am"))
    moisture = (soil + 0.02) / (soil.max(axis=0) + 0.02)
    growth = np.clip((warmth - 274) / 14, 0, 1) * (
        TROPICAL * moisture + (1 - TROPICAL) * moisture**0.3
    )
    growth = (growth + 0.5 * np.roll(growth, 1, axis=0)) / 1.5
    # Where the climate hardly changes, neither does the leaf area.
    phase = 1 - (growth.max(axis=0) - growth) / np.maximum(np.ptp(growth, axis=0), 0.3)
    most = leaf_area("NDVI_maximum.tif")
    evergreen = cover(**EVERGREEN) / np.maximum(1 - cover(water=1), 1e-3)
    least = np.clip(leaf_area("NDVI_minimum.tif"), evergreen * most, most)
    return least + (most - least) * phase


def radon() -> np.ndarray:
    """Atoms cm-2 s-1 before freezing (Jacob et al. 1997)."""
    land = 1 - cover(water=1)
    return np.where(LATITUDE < 60, land + 0.005 * (1 - land), 0.005 * (LATITUDE < 70))


def main() -> None:
    source = "proxies from MODIS land cover (MCD12C1) and NDVI, and the climate of jcm 3.0.0"
    with SampleFile("land.nc", LAND_CELLS, "Land types, leaf area and radon", source) as out:
        for name, share in land_types().items():
            out.add(f"LAND_{name}", "lat lon", share, "1", f"share of {name.lower()}", 0.004)
        out.add("LAI", "month lat lon", monthly_leaf_area(), "1", "leaf area index", 0.03)
        out.add("Rn222", "lat lon", radon(), "atoms cm-2 s-1", "radon source", bits=10)


if __name__ == "__main__":
    main()
