import numpy as np
import pytest
from scipy.integrate import quad

from gsoa.grid.standard_atmosphere import standard_altitude, standard_pressure


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("metres", [-300, 0, 1500, 5000, 11000, 15000, 25000, 40000, 60000, 75000])
def test_the_altitude_is_that_of_the_hydrostatic_equation(metres):
    """The standard defines the temperature alone, at these heights."""
    heights = 1000 * np.array([-1, 0, 11, 20, 32, 47, 51, 71, 80])
    kelvins = [294.65, 288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 196.65]
    scale_heights = quad(
        lambda z: 0.0341632 / np.interp(z, heights, kelvins), 0, metres, limit=200
    )[0]
    pascals = 101325 * np.exp(-scale_heights)
    assert standard_altitude(pascals) == pytest.approx(metres, abs=1)
    assert standard_pressure(metres) == pytest.approx(pascals, rel=1e-4)
