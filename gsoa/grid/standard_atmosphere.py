"""The atmosphere that is assumed where no input says otherwise."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import GRAVITY, STANDARD_PRESSURE

# The US Standard Atmosphere of 1976. For the base of each layer: its geopotential height in m, its
# pressure in Pa and its temperature in K; and the layer's warming with height, in K m-1.
STANDARD_LAYERS = (
    (0.0, STANDARD_PRESSURE, 288.15, -0.0065),
    (11000.0, 22632.1, 216.65, 0.0),
    (20000.0, 5474.89, 216.65, 0.001),
    (32000.0, 868.019, 228.65, 0.0028),
    (47000.0, 110.906, 270.65, 0.0),
    (51000.0, 66.9389, 270.65, -0.0028),
    (71000.0, 3.95642, 214.65, -0.002),
)
METRES_PER_KELVIN = 287.053 / GRAVITY  # of the scale height, with the standard's own gas constant


def standard_altitude(pressure: Array) -> Array:
    """The height in m above sea level at which the standard atmosphere has a pressure in Pa."""
    pressure = np.asarray(pressure, float)
    altitude = np.full(pressure.shape, np.nan)
    for number, (base_m, base_pa, base_k, warming) in enumerate(STANDARD_LAYERS):
        within = pressure <= (base_pa if number else np.inf)  # the lowest goes on below the sea
        ratio = pressure[within] / base_pa
        if warming:
            rise = base_k / warming * (ratio ** (-warming * METRES_PER_KELVIN) - 1)
        else:
            rise = -base_k * METRES_PER_KELVIN * np.log(ratio)
        altitude[within] = base_m + rise
    return altitude


def standard_pressure(altitude: Array) -> Array:
    """The pressure in Pa that the standard atmosphere has at a height in m above sea level."""
    altitude = np.asarray(altitude, float)
    pressure = np.full(altitude.shape, np.nan)
    layer = np.digitize(altitude, [base_m for base_m, *_ in STANDARD_LAYERS[1:]])
    for number, (base_m, base_pa, base_k, warming) in enumerate(STANDARD_LAYERS):
        within = layer == number
        rise = altitude[within] - base_m
        if warming:
            ratio = (1 + warming * rise / base_k) ** (-1 / (warming * METRES_PER_KELVIN))
        else:
            ratio = np.exp(-rise / (base_k * METRES_PER_KELVIN))
        pressure[within] = base_pa * ratio
    return pressure


def usual_tropopause(latitude: Array) -> Array:
    """The tropopause's pressure in Pa at a latitude in degrees: 300 - 215 cos²(latitude) hPa."""
    return 3e4 - 2.15e4 * np.cos(np.radians(latitude)) ** 2
