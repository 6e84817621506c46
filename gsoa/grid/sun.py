"""The sun's position, with the declination of Spencer (1971)."""

from collections.abc import Callable
from datetime import date

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.constants import DEGREES_PER_HOUR

SLICES = 288  # of a day, in which a function of the sun's height is tabulated


def declination(day: date) -> float:
    """The sun's declination on a day, in radians."""
    r = 2 * np.pi * (day.timetuple().tm_yday - 1) / 365
    cosines = -0.399912 * np.cos(r) - 0.006758 * np.cos(2 * r) - 0.002697 * np.cos(3 * r)
    sines = 0.070257 * np.sin(r) + 0.000907 * np.sin(2 * r) + 0.000148 * np.sin(3 * r)
    return float(0.006918 + cosines + sines)


class Sun:
    """The sun of one day over a grid. Results are on (time, column), for times in hours UTC.

    Means over a step are exact integrals, so that a day's total does not depend on the step.
    """

    def __init__(self, day: date, lat: Array, lon: Array) -> None:
        latitude, tilt = np.radians(lat)[:, None], declination(day)
        self._lon = lon
        self._offset = np.sin(latitude) * np.sin(tilt)
        self._swing = np.cos(latitude) * np.cos(tilt)
        self._sunset = np.arccos(np.clip(-self._offset / self._swing, -1, 1))  # hour angle
        self._half_day = self._offset * self._sunset + self._swing * np.sin(self._sunset)

    def _angle(self, hours: Array) -> tuple[Array, Array]:
        """The local days that have elapsed, and the hour angle in [-pi, pi)."""
        days, part = np.divmod((hours[:, None, None] + self._lon / DEGREES_PER_HOUR) / 24, 1)
        return days, 2 * np.pi * (part - 0.5)

    def _light_since_midnight(self, angle: Array) -> Array:
        sine = np.where(angle > self._sunset, 1, -1) * np.sin(self._sunset)
        sine = np.where(np.abs(angle) <= self._sunset, np.sin(angle), sine)
        lit = np.clip(angle, -self._sunset, self._sunset)
        return self._half_day + self._offset * lit + self._swing * sine

    def mean_cos_zenith(self, edges: Array) -> Array:
        """The mean of max(cos zenith, 0) between successive times."""
        days, angle = self._angle(edges)
        return _mean_rate(2 * self._half_day * days + self._light_since_midnight(angle), edges)

    def daylight_share(self, edges: Array) -> Array:
        """The share of the time between successive times that the sun is up."""
        days, angle = self._angle(edges)
        lit = 2 * self._sunset * days + np.clip(angle, -self._sunset, self._sunset)
        return _mean_rate(lit, edges)

    def mean_of(self, function: Callable[[Array], Array], edges: Array) -> Array:
        """The mean of a function of cos zenith between successive times."""
        angles = 2 * np.pi * ((np.arange(SLICES) + 0.5) / SLICES - 0.5)
        values = function(self._offset + self._swing * np.cos(angles))  # (latitude, local time)
        before = np.cumsum(values, axis=1) - values
        days, place = np.divmod(
            (edges[:, None] + self._lon / DEGREES_PER_HOUR) * (SLICES / 24), SLICES
        )
        whole = np.minimum(place.astype(int), SLICES - 1)
        total = values.sum(axis=1)[:, None, None] * days
        total += before[:, whole] + values[:, whole] * (place - whole)
        means = np.diff(total, axis=1) / (np.diff(edges)[:, None] * (SLICES / 24))
        means[means < 1e-12 * values.max()] = 0  # rounding must not light the night
        return means.transpose(1, 0, 2).reshape(len(edges) - 1, -1)

    def sunlit_seconds(self, hours: Array) -> Array:
        """The time integral of max(cos zenith, 0) since local midnight."""
        light = self._light_since_midnight(self._angle(hours)[1])
        return np.maximum(light, 0).reshape(len(hours), -1) * 86400 / (2 * np.pi)


def _mean_rate(integral: Array, edges: Array) -> Array:
    rate = np.diff(integral, axis=0).reshape(len(edges) - 1, -1)
    rate /= (2 * np.pi / 24 * np.diff(edges))[:, None]
    return np.where(rate < 1e-12, 0.0, np.minimum(rate, 1.0))
