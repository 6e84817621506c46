"""What a figure must have to go into a paper as it is."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from support import refusal

import gsoa
from gsoa import plots
from gsoa.analysis.plots.parts.drawing import tick_text
from gsoa.analysis.plots.parts.scales import fitting_steps


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def notes(ax):
    return " ".join(" ".join(text.get_text().split()) for text in ax.texts)


@pytest.mark.parametrize("region", [None, "india"])
@pytest.mark.parametrize(
    "name",
    ["surface_map", "column_map", "zonal_mean", "time_series", "profile", "seasonal_cycle"],
)
def test_axes_and_bars_are_labelled_and_the_sample_is_named(two_months, name, region):
    ax = getattr(plots, name)(two_months, region=region)
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert all(bar.get_ylabel().startswith("OA (") for bar in ax.child_axes)
    assert "illustrative sample" in notes(ax)
    assert "base" not in ax.get_title()  # the run's folder


def test_names_and_units_are_a_chemists(two_months):
    ax = plots.surface_map(two_months, "SOA_svoc")
    assert ax.get_title().startswith("SOA from SVOC at the surface")
    assert plots.surface_map(two_months, "OC").child_axes[0].get_ylabel() == "OC (µg C m⁻³)"


def test_an_empty_map_of_poa_says_that_it_is_emitted_as_vapour(two_months):
    ax = plots.surface_map(two_months, "emission", component="POA")
    assert "emits POA as vapour (POG1, POG2)" in notes(ax)
    assert "vapour" not in notes(
        plots.surface_map(two_months, "emission", component="SOA_terpenes")
    )


@pytest.mark.parametrize(
    ("value", "text"),
    [(1e-5, "10⁻⁵"), (-2e-4, "−2×10⁻⁴"), (0.1 + 0.2, "0.3"), (2.5e6, "2.5×10⁶"), (-0.0, "0")],
)
def test_ticks_are_written_as_in_print(value, text):
    assert tick_text(value) == text


def test_a_small_number_that_spans_decades_uses_all_its_colours():
    depths = np.geomspace(1e-3, 0.3, 1000)
    counts, _ = np.histogram(depths, fitting_steps(depths, units="1"))
    assert counts.min() > 0
    assert counts.max() < 200


def test_a_regions_colours_are_fitted_to_it_and_not_to_its_surroundings(year):
    is_near = (abs(year.fields["lat"] - 2) < 9) & (abs(year.fields["lon"]) < 11)
    values = xr.where(is_near, year.fields["lon"] + 0.0, 1000.0)
    ax = plots.surface_map(values, box=(-8, 12, -12.5, 12.5))
    assert ax.collections[0].norm.boundaries[-1] == 10


def test_six_panels_have_letters_and_round_ticks(two_months):
    base = gsoa.time_mean(two_months, level=0)
    figure = plots.compare_maps((base * (1.3 + base.lat / 100)).assign_attrs(base.attrs), base)
    assert [ax.get_title()[:3] for ax in figure.axes] == [f"({letter})" for letter in "abcdef"]
    for ax in figure.axes:
        for tick in ax.child_axes[0].get_yticks():
            assert tick == pytest.approx(float(f"{tick:.2g}")) or round(tick, 3) in (1.02, 1.25)
    assert "illustrative sample" in figure.get_supxlabel()


def test_the_ratio_of_a_run_to_itself_has_round_ticks(two_months):
    whole_range = plots.compare_maps(two_months, two_months).axes[4]
    assert whole_range.child_axes[0].get_yticks()[[0, -1]].tolist() == [0.5, 2]


def test_a_long_total_ends_within_the_axes(two_months):
    ax = plots.composition(two_months, "burden", region="antarctica")
    ax.figure.draw_without_rendering()
    total = ax.texts[0]
    assert "×10⁻" in total.get_text()
    assert total.get_window_extent().x1 <= ax.get_window_extent().x1


@pytest.mark.parametrize(
    ("keys", "pole", "rim"),
    [({"region": "arctic"}, 90, 61.5), ({"projection": "south"}, -90, -50)],
)
def test_a_polar_map_takes_longitudes_and_latitudes_and_keeps_areas(year, keys, pole, rim):
    ax = plots.surface_map(year, "sine", **keys)
    assert "out of sight" in refusal(
        plots.surface_map, year, "sine", region="IN", projection="south"
    )
    on_the_disc = (ax.transData - ax.transAxes).transform
    assert np.allclose(on_the_disc([[123, pole], [90, rim]]), [[0.5, 0.5], [1, 0.5]])
    halving = np.degrees(np.arcsin((np.sin(np.radians(rim)) + np.sign(pole)) / 2))
    greenwich = [0.5, 0.5 - np.sign(pole) * 0.5**1.5]  # half of the disc lies within
    assert np.allclose(on_the_disc([[0, halving]]), greenwich)
    assert np.allclose(
        ax.transData.inverted().transform(ax.transData.transform([[30, rim]])), [30, rim]
    )
    assert plots.surface_map(year, "sine", region="arctic", projection="flat").get_xlim() == (
        -180,
        180,
    )
