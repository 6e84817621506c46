"""Run one year of the SPEEDY climate model and keep its daily means.

Needs `jcm==3.0.0` (Apache-2.0) in an environment of its own; see README.md.
"""

import sys
from importlib.resources import files
from pathlib import Path

import jax_datetime as jdt
from jcm.forcing import ForcingData
from jcm.model import Model
from jcm.physics.speedy.speedy_coords import get_speedy_coords
from jcm.terrain import TerrainData

CHUNK_DAYS = 5
SPINUP_DAYS = 60
YEAR_DAYS = 365


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    boundary = files("jcm") / "data/bc/t30/clim"
    coords = get_speedy_coords(layers=8, spectral_truncation=31)
    terrain = TerrainData.from_file(str(boundary / "terrain.nc"), coords=coords)
    forcing = ForcingData.from_file(str(boundary / "forcing.nc"), coords=coords)
    model = Model(
        coords=coords, terrain=terrain, time_step=30, start_time=jdt.to_datetime("2000-11-02")
    )
    for day in range(-SPINUP_DAYS, YEAR_DAYS, CHUNK_DAYS):
        advance = model.run if day == -SPINUP_DAYS else model.resume
        means = advance(
            forcing=forcing, save_interval=1.0, total_time=float(CHUNK_DAYS), output_averages=True
        )
        if day >= 0:
            means.to_xarray().to_netcdf(folder / f"day{day:03d}.nc")
        print(f"day {day + CHUNK_DAYS}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
