import numpy as np
import pytest

from gsoa.processes.emission.megan import (
    leaf_ages,
    leaf_area_factor,
    light_factor,
    optimum_factor,
    photons_above_the_air,
)
from gsoa.vectors.jit import serial_kernel
from gsoa.vectors.lanes import splat
from gsoa.vectors.tiles import set_row


@serial_kernel
def factors(kelvin, mean_kelvin, photons, sun, earlier_over_now, above):
    """Of temperature, leaf area and light, and then the shares of the four ages of leaves."""
    out = np.zeros((7, 8))
    mean = splat(out, mean_kelvin)
    set_row(out, 0, optimum_factor(splat(out, kelvin), mean, 95.0))
    set_row(out, 1, leaf_area_factor(splat(out, 5.0)))
    set_row(out, 2, light_factor(splat(out, photons), splat(out, 400.0), splat(out, sun), above))
    ages = leaf_ages(splat(out, earlier_over_now), mean)
    for n in range(4):
        set_row(out, 3 + n, ages[n])
    return out[:, 0]


def test_megans_factors_are_near_one_at_its_standard_conditions():
    sine, above = np.sin(np.radians(60)), photons_above_the_air(101)
    warmth, leaves, light = factors(303.0, 297.0, 0.6 * 3000 * sine, sine, 1.0, above)[:3]
    assert 2 * warmth == pytest.approx(1.0656, abs=1e-4)
    assert leaves == pytest.approx(1, abs=0.001)
    assert light == pytest.approx(1, abs=0.01)
    assert factors(303.0, 297.0, 0.0, 0.0, 1.0, above)[2] == 0


def test_a_warm_day_moves_the_optimum_up_and_raises_it():
    """By 0.6 K and 8 % for each K of the day's mean above 297 K (Guenther et al. 2006)."""
    kelvins = np.arange(305.0, 325.0)
    usual, warm = (
        np.array([factors(kelvin, mean, 0.0, 0.0, 1.0, 3000.0)[0] for kelvin in kelvins])
        for mean in (297.0, 302.0)
    )
    assert (kelvins[usual.argmax()], kelvins[warm.argmax()]) == (313, 316)
    assert (usual.max(), warm.max()) == pytest.approx((1, 1.492), abs=0.001)


@pytest.mark.parametrize("earlier_over_now", [0.0, 0.5, 1.0, 2.0])
@pytest.mark.parametrize("kelvin", [250.0, 290.0, 310.0])
def test_leaf_ages_are_shares(earlier_over_now, kelvin):
    shares = factors(kelvin, kelvin, 0.0, 0.0, earlier_over_now, 3000.0)[3:]
    assert sum(shares) == pytest.approx(1)
    assert min(shares) > -1e-15
