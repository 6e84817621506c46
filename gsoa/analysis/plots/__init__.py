"""Plots. Those of one panel draw on `ax`, or on a new figure, and return the axes."""

from gsoa.analysis.plots.box_runs import (
    box_aging,
    box_dilution,
    box_oa_per_co,
    box_oxygen,
    box_soa,
    box_thermodenuder,
    box_volatility,
)
from gsoa.analysis.plots.budgets import composition, seasonal_cycle
from gsoa.analysis.plots.comparisons import sensitivities
from gsoa.analysis.plots.curtains import curtain
from gsoa.analysis.plots.differences import compare_maps, compare_zonal_means, difference_map
from gsoa.analysis.plots.distributions import column_map, surface_map, zonal_mean
from gsoa.analysis.plots.pairs import altitude_profile, station_map, station_scatter
from gsoa.analysis.plots.series import daily_cycle, profile, time_series
from gsoa.analysis.plots.uncertainty.attribution import (
    emulator_skill,
    leading_parameters,
    variance_shares,
)
from gsoa.analysis.plots.uncertainty.constraint import left_out_scatter, remaining_ranges

__all__ = [
    "altitude_profile",
    "box_aging",
    "box_dilution",
    "box_oa_per_co",
    "box_oxygen",
    "box_soa",
    "box_thermodenuder",
    "box_volatility",
    "column_map",
    "compare_maps",
    "compare_zonal_means",
    "composition",
    "curtain",
    "daily_cycle",
    "difference_map",
    "emulator_skill",
    "leading_parameters",
    "left_out_scatter",
    "profile",
    "remaining_ranges",
    "seasonal_cycle",
    "sensitivities",
    "station_map",
    "station_scatter",
    "surface_map",
    "time_series",
    "variance_shares",
    "zonal_mean",
]
