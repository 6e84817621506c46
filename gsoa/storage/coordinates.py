"""The model's grid as CF coordinates."""

import numpy as np

from gsoa.grid.horizontal import Cells, bounds_from_edges
from gsoa.grid.vertical import REFERENCE_PRESSURE, Layers, middles
from gsoa.storage.netcdf import Variable, Variables, variable

HYBRID = "atmosphere_hybrid_sigma_pressure_coordinate"


def horizontal_axes(cells: Cells) -> Variables:
    axes = {}
    for name, title, units, axis in (
        ("lat", "latitude", "degrees_north", "Y"),
        ("lon", "longitude", "degrees_east", "X"),
    ):
        bounds = f"{name}_bounds"
        axes[name] = variable(
            name, getattr(cells, name), units, title, standard_name=title, axis=axis, bounds=bounds
        )
        axes[bounds] = Variable((name, "bounds"), getattr(cells, bounds), {})
    area = variable("lat lon", cells.area, "m2", "area of the cell", standard_name="cell_area")
    return axes | {"area": area}


def vertical_axis(layers: Layers) -> Variables:
    """Describe the levels. Pressure is `ap + b * ps`, so the file must also hold `ps`."""
    return {
        "lev": variable(
            "lev",
            layers.reference_middles / REFERENCE_PRESSURE,
            "1",
            "hybrid level, surface first",
            standard_name=HYBRID,
            computed_standard_name="air_pressure",
            formula_terms="ap: ap b: b ps: ps",
            positive="down",
            axis="Z",
            comment="It is near 1 at the surface, which is layer 0: in xarray, isel(lev=0).",
        ),
        "ap": variable("lev", middles(layers.a), "Pa", "hybrid pressure term at the middle"),
        "b": variable("lev", middles(layers.b), "1", "hybrid sigma term at the middle"),
        "ap_edges": variable(
            "bounds lev", bounds_from_edges(layers.a).T, "Pa", "ap at the bottom and top"
        ),
        "b_edges": variable(
            "bounds lev", bounds_from_edges(layers.b).T, "1", "b at the bottom and top"
        ),
    }


def surface_pressure(dims: str, values: np.ndarray, **attrs: str) -> Variable:
    return variable(
        dims, values, "Pa", "surface pressure", standard_name="surface_air_pressure", **attrs
    )
