import importlib
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT

from gsoa.forcing.derived.mixing_depth import boundary_layer_depth, stability, stable_depth


@pytest.mark.parametrize(
    ("cooling", "frequency", "metres"),
    [
        (0, 0, 1745.5),  # 0.6 u*/f
        (0, 0.01, 391.5),  # 1/h2 is 3.282e-7 from rotation, and 6.195e-6 from the air above
        (5e-4, 0.01, 179.6),  # and 2.447e-5 from the ground
    ],
)
def test_the_stable_depth_is_zilitinkevichs(cooling, frequency, metres):
    """With u* = 0.3 m/s at 45 degrees, where f is 1.0312e-4 s-1."""
    for latitude in (45, -45):
        assert stable_depth(0.3, cooling, frequency, latitude) == pytest.approx(metres, rel=1e-3)


def test_the_stable_depth_is_finite_at_the_equator_and_in_a_calm():
    assert stable_depth(0.3, 5e-4, 0.01, 0) == stable_depth(0.3, 5e-4, 0.01, 20) < 300
    assert 0 < stable_depth(0.0, 0.0, 0.01, 45) < 2


class Column(dict):
    """One column over land at 45 N, at noon, under a sun that has shone for four full hours."""

    cells = SimpleNamespace(column_lat=np.array([45.0]))


def test_the_mixed_layer_grows_by_encroachment_into_the_air_above(monkeypatch):
    monkeypatch.setattr(
        "gsoa.forcing.derived.mixing_depth.step_hours", lambda _: np.array([12, 13])
    )
    height = np.arange(0.0, 5000, 500)[:, None]
    column = Column(height=height, T=288 - 0.0065 * height, density=np.array([1.2]), land=1)
    column |= dict(USTAR=0.0, HFLUX=240.0, cos_zenith=1.0)
    column["sun"] = SimpleNamespace(sunlit_seconds=lambda hours: 4 * 3600)
    column["stability"] = stability(column)
    assert column["stability"] == pytest.approx(0.0098 - 0.0065, rel=0.02)
    # h2 = 2 (1 + 2 x 0.2) x 0.199 K m/s x 14400 s / 0.00326 K/m (Tennekes 1973)
    assert boundary_layer_depth(column) == pytest.approx(1569, rel=0.01)


@pytest.mark.parametrize("archive", ["MERRA2", "GEOSFP"])
def test_the_mean_depth_is_near_that_of_real_columns(archive, data, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "validation")
    intervals = list(importlib.import_module("derived_fields").geos_intervals(archive))
    real, derived = (np.mean([pair[side]["PBLH"] for pair in intervals]) for side in (0, 1))
    assert derived == pytest.approx(real, rel=0.3)
