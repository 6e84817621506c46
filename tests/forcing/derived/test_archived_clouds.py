"""An archive's one mass flux, divided into clouds that rain and clouds that do not."""

import numpy as np
import pytest
from support import START, gridded, opened, saved, short_case

from gsoa.grid.vertical import model_layers

SIGMA = model_layers("geos72").reference_edges / 1e5
FAIR_WEATHER = 0.04 * np.interp(-SIGMA, [-1, -0.9, -0.75], [0, 1, 0])
STORMS = 0.01 * np.interp(-SIGMA, [-1, -0.9, -0.4, -0.2], [0, 1, 1, 0])


def peaks(flux, rain_mm_per_day, folder):
    """The shares of the peak flux in the raining clouds and in the others, at 12 g/kg of vapour."""
    edges, levels = (np.arange(1, 74), {}), ([1000, 100], {"units": "hPa"})
    data = {
        "CMFMC": gridded(flux[:, None, None], "kg m-2 s-1", lev=edges),
        "PRECTOT": gridded(rain_mm_per_day, "mm/day"),
        "PRECCON": gridded(rain_mm_per_day, "mm/day"),
        "QV": gridded(0.012, "kg/kg", lev=levels),
        "PS": gridded(1e5, "Pa"),
    }
    fields = {name: saved(own, folder / f"{name}.nc") for name, own in data.items()}
    fields["CMFMC"]["levels"] = "geos72"
    case = short_case(inputs={"fields": fields}, grid={"levels": "geos47"})
    weather = opened(case, ["updraft", "updraft_detrainment"]).weather(START)
    shallow, detrained, _ = weather["shallow_plume"]
    np.testing.assert_allclose(weather["updraft"] + shallow, weather["CMFMC"], atol=1e-12)
    both = weather["updraft_detrainment"] + detrained
    np.testing.assert_allclose(both, weather["DTRAIN"], atol=1e-12)
    return weather["updraft"].max() / flux.max(), shallow.max() / flux.max()


def test_fair_weather_clouds_scavenge_only_as_far_as_they_rain(tmp_path):
    assert peaks(FAIR_WEATHER, 0, tmp_path) == pytest.approx((0, 1))
    # Half of the vapour in a quarter of the flux.
    rain = 0.5 * 0.012 * FAIR_WEATHER.max() / 4 * 86400
    (tmp_path / "wet").mkdir()
    assert peaks(FAIR_WEATHER, rain, tmp_path / "wet") == pytest.approx((0.25, 0.75))


def test_storms_scavenge_even_if_their_rain_evaporates(tmp_path):
    assert peaks(STORMS + FAIR_WEATHER, 0, tmp_path) == pytest.approx((0.2, 0.8), abs=0.01)
