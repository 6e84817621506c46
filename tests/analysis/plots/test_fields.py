"""What the plots draw, read back from their axes."""

import copy

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from support import refusal, run, short_case

import gsoa
from gsoa import plots


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def drawn(ax):
    return ax.collections[0].get_array().filled(np.nan)


def steps(ax):
    return ax.collections[0].norm.boundaries


def test_a_title_carries_the_run_the_period_and_the_mean(year):
    for keys in ({"month": [6, 7, 8]}, {"period": "JJA"}):
        ax = plots.surface_map(year, "month_number", **keys)
        assert np.allclose(drawn(ax), 645 / 92)
        assert ax.get_title().endswith("at the surface\npye2010 · JJA 2000 · global mean 7.01")
    ax = plots.surface_map(year, "log_pressure", level="500 hPa", region="amazon", month=[1, 3])
    assert "at 500 hPa\npye2010 · Jan, Mar 2000 · Amazon mean 6.21" in ax.get_title()


def test_a_flux_is_drawn_in_milligrams_a_day(two_months):
    ax = plots.surface_map(two_months, "wet_deposition", component="SOA", month=2)
    flux = two_months.fields["wet_deposition"].sel(component="SOA").isel(time=1)
    assert np.allclose(drawn(ax)[:, :-1], flux * 1e6 * 86400)
    assert "Wet deposition of SOA" in ax.get_title()
    assert ax.get_title().endswith("mg m⁻² d⁻¹")


def test_a_column_needs_no_concentrations(two_months):
    columns_only = copy.copy(two_months)
    columns_only.fields = two_months.fields.drop_vars("SOA")
    column = two_months.fields["column_burden"].sel(component="SOA").isel(time=1)
    assert np.allclose(drawn(plots.column_map(columns_only, "SOA", month=2))[:, :-1], 1e6 * column)


def test_a_regional_map_has_borders_and_may_cross_the_date_line(year):
    longitude = (year.fields["lon"] * xr.ones_like(year.fields["area"])).rename("longitude")
    ax = plots.surface_map(year, longitude, box=(-40, 0, 170, -170))
    assert (ax.get_xlim(), ax.get_ylim()) == ((165, 195), (-45, 5))
    assert drawn(ax)[0].tolist() == [165, 170, 175, -180, -175, -170, -165]
    borders = next(line for line in ax.lines if line.get_gid() == "borders").get_xydata()
    along_the_49th = (abs(borders[:, 1] - 49) < 0.1) & (abs(borders[:, 0] + 110) < 10)
    assert along_the_49th.any()
    assert "borders" not in [line.get_gid() for line in plots.surface_map(year, "sine").lines]


def test_colour_limits(year):
    def scale(limits):
        return steps(plots.surface_map(year, "sine", month=1, limits=limits))

    assert np.allclose(scale((0, 5)), np.arange(0, 5.1, 0.5))
    assert np.allclose(scale((0.1, 10)), [0.1, 0.2, 0.5, 1, 2, 5, 10])
    assert scale([0, 1, 7]).tolist() == [0, 1, 7]
    shaded = plots.surface_map(year, "sine", month=1, limits=(-1, 4)).collections[0]
    (red, _, blue, _), (less_red, _, more_blue, _) = shaded.to_rgba(np.array([0.1, -0.1]))
    assert red > blue
    assert less_red < more_blue


def test_a_regional_zonal_mean_leaves_out_other_longitudes(year):
    east = (year.fields["month_number"].isel(time=4) * (year.fields["lon"] > 0)).rename("east")
    ax = plots.zonal_mean(year, east, box=(0, 40, 10, 100))
    assert ax.get_xlim() == (0, 40)
    assert np.unique(drawn(ax)[~np.isnan(drawn(ax))]) == pytest.approx(5)
    assert "May 2000" in ax.get_title()


def test_a_mean_can_be_drawn_alone(year):
    levels = gsoa.on_pressure_levels(year, "log_pressure", [300, 500], period="SON")
    ax = plots.surface_map(levels, level="300 hPa")
    assert "at 300 hPa\npye2010 · SON 2000 · global mean 5.70" in ax.get_title()
    assert np.allclose(drawn(plots.zonal_mean(levels)).T, np.log([500, 300]))


@pytest.mark.parametrize("compare", [plots.compare_maps, plots.compare_zonal_means])
def test_six_panels_hold_both_their_difference_and_their_ratio(two_months, compare):
    base = gsoa.time_mean(two_months, "air_density")
    figure = compare((1.5 * base).assign_attrs(base.attrs), base)
    old, new, whole, restricted, ratio, fixed = figure.axes
    assert np.allclose(drawn(new), 1.5 * drawn(old))
    assert np.array_equal(steps(new), steps(old))
    for ax in (whole, restricted):
        assert np.allclose(drawn(ax), drawn(old) / 2)
    assert steps(whole)[-1] >= drawn(whole).max()
    assert np.allclose([drawn(ratio), drawn(fixed)], 1.5)
    assert steps(fixed)[[0, -1]].tolist() == [0.5, 2]
    assert "ratio of the means 1.50" in ratio.get_title()


def test_runs_on_different_grids_are_compared_on_the_coarser_with_a_warning(tmp_path):
    coarse, fine = (
        run(short_case(1, mechanism="radon", grid=grid), tmp_path / name)
        for name, grid in (("coarse", {}), ("fine", {"resolution": "2x2.5", "levels": "geos30"}))
    )
    with pytest.warns(UserWarning, match="grids differ"):
        ax = plots.difference_map(fine, coarse, "Rn222")
    new, old = (float(gsoa.regional_mean(one, "Rn222")) for one in (fine, coarse))
    area = coarse.fields["area"].to_numpy()
    assert np.average(drawn(ax)[:, :-1], weights=area) == pytest.approx(new - old, rel=1e-4, abs=0)
    assert "grids differ" in ax.texts[-1].get_text()
    ax.figure.draw_without_rendering()
    assert 0 <= ax.texts[-1].get_window_extent().y0 < ax.bbox.y0
    with pytest.warns(UserWarning, match="grids differ"):
        figure = plots.compare_zonal_means(fine, coarse, "Rn222")
    assert [drawn(ax).shape for ax in figure.axes[:3]] == [(20, 46), (30, 91), (20, 46)]
    assert "grids differ" in figure.get_supxlabel()


def test_series_and_profiles(year):
    (line,) = plots.time_series({"$a$": year}, "month_number", period="DJF").lines
    assert np.allclose(line.get_ydata(), [1, 2, np.nan, 12], equal_nan=True)
    assert line.get_label() == r"\$a\$, mean 5.07"
    (line,) = plots.profile(year, "log_pressure", box=(0, 4, 0, 5), month=3).lines
    assert np.allclose(line.get_xdata(), np.log(line.get_ydata()))


def test_a_composition_takes_a_list_of_runs(two_months):
    ax = plots.composition([two_months], "burden")
    assert [text.get_text() for text in ax.get_yticklabels()] == [two_months.path.name]
    burden = two_months.summary["groups"]["OA"]["burden"]
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(burden)
    assert "A list is no run" in refusal(gsoa.budget, [two_months])


def test_a_short_runs_burden_is_drawn_through_its_ends(two_months):
    figures = two_months.summary["groups"]["OA"]
    burdens = plots.seasonal_cycle(two_months).lines[0].get_ydata()
    assert burdens[[0, -1]] == pytest.approx([figures["burden_start"], figures["burden_end"]])
    assert burdens[-1] > 1.5 * burdens[0]


@pytest.mark.parametrize(
    ("draw", "keys", "message"),
    [
        (plots.surface_map, {"month": [1, 6]}, "no month 6"),
        (plots.surface_map, {"month": "JJA"}, 'period="JJA"'),
        (plots.surface_map, {"limits": (5, 1)}, "no rising numbers"),
        (plots.surface_map, {"cmap": "virdis"}, "Did you mean 'viridis'"),
        (plots.surface_map, {"cmap": ["red", "blue"]}, "no colour map"),
        (plots.surface_map, {"level": np.arange(2)}, "one at a time"),
        (plots.surface_map, {"level": "1099 hPa"}, "no value to draw"),
        (plots.surface_map, {"ax": np.empty(2, object)}, "axes of one panel"),
        (plots.zonal_mean, {"variable": "wet_deposition"}, "has no layers"),
        (plots.sensitivities, {}, "what gsoa.compare returns"),
        (plots.station_scatter, {}, "what gsoa.evaluate returns"),
        (plots.variance_shares, {}, "what gsoa.attribute returns"),
        (plots.remaining_ranges, {}, "what gsoa.constrain returns"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_a_figure_opens(two_months, draw, keys, message):
    assert message in refusal(draw, two_months, **keys)
    assert not plt.get_fignums()
