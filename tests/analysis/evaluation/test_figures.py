"""Statistics and plots of made-up pairs, against values worked by hand."""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import gsoa
from gsoa.analysis.evaluation.statistics import by_altitude, by_season


def paired(observed, modelled, **coordinates):
    sides = {"observed": observed, "modelled": modelled}
    coordinates["sample_season"] = ["JJA"] * len(observed)
    return xr.Dataset(
        {name: ("sample", np.array(values, float)) for name, values in sides.items()},
        {name: ("sample", values) for name, values in coordinates.items()},
        {"units": "ug/m3", "quantity": "OA"},
    )


def test_quartiles_by_altitude():
    pairs = paired([5, 1, 4, 2, 3, 9], [50, 10, 40, 20, 30, 9], sample_altitude=[0] * 5 + [2000])
    lowest = by_altitude(pairs).sel(altitude="0-2 km")
    names = ("lower_quartile_observed", "upper_quartile_observed", "upper_quartile_modelled")
    assert [lowest[name].item() for name in (*names, "median_ratio")] == [2, 4, 40, 10]


def test_the_map_shows_each_stations_mean_of_modelled_less_observed():
    pairs = paired([1, 3, 5], [4, 4, 4], lat=[40.0, 40, 50], lon=[-100.0, -100, 10])
    axes = gsoa.plots.station_map(pairs.merge(by_season(pairs)))
    dots = axes.collections[-1]
    assert (dots.get_offsets().tolist(), dots.get_array().tolist()) == (
        [[-100, 40], [10, 50]],
        [2, -1],
    )
    plt.close(axes.figure)
