"""restart.nc: the state at a checkpoint."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.system.netcdf_lock import NETCDF_LOCK
from gsoa.grid.horizontal import Cells
from gsoa.grid.vertical import Layers
from gsoa.storage.coordinates import horizontal_axes, surface_pressure, vertical_axis
from gsoa.storage.netcdf import EPOCH, check_version, labels, time_axis, variable, write_netcdf


@dataclass
class Restart:
    time: datetime
    species: list[str]
    mixing_ratio: Array  # kg per kg of dry air, on (species, level, lat, lon)
    air_mass: Array  # kg, on (level, lat, lon)
    identity: dict[str, Any]  # the settings and input files that led here
    carried: dict[str, Array]  # running sums and all else that an exact resume needs

    def part(self, kind: str) -> dict[str, Array]:
        """Pick out what is carried under the names `<kind>__<name>`."""
        prefix = f"{kind}__"
        return {n.removeprefix(prefix): v for n, v in self.carried.items() if n.startswith(prefix)}


def write_restart(
    path: Path,
    restart: Restart,
    cells: Cells,
    layers: Layers,
    pressure: Array,
    attrs: Mapping[str, Any],
) -> None:
    clock = time_axis([restart.time])
    placed = {"coordinates": "time", "cell_measures": "area: area"}
    variables = {
        "time": clock._replace(dims=(), values=clock.values[0]),
        **horizontal_axes(cells),
        **vertical_axis(layers),
        "ps": surface_pressure("lat lon", pressure.reshape(cells.shape), **placed),
        "species": labels("species", restart.species, "species"),
        "air_mass": variable("lev lat lon", restart.air_mass, "kg", "mass of dry air", **placed),
        "mixing_ratio": variable(
            "species lev lat lon", restart.mixing_ratio, "kg kg-1", "mass per dry air", **placed
        ),
    }
    carried = {
        name: variable(" ".join(f"{name}_{n}" for n in range(values.ndim)), values, None, name)
        for name, values in restart.carried.items()
    }
    described = {"title": "gsoa restart", "identity": json.dumps(restart.identity)}
    write_netcdf(path, variables, dict(attrs) | described, {"resume": carried})


def read_restart(path: Path, state: bool = True) -> Restart:
    """Read a restart. Without `state`, the large arrays are left empty."""
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            check_version(path, vars(file))
            group = file.groups["resume"].variables if "resume" in file.groups else {}
            air_mass = file["air_mass"][...]
            return Restart(
                time=_moment(file["time"]),
                species=[str(name) for name in file["species"][...]],
                mixing_ratio=file["mixing_ratio"][...] if state else np.zeros(0),
                air_mass=air_mass,
                identity=json.loads(vars(file).get("identity", "{}")),
                carried={name: values[...] for name, values in group.items() if state},
            )
    except (OSError, RuntimeError, IndexError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} cannot be read as a restart ({cause}). Name the restart.nc of a run."
        ) from None


def _moment(axis: Any) -> datetime:
    seconds = netCDF4.date2num(netCDF4.num2date(axis[...], axis.units), f"seconds since {EPOCH}")
    return EPOCH + timedelta(seconds=float(seconds))
